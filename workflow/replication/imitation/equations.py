"""The one-step model in metaselection's parameters: mu, gamma = log tau2 and zeta = log lambda.

    u = 1 / (v + tau2),   e = y - mu,   c = (cut-off - mu) sqrt(u),   A = 1 - Phi(c) + lambda Phi(c)

An effect's weight is lambda if it is not significant, and otherwise 1. Its Gaussian scores are u e for mu, and
tau2 u (u e^2 - 1) / 2 for gamma. ARGL divides them by the weight; CML subtracts the derivatives of log A. Both have the
score [not significant] - lambda Phi(c) / A for zeta.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numba.extending import register_jitable

from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.numerics.elementary import exp
from compendium.estimators.numerics.jit import inlined, summing
from compendium.estimators.numerics.normal import cut_terms, log_density, upper_tail

Numbers = TypeVar("Numbers", float, Floats)
Triple = tuple[float, float, float]


class Effects(NamedTuple):
    y: Floats
    v: Floats
    cutoff: Floats
    nonsignificant: Floats  # 1 or 0
    copies: Floats  # each effect's resampling weight


class Point(NamedTuple):
    mu: float
    tau2: float
    lambda1: float


class _Effect(NamedTuple):
    """What every equation needs to know of one effect at one point."""

    u: float
    e: float
    c: float
    normaliser: float  # A
    inverse_weight: float
    gaussian_mu: float
    gaussian_gamma: float
    expected: float  # the chance that a reported effect is not significant


@inlined
def point_at(theta: Floats) -> Point:
    return Point(theta[0], np.exp(theta[1]), np.exp(theta[2]))


@inlined
def _effect(effects: Effects, i: int, at: Point) -> _Effect:
    u = 1 / (effects.v[i] + at.tau2)
    e = effects.y[i] - at.mu
    c = (effects.cutoff[i] - at.mu) * math.sqrt(u)
    below = upper_tail(-c)
    normaliser = 1 - below + at.lambda1 * below
    inverse_weight = 1 / at.lambda1 if effects.nonsignificant[i] else 1.0
    gaussian_gamma = at.tau2 * u * (u * e * e - 1) / 2
    return _Effect(u, e, c, normaliser, inverse_weight, u * e, gaussian_gamma, at.lambda1 * below / normaliser)


@inlined
def faulty_slope(gaussian_score: Numbers, inverse_weight: Numbers, lambda_: Numbers) -> Numbers:
    """The derivative of an effect's reweighted score in a log lambda, as metaselection has it.

    It is right for an effect in that lambda's p-value interval. For any other effect the derivative is 0.
    """
    return -lambda_ * gaussian_score * inverse_weight * inverse_weight


@summing
def reweighted_mean(effects: Effects, tau2: float, lambda1: float, uses_copies: bool) -> float:
    """The root of ARGL's equation for mu."""
    total = weighted = 0.0
    for i in range(len(effects.y)):
        copies = effects.copies[i] if uses_copies else 1.0
        weight = copies / ((effects.v[i] + tau2) * (lambda1 if effects.nonsignificant[i] else 1.0))
        total += weight
        weighted += weight * effects.y[i]
    return weighted / total


@summing
def argl_equations(effects: Effects, at: Point) -> tuple[float, float]:
    """Those for gamma and zeta. The first has the factor tau2, so it tends to 0 with tau2, whatever the data."""
    gamma = zeta = 0.0
    for i in range(len(effects.y)):
        one = _effect(effects, i, at)
        gamma += effects.copies[i] * one.gaussian_gamma * one.inverse_weight
        zeta += effects.copies[i] * (effects.nonsignificant[i] - one.expected)
    return gamma, zeta


@inlined
def _selection_slopes(one: _Effect, at: Point) -> Triple:
    """The derivatives of the score for zeta."""
    pull = at.lambda1 * exp(log_density(one.c)) / one.normaliser / one.normaliser
    return pull * math.sqrt(one.u), pull * one.c * one.u * at.tau2 / 2, -one.expected * (1 - one.expected)


@summing
def argl_jacobian(effects: Effects, at: Point, is_faulty: bool) -> tuple[Triple, Triple, Triple]:
    """A row for each equation, and a column for each parameter."""
    mu_mu = mu_gamma = mu_zeta = gamma_gamma = gamma_zeta = zeta_mu = zeta_gamma = zeta_zeta = 0.0
    for i in range(len(effects.y)):
        one = _effect(effects, i, at)
        copies = effects.copies[i]
        reweighted = copies * one.inverse_weight
        share = at.tau2 * one.u
        mu_mu -= reweighted * one.u
        mu_gamma -= reweighted * share * one.gaussian_mu
        gamma_gamma += reweighted * (one.gaussian_gamma - share * share * (one.u * one.e * one.e - 0.5))
        counted = copies if is_faulty else copies * effects.nonsignificant[i]
        mu_zeta += counted * faulty_slope(one.gaussian_mu, one.inverse_weight, at.lambda1)
        gamma_zeta += counted * faulty_slope(one.gaussian_gamma, one.inverse_weight, at.lambda1)
        slopes = _selection_slopes(one, at)
        zeta_mu += copies * slopes[0]
        zeta_gamma += copies * slopes[1]
        zeta_zeta += copies * slopes[2]
    return (mu_mu, mu_gamma, mu_zeta), (mu_gamma, gamma_gamma, gamma_zeta), (zeta_mu, zeta_gamma, zeta_zeta)


@summing
def log_likelihood(effects: Effects, at: Point) -> float:
    """CML's, without its constant."""
    total = 0.0
    for i in range(len(effects.y)):
        one = _effect(effects, i, at)
        ratio = math.sqrt(one.u) / (one.inverse_weight * one.normaliser)
        total += effects.copies[i] * (np.log(ratio) - one.gaussian_mu * one.e / 2)
    return total


@inlined
def _cml_terms(one: _Effect, at: Point) -> tuple[float, ...]:
    """`cut_terms`, which has the derivatives in mu and tau2."""
    jump = (1 - at.lambda1) * exp(log_density(one.c)) / one.normaliser
    return cut_terms(one.e * math.sqrt(one.u), math.sqrt(one.u), 0.0, one.c, jump)


@register_jitable(error_model="numpy")
def scores(effects: Effects, at: Point, is_argl: bool) -> Floats:
    """A row for each parameter, and a column for each effect."""
    found = np.empty((3, len(effects.y)))
    for i in range(len(effects.y)):
        one = _effect(effects, i, at)
        terms = _cml_terms(one, at)
        found[0, i] = effects.copies[i] * (one.gaussian_mu * one.inverse_weight if is_argl else terms[1])
        found[1, i] = effects.copies[i] * (one.gaussian_gamma * one.inverse_weight if is_argl else at.tau2 * terms[2])
        found[2, i] = effects.copies[i] * (effects.nonsignificant[i] - one.expected)
    return found


@summing
def cml_hessian(effects: Effects, at: Point) -> tuple[Triple, Triple, Triple]:
    mu_mu = mu_gamma = gamma_gamma = 0.0
    for i in range(len(effects.y)):
        terms = _cml_terms(_effect(effects, i, at), at)
        mu_mu += effects.copies[i] * terms[3]
        mu_gamma += effects.copies[i] * at.tau2 * terms[4]
        gamma_gamma += effects.copies[i] * at.tau2 * (terms[2] + at.tau2 * terms[5])
    zeta = argl_jacobian(effects, at, False)[2]  # the two estimators share this equation
    return (mu_mu, mu_gamma, zeta[0]), (mu_gamma, gamma_gamma, zeta[1]), zeta
