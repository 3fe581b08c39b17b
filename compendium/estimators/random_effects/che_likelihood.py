"""REML for the correlated and hierarchical effects model, in time linear in the number of effects.

The model is Pustejovsky and Tipton's (2022), and Equation 25 of Pustejovsky, Citkowicz and Joshi (2025).
`meta_regression.py` can fit this model too, but takes over 300 times as long, and the simulations fit millions.

A study's covariance is D + rho s s' + tau2 1 1', with D = diag(omega2 + (1 - rho) vi) and s the standard
errors. Two Sherman-Morrison steps reduce it to sums over the study. Derivatives ride along as jets:
(f, f_t, f_w, f_tt, f_tw, f_ww), with t for tau2 and w for omega2.

Write x_y for x' D^-1 y within a study, where x and y are each 1, s or the effects. Then

    sampling = 1 + rho s_s                     random = 1 + tau2 a
    a = one_one - rho one_s^2 / sampling       b = one_y - rho one_s s_y / sampling
    information = sum(a / random)              moment = sum(b / random)
    deviance = sum(y_y - rho s_y^2 / sampling - tau2 b^2 / random + log|D| + log(sampling random))
               - moment^2 / information + log(information)
"""

import math
from typing import NamedTuple

import numpy as np

from ..heterogeneity import rough_fit
from ..numerics.arrays import Floats, Integers
from ..numerics.elementary import log
from ..numerics.jit import helper, inlined, kernel
from ..numerics.newton import CONVERGED, DRIFTING, TIGHT, Workspace, maximise, to_log_scale
from ..numerics.normal import Terms as Jet
from ..numerics.normal import accumulate

_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_ONE = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Che(NamedTuple):
    """theta is log(1 + tau2 / unit) and log(1 + omega2 / unit)."""

    y: Floats
    v: Floats
    starts: Integers
    centre: float  # taken from y, to keep sums of squares small
    rho: float
    unit: float


@inlined
def _times(a: Jet, b: Jet) -> Jet:
    return (
        a[0] * b[0],
        a[1] * b[0] + a[0] * b[1],
        a[2] * b[0] + a[0] * b[2],
        a[3] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[3],
        a[4] * b[0] + a[1] * b[2] + a[2] * b[1] + a[0] * b[4],
        a[5] * b[0] + 2.0 * a[2] * b[2] + a[0] * b[5],
    )


@inlined
def _compose(a: Jet, value: float, first: float, second: float) -> Jet:
    return (
        value,
        first * a[1],
        first * a[2],
        first * a[3] + second * a[1] * a[1],
        first * a[4] + second * a[1] * a[2],
        first * a[5] + second * a[2] * a[2],
    )


@inlined
def _reciprocal(a: Jet) -> Jet:
    r = 1.0 / a[0]
    return _compose(a, r, -r * r, 2.0 * r * r * r)


@inlined
def _log(a: Jet) -> Jet:
    r = 1.0 / a[0]
    return _compose(a, log(a[0]), r, -r * r)


