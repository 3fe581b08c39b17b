"""The primary studies of Carter, Schönbrodt, Gervais and Hilgard (2019), before any is censored.

An honest study compares two groups of n. A hacker has two arms crossed with a moderator that has no effect, and two
outcomes that correlate at 0.2. They report the first positive result with two-sided p < .05, and otherwise add three
people to each cell and look again. With N = n1 + n2 and the pooled t test, d = t sqrt(1 / n1 + 1 / n2), and

    v = 2 / n + d^2 / (4 n)  if honest,    v = 1 / n1 + 1 / n2 + d^2 N / (2 (N - 2)^2)  if hacked.

`scores[outcome, arm, level]` holds a cell's people. `moments[trimmed, outcome, arm, level]` holds their count, sum and
sum of squares; trimming leaves out values 2 SDs or more from their arm's mean.
"""

import math
from typing import NamedTuple

import numpy as np

from ..estimators.numerics.arrays import Floats
from ..estimators.numerics.jit import helper, kernel, summing

HONEST, MODERATE, AGGRESSIVE = range(3)
SMALLEST_GROUP = 5
LARGEST_GROUP = 1905
_GAMMA_SHAPE = 1.15326986  # of 1 / n
_GAMMA_SCALE = 0.04622745
_OUTCOME_CORRELATION = 0.2
_ADDED = 3
_LOOKS = (1, 4, 6)
_BOTH_LEVELS = 2


class Reported(NamedTuple):
    d: Floats
    v: Floats
    t: Floats
    df: Floats


@summing
def _moments(values: Floats, count: int, centre: float, reach: float) -> tuple[float, float, float]:
    kept = total = squares = 0.0
    for i in range(count):
        keeps = abs(values[i] - centre) < reach
        value = values[i] if keeps else 0.0
        kept += 1.0 if keeps else 0.0
        total += value
        squares += value * value
    return kept, total, squares


@helper
def _arm(cells: Floats, level: int) -> tuple[float, float, float]:
    """The count, the mean and the sum of squared deviations, in one level of the moderator or in both."""
    count = total = squares = 0.0
    for each in range(2):
        if level in (each, _BOTH_LEVELS):
            count += cells[each, 0]
            total += cells[each, 1]
            squares += cells[each, 2]
    return count, total / count, squares - total * total / count


@helper
def _fill_moments(scores: Floats, people: int, outcome: int, trimmed: int, moments: Floats) -> None:
    for arm in range(2):
        centre, reach = 0.0, math.inf
        if trimmed:
            count, centre, deviations = _arm(moments[0, outcome, arm], _BOTH_LEVELS)
            reach = 2.0 * math.sqrt(deviations / (count - 1.0))
        for level in range(2):
            cell = moments[trimmed, outcome, arm, level]
            cell[0], cell[1], cell[2] = _moments(scores[outcome, arm, level], people, centre, reach)


@helper
def _t_test(arms: Floats, level: int) -> tuple[float, float, float]:
    n1, mean1, deviations1 = _arm(arms[0], level)
    n2, mean2, deviations2 = _arm(arms[1], level)
    pooled = (deviations1 + deviations2) / (n1 + n2 - 2.0)
    return (mean1 - mean2) / math.sqrt(pooled * (1.0 / n1 + 1.0 / n2)), n1, n2


@helper
def _interacts(arms: Floats, critical: Floats) -> bool:
    people = contrast = inverse = deviations = 0.0
    for arm in range(2):
        for level in range(2):
            count, mean, own = _arm(arms[arm], level)
            people += count
            contrast += mean if arm == level else -mean
            inverse += 1.0 / count
            deviations += own
    return abs(contrast) > critical[int(people) - 4] * math.sqrt(inverse * deviations / (people - 4.0))


@helper
def _look(
    scores: Floats, people: int, kind: int, critical: Floats, moments: Floats
) -> tuple[bool, float, float, float]:
    """Whether any of the hacker's analyses succeeds, with its t and group sizes, or else the plain first one's."""
    versions = 2 if kind == AGGRESSIVE else 1
    for level in (_BOTH_LEVELS, 0, 1):
        for outcome in range(2):
            for trimmed in range(versions):
                if level == _BOTH_LEVELS:
                    _fill_moments(scores, people, outcome, trimmed, moments)
                # The first level is tried if outcome 1 interacts with the moderator, and the second if outcome 2 does.
                elif kind != AGGRESSIVE or not _interacts(moments[trimmed, level], critical):
                    continue
                t, n1, n2 = _t_test(moments[trimmed, outcome], level)
                if t > critical[int(n1 + n2) - 2]:
                    return True, t, n1, n2
    t, n1, n2 = _t_test(moments[0, 0], _BOTH_LEVELS)
    return False, t, n1, n2


@kernel
def fill_reported(
    rng: np.random.Generator, mu: float, tau: float, shares: Floats, critical: Floats, out: Reported
) -> None:
    """`shares` are those of the three kinds of researcher, and `critical` is the t for each df."""
    scores = np.empty((2, 2, 2, LARGEST_GROUP))
    moments = np.empty((2, 2, 2, 2, 3))
    own = math.sqrt(1.0 - _OUTCOME_CORRELATION**2)
    for study in range(len(out.d)):
        n = 0.0
        while not SMALLEST_GROUP <= n <= LARGEST_GROUP:
            n = 1.0 / (_GAMMA_SCALE * rng.standard_gamma(_GAMMA_SHAPE))
        n1 = n2 = n = np.rint(n)
        effect = mu + tau * rng.standard_normal()
        draw = rng.random()
        kind = HONEST if draw < shares[HONEST] else MODERATE if draw < shares[HONEST] + shares[MODERATE] else AGGRESSIVE
        if kind == HONEST:
            t = (effect * math.sqrt(n / 2.0) + rng.standard_normal()) / math.sqrt(
                rng.standard_gamma(n - 1.0) / (n - 1.0)
            )
        people = 0
        for look in range(_LOOKS[kind] if kind != HONEST else 0):
            wanted = int(np.rint(n / 2.0)) + _ADDED * look
            for arm in range(2):
                for level in range(2):
                    for i in range(people, wanted):
                        first = rng.standard_normal()
                        second = _OUTCOME_CORRELATION * first + own * rng.standard_normal()
                        scores[0, arm, level, i] = first + effect * (arm == 0)
                        scores[1, arm, level, i] = second + effect * (arm == 0)
            people = wanted
            succeeds, t, n1, n2 = _look(scores, people, kind, critical, moments)
            if succeeds:
                break
        total = n1 + n2
        d = t * math.sqrt(1.0 / n1 + 1.0 / n2)
        per_square = 1.0 / (2.0 * total) if kind == HONEST else total / (2.0 * (total - 2.0) ** 2)
        out.d[study] = d
        out.v[study] = 1.0 / n1 + 1.0 / n2 + d * d * per_square
        out.t[study] = t
        out.df[study] = total - 2.0
