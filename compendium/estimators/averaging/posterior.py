"""Every model's evidence, and its posterior for mu and tau. Effects are in units of the prior scale.

Given mu and tau, a model's own parameters are integrated out: weights in `step_integral.py`, the hacked share in
`hacking_integral.py`, and a slope here. Then mu is integrated for each tau, and log tau last, on lattices that follow
the posterior. Each effect's likelihood is raised to its power from `tempering.py`.

With u = 1 / (v + tau^2), the normal log-likelihood of the mean mu + b x is a quadratic in mu and b, made from the
u-weighted means of y and x and the sums of products about them. For PET x is the SE, and for PEESE the variance
(Stanley and Doucouliagos, 2014). Other shapes of true effects are in `shapes.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats, Integers
from ..numerics.elementary import exp, log
from ..numerics.jit import helper, kernel, summing
from ..numerics.lattice import follow, spread
from ..numerics.normal import LOG_ROOT_TWO_PI, upper_tail
from .ensembles import HACKING, NO_BIAS, ON_SE, ON_VARIANCE, TAU_PRIOR_SCALE, TWO_SIDED
from .hacking_integral import fill_log_h, hacking_integral, prepare_hacking
from .shapes import LOG_SHARE, MEAN, SD, WEIGHT, prepare_shape, shape_log_likelihood
from .step_integral import MOST_STEPS, step_integral

BINS = 256
MU_SLOTS = 400
TAU_SLOTS = 100
_SLOPE_NODES, _SLOPE_WEIGHTS = np.polynomial.legendre.leggauss(24)
_SLOPE_REACH = 4.7  # standard deviations
_PEESE_SCALE = 5.0
_MOST_LOG_TAU_STEP = 0.6
_MOST_MU_STEP = 1.3  # in SDs of the narrowest part of its prior
# Columns of `Scratch.rows`: a lattice for mu, and where to start a neighbouring one.
_ORIGIN, _STEP, _FIRST, _LAST, _PEAK, _NEXT_STEP = range(6)


class Data(NamedTuple):
    """The significant effects come first."""

    y: Floats
    v: Floats
    se: Floats
    powers: Floats
    group_se: Floats  # from `error_groups`
    group_weights: Floats
    not_significant: float  # their total power
    hacking_critical: float
    small_effect: float  # as in `Ensemble`


class BiasModel(NamedTuple):
    kind: int
    steps: int
    critical: Floats  # each step's z
    powers: Floats  # of each step's ratio
    shape: Floats
    parts: int  # of the shape


class Scratch(NamedTuple):
    rules: Floats
    rule_sizes: Integers
    hacking_table: Floats
    hacking_terms: Floats
    shape_terms: Floats
    below: Floats
    mode: Floats
    nodes: Floats
    mu_values: Floats  # a row for each slot of tau
    tau_values: Floats
    rows: Floats


class Posteriors(NamedTuple):
    """The first three axes are the model, whether mu is free, and whether tau is. A fourth is mu, then log tau."""

    log_evidence: Floats
    means: Floats  # of mu, and of tau itself
    lowest: Floats  # the edges of each distribution function's bins
    bin_width: Floats
    cdf: Floats


class _Sums(NamedTuple):
    tau: float
    total: float
    y_mean: float
    x_mean: float
    xx: float
    xy: float
    peak: float  # the log-likelihood at mu = y_mean and b = 0


@summing
def _sums(y: Floats, v: Floats, x: Floats, powers: Floats, tau: float) -> _Sums:
    total = y_sum = x_sum = log_u = 0.0
    for i in range(len(y)):
        u = 1.0 / (v[i] + tau * tau)
        total += powers[i] * u
        y_sum += powers[i] * u * y[i]
        x_sum += powers[i] * u * x[i]
        log_u += powers[i] * log(u)
    y_mean = y_sum / total
    x_mean = x_sum / total
    yy = xx = xy = 0.0
    for i in range(len(y)):
        weight = powers[i] / (v[i] + tau * tau)
        yy += weight * (y[i] - y_mean) ** 2
        xx += weight * (x[i] - x_mean) ** 2
        xy += weight * (x[i] - x_mean) * (y[i] - y_mean)
    return _Sums(tau, total, y_mean, x_mean, xx, xy, 0.5 * (log_u - yy))


@summing
def _slope_integral(sums: _Sums, mu: float, scale: float) -> float:
    """Over a half-Cauchy slope b = scale sinh(w), by Gauss-Legendre where the likelihood is not negligible."""
    information = sums.xx + sums.total * sums.x_mean**2
    best = (sums.xy + sums.total * sums.x_mean * (sums.y_mean - mu)) / information
    mode = max(best, 0.0)
    room = _SLOPE_REACH**2 / information
    end = best + math.sqrt(room) if best > 0.0 else room / (math.sqrt(best * best + room) - best)
    low = math.asinh(max(best - math.sqrt(room), 0.0) / scale)
    half = 0.5 * (math.asinh(end / scale) - low)
    total = 0.0
    for n in range(len(_SLOPE_NODES)):
        w = low + half * (1.0 + _SLOPE_NODES[n])
        grown = exp(w)
        b = scale * (w if w < 1e-4 else 0.5 * (grown - 1.0 / grown))
        drop = 0.5 * information * (b - mode) * (b + mode - 2.0 * best)
        total += _SLOPE_WEIGHTS[n] * exp(min(-drop, 0.0)) / (grown + 1.0 / grown)
    at_mode = mode * (sums.xy - 0.5 * mode * sums.xx) - 0.5 * sums.total * (sums.y_mean - mu - mode * sums.x_mean) ** 2
    return sums.peak + at_mode + math.log(max(total * half, 1e-300) * 4.0 / math.pi)


@helper
def _fill_below(se: Floats, model: BiasModel, mu: float, tau: float, below: Floats) -> None:
    """Each group's chance of a p-value below each step. A two-sided step adds the tail on the left."""
    for h in range(MOST_STEPS):
        chances = below[h]
        z = model.critical[h]
        for j in range(len(se)):
            chances[j] = 0.0 if h < model.steps else 1.0
        for part in range(model.parts if h < model.steps else 0):
            weight = model.shape[WEIGHT, part]
            variance = (tau * model.shape[SD, part]) ** 2
            centre = mu + tau * model.shape[MEAN, part]
            for _ in range(2 if model.kind == TWO_SIDED else 1):
                for j in range(len(se)):
                    chances[j] += weight * upper_tail((z * se[j] - centre) / math.sqrt(se[j] * se[j] + variance))
                centre = -centre


