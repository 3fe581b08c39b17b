"""A file's cells as text, whatever its format, encoding and delimiter."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, cast

from ..errors import InputError, listed

MOST_BYTES = 20_000_000
MOST_CELLS = 5_000_000
_MOST_UNPACKED_BYTES = 200_000_000
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


Cell = str | float  # a float is a spreadsheet's number


class Grid(NamedTuple):
    """One way to see a file: a sheet, or its text split at one delimiter. Row n of the file is `rows[n - 1]`."""

    rows: list[list[Cell]]
    origin: str
    is_sheet: bool


def _too_large(what: str) -> InputError:
    return InputError(f"The file is too large: {what}. Save the table of effects alone, as CSV.")


def _guess_encoding(raw: bytes) -> str:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    if raw.count(0) > len(raw) / 4:
        return "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        import charset_normalizer

        # A table has too little prose to tell code pages apart, so the commonest wins unless it reads badly.
        common = charset_normalizer.from_bytes(raw, cp_isolation=["cp1252"]).best()
        best = charset_normalizer.from_bytes(raw).best()
        words_of_accents = re.search(rb"[\x80-\xff]{4}", raw)
        return "cp1252" if best is None or (common and not words_of_accents) else best.encoding
    return "utf-8"


def _text_grids(raw: bytes, encoding: str | None) -> Iterator[Grid]:
    encoding = encoding or _guess_encoding(raw)
    try:
        text = raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"The file is not {encoding} text. Save it as CSV, or name its --encoding.") from error
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError("The file is not a table. Save it as CSV, TSV, xlsx, xls or ods.")
    if text.count("\n") > MOST_CELLS / 2 or max(map(text.count, "\t;,|")) > MOST_CELLS:
        raise _too_large(f"it has over {MOST_CELLS:,} cells")
    for delimiter, name in _DELIMITERS.items():
        if delimiter in text:
            lines = io.StringIO(text, newline=None)
            cleaned = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
            try:
                rows = list(csv.reader(cleaned, delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue  # a field without end: this is not the delimiter
            yield Grid(cast(list[list[Cell]], rows), f"{encoding} text split at {name}", False)


def _check_archive(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise _too_large(f"it unpacks to over {_MOST_UNPACKED_BYTES // 10**6} MB")
        for name in archive.namelist():
            # A sheet is read as a full rectangle, so one stray far cell would exhaust the memory.
            used = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>', archive.read(name)) if "sheets/" in name else []
            if used:
                letters = max((len(column), column) for column, _ in used)[1]
                width = sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))
                if width * int(used[-1][1]) > MOST_CELLS:
                    raise _too_large(f"a sheet spans over {MOST_CELLS:,} cells")


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def _sheet_grids(raw: bytes, sheet: str | int | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            _check_archive(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        if sheet is not None:
            matches = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
            matches = matches or [name for number, name in enumerate(names, 1) if str(number) == str(sheet)]
            if not matches:
                raise InputError(f"There is no sheet {sheet!r}. Choose one with --sheet: {listed(names, 20)}.")
            names = matches[:1]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"The spreadsheet cannot be opened ({error}). Save it again, unprotected.") from error
    return [Grid([list(map(_cell, row)) for row in rows], f"sheet {name!r}", True) for name, rows in sheets.items()]


def read_grids(path: Path, sheet: str | int | None, encoding: str | None) -> list[Grid]:
    """Every way to see the file. Its content decides the format, not its name."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}. Check the file's name.") from error
    if len(raw) > MOST_BYTES:
        raise _too_large(f"the limit is {MOST_BYTES // 10**6} MB")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheet_grids(raw, sheet)
    if sheet is not None:
        raise InputError("The file is plain text, which has no sheets. Leave out --sheet.")
    return list(_text_grids(raw, encoding))
