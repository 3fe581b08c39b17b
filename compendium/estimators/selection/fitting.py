"""Fit a selection model to a sample, to many resamples of it, or to each sample of a block.

With J the Jacobian of the equations, G the derivative of the reported coefficients in theta, and S_j the sum of
cluster j's scores, cluster j's pull on the coefficients is  bread S_j,  where bread = G (-J)^-1. The robust covariance
sums the pulls' outer products: the sandwich of Pustejovsky, Citkowicz and Joshi (2025), Equation 16.
Index b is a resample, i an effect, j a cluster, and p and q parameters.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from ..numerics.arrays import Floats, Integers
from ..numerics.jit import SUMMING, helper, inlined, kernel, summing
from ..numerics.newton import (
    CONVERGED,
    DRIFTING,
    NOT_CONVERGED,
    TIGHT,
    UNBOUNDED,
    Evaluate,
    Workspace,
    factorise,
    maximise,
    solve_nested,
    substitute,
)
from ..numerics.resampling import Resamples
from .any_weight_likelihood import evaluate_any_weight
from .model_arrays import (
    DESIGN,
    HETEROGENEITY,
    LANES,
    LEVEL,
    MEAN,
    MODEL_BASED,
    NOTHING,
    POOLED,
    ROBUST,
    SELECTION,
    WEIGHT,
    Fits,
    Model,
    OneStep,
    Searches,
)
from .one_step_likelihood import evaluate_one_step

# A replicate comes within 0.01 standard errors of its solution and then takes one more Newton step.
REPLICATE_TOLERANCE = 1e-4


_LIKELIHOODS: dict[type, Evaluate] = {OneStep: evaluate_one_step, Model: evaluate_any_weight}


def evaluate(model: Model, theta: Floats, work: Workspace, wants_value: bool) -> float:
    return _LIKELIHOODS[type(model)](model, theta, work, wants_value)


@overload(evaluate, jit_options=SUMMING, strict=False)
def _compiled_evaluate(model: Any, *others: Any) -> Evaluate:
    """The same choice, made once by the compiler."""
    return _LIKELIHOODS[model.instance_class]


class Loaded(NamedTuple):
    """Where a resample's effects went in the model's table."""

    weights: Floats  # each effect's count times its prior weight
    position: Integers  # its column


class SandwichParts(NamedTuple):
    inverse: Floats  # (-J)^-1, a row for each of its columns
    slopes: Floats  # d(estimate) / d(coefficient), which is 1 unless the estimate is log tau2
    bread: Floats
    pulls: Floats  # bread times the scores
    running: Floats  # totals of the pulls, from member to member
    sums: Floats  # of the pulls, by cluster


def standard_errors(fits: Fits, layer: int) -> Floats:
    variances = fits.covariance[:, layer].diagonal(axis1=1, axis2=2)
    return np.sqrt(np.where(variances >= 0, variances, np.nan))


@inlined
def _load(model: Model, tallies: Floats, column: Integers, span: tuple[int, int], loaded: Loaded) -> None:
    """Copy a span's effects of non-zero weight into the table. The next effect overwrites one of zero weight."""
    data = model.data
    table = model.table
    used = np.uint64(0)  # an unsigned index needs no check for counting from the end
    for i in range(np.uint64(span[0]), np.uint64(span[1])):
        weight = tallies[np.uint64(column[i])] * data[WEIGHT, i]
        for row in range(WEIGHT):
            table[row, used] = data[row, i]
        table[WEIGHT, used] = loaded.weights[i] = weight
        loaded.position[i] = used
        used += np.uint64(weight > 0.0)
    for row in range(DESIGN, len(data)):
        for i in range(span[0], span[1]):
            table[row, loaded.position[i]] = data[row, i]
    model.used[0] = used
    for row in range(DESIGN):
        for spare in range(LANES):
            table[row, used + np.uint64(spare)] = 0.0 if row == WEIGHT else data[row, span[0]]
    for p in range(len(model.role)):
        model.scores[p, used] = 0.0  # where trailing effects of zero weight point


