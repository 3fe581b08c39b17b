"""The exports of other programs, recognised by their headers: their totals, their analyses and their columns.

Comprehensive Meta-Analysis puts each "Std Err" after its effect, and Stata and metafor use names of their own. The
general rules cover those.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ...estimators.errors import listed
from ...estimators.scales import SCALE_COLUMN, scale_of
from ..wording import spelled
from .conditions import Condition, rows_where
from .headers import match_column, plain_name
from .numbers import as_text, is_missing
from .options import ReadOptions
from .questions import Question
from .table import Table

_MOST_CHOICES = 20
_REVMAN_5_NUMBERS = ("Comparison Number", "Outcome Number", "Subgroup Number")


def _columns(table: Table, *headers: str) -> list[str]:
    """The columns that the table has of these. R may have put dots for their spaces."""
    names = {plain_name(name): name for name in table.headers}
    return [names[key] for key in map(plain_name, headers) if key in names]


def _texts(table: Table, header: str) -> pd.Series:
    names = _columns(table, header)
    return table.cells[names[0]].map(as_text) if names else pd.Series("", table.cells.index)


def _revman_5(table: Table) -> Table:
    """Each comparison, outcome and subgroup opens with a row of totals. Only the outcome's row names the measure."""
    has_error = (table.numbers[_columns(table, "SE")] > 0).any(axis=1)
    has_tests = (table.numbers[_columns(table, "df", "Q", "Z")] > 0).any(axis=1)
    numbers = _columns(table, *_REVMAN_5_NUMBERS)
    if len(numbers) == len(_REVMAN_5_NUMBERS):
        is_total = ~table.cells.duplicated(numbers) & (has_tests | ~has_error)
    else:
        is_total = has_tests | (~has_error & has_error.any())
    opens_outcome = is_total & ((_texts(table, "Data Type") != "") | (_texts(table, "Effect Measure") != ""))
    if opens_outcome.any():
        for name in _columns(table, "Effect Measure"):
            table = table.with_column(name, table.cells[name].where(opens_outcome).ffill().fillna(""))
        table = table.with_column("Outcome", _texts(table, "Name").where(opens_outcome).ffill().fillna(""))
        if not _columns(table, "Outcome Number"):
            table = table.with_column("Outcome Number", opens_outcome.cumsum().astype(str))
    return table.without(is_total, "it is one of RevMan's headings or totals")


def _revman_web(table: Table) -> Table:
    """A study that is split among subgroups has a further row for the overall estimate."""
    in_subgroup_only = _texts(table, "Applicability") == "SUBGROUP_ONLY"
    if _texts(table, "Subgroup").nunique() == 1:
        return table
    if in_subgroup_only.all():
        return table.with_warning(
            f"The review does not pool these subgroups. To keep one, give {spelled('where', 'Subgroup=NAME')}."
        )
    return table.without(in_subgroup_only, "the review counts it in its subgroup only")


def _comprehensive_meta_analysis(table: Table) -> Table:
    is_pooled = _texts(table, "Model").str.contains("^(?:Fixed|Random)") & (_texts(table, "Study name") == "")
    return table.without(is_pooled, "it is a pooled estimate")


class Export(NamedTuple):
    program: str
    headers: tuple[str, ...]  # all of these make it known
    analysis: tuple[str, ...] = ()  # the columns that tell its analyses apart
    title: str = ""  # the column of the analyses' names
    effect: str = ""  # between "CI start" and "CI end", and a ratio where the measure is one
    se: str = ""  # the logarithm's, for a ratio
    tidy: Callable[[Table], Table] = lambda table: table
    tidy_analysis: Callable[[Table], Table] = lambda table: table


