"""Excel and OpenDocument spreadsheets. A sheet is loaded as a full rectangle, so its span is checked first."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from functools import partial
from xml.etree import ElementTree
from xml.parsers import expat

from ...estimators.errors import InputError
from ..wording import spelled
from .grid import MOST_CELLS, MOST_UNPACKED_BYTES, TOP_ROWS, Cell, Grid, check_size, chosen_sheets, too_large
from .other_files import archive_kind, not_a_table

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_BARE_FORMULA = re.compile(rb'<c\s(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^<>]*\shidden="(?:1|true)")[^<>]*?\sr="(\d+)"')
# The records of the old Excel format that open a worksheet, and that give a row's number and flags.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).{10}(.)\x01", re.DOTALL)
_XLS_IS_HIDDEN = 0x20
Hidden = dict[str, set[int]]  # row numbers, by the sheet's name
_NO_STORED_VALUES = (
    "The workbook has formulas with no stored values, which read as empty cells. Open it in a spreadsheet program "
    "and save it again."
)


def _xlsx_span(sheet: bytes) -> int:
    if sheet.count(b"<c ") > MOST_CELLS:
        return MOST_CELLS + 1
    filled = _FILLED_CELL.findall(sheet)
    if not filled:
        return 0
    _, letters = max((len(column), column) for column in {column for column, _ in filled})
    width = sum((code - ord("A") + 1) * 26**place for place, code in enumerate(reversed(letters)))
    return width * max(int(row) for _, row in filled)


def _xlsx_sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of each sheet's file."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {files[id_]: sheet.attrib["name"] for sheet in sheets for key, id_ in sheet.items() if key.endswith("}id")}


def _xls_hidden(sheet: bytes) -> set[int]:
    return {int.from_bytes(row, "little") + 1 for row, flags in _XLS_ROW.findall(sheet) if ord(flags) & _XLS_IS_HIDDEN}


class _OdsRows:
    """Follow the repeat counts by which a small file can describe a vast sheet, and note the hidden rows."""

    def __init__(self) -> None:
        self.finished = 0  # cells spanned by the earlier sheets
        self.row = self.column = self.height = self.width = 0
        self.name = ""
        self.hidden: Hidden = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.finished += self.height * self.width
            self.row = self.height = self.width = 0
            self.name = attributes.get("table:name", "")
        elif tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
            if attributes.get("table:visibility", "visible") != "visible":
                self.hidden.setdefault(self.name, set()).add(self.row)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):
                self.height = self.row
                self.width = max(self.width, self.column)
                check_size(self.height, self.width)
                if self.finished + self.height * self.width > MOST_CELLS:
                    raise too_large(f"its sheets span over {MOST_CELLS:,} cells together")


def _check_archive(raw: bytes, reads_all_sheets: bool) -> tuple[tuple[str, ...], Hidden]:
    """Refuse an archive that is too large or no spreadsheet. Return any warnings, and the hidden rows."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.namelist()
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise too_large(f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB")
        if "content.xml" in members:
            if "mimetype" in members and b"spreadsheet" not in archive.read("mimetype"):
                raise not_a_table("an OpenDocument text or presentation")
            parser = expat.ParserCreate()
            rows = _OdsRows()
            parser.StartElementHandler = rows.start
            parser.ParseFile(archive.open("content.xml"))
            return (), rows.hidden
        if not any(name.startswith("xl/") for name in members):
            raise not_a_table(archive_kind(members))
        total = 0
        has_bare_formulas = False
        hidden: Hidden = {}
        for member in (name for name in members if "sheets/" in name):
            sheet = archive.read(member)
            span = _xlsx_span(sheet)
            total += span
            if span > MOST_CELLS:
                raise too_large(f"a sheet spans over {MOST_CELLS:,} cells")
            if reads_all_sheets and total > MOST_CELLS:
                raise InputError(
                    f"The sheets span over {MOST_CELLS:,} cells together. Choose one with {spelled('sheet')}."
                )
            has_bare_formulas |= b"<f" in sheet and bool(_BARE_FORMULA.search(sheet))
            if b" hidden=" in sheet and (numbers := _HIDDEN_ROW.findall(sheet)):
                hidden[_xlsx_sheet_names(archive).get(member.rpartition("/")[2], "")] = set(map(int, numbers))
    return (_NO_STORED_VALUES,) if has_bare_formulas else (), hidden


def _cells(rows: Iterable[Sequence[object]]) -> list[list[Cell]]:
    def cell(value: object) -> Cell:
        return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)

    return [list(map(cell, row)) for row in rows]


def sheet_grids(raw: bytes, sheet: str | int | None) -> list[Grid]:
    from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

    def all_rows(loaded: CalamineSheet) -> list[list[Cell]]:
        last_row, last_column = loaded.end or (0, 0)
        check_size(last_row, last_column + 1)
        return _cells(loaded.to_python(skip_empty_area=False))

    if "WordDocument".encode("utf-16-le") in raw[-20_000:] + raw[:20_000]:
        raise not_a_table("a Word document")
    grids = []
    try:
        is_archive = raw.startswith(b"PK")
        warnings, hidden = _check_archive(raw, sheet is None) if is_archive else ((), {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if not is_archive:
            worksheets = [about.name for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
            hidden = dict(zip(worksheets, map(_xls_hidden, raw.split(_XLS_SHEET)[1:]), strict=False))
        for name in chosen_sheets(book.sheet_names, sheet):
            loaded = book.get_sheet_by_name(name)
            top = _cells(loaded.to_python(skip_empty_area=False, nrows=TOP_ROWS))
            origin = f"sheet {name!r}"
            grids.append(Grid(top, partial(all_rows, loaded), origin, True, warnings, hidden=hidden.get(name, ())))
    except InputError:
        raise
    except Exception as error:  # the archive, its XML and the workbook each have parsers with errors of their own
        raise InputError(
            f"The spreadsheet cannot be opened ({error}). It is damaged or protected: save it again."
        ) from error
    return grids
