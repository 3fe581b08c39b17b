"""Open a file. Its content decides the format, not its name."""

from pathlib import Path

from ...estimators.errors import InputError
from ..wording import spelled
from .grid import MOST_BYTES, Grid, too_large
from .other_files import binary_kind, not_a_table
from .statistical_files import data_file_grids, program_of
from .text_files import text_grids
from .workbooks import sheet_grids


def read_grids(path: Path, sheet: str | int | None, encoding: str | None) -> list[Grid]:
    """Every way to see the file."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}. Check the file's name.") from error
    if len(raw) > MOST_BYTES:
        raise too_large(f"the limit is {MOST_BYTES // 10**6} MB")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return sheet_grids(raw, sheet)
    if program := program_of(raw):
        return data_file_grids(raw, program, sheet, encoding)
    if kind := binary_kind(raw):
        raise not_a_table(kind)
    if sheet is not None:
        raise InputError(f"The file is plain text, which has no sheets. Leave out {spelled('sheet')}.")
    return list(text_grids(raw, encoding))
