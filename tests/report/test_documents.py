"""The report in Word and in LaTeX."""

import shutil
import subprocess

import docx
import numpy as np
import pytest

from compendium import InputError, analyze, load_example
from compendium.analysis.report.tables import all_tables

NAMES = ["50% & $up_{to}^#~", "\\input{secret} [é Ж]"]


@pytest.fixture(scope="module")
def analysis():
    data = load_example("hackshaw1998").assign(kind=np.resize(NAMES, 37))
    return analyze(data, by="kind", moderators=["year", "kind"], replicates=19)


def test_word_has_every_table_and_the_figures(analysis, tmp_path):
    analysis.save(tmp_path / "r.docx")
    document = docx.Document(tmp_path / "r.docx")
    tables = [[[cell.text for cell in row.cells] for row in table.rows[1:]] for table in document.tables]
    assert sorted(tables) == sorted(table.to_numpy().tolist() for table in all_tables(analysis).values())
    assert len(document.inline_shapes) > 5
    assert any("moderators to the unadjusted model (year, kind)" in part.text for part in document.paragraphs)


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext")
def test_the_latex_compiles_and_keeps_text_as_text(analysis, tmp_path):
    analysis.save(tmp_path / "r.tex")
    subprocess.run(["pdflatex", "-halt-on-error", "r.tex"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "r.pdf", "-"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert NAMES[0] in text and "\\input{secret} [é [U+0416]]" in text and "1.24 (1.13 to 1.37)" in text


def test_a_document_is_replaced_only_until_someone_edits_it(analysis, tmp_path):
    word, latex = tmp_path / "r.docx", tmp_path / "r.tex"
    for path in (word, latex, word, latex):
        analysis.save(path)
    docx.Document(word).save(word)
    latex.write_bytes(latex.read_bytes().replace(b"The answer", b"Our answer"))
    for path in (word, latex):
        edited = path.read_bytes()
        with pytest.raises(InputError, match="your own work"):
            analysis.save(path)
        assert path.read_bytes() == edited