@inlined
def _drop_empty_intervals(model: Model) -> int:
    """Give empty intervals no weight. Return the first other one, which the rest are measured against."""
    if not model.drops_empty:
        return 0
    reference = 0
    for back in range(len(model.present)):
        level = len(model.present) - 1 - back
        found = 0
        for i in range(model.used[0]):
            found += model.table[LEVEL, i] == level
        model.present[level] = 1.0 if found else 0.0
        reference = level if found else reference
    return reference


@inlined
def _judged(model: Model, theta: Floats, work: Workspace, status: int) -> int:
    """Correct a solver's status for parameters that have run away."""
    for p in range(len(model.role)):
        if model.role[p] == HETEROGENEITY and theta[p] >= work.upper[p]:
            return NOT_CONVERGED if model.reweighted else UNBOUNDED
        if status == DRIFTING and model.role[p] == MEAN and work.step[p] ** 2 * -work.jacobian[p, p] > 1e-6:
            return NOT_CONVERGED
    return status


@kernel
def fill_influence(model: Model, work: Workspace, pull: Floats, influence: Floats) -> None:
    """Each effect's first-order pull on theta, (-J)^-1 times its scores, from the fit that `work` last held."""
    column = 0
    for i in range(influence.shape[1]):
        for p in range(len(model.role)):
            pull[p] = model.scores[p, column]
        substitute(work, pull)
        for p in range(len(model.role)):
            influence[p, i] = pull[p]
        column += model.data[WEIGHT, i] > 0.0


@summing
def _guess(parent: Floats, influence: Floats, weights: Floats, prior: Floats, theta: Floats, work: Workspace) -> None:
    """The parent's solution, moved by the influence of the effects that a resample holds."""
    move = 0.0
    for p in range(len(theta)):
        shift = 0.0
        for i in range(len(weights)):
            shift += (weights[i] - prior[i]) * influence[p, i]
        theta[p] = shift
        move = move + abs(shift) * work.leverage[p]
    for p in range(len(theta)):
        theta[p] = parent[p] + theta[p] / max(0.5 * move, 1.0)


@inlined
def _start_from(model: Model, start: Floats, theta: Floats, work: Workspace) -> None:
    for p in range(len(model.role)):
        dropped = work.lower[p] < work.upper[p] and not work.free[p]
        theta[p] = 0.0 if dropped else min(max(start[p], work.lower[p]), work.upper[p])


@inlined
def _report(model: Model, theta: Floats, work: Workspace, status: int, reference: int, estimate: Floats) -> None:
    """Turn theta into the user's coefficients, with their limits where there is no finite estimate."""
    count = len(model.role)
    for p in range(count):
        value = heading = extent = 0.0
        for q in range(count):
            value += model.to_user[p, q] * theta[q]
            heading += model.to_user[p, q] * work.step[q]
            extent += abs(model.to_user[p, q])
        role = model.role[p]
        if role == HETEROGENEITY and model.offset > 0.0:
            value = np.log(model.unit[0] * np.expm1(value))
        if status == DRIFTING and role != MEAN and abs(heading) > 1e-3 * extent:
            value = math.copysign(math.inf, heading)
        if status == UNBOUNDED:
            # With tau2 the mean runs off, away from the data; a meta-regression has no such direction.
            direction = 1.0 if role == HETEROGENEITY else value if role == MEAN else math.nan
            value = direction * math.inf if model.role[1] != MEAN else math.nan
        if role >= SELECTION and model.drops_empty:
            filled = model.present[role - SELECTION + 1] > 0.0
            if reference > 0:
                value = math.inf if filled else math.nan
            elif not filled:
                value = -math.inf
        estimate[p] = value if status <= UNBOUNDED else math.nan


@inlined
def _fill_pulls(model: Model, bread: Floats, pulls: Floats) -> None:
    for p in range(len(pulls)):
        for column in range(model.used[0] + 1):
            total = 0.0
            for q in range(len(model.role)):
                total += bread[p, q] * model.scores[q, column]
            pulls[p, column] = total


