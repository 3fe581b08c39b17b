"""The variance components of a regression, y ~ N(X beta, Phi), by REML or ML (Harville, 1977).

Within a study, Phi = D + rho s s' + between 1 1', where D = diag(within + (1 - rho) v) and s holds the standard errors.
That is the CHE model. Independent effects have only D, and their tau2 is `within`. With W = Phi^-1, M = (X'WX)^-1
and the GLS residuals r,

    deviance = log|Phi| + r'Wr,                        plus log|X'WX| for REML
    its slope in a component = tr(WG) - r'WGWr,        less tr(M X'WGWX) for REML,

where G is the derivative of Phi in that component. Two Sherman-Morrison steps give W = D^-1 - a a' - b b' within a
study, so the cost is linear in the number of effects. An array's last axis runs over the effects. Those before it run
over samples and trial values, since NumPy is only quick with many at once.
"""

import math
from typing import NamedTuple

import numpy as np

from ..effects import Effects
from ..numerics.arrays import Flags, Floats, Integers

_SCAN_RATIO = 1.5
_ROUGH_SCAN_RATIO = 4.0
_CELLS_AT_ONCE = 30_000


class Regression(NamedTuple):
    """Samples that share a design. Each is a row of y and of v."""

    y: Floats
    v: Floats
    x: Floats
    restricted: bool
    starts: Integers | None = None  # of the studies, if the effects are not independent
    rho: float = 0.0


class WeightedFit(NamedTuple):
    beta: Floats
    covariance: Floats  # M
    q: float  # r'Wr
    trace: float  # of W - WXMX'W, which is how fast the expected q grows with any heterogeneity that W leaves out


def weighted_regression(y: Floats, v: Floats, x: Floats) -> WeightedFit:
    """Least squares with weights 1 / v. The QR decomposition keeps its digits beside a tiny variance."""
    se = np.sqrt(v)
    basis, triangle = np.linalg.qr(x / se[:, None])
    inverse = np.linalg.inv(triangle)
    beta = inverse @ basis.T @ (y / se)
    leverage = (basis**2).sum(axis=1)
    return WeightedFit(beta, inverse @ inverse.T, ((y - x @ beta) ** 2 / v).sum(), ((1 - leverage) / v).sum())


def regression_tau2_at_q(y: Floats, v: Floats, x: Floats, target: float) -> float:
    """The tau2 at which r'Wr equals `target`, or 0: Paule and Mandel's estimate, and the Q-profile limits."""
    from scipy.optimize import brentq  # slow to import

    if weighted_regression(y, v, x).q <= target:
        return 0.0
    ceiling = 2 * weighted_regression(y, np.ones(len(y)), x).q / target  # r'Wr is below half the target there
    return brentq(lambda tau2: target / weighted_regression(y, v + tau2, x).q - 1, 0, ceiling, xtol=1e-12 * ceiling)


def _by_study(values: Floats, starts: Integers) -> Floats:
    return np.add.reduceat(values, starts[:-1], axis=-1)


def _squares(values: Floats) -> Floats:
    return np.vecdot(values, values)


def _deviance(model: Regression, between: Floats, within: Floats) -> tuple[Floats, Floats, Floats]:
    """The deviance, and its slopes in `between` and in `within`."""
    y, v, x, restricted, starts, rho = model
    inverse_d = 1 / (within[..., None] + (1 - rho) * v)
    deviance = -np.log(inverse_d).sum(axis=-1)
    trace = inverse_d.sum(axis=-1)
    corrections: list[Floats] = []  # a and b

    def weighted(rows: Floats) -> Floats:
        """Each row times W, as far as it has been built."""
        product = rows * inverse_d[..., None, :]
        for a in corrections:
            assert starts is not None
            product -= a * _by_study(a * rows, starts).repeat(np.diff(starts), axis=-1)
        return product

    if starts is not None:
        for size, direction in ((rho, np.sqrt(v)[..., None, :]), (between[..., None, None], np.ones((1, len(x))))):
            pulled = weighted(direction)
            information = _by_study(pulled * direction, starts)
            growth = 1 + size * information  # of a study's determinant
            corrections.append(pulled * np.sqrt(size / growth).repeat(np.diff(starts), axis=-1))
            deviance += np.log(growth).sum(axis=(-2, -1))
            trace -= _squares(corrections[-1])[..., 0]

    weighted_x = weighted(x.T)
    bread = np.linalg.inv(weighted_x @ x)
    residuals = y[..., None, :] - (bread @ weighted_x @ y[..., None]).mT @ x.T
    weighted_r = weighted(residuals)
    deviance += np.vecdot(residuals, weighted_r)[..., 0] - restricted * np.linalg.slogdet(bread)[1]

    def explained(design: Floats, residual: Floats) -> Floats:
        """r'WGWr + tr(M X'WGWX), from WX and Wr summed over whatever G joins."""
        return _squares(residual)[..., 0] + (np.vecdot(bread @ design, design).sum(axis=-1) if restricted else 0)

    in_within = trace - explained(weighted_x, weighted_r)
    if starts is None:
        return deviance, in_within, in_within
    joined_trace = (information / growth).sum(axis=(-2, -1))
    return deviance, joined_trace - explained(_by_study(weighted_x, starts), _by_study(weighted_r, starts)), in_within


