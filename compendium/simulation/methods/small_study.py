"""PET/PEESE, WAAP, and trim and fill. With CR2, all of a study's effects are weighted by its `study_variance`."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import stdtr

from ...estimators.numerics.arrays import Floats
from ...estimators.small_study.pet_peese import PEESE_THRESHOLD
from ...estimators.small_study.trim_and_fill import fill
from ...estimators.small_study.waap import adequately_powered, weighted_means
from ..samples import BlockMethod, Estimates, Samples, wald_estimates
from .cr2_balanced import balanced_intercepts


def fixed_effect_intercepts(samples: Samples, x: Floats) -> Floats:
    """Regress on x by GLS with the sampling covariance alone. The columns are the intercept, its SE and its df."""
    no_heterogeneity = np.zeros((len(samples), 2))
    return balanced_intercepts(
        samples.y, x, samples.study_variance, samples.study_starts, samples.rho, no_heterogeneity, False
    )


def _least_squares_intercepts(samples: Samples, x: Floats) -> Floats:
    """As `fixed_effect_intercepts`, with the standard error from the residuals of independent effects."""
    block = samples.block
    weights = 1 / block.v
    total = block.totals(weights)
    x_mean, y_mean = block.totals(weights * x) / total, block.totals(weights * block.y) / total
    dx, dy = x - block.by_effect(x_mean), block.y - block.by_effect(y_mean)
    spread = block.totals(weights * dx**2)
    slope = block.totals(weights * dx * dy) / spread
    df = block.sizes - 2
    residual_variance = block.totals(weights * (dy - block.by_effect(slope) * dx) ** 2) / df
    return np.column_stack([y_mean - slope * x_mean, np.sqrt(residual_variance * (1 / total + x_mean**2 / spread)), df])


def _both_and_chosen(intercepts: Callable[[Samples, Floats], Floats], samples: Samples) -> dict[str, Floats]:
    pet, peese = intercepts(samples, np.sqrt(samples.v)), intercepts(samples, samples.v)
    estimate, se, df = pet.T
    is_distinct = 2 * stdtr(df, -abs(estimate / np.where(se > 0, se, np.nan))) < PEESE_THRESHOLD
    return {"pet": pet, "peese": peese, "chosen": np.where(is_distinct[:, None], peese, pet)}


_by_cr2 = partial(_both_and_chosen, fixed_effect_intercepts)


def intercepts_on_block(regression: str, samples: Samples) -> dict[str, Estimates]:
    """With CR2 inference. `regression` is "pet", "peese" or "chosen"."""
    return {"mu": wald_estimates(*samples.shared(_by_cr2)[regression].T)}


def _pet_peese(samples: Samples) -> dict[str, Estimates]:
    if samples.clustered:
        return intercepts_on_block("chosen", samples)
    return {"mu": wald_estimates(*_both_and_chosen(_least_squares_intercepts, samples)["chosen"].T)}


def _trim_and_fill(samples: Samples) -> dict[str, Estimates]:
    mu, se, _ = np.array([fill(y, v).fit for y, v, _ in samples.block.each()]).T
    return {"mu": wald_estimates(mu, se)}


def _waap(samples: Samples) -> dict[str, Estimates]:
    return {"mu": wald_estimates(*weighted_means(samples.block, adequately_powered(samples.block)))}


PET_PEESE = BlockMethod("PET/PEESE", _pet_peese)
TRIM_AND_FILL = BlockMethod("trim-and-fill", _trim_and_fill)
WAAP = BlockMethod("WAAP", _waap)
