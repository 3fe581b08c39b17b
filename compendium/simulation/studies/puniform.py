"""p-uniform* against p-uniform, the random-effects model and Hedges1992, in three designs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import independent_methods as methods
from ..engine import Condition, Draws, Study, apply_methods
from ..independent_data import fixed_sizes
from ..performance import interval_criteria, median, point_criteria, rejection

METHODS = (
    methods.random_effects,
    methods.p_uniform,
    methods.p_uniform_star,
    methods.p_uniform_star_moments,
    methods.hedges1992,
    methods.with_exact_cutoffs,
)
# Estimates can be infinite. For bias and RMSE, one beyond these limits counts as the limit.
LIMITS = {"mu": (-2.0, 2.0), "tau": (0.0, 2.0)}
GROUP_SIZE = 50
_UNEQUAL_SIZES = np.repeat([25, 50, 100, 150, 300], [10, 8, 6, 4, 2])  # the paper's footnote 3
_KEYS = ("method", "parameter", "criterion")


def _equal(condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    sizes, chances = np.full(condition["studies"], GROUP_SIZE), np.array([1.0 - condition["pub"], 1.0])
    return apply_methods(METHODS, fixed_sizes(count, sizes, condition["mu"], condition["tau"], chances, rng))


def _unequal(condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    sizes = _UNEQUAL_SIZES[np.arange(condition["studies"]) * len(_UNEQUAL_SIZES) // condition["studies"]]
    chances = np.array([1.0 - condition["pub"], 1.0])
    return apply_methods(METHODS, fixed_sizes(count, sizes, condition["mu"], condition["tau"], chances, rng))


def _one_of_each(condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    sizes = np.full(2, condition["group_size"])
    return apply_methods(METHODS, fixed_sizes(count, sizes, condition["mu"], condition["tau"], np.eye(2), rng))


def summarise(condition: Condition, draws: Draws) -> Iterator[tuple[Any, ...]]:
    for (method, parameter), numbers in draws.items():
        (estimate, low, high, p), truth = numbers.T, condition[parameter]
        rows = [
            *point_criteria(estimate, truth, LIMITS[parameter], winsorize=False),
            ("median", *median(estimate)),
            *interval_criteria(low, high, truth),
        ]
        if parameter == "mu":
            rows.append(("rejection", *rejection(p, 0.05)))
        yield from ((method, parameter, *row) for row in rows)


STUDIES = (
    Study("puniform", _KEYS, _equal, summarise, block=500),
    Study("puniform_unequal", _KEYS, _unequal, summarise, block=500),
    Study("two_studies", _KEYS, _one_of_each, summarise, block=500),
)
