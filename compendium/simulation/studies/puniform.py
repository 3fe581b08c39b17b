"""p-uniform* against p-uniform, the random-effects model and Hedges1992, in three designs."""

from collections.abc import Iterator

import numpy as np

from ...estimators.p_uniform.by_likelihood import likelihood_fit
from ...estimators.p_uniform.by_moments import mean_and_tau2
from ...estimators.p_uniform.moment_equations import FISHER, IRWIN_HALL
from ...estimators.random_effects.random_effects import q_profile
from ...estimators.results import Row
from ..engine import Condition, Draws, Study, TableRow, apply_methods
from ..independent_data import fixed_sizes
from ..methods.p_uniform import P_UNIFORM, each_sample
from ..methods.step_model import HEDGES1992
from ..methods.unadjusted import pool_each
from ..performance import interval_criteria, median, point_criteria, rejection
from ..samples import Estimates, Samples, estimates_from_rows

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


def _with_tau(key: str, mu: Estimates, tau2: Estimates) -> Draws:
    """An upper limit of 0 rejects even tau = 0. That interval is empty, and is put where it covers nothing."""
    low, high = np.where(tau2.high == 0, -1.0, np.sqrt(np.array([tau2.low, tau2.high])))
    return {(key, "mu"): mu, (key, "tau"): Estimates(np.sqrt(tau2.estimate), low, high)}


def _from_rows(key: str, by_sample: list[tuple[Row, Row]]) -> Draws:
    return _with_tau(key, *map(estimates_from_rows, zip(*by_sample, strict=True)))


def analyse(exact: Samples) -> Draws:
    """Studies are selected on an exact t test, but the published rates match normal cut-offs. We run both."""
    samples = exact.with_normal_cutoffs()
    each = each_sample(samples)
    mu, tau2 = pool_each(samples, "PM")
    fits = [likelihood_fit(one, 0.95, plug_in=True) for one in each]
    return {
        **_with_tau("RE", mu, Estimates(tau2, *np.array([q_profile(one.y, one.v, 0.95) for one in each]).T)),
        **apply_methods([P_UNIFORM], samples),
        **_from_rows("p-uniform*", [fit.rows() for fit in fits]),
        **_from_rows("p-uniform* plug-in", [fit.rows("plug-in") for fit in fits]),
        **_from_rows("p-uniform* Irwin-Hall", [mean_and_tau2(one, IRWIN_HALL, 0.95) for one in each]),
        **_from_rows("p-uniform* Fisher", [mean_and_tau2(one, FISHER, 0.95) for one in each]),
        **apply_methods([HEDGES1992], samples),
        ("p-uniform exact", "mu"): P_UNIFORM.on_block(exact)["mu"],
        **_from_rows("p-uniform* exact", [likelihood_fit(one, 0.95).rows() for one in each_sample(exact)]),
    }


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
