"""The model without selection when its mean is a regression, x_i' beta.

The formulas are those of `efficient_scores.py`, with a = sum(phi(c) precision x) now a vector. An effect's score is
P - O + w e x' (X'WX)^-1 a + S_tau b / I, and the count's variance loses a' (X'UX)^-1 a. Rows of y are samples.
Without moderators the kernel gives the same fit many times faster, which the simulations need.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...numerics.jit import Flags, Floats
from ...numerics.normal import LOG_ROOT_TWO_PI
from ..blocks import Block
from ..random_effects.heterogeneity import EDGE
from .statistics import NullFit

_SCAN_POINTS = 40
_BISECTIONS = 40


class _Regression(NamedTuple):
    weights: Floats
    residuals: Floats
    inverse: Floats  # of X'WX
    leverage: Floats  # x' (X'WX)^-1 x


def _regress(y: Floats, v: Floats, x: Floats, tau2: Floats) -> _Regression:
    weights = 1 / (v + tau2[:, None])
    outer = (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)
    inverse = np.asarray(np.linalg.inv((weights @ outer).reshape(len(y), x.shape[1], -1)), float)
    beta = np.einsum("spq,sq->sp", inverse, (weights * y) @ x)
    return _Regression(weights, y - beta @ x.T, inverse, inverse.reshape(len(y), -1) @ outer.T)


def _tau2(y: Floats, v: Floats, x: Floats, restricted: bool, negative: bool) -> tuple[Floats, Flags]:
    """The highest of the likelihood's interior maxima, or its floor; and whether it is an interior one."""

    def slope_and_height(tau2: Floats) -> tuple[Floats, Floats]:
        u, e, inverse, leverage = _regress(y, v, x, tau2)
        slope = (u * (u * (e**2 + restricted * leverage) - 1)).sum(axis=1)
        return slope, (np.log(u) - u * e**2).sum(axis=1) + restricted * np.linalg.slogdet(inverse)[1]

    floor = -(1 - EDGE) * v.min() if negative else 0.0
    grid = np.geomspace(floor + v.min(), 2 * (np.ptp(y) ** 2 + v.max()), _SCAN_POINTS) - v.min()
    slopes, heights = np.array([slope_and_height(np.full(len(y), tau2)) for tau2 in grid]).swapaxes(0, 1)
    peaks = np.where((slopes[:-1] > 0) & (slopes[1:] <= 0), np.maximum(heights[:-1], heights[1:]), -np.inf)
    low, high = grid[peaks.argmax(axis=0)], grid[peaks.argmax(axis=0) + 1]
    for _ in range(_BISECTIONS if len(y) == 1 else _BISECTIONS // 4):  # simulated samples need few digits
        middle = (low + high) / 2
        slope, height = slope_and_height(middle)
        low, high = np.where(slope > 0, middle, low), np.where(slope > 0, high, middle)
    interior = np.isfinite(peaks.max(axis=0)) & (negative | (height >= heights[0]))
    return np.where(interior, middle, floor), interior


def regression_null_fit(x: Floats, block: Block, significant: Flags, critical: float, method: str) -> NullFit:
    """As `null_fit`, for a block whose samples share their variances and the design x."""
    y = block.y.reshape(-1, len(x))
    v = block.v[: len(x)]
    observed = significant.reshape(y.shape)
    fixed_weights = method in ("fe", "wls")
    restricted = not method.startswith("ml")
    tau2 = np.zeros(len(y))
    interior = np.ones(len(y), bool)
    if method != "fe":
        tau2, interior = _tau2(y, v, x, restricted, negative=method in ("ml", "reml"))
    u, _, inverse, leverage = _regress(y, v, x, tau2)
    w, e, weighted_inverse, _ = _regress(y, v, x, 0 * tau2 if fixed_weights else tau2)
    c = (critical * np.sqrt(v) - (y - e)) * np.sqrt(u)
    power = ndtr(-c)
    slope = np.exp(-(c**2) / 2 - LOG_ROOT_TWO_PI) * np.sqrt(u)
    a = slope @ x
    b = (c * slope * np.sqrt(u)).sum(axis=1) / 2
    information = (u**2).sum(axis=1) / 2
    through_mean = w * e * (np.einsum("spq,sq->sp", weighted_inverse, a) @ x.T)
    through_tau2 = u * (u * (e**2 + restricted * leverage) - 1) / 2 * (b / information)[:, None]
    variance = (power * ndtr(c)).sum(axis=1) - np.einsum("sp,spq,sq->s", a, inverse, a) - b**2 / information
    scores = power - observed + through_mean + through_tau2
    return NullFit(
        tau2, interior | fixed_weights, power.sum(axis=1), observed.sum(axis=1).astype(float), variance, scores.ravel()
    )
