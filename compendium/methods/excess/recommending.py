"""When a test of selection can be trusted. The `simulated_test` and `measures` studies judge these rules."""

from enum import StrEnum

import numpy as np

from ...numerics.jit import Flags
from ...scales import SCALES
from ..blocks import Block
from .statistics import NullFit, design_effect_variance

FEWEST_TO_SIMULATE = 15  # studies
FEWEST_EXPECTED = 1.0  # significant effects
LARGEST_SHIFT = 0.25  # in z. It would turn a size of 5% into 8%.

STANDARDISED = "standardised-difference"
_CORRELATIONS = ("correlation", "partial-correlation")
_RATIOS = tuple(key for key, scale in SCALES.items() if scale.to_own(0.0) == 1)


class Obstacle(StrEnum):
    """Why no test is recommended, in the words that a reader is given."""

    RATIO = (
        "No test of excess significance is reliable for ratios. A ratio enters its own standard error, and in "
        "simulations of odds ratios the tests often took that for selection."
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
    UNKNOWN_SCALE = (
        "No test of excess significance is reliable until the effects' scale is known. If they are standardised "
        "differences or log ratios, they enter their own standard errors enough to pass for selection. Name the scale "
        "with --scale, or with scale= in read_effects."
    )
    OWN_TERM = (
        "These standardised differences enter their own variances enough to pass for selection, so the tests that "
        "use those variances reject too often. Pass effect_free=True."
    )
    NO_RESULT = "No reliable test of excess significance could be computed from these effects."


def own_term_matters(block: Block, usual: NullFit, effect_free: NullFit) -> Flags:
    """Whether taking the effects' own term out of their variances moves z by more than LARGEST_SHIFT."""
    return (usual.expected - effect_free.expected) ** 2 > LARGEST_SHIFT**2 * abs(design_effect_variance(block, usual))


def obstacles(
    block: Block, fit: NullFit, measure: str | None, clustered: bool, own_term_left: Flags
) -> dict[Obstacle, Flags]:
    """The samples that each obstacle stops, with the most basic obstacle first.

    `fit` is by "ml-cut". `own_term_left` marks the samples whose test keeps a term that matters, or that would
    matter if effects of an unknown scale were standardised differences.
    """
    samples, bounds = block.starts.shape
    return {
        Obstacle.RATIO: np.full(samples, measure in _RATIOS),
        Obstacle.FEW_STUDIES: np.full(samples, clustered and bounds - 1 < FEWEST_TO_SIMULATE),
        Obstacle.NO_CONTRAST: (fit.observed == 0) | (fit.observed == block.sizes),
        Obstacle.FEW_EXPECTED: fit.expected < FEWEST_EXPECTED,
        Obstacle.UNKNOWN_SCALE: own_term_left & (measure is None),
        Obstacle.OWN_TERM: own_term_left & (measure == STANDARDISED),
    }


def caveat(measure: str | None, assumed_two_groups: bool) -> str:
    """What to read beside a recommended test, if anything."""
    if measure is None:
        return "The effects' scale is not known. If they are log ratios, this test raises too many false alarms."
    if measure in _CORRELATIONS:
        return "With raw correlations this test misses more selection than it does with Fisher's z."
    if assumed_two_groups:
        return (
            "The test takes each effect to compare two groups. If the designs are paired or have one group, it raises "
            "too many false alarms; give the test statistics and sample sizes instead."
        )
    return ""
