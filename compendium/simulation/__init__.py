"""Generators of selectively reported results. The submodules hold the paper's simulation studies."""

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
    "expected_results",
    "mixing_proportions",
    "mixture_selection",
    "poisson_standard_errors",
    "stochastic_selection",
]
