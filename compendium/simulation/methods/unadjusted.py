"""The random-effects model and CHE. On a block, CHE gives all of a study's effects its `study_variance`."""

from functools import partial

import numpy as np
from scipy.special import stdtr

from ...estimators.numerics.arrays import Floats
from ...estimators.random_effects.che import che_workspace, reml_components
from ...estimators.random_effects.random_effects import Estimator, pool
from ..samples import BlockMethod, Estimates, Samples, wald_estimates
from .cr2_balanced import balanced_intercepts


def pool_each(samples: Samples, method: Estimator) -> tuple[Estimates, Floats]:
    """The means with Knapp-Hartung intervals and one-sided tests, and each tau2."""
    fits = [pool(y, v, method, knapp_hartung=True) for y, v, _ in samples.block.each()]
    mu, se, tau2 = np.array(fits).T
    df = samples.block.sizes.astype(float) - 1
    return wald_estimates(mu, se, df)._replace(p_value=stdtr(df, -mu / se)), tau2


def _random_effects(samples: Samples) -> dict[str, Estimates]:
    """With the wider of the two intervals, as in `random_effects`."""
    block = samples.block
    rescaled, tau2 = pool_each(samples, "REML")
    normal = wald_estimates(rescaled.estimate, block.totals(1 / (block.v + block.by_effect(tau2))) ** -0.5)
    low = np.fmin(np.asarray(rescaled.low), np.asarray(normal.low))
    return {"mu": Estimates(rescaled.estimate, low, 2 * rescaled.estimate - low)}


def components_by_sample(samples: Samples) -> Floats:
    block = samples.block._replace(v=samples.study_variance)
    work = che_workspace()
    return np.array([reml_components(y, v, starts, samples.rho, work) for y, v, starts in block.each()])


def _che(iscw: bool, samples: Samples) -> dict[str, Estimates]:
    no_predictor = np.empty(0)
    components = samples.shared(components_by_sample)
    fits = balanced_intercepts(
        samples.y, no_predictor, samples.study_variance, samples.starts, samples.rho, components, iscw
    )
    return {"mu": wald_estimates(*fits.T)}


RANDOM_EFFECTS = BlockMethod("RE", _random_effects)
CHE = BlockMethod("CHE", partial(_che, False))
CHE_ISCW = BlockMethod("CHE-ISCW", partial(_che, True))
