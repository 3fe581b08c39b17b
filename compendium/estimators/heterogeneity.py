"""Compiled estimators of tau2 for independent effects, y_i ~ N(mu, v_i + tau2).

With u_i = 1 / (v_i + tau2), the weighted mean m and residuals e_i = y_i - m:

    total = sum(u),   squares = sum(u^2),   q = sum(u e^2),   steeper = sum(u^2 e^2)
    log-likelihood = -(q - sum(log u)) / 2,       less log(total) / 2 for REML
    twice its slope in tau2 = steeper - total,    plus squares / total for REML

Viechtbauer (2005) compares these estimators. REML is from Harville (1977), and q is Paule and Mandel's (1982) Q.
"""

import math

import numpy as np

from .numerics.arrays import Floats
from .numerics.elementary import log
from .numerics.jit import helper, kernel, summing
from .numerics.roots import root_between, root_beyond

_SCAN_RATIO = 1.5
_UNEVEN = 200  # the largest variance over the smallest
EDGE = 1e-4  # a negative tau2 stops at -(1 - EDGE) min(vi)


@summing
def weighted_fit(y: Floats, v: Floats, tau2: float) -> tuple[float, float, float, float, float]:
    """With u = 1 / (vi + tau2) and residuals e: the weighted mean, and sums of u, u^2, u e^2 and u^2 e^2."""
    total = weighted = squares = q = steeper = 0.0
    for i in range(len(y)):
        u = 1.0 / (v[i] + tau2)
        total = total + u
        weighted = weighted + u * y[i]
        squares = squares + u * u
    mean = weighted / total
    for i in range(len(y)):
        u = 1.0 / (v[i] + tau2)
        term = u * (y[i] - mean) * (y[i] - mean)
        q = q + term
        steeper = steeper + u * term
    return mean, total, squares, q, steeper


@kernel
def weighted_mean(y: Floats, v: Floats, tau2: float) -> tuple[float, float, float]:
    """The inverse-variance mean, its variance, and the generalised Q statistic."""
    mean, total, _, q, _ = weighted_fit(y, v, tau2)
    return mean, 1.0 / total, q


@helper
def extent(y: Floats, v: Floats) -> tuple[float, float]:
    """The smallest variance, and a squared length that spans the data."""
    low = y[0]
    high = y[0]
    smallest = v[0]
    largest = v[0]
    for i in range(len(y)):
        low = min(low, y[i])
        high = max(high, y[i])
        smallest = min(smallest, v[i])
        largest = max(largest, v[i])
    return smallest, (high - low) * (high - low) + largest


@kernel
def rough_fit(y: Floats, v: Floats) -> tuple[float, float, float, float]:
    """A start for the solvers: the mean, a unit of variance, eta = log(1 + tau2 / unit), and its ceiling.

    Past the ceiling, tau is over ten times the data's whole range; a likelihood that still rises there is
    treated as unbounded.
    """
    _, total, squares, q, _ = weighted_fit(y, v, 0.0)
    tau2 = max((q - (len(y) - 1)) / (total - squares / total), 0.0) if len(y) > 1 else 0.0
    unit = len(y) / total
    span = extent(y, v)[1]
    tau2 = min(tau2, span)
    return weighted_fit(y, v, tau2)[0], unit, math.log1p(tau2 / unit), math.log1p(100.0 * span / unit)


@helper
def _excess_q(tau2: float, data: tuple[Floats, Floats, float]) -> float:
    y, v, target = data
    return target / weighted_fit(y, v, tau2)[3] - 1.0  # nearly linear in tau2


@kernel
def tau2_at_q(y: Floats, v: Floats, target: float) -> float:
    """The tau2 at which Q equals `target`, or 0: Paule-Mandel's estimate and the Q-profile limits."""
    _, total, _, q, _ = weighted_fit(y, v, 0.0)
    if q <= target:
        return 0.0
    return root_beyond(_excess_q, (y, v, target), 0.0, target / q - 1.0, len(y) / total * q / target, math.inf)


@helper
def _score(tau2: float, data: tuple[Floats, Floats, bool]) -> float:
    y, v, restricted = data
    _, total, squares, _, steeper = weighted_fit(y, v, tau2)
    return (steeper + (squares / total if restricted else 0.0) - total) / squares


@summing
def _log_likelihood(y: Floats, v: Floats, tau2: float, restricted: bool) -> float:
    _, total, _, deviance, _ = weighted_fit(y, v, tau2)
    for i in range(len(y)):
        deviance += log(v[i] + tau2)
    return -0.5 * (deviance + (math.log(total) if restricted else 0.0))


@kernel
def likelihood_tau2(y: Floats, v: Floats, restricted: bool, negative: bool) -> tuple[float, bool]:
    """The ML or REML tau2, as the best of all local maxima, and whether it is an interior one.

    With `negative` it may go down to just above -min(vi). The likelihood is unbounded at that edge,
    so the edge is returned only when there is no interior maximum.
    """
    smallest, span = extent(y, v)
    floor = -(1.0 - EDGE) * smallest if negative else 0.0
    data = (y, v, restricted)
    upper = 2.0 * span
    f_upper = _score(upper, data)
    best = floor
    best_value = -math.inf
    while upper > floor:
        lower = max((upper + smallest) / _SCAN_RATIO - smallest, floor)
        f_lower = _score(lower, data)
        if f_lower > 0.0 and f_upper <= 0.0:
            root = root_between(_score, data, lower, f_lower, upper, f_upper)
            value = _log_likelihood(y, v, root, restricted)
            if value > best_value:
                best = root
                best_value = value
        upper = lower
        f_upper = f_lower
    if not negative and _log_likelihood(y, v, 0.0, restricted) > best_value:
        best = 0.0
    return best, best > floor


@kernel
def _is_uneven(v: Floats) -> bool:
    """It is compiled because a simulation asks it of every sample, and NumPy's `min` and `max` are slow to call."""
    smallest = largest = v[0]
    for i in range(len(v)):
        smallest = min(smallest, v[i])
        largest = max(largest, v[i])
    return largest >= _UNEVEN * smallest


def rival_variances(y: Floats, v: Floats) -> Floats:
    """Values of tau2 to start from, when some effects are so precise that a likelihood can have several maxima.

    They run down from the effects' own spread to the smallest variance, a factor of ten apart. With ordinary
    variances there are none.
    """
    if not _is_uneven(v):
        return np.empty(0)
    spread = max(float(y.var()), float(np.median(v)))
    return spread / 10.0 ** np.arange(math.log10(spread / v.min()) + 1)
