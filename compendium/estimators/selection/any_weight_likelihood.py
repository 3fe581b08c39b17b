"""Any selection model: several steps or the beta density, moderators of every part, and priors.

The effect's range is cut into pieces of constant weight: p-value intervals, or for the beta density
two tails and the quadrature nodes between them.

With weight w, normaliser A = sum of the pieces' masses, and z as in `numerics/normal.py`:

    CML's objective is     log w + log(precision / A) - z^2 / 2
    ARGL's is              boost (log(precision) - z^2 / 2),  with boost = 1 / w
    zeta_h's equation is   d log w / d zeta_h - E[d log w / d zeta_h],  the mean being over the selected density

For steps these are Equations 9, 17 to 20, and 24 of Pustejovsky, Citkowicz and Joshi (2025); A is their Equation 7.
The beta density's weight, p^(lambda1 - 1) (1 - p)^(lambda2 - 1), is that of Citkowicz and Vevea (2017).
m1 to m4 are the sums of the pieces' Hermite integrals, and c is a piece's standardised edge or node.
"""

import math

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.elementary import exp
from ..numerics.jit import helper, inlined
from ..numerics.newton import Workspace
from ..numerics.normal import LOG_ROOT_TWO_PI, log_density, mills_ratio, selected_terms
from .model_arrays import (
    DESIGN,
    EFFECT,
    HETEROGENEITY,
    LARGEST_BOOST,
    LEVEL,
    MEAN,
    SE,
    SELECTION,
    VARIANCE,
    WEIGHT,
    AnyWeightTerms,
    Model,
)
from .priors import add_priors


def empty_terms(pieces: int, roles: int) -> AnyWeightTerms:
    return AnyWeightTerms(
        predictors=np.zeros(roles),
        integrals=np.zeros((pieces, 5)),
        piece_slopes=np.zeros((pieces, roles - SELECTION)),
        own_slopes=np.zeros(roles - SELECTION),
        scores=np.zeros(roles),
        jacobian=np.zeros((roles, roles)),
    )


@inlined
def _start_piece(integrals: Floats, piece: int, mass: float) -> None:
    for order in range(5):
        integrals[piece, order] = mass if order == 0 else 0.0


@inlined
def _add_edge(integrals: Floats, piece: int, weight: float, c: float, density: float) -> None:
    """Add `weight` times the integrals from c to infinity."""
    tail = density * mills_ratio(abs(c))
    integrals[piece, 0] += weight * (tail if c > 0.0 else -tail)  # the piece starts with the 1 of 1 - tail
    integrals[piece, 1] += weight * density
    integrals[piece, 2] += weight * density * c
    integrals[piece, 3] += weight * density * (c * c - 1.0)
    integrals[piece, 4] += weight * density * c * (c * c - 3.0)


@helper
def _step_pieces(
    terms: AnyWeightTerms, critical: Floats, present: Floats, se: float, precision: float, level: float
) -> float:
    """Describe the intervals. Return the log of the factor that their integrals are scaled by."""
    steps = len(critical)
    mu = terms.predictors[MEAN]
    # Measure densities against the weighted point nearest the mean, so that far tails keep their digits.
    nearest = math.inf
    upper = math.inf
    centre = 0  # the interval that holds the mean
    for h in range(steps + 1):
        lower = (se * critical[h] - mu) * precision if h < steps else -math.inf
        if present[h] > 0.0:
            nearest = min(nearest, max(lower, -upper, 0.0))
        centre += lower > 0.0
        upper = lower
    above = present[0]
    _start_piece(terms.integrals, 0, above if centre == 0 else 0.0)
    for h in range(steps):
        below = present[h + 1] * exp(terms.predictors[SELECTION + h])
        c = (se * critical[h] - mu) * precision
        density = exp(min(0.5 * (nearest - c) * (nearest + c), 0.0) - LOG_ROOT_TWO_PI)
        _start_piece(terms.integrals, h + 1, below if centre == h + 1 else 0.0)
        _add_edge(terms.integrals, h, above, c, density)
        _add_edge(terms.integrals, h + 1, -below, c, density)
        terms.piece_slopes[h + 1, h] = 1.0
        terms.own_slopes[h] = 1.0 if level == h + 1 else 0.0
        above = below
    return 0.5 * nearest * nearest


