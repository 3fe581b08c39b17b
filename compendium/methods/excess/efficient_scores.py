"""The selection model's score for lambda at lambda = 1, on which tests of excess significance rest.

An effect's power is P = Q(c), with c and `precision` as in `numerics/normal.py`. The expected count is E = sum(P), and

    a = dE / dmu = sum(phi(c) precision),    b = dE / dtau2 = sum(c phi(c) precision^2) / 2,
    var(E - O) = sum(P (1 - P)) - a^2 / sum(u) - 2 b^2 / sum(u^2),    with u = precision^2.
"""

import math

from ...numerics.elementary import exp
from ...numerics.jit import Floats, kernel, over_samples, summing
from ...numerics.normal import log_density, upper_tail
from ..blocks import Block
from ..random_effects.heterogeneity import weighted_fit


@summing
def _fill_power(v: Floats, critical: float, mu: float, tau2: float, power: Floats) -> tuple[float, float, float, float]:
    expected = binomial = a = b = 0.0
    for i in range(len(v)):
        precision = 1.0 / math.sqrt(v[i] + tau2)
        c = (math.sqrt(v[i]) * critical - mu) * precision
        chance = upper_tail(c)
        slope = exp(log_density(c)) * precision
        power[i] = chance
        expected = expected + chance
        binomial = binomial + chance * upper_tail(-c)
        a = a + slope
        b = b + 0.5 * c * slope * precision
    return expected, binomial, a, b


@kernel
def efficient_scores(
    y: Floats,
    v: Floats,
    significant: Floats,
    critical: float,
    tau2: float,
    fixed_weights: bool,
    restricted: bool,
    scores: Floats,
) -> tuple[float, float]:
    """Fill in each effect's efficient score. Return the expected count and its parametric variance.

    With power P, u = 1 / (tau2 + vi), weights w, residual e, a = dE / dmu, b = dE / dtau2 and
    I = sum(u^2) / 2, the score is P - O + w e a / sum(w) + S_tau b / I.
    """
    _, total, squares, _, _ = weighted_fit(y, v, tau2)
    in_weights = 0.0 if fixed_weights else tau2
    mu, weight_total, _, _, _ = weighted_fit(y, v, in_weights)
    expected, binomial, a, b = _fill_power(v, critical, mu, tau2, scores)
    leverage = 1.0 / total if restricted else 0.0
    for i in range(len(y)):
        u = 1.0 / (v[i] + tau2)
        e = y[i] - mu
        through_mean = e / (v[i] + in_weights) * (a / weight_total)
        scores[i] += through_mean + u * ((e * e + leverage) * u - 1.0) * (b / squares) - significant[i]
    return expected, binomial - a * a / total - 2.0 * b * b / squares


@over_samples
def fill_efficient_scores(
    block: Block,
    significant: Floats,
    critical: float,
    tau2: Floats,
    fixed_weights: bool,
    restricted: bool,
    scores: Floats,
    expected: Floats,
    variance: Floats,
) -> None:
    for s in range(len(block.starts)):
        own = slice(block.starts[s, 0], block.starts[s, -1])
        expected[s], variance[s] = efficient_scores(
            block.y[own], block.v[own], significant[own], critical, tau2[s], fixed_weights, restricted, scores[own]
        )