@helper
def _deviance(model: Che, tau2: float, omega2: float) -> Jet:
    """Minus twice the restricted log-likelihood, up to a constant."""
    between = (tau2, 1.0, 0.0, 0.0, 0.0, 0.0)
    rho = model.rho
    total = information = moment = _ZERO
    for j in range(len(model.starts) - 1):
        # Effects are measured from the study's most precise one, whose huge terms would otherwise cancel.
        anchor = model.starts[j]
        for i in range(model.starts[j], model.starts[j + 1]):
            anchor = i if model.v[i] < model.v[anchor] else anchor
        shift = model.y[anchor] - model.centre
        one_one = one_s = s_s = one_y = s_y = _ZERO  # quadratic forms in the inverse of D
        count = y_sum = y_squares = 0.0
        end = np.uint64(model.starts[j + 1])
        for i in range(np.uint64(model.starts[j]), end):
            y = model.y[i] - model.y[anchor]
            count, y_sum, y_squares = count + 1.0, y_sum + y, y_squares + y * y
            following = i + np.uint64(1)
            if following < end and model.v[following] == model.v[i]:
                continue  # effects with one variance share their jets, which are the costly part
            s = math.sqrt(model.v[i])
            diagonal = (omega2 + (1.0 - rho) * model.v[i], 0.0, 1.0, 0.0, 0.0, 0.0)
            d = _reciprocal(diagonal)
            one_one = accumulate(one_one, count, d)
            one_s = accumulate(one_s, count * s, d)
            s_s = accumulate(s_s, count * s * s, d)
            one_y = accumulate(one_y, y_sum, d)
            s_y = accumulate(s_y, s * y_sum, d)
            total = accumulate(accumulate(total, y_squares, d), count, _log(diagonal))
            count = y_sum = y_squares = 0.0
        sampling = accumulate(_ONE, rho, s_s)
        shrink = _reciprocal(sampling)
        a = accumulate(one_one, -rho, _times(_times(one_s, shrink), one_s))
        b = accumulate(one_y, -rho, _times(_times(one_s, shrink), s_y))
        total = accumulate(total, -rho, _times(_times(s_y, s_y), shrink))
        random = accumulate(_ONE, 1.0, _times(between, a))
        shrink = _reciprocal(random)
        weight = _times(a, shrink)
        pull = _times(b, shrink)
        information = accumulate(information, 1.0, weight)
        moment = accumulate(accumulate(moment, 1.0, pull), shift, weight)
        total = accumulate(accumulate(total, 2.0 * shift, pull), shift * shift, weight)
        total = accumulate(total, -1.0, _times(_times(between, b), pull))
        total = accumulate(total, 1.0, _log(_times(sampling, random)))
    total = accumulate(total, -1.0, _times(_times(moment, moment), _reciprocal(information)))
    return accumulate(total, 1.0, _log(information))


@inlined
def _evaluate(model: Che, theta: Floats, work: Workspace, wants_value: bool) -> float:
    tau2 = model.unit * np.expm1(theta[0])
    omega2 = model.unit * np.expm1(theta[1])
    jet = accumulate(_ZERO, -0.5, _deviance(model, tau2, omega2))
    work.gradient[0], work.gradient[1] = jet[1], jet[2]
    work.jacobian[0, 0], work.jacobian[0, 1] = jet[3], jet[4]
    work.jacobian[1, 0], work.jacobian[1, 1] = jet[4], jet[5]
    to_log_scale(work, 0, tau2 + model.unit)
    to_log_scale(work, 1, omega2 + model.unit)
    return jet[0]


@kernel
def best_components(
    y: Floats, v: Floats, starts: Integers, rho: float, rivals: Floats, theta: Floats, work: Workspace
) -> tuple[float, float]:
    """tau2 and omega2, or NaN. The latter stays at zero when fewer than three studies have several effects.

    `rivals` are more variances to start from, in every combination with each other and with zero.
    """
    several = 0
    for j in range(len(starts) - 1):
        several += starts[j + 1] - starts[j] > 1
    work.free[1] = several >= 3
    mean, unit, eta, _ = rough_fit(y, v)
    within_share = 1.0 - rho  # of vi
    model = Che(y, v, starts, mean, rho, unit * within_share)
    start = math.log1p(math.expm1(eta) / within_share / 2)
    tau2 = omega2 = math.nan
    best = -math.inf
    # A maximum on a boundary may be only a local one: then look again from both ends too.
    usual = ((start, start / 2), (start + 1, 0.0), (0.0, start + 1))
    choices = len(rivals) + 1
    for attempt in range(len(usual) + (choices * choices if len(rivals) else 0)):
        if attempt < len(usual):
            between, within = usual[attempt]
        else:
            first, second = divmod(attempt - len(usual), choices)
            between = math.log1p(rivals[first] / model.unit) if first < len(rivals) else 0.0
            within = math.log1p(rivals[second] / model.unit) if second < len(rivals) else 0.0
        theta[0], theta[1] = between, within * work.free[1]
        status, value = maximise(_evaluate, model, theta, work, TIGHT, len(theta))
        # Far below the other variances, a component can drift without changing the likelihood.
        if (status == CONVERGED or (status == DRIFTING and len(rivals))) and value > best + 1e-7:
            tau2, omega2 = model.unit * math.expm1(theta[0]), model.unit * math.expm1(theta[1])
            best = value
        if attempt == 0 and tau2 > 0.0 and omega2 > 0.0 and not len(rivals):
            break
    return tau2, omega2
