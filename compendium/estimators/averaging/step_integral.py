"""Integrate a weight function's steps out, at a given mu and tau.

With d steps, the weights are 1 >= w_1 >= ... >= w_d, distributed as sorted uniform draws. Their ratios r_h = w_h /
w_(h-1) are then independent, with densities (d - h + 1) r^(d - h). If C_h is an effect's chance of lying below step h,
then

    A = w_d + sum((w_(h-1) - w_h) C_h),    likelihood / (the normal one) = prod(r_h^N_h) / prod(A),

where N_h counts the effects past step h. In t_h = Phi^-1(r_h) the integrand is nearly normal, so it is integrated by a
Gauss-Hermite rule at its mode. There are always three ratios; those past d are 1. Index j is a group of `error_groups`.

The likelihood and A are Equations 5 and 7 of Pustejovsky, Citkowicz and Joshi (2025). The prior is that of Bartoš et
al. (2023).
"""

import math

import numpy as np

from ..numerics.arrays import Floats, Integers
from ..numerics.elementary import exp, log
from ..numerics.jit import helper, inlined, summing
from ..numerics.normal import log_density, mills_ratio, upper_tail

MOST_STEPS = 3
_NODES_BY_STEPS = (8, 6, 4)  # in each dimension
_STRETCH = 1.1  # the integrand has one tail that is longer than its curvature says
_LANES = 8
_SETTLED = 0.05  # a Newton decrement; the step that passes is still taken
_LOWEST_T = -19.0  # the product of three such ratios does not underflow
_HIGHEST_T = 7.0
Triple = tuple[float, float, float]


def hermite_rules() -> tuple[Floats, Integers]:
    """For each number of steps: three rows of nodes and a row of log weights. Then how many nodes each rule has."""
    counts = np.array([_LANES * math.ceil(nodes**steps / _LANES) for steps, nodes in enumerate(_NODES_BY_STEPS, 1)])
    rules = np.zeros((MOST_STEPS, MOST_STEPS + 1, counts.max()))
    rules[:, MOST_STEPS] = -1e4  # spare nodes, which fill out a vector, have no weight
    for steps, nodes in enumerate(_NODES_BY_STEPS, 1):
        x, weights = np.polynomial.hermite_e.hermegauss(nodes)
        grid = np.indices((nodes,) * steps).reshape(steps, -1)
        rules[steps - 1, :steps, : grid.shape[1]] = _STRETCH * x[grid]
        log_weights = np.log(_STRETCH * weights / weights.sum()) + x**2 / 2
        rules[steps - 1, MOST_STEPS, : grid.shape[1]] = log_weights[grid].sum(axis=0)
    return rules, counts


@inlined
def _ratio(t: float, active: bool) -> tuple[float, float]:
    """r, and the derivative of log r in t."""
    density = exp(log_density(t))
    tail = density * mills_ratio(abs(t))
    r = tail if t < 0.0 else 1.0 - tail
    return (r, density / r) if active else (1.0, 0.0)


@inlined
def _own_curvature(t: float, slope: float, pull: float) -> float:
    """From the prior and the change of variable. Its value at the mode, where slope * pull = t, keeps it positive."""
    return 1.0 + max(t, slope * pull) * (slope + t) if slope > 0.0 else 1.0


