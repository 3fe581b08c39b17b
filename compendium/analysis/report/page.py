"""An analysis as one self-contained HTML page."""

import base64
import html
import re
from importlib.resources import files

import jinja2

from .findings import Findings
from .outline import outline, with_content
from .pictures import pictures
from .spreadsheets import as_csv
from .tables import all_tables


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _with_whole_flags(text: str) -> str:
    """The text as HTML. A browser would break a line after the dashes of `--direction negative`."""
    return re.sub(r"(?<!\S)--[a-z-]+( [\w-]+)?", r'<span class="short">\g<0></span>', html.escape(text))


def _with_whole_interval(text: str) -> str:
    """The cell as HTML. A narrow table breaks it before its interval, and not within it."""
    return re.sub(r"\(\S+ to \S+\)$|p [=&]\S* \S+$", r'<span class="short">\g<0></span>', html.escape(text))


def render(findings: Findings, title: str) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["with_whole_flags"] = _with_whole_flags
    environment.filters["as_svg"] = lambda draw: _address("image/svg+xml", draw(kind="svg"))
    # The mark at the start tells Excel that the text is UTF-8.
    environment.filters["as_csv"] = lambda table: _address("text/csv", as_csv(table).encode("utf-8-sig", "replace"))
    environment.filters["as_tabbed"] = lambda table: as_csv(table, "\t")
    environment.filters["with_whole_interval"] = _with_whole_interval
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    tables, figures = all_tables(findings), pictures(findings)
    sections = with_content(outline(findings), tables, figures)
    return template.render(title=title, heading=findings.heading, sections=sections, tables=tables, pictures=figures)