@inlined
def _sum_by_cluster(
    members: Integers, bounds: Integers, weights: Floats, position: Integers, parts: SandwichParts
) -> None:
    """Add up the weighted pulls of each cluster j, members[bounds[j]:bounds[j + 1]].

    They are differences of a running total: a loop for each cluster would end where the processor cannot foresee.
    """
    pulls, running, sums = parts.pulls, parts.running, parts.sums
    own = members[bounds[0] : bounds[-1]]
    for p in range(len(pulls)):
        total = running[0] = 0.0
        for m in range(len(own)):
            i = np.uint64(own[m])
            total += weights[i] * pulls[p, np.uint64(position[i])]
            running[m + 1] = total
        for j in range(len(bounds) - 1):
            sums[p, j] = running[np.uint64(bounds[j + 1] - bounds[0])] - running[np.uint64(bounds[j] - bounds[0])]


@summing
def _sandwich(sums: Floats, copies: Floats, is_pooled: bool, out: Floats) -> None:
    """Equation 16. A cluster's copies are so many clusters, or if pooled one cluster of that weight."""
    for p in range(len(sums)):
        for q in range(p + 1):
            total = 0.0
            for j in range(len(copies)):
                total += (copies[j] * copies[j] if is_pooled else copies[j]) * sums[p, j] * sums[q, j]
            out[p, q] = out[q, p] = total


@inlined
def _bread(model: Model, theta: Floats, work: Workspace, parts: SandwichParts, model_based: Floats) -> None:
    """bread = G (-J)^-1 and model_based = bread G', where G is d(estimate) / d(theta)."""
    count = len(model.role)
    inverse, slopes, bread = parts.inverse, parts.slopes, parts.bread
    factorise(work, False)
    for q in range(count):
        for p in range(count):
            inverse[q, p] = 1.0 if p == q else 0.0
        substitute(work, inverse[q])
        is_log_tau2 = model.role[q] == HETEROGENEITY and model.offset > 0.0
        slopes[q] = math.nan if work.held[q] else -1.0 / np.expm1(-theta[q]) if is_log_tau2 else 1.0
    for p in range(len(model_based)):
        for q in range(count):
            total = 0.0
            for r in range(count):
                total += model.to_user[p, r] * inverse[q, r]
            bread[p, q] = total * slopes[p]
        for q in range(len(model_based)):
            total = 0.0
            for r in range(count):
                total += bread[p, r] * model.to_user[q, r]
            model_based[p, q] = total * slopes[q]


@helper
def _search(model: Model, initial: Floats, theta: Floats, work: Workspace, thorough: bool) -> tuple[int, float]:
    """Solve from each starting point in turn: until one succeeds, or if `thorough` to the best of all."""
    inner = 0
    for p in range(len(model.role)):
        inner += model.role[p] < SELECTION or not model.reweighted
    best_start = 0
    best_status = NOT_CONVERGED
    best_value = -math.inf
    for attempt in range(len(initial) + 1):
        # The extra attempt returns to the best start, to leave its derivatives in the workspace.
        start = attempt if attempt < len(initial) else best_start
        _start_from(model, initial[start], theta, work)
        status, value = solve_nested(evaluate, model, theta, work, TIGHT, inner)
        status = _judged(model, theta, work, status)
        solved = status <= UNBOUNDED
        if attempt == 0 or (solved and (best_status > UNBOUNDED or value > best_value + 1e-7)):
            best_start = start
            best_status = status
            best_value = value
        if attempt == len(initial) - 1 and (start == best_start or (solved and value > best_value - 1e-7)):
            break
        if solved and (model.reweighted or not thorough):
            break
    return status, value


