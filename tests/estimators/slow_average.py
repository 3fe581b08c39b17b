"""The model average the slow, obvious way: fixed grids, and each likelihood as it is written down."""

import math

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.special import log_ndtr, logsumexp, ndtr

from compendium.estimators.averaging.ensembles import (
    ENSEMBLES,
    HACKING,
    MODELS,
    NO_BIAS,
    ON_SE,
    ON_VARIANCE,
    ONE_SIDED,
    TWO_SIDED,
    Bias,
    Model,
)

# Weights, means and SDs of the normal, skewed and heavy-tailed mixtures, before they are standardised.
MIXTURES = [([1], [0], [1]), ([0.7, 0.3], [-0.45, 1.05], [0.5, 1.05]), ([0.9, 0.1], [0, 0], [1, 5])]


def parts(shape, mu, tau):
    weights, means, sds = map(np.array, MIXTURES[shape])
    mean = weights @ means
    sd = np.sqrt(weights @ (means**2 + sds**2) - mean**2)
    return zip(weights, [mu + tau * (m - mean) / sd for m in means], tau * sds / sd, strict=True)


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def sorted_uniforms(steps, nodes):
    """Weights 1 >= w1 >= ... and their prior masses. Squaring crowds the nodes towards 0, where weights may pile up."""
    x, mass = np.polynomial.legendre.leggauss(nodes)
    x, mass = ((x + 1) / 2) ** 2, mass * (x + 1) / 2
    grid = np.indices((nodes,) * steps).reshape(steps, -1)
    weights = np.vstack([np.ones(grid.shape[1]), x[grid].cumprod(axis=0)])
    return weights, math.factorial(steps) * mass[grid].prod(axis=0) * weights[:-1].prod(axis=0)


def log_hacked_density(y, v, mu, tau):
    """Of significant effects whose true effects are N(mu, tau^2): the normal density times E[1 / power | y]."""
    se, sd = np.sqrt(v), np.sqrt(v + tau**2)
    t = midpoints(-40, 6, 115) if tau else np.zeros(1)
    theta = ((tau**2 * y + v * mu) / sd**2)[..., None] + (tau * se / sd)[:, None] * t
    log_boost = logsumexp(-(t**2) / 2 - log_ndtr(theta / se[:, None] - 1.959964), axis=2) - logsumexp(-(t**2) / 2)
    return log_normal(y, mu, sd) + log_boost


def log_normal(y, mu, sd):
    return -0.5 * ((y - mu) / sd) ** 2 - np.log(sd * math.sqrt(2 * math.pi))


def log_likelihood(model, y, v, mu, tau, nodes=None, z=None, powers=None):
    """At each of the means `mu`, with the bias's own parameters integrated out. `z` gives the p-values."""
    bias, shape = model
    z = y / np.sqrt(v) if z is None else z
    powers = np.ones(len(y)) if powers is None else powers
    se, mixture = np.sqrt(v), list(parts(shape, mu[:, None], tau))
    log_density = np.logaddexp.reduce([np.log(w) + log_normal(y, m, np.hypot(se, s)) for w, m, s in mixture])
    plain = log_density @ powers
    if bias.kind == NO_BIAS:
        return plain
    if bias.kind in (ON_SE, ON_VARIANCE):
        x, scale = (se, 1) if bias.kind == ON_SE else (v, 5)
        b = scale * np.tan(midpoints(0, np.pi / 2, nodes or 1500))
        u = powers / (v + tau**2)
        linear = ((y - mu[:, None]) @ (x * u))[:, None] * b - 0.5 * (x**2 @ u) * b**2
        return plain + logsumexp(linear, axis=1) - np.log(len(b))
    if bias.kind == HACKING:
        sig = z > 1.959964
        hacked = np.logaddexp.reduce([np.log(w) + log_hacked_density(y[sig], v[sig], m, s) for w, m, s in mixture])
        share = midpoints(0, 1, nodes or 100)
        each = np.logaddexp(np.log1p(-share), np.log(share) + (hacked - log_density[:, sig])[..., None])
        by_share = powers[sig] @ each + powers[~sig].sum() * np.log1p(-share)
        return plain + logsumexp(by_share, axis=1) - np.log(len(share))
    sides = 2 if bias.kind == TWO_SIDED else 1
    p = sides * ndtr(-abs(z) if sides == 2 else -z)
    errors, group = np.unique(se, return_inverse=True)
    cuts = errors[:, None] * stats.norm.isf(np.array(bias.steps) / sides)
    below = 0
    for w, m, s in mixture:
        spread = np.hypot(errors, s)[:, None]
        below += w * (ndtr((m[..., None] - cuts) / spread) + (sides - 1) * ndtr((-m[..., None] - cuts) / spread))
    weights, mass = sorted_uniforms(len(bias.steps), nodes or (40, 16, 9)[len(bias.steps) - 1])
    observed = np.bincount(np.searchsorted(bias.steps, p), powers, minlength=len(weights)) @ np.log(weights)
    normalisers = np.bincount(group, powers) @ np.log(np.diff(below, prepend=0, append=1) @ weights)
    return plain + logsumexp(observed - normalisers, b=mass, axis=1)


