"""Selectively reported effects with given standard errors and clusters.

Observed standard errors have already been through selection, so they must not be selected again. Each
effect is drawn from the selected distribution given its standard error. That equals drawing standard errors
with weight 1 / P(reported | se) and then selecting, as footnote 2 of Pustejovsky (2026) suggests.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from ..estimators.numerics.arrays import Floats, Integers


def effects_given_errors(
    v: Floats,
    starts: Integers,
    mu: float,
    between: float,
    within: float,
    rho: float,
    lambda1: float,
    critical: float,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """`count` rows of effects. `between` and `within` are the true effects' variances.

    A study's effects are joined by the Gaussian copula of the CHE model, which is exact without selection.
    """
    study = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    se = np.sqrt(v)
    sd = np.sqrt(v + between + within)
    true_part, shared_error = rng.standard_normal((2, count, len(starts) - 1))[:, :, study]
    own = np.sqrt(within + (1 - rho) * v) * rng.standard_normal((count, len(v)))
    rank = ndtr(-(np.sqrt(between) * true_part + np.sqrt(rho) * se * shared_error + own) / sd)  # from the top
    power = ndtr((mu - critical * se) / sd)
    mass = rank * (power + lambda1 * (1 - power))
    tail = np.where(mass < power, mass, power + (mass - power) / lambda1)
    return mu - sd * ndtri(np.clip(tail, 1e-300, 1 - 1e-16))


def hacked_effects(
    v: Floats,
    starts: Integers,
    mu: float,
    between: float,
    within: float,
    rho: float,
    share: float,
    critical: float,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """`count` rows of effects, when a `share` of the studies redraw each estimate until it is significant."""
    study = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    se = np.sqrt(v)
    true_part, shared_error = rng.standard_normal((2, count, len(starts) - 1))[:, :, study]
    true_effects = mu + np.sqrt(between) * true_part + np.sqrt(within) * rng.standard_normal((count, len(v)))
    errors = np.sqrt(rho) * shared_error + np.sqrt(1 - rho) * rng.standard_normal((count, len(v)))
    is_hacked = (rng.random((count, len(starts) - 1)) < share)[:, study]
    significant_errors = -ndtri_exp(log_ndtr(-errors) + log_ndtr(true_effects / se - critical))
    return true_effects + se * np.where(is_hacked, significant_errors, errors)