@summing
def _newton(
    steps: int, powers: Floats, weights: Floats, below: Floats, t: Triple
) -> tuple[Triple, float, Triple, Triple]:
    """The step and the decrement, then the diagonal and the lower entries of the curvature's Cholesky factor."""
    r1, s1 = _ratio(t[0], True)
    r2, s2 = _ratio(t[1], steps > 1)
    r3, s3 = _ratio(t[2], steps > 2)
    w2 = r1 * r2
    w3 = w2 * r3
    e1 = e2 = e3 = c11 = c21 = c22 = c31 = c32 = c33 = 0.0
    for j in range(len(weights)):
        # p_h is the share of A that lies past step h. Its sums give the counts' expectations and covariances.
        p3 = w3 * (1.0 - below[2, j])
        p2 = p3 + w2 * (below[2, j] - below[1, j])
        p1 = p2 + r1 * (below[1, j] - below[0, j])
        inverse = 1.0 / (p1 + below[0, j])
        p1, p2, p3 = p1 * inverse, p2 * inverse, p3 * inverse
        e1, e2, e3 = e1 + weights[j] * p1, e2 + weights[j] * p2, e3 + weights[j] * p3
        rest = weights[j] * (1.0 - p1)
        c11, c21, c31 = c11 + rest * p1, c21 + rest * p2, c31 + rest * p3
        rest = weights[j] * (1.0 - p2)
        c22, c32 = c22 + rest * p2, c32 + rest * p3
        c33 += weights[j] * (1.0 - p3) * p3
    pull1, pull2, pull3 = powers[0] - e1, powers[1] - e2, powers[2] - e3
    l11 = math.sqrt(max(s1 * s1 * c11 + _own_curvature(t[0], s1, pull1), 1e-4))
    l21 = s1 * s2 * c21 / l11
    l31 = s1 * s3 * c31 / l11
    l22 = math.sqrt(max(s2 * s2 * c22 + _own_curvature(t[1], s2, pull2) - l21 * l21, 1e-4))
    l32 = (s2 * s3 * c32 - l31 * l21) / l22
    l33 = math.sqrt(max(s3 * s3 * c33 + _own_curvature(t[2], s3, pull3) - l31 * l31 - l32 * l32, 1e-4))
    f1 = (s1 * pull1 - t[0]) / l11
    f2 = (s2 * pull2 - t[1] - l21 * f1) / l22
    f3 = (s3 * pull3 - t[2] - l31 * f1 - l32 * f2) / l33
    x3 = f3 / l33
    x2 = (f2 - l32 * x3) / l22
    x1 = (f1 - l21 * x2 - l31 * x3) / l11
    return (x1, x2, x3), f1 * f1 + f2 * f2 + f3 * f3, (l11, l22, l33), (l21, l31, l32)


@summing
def log_sum_exp(values: Floats, count: int) -> float:
    top = values[0]
    for n in range(count):
        top = values[n] if values[n] > top else top
    total = 0.0
    for n in range(count):
        total += exp(values[n] - top)
    return top + math.log(total)


@helper
def step_integral(
    steps: int, powers: Floats, weights: Floats, below: Floats, mode: Floats, rule: Floats, count: int, scratch: Floats
) -> float:
    """The log of the integral. `powers` is N_h + d - h, `below` is C, and `mode` is a start that is updated."""
    reach = 1.5
    heading = 0.0
    for _ in range(60):
        move, decrement, diagonal, lower = _newton(steps, powers, weights, below, (mode[0], mode[1], mode[2]))
        leading = move[0] if abs(move[0]) > abs(move[1]) else move[1]
        leading = leading if abs(leading) > abs(move[2]) else move[2]
        reach *= 0.6 if leading * heading < 0.0 else 1.0
        heading = leading
        for h in range(MOST_STEPS):
            mode[h] = min(max(mode[h] + move[h] * reach / max(abs(leading), reach), _LOWEST_T), _HIGHEST_T)
        if decrement < _SETTLED:
            break
    l11, l22, l33 = diagonal
    l21, l31, l32 = lower
    values = scratch[MOST_STEPS]
    for n in range(count):
        x3 = rule[2, n] / l33
        scratch[1, n] = (rule[1, n] - l32 * x3) / l22
        scratch[2, n] = x3
    for n in range(count):
        scratch[0, n] = (rule[0, n] - l21 * scratch[1, n] - l31 * scratch[2, n]) / l11
        values[n] = rule[MOST_STEPS, n]
    for h in range(MOST_STEPS):
        ratios = scratch[h]
        centre = mode[h]
        power = powers[h]
        if h >= steps:
            for n in range(count):
                ratios[n] = 1.0
            continue
        for n in range(count):
            t = centre + ratios[n]
            r = max(upper_tail(-t), 1e-90)
            ratios[n] = r
            values[n] += power * log(r) - 0.5 * t * t
    first, second, third = scratch[0], scratch[1], scratch[2]
    for j in range(len(weights)):
        weight = weights[j]
        p0, p1, p2, p3 = below[0, j], below[1, j] - below[0, j], below[2, j] - below[1, j], 1.0 - below[2, j]
        for n in range(count):
            values[n] -= weight * log(p0 + first[n] * (p1 + second[n] * (p2 + third[n] * p3)))
    orderings = 6.0 if steps == 3 else float(steps)
    return log_sum_exp(values, count) + math.log(orderings / (l11 * l22 * l33))
