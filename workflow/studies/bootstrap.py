"""Coverage of bootstrap intervals for the step-function model, extrapolated in 1 / B."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from compendium.estimators.numerics import bootstrap_intervals as intervals
from compendium.estimators.numerics import newton, resampling
from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.numerics.resampling import Resamples
from compendium.estimators.selection.model_arrays import MEAN, POOLED, ROBUST
from compendium.estimators.selection.model_setup import ModelSetup
from compendium.estimators.selection.selection_model import selection_model
from compendium.simulation.dependent_data import FACTORS, generate
from compendium.simulation.engine import Condition, Draws, Study, TableRow
from compendium.simulation.methods.step_model import ARGL, CML, PARAMETERS, one_step_setups
from compendium.simulation.performance import covers, mean, median
from compendium.simulation.samples import Samples, wald_estimates
from compendium.simulation.studies.dependent import true_values

ESTIMATORS = (CML, ARGL)
KINDS = ("two-stage", "cluster", "fractional")
REPLICATES = np.array([49, 99, 199, 299, 399])
_MOST = int(REPLICATES[-1])
TARGET = 1999
_LEVEL = 0.95
# Coverage at TARGET, from a straight line in 1 / B, is this weighted sum of the coverages at REPLICATES.
EXTRAPOLATION = np.array([1, 1 / TARGET]) @ np.linalg.pinv(np.column_stack([np.ones(5), 1 / REPLICATES]))


class Refits(NamedTuple):
    """One estimator on one sample and its resamples. Stacked, each array gains a first axis of samples.

    The last axis of the replicates holds each of KINDS' in turn.
    """

    estimates: Floats  # of PARAMETERS
    errors: Floats
    replicates: Floats  # a row for each of PARAMETERS
    robust_errors: Floats  # of each replicate's mean, when each drawn copy of a study is its own cluster
    pooled_errors: Floats  # the same, when the resampling counts are taken as prior weights
    jackknife_means: Floats


def refit(setup: ModelSetup, two_stage: Resamples, whole_clusters: Resamples) -> Refits:
    """`whole_clusters` holds the cluster and fractional resamples, and then the jackknife's."""
    parent = setup.fit()
    rows = len(two_stage.copies) + len(whole_clusters.copies)
    estimates = np.full((len(PARAMETERS), rows), np.nan)
    robust = pooled = np.full(rows, np.nan)
    if parent.status[0] <= newton.DRIFTING:
        influence = setup.influence()
        parts = [
            setup.refit(parent, influence, drawn, layers=3, leading=MEAN + 1) for drawn in (two_stage, whole_clusters)
        ]
        estimates = np.concatenate([fits.estimate for fits in parts]).T
        robust = np.concatenate([fits.covariance[:, ROBUST, MEAN, MEAN] for fits in parts])
        pooled = np.concatenate([fits.covariance[:, POOLED, MEAN, MEAN] for fits in parts])
    drawn = rows - (len(setup.starts) - 1)  # the jackknife's rows come last
    return Refits(
        estimates=parent.estimate[0],
        errors=np.sqrt(abs(parent.covariance[0, ROBUST].diagonal())),
        replicates=estimates[:, :drawn],
        robust_errors=np.sqrt(abs(robust[:drawn])),
        pooled_errors=np.sqrt(abs(pooled[:drawn])),
        jackknife_means=estimates[MEAN, drawn:],
    )


def _bootstrap(sample: Samples, rng: np.random.Generator) -> list[Refits]:
    """Fit each of ESTIMATORS to a block of one sample, and to resamples that they share."""
    starts = sample.starts[0]
    (cml,) = one_step_setups(sample)
    two_stage = resampling.two_stage(starts, _MOST, rng)
    multinomial = resampling.multinomial_copies(starts, _MOST, rng)
    exponential = resampling.exponential_copies(starts, _MOST, rng)
    jackknife = resampling.all_but_one(starts, np.arange(len(starts) - 1))
    whole_clusters = resampling.weighted_clusters(starts, np.concatenate([multinomial, exponential, jackknife]))
    return [refit(setup, two_stage, whole_clusters) for setup in (cml, cml.reweighted())]


def _published_level(size: int) -> float:
    """As published, a rank (B + 1) p that is not whole is rounded inwards; at B = 199 and 399 it is whole."""
    return 1 - 2 * math.ceil(size * (1 - _LEVEL) / 2) / (size + 1)


