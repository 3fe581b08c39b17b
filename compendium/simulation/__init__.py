"""Generators of selectively reported results, and `compare` for your own method."""

from .comparison import compare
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
    "expected_results",
    "mixing_proportions",
    "mixture_selection",
    "poisson_standard_errors",
    "stochastic_selection",
]
