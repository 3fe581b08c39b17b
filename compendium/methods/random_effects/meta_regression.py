"""REML for a regression under the CHE covariance. Independent effects are studies of one effect each.

The restricted deviance is  log|Phi| + log|X' Phi^-1 X| + r' Phi^-1 r,  for the GLS residuals r. A study's Phi is a
diagonal matrix D plus two outer products, so two Sherman-Morrison steps give these from sums over the study.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...numerics.jit import Floats
from ..inputs import Effects

_GRID = 9


def _deviance(effects: Effects, columns: Floats, rho: float, tau2: float, omega2: float) -> float:
    """`columns` holds the standard errors, ones, the design and the effects."""
    diagonal = omega2 + (1 - rho) * effects.v
    weighted = columns / diagonal[:, None]
    with_se = np.add.reduceat(weighted * columns[:, :1], effects.starts[:-1])
    with_one = np.add.reduceat(weighted, effects.starts[:-1])
    sampling = 1 + rho * with_se[:, :1]
    with_one -= rho * with_one[:, :1] * with_se / sampling
    random = 1 + tau2 * with_one[:, 1:2]
    products = columns.T @ weighted - rho * with_se.T @ (with_se / sampling) - tau2 * with_one.T @ (with_one / random)
    try:
        *design, residual = np.linalg.cholesky(products[2:, 2:]).diagonal()
    except np.linalg.LinAlgError:  # an exact fit, or rounding at a tiny variance
        return math.inf
    return float(np.log(diagonal).sum() + np.log(sampling * random).sum() + 2 * np.log(design).sum() + residual**2)


def regression_components(effects: Effects, x: Floats, rho: float) -> tuple[float, float]:
    """tau2 and omega2. The latter is 0 unless three studies or more have several effects."""
    from scipy.optimize import minimize  # slow to import

    unit = float(np.median(effects.v)) / 10
    # The floor keeps the sums from cancelling. Beside any heterogeneity it is invisible.
    effects = replace(effects, v=np.maximum(effects.v, 1e-6 * unit))
    columns = np.column_stack([np.sqrt(effects.v), np.ones(len(x)), x, effects.y - effects.y.mean()])
    ceiling = math.log1p(10 * (effects.y.var() + effects.v.max()) / unit)
    has_omega = (np.diff(effects.starts) > 1).sum() >= 3

    def components(eta: Floats) -> tuple[float, float]:
        variances = unit * np.expm1(eta)
        return variances[0], variances[1] if has_omega else 0.0

    def deviance(eta: Floats) -> float:
        return min(_deviance(effects, columns, rho, *components(eta)), 1e100)

    grid = np.array(list(itertools.product(np.linspace(0, ceiling, _GRID), repeat=1 + has_omega)))
    start = min(grid, key=deviance)
    options = {"eps": 1e-6, "ftol": 1e-13, "gtol": 1e-7}
    return components(
        minimize(deviance, start, method="L-BFGS-B", bounds=[(0, ceiling)] * len(start), options=options).x
    )
