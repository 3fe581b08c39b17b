"""What the numbers themselves say about a column: its scale, and whether a standard error is plausible."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import rows_named
from .questions import Question
from .table import Table

LOPSIDED = 0.2  # the difference between an interval's two arms, as a share of its length
_CLEARLY = 0.02


def half_unit(values: pd.Series) -> float:
    """The largest rounding error that the column's decimals allow."""
    known = values.dropna()
    decimals = next((n for n in range(1, 9) if np.allclose(known, known.round(n), rtol=1e-12, atol=0)), 12)
    return 0.5 * 10.0**-decimals


def check_spreads_agree(table: Table, spreads: Mapping[str, str]) -> None:
    """Several columns of variances and standard errors must say the same, to within their rounding."""
    lowest = {}
    highest = {}
    for name, kind in spreads.items():
        values = table.numbers[name]
        power = 1.0 if kind == "se" else 0.5
        lowest[name] = 0.995 * (values - half_unit(values)).clip(lower=0) ** power
        highest[name] = 1.005 * (values.abs() + half_unit(values)) ** power
    for first, second in itertools.permutations(spreads, 2):
        if (clash := lowest[first] > highest[second]).any():
            raise Question(
                f"Columns {first!r} and {second!r} disagree about precision in {rows_named(clash.index[clash])}. "
                "Choose one with --variance or --se.",
                {spreads[second]: second},
            )


class Interval(NamedTuple):
    estimate: pd.Series
    lower: pd.Series
    upper: pd.Series

    def lopsidedness(self, logged: bool) -> pd.Series:
        """How far each interval is from symmetry, beyond what rounding explains."""
        errors = [half_unit(values) / (values if logged else 1) for values in self]
        estimate, lower, upper = (np.log(values.where(values > 0)) if logged else values for values in self)
        rounding = 2 * errors[0] + errors[1] + errors[2]
        return (((upper - estimate) - (estimate - lower)).abs() - rounding).clip(lower=0) / (upper - lower)

    def is_ratio(self) -> bool | None:
        """Whether the limits are symmetric on the log scale and not the plain one. None if they cannot tell."""
        if (self.estimate < 0).any() or (self.lower < 0).any():
            return False
        plain = self.lopsidedness(logged=False).quantile(0.75)
        logged = self.lopsidedness(logged=True).quantile(0.75)
        if plain > 2 * logged + _CLEARLY:
            return True
        return False if logged > 2 * plain + _CLEARLY else None


def could_be_ratios(effects: pd.Series) -> bool:
    """All positive, and gathered around 1."""
    return len(effects) >= 4 and bool((effects > 0).all()) and 0.55 <= effects.median() <= 1.8


def precision_doubt(errors: pd.Series, sizes: pd.Series, effects: pd.Series, is_standardised: bool) -> str | None:
    """Why these standard errors do not fit the sample sizes, if they clearly do not."""
    if len(errors) < 5:
        return None
    if is_standardised:
        usual = np.sqrt(4 / sizes + effects**2 / (2 * sizes))
        if abs((errors**2 / usual).median() - 1) < 0.1 and (errors / usual).median() > 1.5:
            return "it is just what their standard errors would be"
        if abs((errors / usual**2).median() - 1) < 0.1 and (errors / usual).median() < 0.5:
            return "it is just what their variances would be"
        if (errors / usual).median() > 3:
            return "it is far too large for samples of these sizes, and may hold standard deviations"
        return None
    # A standard error falls with the root of n, and a standard deviation does not fall.
    log_n = np.log(sizes) - np.log(sizes).mean()
    if not log_n.std() > 0.4:
        return None
    slope = log_n @ np.log(errors) / (log_n @ log_n)
    slope_error = (np.log(errors) - slope * log_n).std() / math.sqrt(log_n @ log_n)
    if slope > -0.1 and slope + 0.5 > 4 * slope_error:
        return "it does not shrink as the samples grow, and may hold standard deviations"
    return None