def _ceiling(model: Regression) -> float:
    """Well above any estimate: tau2 cannot exceed the unweighted residual variance plus the largest v."""
    y, x = model.y.T, model.x
    residuals = y - x @ np.linalg.lstsq(x, y)[0]
    return float(10 * (_squares(residuals.T).max() / max(len(x) - x.shape[1], 1) + model.v.max()))


def _along(model: Regression, share: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The deviance and its slope in the total variance, when this share of it lies within studies."""
    deviance, in_between, in_within = _deviance(model, (1 - share) * total, share * total)
    return deviance, (1 - share) * in_between + share * in_within


def _scan(model: Regression, share: Floats, floor: float, ratio: float) -> tuple[Floats, Floats, Floats]:
    """A geometric grid of total variances, with each sample's deviance and slope there."""
    smallest = (1 - model.rho) * model.v.min()
    ends = floor + smallest, _ceiling(model)
    grid = np.geomspace(*ends, 2 + int(math.log(ends[1] / ends[0], ratio))) - smallest
    grid[0] = floor
    at_once = max(_CELLS_AT_ONCE // (len(share) * model.x.size), 1)
    parts = [_along(model, share, grid[first : first + at_once, None]) for first in range(0, len(grid), at_once)]
    deviances, slopes = np.concatenate(parts, axis=1)
    return grid, deviances, slopes


def best_tau2(model: Regression, floor: float = 0.0) -> tuple[Floats, Flags]:
    """Each sample's tau2 at the best of all local minima, and whether it is an interior one.

    The deviance is unbounded near -min(v), so a negative `floor` is chosen only where there is no interior minimum.
    """
    share = np.full(len(model.y), float(model.starts is None))
    grid, deviances, slopes = _scan(model, share, floor, _SCAN_RATIO)
    dips = np.where((slopes[:-1] < 0) & (slopes[1:] >= 0), np.minimum(deviances[:-1], deviances[1:]), np.inf)
    found = np.isfinite(dips.min(axis=0))
    best, samples = dips.argmin(axis=0), np.arange(len(share))
    # The Illinois method: a secant step, with the slope halved at an end that stays.
    old, new = grid[best], grid[best + 1]
    old_slope, new_slope = slopes[best, samples], slopes[best + 1, samples]
    resolution = 1e-9 * (new - old)
    moving = found.copy()
    deviance = deviances[0]
    for _ in range(50):
        if not moving.any():
            break
        step = np.divide(new_slope * (old - new), new_slope - old_slope, where=moving, out=np.zeros(len(new)))
        deviance, slope = _along(model, share, new + step)
        crossed = (slope < 0) != (new_slope < 0)
        old, old_slope = np.where(crossed, new, old), np.where(crossed, new_slope, old_slope / 2)
        new, new_slope = new + step, slope
        moving &= abs(step) > resolution
    interior = found & ((floor < 0) | (deviance <= deviances[0]))
    return np.where(interior, new, floor), interior


def _best_pair(model: Regression) -> tuple[float, float]:
    """Descend from the best point on three lines: all the variance between studies, half of it, and none."""
    from scipy.optimize import minimize  # slow to import

    unit = float(np.median(model.v)) / 10
    share = np.array([0.0, 0.5, 1.0])
    grid, deviances, _ = _scan(model, share, 0.0, _ROUGH_SCAN_RATIO)
    point, line = np.unravel_index(deviances.argmin(), deviances.shape)
    start = np.log1p(grid[point] * np.array([1 - share[line], share[line]]) / unit)

    def on_log_scale(eta: Floats) -> tuple[float, Floats]:
        deviance, *slopes = _deviance(model, *unit * np.expm1(eta)[:, None])
        return deviance[0], np.concatenate(slopes) * unit * np.exp(eta)

    bounds = [(0, math.log1p(grid[-1] / unit))] * 2
    eta = minimize(on_log_scale, start, jac=True, bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-7}).x
    tau2, omega2 = unit * np.expm1(eta)
    return float(tau2), float(omega2)


def regression_components(effects: Effects, x: Floats, rho: float, restricted: bool = True) -> tuple[float, float]:
    """tau2 and omega2. The latter is 0 unless three studies or more have several effects."""
    # The floor keeps the sums from cancelling. Beside any heterogeneity it is invisible.
    v = np.maximum(effects.v, 1e-7 * np.median(effects.v))
    model = Regression(effects.y[None], v[None], x, restricted)
    if effects.clustered:
        model = model._replace(starts=effects.starts, rho=rho)
    if (np.diff(effects.starts) > 1).sum() >= 3:
        return _best_pair(model)
    return float(best_tau2(model)[0][0]), 0.0