@kernel
def _fit_each(
    model: Model,
    work: Workspace,
    searches: Searches,
    influence: Floats,
    resamples: Resamples,
    starts: Integers,
    fits: Fits,
    loaded: Loaded,
    parts: SandwichParts,
) -> None:
    initial = searches.initial
    prior = model.data[WEIGHT]
    for b in range(len(fits.status)):
        theta = fits.theta[b]
        covariance = fits.covariance[b]
        bounds = resamples.bounds[min(b, len(resamples.bounds) - 1)]
        if len(searches.firsts):
            model.critical[0], model.unit[0] = searches.critical[b], searches.unit[b]
            work.upper[HETEROGENEITY] = searches.ceiling[b]
            initial = searches.initial[searches.firsts[b] : searches.firsts[b + 1]]
        span = (bounds[0], bounds[-1]) if resamples.keeps_clusters else (starts[0], starts[-1])
        _load(model, resamples.tallies[b], resamples.column, span, loaded)
        reference = _drop_empty_intervals(model)
        for p in range(len(model.role)):
            level = model.role[p] - SELECTION + 1
            dropped = model.drops_empty and level > 0 and (level == reference or model.present[level] == 0.0)
            work.free[p] = work.lower[p] < work.upper[p] and not dropped
        status = NOT_CONVERGED
        value = math.nan
        if len(influence):
            _guess(initial[0], influence, loaded.weights, prior, theta, work)
            _start_from(model, theta, theta, work)
            status, _ = maximise(evaluate, model, theta, work, REPLICATE_TOLERANCE, len(theta), math.nan)
            status = _judged(model, theta, work, status)
        if status != CONVERGED:
            status, value = _search(model, initial, theta, work, len(influence) == 0)
        fits.status[b], fits.objective[b] = status, value
        _report(model, theta, work, status, reference, fits.estimate[b])
        if len(covariance) == 0 or (status != CONVERGED and status != DRIFTING):
            continue
        _bread(model, theta, work, parts, covariance[MODEL_BASED])
        _fill_pulls(model, parts.bread, parts.pulls)
        _sum_by_cluster(resamples.members, bounds, prior, loaded.position, parts)
        _sandwich(parts.sums, resamples.copies[b], False, covariance[ROBUST])
        if len(covariance) > POOLED:
            if not resamples.keeps_clusters:  # `column` then lists every effect
                _sum_by_cluster(resamples.column, starts, loaded.weights, loaded.position, parts)
            _sandwich(parts.sums, resamples.copies[b], True, covariance[POOLED])


def fit_resamples(
    model: Model,
    work: Workspace,
    searches: Searches,
    resamples: Resamples,
    starts: Integers,
    influence: Floats = NOTHING,
    layers: int = 2,
    leading: int | None = None,
) -> Fits:
    """Fit the model to each resample, as the best solution reached from the rows of `searches.initial`.

    Given each effect's `influence` on the solution in the first row, take the solution nearest to that one; the
    other rows are then the fallback.
    `layers` is 0 for no covariances, 2 for ROBUST and MODEL_BASED, or 3 to add POOLED. ROBUST treats each drawn
    copy of a cluster as an independent cluster; POOLED treats the counts as prior weights on the original ones.
    With `leading`, the covariances cover only the first so many coefficients.
    """
    count = len(model.role)
    leading = leading or count
    effects = len(resamples.column)
    rows, clusters = resamples.copies.shape
    fits = Fits(
        estimate=np.empty((rows, count)),
        covariance=np.full((rows, layers, leading, leading), np.nan),
        status=np.empty(rows, np.int64),
        theta=np.empty((rows, count)),
        objective=np.empty(rows),
    )
    loaded = Loaded(weights=np.empty(effects), position=np.empty(effects, np.int64))
    parts = SandwichParts(
        inverse=np.empty((count, count)),
        slopes=np.empty(count),
        bread=np.empty((count, count)),
        pulls=np.empty((leading, effects + 1)),
        running=np.empty(max(effects, len(resamples.members)) + 1),
        sums=np.empty((leading, clusters)),
    )
    _fit_each(model, work, searches, influence, resamples, starts, fits, loaded, parts)
    return fits
