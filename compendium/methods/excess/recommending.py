"""When a test of selection can be trusted. The `simulated_test` and `measures` studies judge these rules."""

from enum import StrEnum

import numpy as np

from ...numerics.jit import Flags
from ...scales import SCALES
from ..blocks import Block
from .null_model import NullFit
from .statistics import design_effect_variance

FEWEST_TO_SIMULATE = 15  # studies
FEWEST_EXPECTED = 1.0  # significant effects
MOST_EXPECTED = 0.85  # as a share of the effects
LARGEST_SHIFT = 0.25  # in z. It would turn a size of 5% into 8%.

_RATIOS_AND_RISKS = ("risk-difference", *(key for key, scale in SCALES.items() if scale.is_log_ratio))


class Obstacle(StrEnum):
    """Why no test is recommended, in the words that a reader is given."""

    RATIO_OR_RISK = (
        "No test of excess significance is known to be reliable for ratios or risk differences. They enter their own "
        "standard errors, and in simulations of binary outcomes the tests often took that for selection."
    )
    FEW_STUDIES = (
        f"No test of excess significance is known to be reliable for fewer than {FEWEST_TO_SIMULATE} studies that "
        "report several effects."
    )
    NO_CONTRAST = "No test of excess significance is informative when none of the effects, or all, are significant."
    FEW_EXPECTED = (
        "No test of excess significance is reliable here. Less than one significant effect is expected, so a single "
        "lucky result would raise an alarm."
    )
    MOST_EXPECTED = (
        f"No test of excess significance is reliable here, because over {MOST_EXPECTED:.0%} of the effects would be "
        "significant even without selection."
    )
    NO_RESULT = "No reliable test of excess significance could be computed from these effects."
    UNKNOWN_SCALE = (
        "No test of excess significance is reliable until the effects' scale is known, because on some scales an "
        "effect enters its own standard error and that passes for selection. Name the scale with --scale, or with "
        "scale= in read_effects."
    )


class Caveat(StrEnum):
    """What to read beside a test."""

    OWN_TERM = (
        "These standardised differences enter their own variances enough to pass for selection, so the tests that "
        "use those variances reject too often. Pass effect_free=True."
    )
    OWN_TERM_IF_STANDARDISED = (
        "If these effects are standardised differences or log ratios, they enter their own variances enough to pass "
        'for selection. Name their scale in data.attrs["measure"], and pass effect_free=True.'
    )
    TWO_GROUPS = (
        "The test takes each effect to compare two groups. If the designs are paired or have one group, do not rely "
        "on it; give the test statistics and sample sizes instead."
    )
    RAW_CORRELATIONS = "With raw correlations this test misses more selection than it does with Fisher's z."


def own_term_matters(block: Block, usual: NullFit, effect_free: NullFit) -> Flags:
    """Whether taking the effects' own term out of their variances moves z by more than LARGEST_SHIFT."""
    return (usual.expected - effect_free.expected) ** 2 > LARGEST_SHIFT**2 * abs(design_effect_variance(block, usual))


def obstacles(block: Block, fit: NullFit, measure: str | None, clustered: bool) -> dict[Obstacle, Flags]:
    """The samples that each obstacle in the data stops, with the most basic obstacle first. `fit` is by "ml-cut"."""
    samples, bounds = block.starts.shape
    return {
        Obstacle.RATIO_OR_RISK: np.full(samples, measure in _RATIOS_AND_RISKS),
        Obstacle.FEW_STUDIES: np.full(samples, clustered and bounds - 1 < FEWEST_TO_SIMULATE),
        Obstacle.NO_CONTRAST: (fit.observed == 0) | (fit.observed == block.sizes),
        Obstacle.FEW_EXPECTED: fit.expected < FEWEST_EXPECTED,
        Obstacle.MOST_EXPECTED: fit.expected > MOST_EXPECTED * block.sizes,
    }
