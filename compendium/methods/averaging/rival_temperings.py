"""Other ways to allow for clusters, which the `tempering` study sets against the design effect."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...numerics.jit import Floats, Integers
from ..samples import Estimates, Samples
from .model_average import MODEL_AVERAGE, Tempering, averaged, posteriors_on_block


def _ignored(y: Floats, v: Floats, starts: Integers) -> float:
    return 1.0


def _effects_a_study(y: Floats, v: Floats, starts: Integers) -> float:
    return len(y) / (len(starts) - 1)


def _kish(y: Floats, v: Floats, starts: Integers) -> float:
    """The design effect of a plain mean, were a study's effects correlated at 0.8."""
    sizes = np.diff(starts)
    return float(1 + 0.8 * (sizes @ sizes / len(y) - 1))


def _on_block(tempering: Tempering, samples: Samples) -> dict[str, Estimates]:
    return averaged("extended", posteriors_on_block(samples, tempering))


RIVAL_TEMPERINGS = tuple(
    replace(
        MODEL_AVERAGE, key=f"model-average {key}", label=f"Model average, {label}", on_block=partial(_on_block, rule)
    )
    for key, label, rule in [
        ("untempered", "ignoring clusters", _ignored),
        ("by size", "tempered by effects a study", _effects_a_study),
        ("by Kish", "tempered at a correlation of 0.8", _kish),
    ]
)
