"""The BFGS method of Nash (1990, algorithm 21), with the settings of R's `optim`.

Where a likelihood has no maximum, the estimate is wherever the optimiser stops. So another library's BFGS will not do.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

from compendium.estimators.numerics.arrays import Floats

_MOST_GRADIENTS = 100
_TOLERANCE = math.sqrt(np.finfo(float).eps)  # of the relative fall in the objective
_SUFFICIENT = 1e-4  # the share of the promised fall that a step must deliver
_SHRINK = 0.2
_OFFSET = 10.0  # a step is lost in rounding if it leaves x + _OFFSET as it was

Objective = Callable[[Floats, Any], float]
Gradient = Callable[[Floats, Any], Floats]


@register_jitable
def _backtrack(
    objective: Objective, data: Any, x: Floats, value: float, direction: Floats, slope: float
) -> tuple[Floats, float]:
    """Shorten the step until it falls far enough, or is lost in rounding."""
    length = 1.0
    while True:
        trial = x + length * direction
        if (trial + _OFFSET == x + _OFFSET).all():
            return trial, value
        found = objective(trial, data)
        if math.isfinite(found) and found <= value + _SUFFICIENT * length * slope:
            return trial, found
        length *= _SHRINK


@register_jitable
def minimise(objective: Objective, gradient: Gradient, start: Floats, data: Any) -> Floats:
    """The last iterate. The search ends when even a step straight downhill gains too little."""
    x = start
    value = objective(x, data)
    slopes = gradient(x, data)
    gradients = 1
    updates = 0  # of the inverse Hessian, since it was last the identity
    inverse = np.eye(len(x))
    while gradients < _MOST_GRADIENTS:
        if updates == 0:
            inverse = np.eye(len(x))
        direction = -(inverse * slopes).sum(axis=1)
        slope = (direction * slopes).sum()
        previous, before = x, value
        if -math.inf < slope < 0:
            x, value = _backtrack(objective, data, x, value, direction, slope)
        if before - value <= _TOLERANCE * (abs(before) + _TOLERANCE):
            if updates == 0:
                break
            updates = 0
            continue

        step = x - previous
        change = gradient(x, data) - slopes
        slopes = slopes + change
        gradients += 1
        curvature = (step * change).sum()
        if curvature > 0 and updates < 2 * len(x):
            mapped = (inverse * change).sum(axis=1)
            stretch = 1 + (mapped * change).sum() / curvature
            inverse += (np.outer(step, stretch * step - mapped) - np.outer(mapped, step)) / curvature
            updates += 1
        else:
            updates = 0
    return x
