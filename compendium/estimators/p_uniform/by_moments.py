"""p-uniform and p-uniform* by the method of moments. The equations are in `moment_equations.py`."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv, ndtr, ndtri

from ..results import Row
from .cutoffs import Sample, Search, search_range
from .moment_equations import FISHER, IRWIN_HALL, location_statistic, mean_at, spread_statistic, tau2_at

_EXACT_UP_TO = 500


def _irwin_hall_quantile(count: int, probability: float) -> float:
    if count > _EXACT_UP_TO:  # the exact distribution takes quadratic time, and Cornish and Fisher's series is as good
        z = ndtri(probability)
        return float(count / 2 + math.sqrt(count / 12) * (z - (z**3 - 3 * z) / (20 * count)))
    from scipy.stats import irwinhall  # slow to import

    return float(irwinhall.ppf(probability, count))


@cache
def moment_targets(kind: int, count: int, level: float) -> tuple[float, float, float]:
    """What the statistic equals at the estimate, at mu's lower limit, and at its upper limit."""
    tail = 0.5 - level / 2
    if kind == IRWIN_HALL:
        low = _irwin_hall_quantile(count, tail)
        return count / 2, low, count - low
    low, high = float(gammaincinv(count, tail)), float(gammaincinv(count, 1 - tail))
    return (float(count), high, low) if kind == FISHER else (float(count), low, high)


class _Test(NamedTuple):
    statistic: float  # as it is reported: a z for Irwin-Hall
    p_larger: float  # against a larger true mean, or smaller probabilities q
    p_smaller: float


def _test(kind: int, count: int, total: float) -> _Test:
    if kind == IRWIN_HALL:
        z = (total - count / 2) / math.sqrt(count / 12)
        return _Test(z, ndtr(z), ndtr(-z))
    lower = gammainc(count, total)
    upper = gammaincc(count, total)
    return _Test(total, upper, lower) if kind == FISHER else _Test(total, lower, upper)


def _mean(sample: Sample, kind: int, tau2: float, level: float, search: Search) -> tuple[Row, _Test]:
    """mu with its limits, and the test of zero, at this tau2."""
    at_estimate, *at_limits = moment_targets(kind, len(sample.y), level)
    mu = mean_at(sample, kind, tau2, at_estimate, search.centre, search.reach)
    start = mu if math.isfinite(mu) else search.centre
    low, high = (mean_at(sample, kind, tau2, target, start, search.reach) for target in at_limits)
    test = _test(kind, len(sample.y), location_statistic(sample, kind, 0.0, tau2))
    return Row(mu, ci_low=low, ci_high=high, statistic=test.statistic), test


def common_mean(significant: Sample, kind: int, level: float) -> Row:
    """p-uniform, with its one-sided test."""
    mu, test = _mean(significant, kind, 0.0, level, search_range(significant))
    return mu._replace(p_value=test.p_larger)


def bias_test(significant: Sample, kind: int, pooled: float) -> Row:
    """Whether the significant effects are smaller than the fixed-effect mean of all effects implies."""
    test = _test(kind, len(significant.y), location_statistic(significant, kind, pooled, 0.0))
    return Row(statistic=test.statistic, p_value=test.p_smaller)


def mean_and_tau2(sample: Sample, kind: int, level: float) -> tuple[Row, Row]:
    """p-uniform*, whose intervals and tests hold the other parameter at its estimate."""
    search = search_range(sample)
    at_estimate, at_high, at_low = moment_targets(kind, len(sample.y), level)  # tau2's limits are mu's, reversed
    scratch = np.empty(2)
    tau2 = tau2_at(sample, kind, at_estimate, search.centre, search.reach, search.tau_reach, scratch)
    if tau2 == math.inf:
        return Row(), Row()
    mu, no_effect = _mean(sample, kind, tau2, level, search)
    if not math.isfinite(mu.estimate):
        return Row(), Row()
    low, high = (tau2_at(sample, kind, at, mu.estimate, 0.0, search.tau_reach, scratch) for at in (at_low, at_high))
    homogeneous = _test(kind, len(sample.y), spread_statistic(sample, kind, mu.estimate, 0.0))
    return (
        mu._replace(p_value=2 * min(no_effect.p_larger, no_effect.p_smaller)),
        Row(tau2, ci_low=low, ci_high=high, statistic=homogeneous.statistic, p_value=homogeneous.p_smaller),
    )
