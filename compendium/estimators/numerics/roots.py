"""Roots of one-dimensional equations. An equation is a helper `f(x, data)`.

In Chandrupatla's (1997) method the root lies between the newest point a and the point b, and c is the point just
given up. The next point is a + share (b - a): by inverse quadratic interpolation where that is safe, else halfway.
"""

import math
from collections.abc import Callable
from typing import Any

from .jit import helper

Equation = Callable[[float, Any], float]
_TOLERANCE = 1e-10


@helper
def root_between(f: Equation, data: Any, a: float, f_a: float, b: float, f_b: float) -> float:
    """The root between two points where f differs in sign (Chandrupatla's method)."""
    resolution = _TOLERANCE * abs(b - a)
    share = min(max(f_a / (f_a - f_b), 0.05), 0.95) if math.isfinite(f_a - f_b) else 0.5
    for _ in range(200):
        x = a + share * (b - a)
        f_x = f(x, data)
        if (f_x > 0.0) == (f_a > 0.0):
            c = a
            f_c = f_a
        else:
            c = b
            f_c = f_b
            b = a
            f_b = f_a
        a = x
        f_a = f_x
        margin = (resolution + 4e-16 * abs(a)) / abs(b - a)
        if margin > 0.5 or f_a == 0.0:
            break
        position = (a - b) / (c - b)
        rise = (f_a - f_b) / (f_c - f_b)
        share = 0.5
        if rise * rise < position and (1.0 - rise) * (1.0 - rise) < 1.0 - position:
            share = f_a / (f_b - f_a) * f_c / (f_b - f_c)  # inverse quadratic interpolation
            share += (c - a) / (b - a) * f_a / (f_c - f_a) * f_b / (f_c - f_b)
        share = min(max(share, margin), 1.0 - margin)
    return a if abs(f_a) < abs(f_b) else b


@helper
def root_beyond(f: Equation, data: Any, start: float, f_start: float, step: float, reach: float) -> float:
    """Walk from `start` in doubling steps to a root of f; infinite if none lies within `reach`."""
    if f_start == 0.0:
        return start
    near = start
    f_near = f_start
    while abs(near - start) < reach:
        far = start + math.copysign(reach, step) if abs(near + step - start) > reach else near + step
        f_far = f(far, data)
        if math.isnan(f_far):
            return math.nan
        if (f_far > 0.0) != (f_near > 0.0):
            return root_between(f, data, near, f_near, far, f_far)
        if far == near:
            break
        near = far
        f_near = f_far
        step = 2.0 * step
    return math.copysign(math.inf, step)


@helper
def rising_root(f: Equation, data: Any, start: float, step: float, reach: float) -> float:
    """The root of an increasing f, on whichever side of `start` it lies."""
    f_start = f(start, data)
    return root_beyond(f, data, start, f_start, -step if f_start > 0.0 else step, reach)
