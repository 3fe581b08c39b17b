"""Fit a selection model to a sample or to many resamples of it.

With J the Jacobian of the equations, G the derivative of the reported coefficients in theta, and S_j the sum of
cluster j's scores, the robust covariance is  bread meat bread',  where bread = G (-J)^-1 and meat = sum(S_j S_j').
Index b is a resample, i an effect, j a cluster, and p and q parameters.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.jit import Floats, Integers, helper, inlined, kernel, summing
from ...numerics.newton import (
    CONVERGED,
    DRIFTING,
    NOT_CONVERGED,
    TIGHT,
    UNBOUNDED,
    Workspace,
    factorise,
    polish,
    size,
    solve_nested,
    substitute,
)
from ...numerics.resampling import Resamples
from .any_weight_likelihood import evaluate_any_weight  # noqa: F401  (importing a model registers it)
from .model_arrays import (
    DESIGN,
    HETEROGENEITY,
    LANES,
    LEVEL,
    MEAN,
    MODEL_BASED,
    POOLED,
    ROBUST,
    SELECTION,
    WEIGHT,
    Fits,
    Model,
)
from .one_step_likelihood import evaluate_one_step  # noqa: F401

# A replicate comes within 0.01 standard errors of its solution and then takes one more Newton step.
REPLICATE_TOLERANCE = 1e-4


class Scratch(NamedTuple):
    bread: Floats
    meat: Floats
    weights: Floats  # each effect's count times its prior weight
    position: Integers  # each effect's column in the table
    kept: Integers  # each column's effect
    sums: Floats
    everyone: Integers
    pooled_copies: Floats


def standard_errors(fits: Fits, layer: int) -> Floats:
    variances = fits.covariance[:, layer].diagonal(axis1=1, axis2=2)
    return np.sqrt(np.where(variances >= 0, variances, np.nan))


@inlined
def _load(model: Model, counts: Floats, weights: Floats, position: Integers, kept: Integers) -> None:
    """Copy the effects of non-zero weight into the table, and note where each went."""
    data = model.data
    table = model.table
    used = 0
    for i in range(len(counts)):
        weights[i] = counts[i] * data[WEIGHT, i]
    for i in range(len(counts)):
        position[i] = used
        used += weights[i] > 0.0
    for i in range(len(counts)):
        kept[np.uint64(position[i])] = i  # the next effect overwrites one of zero weight
    for column in range(used):
        source = np.uint64(kept[column])
        for row in range(WEIGHT):
            table[row, column] = data[row, source]
        table[WEIGHT, column] = weights[source]
    for row in range(DESIGN, len(data)):
        for column in range(used):
            table[row, column] = data[row, kept[column]]
    for i in range(used, used + LANES):
        for row in range(WEIGHT):
            table[row, i] = data[row, 0]
        table[WEIGHT, i] = 0.0
    for p in range(size(model)):
        model.scores[p, used] = 0.0  # where trailing effects of zero weight point
    model.used[0] = used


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
    for p in range(size(model)):
        if model.role[p] == HETEROGENEITY and theta[p] >= work.upper[p]:
            return NOT_CONVERGED if model.reweighted else UNBOUNDED
        if status == DRIFTING and model.role[p] == MEAN and work.step[p] ** 2 * -work.jacobian[p, p] > 1e-6:
            return NOT_CONVERGED
    return status


@summing
def _guess(parent: Floats, influence: Floats, counts: Floats, theta: Floats, leverage: Floats) -> None:
    """The parent's solution, moved by the influence of the effects that a resample holds."""
    move = 0.0
    for p in range(len(theta)):
        shift = 0.0
        for i in range(len(counts)):
            shift += (counts[i] - 1.0) * influence[p, i]
        theta[p] = shift
        move = move + abs(shift) * leverage[p]
    for p in range(len(theta)):
        theta[p] = parent[p] + theta[p] / max(0.5 * move, 1.0)


@inlined
def _start_from(model: Model, start: Floats, theta: Floats, work: Workspace) -> None:
    for p in range(size(model)):
        dropped = work.lower[p] < work.upper[p] and not work.free[p]
        theta[p] = 0.0 if dropped else min(max(start[p], work.lower[p]), work.upper[p])


@inlined
def _report(model: Model, theta: Floats, work: Workspace, status: int, reference: int, estimate: Floats) -> None:
    """Turn theta into the user's coefficients, with their limits where there is no finite estimate."""
    count = size(model)
    for p in range(count):
        value = heading = extent = 0.0
        for q in range(count):
            value += model.to_user[p, q] * theta[q]
            heading += model.to_user[p, q] * work.step[q]
            extent += abs(model.to_user[p, q])
        role = model.role[p]
        if role == HETEROGENEITY and model.offset > 0.0:
            value = np.log(model.unit * np.expm1(value))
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


@summing
def _weighted_product(weights: Floats, a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(weights)):
        total += weights[j] * a[j] * b[j]
    return total


@inlined
def _sum_by_cluster(
    model: Model, members: Integers, bounds: Integers, weights: Floats, position: Integers, sums: Floats
) -> None:
    """Put the weighted scores of cluster j, members[bounds[j]:bounds[j + 1]], added up, in column j of `sums`."""
    for j in range(len(bounds) - 1):
        for p in range(size(model)):
            sums[p, j] = 0.0
        for m in range(np.uint64(bounds[j]), np.uint64(bounds[j + 1])):
            i = np.uint64(members[m])
            for p in range(size(model)):
                sums[p, j] += weights[i] * model.scores[p, np.uint64(position[i])]


