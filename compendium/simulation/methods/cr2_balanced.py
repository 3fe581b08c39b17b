"""GLS with CR2 in closed form, for studies whose effects share one sampling variance (Pustejovsky and Tipton, 2018).

The simulations need it: it is 800 times as fast as `cr2.py`, which would take nearly all of their time.

Such a study's covariance has one eigenvalue along 1 and another across it, and the regression sees only
two directions: 1, and the predictor's deviations from their mean. Everything is then 2 x 2.
`cr2.py` has the formulas, and the version for any variances. Its M is `bread` here, and its S `covariance`.

In direction d (1 along, 2 across), x_d is the design's row, r_d the root of the working covariance's eigenvalue,
h_d the weight times that eigenvalue, e_d the residual, and g_d the intercept's CR2-adjusted weight on it. Then

    variance = sum over studies of (g_1 e_1 + g_2 e_2)^2,    df = trace(P)^2 / trace(P P),

where P is the covariance of those sums between studies. It is diagonal, plus (a, b) `coupling` (a, b)', with
a = sum(g_d x_d) and b = sum(g_d h_d x_d).
"""

import math

import numpy as np

from ...estimators.numerics.arrays import Floats, Integers
from ...estimators.numerics.jit import inlined, kernel

# Columns of a study's row in each direction: the design's two, the effect, r, and the weight.
_ONE, _X, _Y, _ROOT, _WEIGHT = range(5)

Vector = tuple[float, float]
Symmetric = tuple[float, float, float]  # entries 00, 01, 11


@inlined
def _apply(m: Symmetric, x: Vector) -> Vector:
    return m[0] * x[0] + m[1] * x[1], m[1] * x[0] + m[2] * x[1]


@inlined
def _form(x: Vector, m: Symmetric, y: Vector) -> float:
    z = _apply(m, y)
    return x[0] * z[0] + x[1] * z[1]


@inlined
def _add_outer(m: Symmetric, weight: float, x: Vector) -> Symmetric:
    return m[0] + weight * x[0] * x[0], m[1] + weight * x[0] * x[1], m[2] + weight * x[1] * x[1]


@inlined
def _inverse_root(m: Symmetric) -> Symmetric:
    root = math.sqrt(m[0] * m[2] - m[1] * m[1])
    scale = 1.0 / (root * math.sqrt(m[0] + m[2] + 2.0 * root))
    return (m[2] + root) * scale, -m[1] * scale, (m[0] + root) * scale


