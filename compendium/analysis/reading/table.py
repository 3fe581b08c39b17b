"""Find the table in a file: its header, its rows, and each column's numbers."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...estimators.errors import InputError, listed, rows_named
from ..wording import spelled
from .grid import Cell, Grid, Labelled, check_size
from .header_row import find_header
from .headers import effect_name, is_interval_header, plain_name
from .numbers import (
    are_codes,
    as_text,
    decimal_marks,
    interval_parts,
    is_missing,
    missing_codes,
    parse_column,
    parse_counts,
)
from .options import ReadOptions
from .statistic_headers import COUNTED, statistic_columns
from .study_columns import names_studies

Rows = dict[int, Sequence[Cell]]  # by their number in the file
_FEW_LEVELS = 6
_SUBTOTAL = re.compile(r"subtotal\b.*|total \(95% ci\)", re.IGNORECASE)
_COMMENT = re.compile(r"(#|Notes?[.:])(\s|$)")
_SUMMARY = re.compile(
    r"(grand |sub)?totals?|overall( effect)?|pooled( effect| estimate)?|summary|(re|fe) model"
    r"|(random|fixed|common)[ -]effects?( model)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """The frames are indexed by the file's row numbers."""

    cells: pd.DataFrame
    numbers: pd.DataFrame  # NaN for a missing cell or for text
    text: pd.DataFrame  # True where a cell is neither missing nor a number
    headers: dict[str, str]  # each column's header as typed; the columns' own names are unique
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    measure: str  # as in `Grid`
    hidden: Collection[int]  # as in `Grid`
    left_out: tuple[tuple[str, list[int]], ...]  # each reason, with its rows

    def __len__(self) -> int:
        return len(self.cells)

    def without(self, rows: pd.Series | pd.Index, reason: str, remedy: str = "") -> "Table":
        """Leave out the rows that are marked or listed, and say so: in a warning, if there is a remedy."""
        numbers = (rows.index[rows] if isinstance(rows, pd.Series) else rows).intersection(self.cells.index).tolist()
        if len(numbers) == len(self):
            raise InputError(f"No row is left to analyse: each was left out because {reason}. {remedy}".strip())
        if not numbers:
            return self
        kept = {part: getattr(self, part).drop(index=numbers) for part in ("cells", "numbers", "text")}
        table = replace(self, **kept, left_out=(*self.left_out, (reason, numbers)))
        said = f"Left out {rows_named(numbers, 200)}: {reason}."
        return table.with_warning(f"{said} {remedy}") if remedy else table.with_note(said)

    def with_numbers(self, numbers: pd.DataFrame) -> "Table":
        """Other columns in place of the file's."""
        text = pd.DataFrame(False, numbers.index, numbers.columns)
        return replace(self, cells=numbers, numbers=numbers, text=text, headers={name: name for name in numbers})

    def with_column(self, name: str, texts: pd.Series) -> "Table":
        return replace(
            self,
            cells=self.cells.assign(**{name: texts}),
            numbers=self.numbers.assign(**{name: math.nan}),
            text=self.text.assign(**{name: texts != ""}),
            headers=self.headers | {name: name},
        )

    def with_note(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def with_warning(self, warning: str) -> "Table":
        return replace(self, warnings=(*self.warnings, warning))

    @cached_property
    def numeric(self) -> list[str]:
        """The columns that hold numbers. RevMan fills the ones that it does not use with zeros."""
        has_numbers = self.numbers.fillna(0).ne(0).any() & (2 * self.numbers.count() >= self.text.sum())
        return [name for name in self.headers if has_numbers[name]]

    def holds_labels(self, name: str) -> bool:
        """Whether the cells are to be taken as typed: as numbers, some would be lost, or two would become one."""
        cells, numbers = self.cells[name], self.numbers[name]
        if self.text[name].any() or Labelled in set(map(type, cells.to_numpy())):
            return True
        distinct = numbers.nunique()
        gaps = {as_text(cell).casefold() for cell in cells[numbers.isna()].unique()} - {""}
        # Among a few doses, "none" is one more.
        if (distinct == 0 and len(gaps) > 1) or ("none" in gaps and distinct <= min(numbers.count() / 2, _FEW_LEVELS)):
            return True
        spellings = cells[numbers.notna()].unique()
        texts = set(map(as_text, spellings)) if len(spellings) > distinct else set()
        return len(texts) > distinct and (names_studies(name) or are_codes(texts))

    def is_whole(self, name: str) -> bool:
        return bool((self.numbers[name].dropna() % 1 == 0).all())

    def is_code(self, name: str) -> bool:
        """Whether the column counts rows, or numbers a few categories."""
        values = self.numbers[name].dropna()
        is_dense = values.min() >= 0 and values.max() - values.min() < 1.5 * values.nunique()
        return len(values) > 3 and self.is_whole(name) and is_dense

    def rounding(self, name: str) -> float:
        """The largest rounding error that the column's decimals allow."""
        known = self.numbers[name].dropna().to_numpy()
        decimals = next((n for n in range(1, 9) if np.allclose(known, known.round(n), rtol=1e-12, atol=0)), 12)
        return 0.5 * 10.0**-decimals

    def complete(self, *names: str) -> int:
        """How many rows have a number in all of these columns."""
        return int(self.numbers[list(names)].notna().all(axis=1).sum())


def _filled(row: Sequence[Cell]) -> bool:
    return any(map(as_text, row))


def _unique_names(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for number, text in enumerate(header, 1):
        name = text or f"column {number}"
        names[f"{name} (column {number})" if name in names else name] = None
    return list(names)


def _aligned(header: list[str], rows: Rows) -> list[str]:
    """The header, with a blank for R's row names. A row with surplus cells may be shifted, and is refused."""
    long = [number for number, row in rows.items() if len(row) > len(header) and _filled(row[len(header) :])]
    one_more = all(len(row) == len(header) + 1 for row in rows.values())
    if long and one_more and len({row[0] for row in rows.values()}) == len(rows):
        first = [as_text(row[0]) for row in rows.values()]
        counts_from_zero = first[:3] == ["0", "1", "2"]
        if counts_from_zero or not any(re.fullmatch(r"-?0|-?\d*\.\d+|-\d+", cell) for cell in first):
            return ["", *header]
    if long:
        raise InputError(
            f"There are more cells than headers in {rows_named(long)}. Give every column a header, and put "
            "quotes round any text or decimal comma that contains the delimiter."
        )
    return header


def _with_group_names(header: list[str], above: Sequence[Cell]) -> list[str]:
    """Headers that repeat, as Mean and SD do for two groups, take the groups' names from the row above."""
    above = [*above, *[""] * len(header)]
    if sum(bool(as_text(cell)) for cell in above) > 1:  # a header that spans both rows stands in the upper one
        header = [text or as_text(cell) for text, cell in zip(header, above, strict=False)]
    group = ""
    joined = []
    for text, cell in zip(header, above, strict=False):
        group = as_text(cell) or group
        joined.append(f"{group} {text}".strip() if text and header.count(text) > 1 else text)
    named = list(filter(None, joined))
    return joined if len(set(named)) == len(named) else header


def _rows_that_are_not_data(header: list[str], rows: Rows) -> dict[str, list[int]]:
    """Row numbers, by the reason for leaving them out."""

    def starting_with(matches: Callable[[str], object], width: int = 1) -> list[int]:
        """The rows with such a text among their first cells. Each distinct cell is looked at once."""
        cells = {cell for row in rows.values() for cell in row[:width]}
        found = {cell for cell in cells if matches(as_text(cell))}
        return [number for number, row in rows.items() if not found.isdisjoint(row[:width])] if found else []

    names = [text for text in header if text]
    like_header = starting_with(lambda text: text in ("", names[0]))
    repeats = [number for number in like_header if list(filter(None, map(as_text, rows[number]))) == names]
    comments = starting_with(_COMMENT.match)
    subtotals = starting_with(_SUBTOTAL.fullmatch)
    others = {*repeats, *comments, *subtotals}
    summaries = [number for number in starting_with(_SUMMARY.fullmatch, 2) if number not in others]
    # Higher up, "Overall" is more likely the name of a subgroup or an outcome.
    if summaries and not set(summaries) <= set(sorted(rows.keys() - others)[-3:]):
        summaries = []
    return {
        "it repeats the header": repeats,
        "it is a comment": comments,
        "it is labelled as a summary of the others": sorted(subtotals + summaries),
    }


def _split_intervals(columns: dict[str, Sequence[Cell]], headers: dict[str, str]) -> None:
    """Give the parts of cells such as 0.64 [0.32, 1.29] columns of their own."""
    for name, cells in list(columns.items()):
        if not (
            effect_name(headers[name]).name
            or is_interval_header(headers[name])
            or re.search(r"\d\s*[(\[]", str(cells[0]))
        ):
            continue
        first = [interval_parts(cell) for cell in itertools.islice((x for x in cells if not is_missing(x)), 50)]
        if sum(parts is not None for parts in first) <= len(first) / 2:
            continue
        split = [interval_parts(cell) for cell in cells]
        for part in ("estimate", "lower", "upper"):
            texts = [cell if parts is None else parts[part] for cell, parts in zip(cells, split, strict=True)]
            if part != "estimate":
                headers[f"{name} {part}"] = f"{headers[name]} {part}"
                columns[f"{name} {part}"] = texts
            elif any(parts and parts[part] for parts in split):
                columns[name] = texts


def _count_columns(names: Collection[str], options: ReadOptions) -> set[str]:
    """Those that count people or events. Without a second group's, a header such as `ci` may mean something else."""
    found = statistic_columns(names)
    named = {plain_name(name) for key, name in options.statistics.items() if key in COUNTED}
    keys = [key for key in COUNTED if key in ("n", "df") or {f"{key[:-1]}1", f"{key[:-1]}2"} <= found.keys()]
    return {name for key in keys for name in found.get(key, ())} | {name for name in names if plain_name(name) in named}


def find_table(grids: Sequence[Grid], options: ReadOptions) -> Table:
    grid, position = find_header(grids, set(map(plain_name, options.named_columns)))
    header = [as_text(cell) for cell in grid.top[position]]
    header_number = position + grid.first_row
    notes = [f"Read {grid.origin}" + (f", with the header in row {header_number}." if grid.first_row else ".")]
    numbered = enumerate(grid.all_rows(), grid.first_row)
    rows = {number: row for number, row in numbered if number > header_number and _filled(row)}
    left_out = tuple((reason, numbers) for reason, numbers in _rows_that_are_not_data(header, rows).items() if numbers)
    for reason, numbers in left_out:
        notes.append(f"Left out {rows_named(numbers, 50)}: {reason}.")
        for number in numbers:
            del rows[number]
    if not rows:
        raise InputError(f"There are no rows below the header in row {header_number}. Add the effects.")
    header = _aligned(_with_group_names(header, grid.top[position - 1]) if position else header, rows)
    last_named = max(place for place, text in enumerate(header, 1) if text)
    header = header[: max(last_named, *map(len, rows.values()))]
    check_size(len(rows), len(header))
    headers = dict(zip(_unique_names(header), header, strict=True))
    width = len(header)
    padded = (row if len(row) == width else [*row[:width], *[""] * (width - len(row))] for row in rows.values())
    columns: dict[str, Sequence[Cell]] = {
        name: cells
        for name, cells in zip(headers, zip(*padded, strict=True), strict=True)
        if headers[name] or not all(map(is_missing, cells))
    }
    _split_intervals(columns, headers)
    marks = set().union(*map(decimal_marks, columns.values()))
    if "," in marks:
        notes.append("Read commas in numbers as decimal marks.")
    parsed = {name: parse_column(cells, marks, options.decimal) for name, cells in columns.items()}
    warnings = list(grid.warnings)
    for name in sorted(_count_columns(columns, options)):
        counts = parse_counts(columns[name], marks, options.decimal)
        changes = zip(columns[name], parsed[name], counts, strict=True)
        if example := next((f"{cell} as {new:.0f}" for cell, old, new in changes if old and new and new > old), None):
            remedy = f"If it is a fraction, give {spelled('decimal')}."
            warnings.append(f"Column {name!r} is a count, so read {example}. {remedy}")
        parsed[name] = counts
    for name, values in parsed.items():
        if codes := missing_codes(values):
            parsed[name] = [math.nan if x in codes else x for x in values]
            warnings.append(f"In {name!r}, took {listed(map(as_text, sorted(codes)))} for a missing number.")
    index = pd.Index(list(rows))
    return Table(
        cells=pd.DataFrame({name: np.array(cells, object) for name, cells in columns.items()}, index, dtype=object),
        numbers=pd.DataFrame({name: np.array(values, float) for name, values in parsed.items()}, index=index),
        text=pd.DataFrame(
            {name: np.array([x is None for x in values]) for name, values in parsed.items()}, index=index
        ),
        headers={name: headers[name] for name in columns},
        notes=tuple(notes),
        warnings=tuple(warnings),
        measure=grid.measure,
        hidden=grid.hidden,
        left_out=left_out,
    )
