"""Recognise files that hold no table we can read, so that the message can say what they are."""

import re
from collections.abc import Sequence

from ...estimators.errors import InputError

_SIGNATURES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"II*\x00": "a TIFF image",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow or Feather file",
    b"SQLite format 3": "an SQLite database",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5": "a MATLAB file",
    b"\x93NUMPY": "a NumPy array",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"{\\rtf": "an RTF document",
    b"HEADER RECORD*******": "a SAS transport file",
    bytes(12) + b"\xc2\xea\x81\x60": "a SAS data file",
    b"\x00\x01\x00\x00Standard ": "an Access database",
}
_ARCHIVE_MEMBERS = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint presentation",
    "Index/": "an Apple Numbers or Pages document",
    "xdata.json": "a jamovi or JASP file",
    "analyses.json": "a JASP file",
}


def not_a_table(kind: str) -> InputError:
    return InputError(f"The file is {kind}, which cannot be read. Save the table of effects as CSV or xlsx.")


def binary_kind(raw: bytes) -> str | None:
    return next((kind for signature, kind in _SIGNATURES.items() if raw.startswith(signature)), None)


def archive_kind(members: Sequence[str]) -> str:
    found = (kind for start, kind in _ARCHIVE_MEMBERS.items() if any(name.startswith(start) for name in members))
    return next(found, "a zip archive")


def markup_kind(text: str) -> str | None:
    start = text[:2000].lstrip().casefold()
    if start.startswith(("<!doctype html", "<html", "<table")):
        return "a web page"
    if start.startswith(("<?xml", "<cochrane_review")):
        return "a RevMan review, in XML" if "<cochrane_review" in start else "an XML document"
    return "a JSON document" if re.match(r'(\[\s*)?\{\s*"', start) else None
