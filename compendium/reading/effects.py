"""Read a file into effects: reported ones if it has them, and otherwise ones computed from raw statistics."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..errors import InputError, printable
from ..methods.inputs import Direction
from .computed_effects import ONE_GROUP, choose_measure, computed_effects, statistics_in, usable_count
from .effect_sizes import MEASURES, possible_measures
from .files import read_grids
from .headers import EFFECT_SCALES, effect_name, match_column, plain_name
from .options import Pairs, ReadOptions
from .questions import Question, which_columns
from .reported_columns import Reported, choose_reported
from .reported_effects import reported_effects
from .rows import LARGE_LOSS, where_rows
from .table import Table, find_table


class Reading(NamedTuple):
    data: pd.DataFrame  # indexed by the file's row numbers; `attrs` has the measure, notes and warnings
    computed: bool  # whether `effect_sizes` made the effects, and their exact p-values and cut-offs


def _group_columns(statistics: Mapping[str, str]) -> set[str]:
    """The columns of a whole set of two groups' statistics. None of them is an effect or its standard error."""
    measures = set(possible_measures(statistics)) & {"two-means", "cells", "counts"}
    return {statistics[key] for measure in measures for key in MEASURES[measure].needs}


def _check_named_effect(table: Table, reported: Reported, statistics: Mapping[str, str], options: ReadOptions) -> None:
    if reported.effect in _group_columns(statistics) and not options.names_precision:
        raise Question(
            f"Column {reported.effect!r} describes one group, so it is no effect. Leave out --effect to compare the "
            f"two groups.",
            {"effect": None},
        )
    if options.names_effects or not (count := reported.usable(table)):
        return
    for measure in possible_measures(statistics):
        computable = usable_count(table, statistics, measure)
        if measure not in ONE_GROUP and computable - count > LARGE_LOSS * len(table):
            raise Question(
                f"Column {reported.effect!r} is usable in {count} rows, and raw statistics give an effect in "
                f"{computable}. Choose with --effect or --measure {measure}.",
                {"measure": measure},
            )


def _effects(table: Table, options: ReadOptions) -> tuple[pd.DataFrame, Table, bool]:
    labels = [
        match_column(table.headers, name, option)
        for name, option in ((options.cluster, "--cluster"), (options.label, "--label"))
        if name
    ]
    statistics = statistics_in(table, options)
    reported = None if options.asks_for_statistics else choose_reported(table, options, _group_columns(statistics))
    if reported:
        _check_named_effect(table, reported, statistics, options)
        if reported.spreads or reported.limits:
            return *reported_effects(table, reported, labels, options), False
        scale = EFFECT_SCALES.get(effect_name(table.headers[reported.effect]) or "")
        is_only_source = options.effect or not possible_measures(statistics)
        if is_only_source and scale == "standardised-difference" and {"n1", "n2"} <= statistics.keys():
            key = "g" if "g" in (effect_name(reported.effect) or "") else "d"
            return *computed_effects(
                table, statistics | {key: reported.effect}, f"{key}-and-sizes", labels, options
            ), True
    if not options.names_effects and not options.ratio and (measure := choose_measure(table, statistics, options)):
        return *computed_effects(table, statistics, measure, labels, options), True
    raise which_columns(table, reported.effect if reported else None)


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> Reading:
    grids = read_grids(Path(path).expanduser(), options.sheet, options.encoding)
    asked = set(map(plain_name, options.named_columns))
    try:
        table = where_rows(find_table(grids, asked, options.decimal), options.conditions)
        data, table, computed = _effects(table, options)
    except InputError as error:
        if grids and grids[0].warnings:
            raise InputError(f"{' '.join(grids[0].warnings)} As it is: {error}") from None
        raise
    if options.scale not in (None, data.attrs["measure"]):
        raise InputError(f"The raw statistics give {data.attrs['measure']}, not --scale {options.scale}.")
    data.attrs |= {"notes": list(table.notes), "warnings": list(table.warnings)}
    return Reading(data, computed)


def read_effects(
    path: str | os.PathLike[str],
    *,
    effect: str | None = None,
    variance: str | None = None,
    se: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    ratio: bool | None = None,
    scale: str | None = None,
    columns: Pairs = (),
    where: Pairs = (),
    label: str | None = None,
    cluster: str | None = None,
    sheet: str | int | None = None,
    measure: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    alpha: float = 0.025,
    direction: Direction = "positive",
    quiet: bool = False,
) -> pd.DataFrame:
    """Read a text, spreadsheet, Stata, SPSS or R file into a DataFrame with `yi`, `vi` and the rest.

    Columns are recognised by their usual names and checked against their numbers. Anything ambiguous raises an
    `InputError` that names the keyword to give. What was chosen and left out is printed unless `quiet`, and kept
    in `attrs["notes"]` and `attrs["warnings"]`. `attrs["measure"]` is the effects' scale, if it is known.

    Parameters
    ----------
    effect, variance, se : the columns of reported effects and their precision.
    lower, upper : confidence limits, in place of a variance. They are 95% limits unless the header says otherwise.
    ratio : whether the effects are ratios, whose logarithms are then taken.
    scale : what the effects are, such as "standardised-difference" or "odds-ratio".
    measure, columns : how `effect_sizes` computes effects from raw statistics, as in columns={"n1": "treated"}.
    where : the rows to keep, as in {"outcome": "mood"}.
    label, cluster : columns to keep as text, so that studies 1.1 and 1.10 stay apart.
    sheet : a name, or a number counted from 1.
    decimal, encoding : of a text file, if they cannot be told from it.
    alpha, direction : for the exact p-values and cut-offs of computed effects.
    """
    try:
        options = ReadOptions(
            effect=effect,
            variance=variance,
            se=se,
            lower=lower,
            upper=upper,
            ratio=ratio,
            scale=scale,
            columns=columns,
            where=where,
            label=label,
            cluster=cluster,
            sheet=sheet,
            measure=measure,
            decimal=decimal,
            encoding=encoding,
            alpha=alpha,
            direction=direction,
        )
        data = read_file(path, options).data
    except InputError as error:
        raise InputError(_as_keywords(str(error)) + _suggested_keywords(error)) from None
    if not quiet:
        said = [*data.attrs["notes"], *map(_as_keywords, data.attrs["warnings"])]
        print(printable("\n".join(said)), file=sys.stderr)
    if label:
        data.attrs["label"] = match_column(data.columns, label, "label=")
    return data.reset_index(drop=True)


def _as_keywords(message: str) -> str:
    message = message.replace("--no-ratio", "ratio=False").replace("--ratio", "ratio=True")
    names = "|".join(option.name for option in fields(ReadOptions))
    return re.sub(rf"--({names})\b", r"\1=", message)


def _suggested_keywords(error: InputError) -> str:
    answer = error.answer if isinstance(error, Question) else {}
    keywords = ", ".join(f"{name}={value!r}" for name, value in answer.items())
    return f" For example: {keywords}" if keywords else ""
