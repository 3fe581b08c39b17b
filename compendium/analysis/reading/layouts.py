"""What to show when no reading has passed its checks: the file's columns, and every layout that the reader takes.

A single pattern to fill in would steer the user into it, whatever the file holds.
"""

from ...estimators.errors import listed
from ..wording import spelled
from .effect_sizes import MEASURES
from .headers import effect_name, is_spread
from .numbers import as_text
from .questions import Answer, as_options
from .study_columns import is_identifier
from .table import Table

_BLANK = "COLUMN"
_MOST_COLUMNS = 12
_REPORTED = {
    "Effect and variance": ("variance",),
    "Effect and standard error": ("se",),
    "Effect and confidence limits": ("lower", "upper"),
}
_COMPUTED = {
    "two-means": "Two groups' means",
    "counts": "Events and group sizes",
    "cells": "Events and non-events",
    "rate-ratio": "Events and person-time",
    "correlation": "Correlation and sample size",
    "d-and-sizes": "d, g or t, and group sizes",
    "d-equal-groups": "d and a total size",
    "one-mean": "One group's mean change",
    "one-sample-t": "One group's t",
    "partial-correlation": "A regression's t",
}


def likeliest_columns(table: Table) -> str:
    """The numeric columns with their first values, and measurements before counts and codes."""

    def promise(name: str) -> tuple[bool, bool, int]:
        is_named = bool(effect_name(name).name) or is_spread(name)
        return not table.is_whole(name), is_named and not is_identifier(name), table.numbers[name].nunique()

    chosen = sorted(table.numeric, key=promise, reverse=True)[:_MOST_COLUMNS]
    shown = [
        f"{name} ({as_text(table.numbers[name].dropna().iloc[0])[:8]})" for name in table.numeric if name in chosen
    ]
    if not shown:
        return f"No column holds numbers. The columns are: {listed(table.headers, _MOST_COLUMNS)}."
    return f"The likeliest columns, with their first values, are: {listed(shown, _MOST_COLUMNS)}."


def _computing(key: str) -> Answer:
    measure = MEASURES[key]
    columns = {"columns": ",".join(f"{need}={_BLANK}" for need in measure.needs)}
    return {"measure": key, **columns} if measure.on_request or measure.assumption else columns


def columns_and_layouts(table: Table) -> str:
    layouts: dict[str, Answer] = {name: dict.fromkeys(("effect", *keys), _BLANK) for name, keys in _REPORTED.items()}
    layouts |= {name: _computing(key) for key, name in _COMPUTED.items()}
    width = max(map(len, layouts))
    return "\n".join(
        [
            likeliest_columns(table),
            "Name the columns of the layout that the file has. Group 1 is the treated one, and ratios that are not "
            f"yet logarithms need {spelled('ratio', True)}.",
            *(f"  {name:{width}}  {as_options(answer)}" for name, answer in layouts.items()),
        ]
    )
