"""Normal tails, and the derivatives of a reweighted normal density.

phi is the standard normal density and Q = 1 - Phi its upper tail. Q(x) = phi(x) M(x), where Mills' ratio M is a
polynomial in (x - PIVOT) / (x + PIVOT), over x + PIVOT.

A value y is N(mu, v + tau2), multiplied by a weight and divided by the normaliser A:

    log f = log(weight) + log(precision / A) - z^2 / 2
    precision = 1 / sqrt(v + tau2),   u = precision^2
    z = (y - mu) precision,           c = (cut-off - mu) precision
"""

import math

import numpy as np
from scipy.special import erfcx

from .elementary import exp, log, polynomial
from .jit import inlined, summing

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
PIVOT = 5.0

# A value, its derivatives in mu and tau2, and its second derivatives (mu mu, mu tau2, tau2 tau2).
Terms = tuple[float, float, float, float, float, float]


def _mills_coefficients() -> tuple[float, ...]:
    # (x + K) Q(x) / phi(x) is smooth in t = (x - K) / (x + K), which maps [0, inf) onto [-1, 1).
    t = np.polynomial.chebyshev.chebpts1(200)
    x = PIVOT * (1 + t) / (1 - t)
    scaled = (x + PIVOT) * math.sqrt(math.pi / 2) * erfcx(x / math.sqrt(2))
    series = np.polynomial.chebyshev.chebfit(t, scaled, 21)
    return tuple(np.polynomial.chebyshev.cheb2poly(series).tolist())


_MILLS = _mills_coefficients()


@inlined
def mills_ratio(x: float) -> float:
    """Q(x) / phi(x) for finite x >= 0."""
    inverse = 1.0 / (x + PIVOT)
    return inverse * polynomial((x - PIVOT) * inverse, _MILLS)


@inlined
def log_density(x: float) -> float:
    return -0.5 * x * x - LOG_ROOT_TWO_PI


@inlined
def upper_tail(x: float) -> float:
    """Q(x) = 1 - Phi(x)."""
    small = exp(log_density(x)) * mills_ratio(abs(x))
    return small if x > 0.0 else 1.0 - small


@inlined
def scaled_tail(c: float) -> tuple[float, float, float]:
    """Q(c) and phi(c), each divided by a factor that keeps them from underflow, and that factor's log."""
    beyond = c > 0.0
    density = 1.0 if beyond else exp(log_density(c))
    small = density * mills_ratio(abs(c))
    return (small if beyond else 1.0 - small), density, (log_density(c) if beyond else 0.0)


@inlined
def tail_ratio(z: float, c: float) -> float:
    """log(Q(z) / Q(c)), accurate when both lie far out and close together."""
    z_plus = max(z, 0.0)
    c_plus = max(c, 0.0)
    factors = -0.5 * (z_plus - c_plus) * (z_plus + c_plus) - LOG_ROOT_TWO_PI * (1.0 * (z > 0.0) - 1.0 * (c > 0.0))
    return log(scaled_tail(z)[0] / scaled_tail(c)[0]) + factors


@inlined
def selected_terms(z: float, precision: float, log_ratio: float, m1: float, m2: float, m3: float, m4: float) -> Terms:
    """The log of a normal density over its normaliser A, with derivatives in mu and tau2.

    `log_ratio` is log(precision / A). m1 to m4 are the means of the Hermite polynomials He_1 to He_4
    under the selected density; all are zero without selection. They give the derivatives of log A
    because a normal density solves the heat equation: d/d tau2 = (1/2) d2/d mu2.
    """
    u = precision * precision
    return (
        log_ratio - 0.5 * z * z,
        precision * (z - m1),
        0.5 * u * (z * z - 1.0 - m2),
        -u * (1.0 + m2 - m1 * m1),
        -precision * u * (z + 0.5 * (m3 - m1 * m2)),
        u * u * (0.5 - z * z - 0.25 * (m4 - m2 * m2)),
    )


@inlined
def cut_terms(z: float, precision: float, log_ratio: float, c: float, jump: float) -> Terms:
    """`selected_terms` for one cut-off; `jump` is (weight above - weight below) phi(c) / A."""
    bend = c * c - 1.0
    return selected_terms(z, precision, log_ratio, jump, jump * c, jump * bend, jump * c * (bend - 2.0))


@summing
def accumulate(total: Terms, weight: float, terms: Terms) -> Terms:
    """total + weight * terms."""
    return (
        total[0] + weight * terms[0],
        total[1] + weight * terms[1],
        total[2] + weight * terms[2],
        total[3] + weight * terms[3],
        total[4] + weight * terms[4],
        total[5] + weight * terms[5],
    )
