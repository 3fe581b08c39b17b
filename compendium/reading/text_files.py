"""Delimited text, whatever its encoding and delimiter."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from functools import partial

from ..errors import InputError
from .grid import MOST_CELLS, TOP_ROWS, Grid, check_size, too_large
from .other_files import markup_kind, not_a_table

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    cleaned = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    return csv.reader(cleaned, delimiter=delimiter, skipinitialspace=True)


def _all_rows(text: str, delimiter: str) -> list[list[str]]:
    if text.count(delimiter) > MOST_CELLS and delimiter != " ":
        raise too_large(f"it has over {MOST_CELLS:,} cells")
    try:
        return list(_split(text, delimiter))
    except csv.Error as error:
        raise InputError("A quotation mark is not closed, and swallows the rows after it. Close it.") from error


def text_grids(raw: bytes, encoding: str | None) -> Iterator[Grid]:
    encoding = encoding or _guess_encoding(raw)
    try:
        text = raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"The file is not {encoding} text. Save it as CSV, or name its --encoding.") from error
    if "\x00" in text:
        raise not_a_table("binary data of an unknown kind")
    if markup := markup_kind(text):
        raise not_a_table(markup)
    check_size(max(text.count("\n"), text.count("\r")) - 1, 1)
    for delimiter, name in _DELIMITERS.items():
        if delimiter in text:
            try:
                top = list(itertools.islice(_split(text, delimiter), TOP_ROWS))
            except csv.Error:
                continue  # a field without end: this is not the delimiter
            yield Grid(top, partial(_all_rows, text, delimiter), f"{encoding} text split at {name}", False)
