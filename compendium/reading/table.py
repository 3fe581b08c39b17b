"""Find the table in a file: its header, its rows, and each column's numbers."""

import re
from collections import Counter
from typing import NamedTuple

import pandas as pd

from ..errors import InputError, listed, rows_named
from .cells import Cell, Grid
from .headers import header_score
from .numbers import decimal_marks, is_missing, parse_column

_HEADER_WITHIN = 100  # rows from the top
_SUMMARY = re.compile(r"(grand |sub)?totals?|overall( effect)?|pooled( effect| estimate)?|summary|(re|fe) model")


class Table(NamedTuple):
    """Both frames are indexed by the file's row numbers."""

    cells: pd.DataFrame
    numbers: pd.DataFrame  # NaN for a missing cell or for text
    text: pd.DataFrame  # True where a cell is neither missing nor a number
    headers: dict[str, str]  # each column's header as typed; the columns' own names are unique
    notes: list[str]


def as_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def _filled(row: list[Cell]) -> int:
    return sum(1 for cell in row if as_text(cell))


def _find_header(grid: Grid, asked: set[str]) -> tuple[tuple[int, int], int]:
    """The best header row's merit and position. Its merit counts known names, then rows of its width."""
    top = grid.rows[:_HEADER_WITHIN]
    widths = Counter(len(row) for row in top if _filled(row) > 1)
    merits = [
        (header_score(row, asked), widths[len(row)] + widths[len(row) + 1]) if _filled(row) > 1 else (-1, 0)
        for row in top
    ]
    return (max(merits), merits.index(max(merits))) if merits else ((-1, 0), 0)


def _choose_grid(grids: list[Grid], asked: set[str]) -> tuple[Grid, int]:
    found = [(*_find_header(grid, asked), grid) for grid in grids]
    sheets = [grid.origin for (score, _), _, grid in found if grid.is_sheet and score >= 2]
    if len(sheets) > 1:
        raise InputError(f"Several sheets hold effects: {listed(sheets)}. Choose one with --sheet.")
    if not found or max(merit for merit, _, _ in found)[0] < 0:
        raise InputError("The file holds no table. It needs a header row, and two columns or more.")
    _, position, grid = max(found, key=lambda candidate: candidate[0])
    return grid, position


def _unique_names(header: list[str]) -> list[str]:
    names: list[str] = []
    for number, text in enumerate(header, 1):
        name = text or f"column {number}"
        names.append(f"{name} (column {number})" if name in names else name)
    return names


def _aligned(header: list[str], rows: dict[int, list[Cell]]) -> list[str]:
    """The header, with a blank for R's row names. A row with surplus cells may be shifted, and is refused."""
    long = [number for number, row in rows.items() if _filled(row[len(header) :])]
    one_more = all(len(row) == len(header) + 1 for row in rows.values())
    if long and one_more and len({row[0] for row in rows.values()}) == len(rows):
        first = [as_text(row[0]) for row in rows.values()]
        if not any(re.fullmatch(r"-?0|-?\d*\.\d+|-\d+", cell) for cell in first):
            return ["", *header]
    if long:
        raise InputError(
            f"There are more cells than headers in {rows_named(long)}. Give every column a header, and put "
            "quotes round any text or decimal comma that contains the delimiter."
        )
    return header


def find_table(grids: list[Grid], asked: set[str], decimal: str | None) -> Table:
    grid, position = _choose_grid(grids, asked)
    header = [as_text(cell) for cell in grid.rows[position]]
    notes = [f"Read {grid.origin}, with the header in row {position + 1}."]
    rows = {number: row for number, row in enumerate(grid.rows[position + 1 :], position + 2) if _filled(row)}
    for number, row in rows.items():
        broken = [cell for cell in row if isinstance(cell, str) and "\n" in cell]
        if not grid.is_sheet and any(len(re.findall(r"[;,\t]-?[\d.]", cell)) > 2 for cell in broken):
            raise InputError(f"A quotation mark in row {number} is not closed, and swallows later rows. Close it.")
    names = [text for text in header if text]
    for reason, is_extra in {
        "it repeats the header": lambda row: [text for text in map(as_text, row) if text] == names,
        "it is a comment": lambda row: re.match(r"#(\s|$)", as_text(row[0])) is not None,
    }.items():
        if extra := [number for number, row in rows.items() if is_extra(row)]:
            notes.append(f"Left out {rows_named(extra, 50)}: {reason}.")
            rows = {number: row for number, row in rows.items() if not is_extra(row)}
    for number in list(rows)[-3:]:
        if any(_SUMMARY.fullmatch(as_text(cell).casefold()) for cell in rows[number][:2]) and not any(
            _SUMMARY.fullmatch(as_text(cell).casefold()) for row in list(rows.values())[:-3] for cell in row[:2]
        ):
            notes.append(f"Left out row {number}: it is labelled as a summary of the others.")
            del rows[number]
    if not rows:
        raise InputError(f"There are no rows below the header in row {position + 1}. Add the effects.")
    header = _aligned(header, rows)
    headers = dict(zip(_unique_names(header), header, strict=True))
    padded = ([*row[: len(header)], *[""] * (len(header) - len(row))] for row in rows.values())
    columns = {
        name: cells
        for name, cells in zip(headers, zip(*padded, strict=True), strict=True)
        if headers[name] or not all(map(is_missing, cells))
    }
    marks = set().union(*map(decimal_marks, columns.values()))
    if "," in marks:
        notes.append("Read commas in numbers as decimal marks.")
    parsed = {name: parse_column(cells, marks, decimal) for name, cells in columns.items()}
    return Table(
        pd.DataFrame(columns, index=list(rows), dtype=object),
        pd.DataFrame(parsed, index=list(rows), dtype=float),
        pd.DataFrame({name: [x is None for x in values] for name, values in parsed.items()}, index=list(rows)),
        {name: headers[name] for name in columns},
        notes,
    )
