"""Other programs' files are read, and files that cannot be read are refused quickly, by name."""

import gzip
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

from compendium import InputError, read_effects

FRAME = pd.DataFrame({"study": ["A", "B", "C"], "yi": [0.25, -0.5, np.nan], "vi": [0.04, 0.09, 0.1]})
WRITERS = {
    "new Stata": lambda path: FRAME.to_stata(path, version=118, write_index=False),
    "old Stata": lambda path: FRAME.astype({"vi": "float32"}).to_stata(path, version=114, write_index=False),
    "SPSS": lambda path: pyreadstat.write_sav(FRAME, str(path)),
    "R object": lambda path: rdata.write_rds(path, FRAME.astype({"study": "string"})),
    "R workspace": lambda path: rdata.write_rda(
        path, {"n": 3, "dat": FRAME.astype({"study": "string"})}, compression="xz"
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_statistical_programs_files(tmp_path, kind):
    WRITERS[kind](path := tmp_path / "data")
    data = read_effects(path)
    assert data[["study", "yi", "vi"]].to_numpy().tolist() == [["A", 0.25, 0.04], ["B", -0.5, 0.09]]
    assert "row 3" in data.attrs["notes"][1]
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match="cannot be opened"):
        read_effects(path)


def r_texts(*texts):
    """R's ASCII serialisation, which gives each object's type, then its content, then any attributes."""
    return [16, len(texts), *(part for text in texts for part in (262153, len(text), text))]


def r_pairs(items):
    return [*(part for name, value in items.items() for part in (1026, 1, 262153, len(name), name, *value)), 254]


def r_numbers(values, **attributes):
    return [526, len(values), *values, *r_pairs(attributes)] if attributes else [14, len(values), *values]


def r_frame(**columns):
    attributes = {"names": r_texts(*columns), "class": r_texts("data.frame"), "row.names": [13, 2, "NA", -2]}
    return [787, len(columns), *(part for column in columns.values() for part in column), *r_pairs(attributes)]


ESCALC = r_frame(
    year=r_numbers([-0.7, 0.7], dim=[13, 2, 2, 1]),  # as scale() leaves it
    yi=r_numbers([0.25, -0.5], measure=r_texts("ROM")),
    vi=r_numbers([0.04, 0.09]),
)
FUNCTION = [1027, 253, 254, *r_numbers([1])]  # function() 1
VERSIONS = ["A", 2, 262400, 131840]


@pytest.mark.parametrize("parts", [[*VERSIONS, *ESCALC], ["RDA2", *VERSIONS, *r_pairs({"f": FUNCTION, "d": ESCALC})]])
def test_r_files_open_whatever_else_they_hold_and_escalc_keeps_its_measure(read, parts):
    data = read("".join(f"{part}\n" for part in parts))
    assert data[["year", "yi", "vi"]].to_numpy().tolist() == [[-0.7, 0.25, 0.04], [0.7, -0.5, 0.09]]
    assert data.yi_scale[0] == "response-ratio"


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="extra `formats`"):
        read(b"$FL2 and so on")


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return stream.getvalue()


def workbook(rows, sheets=1, far=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        for row in rows:
            sheet.append(row)
        if far:
            sheet[far] = 1
    book.save(stream)
    return stream.getvalue()


def damaged(content):
    at = content.index(b"sheet1.xml") + 20
    return content[:at] + b"\xff" * 60 + content[at + 60 :]


FAR_ODS = (
    '<table:table><table:table-row table:number-rows-repeated="1000000"/><table:table-row><table:table-cell '
    'table:number-columns-repeated="1000"/><table:table-cell office:value-type="float"/>'
    "</table:table-row></table:table>"
)
REFUSED = {
    "a PDF": lambda: b"%PDF-1.7\n\xe2\xe3",
    "a Word document": lambda: zipped({"word/document.xml": "<w/>"}),
    "a zip archive": lambda: zipped({"data.csv": "yi,vi"}),
    "a gzip archive": lambda: gzip.compress(b"yi,vi\n1,2"),
    "a RevMan review": lambda: b'<?xml version="1.0"?>\n<COCHRANE_REVIEW a="1, 2">',
    "a Parquet file": lambda: b"PAR1\x15\x04",
    "spans over": lambda: zipped({"content.xml": FAR_ODS}),
    "together. Choose one with sheet=": lambda: workbook([["yi", "vi"]], sheets=12, far="CV40000"),
    "500,000 rows": lambda: b"yi,vi\n" + b"1,1\n" * 500_001,
    "cannot be opened": lambda: damaged(workbook([["yi", "vi"], [1, 2]])),
    "formulas with no stored values": lambda: workbook([["yi", "vi"], [0.5, "=0.2^2"]]),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(read, words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words]())


def test_a_header_with_thousands_of_trailing_commas(read):
    assert read("yi,vi" + "," * 16_000 + "\n" + "0.1,0.2\n" * 30_000).shape == (30_000, 3)
