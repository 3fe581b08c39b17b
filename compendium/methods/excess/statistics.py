"""The statistics behind `selection_tests`, for each sample of a block. A z is negative for an excess."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri, stdtr

from ...numerics import newton
from ...numerics.jit import Flags, Floats, Integers
from ..blocks import Block
from ..random_effects.heterogeneity import EDGE, fill_likelihood_tau2
from ..selection.block_fits import block_setup
from ..selection.model_arrays import HETEROGENEITY, SELECTION
from .efficient_scores import fill_efficient_scores

_LOG_LAMBDA_BOUND = math.log(1000)


class Test(NamedTuple):
    statistic: Floats
    p_value: Floats  # one-sided, for an excess
    p_two_sided: Floats
    expected: Floats | float = math.nan  # significant effects, without selection
    df: float = math.nan


class NullFit(NamedTuple):
    """The model without selection, as the score tests see it."""

    tau2: Floats
    interior: Flags  # False if tau2 had no root above -min(vi)
    expected: Floats
    observed: Floats
    variance: Floats  # of expected minus observed, if the model holds and was fitted by ML
    scores: Floats  # one for each effect


def _likelihood_tau2(block: Block, restricted: bool, negative: bool) -> tuple[Floats, Flags]:
    tau2 = np.empty(len(block.starts))
    interior = np.empty(len(block.starts), bool)
    fill_likelihood_tau2(block, restricted, negative, tau2, interior)
    return tau2, interior


def null_fit(block: Block, significant: Flags, critical: float, method: str) -> NullFit:
    """Fit by "fe", "wls" (fixed-effect weights, REML tau2 cut at 0), or "ml" or "reml" (tau2 may be negative).

    "ml-cut" is ML with tau2 cut at 0.
    """
    fixed_weights = method in ("fe", "wls")
    restricted = not method.startswith("ml")
    samples = len(block.starts)
    tau2 = np.zeros(samples)
    interior = np.ones(samples, bool)
    if method != "fe":
        tau2, interior = _likelihood_tau2(block, restricted, negative=method in ("ml", "reml"))
    scores = np.empty(len(block.y))
    expected = np.empty(samples)
    variance = np.empty(samples)
    fill_efficient_scores(
        block, significant.astype(float), critical, tau2, fixed_weights, restricted, scores, expected, variance
    )
    return NullFit(tau2, interior | fixed_weights, expected, block.totals(significant), variance, scores)


def _root(variance: Floats) -> Floats:
    return np.sqrt(np.where(variance > 1e-24, variance, np.nan))


def z_test(fit: NullFit, variance: Floats, df: float = math.nan) -> Test:
    z = (fit.expected - fit.observed) / _root(variance)
    if math.isnan(df):
        return Test(z, ndtr(z), 2 * ndtr(-abs(z)), fit.expected)
    return Test(z, stdtr(df, z), 2 * stdtr(df, -abs(z)), fit.expected, df)


def count_tests(name: str, fit: NullFit, count: Integers) -> dict[str, Test]:
    """Ioannidis and Trikalinos's test, by the normal approximation and by the binomial."""
    normal = z_test(fit, fit.expected * (count - fit.expected) / count)
    chance = np.minimum(fit.expected / count, 1.0)
    as_many = np.where(fit.observed > 0, bdtrc(fit.observed - 1, count, chance), 1.0)
    two_sided = np.minimum(2 * np.minimum(as_many, bdtr(fit.observed, count, chance)), 1.0)
    return {name: normal, f"{name}-binomial": Test(normal.statistic, as_many, two_sided, fit.expected)}


def clustered_test(block: Block, fit: NullFit) -> Test:
    """The robust score test with the scores summed within each study, referred to t(studies - 1)."""
    sums = block.cluster_totals(fit.scores)
    return z_test(fit, (sums**2).sum(axis=1), sums.shape[1] - 1)


def design_effect_variance(block: Block, fit: NullFit) -> Floats:
    """The parametric variance, inflated as clustering inflates the scores'."""
    inflation = (block.cluster_totals(fit.scores) ** 2).sum(axis=1) / _root(block.totals(fit.scores**2)) ** 2
    return fit.variance * inflation


def design_effect_p(block: Block, fit: NullFit) -> Floats:
    return z_test(fit, design_effect_variance(block, fit), block.starts.shape[1] - 2).p_value


