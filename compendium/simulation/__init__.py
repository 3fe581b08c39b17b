"""Generators of selectively reported results, and `compare` for your own methods."""

from .comparison import compare
from .one_meta_analysis import dependent_effects
from .processes import (
    StandardErrors,
    expected_results,
    mixing_proportions,
    mixture_selection,
    poisson_standard_errors,
    stochastic_selection,
)

__all__ = [
    "StandardErrors",
    "compare",
    "dependent_effects",
    "expected_results",
    "mixing_proportions",
    "mixture_selection",
    "poisson_standard_errors",
    "stochastic_selection",
]
