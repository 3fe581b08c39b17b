"""Refit the three-parameter model to many resamples at once, one in each vector lane.

This is a short cut for ordinary resamples. It works in single precision, on data centred at the parent's mean
and scaled to its unit, which leaves errors far below the solver's tolerance. A resample that is slow to converge,
ill-conditioned or without significant effects stays PENDING, for `fitting.py` to fit in double precision.

The equations are those of `one_step_likelihood.py`, whose `boost`, 1 / lambda for ARGL and 1 for CML, is kept at
_BOOST. The letters m, e and z stand for mu, eta and zeta. `gm`, `ge` and `gz` are their equations, and a pair such as
`zm` is minus the derivative of the first one's equation in the second. A Newton step solves

    | mm  mz  me |  | step_m |     | gm |
    | zm  zz  ze |  | step_z |  =  | gz |
    | me  ez  ee |  | step_e |     | ge |

by elimination in that order. `per_m`, `per_z` and `per_e` are the pivots' reciprocals; `per_e` is 0 when tau2 is held
at 0. _BREAD keeps the inverse of that matrix, for the sandwich. Index n is a lane, i an effect and b a resample.
"""

import math
from typing import Any

import numpy as np

from ...numerics.jit import Floats, Integers, helper, inlined, kernel
from ...numerics.newton import CONVERGED, SETTLED_MOVE
from ...numerics.resampling import Resamples
from ...numerics.single_precision import HALF, ONE, QUARTER, TWO, ZERO, density_and_tail, single
from .model_arrays import EFFECT, LEVEL, POOLED, ROBUST, SE, VARIANCE, WEIGHT, Fits, OneStep

Singles = Any
WIDTH = 32
_PASSES = (3, 2, 2, 3)  # Newton steps before each look at the lanes; those not yet done are then regrouped
_FEWEST = 6  # a block costs about as much as this many fits in double precision
_LONGEST_MOVE = single(1.2)
_WELL_POSED = single(3e-3)

# Where each quantity's lanes start in `state`. Fixed offsets let the compiler see that they do not overlap.
# G is the equations and J minus their derivatives, in mu (M), eta (E) and zeta (Z).
_MU, _TAU2, _LAMBDA, _BOOST, _DECREMENT, _MOVE, _FREE, _BREAD = range(0, 8 * WIDTH, WIDTH)
_GM, _GE, _GZ, _JMM, _JME, _JEE, _JZZ, _JZM, _JZE, _JMZ, _JEZ, _STATE_SIZE = range(16 * WIDTH, 28 * WIDTH, WIDTH)
# Likewise in an effect's row of `cells`: its count, then its three scores.
_COUNT = 0
_SCORES = WIDTH
_CELL_SIZE = 4 * WIDTH


