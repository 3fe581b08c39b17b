"""How much each effect counts: the power to which its likelihood is raised.

The models take effects as independent. Effects of one study are not, so together they must count for less.
"""

import numpy as np

from ..design_effect import design_effect
from ..numerics.arrays import Floats, Integers

_WORKING_CORRELATION = 0.8


def dependence_powers(y: Floats, v: Floats, starts: Integers) -> Floats:
    """An effect in a study of m starts from 1 / (1 + 0.8 (m - 1)), so that a large study cannot outvote the rest.

    The data then set the common level, so that the mean's posterior is as wide as its sandwich variance says.
    """
    sizes = np.diff(starts)
    counts = np.repeat(1 / (1 + _WORKING_CORRELATION * (sizes - 1)), sizes)
    return counts / np.maximum(design_effect(y, v, starts, counts), counts)  # no power exceeds 1
