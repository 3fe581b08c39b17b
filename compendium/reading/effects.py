"""Choose a table's effect and variance columns, and say what was chosen."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError, check_choice, listed, printable, rows_named
from ..methods.inputs import Direction, numbers, refuse_rows
from . import headers
from .cells import read_grids
from .effect_sizes import MEASURES, effect_sizes, find_statistics, make_room, plain_name, possible_measures
from .numbers import is_missing
from .options import ReadOptions
from .table import Table, as_text, find_table


class Reading(NamedTuple):
    data: pd.DataFrame  # indexed by the file's row numbers
    notes: list[str]
    computed: bool  # whether `effect_sizes` made the effects, and their exact p-values and cut-offs


def _candidates(table: Table, names: set[str]) -> list[str]:
    found = [name for name, header in table.headers.items() if plain_name(header) in names]
    return [name for name in found if table.numbers[name].notna().any()] or [
        name for name in found if table.text[name].any()
    ]


def _effect_column(table: Table) -> str | None:
    found = _candidates(table, headers.EFFECTS) or _candidates(table, headers.VAGUE_EFFECTS)
    if any(not table.numbers[name].equals(table.numbers[found[0]]) for name in found):
        raise InputError(f"Several columns could be the effect: {listed(map(repr, found))}. Choose with --effect.")
    return found[0] if found else None


def _implied_errors(values: pd.Series, is_se: bool) -> tuple[pd.Series, pd.Series]:
    """The range of standard errors that a column could stand for, given its rounding."""
    known = values.dropna()
    decimals = next((n for n in range(1, 9) if np.allclose(known, known.round(n), rtol=1e-12, atol=0)), 12)
    low, high = (values - 0.5 * 10.0**-decimals).clip(lower=0), values.abs() + 0.5 * 10.0**-decimals
    return (0.995 * low, 1.005 * high) if is_se else (0.995 * low**0.5, 1.005 * high**0.5)


def _precision_columns(table: Table) -> dict[str, bool]:
    """The columns of variances and standard errors, best first, each with whether it is the latter."""
    found = dict.fromkeys(_candidates(table, headers.VARIANCES), False)
    found |= dict.fromkeys(_candidates(table, headers.ERRORS), True)
    ranges = {name: _implied_errors(table.numbers[name], is_se) for name, is_se in found.items()}
    for first, (low, _) in ranges.items():
        for second, (_, high) in ranges.items():
            if (low > high).any():
                raise InputError(
                    f"Columns {first!r} and {second!r} disagree about precision in "
                    f"{rows_named(low.index[low > high])}. Choose one with --variance or --se."
                )
    return dict(sorted(found.items(), key=lambda item: (table.numbers[item[0]] == 0).any()))


def _typed(table: Table, as_numbers: Iterable[str], as_labels: Iterable[str]) -> pd.DataFrame:
    """Numbers where a column holds nothing else, and otherwise the text as typed."""
    numeric = {*table.text.columns[~table.text.any()]} - {*as_labels} | {*as_numbers}
    columns = {}
    for name, values in table.numbers.items():
        if name not in numeric:
            columns[name] = table.cells[name].map(lambda cell: None if is_missing(cell) else as_text(cell))
        else:
            whole = name not in as_numbers and ((values % 1 == 0) & (values.abs() < 2**53)).all()
            columns[name] = values.astype(int) if whole else values
    return pd.DataFrame(columns)


def _usable_rows(table: Table, needed: Sequence[Sequence[str]]) -> Table:
    """Keep the rows that have a number in one column of each group. Text there is an error, unless a note."""
    used = [name for group in needed for name in group]
    is_note = table.numbers.isna().all(axis=1) & (table.text.sum(axis=1) == 1)
    for name in used:
        if (bad := table.text[name] & ~is_note).any():
            raise InputError(
                f"Column {name!r} is non-numeric in {rows_named(bad.index[bad])}, such as "
                f"{table.cells[name][bad].iloc[0][:40]!r}. Type a plain number, or empty the cell to leave the "
                "row out. If its decimal mark is in doubt, give --decimal."
            )
    kept = pd.concat([table.numbers[list(group)].notna().any(axis=1) for group in needed], axis=1).all(axis=1)
    if not kept.any():
        raise InputError(f"No row has numbers for all of {listed(map(repr, used))}. Check those columns.")
    gaps = [f"Left out {rows_named(kept.index[~kept], 200)}: a number is missing in {listed(map(repr, used))}."]
    notes = table.notes + ([] if kept.all() else gaps)
    return Table(table.cells[kept], table.numbers[kept], table.text[kept], table.headers, notes)


def _from_reported(table: Table, effect: str, precision: dict[str, bool], labels: list[str]) -> Reading:
    table = _usable_rows(table, [[effect], list(precision)])
    data = _typed(table, [effect, *precision], labels)
    variances = pd.Series(np.nan, table.cells.index)
    uses: list[str] = []
    for name, is_se in precision.items():
        values = data[name][variances.isna()].dropna()
        refuse_rows(values, numbers(values) <= 0, "is zero or negative", "Correct it, or empty the cell.")
        variances = variances.fillna(values**2 if is_se else values)
        if len(values):
            where = f" in {rows_named(values.index)}" if uses else ""
            uses.append(f"{'standard errors' if is_se else 'variances'} from {name!r}{where}")
    added = {"yi": numbers(data[effect]), "vi": variances}
    replaced = [name for name, values in added.items() if name in data and not (data[name] == values).all()]
    notes = [*table.notes, f"Took {len(data)} effects from {effect!r}, and {' and '.join(uses)}."]
    return Reading(make_room(data, replaced).assign(**added), notes, False)


def _from_statistics(
    table: Table, measure: str | None, labels: list[str], alpha: float, direction: Direction
) -> Reading:
    statistics = find_statistics(table.headers)
    options = [measure] if measure else possible_measures(statistics)
    if len(options) > 1:
        raise InputError(f"The columns fit several measures: {listed(options)}. Choose one with --measure.")
    chosen = MEASURES[options[0]]
    if missing := [key for key in chosen.needs if key not in statistics]:
        raise InputError(f"--measure {measure} needs columns called {listed(missing)}. Add or rename them.")
    used = [statistics[key] for key in chosen.needs]
    table = _usable_rows(table, [[name] for name in used])
    data = effect_sizes(_typed(table, used, labels), options[0], alpha=alpha, direction=direction)
    return Reading(data, [*table.notes, f"Computed {chosen.name} for {len(data)} rows from {listed(used)}."], True)


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> Reading:
    check_choice("--decimal", options.decimal, (None, ".", ","))
    check_choice("--measure", options.measure, (None, *MEASURES))
    if options.variance and options.se:
        raise InputError("Both --variance and --se are given. Give one of them.")
    if options.measure and (options.effect or options.variance or options.se):
        raise InputError("--measure computes the effects, so leave out --effect, --variance and --se.")
    asked = {plain_name(name) for name in (options.effect, options.variance, options.se, options.cluster) if name}
    table = find_table(read_grids(Path(path).expanduser(), options.sheet, options.encoding), asked, options.decimal)
    labels = [headers.match_column(table.headers, options.cluster, "--cluster")] if options.cluster else []
    if options.measure:
        return _from_statistics(table, options.measure, labels, options.alpha, options.direction)
    chosen = (
        headers.match_column(table.headers, options.effect, "--effect") if options.effect else _effect_column(table)
    )
    if spread := options.se or options.variance:
        precision = {
            headers.match_column(table.headers, spread, "--se" if options.se else "--variance"): bool(options.se)
        }
    else:
        precision = _precision_columns(table) if chosen else {}
    if chosen and precision:
        return _from_reported(table, chosen, precision, labels)
    if not (options.effect or spread) and possible_measures(find_statistics(table.headers)):
        return _from_statistics(table, None, labels, options.alpha, options.direction)
    what, option = ("variances or standard errors", "--variance or --se") if chosen else ("effects", "--effect")
    raise InputError(f"No column looks like {what}. Name it with {option}, from: {listed(table.headers, 30)}.")


def read_effects(
    path: str | os.PathLike[str],
    *,
    effect: str | None = None,
    variance: str | None = None,
    se: str | None = None,
    cluster: str | None = None,
    sheet: str | int | None = None,
    measure: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    alpha: float = 0.025,
    direction: Direction = "positive",
    quiet: bool = False,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx, xls or ods file of up to 20 MB into a DataFrame with `yi`, `vi` and the rest.

    Columns are recognised by their usual names, or named with `effect`, `variance` and `se`. Without such
    columns, `effect_sizes` computes them from raw statistics, using `measure`, `alpha` and `direction`.
    `cluster` names a column to keep as text, so that studies 1.1 and 1.10 stay apart. `sheet` is a name, or
    a number counted from 1. What was chosen and which rows were left out is printed unless `quiet`, and
    kept in `attrs["notes"]`. Anything ambiguous raises an `InputError` that names the option to give.
    """
    try:
        data, notes, _ = read_file(
            path,
            ReadOptions(
                effect=effect,
                variance=variance,
                se=se,
                cluster=cluster,
                sheet=sheet,
                measure=measure,
                decimal=decimal,
                encoding=encoding,
                alpha=alpha,
                direction=direction,
            ),
        )
    except InputError as error:
        raise InputError(_as_keywords(str(error))) from None
    if not quiet:
        print(printable("\n".join(notes)), file=sys.stderr)
    data = data.reset_index(drop=True)
    data.attrs["notes"] = notes
    return data


def _as_keywords(message: str) -> str:
    for option in ("effect", "variance", "sheet", "se", "cluster", "measure", "decimal", "encoding"):
        message = message.replace(f"--{option}", f"{option}=")
    return message
