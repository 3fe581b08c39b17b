"""Bootstrap confidence intervals (Davison and Hinkley, 1997, chapter 5).

Replicates lie along the last axis; NaN marks a failed one, and an infinite one counts in its tail.
Each function returns the lower and upper limit along a new last axis.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from .arrays import Floats

INTERVALS = ("percentile", "basic", "studentized", "bca")


def order_statistics(replicates: Floats, probabilities: Floats) -> Floats:
    """The order statistics at (B + 1) p among the B replicates that did not fail, interpolated."""
    ordered = np.sort(replicates, axis=-1)
    count = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    rank = np.clip(np.round((count + 1) * probabilities, 9) - 1, 0, np.maximum(count - 1, 0))
    known = np.nan_to_num(rank)
    below, above = (np.take_along_axis(ordered, side(known).astype(int), -1) for side in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        between = below + (known - np.floor(known)) * (above - below)
    between = np.where(np.isinf(below), below, np.where(np.isinf(above), above, between))
    return np.where(np.isnan(rank), np.nan, between)


def _tails(level: float) -> Floats:
    return np.array([0.5 - level / 2, 0.5 + level / 2])


def _finite(estimate: Floats) -> Floats:
    return np.where(np.isfinite(estimate), estimate, np.nan)[..., None]


def percentile(replicates: Floats, level: float) -> Floats:
    return order_statistics(replicates, _tails(level))


def basic(estimate: Floats, replicates: Floats, level: float) -> Floats:
    return 2 * _finite(estimate) - percentile(replicates, level)[..., ::-1]


def studentized(estimate: Floats, se: Floats, replicates: Floats, replicate_se: Floats, level: float) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        t = (replicates - _finite(estimate)) / replicate_se
        return _finite(estimate) - se[..., None] * percentile(t, level)[..., ::-1]


def acceleration(jackknife: Floats) -> Floats:
    """The skewness of the leave-one-out estimates, over six; those that are not finite are left out."""
    finite = np.isfinite(jackknife)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = jackknife.sum(axis=-1, where=finite, keepdims=True) / finite.sum(axis=-1, keepdims=True)
        influence = np.where(finite, mean - jackknife, 0.0)
        return np.nan_to_num((influence**3).sum(axis=-1) / (6 * (influence**2).sum(axis=-1) ** 1.5))


def bca(estimate: Floats, replicates: Floats, accelerations: Floats, level: float) -> Floats:
    count = (~np.isnan(replicates)).sum(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        bias = ndtri((replicates < _finite(estimate)).sum(axis=-1, keepdims=True) / count)
        shifted = bias + ndtri(_tails(level))
        stretch = np.maximum(1 - accelerations[..., None] * shifted, 0.0)
        return order_statistics(replicates, ndtr(bias + shifted / stretch))
