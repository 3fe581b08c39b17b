"""Coverage of bootstrap intervals for the step-function model, extrapolated in 1 / B."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...estimators import intervals
from ...estimators.problem import one_step_problem
from ...kernels import newton, resampling
from ...kernels.jit import Floats
from ...kernels.model import POOLED, ROBUST
from ..dependent_data import DependentSample, generate
from ..dependent_methods import CRITICAL, PARAMETERS
from ..engine import Condition, Draws, Record, Study, gather
from ..performance import covers, mean, wald_limits
from .dependent import true_values

ESTIMATORS, KINDS = ("CML", "ARGL"), ("two-stage", "cluster", "fractional")
REPLICATES = np.array([49, 99, 199, 299, 399])
TARGET = 1999
_LEVEL = 0.95
# Coverage at TARGET, from a straight line in 1 / B, is this weighted sum of the coverages at REPLICATES.
EXTRAPOLATION = np.array([1, 1 / TARGET]) @ np.linalg.pinv(np.column_stack([np.ones(5), 1 / REPLICATES]))


def _bootstrap(rng: np.random.Generator, sample: DependentSample) -> Record:
    """Fit the sample and its resamples, which both estimators share.

    An estimator's numbers are five rows: three estimates, and the mean's robust and pooled variances. The columns are
    the sample, each of KINDS' replicates in turn, and the jackknife.
    """
    starts, count, record = sample.starts, int(REPLICATES[-1]), Record()
    cml = one_step_problem(sample.y, sample.v, sample.nonsignificant, starts, np.array([CRITICAL]))
    two_stage = resampling.two_stage(starts, count, rng)
    copies = [draw(starts, count, rng) for draw in (resampling.multinomial_copies, resampling.exponential_copies)]
    jackknife = resampling.all_but_one(starts, np.arange(len(starts) - 1))
    whole_clusters = resampling.weighted_clusters(starts, np.concatenate([*copies, jackknife]))
    for method, problem in zip(ESTIMATORS, (cml, cml.reweighted()), strict=True):
        numbers = record[method] = np.full((5, 3 * count + len(starts)), np.nan)
        parent = problem.fit()
        numbers[:3, 0], record[method, "variances"] = parent.estimate[0], parent.covariance[0, ROBUST].diagonal()
        if parent.status[0] > newton.DRIFTING:
            continue
        influence = problem.influence()
        for part, drawn in ((numbers[:, 1 : count + 1], two_stage), (numbers[:, count + 1 :], whole_clusters)):
            fits = problem.refit(parent, influence, drawn, layers=3)
            part[:3], part[3], part[4] = (
                fits.estimate.T,
                fits.covariance[:, ROBUST, 0, 0],
                fits.covariance[:, POOLED, 0, 0],
            )
    return record


def _limits(
    estimate: Floats, se: Floats, acceleration: Floats, replicates: Floats
) -> Iterator[tuple[int, str, Floats]]:
    """Percentile limits for each parameter, by number, and every other interval's for the mean."""
    means, _, _, robust, pooled = replicates.swapaxes(0, 1)
    size = means.shape[-1]
    # As published, a rank (B + 1) p that is not whole is rounded inwards; at B = 199 and 399 it is whole.
    level = 1 - 2 * math.ceil(size * (1 - _LEVEL) / 2) / (size + 1)
    for p, limits in enumerate(intervals.percentile(replicates[:, :3], level).swapaxes(0, 1)):
        yield p, "percentile", limits
    yield 0, "basic", intervals.basic(estimate, means, level)
    # The published procedure: a replicate's sandwich takes the resampling counts as prior weights.
    yield 0, "studentized", intervals.studentized(estimate, se, means, pooled, level)
    # What `Bootstrap.to_frame("studentized")` gives: each drawn copy of a study is its own cluster.
    yield 0, "studentized-corrected", intervals.studentized(estimate, se, means, robust, level)
    yield 0, "bca", intervals.bca(estimate, means, acceleration, _LEVEL)


def simulate(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    raw = gather(_bootstrap(rng, next(generate(pools, condition, 1, rng).samples())) for _ in range(count))
    truth, draws = list(true_values(condition).values()), Draws()
    for method in ESTIMATORS:
        numbers, most = raw[method], REPLICATES[-1]
        estimate, se = numbers[:, :3, 0].T, np.sqrt(abs(raw[method, "variances"].T))
        numbers[:, 3:] = np.sqrt(abs(numbers[:, 3:]))
        for p, parameter in enumerate(PARAMETERS):
            low, high = wald_limits(estimate[p], se[p], np.full(count, np.nan))
            draws[method, parameter, "none", "robust", "coverage"] = covers(low, high, truth[p])
        acceleration = intervals.acceleration(numbers[:, 0, 1 + 3 * most :])
        for n, kind in enumerate(KINDS):
            replicates = numbers[:, :, 1 + n * most : 1 + (n + 1) * most]
            failed = np.isnan(replicates[:, 0]).mean(axis=-1)
            draws[method, "mu", kind, "percentile", "failed_replicates"] = np.where(failed < 1, failed, np.nan)
            # Replicates are exchangeable, so the first B are a random subset.
            for size, weight in zip(REPLICATES, EXTRAPOLATION, strict=True):
                for p, interval, limits in _limits(estimate[0], se[0], acceleration, replicates[..., :size]):
                    label, covered = (
                        (method, PARAMETERS[p], kind, interval),
                        covers(limits[:, 0], limits[:, 1], truth[p]),
                    )
                    draws[*label, "coverage"] = draws.get((*label, "coverage"), 0) + weight * covered
                    draws[*label, "coverage_399"] = covered  # the last size's stays
    return draws


def summarise(condition: Condition, draws: Draws) -> Iterator[tuple[Any, ...]]:
    for (*keys, criterion), numbers in draws.items():
        yield *keys, criterion, *mean(numbers)
        if criterion == "coverage":
            yield *keys, "intervals", *mean(~np.isnan(numbers))


def study(pools: dict[str, Floats]) -> Study:
    keys = ("method", "parameter", "bootstrap", "interval", "criterion")
    return Study("bootstrap", keys, partial(simulate, pools), summarise, block=100)
