"""The simulation studies that only the replication chapter needs.

Two fit the same samples by our estimators and by the imitation, adding one cause at a time. The third repeats the
authors' study of two-stage intervals.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.special import expit, log_ndtr

from compendium.estimators.numerics import resampling
from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.numerics.bootstrap_intervals import acceleration
from compendium.estimators.numerics.resampling import Resamples
from compendium.estimators.selection.model_setup import ModelSetup
from compendium.simulation.dependent_data import FACTORS, generate
from compendium.simulation.engine import Condition, Draws, Study, TableRow
from compendium.simulation.methods.step_model import ARGL, CML, PARAMETERS, one_step_setups
from compendium.simulation.performance import covers, mean, point_criteria
from compendium.simulation.samples import Estimates, Samples, wald_estimates
from compendium.simulation.studies.dependent import LIMITS, true_values

from ..replication.imitation.equations import Effects
from ..replication.imitation.fits import Fitted, Solver, fit
from .bootstrap import TARGET, Refits, interval_limits, refit

# Each cause is added to those before it. The rows of our own estimators have the cause "none".
SOLVERS = {
    (CML.key, "solver"): Solver(is_argl=False),
    (ARGL.key, "solver"): Solver(is_argl=True),
    (ARGL.key, "jacobian"): Solver(is_argl=True, has_their_jacobian=True),
    (ARGL.key, "weights"): Solver(is_argl=True, has_their_jacobian=True, ignores_weights=True),
}
_PUBLISHED_INTERVALS = ("percentile", "basic", "studentized", "bca")
# The authors stored their coverage at this number of replicates too. It costs half as much as their largest.
REPLICATES = 199
_LARGEST_GAP = 0.01  # in effects; a solver that has converged leaves under 1e-6


def _imitate(samples: Samples, number: int, solver: Solver, counts: Floats | None = None) -> Fitted:
    starts = samples.starts[number]
    own = slice(starts[0], starts[-1])
    y = samples.y[own]
    nonsignificant = (~samples.significant[own]).astype(float)
    effects = Effects(y, samples.v[own], samples.cutoff[own], nonsignificant, np.ones(len(y)))
    return fit(effects, np.arange(len(starts) - 1).repeat(np.diff(starts)), solver, counts)


def _misses_equation(samples: Samples, estimates: Floats) -> Floats:
    """Whether each sample's fit fails the equation for lambda: as many effects are non-significant as it expects."""
    gaps = np.empty(len(samples))
    for number, (mu, log_tau2, log_lambda) in enumerate(estimates):
        own = slice(samples.starts[number, 0], samples.starts[number, -1])
        c = (samples.cutoff[own] - mu) / np.sqrt(samples.v[own] + np.exp(log_tau2))
        expected = expit(log_lambda + log_ndtr(c) - log_ndtr(-c))
        gaps[number] = (~samples.significant[own]).sum() - expected.sum()
    return np.where(np.isnan(gaps), np.nan, abs(gaps) > _LARGEST_GAP)


def _point_estimates(samples: Samples) -> Draws:
    fits = {}
    for method in (CML, ARGL):
        ours = method.on_block(samples)
        fits["none", method.key] = np.column_stack([ours[name].estimate for name in PARAMETERS])
    for (key, cause), solver in SOLVERS.items():
        if not solver.ignores_weights:  # the sample itself has no weights to ignore
            by_sample = [_imitate(samples, number, solver).estimates for number in range(len(samples))]
            fits[cause, key] = np.concatenate(by_sample)
    draws = Draws()
    for keys, estimates in fits.items():
        draws |= {(*keys, name): column for name, column in zip(PARAMETERS, estimates.T, strict=True)}
        if ARGL.key in keys:
            draws[*keys, "unsolved"] = _misses_equation(samples, estimates)
    return draws


