"""Which method suits these data? Simulate meta-analyses like them and see."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri, stdtr

from ..errors import InputError, check_probability
from ..estimators import excess
from ..estimators.block_problem import block_problem
from ..estimators.che import check_rho, reml_components
from ..estimators.inputs import Direction, Effects, prepare
from ..estimators.p_uniform import moment_test
from ..estimators.random_effects import pool
from ..estimators.significance import maximum_likelihood, only_significant, search_range
from ..kernels.blocks import Block
from ..kernels.jit import Floats
from ..kernels.model import MODEL_BASED
from ..kernels.uniformity import IRWIN_HALL, Sample, mean_at
from . import dependent_methods
from .calibration_data import effects_given_errors
from .dependent_data import DependentBlock
from .engine import Condition, Draws, Record, Study, apply_methods, one_by_one, run
from .independent_data import with_normal_cutoffs
from .performance import mean, point_criteria, rejection

_CELLS_AT_ONCE = 200_000
_TEST = "selection test"
_NAN = math.nan


class _Setting(NamedTuple):
    effects: Effects
    critical: float
    rho: float
    within_share: float  # of the heterogeneity
    study_variance: Floats  # each effect's study's mean vi


# Each method gives its estimate and a two-sided p-value for the true mean: an interval covers if p >= 0.05.
def _wald(truth: float, numbers: Floats) -> Floats:
    estimate, se, df = numbers.T
    z = -abs(estimate - truth) / np.where(se > 0, se, np.nan)
    return np.column_stack([estimate, 2 * np.where(np.isnan(df), ndtr(z), stdtr(df, z))])


def _only_p(test: excess.Test) -> Floats:
    return np.column_stack([np.full(len(test.p_value), np.nan), test.p_value])


def _sample_by_sample(truth: float, sample: Sample) -> Record:
    y, v, cutoff, side = sample
    centred = (y - truth, v, cutoff - truth, side)
    star, kept = maximum_likelihood(centred, level=0.0, heterogeneous=True), only_significant(centred)
    uniform = (_NAN, _NAN)
    if len(kept[0]):
        search = search_range(kept)
        estimate = mean_at(kept, IRWIN_HALL, 0.0, len(kept[0]) / 2, search.centre, search.reach)
        uniform = (truth + estimate, 2 * min(moment_test(kept, IRWIN_HALL, 0.0)[1:]))
    return {
        "RE": (*pool(y, v, "REML", knapp_hartung=True)[:2], len(y) - 1),
        "p-uniform": uniform,
        "p-uniform*": (truth + star.mu, chdtrc(1, star.profile[0, 2])),
    }


def _independent(setting: _Setting, truth: float, rows: Floats) -> Draws:
    block = Block.of_rows(rows, setting.effects.v)
    samples = with_normal_cutoffs(block.y.reshape(rows.shape), block.v.reshape(rows.shape), setting.critical)
    draws, significant = one_by_one(partial(_sample_by_sample, truth))(samples), samples.side.ravel() > 0
    step = block_problem(block, ~significant, setting.critical).fit()
    null = excess.null_fit(block, significant, setting.critical, "ml")
    return draws | {
        "RE": _wald(truth, draws["RE"]),
        "Hedges1992": _wald(truth, dependent_methods.selection_draws("", step, MODEL_BASED)["", "mu"]),
        _TEST: _only_p(excess.z_test(null, null.variance)),
    }


def _dependent(setting: _Setting, truth: float, rows: Floats) -> Draws:
    y, v, starts = effects = Block.of_rows(rows, setting.effects.v, setting.effects.starts)
    significant = y >= setting.critical * np.sqrt(v)
    study_variance = np.tile(setting.study_variance, len(rows))
    block = DependentBlock(y, v, study_variance, (~significant).astype(float), starts, setting.rho)
    step_models = partial(dependent_methods.step_models, critical=setting.critical)
    fits = apply_methods([dependent_methods.che_models, dependent_methods.regressions, step_models], block)
    draws = {name: _wald(truth, fits[name, "mu"]) for name in ("CHE", "CHE-ISCW", "PET/PEESE", "CML", "ARGL")}
    null = excess.null_fit(effects, significant, setting.critical, "ml")
    return draws | {_TEST: _only_p(excess.clustered_test(effects, null))}


def _simulate(setting: _Setting, scenario: Condition, count: int, rng: np.random.Generator) -> Draws:
    effects, tau2 = setting.effects, scenario["tau"] ** 2
    within, truth = setting.within_share * tau2, scenario["mu"]
    samples = effects_given_errors(
        effects.v, effects.starts, truth, tau2 - within, within, setting.rho,
        scenario["lambda1"], setting.critical, count, rng,
    )  # fmt: skip
    return (_dependent if effects.clustered else _independent)(setting, truth, samples)


def _summarise(reach: float, scenario: Condition, draws: Draws) -> Iterator[tuple[Any, ...]]:
    for method, numbers in draws.items():
        (estimate, p), truth = numbers.T, scenario["mu"]
        if method == _TEST:
            yield method, "rejection", *rejection(p, 0.05)
            continue
        yield from ((method, *row) for row in point_criteria(estimate, truth, (truth - reach, truth + reach), True))
        yield method, "coverage", *mean(np.where(np.isnan(p), np.nan, p >= 0.05))


def _plausible(effects: Effects, critical: float) -> tuple[list[float], list[float], list[float]]:
    """Means, taus and lambdas around the one-step model's estimates, or the unadjusted ones if it has none."""
    y, v = effects.y, effects.v
    fit = block_problem(Block(y, v, effects.starts[None]), y < critical * np.sqrt(v), critical).fit()
    numbers = np.concatenate(list(dependent_methods.selection_draws("", fit).values()))
    (mu, se, _), (log_tau2, _, _), (log_lambda, _, _) = numbers.tolist()
    tau2 = math.exp(min(log_tau2, 700))
    if not math.isfinite(mu + se + log_lambda):
        (mu, se, tau2), log_lambda = pool(y, v, "REML", knapp_hartung=False), math.log(0.3)
    tau, strength = math.sqrt(max(tau2, np.median(v) / 16)), math.exp(np.clip(log_lambda, -2.3, -0.7))
    means = [round(x, 1 - math.floor(math.log10(se or 1))) for x in (mu - se, mu + se)]
    return (
        means,
        [float(f"{x:.2g}") for x in (0.7 * tau, 1.4 * tau)],
        [1.0, round(strength, 2), round(strength / 3, 2)],
    )