def movable_steps(block: Block, p: Floats, alpha: float) -> Floats:
    """alpha, or with fewer than two p-values on one side, midway between the second and third from that end.

    A sample of fewer than four effects has no step.
    """
    below = block.totals(p <= alpha)
    steps = np.where(block.sizes >= 4, alpha, np.nan)
    for s in np.flatnonzero(((below < 2) | (below > block.sizes - 2)) & (block.sizes >= 4)):
        ordered = np.sort(p[block.starts[s, 0] : block.starts[s, -1]])
        steps[s] = (ordered[1] + ordered[2] if below[s] < 2 else ordered[-3] + ordered[-2]) / 2
    return steps


def _signed_root(block: Block, p: Floats, steps: Floats, tau2: Floats, negative: bool) -> Floats:
    """The likelihood-ratio z against a null fit at `tau2`; NaN without a maximum clear of the negative edge."""
    total = block.v + tau2.repeat(block.sizes)
    mean = block.totals(block.y / total) / block.totals(1 / total)
    deviance = block.totals((block.y - mean.repeat(block.sizes)) ** 2 / total + np.log(total))
    setup = block_setup(block, p > steps.repeat(block.sizes), -ndtri(steps))
    # With min(vi) as the unit, tau2 nears -min(vi) as eta falls.
    unit = np.minimum.reduceat(block.v, block.starts[:, 0])
    floor = math.log(EDGE) if negative else 0.0
    null_solution = np.column_stack([mean, np.log1p(tau2 / unit), np.zeros(len(mean))])
    specifics = setup.specifics._replace(unit=unit, initial=null_solution.reshape(-1, 1, 3))
    specifics.lower[:, HETEROGENEITY] = floor
    specifics.upper[:, HETEROGENEITY] += np.log(setup.specifics.unit / unit)
    specifics.lower[:, SELECTION] = -_LOG_LAMBDA_BOUND
    specifics.upper[:, SELECTION] = _LOG_LAMBDA_BOUND
    fits = setup._replace(specifics=specifics).fit(drops_empty=False)
    _, eta, log_lambda = fits.theta.T
    found = (fits.status <= newton.UNBOUNDED) & ~(negative & (eta <= floor))
    ratio_statistic = np.maximum(2 * fits.objective + deviance, 0)
    return np.where(found, np.copysign(np.sqrt(ratio_statistic), log_lambda), np.nan)


def likelihood_ratio_test(block: Block, p: Floats, steps: Floats, null: NullFit) -> Test:
    """sign(lambda - 1) sqrt(G2), with lambda in [0.001, 1000]. `null` is the ML fit.

    tau2 may be negative. If either model then has no interior maximum, both are held to tau2 >= 0.
    """
    z = np.full(len(steps), np.nan)
    has_step = (steps > 0) & (steps < 1)
    for negative in (True, False):
        chosen = has_step & (null.interior if negative else np.isnan(z))
        if chosen.any():
            part, kept = block.select(chosen)
            tau2 = null.tau2[chosen] if negative else _likelihood_tau2(part, restricted=False, negative=False)[0]
            z[chosen] = _signed_root(part, p[kept], steps[chosen], tau2, negative)
    return Test(z, ndtr(z), 2 * ndtr(-abs(z)))


def independent_tests(block: Block, p: Floats, alpha: float) -> tuple[dict[str, Test], dict[str, NullFit]]:
    """All nine tests, and the fits they rest on."""
    fits = {method: null_fit(block, p <= alpha, -ndtri(alpha), method) for method in ("fe", "wls", "ml", "reml")}
    ratio_test = likelihood_ratio_test(block, p, movable_steps(block, p, alpha), fits["ml"])
    return tests_from_fits(block, fits, ratio_test), fits


def tests_from_fits(block: Block, fits: Mapping[str, NullFit], ratio_test: Test) -> dict[str, Test]:
    tests = {
        **count_tests("tes-fe", fits["fe"], block.sizes),
        **count_tests("tes-wls", fits["wls"], block.sizes),
        "lrt": ratio_test,
        "score-parametric": z_test(fits["ml"], fits["ml"].variance),
    }
    for method in ("ml", "reml", "wls"):
        tests[f"score-robust-{method}"] = z_test(fits[method], block.totals(fits[method].scores ** 2))
    return tests
