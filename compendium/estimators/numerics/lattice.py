"""Integrate a density of unknown place and width on evenly spaced nodes that follow it.

For a smooth density the trapezoid rule converges exponentially: with a step of 1.4 standard deviations, its error
on a normal density is 1e-4. The step is judged by the `bend`, minus the second difference of the log density, which
is (step / sd)^2 for a normal one. A density is a helper `f(x, slot, data)` that returns its logarithm. Its value
at `origin + step * slot` is kept in `values[slot]`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from .arrays import Floats
from .elementary import exp
from .jit import helper

Density = Callable[[float, int, Any], float]
_NEGLIGIBLE = 8.5  # below the peak, in logs
_RELEVANT = 4.0  # the bend matters this far below the peak
_IDEAL_BEND = 1.8
_MOST_BEND = 3.5
_ATTEMPTS = 60
_PIECES = 6  # into which a step is cut when its mass is spread over a histogram


class Lattice(NamedTuple):
    origin: float
    step: float
    first: int  # the slots in use
    last: int
    log_integral: float
    peak: float  # these two are a good start for a similar density
    next_step: float


@helper
def _survey(values: Floats, first: int, last: int) -> tuple[int, float, float]:
    """The highest slot, the largest relevant bend, and the log of the sum."""
    top = first
    for slot in range(first, last + 1):
        top = slot if values[slot] > values[top] else top
    bend = total = 0.0
    for slot in range(first, last + 1):
        total += math.exp(values[slot] - values[top])
        if first < slot < last and values[slot] > values[top] - _RELEVANT:
            bend = max(bend, 2.0 * values[slot] - values[slot - 1] - values[slot + 1])
    return top, bend, values[top] + math.log(total)


@helper
def follow(f: Density, data: Any, centre: float, step: float, most_step: float, values: Floats) -> Lattice:
    """Walk out from `centre` until the density is negligible. Start again wherever the step proves wrong."""
    middle = len(values) // 2
    may_grow = may_shrink = True
    for attempt in range(_ATTEMPTS + 1):
        is_last = attempt == _ATTEMPTS
        origin = centre - step * middle
        first = last = slot = middle
        highest = -math.inf
        is_aimed = True
        while 0 <= slot < len(values):
            values[slot] = f(origin + step * slot, slot, data)
            highest = max(highest, values[slot])
            first = min(first, slot)
            last = max(last, slot)
            if last - first < 2:
                slot = first - 1 if first == middle else last + 1
                continue
            if last - first == 2 and not is_last:
                # A parabola through the first three values says whether the peak is near and the step is right.
                bend = 2.0 * values[middle] - values[first] - values[last]
                rise = 0.5 * (values[last] - values[first])
                is_far = abs(rise) > 3.0 * max(bend, 0.5)
                is_fine = may_grow and bend < 0.1 and 2.0 * step < most_step
                if is_far or is_fine or (may_shrink and bend > _MOST_BEND):
                    centre += min(max(step * rise / max(bend, 0.1), -2.0 * most_step), 2.0 * most_step)
                    step = min(step * math.sqrt(_IDEAL_BEND / min(max(bend, 0.3), 200.0)), most_step)
                    is_aimed = False
                    break
            if values[first] > highest - _NEGLIGIBLE:
                slot = first - 1
            elif values[last] > highest - _NEGLIGIBLE:
                slot = last + 1
            else:
                break
        if not is_aimed:
            continue
        top, bend, log_sum = _survey(values, first, last)
        centre = origin + step * top
        better_step = min(step * math.sqrt(_IDEAL_BEND / min(max(bend, 0.8), 12.0)), most_step)
        may_grow = False
        if not 0 <= slot < len(values) and not is_last:  # out of room
            may_shrink = False
            step *= 2.0
        elif may_shrink and bend > _MOST_BEND and not is_last:
            step = better_step
        else:
            break
    return Lattice(origin, step, first, last, log_sum + math.log(step), centre, better_step)


@helper
def spread(
    values: Floats, first: int, last: int, log_scale: float, start: float, width: float, changes: Floats
) -> None:
    """Add the density exp(values - log_scale) to a histogram, as the changes in its height from bin to bin.

    In bins, slot `first` lies at `start`, and a step is `width`. Between nodes the log density is taken as a cubic.
    """
    height = 0.0
    for slot in range(first, last):
        here = values[slot]
        there = values[slot + 1]
        # A wall beyond the nodes that matter must not make the cubic bulge.
        before = max(min(slot, last - 1), first + 1)
        after = max(min(slot + 1, last - 1), first + 1)
        bend_here = min(2.0 * values[before] - values[before - 1] - values[before + 1], 4.0 * _MOST_BEND)
        bend_there = min(2.0 * values[after] - values[after - 1] - values[after + 1], 4.0 * _MOST_BEND)
        for piece in range(_PIECES + (slot == last - 1)):
            t = (piece + 0.5) / _PIECES
            bulge = t * (1.0 - t) * ((2.0 - t) * bend_here + (1.0 + t) * bend_there) / 6.0
            new_height = exp(here + t * (there - here) + bulge - log_scale) if piece < _PIECES else 0.0
            place = start + width * (slot - first + piece / _PIECES)
            index = min(max(int(place), 0), len(changes) - 2)
            changes[index] += (new_height - height) * (index + 1 - place)
            changes[index + 1] += (new_height - height) * (place - index)
            height = new_height