@kernel
def _intercept(
    y: Floats, x: Floats, v: Floats, starts: Integers, rho: float, tau2: float, omega2: float, iscw: bool
) -> tuple[float, float, float]:
    studies = len(starts) - 1
    reduced = np.empty((studies, 2, 5))
    moments = np.empty((2, 4, 4))
    information = spread = (0.0, 0.0, 0.0)
    moment = (0.0, 0.0)
    for j in range(studies):
        first = starts[j]
        n = starts[j + 1] - starts[j]
        y_sum = x_sum = x_x = x_y = 0.0
        for i in range(first, first + n):
            shifted = x[i] - x[first] if len(x) else 0.0
            y_sum = y_sum + y[i]
            x_sum = x_sum + shifted
            x_x = x_x + shifted**2
            x_y = x_y + shifted * y[i]
        root_n = math.sqrt(n)
        length = math.sqrt(max(x_x - x_sum * x_sum / n, 0.0))
        along = reduced[j, 0]
        across = reduced[j, 1]
        along[_ONE] = root_n
        along[_X] = (x[first] * n + x_sum) / root_n if len(x) else 0.0
        along[_Y] = y_sum / root_n
        across[_ONE] = 0.0
        across[_X] = length
        across[_Y] = (x_y - x_sum * y_sum / n) / length if length else 0.0
        for side in range(2):
            row = reduced[j, side]
            shared = n if side == 0 else 0
            sampling = v[first] * (1.0 - rho + rho * shared)
            marginal = sampling + omega2 + tau2 * shared
            row[_ROOT], row[_WEIGHT] = math.sqrt(marginal), 1.0 / (sampling if iscw else marginal)
            information = _add_outer(information, row[_WEIGHT], (row[_ONE], row[_X]))
            spread = _add_outer(spread, row[_WEIGHT] * row[_WEIGHT] * marginal, (row[_ONE], row[_X]))
            moment = (moment[0] + row[_WEIGHT] * row[_ONE] * row[_Y], moment[1] + row[_WEIGHT] * row[_X] * row[_Y])
    bread = (1.0 / information[0], 0.0, 0.0)
    if len(x):
        determinant = information[0] * information[2] - information[1] ** 2
        bread = (information[2] / determinant, -information[1] / determinant, information[0] / determinant)
    beta = _apply(bread, moment)
    top = (bread[0], bread[1])
    bottom = (bread[1], bread[2])
    covariance = (_form(top, spread, top), _form(top, spread, bottom), _form(bottom, spread, bottom))

    outer = moments[0]
    coupling = moments[1]
    for p in range(4):
        for q in range(4):
            outer[p, q] = 0.0
            coupling[p, q] = 0.0 if min(p, q) > 1 else (covariance if max(p, q) < 2 else bread)[p % 2 + q % 2]
            coupling[p, q] *= -1.0 if max(p, q) > 1 else 1.0
    variance = trace = squares = 0.0
    for j in range(studies):
        one = reduced[j, 0]
        two = reduced[j, 1]
        x1 = (one[_ONE], one[_X])
        x2 = (two[_ONE], two[_X])
        r1 = one[_ROOT]
        r2 = two[_ROOT]
        h1 = one[_WEIGHT] * r1 * r1
        h2 = two[_WEIGHT] * r2 * r2
        residual_covariance = (
            r1 * r1 * (r1 * r1 - 2.0 * h1 * _form(x1, bread, x1) + _form(x1, covariance, x1)),
            r1 * r2 * (_form(x1, covariance, x2) - (h1 + h2) * _form(x1, bread, x2)),
            r2 * r2 * (r2 * r2 - 2.0 * h2 * _form(x2, bread, x2) + _form(x2, covariance, x2)),
        )
        plain = (r1 * one[_WEIGHT] * _apply(bread, x1)[0], r2 * two[_WEIGHT] * _apply(bread, x2)[0])
        adjusted = _apply(_inverse_root(residual_covariance), plain)
        g1 = r1 * adjusted[0]
        g2 = r2 * adjusted[1]
        e1 = one[_Y] - beta[0] * x1[0] - beta[1] * x1[1]
        e2 = two[_Y] - beta[1] * x2[1]
        variance += (g1 * e1 + g2 * e2) ** 2
        a = (g1 * x1[0], g1 * x1[1] + g2 * x2[1])
        b = (g1 * h1 * x1[0], g1 * h1 * x1[1] + g2 * h2 * x2[1])
        through_fit = _form(a, covariance, a) - 2.0 * _form(a, bread, b)
        own = (g1 * r1) ** 2 + (g2 * r2) ** 2 + through_fit
        trace = trace + own
        squares = squares + own * own - through_fit * through_fit
        joined = (a[0], a[1], b[0], b[1])
        for p in range(4):
            for q in range(4):
                outer[p, q] += joined[p] * joined[q]
    for p in range(4):
        for q in range(4):
            forward = backward = 0.0
            for r in range(4):
                forward = forward + coupling[p, r] * outer[r, q]
                backward = backward + coupling[q, r] * outer[r, p]
            squares += forward * backward
    return beta[0], math.sqrt(variance), trace * trace / squares


@kernel
def balanced_intercepts(
    y: Floats, x: Floats, v: Floats, starts: Integers, rho: float, components: Floats, iscw: bool
) -> Floats:
    """The intercept, its CR2 standard error and Satterthwaite df, from regressing y on x (none if empty).

    A row of `starts` is a sample, and the same row of `components` is its tau2 and omega2. The working
    covariance is that of the CHE model. With `iscw` the weights leave out tau2 and omega2.
    """
    out = np.empty((len(starts), 3))
    for s in range(len(starts)):
        out[s, 0], out[s, 1], out[s, 2] = _intercept(y, x, v, starts[s], rho, components[s, 0], components[s, 1], iscw)
    return out
