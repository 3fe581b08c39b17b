"""The selection model's score for lambda at lambda = 1, on which tests of excess significance rest."""

import math

from .elementary import exp
from .jit import Floats, kernel, summing
from .normal import log_density, upper_tail
from .random_effects import weighted_fit


@summing
def _fill_power(v: Floats, critical: float, mu: float, tau2: float, power: Floats) -> tuple[float, float, float, float]:
    expected = binomial = a = b = 0.0
    for i in range(len(v)):
        precision = 1.0 / math.sqrt(v[i] + tau2)
        c = (math.sqrt(v[i]) * critical - mu) * precision
        chance, slope = upper_tail(c), exp(log_density(c)) * precision
        power[i] = chance
        expected, binomial = expected + chance, binomial + chance * upper_tail(-c)
        a, b = a + slope, b + 0.5 * c * slope * precision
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
        u, e = 1.0 / (v[i] + tau2), y[i] - mu
        through_mean = e / (v[i] + in_weights) * (a / weight_total)
        scores[i] += through_mean + u * ((e * e + leverage) * u - 1.0) * (b / squares) - significant[i]
    return expected, binomial - a * a / total - 2.0 * b * b / squares