@helper
def _log_mu_prior(mu: float, small_effect: float) -> float:
    """Without its constant. Small and large effects share one lattice; a mean of exactly 0 is a model of its own."""
    if small_effect == 0.0:
        return -0.5 * mu * mu
    small_over_large = math.exp(0.5 * mu * mu * (1.0 - 1.0 / small_effect**2)) / small_effect
    return -0.5 * mu * mu + math.log(0.5 + 0.5 * small_over_large)


@helper
def _at_mu(mu: float, slot: int, given: tuple[Data, BiasModel, Scratch, _Sums]) -> float:
    """The log-likelihood at mu and tau, plus the log of mu's prior without its constant."""
    data, model, scratch, sums = given
    prior = _log_mu_prior(mu, data.small_effect)
    if model.kind in (ON_SE, ON_VARIANCE):
        return _slope_integral(sums, mu, 1.0 if model.kind == ON_SE else _PEESE_SCALE) + prior
    if model.parts == 1:
        value = prior + sums.peak - 0.5 * sums.total * (mu - sums.y_mean) ** 2
    else:
        value = prior + shape_log_likelihood(model.shape, data.y, data.powers, mu, sums.tau, scratch.shape_terms)
    if model.kind == NO_BIAS:
        return value
    if model.kind == HACKING:
        for part in range(model.parts):
            fill_log_h(scratch.hacking_table, scratch.hacking_terms[part], mu + sums.tau * model.shape[MEAN, part])
        return value + hacking_integral(
            scratch.hacking_terms,
            model.parts,
            scratch.shape_terms[LOG_SHARE],
            data.powers,
            data.not_significant,
            scratch.mode,
            scratch.rules[0],
            scratch.nodes,
        )
    _fill_below(data.group_se, model, mu, sums.tau, scratch.below)
    rule = model.steps - 1
    return value + step_integral(
        model.steps,
        model.powers,
        data.group_weights,
        scratch.below,
        scratch.mode,
        scratch.rules[rule],
        scratch.rule_sizes[rule],
        scratch.nodes,
    )


