"""Integrate the share of hacked studies out, at a given mu and tau.

A hacked study keeps its true effect theta and redraws its estimate until that passes z standard errors (Moss and De
Bin, 2023). With a share pi ~ U(0, 1) hacked, an effect's normal density is multiplied by 1 - pi if it is not
significant, and otherwise by 1 - pi + pi H, where H = E[1 / power(theta) | y].

Given y, theta / se - z is normal, with mean a = (1 - e) y / se + e mu / se - z and variance 1 - e, where
e = v / (v + tau^2). With x = a / sqrt(e), the function G = log H + log Phi(x) is smooth and bounded, so it is read from
a table in asinh(x) and log e. If true effects are a mixture of normals, H is the mean of its parts' values, weighted by
their shares of the effect's density. pi is integrated like one ratio of `step_integral.py`.
"""

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr, logsumexp

from ..numerics.arrays import Floats
from ..numerics.elementary import exp, log
from ..numerics.jit import helper, summing
from ..numerics.normal import LOG_ROOT_TWO_PI, log_density, scaled_tail, upper_tail
from .shapes import log_add
from .step_integral import MOST_STEPS, log_sum_exp

_REACH = 9.0  # of asinh(x), to either side
_LOWEST_LOG_E = -12.0
_COLUMNS = 1200
_ROWS = 200
_NODES = 8  # of the rule for one step
_INTERCEPT, _SLOPE, _ROW, _LOG_H = range(4)  # the rows of one part's `terms`


def _exact_g(u: Floats, log_e: Floats) -> Floats:
    """By the trapezoid rule in w, where theta / se - z = centre + sinh(w). That follows the long tail on the left."""
    e = np.exp(log_e)[:, None, None]
    x = np.sinh(u)[None, :, None]
    a = x * np.sqrt(e)
    sd = np.sqrt(1 - e)
    # Far below zero, 1 / Phi turns the normal into a wider one about a / e.
    is_far = x < -6
    centre = np.where(is_far, a / e, a)
    width = np.where(is_far, sd / np.sqrt(e), sd)
    end = np.arcsinh(np.where(is_far, 9, 9 + (9 * np.sqrt(e) - np.minimum(a, 0)) / e))
    w = np.linspace(-1, 0, 161) * (end + 3) + 3
    nodes = centre + width * np.sinh(w)
    terms = np.log(np.cosh(w) * width / sd) - 0.5 * ((nodes - a) / sd) ** 2 - log_ndtr(nodes)
    return logsumexp(terms, axis=-1) + (np.log((end + 3) / 160) - LOG_ROOT_TWO_PI + log_ndtr(x))[..., 0]


@cache
def hacking_table() -> Floats:
    """G on a fine grid, from Chebyshev polynomials through a coarse one. A row is a value of log e."""
    from numpy.polynomial.chebyshev import chebpts1, chebvander

    def refinement(coarse: int, fine: int) -> Floats:
        return chebvander(np.linspace(-1, 1, fine), coarse - 1) @ np.linalg.inv(
            chebvander(chebpts1(coarse), coarse - 1)
        )

    coarse = _exact_g(_REACH * chebpts1(96), _LOWEST_LOG_E * (1 - chebpts1(24)) / 2)
    return np.ascontiguousarray(refinement(24, _ROWS) @ coarse @ refinement(96, _COLUMNS).T)


@helper
def prepare_hacking(y: Floats, v: Floats, critical: float, tau2: float, terms: Floats) -> None:
    """For the significant effects, which come first: x's intercept and slope in mu, and log e's row in the table."""
    for i in range(terms.shape[1]):
        e = v[i] / (v[i] + tau2)
        per_se = 1.0 / math.sqrt(v[i])
        per_root = 1.0 / math.sqrt(max(e, math.exp(_LOWEST_LOG_E)))
        terms[_INTERCEPT, i] = ((1.0 - e) * y[i] * per_se - critical) * per_root
        terms[_SLOPE, i] = e * per_se * per_root
        terms[_ROW, i] = min(max(1.0 - log(e) / _LOWEST_LOG_E, 0.0), 1.0 - 1e-12) * (_ROWS - 1)


