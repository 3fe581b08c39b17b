"""How alike two columns are. Signs are ignored, because analysts turn effects to point one way."""

import math

import pandas as pd

from .table import Table

ALIKE = 0.7  # the rank correlation from which one column may be another version of a second
_FEWEST_ROWS = 3  # fewer could agree by chance


def misfit(values: pd.Series, expected: pd.Series, rounding: pd.Series | float = 0) -> float:
    """The relative difference, beyond rounding, that three rows in four stay within."""
    excess = ((values.abs() - expected.abs()).abs() - rounding).clip(lower=0) / expected.abs()
    return excess.clip(upper=1).quantile(0.75) if excess.count() >= _FEWEST_ROWS else math.inf


def fullest_copy(table: Table, name: str) -> str:
    """The column that repeats this one and best fills its gaps, whatever its header; or else itself."""
    filled = table.numbers.count()
    fuller = [other for other in table.numeric if filled[other] > filled[name]]
    rounding = min(table.rounding(name), 0.005)  # with fewer than two decimals, too much would match
    gaps = {other: misfit(table.numbers[other], table.numbers[name], rounding) for other in fuller}
    copies = [other for other in fuller if gaps[other] < 0.02]
    return max(copies, key=lambda other: (filled[other], -gaps[other]), default=name)


def rank_correlation(first: pd.Series, second: pd.Series) -> float:
    """NaN if too few rows are in common, and 0 if either column is constant."""
    both = pd.concat([first, second], axis=1, ignore_index=True).dropna().abs()
    return both.corr("spearman").fillna(0).iloc[0, 1] if len(both) >= _FEWEST_ROWS else math.nan
