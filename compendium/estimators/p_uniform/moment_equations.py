"""Conditional probabilities that are uniform at the true parameters: the moment estimators' equations.

With z and c as in `numerics/normal.py`, the probability q for mu is

    Q(z) / Q(c)  for a significant effect,  and  1 - Phi(z) / Phi(c)  for any other.

For tau2, the effect's side of its cut-off is cut again at mu, and q is the share of its piece that lies nearer to mu
than it does. For k effects, the estimates solve sum(q) = k / 2 (Irwin-Hall) or -sum(log q) = k (Fisher).

For a significant effect and tau2 = 0, q is Equation 2 of van Aert and van Assen. Their text has no equations for the
rest, which follows their package, puniform.
"""

import math

from ..numerics.arrays import Floats
from ..numerics.elementary import exp, log
from ..numerics.jit import helper, inlined, kernel, summing
from ..numerics.normal import tail_ratio
from ..numerics.roots import rising_root, root_beyond
from .cutoffs import Sample

# The statistic of the probabilities q: sum(q), -sum(log q) or -sum(log(1 - q)).
IRWIN_HALL, FISHER, COMPLEMENT = range(3)
_TINY = 1e-300
# When every effect lies on one side of its cut-off and mu on the other, the two equations coincide, and every
# larger tau solves them. Counting a gap this small, for each effect, as closed picks the smallest such tau.
_CLOSED_GAP = 1e-8


@inlined
def _term(kind: int, log_share: float, is_q: bool) -> float:
    """One effect's part of a statistic, from the log of q or of 1 - q."""
    share = exp(log_share)
    rest = max(1.0 - share, _TINY)
    logged = -log_share if is_q == (kind == FISHER) else -log(rest)
    return (share if is_q else rest) if kind == IRWIN_HALL else logged


@summing
def _location(sample: Sample, kind: int, mu: float, tau2: float) -> float:
    y, v, cutoff, side = sample
    total = 0.0
    for i in range(len(y)):
        scale = side[i] / math.sqrt(v[i] + tau2)
        total += _term(kind, min(tail_ratio((y[i] - mu) * scale, (cutoff[i] - mu) * scale), 0.0), side[i] > 0.0)
    return total


@summing
def _spread(sample: Sample, kind: int, mu: float, tau2: float) -> float:
    y, v, cutoff, side = sample
    total = 0.0
    for i in range(len(y)):
        # Mirror so that the effect lies above mu. Its piece then runs from `near` outwards, or up to c.
        scale = math.copysign(1.0 / math.sqrt(v[i] + tau2), y[i] - mu)
        z = (y[i] - mu) * scale
        c = (cutoff[i] - mu) * scale
        is_open = side[i] * scale > 0.0
        near = max(c, 0.0) if is_open else 0.0
        piece = 1.0 if is_open else max(1.0 - exp(tail_ratio(c, 0.0)), _TINY)
        q = min(max((1.0 - exp(tail_ratio(z, near))) / piece, _TINY), 1.0)
        total += q if kind == IRWIN_HALL else -log(q)
    return total


@kernel
def location_statistic(sample: Sample, kind: int, mu: float, tau2: float) -> float:
    """The statistic for mu: q is an effect's upper tail within its own side of the cut-off."""
    return _location(sample, kind, mu, tau2)


@kernel
def spread_statistic(sample: Sample, kind: int, mu: float, tau2: float) -> float:
    """The statistic for tau2: cut that side again at mu; q is the piece's share nearer to mu than the effect."""
    return _spread(sample, kind, mu, tau2)


@helper
def _location_gap(mu: float, data: tuple[Sample, int, float, float]) -> float:
    sample, kind, tau2, target = data
    gap = _location(sample, kind, mu, tau2) - target
    return -gap if kind == FISHER else gap


@kernel
def mean_at(sample: Sample, kind: int, tau2: float, target: float, start: float, reach: float) -> float:
    """The mu at which its statistic equals `target`; infinite if that is over `reach` from `start`."""
    step = 2.0 * math.sqrt((sample.v.mean() + tau2) / len(sample.y))
    return rising_root(_location_gap, (sample, kind, tau2, target), start, step, reach)


@helper
def _spread_gap(tau: float, data: tuple[Sample, int, float, Floats, float]) -> float:
    sample, kind, target, last, reach = data
    mu = last[0]
    if reach > 0.0:
        # mu moves about as far as tau does, so the last solution gives a start and a first step.
        step = max(abs(tau - last[1]), 1e-9 * tau) if tau > 0.0 else math.sqrt(sample.v.mean())
        mu = rising_root(_location_gap, (sample, kind, tau * tau, target), mu, step, reach)
        if math.isfinite(mu):
            last[0], last[1] = mu, tau
    gap = _spread(sample, kind, mu, tau * tau) - target if math.isfinite(mu) else math.nan
    return (gap if kind == FISHER else -gap) + _CLOSED_GAP * len(sample.y)


@kernel
def tau2_at(sample: Sample, kind: int, target: float, mu: float, reach: float, tau_reach: float, last: Floats) -> float:
    """The tau2 at which its statistic equals `target`, 0 if it is past that at 0, or infinite.

    With a positive `reach`, mu's own equation is solved again at each tau2, starting from `mu`.
    Of several roots, this is one in the first bracket that doubling steps from tau = 0 find. `last` is room for two
    numbers.
    """
    last[0], last[1] = mu, 0.0
    data = (sample, kind, target, last, reach)
    at_zero = _spread_gap(0.0 * mu, data)
    if at_zero >= 0.0:
        return 0.0
    tau = root_beyond(_spread_gap, data, 0.0 * mu, at_zero, math.sqrt(sample.v.mean()), tau_reach)
    return tau * tau if math.isfinite(tau + at_zero) else math.inf