@summing
def fill_log_h(table: Floats, terms: Floats, mu: float) -> None:
    """For one normal part with the mean mu. The last row of `terms` holds the table's column, then G, then log H."""
    values = terms[_LOG_H]
    for i in range(len(values)):
        x = terms[_INTERCEPT, i] + terms[_SLOPE, i] * mu
        u = min(log(abs(x) + math.sqrt(x * x + 1.0)), _REACH * (1.0 - 1e-12))
        values[i] = ((u if x > 0.0 else -u) + _REACH) * ((_COLUMNS - 1) / (2.0 * _REACH))
    for i in range(len(values)):
        row = np.uint64(terms[_ROW, i])
        column = np.uint64(values[i])
        down = terms[_ROW, i] - row
        across = values[i] - column
        next_row, next_column = row + np.uint64(1), column + np.uint64(1)
        upper = table[row, column] + across * (table[row, next_column] - table[row, column])
        lower = table[next_row, column] + across * (table[next_row, next_column] - table[next_row, column])
        values[i] = upper + down * (lower - upper)
    for i in range(len(values)):
        tail, _, log_factor = scaled_tail(-(terms[_INTERCEPT, i] + terms[_SLOPE, i] * mu))
        values[i] = max(values[i] - log(tail) - log_factor, 0.0)


@summing
def _invert(terms: Floats, parts: int, log_shares: Floats, powers: Floats) -> float:
    """Put each 1 / H in place of the first part's log H, and return the sum of power * log H."""
    first, second = terms[0, _LOG_H], terms[1, _LOG_H]
    for i in range(len(first) if parts == 2 else 0):
        first[i] = log_add(log_shares[0, i] + first[i], log_shares[1, i] + second[i])
    total = 0.0
    for i in range(len(first)):
        total += powers[i] * first[i]
        first[i] = exp(-first[i])
    return total


@summing
def _slopes(inverses: Floats, powers: Floats, share: float) -> tuple[float, float]:
    first = second = 0.0
    for i in range(len(inverses)):
        slope = (1.0 - inverses[i]) / (share + (1.0 - share) * inverses[i])
        first += powers[i] * slope
        second += powers[i] * slope * slope
    return first, second


@summing
def _sum_of_logs(inverses: Floats, powers: Floats, share: float) -> float:
    """Of pi + (1 - pi) / H."""
    total = 0.0
    for i in range(len(inverses)):
        total += powers[i] * log(share + (1.0 - share) * inverses[i])
    return total


@helper
def hacking_integral(
    terms: Floats,
    parts: int,
    log_shares: Floats,
    powers: Floats,
    others: float,
    mode: Floats,
    rule: Floats,
    scratch: Floats,
) -> float:
    """The log of the integral, once each part has its log H. `others` is the non-significant effects' total power."""
    log_h = _invert(terms, parts, log_shares, powers)
    inverses = terms[0, _LOG_H]
    t = mode[0]
    reach = 1.5
    heading = 0.0
    for _ in range(60):
        share, rest, density = upper_tail(-t), upper_tail(t), exp(log_density(t))
        first, second = _slopes(inverses, powers, share)
        pull = density * (first - others / rest)
        curvature = density * density * (second + others / (rest * rest)) + 1.0 + max(t * t, t * pull)
        move = (pull - t) / curvature
        reach *= 0.6 if move * heading < 0.0 else 1.0
        heading = move
        t = min(max(t + min(max(move, -reach), reach), -7.0), 7.0)
        if move * move * curvature < 0.05:
            break
    mode[0] = t
    sd = 1.0 / math.sqrt(curvature)
    shares, values = scratch[0], scratch[MOST_STEPS]
    for n in range(_NODES):
        node = min(max(t + sd * rule[0, n], -8.0), 8.0)
        shares[n] = upper_tail(-node)
        values[n] = rule[MOST_STEPS, n] - 0.5 * node * node + others * log(upper_tail(node))
    for n in range(_NODES):
        values[n] += _sum_of_logs(inverses, powers, shares[n])
    return log_h + log_sum_exp(values, _NODES) + math.log(sd)
