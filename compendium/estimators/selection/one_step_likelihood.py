"""The one-step model's equations in vectorised loops: the hot path of bootstraps and simulations.

A refit is nine times as fast as with `any_weight_likelihood.py`, which covers this model too.

theta is (mu, eta, zeta), with tau2 = unit (exp(eta) - offset) and lambda = exp(zeta). `precision`, z and c are as in
`numerics/normal.py`, and N is 1 for a non-significant effect. The weights are `above` = 1 and `below` = lambda, or 0
for an empty interval. For each effect, with the equation numbers of Pustejovsky, Citkowicz and Joshi (2025):

    A = above Q(c) + below Phi(c)  (7 and 8),    hazard = phi(c) / A,    share = below Phi(c) / A  (23)
    CML maximises the sum of  N zeta + log(precision / A) - z^2 / 2  (9 and 10).
    ARGL maximises, in mu and eta, the sum of  boost (log(precision) - z^2 / 2),  with boost = 1 / lambda^N  (17 to 20).
    Both solve  sum(N - share) = 0  for zeta (24); that sum is `excess`.

`a_b` is the derivative of a's equation in b. `slope` is d tau2 / d eta, and `drift` is precision phi(c) / A^2.
"""

import math

from ..numerics.arrays import Floats
from ..numerics.elementary import exp, log
from ..numerics.jit import inlined, summing
from ..numerics.newton import Workspace, to_log_scale
from ..numerics.normal import accumulate, cut_terms, log_density, mills_ratio
from .model_arrays import EFFECT, LANES, LARGEST_BOOST, LEVEL, SE, VARIANCE, WEIGHT, OneStep


@inlined
def _boosts(model: OneStep, zeta: float) -> tuple[float, float]:
    """What multiplies the Gaussian terms of a significant effect and of any other."""
    inverse_lambda = exp(-zeta) if model.reweighted else 1.0
    scale = LARGEST_BOOST / inverse_lambda if inverse_lambda > LARGEST_BOOST else 1.0
    return scale, scale * inverse_lambda


@inlined
def _fill_tails(model: OneStep, columns: int, mu: float, tau2: float, above: float, below: float) -> None:
    """Put each effect's precision, phi(c) and smaller tail in `model.terms`."""
    table = model.table
    precisions, densities, tails = model.terms
    critical = model.critical[0]
    for i in range(columns):
        precisions[i] = 1.0 / math.sqrt(table[VARIANCE, i] + tau2)
    for i in range(columns):
        c = (table[SE, i] * critical - mu) * precisions[i]
        # When the side that holds the mean has no weight, A is a far tail: take phi(c) out of it.
        densities[i] = exp(log_density(c)) if (below if c > 0.0 else above) > 0.0 else 1.0
    for i in range(columns):
        c = (table[SE, i] * critical - mu) * precisions[i]
        tails[i] = densities[i] * mills_ratio(abs(c))


@summing
def _objective(model: OneStep, columns: int, mu: float, zeta: float, above: float, below: float) -> float:
    """CML's log-likelihood, Equation 10, or the reweighted Gaussian one of section 2.4.2."""
    table = model.table
    precisions, _, tails = model.terms
    critical = model.critical[0]
    plain, boosted = _boosts(model, zeta)
    total = 0.0
    for i in range(columns):
        precision = precisions[i]
        z = (table[EFFECT, i] - mu) * precision
        c = (table[SE, i] * critical - mu) * precision
        near, far = (below, above) if c > 0.0 else (above, below)
        normaliser = 1.0 if model.reweighted else near + (far - near) * tails[i]
        gaussian = log(precision / normaliser) - 0.5 * z * z
        reweighted = gaussian * (boosted if table[LEVEL, i] > 0.0 else plain)
        selected = gaussian + table[LEVEL, i] * zeta - (0.0 if near > 0.0 else log_density(c))
        total += table[WEIGHT, i] * (reweighted if model.reweighted else selected)
    return total


def evaluate_one_step(model: OneStep, theta: Floats, work: Workspace, wants_value: bool) -> float:
    """CML's scores and Hessian (Equations 12 to 15), or ARGL's equations (21) and their Jacobian."""
    table = model.table
    precisions, densities, tails = model.terms
    scores = model.scores
    critical = model.critical[0]
    mu = theta[0]
    slope = model.unit[0] * exp(theta[1])
    zeta = theta[2]
    above = model.present[0]
    below = model.present[1] * exp(zeta)
    # ARGL: the Gaussian terms alone, weighted by 1 / lambda. CML: the selected density.
    plain, boosted = _boosts(model, zeta)
    drop = 0.0 if model.reweighted else above - below
    columns = (model.used[0] + LANES - 1) // LANES * LANES
    # Several short loops run faster than one long one, whose iterations the processor cannot overlap.
    _fill_tails(model, columns, mu, slope - model.unit[0] * model.offset, above, below)
    total = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    excess = information = zeta_mu = zeta_tau2 = mu_zeta = tau2_zeta = 0.0
    for i in range(columns):
        precision = precisions[i]
        tail = tails[i]
        z = (table[EFFECT, i] - mu) * precision
        c = (table[SE, i] * critical - mu) * precision
        mass_above = above * (tail if c > 0.0 else 1.0 - tail)
        mass_below = below * (1.0 - tail if c > 0.0 else tail)
        inverse = 1.0 / (mass_above + mass_below)
        hazard = densities[i] * inverse
        share = mass_below * inverse
        weight = table[WEIGHT, i]
        nonsignificant = table[LEVEL, i]
        boost = boosted if nonsignificant > 0.0 else plain
        terms = cut_terms(z, precision, 0.0, c, drop * hazard)
        total = accumulate(total, weight * boost, terms)
        scores[0, i], scores[1, i] = boost * terms[1], boost * terms[2] * slope
        scores[2, i] = nonsignificant - share
        excess += weight * (nonsignificant - share)
        information += weight * share * mass_above * inverse
        drift = weight * precision * hazard * inverse
        zeta_mu = zeta_mu + drift
        zeta_tau2 = zeta_tau2 + drift * c * precision
        mu_zeta -= weight * boost * nonsignificant * terms[1]
        tau2_zeta -= weight * boost * nonsignificant * terms[2]
    zeta_mu = above * below * zeta_mu
    zeta_tau2 = 0.5 * above * below * zeta_tau2
    if not model.reweighted:
        mu_zeta = zeta_mu
        tau2_zeta = zeta_tau2
    gradient = work.gradient
    jacobian = work.jacobian
    gradient[0], gradient[1], gradient[2] = total[1], total[2], excess
    jacobian[0, 0], jacobian[0, 1], jacobian[0, 2] = total[3], total[4], mu_zeta
    jacobian[1, 0], jacobian[1, 1], jacobian[1, 2] = total[4], total[5], tau2_zeta
    jacobian[2, 0], jacobian[2, 1], jacobian[2, 2] = zeta_mu, zeta_tau2, -information
    to_log_scale(work, 1, slope)
    return _objective(model, columns, mu, zeta, above, below) if wants_value else 0.0
