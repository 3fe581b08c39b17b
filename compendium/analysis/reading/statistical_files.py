"""The data files of Stata, SPSS and R."""

import bz2
import gzip
import importlib
import io
import lzma
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Real
from statistics import mode
from types import ModuleType
from typing import Any

import pandas as pd

from ...estimators.errors import InputError
from .grid import MOST_CELLS, MOST_UNPACKED_BYTES, TOP_ROWS, Cell, Grid, Labelled, check_size, chosen_sheets, too_large
from .numbers import is_number
from .other_files import not_a_table
from .text_files import decoded

Frames = Mapping[str, pd.DataFrame]
_UNPACKERS: dict[bytes, tuple[str, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    b"\x1f\x8b": ("a gzip archive", lambda packed: gzip.GzipFile(fileobj=packed)),
    b"BZh9": ("a bzip2 archive", bz2.BZ2File),
    b"\xfd7zXZ": ("an xz archive", lzma.LZMAFile),
}
_R_WORKSPACE = tuple(b"RD%c%d\n" % (form, version) for form in b"XAB" for version in (2, 3))
_R_OBJECT = (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n2\r\n", b"A\r\n3\r\n", b"B\n\2\0\0", b"B\n\3\0\0")
_NO_VALUE = re.compile(r"miss|unknown|unclear|refus|\bnot\b|n.t know|\bno (data|info)|^n\W?[ar]\W?$", re.IGNORECASE)


def _library(name: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            f'Reading {kind} files needs the extra `formats`: run pip install ".[formats]" in compendium\'s folder, '
            f"or pip install {name}."
        ) from error


def _labelled(codes: pd.Series, shown: pd.Series) -> pd.Series:
    """A column's numbers, with their value labels if they name categories. A label may mark a missing number."""
    labels = {code: text for code, text in zip(codes, shown, strict=True) if isinstance(text, str)}
    # Stata's `encode` leaves the real numbers in the labels.
    if codes.dtype.kind not in "fiu" or not labels or 2 * sum(map(is_number, labels.values())) > len(labels):
        return shown
    unlabelled = codes[~codes.isin(labels)].dropna()
    cells: dict[float, float] = {}
    for code, label in labels.items():
        is_apart = code < 0 <= unlabelled.min() or (code > unlabelled.max() and re.fullmatch("9{2,}", f"{code:g}"))
        cells[code] = math.nan if is_apart or _NO_VALUE.search(label) else code
        if len(labels) >= unlabelled.nunique():
            cells[code] = cell = Labelled(cells[code])
            cell.label = label
    return pd.Series([cells.get(code, code) for code in codes.to_numpy()], dtype=object)


def _with_labels(codes: pd.DataFrame, shown: pd.DataFrame) -> Frames:
    return {"": pd.DataFrame({name: _labelled(codes[name], shown[name]) for name in codes})}


def _stata(raw: bytes, encoding: str | None) -> Frames:
    """pandas takes the encoding from the format's version, and accepts no other."""
    codes = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
    try:
        return _with_labels(codes, pd.read_stata(io.BytesIO(raw)))
    except ValueError:  # value labels that repeat cannot be categories
        return {"": codes}


def _spss(raw: bytes, encoding: str | None) -> Frames:
    read = partial(_library("pyreadstat", "SPSS").read_sav, encoding=encoding)
    _, about = read(io.BytesIO(raw), metadataonly=True)
    check_size(about.number_rows or 0, about.number_columns)
    limit = MOST_CELLS // about.number_columns + 1
    codes, shown = (read(io.BytesIO(raw), apply_value_formats=applied, row_limit=limit)[0] for applied in (False, True))
    return _with_labels(codes, shown)


def _r_pairs(node: Any) -> dict[str, Any]:
    """The named items of a workspace, or an object's attributes."""
    items = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        items[decoded(symbol.value.value, None)[0]], node = node.value
    return items


def _r_values(vector: Any, encoding: str | None) -> list[Any]:
    """A vector's texts or numbers, with None for a missing one. Anything else gives an empty list."""
    kind = vector.info.type.name
    if kind == "STR":
        texts = {raw: decoded(raw, encoding)[0] for raw in {item.value for item in vector.value} - {None}}
        return [texts.get(item.value) for item in vector.value]
    values = vector.value.tolist() if kind in ("LGL", "INT", "REAL") else []
    if factor := _r_pairs(vector.attributes).get("levels"):
        levels = _r_values(factor, encoding)
        return [levels[int(code) - 1] if code else None for code in values]
    return values


def _r_frame(item: Any, encoding: str | None) -> pd.DataFrame:
    """Only the plain columns are converted, so that nothing else in the file can stop it from opening."""
    names = _r_values(_r_pairs(item.attributes)["names"], encoding)
    columns = [(name, _r_values(vector, encoding)) for name, vector in zip(names, item.value, strict=True)]
    length = mode(len(values) for _, values in columns if values) if any(values for _, values in columns) else 0
    plain = [pd.Series(values, name=name, dtype=object) for name, values in columns if len(values) == length]
    frame = pd.concat(plain, axis=1) if plain else pd.DataFrame()
    if "yi" in names and (measure := _r_pairs(item.value[names.index("yi")].attributes).get("measure")):
        frame.attrs["measure"] = _r_values(measure, encoding)[0]  # left there by metafor's escalc
    return frame


def _r(raw: bytes, encoding: str | None) -> Frames:
    for signature, (kind, opener) in _UNPACKERS.items():
        if raw.startswith(signature):
            raw = opener(io.BytesIO(raw)).read(MOST_UNPACKED_BYTES + 1)
            if len(raw) > MOST_UNPACKED_BYTES:
                raise too_large(f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB")
            if not raw.startswith((*_R_WORKSPACE, *_R_OBJECT)):
                raise not_a_table(kind)
    content = _library("rdata", "R").parser.parse_data(raw).object
    if raw.startswith(_R_WORKSPACE):
        objects = _r_pairs(content)
    elif "names" in (attributes := _r_pairs(content.attributes)) and "row.names" not in attributes:
        objects = dict(zip(_r_values(attributes["names"], encoding), content.value, strict=True))
    else:
        objects = {"": content}
    frames = {
        name: _r_frame(item, encoding)
        for name, item in objects.items()
        if "row.names" in _r_pairs(getattr(item, "attributes", None))
    }
    if not frames:
        raise not_a_table("an R file with no data frame in it")
    return frames


def program_of(raw: bytes) -> str | None:
    """The program whose data file this is. Only R compresses its files."""
    is_old_stata = len(raw) > 100 and 104 <= raw[0] <= 115 and raw[1] in (1, 2) and raw[2] == 1
    if raw.startswith(b"<stata_dta>") or is_old_stata:
        return "Stata"
    if raw.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    return "R" if raw.startswith((*_UNPACKERS, *_R_WORKSPACE, *_R_OBJECT)) else None


def _cell(value: object) -> Cell:
    if isinstance(value, Labelled):
        return value
    if not pd.api.types.is_scalar(value):
        return str(value)
    if pd.isna(value):
        return ""
    # By way of text, a single-precision 0.274 stays 0.274.
    return float(str(value)) if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def _rows(frame: pd.DataFrame) -> list[Sequence[Cell]]:
    check_size(*frame.shape)
    columns = (map(_cell, values.to_numpy()) for _, values in frame.items())
    return [list(map(str, frame.columns)), *zip(*columns, strict=True)]


def data_file_grids(raw: bytes, program: str, sheet: str | int | None, encoding: str | None) -> list[Grid]:
    """An R workspace's data frames count as its sheets."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about classes and encodings that do not affect the numbers
            frames = {"Stata": _stata, "SPSS": _spss, "R": _r}[program](raw, encoding)
    except InputError:
        raise
    except Exception as error:  # three libraries' parsers, each with errors of its own
        raise InputError(f"The {program} file cannot be opened ({error}). Save it again, or as CSV.") from error
    grids = []
    for name in chosen_sheets(list(frames), sheet):
        origin = f"the {program} data frame {name!r}" if name else f"the {program} data file"
        frame = frames[name]
        measure = frame.attrs.get("measure") or ""
        grids.append(Grid(_rows(frame.head(TOP_ROWS)), partial(_rows, frame), origin, True, (), 0, measure))
    return grids