def _summarise_points(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    """The authors put no limits on their estimates. A criterion named "limited" has ours, to compare like with like."""
    truth = true_values(condition)
    for (cause, method, parameter), estimates in draws.items():
        if parameter == "unsolved":
            yield cause, method, "log_lambda1", "unsolved", *mean(estimates)
            continue
        keys = (cause, method, parameter)
        limited = list(point_criteria(estimates, truth[parameter], LIMITS[parameter], winsorize=True))
        unlimited = point_criteria(estimates, truth[parameter], (-math.inf, math.inf), winsorize=True)
        for row in limited if cause == "none" else unlimited:
            yield *keys, *row
        for criterion, *measured in limited:
            if criterion in ("bias", "rmse"):
                yield *keys, f"limited_{criterion}", *measured
        if parameter == "log_tau2":
            floor = LIMITS[parameter][0]
            is_zero = estimates < floor
            yield *keys, "zero", *mean(is_zero)
            yield *keys, "false_zero", *mean(is_zero & (draws["none", method, parameter] > floor))


def _our_setups(sample: Samples) -> dict[str, ModelSetup]:
    (cml,) = one_step_setups(sample)
    return {CML.key: cml, ARGL.key: cml.reweighted()}


def _jackknife(sample: Samples) -> Resamples:
    starts = sample.starts[0]
    return resampling.weighted_clusters(starts, resampling.all_but_one(starts, np.arange(len(starts) - 1)))


def _imitated_refits(sample: Samples, solver: Solver, drawn: Resamples, jackknife: Resamples) -> Refits:
    parent = _imitate(sample, 0, solver)
    replicates = _imitate(sample, 0, solver, drawn.counts)
    return Refits(
        estimates=parent.estimates[0],
        errors=parent.errors[0],
        replicates=replicates.estimates.T,
        robust_errors=np.full(len(drawn.counts), np.nan),  # they are for an interval that the authors do not have
        pooled_errors=replicates.errors[:, 0],
        jackknife_means=_imitate(sample, 0, solver, jackknife.counts).estimates[:, 0],
    )


def _covered(by_sample: Sequence[Refits], chosen: slice, truth: dict[str, float]) -> Iterator[tuple[str, str, Floats]]:
    """For each parameter and interval, whether each sample's interval from the chosen replicates holds the truth."""
    refits = Refits(*map(np.array, zip(*by_sample, strict=True)))
    for parameter, interval, limits in interval_limits(refits, acceleration(refits.jackknife_means), chosen):
        if interval in _PUBLISHED_INTERVALS:
            yield parameter, interval, covers(limits[:, 0], limits[:, 1], truth[parameter])


def _robust_coverage(samples: Samples, truth: dict[str, float]) -> Draws:
    found: dict[tuple[str, str, str], Estimates] = {}
    for method in (CML, ARGL):
        found |= {("none", method.key, name): wald for name, wald in method.on_block(samples).items()}
    for (key, cause), solver in SOLVERS.items():
        fits = [_imitate(samples, number, solver) for number in range(len(samples))]
        estimates, errors = map(np.concatenate, zip(*fits, strict=True))
        found |= {
            (cause, key, name): wald_estimates(estimates[:, p], errors[:, p]) for p, name in enumerate(PARAMETERS)
        }
    draws = Draws()
    for (cause, key, parameter), wald in found.items():
        assert wald.low is not None and wald.high is not None
        draws[cause, key, parameter, "none", "robust"] = covers(wald.low, wald.high, truth[parameter])
    return draws


def _interval_coverage(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    """Both estimators' robust intervals, and ARGL's bootstrap intervals. CML's need no explaining."""
    truth = true_values(condition)
    draws = _robust_coverage(generate(pools, condition, count, rng), truth)
    solvers = {cause: solver for (key, cause), solver in SOLVERS.items() if key == ARGL.key}
    by_cause: dict[str, list[Refits]] = {cause: [] for cause in ("none", *solvers)}
    for _ in range(count):
        sample = generate(pools, condition, 1, rng)
        starts = sample.starts[0]
        multinomial = resampling.multinomial_copies(starts, REPLICATES, rng)
        exponential = resampling.exponential_copies(starts, REPLICATES, rng)
        drawn = resampling.weighted_clusters(starts, np.concatenate([multinomial, exponential]))
        jackknife = _jackknife(sample)
        by_cause["none"].append(refit(_our_setups(sample)[ARGL.key], drawn, jackknife))
        for cause, solver in solvers.items():
            by_cause[cause].append(_imitated_refits(sample, solver, drawn, jackknife))
    for cause, by_sample in by_cause.items():
        for kind, chosen in (("cluster", slice(REPLICATES)), ("fractional", slice(REPLICATES, None))):
            for parameter, interval, covered in _covered(by_sample, chosen, truth):
                draws[cause, ARGL.key, parameter, kind, interval] = covered
    return draws


def _two_stage_coverage(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    """Our own estimators' two-stage intervals, from all of TARGET replicates."""
    by_method: dict[str, list[Refits]] = {CML.key: [], ARGL.key: []}
    for _ in range(count):
        sample = generate(pools, condition, 1, rng)
        drawn = resampling.two_stage(sample.starts[0], TARGET, rng)
        for key, setup in _our_setups(sample).items():
            by_method[key].append(refit(setup, drawn, _jackknife(sample)))
    return {
        (key, parameter, "two-stage", interval): covered
        for key, by_sample in by_method.items()
        for parameter, interval, covered in _covered(by_sample, slice(None), true_values(condition))
    }


def _summarise_coverage(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    for keys, covered in draws.items():
        yield *keys, "coverage", *mean(covered)


def studies(pools: dict[str, Floats]) -> list[Study]:
    """Resamples are too large to keep, so the studies of coverage fit them as they draw them."""
    point_keys = ("cause", "method", "parameter", "criterion")
    keys = ("method", "parameter", "bootstrap", "interval", "criterion")
    coverage = partial(_interval_coverage, pools)
    return [
        Study("imitation", FACTORS, point_keys, partial(generate, pools), _point_estimates, _summarise_points),
        Study("imitation_bootstrap", FACTORS, ("cause", *keys), coverage, dict, _summarise_coverage),
        Study("two_stage", FACTORS, keys, partial(_two_stage_coverage, pools), dict, _summarise_coverage),
    ]
