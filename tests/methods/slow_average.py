"""The model average the slow, obvious way: fixed grids, and each likelihood as it is written down."""

import math

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.special import log_ndtr, logsumexp, ndtr

from compendium.methods.averaging.ensembles import (
    BIASES,
    ENSEMBLES,
    HACKING,
    NO_BIAS,
    ON_SE,
    ON_VARIANCE,
    SKEWED,
    TWO_SIDED,
)


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def sorted_uniforms(steps, nodes):
    """Weights 1 >= w1 >= ... and their prior masses. Squaring crowds the nodes towards 0, where weights may pile up."""
    x, mass = np.polynomial.legendre.leggauss(nodes)
    x, mass = ((x + 1) / 2) ** 2, mass * (x + 1) / 2
    grid = np.indices((nodes,) * steps).reshape(steps, -1)
    weights = np.vstack([np.ones(grid.shape[1]), x[grid].cumprod(axis=0)])
    return weights, math.factorial(steps) * mass[grid].prod(axis=0) * weights[:-1].prod(axis=0)


def log_likelihood(bias, y, v, mu, tau, nodes=None, z=None):
    """At each of the means `mu`, with the bias's own parameters integrated out. `z` gives the p-values."""
    z = y / np.sqrt(v) if z is None else z
    se, sd, mu = np.sqrt(v), np.sqrt(v + tau**2), mu[:, None]
    plain = stats.norm.logpdf(y, mu, sd).sum(axis=1)
    if bias.kind == NO_BIAS:
        return plain
    if bias.kind == SKEWED:
        sigma = tau / math.sqrt(1 - 2 / math.pi)
        return stats.skewnorm.logpdf(y, sigma / se, mu - sigma * math.sqrt(2 / math.pi), np.hypot(sigma, se)).sum(
            axis=1
        )
    if bias.kind in (ON_SE, ON_VARIANCE):
        x, scale = (se, 1) if bias.kind == ON_SE else (v, 5)
        b = scale * np.tan(midpoints(0, np.pi / 2, nodes or 1500))
        linear = ((y - mu) * x / sd**2).sum(axis=1)[:, None] * b - 0.5 * (x**2 / sd**2).sum() * b**2
        return plain + logsumexp(linear, axis=1) - np.log(len(b))
    if bias.kind == HACKING:
        significant = z > 1.959964
        centre = ((tau**2 * y + v * mu) / sd**2)[:, significant, None]
        t = midpoints(-40, 6, 184) if tau else np.zeros(1)
        theta = centre + (tau * se / sd)[significant, None] * t
        log_boost = logsumexp(-(t**2) / 2 - log_ndtr(theta / se[significant, None] - 1.959964), axis=2) - logsumexp(
            -(t**2) / 2
        )
        share = midpoints(0, 1, nodes or 100)
        each = np.logaddexp(np.log1p(-share), np.log(share) + log_boost[..., None]).sum(axis=1)
        return plain + logsumexp(each + (~significant).sum() * np.log1p(-share), axis=1) - np.log(len(share))
    sides = 2 if bias.kind == TWO_SIDED else 1
    p = sides * stats.norm.sf(abs(z) if sides == 2 else z)
    errors, counts = np.unique(se, return_counts=True)
    cuts, spread = errors[:, None] * stats.norm.isf(np.array(bias.steps) / sides), np.hypot(errors, tau)[:, None]
    below = ndtr((mu[..., None] - cuts) / spread) + (sides - 1) * ndtr((-mu[..., None] - cuts) / spread)
    weights, mass = sorted_uniforms(len(bias.steps), nodes or (40, 16, 9)[len(bias.steps) - 1])
    observed = np.bincount(np.searchsorted(bias.steps, p), minlength=len(weights)) @ np.log(weights)
    normalisers = counts @ np.log(np.diff(below, prepend=0, append=1) @ weights)
    return plain + logsumexp(observed - normalisers, b=mass, axis=1)


def log_masses(bias, y, v, mu, log_tau, nodes=None, z=None):
    """Joint masses with a row for each tau and a column for each mu. The first row and column are the zeros."""
    tau = np.exp(log_tau)
    mu_prior = np.append(0, stats.norm.logpdf(mu) + np.log(mu[1] - mu[0]))
    tau_prior = np.append(0, stats.invgamma.logpdf(tau, 1, scale=0.15) + log_tau + np.log(log_tau[1] - log_tau[0]))
    rows = [log_likelihood(bias, y, v, np.append(0, mu), t, nodes, z) for t in (0, *tau)]
    return np.array(rows) + mu_prior + tau_prior[:, None]


def refined(grid, masses):
    """The masses on a far finer grid, for quantiles. `masses[0]` belongs to zero, and is left out."""
    points = np.linspace(grid[0], grid[-1], 20_001)
    smooth = np.exp(CubicSpline(grid, np.log(np.maximum(masses[1:], 1e-12 * masses[1:].max())))(points))
    return points, smooth / smooth.sum() * masses[1:].sum()


def slow_average(y, v, mu, log_tau):
    chances = ENSEMBLES["extended"].chances[:-1]  # the last model is the skewed one
    logs = np.array([log_masses(bias, y, v, mu, log_tau) for bias in BIASES[:-1]]) + np.log(chances)[:, None, None]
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


def slow_adjusted_mean(y, v, z, mu, log_tau):
    chances = {0: 3 / 8, **dict.fromkeys(range(1, 7), 1 / 24), 9: 1 / 4, 10: 1 / 8}  # by place in BIASES
    logs = np.array([log_masses(BIASES[n], y, v, mu, log_tau, z=z) + np.log(chance) for n, chance in chances.items()])
    logs[:, :, 0] = -np.inf
    logs[:, :, 1:] += np.log((stats.norm.pdf(mu, 0, 0.15) + stats.norm.pdf(mu)) / 2) - stats.norm.logpdf(mu)
    masses = np.exp(logs - logsumexp(logs))
    return {
        "mu": summary(mu, masses.sum(axis=(0, 1)), is_log=False),
        "tau": summary(log_tau, masses.sum(axis=(0, 2)), is_log=True),
        "P(bias)": [masses[1:8].sum()],
        "P(selection)": [masses[1:7].sum()],
        "P(p-hacking)": [masses[7].sum()],
    }