def interval_limits(refits: Refits, acceleration: Floats, chosen: slice) -> Iterator[tuple[str, str, Floats]]:
    """From the chosen replicates: each parameter's percentile limits, and every other interval's for the mean."""
    estimate = refits.estimates[:, MEAN]
    se = refits.errors[:, MEAN]
    means = refits.replicates[:, MEAN, chosen]
    size = means.shape[-1]
    level = _published_level(size)
    percentiles = intervals.percentile(refits.replicates[..., chosen], level).swapaxes(0, 1)
    for parameter, limits in zip(PARAMETERS, percentiles, strict=True):
        yield parameter, "percentile", limits
    yield "mu", "basic", intervals.basic(estimate, means, level)
    # The published procedure, and then the one of `Bootstrap.to_frame("studentized")`.
    yield "mu", "studentized", intervals.studentized(estimate, se, means, refits.pooled_errors[:, chosen], level)
    yield (
        "mu",
        "studentized-corrected",
        intervals.studentized(estimate, se, means, refits.robust_errors[:, chosen], level),
    )
    yield "mu", "bca", intervals.bca(estimate, means, acceleration, _LEVEL)


def _coverage(method: str, refits: Refits, truth: dict[str, float]) -> Draws:
    draws = Draws()
    for parameter, estimate, se in zip(PARAMETERS, refits.estimates.T, refits.errors.T, strict=True):
        wald = wald_estimates(estimate, se)
        assert wald.low is not None and wald.high is not None
        draws[method, parameter, "none", "robust", "coverage"] = covers(wald.low, wald.high, truth[parameter])
    acceleration = intervals.acceleration(refits.jackknife_means)
    for kind, first in zip(KINDS, range(0, len(KINDS) * _MOST, _MOST), strict=True):
        failed = np.isnan(refits.replicates[:, MEAN, first : first + _MOST]).mean(axis=-1)
        draws[method, "mu", kind, "percentile", "failed_replicates"] = np.where(failed < 1, failed, np.nan)
        # Replicates are exchangeable, so the first B are a random subset.
        for size, weight in zip(REPLICATES, EXTRAPOLATION, strict=True):
            for parameter, interval, limits in interval_limits(refits, acceleration, slice(first, first + size)):
                low, high = limits.T
                covered = covers(low, high, truth[parameter])
                label = (method, parameter, kind, interval)
                draws[*label, "coverage"] = draws.get((*label, "coverage"), 0) + weight * covered
                draws[*label, "coverage_399"] = covered  # the last size's stays
    return draws


class _Block(NamedTuple):
    """Resamples are too large to keep, so they are fitted as they are drawn."""

    truth: dict[str, float]
    by_sample: list[list[Refits]]


def _generate(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> _Block:
    return _Block(true_values(condition), [_bootstrap(generate(pools, condition, 1, rng), rng) for _ in range(count)])


def _analyse(block: _Block) -> Draws:
    draws = Draws()
    for method, refits in zip(ESTIMATORS, zip(*block.by_sample, strict=True), strict=True):
        stacked = Refits(*map(np.array, zip(*refits, strict=True)))
        draws |= _coverage(method.key, stacked, block.truth)
    return draws


def summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    for (*keys, criterion), numbers in draws.items():
        yield *keys, criterion, *mean(numbers)
        if criterion == "coverage":
            yield *keys, "intervals", *mean(~np.isnan(numbers))


def study(pools: dict[str, Floats]) -> Study:
    keys = ("method", "parameter", "bootstrap", "interval", "criterion")
    return Study("bootstrap", FACTORS, keys, partial(_generate, pools), _analyse, summarise)


def _generate_direct(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    """CML's two-stage percentile intervals for the mean, from all of TARGET replicates and from the first few."""
    means = np.full((count, TARGET), np.nan)
    for row in means:
        data = next(generate(pools, condition, 1, rng).frames())
        fit = selection_model(
            data.assign(p=np.where(data.significant, 0.01, 0.3)),
            cluster="study",
            p="p",
            effect_free=False,
            direction="positive",
        )
        if fit.converged:
            drawn = fit.bootstrap("two-stage", TARGET, rng).replicates["mu"]
            row[: len(drawn)] = drawn

    def covered(size: int) -> Floats:
        low, high = intervals.percentile(means[:, :size], _published_level(size)).T
        return covers(low, high, condition["mu"])

    low, high = intervals.percentile(means, _LEVEL).T
    direct = covered(TARGET)
    fewer = list(map(covered, REPLICATES.tolist()))
    extrapolated = EXTRAPOLATION @ np.array(fewer)
    low_399, high_399 = intervals.percentile(means[:, :_MOST], _LEVEL).T
    return {
        "coverage": direct,
        "coverage_extrapolated": extrapolated,
        "coverage_399": fewer[-1],
        "overstatement": extrapolated - direct,
        "width": high - low,
        "width_399": high_399 - low_399,
    }


def _summarise_direct(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    for criterion, numbers in draws.items():
        yield CML.key, "mu", criterion, *(median if criterion.startswith("width") else mean)(numbers)


def direct_study(pools: dict[str, Floats]) -> Study:
    """It measures what the main study extrapolates. Its resamples too are fitted as they are drawn."""
    keys = ("method", "parameter", "criterion")
    return Study("bootstrap_direct", FACTORS, keys, partial(_generate_direct, pools), dict, _summarise_direct)
