"""Ask a result table for some of its design's levels."""

from collections.abc import Mapping

import pandas as pd


class LevelNotInDesign(LookupError):
    """A notebook asked for conditions that config.yaml leaves out. It is the only error that a build excuses."""


# Columns that a study's code fills, whatever the design. A name that they lack is a bug, and must not be excused.
_NOT_FACTORS = ("method", "parameter", "criterion", "interval", "bootstrap", "level")


def at_levels(table: pd.DataFrame, **levels: object) -> pd.DataFrame:
    """The rows at these levels, as in `at_levels(results, mu=0.2, studies=[15, 60], criterion="bias")`."""
    wanted = {column: level if isinstance(level, list | tuple) else [level] for column, level in levels.items()}
    rows = table
    for column in sorted(wanted, key=lambda column: column not in _NOT_FACTORS):
        present = set(rows[column].unique())
        for level in wanted[column]:
            if level in present:
                continue
            if column in _NOT_FACTORS:
                raise KeyError(f"These results have no {column} {level!r}.")
            others = " together with the other levels that are shown here" if level in set(table[column]) else ""
            raise LevelNotInDesign(f"The design has no {column} = {level}{others}.")
        rows = rows[rows[column].isin(wanted[column])]
    return rows


def matching(table: pd.DataFrame, condition: Mapping[str, object], **levels: object) -> pd.DataFrame:
    """The rows of a condition that a reader chose, and at any further `levels`. There may be none."""
    rows = table
    for column, level in {**condition, **levels}.items():
        rows = rows[rows[column] == level]
    return rows
