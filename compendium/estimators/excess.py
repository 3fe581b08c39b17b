"""The statistics behind `selection_tests`, on arrays. Every z is negative for an excess of significance."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri, stdtr

from ..kernels import newton
from ..kernels.excess import efficient_scores
from ..kernels.jit import Floats, Integers
from ..kernels.random_effects import EDGE, likelihood_tau2, weighted_mean
from .problem import one_step_problem

_LOG_LAMBDA_BOUND = math.log(1000)
# When few effects can be non-significant, a sandwich misses their large scores and rejects too often.
MOST_POWER = 0.7
FEWEST_STUDIES = 30


class Test(NamedTuple):
    statistic: float
    p_value: float  # one-sided, for an excess
    p_two_sided: float
    expected: float = math.nan  # significant effects, without selection
    df: float = math.nan


class NullFit(NamedTuple):
    """The model without selection, as the score tests see it."""

    tau2: float
    interior: bool  # False if tau2 had no root above -min(vi)
    expected: float
    variance: float  # of expected minus observed, if the model holds and was fitted by ML
    scores: Floats


def null_fit(y: Floats, v: Floats, significant: Floats, critical: float, method: str) -> NullFit:
    """Fit by "fe", "wls" (fixed-effect weights, REML tau2 cut at 0), or "ml" or "reml" (tau2 may be negative)."""
    fixed_weights, restricted = method in ("fe", "wls"), method != "ml"
    tau2, interior = (0.0, True) if method == "fe" else likelihood_tau2(y, v, restricted, not fixed_weights)
    scores = np.empty(len(y))
    expected, variance = efficient_scores(y, v, significant, critical, tau2, fixed_weights, restricted, scores)
    return NullFit(tau2, interior or fixed_weights, expected, variance, scores)


def z_test(expected: float, observed: float, variance: float, df: float = math.nan) -> Test:
    z = (expected - observed) / math.sqrt(variance) if variance > 1e-24 else math.nan
    if math.isnan(df):
        return Test(z, ndtr(z), 2 * ndtr(-abs(z)), expected)
    return Test(z, stdtr(df, z), 2 * stdtr(df, -abs(z)), expected, df)


def count_tests(name: str, expected: float, observed: int, count: int) -> dict[str, Test]:
    """Ioannidis and Trikalinos's test, by the normal approximation and by the binomial."""
    normal, chance = (z_test(expected, observed, expected * (count - expected) / count), min(expected / count, 1.0))
    as_many = bdtrc(observed - 1, count, chance) if observed else 1.0
    two_sided = min(2 * min(as_many, bdtr(observed, count, chance)), 1.0)
    return {name: normal, f"{name}-binomial": Test(normal.statistic, as_many, two_sided, expected)}


def robust_test(fit: NullFit, observed: int) -> Test:
    return z_test(fit.expected, observed, float(fit.scores @ fit.scores))


def clustered_test(fit: NullFit, observed: int, starts: Integers) -> Test:
    """The robust score test with the scores summed within each study, referred to t(studies - 1)."""
    sums = np.add.reduceat(fit.scores, starts[:-1])
    return z_test(fit.expected, observed, float(sums @ sums), len(sums) - 1)


def design_effect_p(fit: NullFit, clustered: Test) -> float:
    """The p-value of the parametric score test, with its variance inflated as clustering inflates the scores'."""
    if not fit.variance > 1e-24:
        return math.nan
    return stdtr(clustered.df, clustered.statistic * math.sqrt(fit.scores @ fit.scores / fit.variance))


def is_calibrated(fit: NullFit, studies: int) -> bool:
    """Whether the clustered test is used where the `cluster_tests` study finds that it keeps its size."""
    return fit.interior and studies >= FEWEST_STUDIES and fit.expected <= MOST_POWER * len(fit.scores)


def movable_step(p: Floats, alpha: float) -> float:
    """alpha, or with fewer than two p-values on one side, midway between the second and third from that end."""
    below = np.count_nonzero(p <= alpha)
    if 2 <= below <= len(p) - 2:
        return alpha
    ordered = np.sort(p)
    return float(ordered[1:3].mean() if below < 2 else ordered[-3:-1].mean())


def likelihood_ratio_test(y: Floats, v: Floats, p: Floats, step: float, null: NullFit) -> Test:
    """sign(lambda - 1) sqrt(G2), with lambda in [0.001, 1000]. `null` is the ML fit.

    tau2 may be negative. If either model then has no interior maximum, both are held to tau2 >= 0.
    """
    if not 0 < step < 1:
        return Test(math.nan, math.nan, math.nan)
    problem = one_step_problem(y, v, (p > step).astype(float), np.array([0, len(y)]), np.array([-ndtri(step)]))
    unit, work = float(v.min()), problem.work
    work.upper[1] += math.log(problem.model.unit / unit)
    work.lower[2], work.upper[2] = -_LOG_LAMBDA_BOUND, _LOG_LAMBDA_BOUND
    model = problem.model._replace(unit=unit, drops_empty=False)
    for negative in (True, False) if null.interior else (False,):
        tau2 = null.tau2 if negative else likelihood_tau2(y, v, False, False)[0]
        mean, _, q = weighted_mean(y, v, tau2)
        work.lower[1] = math.log(EDGE) if negative else 0.0
        fit = problem._replace(model=model, initial=np.array([[mean, math.log1p(tau2 / unit), 0.0]])).fit()
        if fit.status[0] <= newton.UNBOUNDED and not (negative and fit.theta[0, 1] <= work.lower[1]):
            gain = 2 * fit.objective[0] + q + np.log(v + tau2).sum()
            z = math.copysign(math.sqrt(max(gain, 0.0)), fit.theta[0, 2])
            return Test(z, ndtr(z), 2 * ndtr(-abs(z)))
    return Test(math.nan, math.nan, math.nan)


def independent_tests(y: Floats, v: Floats, p: Floats, alpha: float) -> tuple[dict[str, Test], dict[str, NullFit]]:
    """All nine tests, and the fits they rest on."""
    significant, critical = (p <= alpha).astype(float), -ndtri(alpha)
    observed = int(significant.sum())
    fits = {method: null_fit(y, v, significant, critical, method) for method in ("fe", "wls", "ml", "reml")}
    step = movable_step(p, alpha) if len(y) >= 4 else math.nan
    tests = {
        **count_tests("tes-fe", fits["fe"].expected, observed, len(y)),
        **count_tests("tes-wls", fits["wls"].expected, observed, len(y)),
        "lrt": likelihood_ratio_test(y, v, p, step, fits["ml"]),
        "score-parametric": z_test(fits["ml"].expected, observed, fits["ml"].variance),
        **{f"score-robust-{method}": robust_test(fits[method], observed) for method in ("ml", "reml", "wls")},
    }
    return tests, fits
