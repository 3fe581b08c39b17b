"""Sampling variances without the effect's own term.

The usual variance of a standardised difference y is v = v0 (1 + c y^2). For two groups v0 = 1 / n1 + 1 / n2, and c is
1 / 8 if they are of equal size. For one sample v0 = 1 / n and c = 1 / 2. So a larger effect gets a larger variance,
which looks like selective reporting to a method that takes v as fixed. Such a method should be given v0.
"""

import pandas as pd

from ..numerics.arrays import Floats
from .inputs import Effects, column, numbers, refuse_rows

STANDARDISED = "standardised-difference"  # the measure, as `scales.py` names it
EQUAL_GROUPS = 1 / 8  # c, wherever the sample sizes are not known
ONE_SAMPLE = 1 / 2
OWN_SHARE = "vi_own_share"  # the column in which `effect_sizes` records 1 - v0 / v


def is_standardised(data: pd.DataFrame) -> bool:
    return data.attrs.get("measure") == STANDARDISED


def without_own_term(y: Floats, v: Floats, c: float = EQUAL_GROUPS) -> Floats:
    return v / (1 + c * y**2)


def effect_free_variances(data: pd.DataFrame, effects: Effects) -> Floats:
    """v0 for standardised differences, and v itself for any other measure. They are in the order of `effects`."""
    if not is_standardised(data):
        return effects.v
    if OWN_SHARE not in data:
        return without_own_term(effects.y, effects.v)
    shares = numbers(column(data, OWN_SHARE, OWN_SHARE))
    refuse_rows(data[OWN_SHARE], (shares < 0) | (shares >= 1), "lies outside 0 to 1", "Drop that column.")
    return effects.v * (1 - shares[effects.order])
