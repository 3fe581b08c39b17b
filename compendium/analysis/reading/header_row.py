"""Find the sheet or delimiter, and the row, that the table starts at. A header is text that has numbers below it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...estimators.errors import InputError, listed
from ..wording import spelled
from .effect_sizes import possible_measures
from .grid import TOP_ROWS, Cell, Grid
from .headers import EFFECTS, effect_name, plain_name, spreads_in, without_filler, words
from .numbers import as_text, interval_parts, is_missing, is_number
from .statistic_headers import statistic_columns

_ROWS_BELOW = 30
_WIDEST = 500  # columns past this one are not consulted


class _Merit(NamedTuple):
    """The first field that differs decides between two rows."""

    has_columns: bool
    heads_numbers: int  # 1 for a single numeric column, and 2 for more
    known_names: int  # 2 or more if it names an effect and its precision, or a set of raw statistics
    numeric_columns: int
    rows_as_wide: int


def _known_names(headers: Sequence[str], asked: set[str]) -> int:
    has_effect = any(effect_name(header).is_plain for header in headers)
    spreads = (spread for header in headers for spread in spreads_in(header))
    has_precision = any(not spread.stem or without_filler(spread.stem) in EFFECTS for spread in spreads)
    has_precision |= any("ci" in words(header) for header in headers)
    has_statistics = bool(possible_measures(statistic_columns(headers)))
    return max(has_effect + has_precision, 2 * has_statistics) + len(asked & set(map(plain_name, headers)))


def _is_interval(cell: Cell) -> bool:
    """Without brackets, it could be two cells of a line that was split at the wrong delimiter."""
    return bool(re.search(r"[(\[]", str(cell))) and interval_parts(cell) is not None


def _merits(grid: Grid, asked: set[str]) -> Iterator[_Merit]:
    width = min(max(map(len, grid.top)), _WIDEST)
    numeric = np.zeros((len(grid.top), width + 1), bool)
    wordy = np.zeros_like(numeric)
    for number, row in enumerate(grid.top):
        for column, cell in enumerate(row[:width]):
            if not is_missing(cell):
                numeric[number, column] = is_number(cell) or _is_interval(cell)
                wordy[number, column] = not numeric[number, column]
    filled = (numeric | wordy).sum(axis=1)
    lengths = Counter(len(row) for row, count in zip(grid.top, filled, strict=True) if count > 1)
    for number, row in enumerate(grid.top[: TOP_ROWS - _ROWS_BELOW]):
        below = slice(number + 1, number + 1 + _ROWS_BELOW)
        shift = int(lengths[len(row) + 1] > lengths[len(row)])  # R leaves out the header of its row names
        numbers_below = np.roll(numeric[below].sum(axis=0), -shift)
        words_below = np.roll(wordy[below].sum(axis=0), -shift)
        # A known name counts only above a column that could hold numbers, so a cell `y` among `n`s does not.
        headers = np.flatnonzero(wordy[number] & (words_below <= numbers_below + 1))
        numeric_columns = np.count_nonzero(numbers_below[headers])
        is_data = numeric[number].sum() > max(numeric_columns, wordy[number].sum() / 2)
        could_head = filled[number] > 1 and not is_data
        names = _known_names([as_text(row[column]) for column in headers.tolist()], asked) if could_head else 0
        as_wide = lengths[len(row)] + lengths[len(row) + 1]
        yield _Merit(
            bool(filled[number] > 1),
            min(int(numeric_columns), 2) if could_head else 0,
            names,
            int(numeric_columns),
            as_wide,
        )


def find_header(grids: Sequence[Grid], asked: set[str]) -> tuple[Grid, int]:
    """The grid and the header's position in it. `asked` holds the plain names of the columns that the user named."""
    best = []
    for grid in grids:
        if grid.top:
            merits = list(_merits(grid, asked))
            best.append((max(merits), grid, merits.index(max(merits))))
    sheets = [
        grid.origin for merit, grid, _ in best if grid.is_sheet and merit.known_names >= 2 and merit.heads_numbers
    ]
    if len(sheets) > 1:
        raise InputError(f"Several sheets hold effects: {listed(sheets)}. Choose one with {spelled('sheet')}.")
    if not any(merit.has_columns for merit, _, _ in best):
        raise InputError("The file holds no table. It needs a header row, and two columns or more.")
    # Prose splits at spaces too, so they count only where no other delimiter gives a table.
    delimited = [candidate for candidate in best if not candidate[1].origin.endswith("spaces")]
    if any(merit.heads_numbers > 1 and merit.rows_as_wide > 1 for merit, _, _ in delimited):
        best = delimited
    merit, grid, position = max(best, key=lambda candidate: candidate[0])
    numbers = [as_text(cell) for cell in grid.top[position] if is_number(cell)]
    counts_columns = len(numbers) > 1 and numbers == [str(place) for place in range(len(numbers))]  # as pandas does
    if len(numbers) > merit.numeric_columns and merit.known_names < 2 and not counts_columns:
        raise InputError(
            f"The file has no header: row {position + grid.first_row} holds numbers, such as {numbers[0]}. Add a first "
            "row that names each column."
        )
    return grid, position