@helper
def _at_tau(log_tau: float, slot: int, given: tuple[Data, BiasModel, Scratch, bool]) -> float:
    """The log-likelihood with mu integrated out or at 0, plus the log of log tau's prior. Minus infinity is tau = 0."""
    data, model, scratch, has_mu = given
    tau = math.exp(log_tau)
    prior = math.log(TAU_PRIOR_SCALE) - log_tau - TAU_PRIOR_SCALE / tau if tau > 0.0 else 0.0
    sums = _sums(data.y, data.v, data.v if model.kind == ON_VARIANCE else data.se, data.powers, tau)
    if model.parts > 1:
        prepare_shape(model.shape, data.v, tau, scratch.shape_terms)
    for part in range(model.parts if model.kind == HACKING else 0):
        variance = (tau * model.shape[SD, part]) ** 2
        prepare_hacking(data.y, data.v, data.hacking_critical, variance, scratch.hacking_terms[part])
    if not has_mu:
        return prior + _at_mu(0.0 * tau, slot, (data, model, scratch, sums))
    middle = TAU_SLOTS // 2
    nearer = scratch.rows[slot + (slot < middle) - (slot > middle)]
    is_first = math.isnan(nearer[_PEAK])
    centre = sums.y_mean * sums.total / (sums.total + 1.0) if is_first else nearer[_PEAK]
    step = 1.5 / math.sqrt(sums.total + 1.0) if is_first else nearer[_NEXT_STEP]
    most_step = _MOST_MU_STEP * data.small_effect if data.small_effect > 0.0 else _MOST_MU_STEP
    step = min(step, most_step) if data.small_effect > 0.0 else step
    lattice = follow(_at_mu, (data, model, scratch, sums), centre, step, most_step, scratch.mu_values[slot])
    row = scratch.rows[slot]
    row[_ORIGIN], row[_STEP], row[_FIRST], row[_LAST] = lattice.origin, lattice.step, lattice.first, lattice.last
    row[_PEAK], row[_NEXT_STEP] = lattice.peak, lattice.next_step
    for n in range(lattice.first, lattice.last + 1):
        scratch.mu_values[slot, n] -= lattice.log_integral
    return prior + lattice.log_integral - LOG_ROOT_TWO_PI


@helper
def _accumulate(cdf: Floats) -> None:
    """Turn the changes that `spread` left into a distribution function at the bins' edges."""
    height = total = 0.0
    for edge in range(BINS + 1):
        height += cdf[edge]
        cdf[edge] = total
        total += max(height, 0.0)
    for edge in range(BINS + 1):
        # A spike against a wall can underflow between its nodes. The bins then span little else.
        cdf[edge] = cdf[edge] / cdf[BINS] if cdf[BINS] > 0.0 else edge / BINS


