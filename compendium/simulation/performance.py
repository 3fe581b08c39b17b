"""Performance criteria with their Monte Carlo standard errors.

NaN marks a failed fit. Each criterion says how many replications it rests on, and `convergence` and
`intervals` give the shares that had an estimate and an interval.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..estimators.numerics.arrays import Flags, Floats
from .samples import Estimates

_FENCE = 2.5  # interquartile ranges beyond the quartiles


class Measured(NamedTuple):
    value: float
    mcse: float
    replications: int


Criteria = Iterator[tuple[str, float, float, int]]


def mean(values: Floats | Flags) -> Measured:
    """The mean of the values that are not NaN."""
    known = values[~np.isnan(values)].astype(float)
    if not len(known):
        return Measured(math.nan, math.nan, 0)
    centre = float(known.sum() / len(known))
    if len(known) == 1 or math.isinf(centre):
        return Measured(centre, math.nan, len(known))
    known -= centre
    return Measured(centre, math.sqrt(known @ known / (len(known) - 1) / len(known)), len(known))


def median(values: Floats) -> Measured:
    """The median, with a standard error from the order statistics one binomial SD to each side."""
    known = values[~np.isnan(values)]
    if not len(known):
        return Measured(math.nan, math.nan, 0)
    reach = 0.5 / math.sqrt(len(known))
    low, centre, high = np.quantile(known, [0.5 - reach, 0.5, 0.5 + reach], method="nearest").tolist()
    return Measured(centre, (high - low) / 2, len(known))


def root_mean_square(errors: Floats) -> Measured:
    square, mcse, count = mean(errors**2)
    return Measured(math.sqrt(square), mcse / (2 * math.sqrt(square)) if square else 0.0, count)


def winsorized(estimates: Floats) -> Floats:
    """Pull outliers in to the fences. The estimates must be finite or NaN."""
    known = np.sort(estimates[~np.isnan(estimates)])
    if not len(known):
        return estimates
    first, third = np.interp([0.25 * (len(known) - 1), 0.75 * (len(known) - 1)], np.arange(len(known)), known)
    return np.clip(estimates, first - _FENCE * (third - first), third + _FENCE * (third - first))


def covers(low: Floats, high: Floats, truth: float | Floats) -> Floats:
    """1 or 0, and NaN where there is no interval."""
    return np.where(np.isnan(low) | np.isnan(high), np.nan, (low <= truth) & (truth <= high))


def rejection(p: Floats, level: float) -> Measured:
    return mean(np.where(np.isnan(p), np.nan, p < level))


def point_criteria(estimates: Floats, truth: float, limits: tuple[float, float], winsorize: bool) -> Criteria:
    """Bias and RMSE. An estimate beyond `limits`, which may be infinite, counts as that limit."""
    held = np.clip(estimates, *limits)
    yield "convergence", *mean(~np.isnan(estimates))
    yield "at_limit", *mean((estimates < limits[0]) | (estimates > limits[1]))
    errors = (winsorized(held) if winsorize else held) - truth
    yield "bias", *mean(errors)
    yield "rmse", *root_mean_square(errors)


def interval_criteria(estimates: Estimates, truth: float) -> Criteria:
    """Coverage and median width, among the replications that have an interval."""
    if estimates.low is None or estimates.high is None:
        return
    covered = covers(estimates.low, estimates.high, truth)
    yield "intervals", *mean(~np.isnan(covered))
    yield "coverage", *mean(covered)
    with np.errstate(invalid="ignore"):
        yield "width", *median(estimates.high - estimates.low)


def coverage(estimates: Estimates, truth: float) -> Measured:
    """From the intervals, or from the method's own test of the truth."""
    if estimates.low is None or estimates.high is None:
        return mean(np.empty(0) if estimates.covers is None else estimates.covers)
    return mean(covers(estimates.low, estimates.high, truth))


def interval_score(low: Floats, high: Floats, truth: float) -> Measured:
    """A 95% interval's width, plus 40 times the distance by which it misses (Gneiting and Raftery, 2007)."""
    return mean(high - low + 40 * (np.maximum(low - truth, 0) + np.maximum(truth - high, 0)))
