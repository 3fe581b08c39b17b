"""Any selection model: several steps or the beta density, moderators of every part, and priors.

The effect's range is cut into pieces of constant weight: p-value intervals, or for the beta density
two tails and the quadrature nodes between them. A row of `model.scratch` describes one piece: the
integrals of He_0 to He_4 against the weighted normal density, then d log(weight) / d zeta.
Its last rows hold one effect's predictors, scores and Jacobian, indexed by role.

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

from ..numerics.elementary import exp
from ..numerics.arrays import Floats
from ..numerics.jit import helper, implements, inlined
from ..numerics.newton import Workspace, evaluate, size
from ..numerics.normal import LOG_ROOT_TWO_PI, log_density, mills_ratio, selected_terms
from .model_arrays import DESIGN, EFFECT, HETEROGENEITY, LARGEST_BOOST, LEVEL, MEAN, SE, SELECTION, VARIANCE, WEIGHT, Model
from .priors import add_priors

_SLOPES = 5  # the column at which d log(weight) / d zeta starts


def scratch_shape(pieces: int, roles: int) -> tuple[int, int]:
    """Rows for the pieces, the observed effect, its predictors, its scores and its Jacobian."""
    return pieces + 3 + roles, _SLOPES + roles


@implements(size, Model)
def _size(model: Model) -> int:
    return len(model.role)


@inlined
def _add_edge(scratch: Floats, piece: int, weight: float, c: float, density: float) -> None:
    """Add `weight` times the integrals from c to infinity."""
    tail = density * mills_ratio(abs(c))
    scratch[piece, 0] += weight * (tail if c > 0.0 else -tail)  # the caller adds the 1 of 1 - tail
    scratch[piece, 1] += weight * density
    scratch[piece, 2] += weight * density * c
    scratch[piece, 3] += weight * density * (c * c - 1.0)
    scratch[piece, 4] += weight * density * c * (c * c - 3.0)


@helper
def _step_pieces(
    scratch: Floats, critical: Floats, present: Floats, mu: float, se: float, precision: float, level: float
) -> float:
    """Describe each interval, then the observed one. Return the log of the factor they are scaled by."""
    steps = len(critical)
    predictors = steps + 2
    # Measure densities against the weighted point nearest the mean, so that far tails keep their digits.
    nearest = math.inf
    upper = math.inf
    centre = 0
    for h in range(steps + 1):
        lower = (se * critical[h] - mu) * precision if h < steps else -math.inf
        if present[h] > 0.0:
            nearest = min(nearest, max(lower, -upper, 0.0))
        centre += lower > 0.0
        upper = lower
        for column in range(_SLOPES + steps):
            scratch[h, column] = 1.0 if h > 0 and column == _SLOPES + h - 1 else 0.0
    above = present[0]
    scratch[0, 0] = above if centre == 0 else 0.0
    for h in range(steps):
        below = present[h + 1] * exp(scratch[predictors, SELECTION + h])
        c = (se * critical[h] - mu) * precision
        density = exp(min(0.5 * (nearest - c) * (nearest + c), 0.0) - LOG_ROOT_TWO_PI)
        scratch[h + 1, 0] = below if centre == h + 1 else 0.0
        _add_edge(scratch, h, above, c, density)
        _add_edge(scratch, h + 1, -below, c, density)
        scratch[steps + 1, _SLOPES + h] = 1.0 if level == h + 1 else 0.0
        above = below
    return 0.5 * nearest * nearest


@helper
def _beta_pieces(scratch: Floats, nodes: Floats, mu: float, se: float, precision: float, p: float) -> None:
    """Describe the two flat tails (the first and last node), each node between, then the observed effect."""
    pieces = len(nodes)
    first = exp(scratch[pieces + 1, SELECTION])
    second = exp(scratch[pieces + 1, SELECTION + 1])
    for n in range(pieces):
        c = (se * nodes[n, 0] - mu) * precision
        weight = exp((first - 1.0) * nodes[n, 2] + (second - 1.0) * nodes[n, 3])
        density = exp(log_density(c))
        if n == 0 or n == pieces - 1:
            for column in range(_SLOPES):
                scratch[n, column] = 0.0
            scratch[n, 0] = weight if (c > 0.0) != (n == 0) else 0.0
            _add_edge(scratch, n, weight if n == 0 else -weight, c, density)
        else:
            mass = weight * density * nodes[n, 1] * se * precision
            scratch[n, 0], scratch[n, 1], scratch[n, 2] = mass, mass * c, mass * (c * c - 1.0)
            scratch[n, 3] = mass * c * (c * c - 3.0)
            scratch[n, 4] = mass * (c * c * (c * c - 6.0) + 3.0)
        scratch[n, _SLOPES], scratch[n, _SLOPES + 1] = first * nodes[n, 2], second * nodes[n, 3]
    scratch[pieces, _SLOPES] = first * np.log(p)
    scratch[pieces, _SLOPES + 1] = second * math.log1p(-p)


@helper
def _derivatives(
    scratch: Floats, pieces: int, roles: int, z: float, precision: float, boost: float, reweighted: bool
) -> float:
    """Fill one effect's scores and Jacobian in (mu, tau2, zeta). Return its objective, less log(weight).

    They are the terms of Equations 12 to 15 for CML, and of Equation 21 for ARGL.
    """
    score = pieces + 2
    jacobian = pieces + 3
    total = m1 = m2 = m3 = m4 = 0.0
    for n in range(pieces):
        total = total + scratch[n, 0]
        m1 = m1 + scratch[n, 1]
        m2 = m2 + scratch[n, 2]
        m3 = m3 + scratch[n, 3]
        m4 = m4 + scratch[n, 4]
    inverse = 1.0 / total
    kept = 0.0 if reweighted else inverse
    log_ratio = np.log(precision if reweighted else precision * inverse)
    terms = selected_terms(z, precision, log_ratio, m1 * kept, m2 * kept, m3 * kept, m4 * kept)
    scratch[score, MEAN], scratch[score, HETEROGENEITY] = boost * terms[1], boost * terms[2]
    scratch[jacobian, 0], scratch[jacobian, 1] = boost * terms[3], boost * terms[4]
    scratch[jacobian + 1, 0], scratch[jacobian + 1, 1] = boost * terms[4], boost * terms[5]
    # As in an exponential family: the score is observed minus expected, its derivatives covariances.
    for h in range(roles - SELECTION):
        role = SELECTION + h
        observed = scratch[pieces, _SLOPES + h]
        mean = with_first = with_second = 0.0
        for n in range(pieces):
            slope = scratch[n, _SLOPES + h] * inverse
            mean += slope * scratch[n, 0]
            with_first += slope * scratch[n, 1]
            with_second += slope * scratch[n, 2]
        scratch[score, role] = observed - mean
        scratch[jacobian + role, 0] = -precision * (with_first - mean * m1 * inverse)
        scratch[jacobian + role, 1] = -0.5 * precision * precision * (with_second - mean * m2 * inverse)
        for other in range(SELECTION):
            through_weight = -observed * scratch[score, other]
            scratch[jacobian + other, role] = through_weight if reweighted else scratch[jacobian + role, other]
        for other in range(roles - SELECTION):
            covariance = 0.0
            for n in range(pieces):
                covariance += (scratch[n, _SLOPES + h] - mean) * scratch[n, _SLOPES + other] * scratch[n, 0]
            scratch[jacobian + role, SELECTION + other] = -covariance * inverse
    return boost * terms[0]


@helper
def _evaluate_all(model: Model, theta: Floats, gradient: Floats, jacobian: Floats) -> float:
    table = model.table
    scratch = model.scratch
    role = model.role
    count = len(model.role)
    is_beta = len(model.nodes) > 0
    pieces = len(model.nodes) if is_beta else len(model.present)
    roles = role[count - 1] + 1
    predictors = pieces + 1
    score = pieces + 2
    local = pieces + 3
    for p in range(count):
        gradient[p] = 0.0
        for q in range(count):
            jacobian[p, q] = 0.0
    total = 0.0
    scale = 1.0
    for i in range(model.used[0]):
        for r in range(roles):
            scratch[predictors, r] = 0.0
        for p in range(count):
            scratch[predictors, role[p]] += table[DESIGN + p, i] * theta[p]
        mu = scratch[predictors, MEAN]
        level = table[LEVEL, i]
        slope = model.unit[0] * np.exp(scratch[predictors, HETEROGENEITY])
        precision = 1.0 / np.sqrt(table[VARIANCE, i] + (slope - model.unit[0] * model.offset))
        if is_beta:
            _beta_pieces(scratch, model.nodes, mu, table[SE, i], precision, level)
            log_weight = scratch[pieces, _SLOPES] + scratch[pieces, _SLOPES + 1]
            log_weight = log_weight - np.log(level * (1.0 - level))
            rescaled = 0.0
        else:
            rescaled = _step_pieces(scratch, model.critical, model.present, mu, table[SE, i], precision, level)
            log_weight = scratch[predictors, SELECTION + int(level) - 1] if level > 0.0 else 0.0
        boost = np.exp(-log_weight) if model.reweighted else 1.0
        scale = min(scale, LARGEST_BOOST / boost)
        z = (table[EFFECT, i] - mu) * precision
        value = _derivatives(scratch, pieces, roles, z, precision, boost, model.reweighted)
        total += table[WEIGHT, i] * (value if model.reweighted else value + log_weight + rescaled)

        # The chain rule: tau2, and the beta density's lambdas, are exponentials of their predictors.
        scratch[score, HETEROGENEITY] *= slope
        for r in range(roles):
            scratch[local + HETEROGENEITY, r] *= slope
            scratch[local + r, HETEROGENEITY] *= slope
        for r in range(HETEROGENEITY, roles if is_beta else SELECTION):
            scratch[local + r, r] += scratch[score, r]
        for p in range(count):
            model.scores[p, i] = table[DESIGN + p, i] * scratch[score, role[p]]
            gradient[p] += table[WEIGHT, i] * model.scores[p, i]
            weighted = table[WEIGHT, i] * table[DESIGN + p, i]
            for q in range(count):
                jacobian[p, q] += weighted * table[DESIGN + q, i] * scratch[local + role[p], role[q]]
    total += add_priors(model.priors, model.to_user, theta, gradient, jacobian)
    for p in range(count):
        if scale < 1.0 and role[p] < SELECTION:
            gradient[p] *= scale
            for q in range(count):
                jacobian[p, q] *= scale
            for i in range(model.used[0]):
                model.scores[p, i] *= scale
    return scale * total


@implements(evaluate, Model)
def evaluate_any_weight(model: Model, theta: Floats, work: Workspace, wants_value: bool) -> float:
    return _evaluate_all(model, theta, work.gradient, work.jacobian)
