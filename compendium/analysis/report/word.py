"""An analysis as a Word document."""

import io

import docx
import pandas as pd
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Inches, Pt

from ..wording import printable
from .findings import Findings
from .outline import outline, with_content
from .pictures import pictures
from .saving import SEAL_LENGTH, sealed
from .tables import all_tables


def _add_table(document: Document, frame: pd.DataFrame) -> None:
    table = document.add_table(0, frame.shape[1], "Light Shading")
    look = table._tbl.tblPr.find(qn("w:tblLook"))  # rules alone, as journals ask: no bands, and no bold first column
    look.attrib.update({qn("w:val"): "0620", qn("w:noHBand"): "1", qn("w:firstColumn"): "0"})
    for texts in [frame.columns, *frame.to_numpy()]:
        for place, (cell, text) in enumerate(zip(table.add_row().cells, texts, strict=True)):
            cell.text = printable(str(text))
            cell.paragraphs[0].runs[0].font.size = Pt(9)
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if place else WD_ALIGN_PARAGRAPH.LEFT
    document.add_paragraph()


def render(findings: Findings, title: str) -> bytes:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    document.add_heading(printable(f"Selective reporting: {title}"))
    document.add_paragraph(printable(f"{findings.heading}."))
    tables, figures = all_tables(findings), pictures(findings)
    for section in with_content(outline(findings), tables, figures):
        document.add_heading(printable(section.title), 2)
        for text in section.sentences:
            document.add_paragraph(printable(text))
        for name in section.tables:
            _add_table(document, tables[name])
        for picture in (picture for name in section.figures for picture in figures[name]):
            document.add_picture(io.BytesIO(picture.draw(kind="png")), Inches(6 if picture.is_wide else 4))
            document.add_paragraph(f"{picture.label}. {picture.caption}", "Caption")
        for text in section.notes:
            document.add_paragraph(printable(text))
    stream = io.BytesIO()
    document.save(stream)
    # A zip file ends with the length of its comment, and then the comment.
    return sealed(stream.getvalue()[:-2] + SEAL_LENGTH.to_bytes(2, "little"))