_REVMAN_5 = Export("RevMan 5", _REVMAN_5_NUMBERS, _REVMAN_5_NUMBERS[:2], "Outcome", "Effect Estimate", "SE", _revman_5)
_REVMAN_WEB = Export(
    "RevMan Web",
    ("Study", "GIV Mean", "GIV SE", "CI start", "CI end"),
    analysis=("Analysis group", "Analysis number"),
    title="Analysis name",
    effect="Mean",
    se="GIV SE",
    tidy_analysis=_revman_web,
)
# RevMan's columns are optional, so either of two sets makes each version known.
_EXPORTS = (
    _REVMAN_5,
    _REVMAN_5._replace(headers=("Name", "Effect Estimate", "CI Start", "CI End")),
    _REVMAN_WEB._replace(headers=("Study", "Analysis number", "CI start", "CI end")),
    _REVMAN_WEB,
    Export("Comprehensive Meta-Analysis", ("Model", "Study name"), tidy=_comprehensive_meta_analysis),
)


def _require_one_analysis(table: Table, export: Export) -> None:
    keys = table.cells.loc[table.numbers.notna().any(axis=1), _columns(table, *export.analysis)].map(as_text)
    keys = keys.loc[:, keys.nunique() > 1]
    if keys.empty:
        return
    choices = []
    for values, rows in keys.groupby(list(keys), sort=False):
        conditions = [f"{name}={value}" for name, value in zip(keys, values, strict=True)]
        title = _texts(table, export.title)[rows.index[0]]
        choices.append(({"where": conditions}, f"{title or 'No name'} (rows: {len(rows)})"))
    shown = f" The first {_MOST_CHOICES} are:" if len(choices) > _MOST_CHOICES else ""
    problem = f"The file holds {len(choices)} analyses, told apart by {listed(map(repr, keys))}."
    raise Question(f"{problem} Add the {spelled('where')} of one.{shown}", choices=choices[:_MOST_CHOICES])


def _with_its_columns(table: Table, export: Export, options: ReadOptions) -> ReadOptions:
    """The options that name the export's own effect and precision, unless the user has named others."""
    effect = [name for name in _columns(table, export.effect) if export.effect and name in table.numeric]
    is_other = options.effect and plain_name(options.effect) != plain_name(export.effect)
    if not effect or is_other or options.names_precision or options.asks_for_statistics:
        return options
    errors = _columns(table, export.se)
    limits = _columns(table, "CI start", "CI end")
    has_width = table.numbers[limits].diff(axis=1).gt(0).any(axis=1)
    # The standard errors come first, because a review may set its limits at 90% or 99%.
    if errors and errors[0] in table.numeric and (table.numbers[errors[0]][has_width] > 0).all():
        return replace(options, effect=effect[0], se=errors[0])
    return replace(options, effect=effect[0], lower=limits[0], upper=limits[1]) if len(limits) == 2 else options


def _as_saved(table: Table, options: ReadOptions) -> ReadOptions:
    """A table that was saved from this package has its effects in `yi` and `vi`, and their scale beside them."""
    if not {"yi", SCALE_COLUMN} <= table.headers.keys() or options.asks_for_statistics or options.ratio:
        return options
    effect = match_column(table.headers, options.effect or "yi", spelled("effect"))
    recorded = _texts(table, SCALE_COLUMN)
    data = table.numbers.assign(**{SCALE_COLUMN: recorded.mask(recorded.map(is_missing))})
    options = replace(options, scale=scale_of(data, effect, options.scale))
    if effect == "yi" and "vi" in table.headers and not options.names_precision:
        return replace(options, effect="yi", variance="vi")
    return replace(options, effect=effect)


def one_analysis(table: Table, conditions: Sequence[Condition], options: ReadOptions) -> tuple[Table, ReadOptions]:
    """The rows that the user asked for, without an export's totals, and the options that its layout implies."""
    export = next((known for known in _EXPORTS if len(_columns(table, *known.headers)) == len(known.headers)), None)
    if export is None or SCALE_COLUMN in table.headers:
        table = rows_where(table, conditions)
        return table, _as_saved(table, options)
    table = export.tidy(table.with_note(f"The columns are those of {export.program}."))
    table = rows_where(table, conditions)
    _require_one_analysis(table, export)
    table = export.tidy_analysis(table)
    return table, _with_its_columns(table, export, options)
