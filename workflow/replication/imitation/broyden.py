"""Broyden's method for two equations, with a double dogleg (Dennis and Schnabel, 1996, sections 6.4 and 8.1).

The tolerances are the defaults of R's nleqslv. Which root is found depends on the path, so another solver will not do.
A pair of numbers is held as a complex number, whose arithmetic needs no array.
"""

import math
from collections.abc import Callable
from typing import Any

from compendium.estimators.numerics.jit import helper

Pair = complex
Matrix = tuple[Pair, Pair]  # its two columns
Equations = Callable[[Pair, Any], Pair]
Jacobian = Callable[[Pair, Any], Matrix]

_MOST_ITERATIONS = 150
_TOLERANCE = 1e-8  # of the equations, and of a relative step
_SHORTEST_RETREAT = 1e-3  # the relative step below which the search for a better point is given up
_LEAST_CONDITION = 1e-12  # the reciprocal condition number below which the matrix counts as singular
_SUFFICIENT = 1e-4  # the share of the promised fall that a step must deliver


@helper
def _dot(a: Pair, b: Pair) -> float:
    return a.real * b.real + a.imag * b.imag


@helper
def _cross(a: Pair, b: Pair) -> float:
    return a.real * b.imag - a.imag * b.real


@helper
def _times(matrix: Matrix, x: Pair) -> Pair:
    return matrix[0] * x.real + matrix[1] * x.imag


@helper
def _relative(step: Pair, x: Pair) -> float:
    return max(abs(step.real) / max(abs(x.real), 1.0), abs(step.imag) / max(abs(x.imag), 1.0))


@helper
def _is_regular(matrix: Matrix) -> bool:
    """The determinant over the sum of squares is the reciprocal condition number, when that is small."""
    first, second = matrix
    return abs(_cross(first, second)) > _LEAST_CONDITION * (_dot(first, first) + _dot(second, second))


@helper
def _dogleg(cauchy: Pair, newton: Pair, bend: float, radius: float) -> Pair:
    """Go as far as the radius allows along the path through `cauchy`, `bend * newton` and `newton`."""
    if bend * abs(newton) <= radius:
        return newton * min(radius / abs(newton), 1.0)
    if abs(cauchy) >= radius:
        return cauchy * (radius / abs(cauchy))
    leg = bend * newton - cauchy
    along = _dot(leg, cauchy)
    spare = radius**2 - _dot(cauchy, cauchy)
    return cauchy + leg * ((math.sqrt(along**2 + _dot(leg, leg) * spare) - along) / _dot(leg, leg))


@helper
def _trusted_step(
    equations: Equations, data: Any, x: Pair, f: Pair, matrix: Matrix, radius: float
) -> tuple[Pair, Pair, float, bool]:
    """A step that lowers |f|^2 / 2, the equations after it, the next trust radius, and whether one was found."""
    newton = complex(_cross(matrix[1], f), _cross(f, matrix[0])) * (1 / _cross(matrix[0], matrix[1]))
    uphill = complex(_dot(matrix[0], f), _dot(matrix[1], f))
    mapped = _times(matrix, uphill)
    cauchy = uphill * (-_dot(uphill, uphill) / _dot(mapped, mapped))
    bend = min(0.2 + 0.8 * _dot(uphill, cauchy) / _dot(uphill, newton), 1.0)

    has_retreated = has_doubled = False
    kept_step = kept_f = 0j  # from before the radius was doubled
    while True:
        radius = min(radius, abs(newton))
        step = _dogleg(cauchy, newton, bend, radius)
        found = equations(x + step, data)
        modelled = f + _times(matrix, step)
        fall = (_dot(f, f) - _dot(found, found)) / 2
        predicted = (_dot(f, f) - _dot(modelled, modelled)) / 2
        promised = -_dot(uphill, step)
        is_enough = fall >= _SUFFICIENT * promised  # false where the equations overflow
        if has_doubled and not (is_enough and abs(found) < abs(kept_f)):
            return kept_step, kept_f, radius / 2, True
        if not is_enough:
            if not _relative(step, x + step) >= _SHORTEST_RETREAT:
                return step, found, radius, False
            best = radius * promised / (2 * (promised - fall))  # the lowest point of a fitted parabola
            radius = min(best, radius / 2) if best > radius / 10 else radius / 10
            has_retreated = True
        elif not has_retreated and radius < abs(newton) and abs(predicted - fall) <= 0.1 * abs(fall):
            kept_step, kept_f = step, found
            radius *= 2
            has_doubled = True
        else:
            growth = 0.5 if fall <= 0.1 * predicted else 2.0 if fall >= 0.75 * predicted else 1.0
            return step, found, growth * radius, True


@helper
def solve(equations: Equations, jacobian: Jacobian, start: Pair, data: Any, radius: float = math.inf) -> Pair:
    """The last iterate, whether or not it is a root. `radius` limits the first step."""
    x = start
    f = equations(x, data)
    matrix = jacobian(x, data)
    is_fresh = True
    for _ in range(_MOST_ITERATIONS):
        if max(abs(f.real), abs(f.imag)) <= _TOLERANCE or not _is_regular(matrix):
            break
        step, found, radius, is_better = _trusted_step(equations, data, x, f, matrix, radius)
        if not is_better and not is_fresh:
            matrix = jacobian(x, data)
            radius = math.inf
            is_fresh = True
            continue
        x += step
        if not is_better or _relative(step, x) <= _TOLERANCE:
            break
        surprise = (found - f - _times(matrix, step)) * (1 / _dot(step, step))
        matrix = (matrix[0] + surprise * step.real, matrix[1] + surprise * step.imag)
        f = found
        is_fresh = False
    return x
