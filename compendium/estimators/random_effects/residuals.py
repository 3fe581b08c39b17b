"""Each effect's weight in the unadjusted mean, and its studentised deleted residual (Viechtbauer and Cheung, 2010).

With the mean, its variance and the heterogeneity all estimated without the effect's study,

    z = (y - mean) / sqrt(v + tau2 + omega2 + variance of the mean).

This is metafor's `rstudent`, with `cluster=` for dependent effects.
"""

import numpy as np
from scipy.special import stdtrit

from ..effects import Effects
from ..heterogeneity import likelihood_tau2
from ..numerics.arrays import Floats, Integers
from .che import reml_components

MOST_REFITS = 50


def effect_weights(v: Floats, study: Integers, rho: float, tau2: float, omega2: float) -> Floats:
    """The row sums of the inverse CHE covariance. For a study of one effect that is 1 / (v + tau2 + omega2)."""
    s = np.sqrt(v)
    inverse_d = 1 / (omega2 + (1 - rho) * v)
    one_s, s_s = (np.bincount(study, inverse_d * x)[study] for x in (s, v))
    within = inverse_d * (1 - rho * s * one_s / (1 + rho * s_s))  # by Sherman-Morrison, as is the next line
    return within / (1 + tau2 * np.bincount(study, within)[study])


def cochran_q(effects: Effects, rho: float) -> float:
    """r' V^-1 r, for the sampling covariance V and the residuals r from the common mean that V gives."""
    sizes = np.diff(effects.starts)
    weights = effect_weights(effects.v, np.repeat(np.arange(len(sizes)), sizes), rho, 0.0, 0.0)
    errors = (effects.y - weights @ effects.y / weights.sum()) / np.sqrt(effects.v)
    shared = np.add.reduceat(errors, effects.starts[:-1]) ** 2 / (1 + (sizes - 1) * rho)
    return float((errors @ errors - rho * shared.sum()) / (1 - rho))


def outlier_cutoff(effects: int, studies: int) -> float:
    """A two-sided test at 0.05 with Bonferroni's correction.

    It refers to Student's t, since the other studies only estimate the heterogeneity.
    """
    return -float(stdtrit(studies - 2, 0.025 / effects))


def deleted_residuals(effects: Effects, rho: float) -> Floats:
    """z in the user's sign and the order of `effects`, which must have three studies or more.

    Refitting the heterogeneity without every study would take quadratic time. So it is refitted only for the
    MOST_REFITS studies with the most extreme effects, and the others keep the estimate from all the data.
    """
    y, v, sizes = effects.sign * effects.y, effects.v, np.diff(effects.starts)
    study = np.repeat(np.arange(len(sizes)), sizes)
    rho = rho if effects.clustered else 0.0

    def components(kept: Integers | slice, kept_sizes: Integers) -> tuple[float, float]:
        if effects.clustered:
            return reml_components(y[kept], v[kept], np.append(0, kept_sizes.cumsum()), rho)
        return likelihood_tau2(y[kept], v[kept], True, False)[0], 0.0

    def studentised(tau2: float, omega2: float) -> Floats:
        weights = effect_weights(v, study, rho, tau2, omega2)
        information, moment = (_sums_of_other_studies(x, effects.starts)[study] for x in (weights, weights * y))
        return (y - moment / information) / np.sqrt(v + tau2 + omega2 + 1 / information)

    z = studentised(*components(slice(None), sizes))
    for left_out in np.argsort(-np.maximum.reduceat(abs(z), effects.starts[:-1]))[:MOST_REFITS]:
        is_own = study == left_out
        without = components(np.flatnonzero(~is_own), np.delete(sizes, left_out))
        if not np.isnan(without).any():  # as when REML finds no maximum
            z[is_own] = studentised(*without)[is_own]
    return z


def _sums_of_other_studies(values: Floats, starts: Integers) -> Floats:
    """Those before plus those after. The total less a huge value would lose every digit."""
    totals = np.add.reduceat(values, starts[:-1])
    before = np.append(0, totals[:-1].cumsum())
    after = np.append(totals[:0:-1].cumsum()[::-1], 0)
    return before + after
