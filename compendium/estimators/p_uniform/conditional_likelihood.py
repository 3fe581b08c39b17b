"""The likelihood of effects given their significance: p-uniform and p-uniform* by maximum likelihood.

With `precision`, z and c as in `numerics/normal.py`, and side = 1 above the cut-off and -1 below, an effect adds

    log(precision) - z^2 / 2 - log Q(side c).

That is the log of Equation 3 of van Aert and van Assen, with the density's factor `precision`, which it leaves out.
The sum is the log of their Equation 4.

An interval holds the values whose log-likelihood is within half a chi-square quantile of the maximum.
"""

import math
from typing import NamedTuple

from ..numerics.arrays import Flags, Floats
from ..numerics.elementary import log, polynomial
from ..numerics.jit import helper, inlined, kernel, summing
from ..numerics.newton import CONVERGED, NOT_CONVERGED, SINGULAR, TIGHT, UNBOUNDED, Workspace, maximise, to_log_scale
from ..numerics.normal import LOG_ROOT_TWO_PI, Terms, accumulate, cut_terms, scaled_tail
from ..numerics.roots import root_beyond

# The global maximum is sought from this many values of tau2, or from more when eta has a longer range.
_GRID = 12
_POINTS_PER_UNIT = 2.5
# Where the likelihood is nearly flat, a fit can be within its tolerance and still some way from the maximum.
_FINISHING_STEPS = 4
_FAR = 25.0
_HAZARD_SERIES = (1.0, -2.0, 10.0, -74.0, 706.0, -8162.0, 110410.0)
_ROUGH = 1e-3  # a tolerance that is enough to find the grid's peaks


class Conditional(NamedTuple):
    """theta is mu and eta = log(1 + tau2 / unit)."""

    y: Floats
    v: Floats
    cutoff: Floats
    side: Floats  # 1 for an effect above its cut-off, -1 for one below
    unit: float


@summing
def _near_terms(y: Floats, v: Floats, cutoff: Floats, side: Floats, mu: float, tau2: float) -> tuple[Terms, float]:
    """The sums without the slopes of effects whose cut-off is far from the mean, and the number of those."""
    total = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    far = 0.0
    for i in range(len(y)):
        precision = 1.0 / math.sqrt(v[i] + tau2)
        z = (y[i] - mu) * precision
        c = (cutoff[i] - mu) * precision
        tail, density, _ = scaled_tail(side[i] * c)
        # Far from the mean, z^2 and c^2 nearly cancel: take their difference as a product.
        beyond = (cutoff[i] - y[i]) * precision * (c + z) * 0.5 + LOG_ROOT_TWO_PI
        value = log(precision / tail) + (beyond if side[i] * c > 0.0 else -0.5 * z * z)
        terms = cut_terms(z, precision, 0.0, c, side[i] * density / tail)
        near = 1.0 * (side[i] * c <= _FAR)  # a factor, since a branch would stop the loop being vectorised
        far += 1.0 - near
        total = accumulate(total, 1.0, (value, near * terms[1], near * terms[2], terms[3], terms[4], terms[5]))
    return total, far


@helper
def _terms(y: Floats, v: Floats, cutoff: Floats, side: Floats, mu: float, tau2: float) -> Terms:
    """The log of Equation 4, with its derivatives."""
    total, far = _near_terms(y, v, cutoff, side, mu, tau2)
    # Far out, the slopes cancel too. There c (phi(c) / Q(c) - c) has a series in 1 / c^2.
    for i in range(len(y) if far else 0):
        precision = 1.0 / math.sqrt(v[i] + tau2)
        c = (cutoff[i] - mu) * precision
        if side[i] * c > _FAR:
            gap = (y[i] - cutoff[i]) * precision
            series = polynomial(1.0 / (c * c), _HAZARD_SERIES)
            in_tau2 = 0.5 * precision * precision * (gap * (2.0 * c + gap) - 1.0 - series)
            total = accumulate(total, 1.0, (0.0, precision * (gap - series / c), in_tau2, 0.0, 0.0, 0.0))
    return total


@inlined
def _evaluate(model: Conditional, theta: Floats, work: Workspace, wants_value: bool) -> float:
    tau2 = model.unit * math.expm1(theta[1])
    terms = _terms(model.y, model.v, model.cutoff, model.side, theta[0], tau2)
    work.gradient[0], work.gradient[1] = terms[1], terms[2]
    work.jacobian[0, 0], work.jacobian[0, 1] = terms[3], terms[4]
    work.jacobian[1, 0], work.jacobian[1, 1] = terms[4], terms[5]
    to_log_scale(work, 1, tau2 + model.unit)
    return terms[0]


@helper
def _climb(
    model: Conditional, work: Workspace, theta: Floats, moves: tuple[bool, bool], tolerance: float
) -> tuple[int, float]:
    for p in range(2):
        work.free[p] = moves[p] and work.lower[p] < work.upper[p]
        theta[p] = min(max(theta[p], work.lower[p]), work.upper[p])
    return maximise(_evaluate, model, theta, work, tolerance, len(theta))