@helper
def _describe_mu(scratch: Scratch, first: int, last: int, log_sum: float, cdf: Floats) -> tuple[float, float, float]:
    """Mix the lattices of these slots of tau. Return the mean, and the lowest edge and the width of the bins."""
    low, high, mean = math.inf, -math.inf, 0.0
    for slot in range(first, last + 1):
        row = scratch.rows[slot]
        low = min(low, row[_ORIGIN] + row[_STEP] * row[_FIRST])
        high = max(high, row[_ORIGIN] + row[_STEP] * row[_LAST])
    width = (high - low) / BINS
    for slot in range(first, last + 1):
        row = scratch.rows[slot]
        values = scratch.mu_values[slot]
        log_scale = log_sum - scratch.tau_values[slot]
        for n in range(int(row[_FIRST]), int(row[_LAST]) + 1):
            mean += exp(values[n] - log_scale) * row[_STEP] * (row[_ORIGIN] + row[_STEP] * n)
        start = (row[_ORIGIN] + row[_STEP] * row[_FIRST] - low) / width
        spread(values, int(row[_FIRST]), int(row[_LAST]), log_scale - math.log(width), start, row[_STEP] / width, cdf)
    _accumulate(cdf)
    return mean, low, width


@kernel
def fill_posteriors(
    data: Data,
    wanted: Integers,
    kinds: Integers,
    steps: Integers,
    critical: Floats,
    powers: Floats,
    shapes: Floats,
    rough_tau: float,
    first_step: float,
    scratch: Scratch,
    out: Posteriors,
) -> None:
    """Fill `out`, which starts as zeros with no evidence, for the `wanted` rows of the models' arrays."""
    middle = TAU_SLOTS // 2
    for row in wanted:
        parts = 2 if shapes[row, WEIGHT, 1] > 0.0 else 1
        model = BiasModel(kinds[row], steps[row], critical[row], powers[row], shapes[row], parts)
        log_tau = math.log(rough_tau)
        step = min(first_step, _MOST_LOG_TAU_STEP)
        for free_mu in range(int(data.small_effect > 0.0), 2):
            for free_tau in range(2):
                given = (data, model, scratch, free_mu == 1)
                at = (row, free_mu, free_tau)
                scratch.rows[middle, _PEAK] = math.nan
                scratch.mode[0] = scratch.mode[1] = scratch.mode[2] = 0.0
                first = last = middle
                if free_tau:
                    lattice = follow(_at_tau, given, log_tau, step, _MOST_LOG_TAU_STEP, scratch.tau_values)
                    first, last = lattice.first, lattice.last
                    log_sum = lattice.log_integral - math.log(lattice.step)
                    out.log_evidence[at] = lattice.log_integral
                    for slot in range(first, last + 1):
                        out.means[at][1] += math.exp(
                            scratch.tau_values[slot] - log_sum + lattice.origin + lattice.step * slot
                        )
                    out.lowest[at][1] = lattice.origin + lattice.step * first
                    out.bin_width[at][1] = lattice.step * (last - first) / BINS
                    spread(scratch.tau_values, first, last, log_sum, 0.0 * step, BINS / (last - first), out.cdf[at][1])
                    _accumulate(out.cdf[at][1])
                else:
                    log_sum = scratch.tau_values[middle] = out.log_evidence[at] = _at_tau(
                        -math.inf * step, first, given
                    )
                if free_mu:
                    mean, low, width = _describe_mu(scratch, first, last, log_sum, out.cdf[at][0])
                    out.means[at][0], out.lowest[at][0], out.bin_width[at][0] = mean, low, width


@kernel
def mixture_quantile(weights: Floats, lowest: Floats, bin_width: Floats, cdf: Floats, probability: float) -> float:
    """Where the weighted sum of the distribution functions reaches `probability`, by bisection."""
    low, high = math.inf, -math.inf
    for model in range(len(weights)):
        if weights[model] > 1e-12:
            low = min(low, lowest[model])
            high = max(high, lowest[model] + BINS * bin_width[model])
    for _ in range(40):
        middle = 0.5 * (low + high)
        total = 0.0
        for model in range(len(weights)):
            if weights[model] > 1e-12:
                place = min(max((middle - lowest[model]) / bin_width[model], 0.0), BINS - 1e-9)
                edge = int(place)
                total += weights[model] * (
                    cdf[model, edge] + (place - edge) * (cdf[model, edge + 1] - cdf[model, edge])
                )
        low, high = (middle, high) if total < probability else (low, middle)
    return 0.5 * (low + high)
