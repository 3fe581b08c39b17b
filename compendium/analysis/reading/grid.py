"""A file's cells, and the limits that keep reading them quick."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ...estimators.errors import InputError, listed
from ..wording import spelled

Cell = str | float  # a float is a number that the file stores as one

MOST_BYTES = 20_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 5_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 16_384
TOP_ROWS = 130  # the header is sought among these


class Labelled(float):
    """A number that Stata or SPSS shows as a value label."""

    label: str


class Grid(NamedTuple):
    """One way to see a file: a sheet, or its text split at one delimiter. Only the chosen one is read whole."""

    top: Sequence[Sequence[Cell]]
    all_rows: Callable[[], Iterable[Sequence[Cell]]]
    origin: str
    is_sheet: bool
    warnings: tuple[str, ...] = ()
    first_row: int = 1  # the number that the user's program shows for `top[0]`
    measure: str = ""  # metafor's name for the effects, if the file stores one
    hidden: Collection[int] = ()  # the rows that a spreadsheet program does not show


def too_large(what: str) -> InputError:
    return InputError(f"The file is too large: {what}. Save the table of effects alone, as CSV.")


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise too_large(f"it spans over {MOST_CELLS:,} cells")
    if rows > MOST_ROWS:
        raise too_large(f"it has over {MOST_ROWS:,} rows")
    if columns > MOST_COLUMNS:
        raise too_large(f"it has over {MOST_COLUMNS:,} columns")


def chosen_sheets(names: Sequence[str], sheet: str | int | None) -> Sequence[str]:
    if sheet is None:
        return names
    matches = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    matches = matches or [name for number, name in enumerate(names, 1) if str(number) == str(sheet)]
    if not matches:
        raise InputError(f"There is no sheet {sheet!r}. Choose one with {spelled('sheet')}: {listed(names, 20)}.")
    return matches[:1]
