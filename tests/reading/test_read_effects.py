import io
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from compendium import InputError, read_effects
from compendium.analysis.reading.grid import MOST_BYTES

PLAIN = "study,yi,vi\nMüller,0.25,0.04\nB,-0.5,0.09\n"
SAME_TABLE = {
    "plain": PLAIN,
    "Windows": PLAIN.replace("\n", "\r\n"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "aligned": "study   yi    vi\nMüller  0.25  0.04\nB      -0.5   0.09\n",
    "decimal commas": "study;d;v\nMüller;0,25;0,04\nB;-0,5;0,09\n",
    "quoted decimal commas": 'study,d,v\nMüller,"0,25","0,04"\nB,"-0,5","0,09"\n',
    "typed numbers": "study,yi,vi\nMüller, .25 ,4E-2\nB,−.5,+0.09\n",
    "title and blanks": "Table 1, all\n\n,,,\n,study,,yi,vi\n,Müller,,0.25,0.04\n,,,,\n,B,,-0.5,0.09\n\nNote: none\n",
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "write.csv": '"","study","yi","vi"\n"1","Müller",0.25,0.04\n"2","B",-0.5,0.09\n',
    "write.table": '"study" "yi" "vi"\n"1" "Müller" 0.25 0.04\n"2" "B" -0.5 0.09\n',
    "padded headers": "study, TE ,SE.te\nMüller,0.25,0.2\nB,-0.5,0.3\n",
    "variance and SE": "study;d;var;z;;p;sed\nMüller;0.25;0.04;1.2;;0.2;0.2\nB;-0.5;0.09;-1.7;;0.1;0.3\n",
    "one or the other": "study,g,v,se\nMüller,0.25,0.04,\nB,-0.5,,0.3\n",
    "a total": PLAIN + "Total,0.02,0.03\n",
    "subtotals": "study,yi,vi\nMüller,.25,.04\nSubtotal,.25,.04\nB,-.5,.09\nSubtotal,-.5,.09\nOverall,.02,.03\n",
    "runs of tabs": "study\t\tyi\tvi\nMüller\t0.25\t0.04\nB\t\t\t-0.5\t0.09\n",
    "a break in a cell": 'study,yi,vi,note\nMüller,0.25,0.04,"doses of 1,2,3\nand a, b, c, d"\nB,-0.5,0.09,5" tall',
    "a note with commas": PLAIN + "Note. yi = effect, vi = variance, both rounded, by us\nSource: Abe, 2001\n",
    "a zero": PLAIN + "C,0.1,0\n",
}


def assert_is_the_table(data):
    assert data.study.tolist() == ["Müller", "B"]
    assert [*data.yi, *data.vi] == pytest.approx([0.25, -0.5, 0.04, 0.09])


@pytest.mark.parametrize("name", SAME_TABLE)
def test_layouts(read, name):
    assert_is_the_table(read(SAME_TABLE[name]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert_is_the_table(read(PLAIN.encode(encoding)))


@pytest.mark.parametrize(("encoding", "label"), [("utf-16-le", "Müller"), ("cp1251", "Иванов"), ("cp1250", "Dvořák")])
def test_other_encodings_can_be_named(read, encoding, label):
    assert read(PLAIN.replace("Müller", label).encode(encoding), encoding=encoding).study[0] == label


def test_a_code_page_that_is_not_named_costs_no_number(read):
    assert read(PLAIN.replace("Müller", "Иванов").encode("cp1251")).yi.tolist() == [0.25, -0.5]


def test_row_names_may_count_from_zero(read):
    assert read("yi vi\n0 0.5 0.1\n1 0.2 0.1\n2 0.3 0.1\n").yi.tolist() == [0.5, 0.2, 0.3]


def test_the_old_excel_format():
    assert_is_the_table(read_effects(Path(__file__).with_name("old_excel.xls")))


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet("Data")
    for row in [["Title"], [], ["study", "G", "SE"], ["Müller", 0.25, 0.2], ["C", None, 1], ["B", "-0,5", 0.3]]:
        sheet.append(row)
    book.save(path)
    assert_is_the_table(data := read_effects(path))
    assert "row 5" in data.attrs["notes"][-2]
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match=r"Several sheets.*sheet="):
        read_effects(path)
    assert_is_the_table(read_effects(path, sheet=2))
    sheet["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="too large"):
        read_effects(path, sheet="data")


def test_open_document(tmp_path):
    def cell(x):
        kind = '"string"' if isinstance(x, str) else f'"float" office:value="{x}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{x}</text:p></table:table-cell>"

    rows = [["study", "yi", "vi"], ["Müller", 0.25, 0.04], ["B", -0.5, 0.09]]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="A">{body}</table:table></office:document-content>',
        )
    assert_is_the_table(read_effects(tmp_path / "book.ods"))


def test_rows_left_out_are_reported_by_their_number_in_the_file(read, capsys):
    assert len(read("Title\nyi,vi\n0.1,0.1\nNA,0.1\n\n0.2,#N/A\n0.3,0.1\n")) == 2
    said = capsys.readouterr().err
    assert "row 4: there is no number in 'yi'." in said and "row 6: there is no number in 'vi'." in said


def test_raw_statistics_become_effects(read):
    assert read("R,N\n0.5,1.003\n".replace(",", ";").replace("0.5", "0,5")).vi[0] == pytest.approx(1 / 1000)


def test_labels_and_replaced_columns_are_kept(read):
    data = read("id,d,yi,v\n1.1,0.1,9,0.1\n1.10,0.2,9,0.1\n", effect="D", cluster="ID")
    assert data.id.tolist() == ["1.1", "1.10"] and data.yi_original.tolist() == [9, 9]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("d,g,v\n0.51,0.48,0.1\n", "(?s)effect='d'.*0.51.*effect='g'.*0.48"),
        ("d,d,v\n0.51,0.48,0.1\n", "more than one way"),
        ("d,v,se\n0.5,0.04,0.2\n0.5,0.04,0.4\n", "disagree.*row 3.*variance= or se="),
        ("d,v\n0.5,0.1\n<0.1,0.1\n", "'d' is non-numeric in row 3"),
        ("study,d,v\nA,0.5,0.1\nB,0.9*,0.1*\n", "'d' is non-numeric in row 3"),
        ("d;v\n0.5;0.1\n1,250;0.1\n", "row 3.*decimal="),
        ("d,se\n0.5,-0.1\n", "'se' is negative in row 2"),
        ("d,v\n0,5,0,1\n", "more cells than headers in row 2"),
        ('study,d,v\n"A,0.5,0.1\nB,0.2,0.1\nC,0.3,0.1\n', "quotation mark in row 2"),
        ('study,d,v\n"A,0.5,0.1\n"B",0.2,0.1\nC,0.3,0.1\n', "quotation mark in row 2"),
        ("a,b\n1,2\n", r"(?s)a \(1\), b \(2\).*effect="),
        ("d,n\n1,2\n", "variance="),
        ("yi,vi\n", "no rows"),
        ("", "no table"),
        (b"PK\x03\x04broken", "cannot be opened"),
        (bytes(range(256)), "binary data"),
        (PLAIN.encode("utf-16-le"), "encoding='utf-16-le'"),
    ],
)
def test_doubt_is_refused_with_a_remedy(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_the_size_limit(read):
    with pytest.raises(InputError, match="20 MB"):
        read(b"0" * (MOST_BYTES + 1))


def test_in_a_notebook_only_warnings_go_to_standard_error(read, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})())
    read(PLAIN + "C,0.1,0\n")
    assert "Took 2 effects" in capsys.readouterr().out and sys.stderr.getvalue().startswith("Left out row 4")
