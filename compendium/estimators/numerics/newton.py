"""Newton's method with bounds, for any model that has an `Evaluate` function.

With equations g(theta) and their Jacobian J, a step solves -J step = g. The Newton decrement is g' step. A parameter
that is fixed, or pressed against a bound, is `held` out of that system. Indices p and q run over parameters.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats
from .jit import helper, inlined

CONVERGED = 0
DRIFTING = 1  # the fit no longer improves, but some parameters keep moving towards infinity
UNBOUNDED = 2  # the likelihood rises without end as tau2 grows
SINGULAR = 3
NOT_CONVERGED = 4
_UNDER_WAY = -1
_WORSE = -2

# Tolerances are on the Newton decrement, the squared distance to the solution in standard errors.
# The step that passes is still taken, so the error left is about the tolerance itself.
TIGHT = 1e-10
_EXHAUSTED = 1e-11
_LONGEST_MOVE = 2.5  # on a log scale
SETTLED_MOVE = 0.02
_ITERATIONS = 200
_PLAIN_ITERATIONS = 10


class Workspace(NamedTuple):
    """Everything a solver reads and writes, allocated once."""

    gradient: Floats
    jacobian: Floats
    factors: Floats
    step: Floats
    previous: Floats  # theta before the step
    lower: Floats
    upper: Floats
    # How far a unit of each parameter moves a log-scale quantity; 0 for means. Its length is the number of parameters.
    # A model of fixed size gives a tuple, whose length the compiler knows, and so it unrolls the solver's loops.
    leverage: Floats | tuple[float, ...]
    free: Flags
    held: Flags  # not free, or pressed against a bound


# evaluate(model, theta, work, wants_value) fills the gradient and the Jacobian, and returns the objective if wanted.
Evaluate = Callable[[Any, Floats, Workspace, bool], float]


def workspace(lower: ArrayLike, upper: ArrayLike, leverage: Floats | tuple[float, ...]) -> Workspace:
    """Each has an entry for every parameter. A parameter whose bounds coincide is fixed."""
    lower, upper = np.array([lower, upper], float)
    count = len(lower)
    return Workspace(
        gradient=np.empty(count),
        jacobian=np.empty((count, count)),
        factors=np.empty((count, count)),
        step=np.empty(count),
        previous=np.empty(count),
        lower=lower,
        upper=upper,
        leverage=leverage,
        free=lower < upper,
        held=np.empty(count, bool),
    )


@inlined
def to_log_scale(work: Workspace, p: int, slope: float) -> None:
    """Apply the chain rule for a variance that is a constant plus `slope` = unit * exp(theta[p])."""
    work.gradient[p] *= slope
    for q in range(len(work.leverage)):
        work.jacobian[p, q] *= slope
        work.jacobian[q, p] *= slope
    work.jacobian[p, p] += work.gradient[p]


@inlined
def factorise(work: Workspace, uphill: bool) -> bool:
    """LU factors of minus the Jacobian, held parameters left out. Return whether it is regular.

    With `uphill`, pivots are made positive, so that a step climbs where the objective is not concave.
    The diagonal holds the pivots' reciprocals.
    """
    count = len(work.leverage)
    lu = work.factors
    regular = True
    for p in range(count):
        for q in range(count):
            lu[p, q] = 0.0 if work.held[p] | work.held[q] else -work.jacobian[p, q]
    for p in range(count):
        pivot = abs(lu[p, p]) if uphill else lu[p, p]
        usable = abs(pivot) > 1e-14 * abs(work.jacobian[p, p])
        regular &= usable | work.held[p]
        lu[p, p] = 1.0 / pivot if usable else 0.0
        for row in range(p + 1, count):
            lu[row, p] *= lu[p, p]
            for q in range(p + 1, count):
                lu[row, q] -= lu[row, p] * lu[p, q]
    return regular


@inlined
def substitute(work: Workspace, x: Floats) -> float:
    """Solve in place with the factors of `factorise`, and return the Newton decrement."""
    count = len(work.leverage)
    lu = work.factors
    decrement = 0.0
    for p in range(count):
        for q in range(p):
            x[p] -= lu[p, q] * x[q]
        decrement += x[p] * x[p] * lu[p, p]
    for back in range(count):
        p = count - 1 - back
        for q in range(p + 1, count):
            x[p] -= lu[p, q] * x[q]
        x[p] *= lu[p, p]
    return decrement


@inlined
def _leaves_bounds(work: Workspace, theta: Floats, p: int, direction: float) -> bool:
    below = (theta[p] <= work.lower[p]) & (direction < 0.0)
    return below | ((theta[p] >= work.upper[p]) & (direction > 0.0))


@inlined
def _newton_step(
    evaluate: Evaluate, model: Any, theta: Floats, work: Workspace, tolerance: float, moving: int, to_beat: float
) -> tuple[int, float, float]:
    """Evaluate at theta and, unless the objective is below `to_beat`, fill `work.step`.

    Return a status, the objective (unless `to_beat` is NaN), and the step's length on the log scales.
    """
    count = len(work.leverage)
    value = evaluate(model, theta, work, not math.isnan(to_beat))
    if not (value >= to_beat or math.isnan(to_beat)):
        return _WORSE, value, 0.0
    for p in range(count):
        work.held[p] = (p >= moving) | (not work.free[p]) | _leaves_bounds(work, theta, p, work.gradient[p])
    while True:
        regular = factorise(work, True)
        for p in range(count):
            work.step[p] = work.gradient[p]
        decrement = substitute(work, work.step)
        move = 0.0
        blocked = False
        for p in range(count):
            move = max(move, abs(work.step[p]) * work.leverage[p])
            if _leaves_bounds(work, theta, p, work.step[p]):
                work.held[p] = blocked = True
        if not blocked:
            break
    if not math.isfinite(decrement):
        return NOT_CONVERGED, value, move
    if decrement < tolerance and move < SETTLED_MOVE:
        return (CONVERGED if regular else SINGULAR), value, move
    if decrement < _EXHAUSTED:
        return (DRIFTING if regular else SINGULAR), value, move
    return _UNDER_WAY, value, move


@inlined
def _advance(theta: Floats, work: Workspace, length: float) -> float:
    """Move from `work.previous` along the step, no further than the first bound. Return the length used."""
    count = len(work.leverage)
    for p in range(count):
        target = work.previous[p] + length * work.step[p]
        if target < work.lower[p] or target > work.upper[p]:
            bound = work.lower[p] if work.step[p] < 0.0 else work.upper[p]
            length = (bound - work.previous[p]) / work.step[p] * (1.0 + 1e-12) + 1e-15
    for p in range(count):
        theta[p] = min(max(work.previous[p] + length * work.step[p], work.lower[p]), work.upper[p])
    return length


@helper
def maximise(
    evaluate: Evaluate,
    model: Any,
    theta: Floats,
    work: Workspace,
    tolerance: float,
    moving: int,
    best: float = -math.inf,
) -> tuple[int, float]:
    """Climb to a local maximum in the first `moving` of theta, in place. Return status and objective.

    With `best` NaN it takes a few plain steps, which never need the objective: quick from a good start, else unsafe.
    """
    is_plain = math.isnan(best)
    length = 0.0
    for _ in range(_PLAIN_ITERATIONS if is_plain else _ITERATIONS):
        to_beat = best - 1e-11 * (1.0 + abs(best))
        status, value, move = _newton_step(evaluate, model, theta, work, tolerance, moving, to_beat)
        if status != _WORSE:
            best = math.nan if is_plain else value
            if status > CONVERGED:
                return status, best
            length = _LONGEST_MOVE / max(move, _LONGEST_MOVE)
            for p in range(len(work.leverage)):
                work.previous[p] = theta[p]
        elif length < 1e-12:
            break
        else:
            length *= 0.35
        length = _advance(theta, work, length)
        if status == CONVERGED:
            return status, best
    return NOT_CONVERGED, best


@helper
def solve_nested(
    evaluate: Evaluate, model: Any, theta: Floats, work: Workspace, tolerance: float, inner: int
) -> tuple[int, float]:
    """Solve estimating equations whose first `inner` are the gradient of the model's objective.

    The inner parameters are maximised out. The others take Newton steps within a radius that halves
    whenever they turn round, which in one dimension brackets the root. Return status and objective.
    """
    count = len(work.leverage)
    radius = _LONGEST_MOVE
    last_move = 0.0
    leading = 0
    heading = 0.0
    for _ in range(_ITERATIONS):
        status, value = maximise(evaluate, model, theta, work, TIGHT, inner, -math.inf)
        if inner == count or status == NOT_CONVERGED:
            return status, value
        status = _newton_step(evaluate, model, theta, work, tolerance, count, math.nan)[0]
        if status > CONVERGED:
            return status, value
        if work.step[leading] * heading < 0.0:
            radius = 0.5 * last_move
        move = 0.0
        for p in range(inner, count):
            if abs(work.step[p]) * work.leverage[p] > move:
                move = abs(work.step[p]) * work.leverage[p]
                leading = p
                heading = work.step[p]
        if move > radius and radius < 1e-9:
            break  # the equations jump across zero
        last_move = min(move, radius)
        for p in range(count):
            work.previous[p] = theta[p]
            if p < inner and move > 0.1:
                work.step[p] = 0.0  # too far for a linear guess; the next maximisation moves them
        _advance(theta, work, 1.0 if move <= radius else radius / move)
        if status == CONVERGED:
            return status, value
    return NOT_CONVERGED, math.nan
