"""The compiled loops that fit p-uniform and p-uniform* to every sample of a block.

The equations are in `conditional_likelihood.py` and `moment_equations.py`. Index s is a sample.
"""

import math
from typing import NamedTuple

from ...numerics.jit import Flags, Floats, Integers, helper, over_samples
from ...numerics.newton import Workspace
from ..blocks import Block
from ..random_effects.heterogeneity import rough_fit
from .conditional_likelihood import Conditional, fit_conditional
from .moment_equations import Sample, location_statistic, mean_at, spread_statistic, tau2_at

_REACH = 30.0  # mu is sought this many of the largest tau, or 300 data ranges, from the unadjusted mean


class Search(NamedTuple):
    """Where estimates are sought. One that lies beyond is reported as infinite."""

    centre: float
    reach: float  # for mu
    tau_reach: float
    unit: float
    ceiling: float  # log(1 + tau_reach^2 / unit)


@helper
def search_range(sample: Sample) -> Search:
    centre, unit, _, ceiling = rough_fit(sample.y, sample.v)
    tau_reach = math.sqrt(unit * math.expm1(ceiling))
    return Search(centre, _REACH * tau_reach, tau_reach, unit, ceiling)


@helper
def _take(block: Block, cutoff: Floats, side: Floats, s: int) -> Sample:
    own = slice(block.starts[s, 0], block.starts[s, -1])
    return Sample(block.y[own], block.v[own], cutoff[own], side[own])


class LikelihoodFits(NamedTuple):
    """A row for each sample."""

    status: Integers
    mu: Floats
    tau2: Floats
    inference: Floats  # as in `fit_conditional`


@over_samples
def fill_likelihood_fits(
    block: Block,
    cutoff: Floats,
    side: Floats,
    heterogeneous: bool,
    critical: float,
    wanted: Flags,
    work: Workspace,
    theta: Floats,
    out: LikelihoodFits,
) -> None:
    for s in range(len(block.starts)):
        sample = _take(block, cutoff, side, s)
        search = search_range(sample)
        work.lower[0] = search.centre - search.reach
        work.upper[0] = search.centre + search.reach
        work.upper[1] = search.ceiling if heterogeneous else 0.0
        theta[0] = search.centre
        model = Conditional(sample.y, sample.v, sample.cutoff, sample.side, search.unit)
        out.status[s], out.mu[s], out.tau2[s] = fit_conditional(model, work, theta, critical, wanted, out.inference[s])


class MomentFits(NamedTuple):
    """A row for each sample. `mu` and `tau2` have three columns: the estimate, and its lower and upper limit."""

    mu: Floats
    tau2: Floats
    no_effect: Floats  # mu's statistic at mu = 0
    homogeneous: Floats  # tau2's statistic at tau2 = 0


@over_samples
def fill_moment_fits(
    block: Block,
    cutoff: Floats,
    side: Floats,
    heterogeneous: bool,
    kind: int,
    targets: Floats,
    last: Floats,
    out: MomentFits,
) -> None:
    """A row of `targets` is what the statistic equals at the estimate, at mu's lower limit and at its upper one."""
    for s in range(len(block.starts)):
        sample = _take(block, cutoff, side, s)
        search = search_range(sample)
        tau2 = (
            tau2_at(sample, kind, targets[s, 0], search.centre, search.reach, search.tau_reach, last)
            if heterogeneous
            else 0.0
        )
        if tau2 == math.inf:
            continue
        mu = mean_at(sample, kind, tau2, targets[s, 0], search.centre, search.reach)
        if heterogeneous and not math.isfinite(mu):
            continue
        out.mu[s, 0] = mu
        out.tau2[s, 0] = tau2
        out.no_effect[s] = location_statistic(sample, kind, 0.0, tau2)
        for end in (1, 2):
            start = mu if math.isfinite(mu) else search.centre
            out.mu[s, end] = mean_at(sample, kind, tau2, targets[s, end], start, search.reach)
            if heterogeneous:
                out.tau2[s, end] = tau2_at(sample, kind, targets[s, 3 - end], mu, 0.0, search.tau_reach, last)
        if heterogeneous:
            out.homogeneous[s] = spread_statistic(sample, kind, mu, 0.0)
