"""Which sign of result is taken as favoured for reporting."""

import math
from typing import Literal

from scipy.special import ndtri

from .design_effect import design_effect
from .heterogeneity import likelihood_tau2, weighted_mean
from .numerics.arrays import Floats, Integers
from .numerics.jit import kernel
from .scales import Direction

Source = Literal["given", "data", "assumed"]  # of the direction
_SIGNIFICANT_Z = float(-ndtri(0.025))
_CLEAR_Z = 1.645


def opposite(direction: Direction) -> Direction:
    return "negative" if direction == "positive" else "positive"


@kernel
def significant_surplus(y: Floats, v: Floats) -> int:
    """How many more effects are significant on the positive side than on the negative."""
    surplus = 0
    for i in range(len(y)):
        z = y[i] / math.sqrt(v[i])
        surplus += int(z >= _SIGNIFICANT_Z) - int(z <= -_SIGNIFICANT_Z)
    return surplus


def lean(y: Floats, v: Floats, starts: Integers, surplus: int) -> Direction | None:
    """The side of the random-effects mean, if that side has more significant effects or the mean is clear of zero."""
    tau2 = likelihood_tau2(y, v, True, False)[0] if len(y) > 1 else 0.0
    mean, variance, _ = weighted_mean(y, v, tau2)
    side: Direction = "positive" if mean > 0 else "negative"
    if mean * surplus > 0:
        return side
    inflation = max(design_effect(y, v, starts), 1.0) if 1 < len(starts) - 1 < len(y) else 1.0
    return side if abs(mean) > _CLEAR_Z * math.sqrt(variance * inflation) else None
