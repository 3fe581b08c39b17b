"""An analysis as one self-contained HTML page."""

import html
import re
from importlib.resources import files

import jinja2

from ..catalogue import BY_KEY
from .answer import answer
from .doubts import doubts
from .findings import Findings
from .methods_paragraph import methods_paragraph, references, versions
from .outline import outline
from .pictures import data_address, pictures
from .tables import all_tables, as_csv


def _with_whole_flags(text: str) -> str:
    """The text as HTML. A browser would break a line after the dashes of `--direction negative`."""
    return re.sub(r"(?<!\S)--[a-z-]+( [\w-]+)?", r'<span class="short">\g<0></span>', html.escape(text))


def render(findings: Findings, title: str) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["with_whole_flags"] = _with_whole_flags
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    tables = all_tables(findings)
    return template.render(
        title=title,
        findings=findings,
        answer=list(answer(findings)),
        doubts=[doubt.text for doubt in doubts(findings)],
        sections=outline(findings),
        tables=tables,
        # The mark at the start tells Excel that the text is UTF-8.
        downloads={
            name: data_address("text/csv", as_csv(table).encode("utf-8-sig", "replace"))
            for name, table in tables.items()
        },
        copies={name: as_csv(table, "\t") for name, table in tables.items()},
        pictures=pictures(findings),
        described=[BY_KEY[key] for key in findings.results],
        methods=methods_paragraph(findings),
        references=references(findings),
        versions=versions(),
    )