@helper
def _has_run_away(work: Workspace, theta: Floats) -> bool:
    return not work.lower[0] < theta[0] < work.upper[0] or 0.0 < work.upper[1] <= theta[1]


class _Profile(NamedTuple):
    model: Conditional
    work: Workspace
    theta: Floats  # scratch
    estimate: tuple[float, float]
    parameter: int  # the one that is held
    refits: bool  # whether the other is fitted again
    best: float  # the log-likelihood there
    root_critical: float


@helper
def _inside_by(held: float, data: _Profile) -> float:
    """How far the likelihood-ratio statistic's root is below its critical value. That is nearly linear in `held`."""
    model, work, theta, (mu, eta), p, refits, best, root_critical = data
    # The root-finder's points close in on each other, so the last solution is then the best start.
    is_near = abs(theta[p] - held) < 0.2 * abs(held - (mu, eta)[p]) and (p == 1 or theta[1] > 0.0)
    if not (refits and is_near):
        theta[0], theta[1] = mu, eta
    theta[p] = held
    value = -math.inf
    if refits and p == 0:
        # A maximum at tau2 = 0 can rival one inside, so try both.
        value = _terms(model.y, model.v, model.cutoff, model.side, held, 0.0)[0]
        theta[1] = theta[1] if is_near else math.log(math.exp(eta) + (held - mu) ** 2 / model.unit)
    value = max(value, _climb(model, work, theta, (refits and p == 1, refits and p == 0), TIGHT)[1])
    return root_critical - math.sqrt(max(2.0 * (best - value), 0.0))


@kernel
def fit_conditional(
    model: Conditional, work: Workspace, theta: Floats, critical: float, wanted: Flags, inference: Floats
) -> tuple[int, float, float]:
    """Return the status, mu and tau2 at the global maximum. `theta[0]` is a starting mean.

    `inference[refits, p]` gets parameter p's lower limit, upper limit and likelihood-ratio statistic for
    zero, with the other parameter held at its estimate (row 0) or fitted again (row 1). `critical` is
    the chi-square quantile. A limit that lies beyond the workspace's bounds is infinite. Only the
    entries for which `wanted[refits, p]` is true are filled in.
    """
    # Given tau2 the likelihood is concave in mu. Climb from every peak of that profile on a grid.
    status = NOT_CONVERGED
    best = -math.inf
    mu = theta[0]
    eta = 0.0
    grid = _GRID if work.upper[1] < _GRID else int(_POINTS_PER_UNIT * work.upper[1])
    points = grid if work.upper[1] > 0.0 else 1
    before = -math.inf
    last = -math.inf
    last_mu = mu
    last_eta = 0.0
    for n in range(points + 1):
        value = -math.inf
        here_mu = last_mu
        here_eta = work.upper[1] * (n / (grid - 1)) ** 2
        if n < points:
            theta[0], theta[1] = here_mu, here_eta
            value = _climb(model, work, theta, (n >= 0, n < 0), _ROUGH)[1]
            here_mu = theta[0]
        if n > 0 and last >= before and last >= value:
            theta[0], theta[1] = last_mu, last_eta
            found, peak = _climb(model, work, theta, (n > 0, n > 0), TIGHT)
            if peak > best + 1e-9:
                status = found
                best = peak
                mu = theta[0]
                eta = theta[1]
        before = last
        last = value
        last_mu = here_mu
        last_eta = here_eta
    theta[0], theta[1] = mu, eta
    for _ in range(_FINISHING_STEPS if status == CONVERGED else 0):
        _climb(model, work, theta, (points > 0, points > 0), TIGHT)
    mu = theta[0]
    eta = theta[1]
    if _has_run_away(work, theta):
        status = UNBOUNDED
    elif status != CONVERGED:
        return (NOT_CONVERGED if status == NOT_CONVERGED else SINGULAR), math.nan, math.nan

    step = (math.sqrt(critical * model.unit * math.exp(eta) / len(model.y)), math.sqrt(2.0 * critical / len(model.y)))
    for row in range(2):
        for p in range(2):
            if not wanted[row, p]:
                continue
            data = _Profile(model, work, theta, (mu, eta), p, row == 1, best, math.sqrt(critical))
            start = (mu, eta)[p]
            for end in range(2):
                reach = (work.upper[p] - start) if end else (start - work.lower[p])
                limit = root_beyond(_inside_by, data, start, data.root_critical, (2 * end - 1) * step[p], reach)
                if row == 1 and reach > 0.0 and _has_run_away(work, theta) and (status == CONVERGED or p == end):
                    limit = (2 * end - 1) * math.inf  # only the bound on the other parameter stopped it
                inference[row, p, end] = model.unit * math.expm1(max(limit, 0.0)) if p else limit
            inference[row, p, 2] = (data.root_critical - _inside_by(0.0 * start, data)) ** 2
    if status == UNBOUNDED:
        return status, math.copysign(math.inf, mu - model.y[0]), math.inf if eta > 0.0 else 0.0
    return status, mu, model.unit * math.expm1(eta)
