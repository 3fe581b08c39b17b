"""The likelihood-ratio test of the one-step model, as z = sign(lambda - 1) sqrt(G2).

G2 is Equation 6 of Pustejovsky's draft on the test of excess significance, for the log-likelihood of its Equation 5.
"""

import math
from itertools import compress

import numpy as np
from scipy.special import ndtri

from ..blocks import Block
from ..heterogeneity import EDGE, likelihood_tau2, rough_fit
from ..numerics import newton
from ..numerics.arrays import Floats
from ..selection.model_arrays import Searches
from ..selection.model_setup import fit_block, one_step_workspace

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


def _against(block: Block, p: Floats, se: Floats, steps: Floats, tau2: Floats, negative: bool) -> Floats:
    """z against the null fits at `tau2`. It is NaN without a maximum clear of the negative edge."""
    y, v, starts = block
    u = 1 / (v + block.by_effect(tau2))
    mean = block.totals(u * y) / block.totals(u)
    deviance = block.totals(u * (y - block.by_effect(mean)) ** 2 - np.log(u))
    _, usual_unit, _, ceiling = np.array([rough_fit(y, v) for y, v, _ in block.each()]).T
    unit = np.minimum.reduceat(v, starts[:, 0])  # so that tau2 nears -min(vi) as eta falls
    null = np.column_stack([mean, np.log1p(tau2 / unit), np.zeros(len(unit))])
    searches = Searches(null, np.arange(len(unit) + 1), -ndtri(steps), unit, ceiling + np.log(usual_unit / unit))
    floor = math.log(EDGE) if negative else 0.0
    work = one_step_workspace(floor, reach=_LOG_LAMBDA_BOUND)
    fits = fit_block(block, p > block.by_effect(steps), searches, work, layers=0, se=se, drops_empty=False)
    _, eta, log_lambda = fits.theta.T
    has_failed = (fits.status > newton.UNBOUNDED) | (negative & (eta <= floor))
    return np.where(has_failed, np.nan, np.copysign(np.sqrt(np.maximum(2 * fits.objective + deviance, 0)), log_lambda))


def signed_roots(block: Block, p: Floats, alpha: float, se: Floats | None = None) -> Floats:
    """Each sample's z, with lambda in [0.001, 1000]. The cut-offs are multiples of `se`, by default sqrt(v).

    tau2 may be negative. If either model then has no interior maximum, both are held to tau2 >= 0.
    """
    steps = np.array([movable_step(own_p, alpha) for *_, own_p in block.each(p)])
    z = np.full(len(steps), np.nan)
    se = np.sqrt(block.v) if se is None else se
    for negative in (True, False):
        tau2 = np.full(len(steps), np.nan)
        is_open = np.isnan(z) & ~np.isnan(steps)
        for s, (y, v, _) in compress(enumerate(block.each()), is_open):
            tau2[s], is_interior = likelihood_tau2(y, v, False, negative)
            is_open[s] = is_interior or not negative
        if is_open.any():
            part, kept = block.select(is_open)
            z[is_open] = _against(part, p[kept], se[kept], steps[is_open], tau2[is_open], negative)
    return z