def lane_scratch(effects: int, resamples: int, members: int) -> tuple[Singles, Singles, Integers, Floats]:
    """The state, the cells, the queue and the running totals. The first two start on a cache line."""
    size = _STATE_SIZE + effects * _CELL_SIZE
    room = np.empty(size + 16, np.float32)
    room = room[-room.ctypes.data % 64 // 4 :][:size]
    return (
        room[:_STATE_SIZE],
        room[_STATE_SIZE:].reshape(effects, -1),
        np.arange(resamples + WIDTH) % resamples,
        np.empty((members, 3)),
    )


@helper
def _evaluate(model: OneStep, centre: float, state: Singles, cells: Singles) -> None:
    """The sums of `one_step.py`, still in tau2 rather than eta, and each effect's scores."""
    data = model.data
    scale = 1.0 / math.sqrt(model.unit)
    critical = model.critical[0]
    selects = ZERO if model.reweighted else ONE
    for n in range(_GM, _STATE_SIZE):
        state[n] = ZERO
    # Two loops overlap better than one long one. The scores' places hold the first one's results.
    for i in range(len(cells)):
        v = single(data[VARIANCE, i] * scale * scale)
        cut = single((data[SE, i] * critical - centre) * scale)
        row = cells[i]
        for n in range(WIDTH):
            row[_SCORES + n] = precision = ONE / np.sqrt(v + state[_TAU2 + n])
            c = (cut - state[_MU + n]) * precision
            row[_SCORES + WIDTH + n], row[_SCORES + 2 * WIDTH + n] = density_and_tail(c)
    for i in range(len(cells)):
        y = single((data[EFFECT, i] - centre) * scale)
        cut = single((data[SE, i] * critical - centre) * scale)
        prior = single(data[WEIGHT, i])
        level = single(data[LEVEL, i])
        row = cells[i]
        for n in range(WIDTH):
            precision = row[_SCORES + n]
            below = state[_LAMBDA + n]
            density = row[_SCORES + WIDTH + n]
            tail = row[_SCORES + 2 * WIDTH + n]
            z = (y - state[_MU + n]) * precision
            c = (cut - state[_MU + n]) * precision
            u = precision * precision
            mass_above, mass_below = (tail, below * (ONE - tail)) if c > ZERO else (ONE - tail, below * tail)
            inverse = ONE / (mass_above + mass_below)
            hazard = density * inverse
            share = mass_below * inverse
            jump = selects * (ONE - below) * hazard
            weight = prior * row[_COUNT + n]
            boost = state[_BOOST + n] if level > ZERO else ONE
            bend = c * (c - jump) - ONE
            in_mu = boost * precision * (z - jump)
            in_tau2 = boost * HALF * u * (z * z - ONE - jump * c)
            row[_SCORES + n] = in_mu
            row[_SCORES + WIDTH + n] = in_tau2
            row[_SCORES + 2 * WIDTH + n] = level - share
            curved = weight * boost * u
            drift = weight * precision * hazard * inverse
            state[_GM + n] += weight * in_mu
            state[_GE + n] += weight * in_tau2
            state[_GZ + n] += weight * (level - share)
            state[_JMM + n] += curved * (ONE + jump * (c - jump))
            state[_JME + n] += curved * precision * (z + HALF * jump * bend)
            state[_JEE + n] += curved * u * (z * z - HALF + QUARTER * jump * c * (bend - TWO))
            state[_JZZ + n] += weight * share * mass_above * inverse
            state[_JZM + n] -= drift
            state[_JZE + n] -= drift * c * precision
            state[_JMZ + n] += weight * level * in_mu
            state[_JEZ + n] += weight * level * in_tau2


@helper
def _step(state: Singles, reweighted: bool) -> None:
    """Take a Newton step that keeps tau2 >= 0, and keep the inverse of J. A lambda of zero stays there."""
    for n in range(WIDTH):
        tau2 = state[_TAU2 + n]
        below = state[_LAMBDA + n]
        slope = ONE + tau2
        gm = state[_GM + n]
        gz = state[_GZ + n]
        mm = state[_JMM + n]
        ge = slope * state[_GE + n]
        me = slope * state[_JME + n]
        ee = slope * slope * state[_JEE + n] - ge
        zz = state[_JZZ + n] if below > ZERO else ONE
        zm = below * state[_JZM + n]
        ze = HALF * below * slope * state[_JZE + n]
        mz, ez = (state[_JMZ + n], slope * state[_JEZ + n]) if reweighted else (zm, ze)
        # Eliminate mu, then zeta. With eta last, its bound is met by cutting its own step short.
        per_m = ONE / mm
        pivot_z = zz - zm * per_m * mz
        ze = ze - zm * per_m * me
        ez = ez - me * per_m * mz
        per_z = ONE / abs(pivot_z)
        gz = gz - zm * per_m * gm
        pivot_e = ee - me * per_m * me - ez * per_z * ze
        ge = ge - me * per_m * gm - ez * per_z * gz
        floor = -TWO * tau2 / (TWO + tau2)
        held = (tau2 == ZERO) & (ge <= ZERO)
        per_e = ZERO if held else ONE / abs(pivot_e)
        stops = ge * per_e <= floor
        step_e = floor if stops else ge * per_e
        step_z = (gz - ze * step_e) * per_z
        step_m = (gm - me * step_e - mz * step_z) * per_m
        regular = (mm > ZERO) & (pivot_z > _WELL_POSED * zz) & (held | ((pivot_e > _WELL_POSED * abs(ee)) & ~stops))
        state[_DECREMENT + n] = gm * gm * per_m + gz * gz * per_z + ge * ge * per_e if regular else ONE
        move = abs(step_e) if abs(step_e) > abs(step_z) else abs(step_z)
        fragility = QUARTER * zz * per_z
        state[_MOVE + n] = move * fragility if fragility > ONE else move  # a near-singular J needs a shorter last step
        length = _LONGEST_MOVE / move if move > _LONGEST_MOVE else ONE
        # (2 + s) / (2 - s) stands in for exp(s).
        step_e = length * step_e
        step_z = length * step_z
        state[_MU + n] += length * step_m
        state[_TAU2 + n] = ZERO if stops & (length == ONE) else (TWO * tau2 + step_e * (TWO + tau2)) / (TWO - step_e)
        state[_LAMBDA + n] = below = below * (TWO + step_z) / (TWO - step_z)
        state[_BOOST + n] = ONE / below if reweighted & (below > ZERO) else ONE
        state[_FREE + n] = per_e
        for q in range(3):  # the same elimination, for each unit score
            unit_m = single(q == 0)
            unit_e = single(q == 1) * slope
            unit_z = single(q == 2)
            unit_z -= zm * per_m * unit_m
            in_e = (unit_e - me * per_m * unit_m - ez * per_z * unit_z) * per_e
            in_z = (unit_z - ze * in_e) * per_z
            state[_BREAD + q * WIDTH + n] = (unit_m - me * in_e - mz * in_z) * per_m
            state[_BREAD + (3 + q) * WIDTH + n], state[_BREAD + (6 + q) * WIDTH + n] = in_e, in_z


# After the last step the sums' lanes are free, and hold a cluster's influence and the two variances instead.
_CLUSTER = _GM
_POOLED = _GM + 3 * WIDTH
_ROBUST = _GM + 6 * WIDTH


@helper
def _variances(model: OneStep, starts: Integers, state: Singles, cells: Singles) -> None:
    """Turn the scores into each effect's influence on theta, and sum its squares over whole clusters."""
    for n in range(_GM, _STATE_SIZE):
        state[n] = ZERO
    for j in range(len(starts) - 1):
        for i in range(starts[j], starts[j + 1]):
            row = cells[i]
            prior = single(model.data[WEIGHT, i])
            for n in range(WIDTH):
                scores = row[_SCORES + n], row[_SCORES + WIDTH + n], row[_SCORES + 2 * WIDTH + n]
                for p in range(3):
                    at = _BREAD + 3 * p * WIDTH + n
                    pull = state[at] * scores[0] + state[at + WIDTH] * scores[1] + state[at + 2 * WIDTH] * scores[2]
                    row[_SCORES + p * WIDTH + n] = prior * pull
                    state[_CLUSTER + p * WIDTH + n] += prior * pull * row[_COUNT + n]
        row = cells[starts[j]]
        for n in range(WIDTH):
            per_copy = ONE / row[_COUNT + n] if row[_COUNT + n] > ZERO else ZERO
            for p in range(3):
                square = state[_CLUSTER + p * WIDTH + n] * state[_CLUSTER + p * WIDTH + n]
                state[_CLUSTER + p * WIDTH + n] = ZERO
                state[_POOLED + p * WIDTH + n] += square
                state[_ROBUST + p * WIDTH + n] += square * per_copy


@inlined
def _over_drawn_clusters(
    members: Integers, bounds: Integers, cells: Singles, n: int, totals: Floats
) -> tuple[float, float, float]:
    """Lane n's robust variances when effects were drawn within clusters, from differences of running totals."""
    first = second = third = 0.0
    for m in range(len(members)):
        row = cells[np.uint64(members[m])]
        first = first + row[np.uint64(_SCORES + n)]
        second = second + row[np.uint64(_SCORES + WIDTH + n)]
        third += row[np.uint64(_SCORES + 2 * WIDTH + n)]
        totals[m, 0], totals[m, 1], totals[m, 2] = first, second, third
    before = squares = (0.0, 0.0, 0.0)
    for j in range(1, len(bounds)):
        end = np.uint64(bounds[j] - bounds[0] - 1)
        here = totals[end, 0], totals[end, 1], totals[end, 2]
        first = here[0] - before[0]
        second = here[1] - before[1]
        third = here[2] - before[2]
        before = here
        squares = (squares[0] + first * first, squares[1] + second * second, squares[2] + third * third)
    return squares


@helper
def _start(model: OneStep, parent: Floats, influence: Floats, state: Singles, cells: Singles) -> None:
    """Move the parent's theta by the influence of each lane's effects. Without significant ones, start at NaN."""
    for n in range(_GM, _STATE_SIZE):
        state[n] = ZERO
    for i in range(len(cells)):
        pulls = single(influence[0, i] / math.sqrt(model.unit)), single(influence[1, i]), single(influence[2, i])
        row = cells[i]
        prior = single(model.data[WEIGHT, i])
        level = single(model.data[LEVEL, i])
        for n in range(WIDTH):
            state[_GM + n] += (row[_COUNT + n] - ONE) * pulls[0]
            state[_GE + n] += (row[_COUNT + n] - ONE) * pulls[1]
            state[_GZ + n] += (row[_COUNT + n] - ONE) * pulls[2]
            state[_JMM + n] += row[_COUNT + n] * prior * (ONE - level)
            state[_JZZ + n] += row[_COUNT + n] * prior * level
    slope = single(math.exp(parent[1]))
    below = single(math.exp(parent[2]))
    for n in range(WIDTH):
        move = max(abs(state[_GE + n]), abs(state[_GZ + n]))
        length = _LONGEST_MOVE / move if move > _LONGEST_MOVE else ONE
        step_e = length * state[_GE + n]
        step_z = length * state[_GZ + n]
        state[_MU + n] = length * state[_GM + n] if state[_JMM + n] > ZERO else single(math.nan)
        state[_TAU2 + n] = max(slope * (TWO + step_e) / (TWO - step_e) - ONE, ZERO)
        state[_LAMBDA + n] = below * (TWO + step_z) / (TWO - step_z) if state[_JZZ + n] > ZERO else ZERO


@kernel
def refit_in_lanes(
    model: OneStep,
    parent: Floats,
    influence: Floats,
    ceiling: float,
    tolerance: float,
    resamples: Resamples,
    starts: Integers,
    fits: Fits,
    scratch: tuple[Singles, Singles, Integers, Floats],
) -> None:
    """Fill in the estimates, status and variances of the resamples that converge."""
    state, cells, queue, totals = scratch
    waiting = len(fits.status)
    layers = fits.covariance.shape[1]
    most_tau2 = math.expm1(ceiling)
    for look, passes in enumerate(_PASSES):
        queued = waiting
        waiting = 0
        for first in range(0, queued - _FEWEST + 1, WIDTH):
            block = queue[first : first + WIDTH]  # spare lanes repeat other resamples
            for i in range(len(cells)):
                for n in range(len(block)):
                    cells[i, _COUNT + n] = resamples.counts[np.uint64(block[n]), i]
            for n in range(WIDTH):
                for p in range(3):
                    state[_MU + p * WIDTH + n] = fits.theta[block[n], p]
            if look == 0:
                _start(model, parent, influence, state, cells)
            for n in range(WIDTH):
                state[_BOOST + n] = ONE / state[_LAMBDA + n] if model.reweighted and state[_LAMBDA + n] > ZERO else ONE
            for _ in range(passes):
                _evaluate(model, parent[0], state, cells)
                _step(state, model.reweighted)
            if layers:
                _variances(model, starts, state, cells)
            for n in range(min(WIDTH, queued - first)):
                b = queue[first + n]
                mu = state[_MU + n]
                tau2 = state[_TAU2 + n]
                below = state[_LAMBDA + n]
                if not (math.isfinite(mu) and 0.0 <= tau2 < most_tau2 and (below == 0.0 or 1e-3 < below < 1e3)):
                    continue
                if not (state[_DECREMENT + n] < tolerance and state[_MOVE + n] < SETTLED_MOVE):
                    fits.theta[b, 0] = mu  # kept for the next look
                    fits.theta[b, 1] = tau2
                    fits.theta[b, 2] = below
                    queue[waiting] = b
                    waiting = waiting + 1
                    continue
                fits.status[b] = CONVERGED
                fits.estimate[b, 0] = parent[0] + mu * math.sqrt(model.unit)
                fits.estimate[b, 1] = math.log(tau2 * model.unit)
                fits.estimate[b, 2] = math.log(1.0 * below)
                if layers:
                    _report_variances(model, resamples, b, n, state, cells, totals, fits.covariance[b])


@inlined
def _report_variances(
    model: OneStep, resamples: Resamples, b: int, n: int, state: Singles, cells: Singles, totals: Floats, out: Floats
) -> None:
    robust = 1.0 * state[_ROBUST + n], 1.0 * state[_ROBUST + WIDTH + n], 1.0 * state[_ROBUST + 2 * WIDTH + n]
    if not resamples.keeps_clusters:
        bounds = resamples.bounds[b]
        robust = _over_drawn_clusters(resamples.members[bounds[0] : bounds[-1]], bounds, cells, n, totals)
    in_log_tau2 = (1.0 + 1.0 / state[_TAU2 + n]) ** 2 if state[_FREE + n] > 0.0 else math.nan
    factors = model.unit, in_log_tau2, 1.0 if state[_LAMBDA + n] > 0.0 else math.nan
    for p in range(3):
        out[ROBUST, p, p] = factors[p] * robust[p]
        if len(out) > POOLED:
            out[POOLED, p, p] = factors[p] * state[_POOLED + p * WIDTH + n]
