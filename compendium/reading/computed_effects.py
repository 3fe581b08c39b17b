"""Compute effects from raw statistics, when it is clear which."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import listed
from .effect_sizes import MEASURES, effect_sizes, measure_for, possible_measures
from .headers import match_column
from .options import ReadOptions
from .questions import Question, likeliest
from .rows import typed, usable_rows
from .statistic_headers import find_statistics
from .study_columns import is_identifier, looks_like_arms
from .table import Table

ONE_GROUP = ("one-mean", "one-sample-t")
_LARGEST_ONE_GROUP_EFFECT = 2.0  # a median beyond this is a score, not a change in one


def statistics_in(table: Table, options: ReadOptions) -> dict[str, str]:
    """Each statistic's column: the ones that the user named, and others that hold numbers under a known name."""
    named = {key: match_column(table.headers, name, "--columns") for key, name in options.statistics.items()}
    found = {key: str(name) for key, name in find_statistics(table.numeric).items() if name not in named.values()}
    if not options.asks_for_statistics:
        if "r" in found and (table.numbers[found["r"]].abs() >= 1).mean() > 0.5:
            del found["r"]  # it counts responders
        for key in found.keys() & {"events1", "events2"}:
            counts = table.numbers[found[key]].dropna()
            if ((counts % 0.5 != 0) | (counts < 0)).any():
                del found[key]
    return found | named


def usable_count(table: Table, statistics: Mapping[str, str], measure: str) -> int:
    return table.complete(*(statistics[key] for key in MEASURES[measure].needs))


def _doubt_about_one_group(table: Table, statistics: Mapping[str, str], measure: str) -> str | None:
    used = [statistics[key] for key in MEASURES[measure].needs]
    if looks_like_arms(table.cells):
        return "a row may be one arm of a trial; if so, put each trial's two arms side by side in one row"
    if measure == "one-mean":
        size = (table.numbers[statistics["m"]] / table.numbers[statistics["sd"]]).abs().median()
        return "the means are too far from zero to be differences" if size > _LARGEST_ONE_GROUP_EFFECT else None
    if (table.numbers[statistics["t"]].dropna() % 1 == 0).all():
        return f"{statistics['t']!r} holds whole numbers, as a count of periods would"
    others = [name for name in table.numeric if name not in used and not is_identifier(name)]
    if others:
        return (
            f"with {listed(map(repr, others), 3)} beside it, the t may be a regression's (--measure "
            f"partial-correlation)"
        )
    return None


def choose_measure(table: Table, statistics: Mapping[str, str], options: ReadOptions) -> str | None:
    if options.measure:
        return options.measure
    possible = possible_measures(statistics, options.statistics)
    comparisons = [key for key in possible if key not in ONE_GROUP]
    if len(comparisons or possible) > 1:
        possible = sorted(comparisons or possible, key=lambda key: -usable_count(table, statistics, key))
        raise Question(
            f"The columns fit several measures: {listed(possible)}. Choose one with --measure.",
            {"measure": possible[0]},
        )
    if comparisons:
        return comparisons[0]
    if {"t", "df"} <= statistics.keys() and not (possible and options.columns):
        raise Question(
            "The columns hold t statistics with their degrees of freedom. If they come from regressions, give "
            "--measure partial-correlation. If they compare two groups, name the groups' sizes with --columns.",
            {"measure": "partial-correlation"},
        )
    if possible and not options.columns and (doubt := _doubt_about_one_group(table, statistics, possible[0])):
        raise Question(
            f"The columns could be statistics of one group, to be compared with zero, but {doubt}. If that comparison "
            f"is what you mean, give --measure {possible[0]}. Otherwise name the columns with --effect or --columns. "
            f"The likeliest are: {listed(likeliest(table), 12)}."
        )
    if not possible and options.columns:
        nearest = max(MEASURES, key=lambda key: len(set(MEASURES[key].needs) & options.statistics.keys()))
        return nearest  # what it lacks is named next
    return possible[0] if possible else None


def computed_effects(
    table: Table, statistics: Mapping[str, str], measure: str, labels: Sequence[str], options: ReadOptions
) -> tuple[pd.DataFrame, Table]:
    """The data, and the table of the rows used, with its notes."""
    chosen = measure_for(measure, statistics)
    if missing := [key for key in chosen.needs if key not in statistics]:
        raise Question(
            f"The measure {measure} needs {listed(missing)}. Name the columns with --columns; the likeliest are: "
            f"{listed(likeliest(table), 12)}.",
            {"columns": ",".join(f"{key}={statistics.get(key, 'COLUMN')}" for key in chosen.needs)},
        )
    used = {key: statistics[key] for key in chosen.needs}
    table = usable_rows(table, [[name] for name in used.values()])
    data = effect_sizes(
        typed(table, used.values(), labels), measure, alpha=options.alpha, direction=options.direction, **used
    )
    if measure in ONE_GROUP and not options.asks_for_statistics:
        table = table.with_warning(
            "Each row is taken for one group compared with zero. If the studies compared two groups, the effects are "
            "wrong: name both groups' sizes with --columns."
        )
    sources = ", ".join(key if key == name else f"{key} = {name!r}" for key, name in used.items())
    return data, table.with_note(f"Computed {chosen.name} for {len(data)} rows from {sources}.")