@helper
def _beta_pieces(terms: AnyWeightTerms, nodes: Floats, se: float, precision: float, p: float) -> None:
    """Describe the two flat tails, which are the first and the last node, and each node between."""
    integrals = terms.integrals
    lambda1 = exp(terms.predictors[SELECTION])
    lambda2 = exp(terms.predictors[SELECTION + 1])
    for n in range(len(nodes)):
        z, width, log_p, log_not_p = nodes[n, 0], nodes[n, 1], nodes[n, 2], nodes[n, 3]
        c = (se * z - terms.predictors[MEAN]) * precision
        weight = exp((lambda1 - 1.0) * log_p + (lambda2 - 1.0) * log_not_p)
        density = exp(log_density(c))
        if n == 0 or n == len(nodes) - 1:
            _start_piece(integrals, n, weight if (c > 0.0) != (n == 0) else 0.0)
            _add_edge(integrals, n, weight if n == 0 else -weight, c, density)
        else:
            mass = weight * density * width * se * precision
            integrals[n, 0], integrals[n, 1], integrals[n, 2] = mass, mass * c, mass * (c * c - 1.0)
            integrals[n, 3] = mass * c * (c * c - 3.0)
            integrals[n, 4] = mass * (c * c * (c * c - 6.0) + 3.0)
        terms.piece_slopes[n, 0], terms.piece_slopes[n, 1] = lambda1 * log_p, lambda2 * log_not_p
    terms.own_slopes[0], terms.own_slopes[1] = lambda1 * np.log(p), lambda2 * math.log1p(-p)


@helper
def _derivatives(terms: AnyWeightTerms, z: float, precision: float, boost: float, reweighted: bool) -> float:
    """Fill one effect's scores and Jacobian in (mu, tau2, zeta). Return its objective, less log(weight).

    They are the terms of Equations 12 to 15 for CML, and of Equation 21 for ARGL.
    """
    _, integrals, piece_slopes, own_slopes, scores, jacobian = terms
    normaliser = m1 = m2 = m3 = m4 = 0.0
    for n in range(len(integrals)):
        normaliser += integrals[n, 0]
        m1 += integrals[n, 1]
        m2 += integrals[n, 2]
        m3 += integrals[n, 3]
        m4 += integrals[n, 4]
    inverse = 1.0 / normaliser
    kept = 0.0 if reweighted else inverse  # ARGL's Gaussian terms know of no selection
    log_ratio = np.log(precision if reweighted else precision * inverse)
    value, in_mu, in_tau2, mu_mu, mu_tau2, tau2_tau2 = selected_terms(
        z, precision, log_ratio, m1 * kept, m2 * kept, m3 * kept, m4 * kept
    )
    scores[MEAN], scores[HETEROGENEITY] = boost * in_mu, boost * in_tau2
    jacobian[MEAN, MEAN], jacobian[HETEROGENEITY, HETEROGENEITY] = boost * mu_mu, boost * tau2_tau2
    jacobian[MEAN, HETEROGENEITY] = jacobian[HETEROGENEITY, MEAN] = boost * mu_tau2
    # As in an exponential family: the score is observed minus expected, its derivatives covariances.
    for h in range(len(own_slopes)):
        role = SELECTION + h
        expected = with_first = with_second = 0.0
        for n in range(len(integrals)):
            slope = piece_slopes[n, h] * inverse
            expected += slope * integrals[n, 0]
            with_first += slope * integrals[n, 1]
            with_second += slope * integrals[n, 2]
        scores[role] = own_slopes[h] - expected
        jacobian[role, MEAN] = -precision * (with_first - expected * m1 * inverse)
        jacobian[role, HETEROGENEITY] = -0.5 * precision * precision * (with_second - expected * m2 * inverse)
        for other in range(SELECTION):
            jacobian[other, role] = -own_slopes[h] * scores[other] if reweighted else jacobian[role, other]
        for other in range(len(own_slopes)):
            covariance = 0.0
            for n in range(len(integrals)):
                covariance += (piece_slopes[n, h] - expected) * piece_slopes[n, other] * integrals[n, 0]
            jacobian[role, SELECTION + other] = -covariance * inverse
    return boost * value