def log_masses(model, y, v, mu, log_tau, **options):
    """Joint masses with a row for each tau and a column for each mu. The first row and column are the zeros."""
    tau = np.exp(log_tau)
    mu_prior = np.append(0, stats.norm.logpdf(mu) + np.log(mu[1] - mu[0]))
    tau_prior = np.append(0, stats.invgamma.logpdf(tau, 1, scale=0.15) + log_tau + np.log(log_tau[1] - log_tau[0]))
    rows = [log_likelihood(model, y, v, np.append(0, mu), t, **options) for t in (0, *tau)]
    return np.array(rows) + mu_prior + tau_prior[:, None]


def refined(grid, masses):
    """The masses on a far finer grid, for quantiles. `masses[0]` belongs to zero, and is left out."""
    points = np.linspace(grid[0], grid[-1], 20_001)
    smooth = np.exp(CubicSpline(grid, np.log(np.maximum(masses[1:], 1e-12 * masses[1:].max())))(points))
    return points, smooth / smooth.sum() * masses[1:].sum()


def slow_average(y, v, mu, log_tau):
    chances = zip(MODELS, ENSEMBLES["extended"].chances, strict=True)
    logs = np.array([log_masses(model, y, v, mu, log_tau) + np.log(chance) for model, chance in chances if chance])
    masses = np.exp(logs - logsumexp(logs))
    found = {
        "P(effect)": [masses[:, :, 1:].sum()],
        "P(heterogeneity)": [masses[:, 1:].sum()],
        "P(bias)": [masses[1:].sum()],
        "P(p-hacking)": [masses[-1].sum()],
    }
    by_mu = masses.sum(axis=(0, 1))
    if_effect = np.append(0, by_mu[1:]) / by_mu[1:].sum()
    for name, grid, margin in [
        ("mu", mu, by_mu),
        ("mu-if-effect", mu, if_effect),
        ("tau", log_tau, masses.sum(axis=(0, 2))),
    ]:
        found[name] = summary(grid, margin, is_log=name == "tau")
    return found


def summary(grid, margin, is_log):
    """The mean and the 95% limits."""
    points, fine = refined(grid, margin)
    values = np.append(0, np.exp(points) if is_log else points)
    order = np.argsort(values)
    cdf = np.append(margin[0], fine)[order].cumsum()
    return [margin[1:] @ (np.exp(grid) if is_log else grid), *values[order][np.searchsorted(cdf, [0.025, 0.975])]]


def slow_adjusted_mean(y, v, z, mu, log_tau, powers=None):
    reporting = {
        Bias("none", NO_BIAS): 1 / 2,
        Bias("selection", ONE_SIDED, (0.05,)): 1 / 12,
        Bias("selection", ONE_SIDED, (0.025, 0.05)): 1 / 12,
        Bias("selection", TWO_SIDED, (0.05,)): 1 / 12,
        Bias("p-hacking", HACKING): 1 / 4,
    }
    logs = np.array(
        [
            [
                log_masses(Model(bias, shape), y, v, mu, log_tau, z=z, powers=powers) + np.log(chance * share)
                for shape, share in enumerate([1 / 2, 1 / 4, 1 / 4])
            ]
            for bias, chance in reporting.items()
        ]
    )
    logs = logsumexp(logs, axis=1)
    logs[:, :, 0] = -np.inf
    logs[:, :, 1:] += np.log((stats.norm.pdf(mu, 0, 0.15) + stats.norm.pdf(mu)) / 2) - stats.norm.logpdf(mu)
    masses = np.exp(logs - logsumexp(logs))
    return {
        "mu": summary(mu, masses.sum(axis=(0, 1)), is_log=False),
        "tau": summary(log_tau, masses.sum(axis=(0, 2)), is_log=True),
        "mu-if-no-bias": summary(mu, np.exp(logs[0] - logsumexp(logs[0])).sum(axis=0), is_log=False),
        "P(bias)": [masses[1:].sum()],
        "P(selection)": [masses[1:4].sum()],
        "P(p-hacking)": [masses[4].sum()],
    }