@dataclass(repr=False, eq=False)
class Calibration:
    """Each method's performance in each scenario, and the assumptions behind it."""

    _table: pd.DataFrame
    replications: int
    assumptions: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """One row a scenario, method and criterion, with `value`, `mcse` and `replications`."""
        return self._table.copy()

    def summary(self) -> pd.DataFrame:
        """Each estimator's bias, RMSE, coverage and convergence, averaged over the scenarios of each lambda."""
        rows = self._table[self._table.method != _TEST]
        table = rows.pivot_table("value", ["lambda1", "method"], "criterion", sort=False, dropna=False)
        return table[["bias", "rmse", "coverage", "convergence"]].rename_axis(columns=None)

    def power(self) -> pd.Series:
        """The test's rejection rate at one-sided 0.05 for each lambda; at lambda 1 that is its size."""
        return self._table[self._table.method == _TEST].groupby("lambda1", sort=False).value.mean()

    def describe(self) -> str:
        levels = {name: ", ".join(f"{x:zg}" for x in self._table[name].unique()) for name in ("mu", "tau", "lambda1")}
        rates = ", ".join(f"{rate:.0%} at lambda {weight:g}" for weight, rate in self.power().items())
        return (
            f"{self.replications:,} simulated meta-analyses for each mean ({levels['mu']}), tau ({levels['tau']}) "
            f"and lambda ({levels['lambda1']}); a rate's Monte Carlo SE is at most "
            f"{0.5 / math.sqrt(self.replications):.3f} in each. The test of selection rejects {rates}."
        )

    def __repr__(self) -> str:
        return "\n".join([self.describe(), "", self.summary().round(3).to_string(), "", *self.assumptions])

    def _repr_html_(self) -> str:
        table, notes = self.summary().round(3).to_html(border=0), escape(" ".join(self.assumptions))
        return f"<p>{escape(self.describe())}</p>{table}<p>{notes}</p>"


