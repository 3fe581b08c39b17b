"""The likelihood-ratio test of the one-step model, as z = sign(lambda - 1) sqrt(G2)."""

import math

import numpy as np
from scipy.special import ndtri

from ...numerics import newton
from ...numerics.jit import Floats
from ..random_effects.heterogeneity import EDGE, likelihood_tau2, rough_fit, weighted_mean
from ..selection.model_setup import ModelSetup, one_step_model

_LOG_LAMBDA_BOUND = math.log(1000)


def movable_step(p: Floats, alpha: float) -> float:
    """alpha, or with fewer than two p-values on one side, midway between the second and third from that end.

    It is NaN for fewer than four effects, or if no step inside (0, 1) parts them.
    """
    if len(p) < 4:
        return math.nan
    below = np.count_nonzero(p <= alpha)
    if 2 <= below <= len(p) - 2:
        return alpha
    step = float(np.sort(p)[[1, 2] if below < 2 else [-3, -2]].mean())
    return step if 0 < step < 1 else math.nan


def _against(y: Floats, v: Floats, p: Floats, step: float, tau2: float, negative: bool) -> float:
    """z against the null fit at `tau2`. It is NaN without a maximum clear of the negative edge."""
    mean, _, q = weighted_mean(y, v, tau2)
    _, usual_unit, _, ceiling = rough_fit(y, v)
    unit = v.min()  # so that tau2 nears -min(vi) as eta falls
    floor = math.log(EDGE) if negative else 0.0
    work = newton.workspace(
        lower=[-math.inf, floor, -_LOG_LAMBDA_BOUND],
        upper=[math.inf, ceiling + math.log(usual_unit / unit), _LOG_LAMBDA_BOUND],
        leverage=[0, 1, 1],
    )
    model = one_step_model(y, v, p > step, -ndtri([step]), unit)._replace(drops_empty=False)
    fits = ModelSetup(model, work, np.array([0, len(y)]), np.array([[mean, math.log1p(tau2 / unit), 0]])).fit()
    _, eta, log_lambda = fits.theta[0]
    if fits.status[0] > newton.UNBOUNDED or (negative and eta <= floor):
        return math.nan
    return math.copysign(math.sqrt(max(2 * fits.objective[0] + q + np.log(v + tau2).sum(), 0)), log_lambda)


def signed_root(y: Floats, v: Floats, p: Floats, alpha: float) -> float:
    """z, with lambda in [0.001, 1000].

    tau2 may be negative. If either model then has no interior maximum, both are held to tau2 >= 0.
    """
    step = movable_step(p, alpha)
    if math.isnan(step):
        return math.nan
    tau2, is_interior = likelihood_tau2(y, v, False, True)
    if is_interior and not math.isnan(z := _against(y, v, p, step, tau2, negative=True)):
        return z
    return _against(y, v, p, step, likelihood_tau2(y, v, False, False)[0], negative=False)