@inlined
def _sandwich(count: int, sums: Floats, copies: Floats, bread: Floats, meat: Floats, out: Floats) -> None:
    """bread (sum of copies * S_j S_j') bread'."""
    for p in range(count):
        for q in range(p + 1):
            meat[p, q] = meat[q, p] = _weighted_product(copies, sums[p], sums[q])
    for p in range(count):
        for q in range(p + 1):
            total = 0.0
            for r in range(count):
                for s in range(count):
                    total += bread[p, r] * meat[r, s] * bread[q, s]
            out[p, q] = out[q, p] = total


@inlined
def _bread(model: Model, theta: Floats, work: Workspace, bread: Floats, model_based: Floats) -> None:
    """bread = G (-J)^-1 and model_based = bread G', where G is d(estimate) / d(theta)."""
    count = size(model)
    factorise(count, work, False)
    for column in range(count):
        for p in range(count):
            work.previous[p] = 1.0 if p == column else 0.0
        substitute(count, work.factors, work.previous)
        for p in range(count):
            total = 0.0
            for q in range(count):
                total += model.to_user[p, q] * work.previous[q]
            bread[p, column] = total
    for p in range(count):
        slope = 1.0
        if model.role[p] == HETEROGENEITY and model.offset > 0.0:
            slope = -1.0 / np.expm1(-theta[p])
        work.previous[p] = math.nan if work.held[p] else slope
    for p in range(count):
        for q in range(count):
            bread[p, q] *= work.previous[p]
        for q in range(count):
            total = 0.0
            for r in range(count):
                total += bread[p, r] * model.to_user[q, r]
            model_based[p, q] = total * work.previous[q]


@helper
def _search(model: Model, initial: Floats, theta: Floats, work: Workspace, thorough: bool) -> tuple[int, float]:
    """Solve from each starting point in turn: until one succeeds, or if `thorough` to the best of all."""
    inner = 0
    for p in range(size(model)):
        inner += model.role[p] < SELECTION or not model.reweighted
    best_start = 0
    best_status = NOT_CONVERGED
    best_value = -math.inf
    for attempt in range(len(initial) + 1):
        # The extra attempt returns to the best start, to leave its derivatives in the workspace.
        start = attempt if attempt < len(initial) else best_start
        _start_from(model, initial[start], theta, work)
        status, value = solve_nested(model, theta, work, TIGHT, inner)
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
def fit_each(
    model: Model,
    work: Workspace,
    initial: Floats,
    influence: Floats,
    resamples: Resamples,
    starts: Integers,
    fits: Fits,
    scratch: Scratch,
) -> None:
    """Fill in `fits`, as `fit_resamples` describes."""
    count = size(model)
    bread, meat, weights, position, kept, sums, everyone, pooled_copies = scratch
    for b in range(len(fits.status)):
        theta = fits.theta[b]
        covariance = fits.covariance[b]
        _load(model, resamples.counts[b], weights, position, kept)
        reference = _drop_empty_intervals(model)
        for p in range(count):
            level = model.role[p] - SELECTION + 1
            dropped = model.drops_empty and level > 0 and (level == reference or model.present[level] == 0.0)
            work.free[p] = work.lower[p] < work.upper[p] and not dropped
        status = NOT_CONVERGED
        value = math.nan
        if len(influence):
            _guess(initial[0], influence, resamples.counts[b], theta, work.leverage)
            _start_from(model, theta, theta, work)
            status = _judged(model, theta, work, polish(model, theta, work, REPLICATE_TOLERANCE))
        if status != CONVERGED:
            status, value = _search(model, initial, theta, work, len(influence) == 0)
        fits.status[b], fits.objective[b] = status, value
        _report(model, theta, work, status, reference, fits.estimate[b])
        if len(covariance) == 0 or (status != CONVERGED and status != DRIFTING):
            continue
        _bread(model, theta, work, bread, covariance[MODEL_BASED])
        _sum_by_cluster(model, resamples.members, resamples.bounds[b], model.data[WEIGHT], position, sums)
        _sandwich(count, sums, resamples.copies[b], bread, meat, covariance[ROBUST])
        if len(covariance) > POOLED:
            if not resamples.keeps_clusters:
                _sum_by_cluster(model, everyone, starts, weights, position, sums)
            for j in range(len(pooled_copies)):
                pooled_copies[j] = resamples.copies[b, j] ** 2
            _sandwich(count, sums, pooled_copies, bread, meat, covariance[POOLED])


def fit_resamples(
    model: Model,
    work: Workspace,
    initial: Floats,
    resamples: Resamples,
    starts: Integers,
    influence: Floats | None = None,
    layers: int = 2,
) -> Fits:
    """Fit the model to each resample, as the best solution reached from the rows of `initial`.

    Given each effect's `influence` on the solution in `initial[0]`, take the solution nearest to that one; the
    other rows are then the fallback.
    `layers` is 0 for no covariances, 2 for ROBUST and MODEL_BASED, or 3 to add POOLED. ROBUST treats each drawn
    copy of a cluster as an independent cluster; POOLED treats the counts as prior weights on the original ones.
    """
    rows, effects = resamples.counts.shape
    count = len(model.role)
    fits = Fits(
        estimate=np.empty((rows, count)),
        covariance=np.full((rows, layers, count, count), np.nan),
        status=np.empty(rows, np.int64),
        theta=np.zeros((rows, count)),
        objective=np.empty(rows),
    )
    scratch = Scratch(
        bread=np.empty((count, count)),
        meat=np.empty((count, count)),
        weights=np.empty(effects),
        position=np.empty(effects, np.int64),
        kept=np.empty(effects, np.int64),
        sums=np.empty((count, len(starts) - 1)),
        everyone=np.arange(effects),
        pooled_copies=np.empty(len(starts) - 1),
    )
    fit_each(model, work, initial, initial[:0] if influence is None else influence, resamples, starts, fits, scratch)
    return fits