@helper
def _one_effect(model: Model, theta: Floats, i: int) -> tuple[float, float]:
    """Effect i's objective and its boost. Its derivatives in the predictors go to `model.terms`."""
    table, terms = model.table, model.terms
    predictors, scores, jacobian = terms.predictors, terms.scores, terms.jacobian
    for role in range(len(predictors)):
        predictors[role] = 0.0
    for p in range(len(theta)):
        predictors[model.role[p]] += table[DESIGN + p, i] * theta[p]
    level = table[LEVEL, i]
    slope = model.unit[0] * np.exp(predictors[HETEROGENEITY])  # d tau2 / d eta
    precision = 1.0 / np.sqrt(table[VARIANCE, i] + (slope - model.unit[0] * model.offset))
    is_beta = len(model.nodes) > 0
    if is_beta:
        _beta_pieces(terms, model.nodes, table[SE, i], precision, level)
        log_weight = terms.own_slopes[0] + terms.own_slopes[1] - np.log(level * (1.0 - level))
        rescaled = 0.0
    else:
        rescaled = _step_pieces(terms, model.critical, model.present, table[SE, i], precision, level)
        log_weight = predictors[SELECTION + int(level) - 1] if level > 0.0 else 0.0
    boost = np.exp(-log_weight) if model.reweighted else 1.0
    value = _derivatives(terms, (table[EFFECT, i] - predictors[MEAN]) * precision, precision, boost, model.reweighted)

    # The chain rule: tau2, and the beta density's lambdas, are exponentials of their predictors.
    scores[HETEROGENEITY] *= slope
    for role in range(len(predictors)):
        jacobian[HETEROGENEITY, role] *= slope
        jacobian[role, HETEROGENEITY] *= slope
    for role in range(HETEROGENEITY, len(predictors) if is_beta else SELECTION):
        jacobian[role, role] += scores[role]
    return (value if model.reweighted else value + log_weight + rescaled), boost


def evaluate_any_weight(model: Model, theta: Floats, work: Workspace, wants_value: bool) -> float:
    """Sum over the effects, by the chain rule from predictors to coefficients, and add the priors."""
    table, role, gradient, jacobian = model.table, model.role, work.gradient, work.jacobian
    count = len(role)
    for p in range(count):
        gradient[p] = 0.0
        for q in range(count):
            jacobian[p, q] = 0.0
    total = 0.0
    scale = 1.0
    for i in range(model.used[0]):
        value, boost = _one_effect(model, theta, i)
        total += table[WEIGHT, i] * value
        scale = min(scale, LARGEST_BOOST / boost)
        for p in range(count):
            model.scores[p, i] = table[DESIGN + p, i] * model.terms.scores[role[p]]
            gradient[p] += table[WEIGHT, i] * model.scores[p, i]
            weighted = table[WEIGHT, i] * table[DESIGN + p, i]
            for q in range(count):
                jacobian[p, q] += weighted * table[DESIGN + q, i] * model.terms.jacobian[role[p], role[q]]
    total += add_priors(model.priors, model.to_user, theta, gradient, jacobian)
    for p in range(count):
        if scale < 1.0 and role[p] < SELECTION:
            gradient[p] *= scale
            for q in range(count):
                jacobian[p, q] *= scale
            for i in range(model.used[0]):
                model.scores[p, i] *= scale
    return scale * total
