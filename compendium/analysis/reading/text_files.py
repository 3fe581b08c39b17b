"""Delimited text, whatever its encoding and delimiter."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from functools import partial

from bs4 import UnicodeDammit

from ...estimators.errors import InputError
from ..wording import spelled
from .grid import MOST_CELLS, TOP_ROWS, Grid, check_size, too_large
from .numbers import is_number
from .other_files import markup_kind, not_a_table

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_CONTROL_CODES = re.compile(r"[\x01-\x08\x0e-\x19]")


def decoded(raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and its encoding's name. A table has too little prose to guess from, so the usual two come first."""
    if encoding is None:
        found = UnicodeDammit(raw, user_encodings=["utf-8", "cp1252"])
        return found.unicode_markup or "", str(found.original_encoding)
    try:
        return raw.decode(encoding), encoding
    except (UnicodeError, LookupError) as error:
        raise InputError(f"The file is not {encoding} text. Name another {spelled('encoding')}, or none.") from error


def _lines(text: str, delimiter: str) -> Iterator[str]:
    lines = io.StringIO(text, newline=None)
    return (line.replace("\t", " ").strip() + "\n" for line in lines) if delimiter == " " else lines


def _is_whole_row(line: str, delimiter: str, width: int) -> bool:
    cells = line.split(delimiter)
    return len(cells) >= width and sum(map(is_number, cells)) >= 2


def _all_rows(text: str, delimiter: str) -> list[list[str]]:
    if text.count(delimiter) > MOST_CELLS and delimiter != " ":
        raise too_large(f"it has over {MOST_CELLS:,} cells")
    lines = list(_lines(text, delimiter))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    start = 0
    with contextlib.suppress(csv.Error):  # a cell without end
        for row in reader:
            # A row may span lines, through a line break in a cell. But no two of them are then rows in themselves.
            spanned = lines[start : reader.line_num]
            if len(spanned) > 1 and sum(_is_whole_row(line, delimiter, len(row)) for line in spanned) > 1:
                break
            rows.append(row)
            start = reader.line_num
        else:
            return rows
    raise InputError(f"A quotation mark in row {len(rows) + 1} swallows later rows. Close it on the same line.")


def _without_lining_up(text: str) -> str:
    """Runs of tabs line columns up, and mark no empty cells, if rows with equally many cells differ in their tabs."""
    rows = [line.rstrip().split("\t") for line in text.splitlines() if "\t" in line.strip()]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    full = [row for row, count in zip(rows, filled, strict=True) if count == filled[0]]
    if len(full) < 0.75 * len(rows) or max(filled) > filled[0] or len(set(map(len, full))) == 1:
        return text
    if len(full) < len(rows):
        raise InputError("The columns are lined up with tabs, but some rows lack a cell. Type NA in each empty cell.")
    return re.sub(r"\t[\t ]*", "\t", re.sub(r"(?m)^\t+", "", text))


def text_grids(raw: bytes, encoding: str | None) -> Iterator[Grid]:
    text, encoding = decoded(raw, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROL_CODES.findall(start := text[:4000])) > len(start) / 50:
        raise not_a_table("binary data of an unknown kind")
    if "\x00" in text:
        raise InputError(
            f"The file has null bytes in it, so it is damaged or binary data. If it is text, name its encoding, as in "
            f"{spelled('encoding', 'utf-16-le')}."
        )
    if markup := markup_kind(text):
        raise not_a_table(markup)
    check_size(max(text.count("\n"), text.count("\r")) - 1, 1)
    if re.search(r"\S *\t\t+ *\S", text):
        text = _without_lining_up(text)
    for delimiter, name in _DELIMITERS.items():
        if delimiter in text:
            try:
                rows = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True)
                top = list(itertools.islice(rows, TOP_ROWS))
            except csv.Error:
                continue  # a field without end: this is not the delimiter
            yield Grid(top, partial(_all_rows, text, delimiter), f"{encoding} text split at {name}", False)
