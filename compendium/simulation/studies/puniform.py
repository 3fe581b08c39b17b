"""p-uniform* against p-uniform, the random-effects model and Hedges1992, in three designs."""

from collections.abc import Iterator

import numpy as np

from ...methods.p_uniform.descriptions import (
    P_UNIFORM,
    P_UNIFORM_EXACT,
    PLUG_IN,
    STAR_EXACT,
    STAR_FISHER,
    STAR_IRWIN_HALL,
    STAR_WITH_TAU,
)
from ...methods.random_effects.random_effects import PAULE_MANDEL
from ...methods.samples import Samples
from ...methods.selection.descriptions import HEDGES1992
from ..engine import Condition, Draws, Study, TableRow, apply_methods
from ..independent_data import fixed_sizes
from ..performance import interval_criteria, median, point_criteria, rejection

# Studies are selected on an exact t test, but the published rates match normal cut-offs. We run both.
METHODS = (PAULE_MANDEL, P_UNIFORM, STAR_WITH_TAU, PLUG_IN, STAR_IRWIN_HALL, STAR_FISHER, HEDGES1992)
WITH_EXACT_CUTOFFS = (P_UNIFORM_EXACT, STAR_EXACT)
# Estimates can be infinite. For bias and RMSE, one beyond these limits counts as the limit.
LIMITS = {"mu": (-2.0, 2.0), "tau": (0.0, 2.0)}
GROUP_SIZE = 50
_UNEQUAL_SIZES = np.repeat([25, 50, 100, 150, 300], [10, 8, 6, 4, 2])  # the paper's footnote 3
_KEYS = ("method", "parameter", "criterion")


def _equal(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    sizes = np.full(condition["studies"], GROUP_SIZE)
    chances = np.array([1.0 - condition["pub"], 1.0])
    return fixed_sizes(count, sizes, condition["mu"], condition["tau"], chances, rng)


def _unequal(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    sizes = _UNEQUAL_SIZES[np.arange(condition["studies"]) * len(_UNEQUAL_SIZES) // condition["studies"]]
    chances = np.array([1.0 - condition["pub"], 1.0])
    return fixed_sizes(count, sizes, condition["mu"], condition["tau"], chances, rng)


def _one_of_each(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    sizes = np.full(2, condition["group_size"])
    return fixed_sizes(count, sizes, condition["mu"], condition["tau"], np.eye(2), rng)


def analyse(samples: Samples) -> Draws:
    return apply_methods(METHODS, samples.with_normal_cutoffs()) | apply_methods(WITH_EXACT_CUTOFFS, samples)


def summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    for (method, parameter), estimates in draws.items():
        truth = condition[parameter]
        rows = [
            *point_criteria(estimates.estimate, truth, LIMITS[parameter], winsorize=False),
            ("median", *median(estimates.estimate)),
            *interval_criteria(estimates, truth),
        ]
        if parameter == "mu" and estimates.p_value is not None:
            rows.append(("rejection", *rejection(estimates.p_value, 0.05)))
        yield from ((method, parameter, *row) for row in rows)


STUDIES = (
    Study("puniform", ("studies", "mu", "tau", "pub"), _KEYS, _equal, analyse, summarise, block=500),
    Study("puniform_unequal", ("studies", "mu", "tau", "pub"), _KEYS, _unequal, analyse, summarise, block=500),
    Study("two_studies", ("group_size", "mu", "tau"), _KEYS, _one_of_each, analyse, summarise, block=500),
)
