"""p-uniform by the least Kolmogorov-Smirnov or Anderson-Darling distance from the uniform distribution."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr

from ..numerics.arrays import Floats
from ..results import Row
from .cutoffs import Sample, search_range
from .moment_equations import IRWIN_HALL, mean_at


def kolmogorov_smirnov(log_q: Floats) -> float:
    """The largest gap between the distribution function of q and the uniform one."""
    q = np.exp(np.sort(log_q))
    steps = np.linspace(0, 1, len(log_q) + 1)
    return float(max((steps[1:] - q).max(), (q - steps[:-1]).max()))


def anderson_darling(log_q: Floats) -> float:
    ordered = np.sort(log_q)
    count = len(log_q)
    log_rest = np.log(np.maximum(-np.expm1(ordered), 1e-300))
    return float(-count - (2 * np.arange(count) + 1) @ (ordered + log_rest[::-1]) / count)


def anderson_darling_tail(x: float) -> float:
    """The limiting upper tail, by the approximation of Marsaglia and Marsaglia (2004)."""
    if x < 2:
        series = np.polyval([0.00168691, -0.011672, 0.0347962, -0.0649821, 0.247105, 2.00012], x)
        return float(1 - math.exp(-1.2337141 / x) / math.sqrt(x) * series)
    return -math.expm1(-math.exp(np.polyval([-0.0003146, 0.008056, -0.082433, 0.43424, -2.30695, 1.0776], x)))


def by_distance(sample: Sample, method: str, pooled: float, level: float) -> tuple[Row, Row]:
    """The mean, and the test of the fixed-effect mean `pooled`."""
    from scipy import optimize, stats  # slow to import, and only these two methods need them

    y, v, cutoff, _ = sample
    search = search_range(sample)
    se = np.sqrt(v)
    measure = kolmogorov_smirnov if method == "KS" else anderson_darling
    tail: Callable[[float], float] = stats.kstwo(len(y)).sf if method == "KS" else anderson_darling_tail
    critical = optimize.brentq(lambda x: tail(x) - (1 - level), 1e-6, 50)

    def distance(mu: float) -> float:
        log_q = log_ndtr((mu - y) / se) - log_ndtr((mu - cutoff) / se)  # van Aert and van Assen's Equation 2
        return measure(np.minimum(log_q, 0.0))

    # A grid that is fine near the Irwin-Hall estimate and reaches the edge of the search.
    anchor = np.clip(
        mean_at(sample, IRWIN_HALL, 0.0, len(y) / 2, search.centre, search.reach), y.min() - search.reach, y.max()
    )
    scale = math.sqrt(search.unit / len(y))
    grid = anchor + scale * np.sinh(np.linspace(-1, 1, 401) * math.asinh(search.reach / scale))
    distances = np.array([distance(mu) for mu in grid])
    best = int(distances.argmin())
    mu = -math.inf
    if 0 < best < len(grid) - 1:
        bounds = (grid[best - 1 : best + 2 : 2] - grid[best]) / scale
        shift = optimize.minimize_scalar(
            lambda x: distance(grid[best] + scale * x), bounds=bounds, options={"xatol": 1e-9}
        )
        mu = grid[best] = grid[best] + scale * shift.x
        distances[best] = shift.fun

    def limit(inside: int, outside: int) -> float:
        if not 0 <= outside < len(grid):
            return (outside - inside) * math.inf
        return optimize.brentq(lambda x: distance(x) - critical, grid[inside], grid[outside], xtol=1e-10 * scale)

    kept = np.flatnonzero(distances < critical).tolist()
    low, high = (limit(kept[0], kept[0] - 1), limit(kept[-1], kept[-1] + 1)) if kept else (math.nan, math.nan)
    null = distance(0.0)
    bias = distance(pooled)
    return Row(mu, math.nan, low, high, null, math.nan, tail(null)), Row(statistic=bias, p_value=tail(bias))
