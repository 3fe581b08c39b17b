"""Integrate the share of hacked studies out, at a given mu and tau.

A hacked study keeps its true effect theta and redraws its estimate until that passes z standard errors (Moss and De
Bin, 2023). With a share pi ~ U(0, 1) hacked, an effect's normal density is multiplied by 1 - pi if it is not
significant, and otherwise by 1 - pi + pi H, where H = E[1 / power(theta) | y].

Given y, theta / se - z is normal, with mean a = (1 - e) y / se + e mu / se - z and variance 1 - e, where
e = v / (v + tau^2). With x = a / sqrt(e), the function G = log H + log Phi(x) is smooth and bounded, so it is read from
a table in asinh(x) and log e. pi is integrated like one ratio of `step_integral.py`.
"""

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr, logsumexp

from ...numerics.elementary import exp, log
from ...numerics.jit import Floats, helper, summing
from ...numerics.normal import LOG_ROOT_TWO_PI, log_density, scaled_tail, upper_tail
from .step_integral import MOST_STEPS, log_sum_exp

_REACH = 9.0  # of asinh(x), to either side
_LOWEST_LOG_E = -12.0
_COLUMNS = 1200
_ROWS = 200
_NODES = 8  # of the rule for one step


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
    """For the significant effects at this tau2: x's intercept and slope in mu, and the place of log e in the table."""
    for i in range(len(y)):
        e = v[i] / (v[i] + tau2)
        per_se = 1.0 / math.sqrt(v[i])
        per_root = 1.0 / math.sqrt(max(e, math.exp(_LOWEST_LOG_E)))
        terms[0, i] = ((1.0 - e) * y[i] * per_se - critical) * per_root
        terms[1, i] = e * per_se * per_root
        terms[2, i] = min(max(1.0 - log(e) / _LOWEST_LOG_E, 0.0), 1.0 - 1e-12) * (_ROWS - 1)


@summing
def _fill_inverses(table: Floats, terms: Floats, mu: float) -> float:
    """Put each 1 / H in the last row of `terms`, and return the sum of log H."""
    inverses = terms[3]
    for i in range(len(inverses)):
        x = terms[0, i] + terms[1, i] * mu
        u = min(log(abs(x) + math.sqrt(x * x + 1.0)), _REACH * (1.0 - 1e-12))
        inverses[i] = ((u if x > 0.0 else -u) + _REACH) * ((_COLUMNS - 1) / (2.0 * _REACH))
    for i in range(len(inverses)):
        row = np.uint64(terms[2, i])
        column = np.uint64(inverses[i])
        down = terms[2, i] - row
        across = inverses[i] - column
        next_row, next_column = row + np.uint64(1), column + np.uint64(1)
        upper = table[row, column] + across * (table[row, next_column] - table[row, column])
        lower = table[next_row, column] + across * (table[next_row, next_column] - table[next_row, column])
        inverses[i] = upper + down * (lower - upper)
    total = 0.0
    for i in range(len(inverses)):
        tail, _, log_factor = scaled_tail(-(terms[0, i] + terms[1, i] * mu))
        log_h = max(inverses[i] - log(tail) - log_factor, 0.0)
        total += log_h
        inverses[i] = exp(-log_h)
    return total


@summing
def _slopes(inverses: Floats, share: float) -> tuple[float, float]:
    first = second = 0.0
    for i in range(len(inverses)):
        slope = (1.0 - inverses[i]) / (share + (1.0 - share) * inverses[i])
        first += slope
        second += slope * slope
    return first, second


@summing
def _sum_of_logs(inverses: Floats, share: float) -> float:
    """Of pi + (1 - pi) / H. Four factors share a logarithm."""
    quarter = len(inverses) // 4
    first, second, third, fourth = inverses, inverses[quarter:], inverses[2 * quarter :], inverses[3 * quarter :]
    rest = 1.0 - share
    total = 0.0
    for i in range(quarter):
        total += log(
            (share + rest * first[i])
            * (share + rest * second[i])
            * (share + rest * third[i])
            * (share + rest * fourth[i])
        )
    leftover = 1.0
    for i in range(quarter, len(fourth)):
        leftover *= share + rest * fourth[i]
    return total + log(leftover)


@helper
def hacking_integral(
    table: Floats, terms: Floats, mu: float, others: float, power: float, mode: Floats, rule: Floats, scratch: Floats
) -> float:
    """The log of the integral. `others` counts the non-significant effects; the likelihood is raised to `power`."""
    log_h = _fill_inverses(table, terms, mu)
    inverses = terms[3]
    t = mode[0]
    reach = 1.5
    heading = 0.0
    for _ in range(60):
        share, rest, density = upper_tail(-t), upper_tail(t), exp(log_density(t))
        first, second = _slopes(inverses, share)
        pull = power * density * (first - others / rest)
        curvature = power * density * density * (second + others / (rest * rest)) + 1.0 + max(t * t, t * pull)
        move = (pull - t) / curvature
        reach *= 0.6 if move * heading < 0.0 else 1.0
        heading = move
        t = min(max(t + min(max(move, -reach), reach), -7.0), 7.0)
        if move * move * curvature < 0.05:
            break
    mode[0] = t
    sd = 1.0 / math.sqrt(curvature)
    values = scratch[MOST_STEPS]
    for n in range(_NODES):
        node = min(max(t + sd * rule[0, n], -8.0), 8.0)
        log_likelihood = others * log(upper_tail(node)) + _sum_of_logs(inverses, upper_tail(-node))
        values[n] = rule[MOST_STEPS, n] - 0.5 * node * node + power * log_likelihood
    return power * log_h + log_sum_exp(values, _NODES) + math.log(sd)
