"""The plain and the fixed-effect mean, which the benchmark's designs report as baselines."""

from dataclasses import replace

import numpy as np

from ...style import BLACK
from ..samples import Estimates, Samples, wald_estimates
from .random_effects import RANDOM_EFFECTS


def _plain(samples: Samples) -> dict[str, Estimates]:
    block = samples.block
    return {"mu": wald_estimates(block.totals(block.y) / block.sizes, np.sqrt(block.totals(block.v)) / block.sizes)}


def _fixed_effect(samples: Samples) -> dict[str, Estimates]:
    block = samples.block
    precision = block.totals(1 / block.v)
    return {"mu": wald_estimates(block.totals(block.y / block.v) / precision, precision**-0.5)}


PLAIN_MEAN = replace(RANDOM_EFFECTS, key="mean", label="Plain mean", on_block=_plain)
FIXED_EFFECT = replace(RANDOM_EFFECTS, key="FE", label="Fixed effect", colour=BLACK, on_block=_fixed_effect)