def _assumptions(alpha: float, rho: float, clustered: bool) -> Iterator[str]:
    yield f"True effects are normal, and selection acts on each effect alone, in one step at p = {alpha:g}."
    yield "That is the selection models' own assumption, so the comparison favours them."
    yield "Your standard errors are kept as they are: they have been through selection and are not selected again."
    yield "Bias and RMSE are winsorized, and coverage is that of 95% intervals."
    if clustered:
        yield f"Sampling errors within a study correlate at {rho:g}."
        yield "CHE and PET/PEESE weight by each study's mean variance."
        yield "CML and ARGL coverage is for cluster-robust intervals, which cover less than bootstrap ones."


def _levels(name: str, given: Sequence[float] | None, default: list[float], low: float) -> list[float]:
    try:
        values = default if given is None else [float(x) for x in np.atleast_1d(given)]
    except (TypeError, ValueError):
        values = []
    if not values or not all(low <= x < 1e30 for x in values):
        raise InputError(f"{name} is {given!r}; give finite numbers" + (f" of {low:g} or more." if low >= 0 else "."))
    return list(dict.fromkeys(values))


def calibrate(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    means: Sequence[float] | None = None,
    taus: Sequence[float] | None = None,
    lambdas: Sequence[float] | None = None,
    replications: int = 1000,
    alpha: float = 0.025,
    rho: float = 0.8,
    rng: int | np.random.Generator | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction = "positive",
    progress: Callable[[float], None] | None = None,
) -> Calibration:
    """Simulate meta-analyses with these data's standard errors and clusters, and compare the methods.

    The scenarios cross `means`, `taus` and `lambdas`. By default there are 12: the adjusted mean plus and
    minus its standard error; 0.7 and 1.4 times tau; and no selection, the estimated lambda held within 0.1
    to 0.5, and a third of that. `progress` is called with each finished scenario's share of the work.

    >>> from compendium import load_example
    >>> calibrate(load_example("hackshaw1998"), replications=20, rng=1).summary().shape
    (12, 4)
    """
    check_probability("alpha", alpha, 0.025)
    if not isinstance(replications, Integral) or replications < 2:
        raise InputError(f"replications is {replications!r}; give a whole number of 2 or more, such as 1000.")
    effects = prepare(data, effect, variance, se, cluster=cluster, direction=direction)
    effects.require("calibration", effects=4, clusters=4)
    y, v, starts, sizes = effects.y, effects.v, effects.starts, np.diff(effects.starts)
    rho, critical, sign = check_rho(rho), float(-ndtri(alpha)), effects.sign
    between, within = reml_components(y, v, starts[None], rho)[0] if effects.clustered else (0.0, 0.0)
    share = within / (between + within) if between + within > 0 else 0.0
    setting = _Setting(effects, critical, rho, share, np.repeat(np.add.reduceat(v, starts[:-1]) / sizes, sizes))
    usual = _plausible(effects, critical)
    scenarios = list(
        itertools.product(
            _levels("lambdas", lambdas, usual[2], 1e-6),
            _levels("means", means, [sign * mu for mu in usual[0]], -1e30),
            _levels("taus", taus, usual[1], 0),
        )
    )
    summarise = partial(_summarise, 10 * float(np.ptp(y) + np.sqrt(v.max())))
    block = max(1, _CELLS_AT_ONCE // len(y))
    study = Study("calibration", ("method", "criterion"), partial(_simulate, setting), summarise, block)
    seed, tables = int(np.random.default_rng(rng).integers(2**63)), []
    for lambda1, mu, tau in scenarios:
        tables.append(run(study, [{"mu": sign * mu, "tau": tau, "lambda1": lambda1}], replications, seed))
        if progress:
            progress(1 / len(scenarios))
    table = pd.concat(tables, ignore_index=True)
    table["mu"] *= sign
    table.loc[table.criterion == "bias", "value"] *= sign
    return Calibration(table, replications, tuple(_assumptions(alpha, rho, effects.clustered)))
