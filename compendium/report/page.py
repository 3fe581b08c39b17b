"""An analysis as one self-contained HTML page."""

import base64
import io
import math
import warnings
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import style
from ..methods.catalogue import BY_KEY
from ..methods.small_study.trim_and_fill import TRIM_AND_FILL
from . import interpretation, plots
from .findings import Findings
from .forest import forest_plot
from .methods_paragraph import methods_paragraph, references, versions
from .tables import all_tables, as_csv

_FOREST_ROWS = 50  # in each part, so that a part fits a printed page
_MOST_FOREST_PARTS = 8


def _data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _picture(draw: Callable[[Axes], object], rows: int | None = None) -> str:
    """A forest plot of so many `rows` gets fixed margins, since fitting them to its labels is slow."""
    settings: dict[Any, Any] = {"font.size": 10, "svg.fonttype": "none", "figure.constrained_layout.use": rows is None}
    with matplotlib.rc_context(style.RC | settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser supplies the letters
        height = 3.1 if rows is None else 0.8 + 0.165 * rows
        figure = Figure(figsize=(4.6, height))
        if rows is not None:
            figure.subplots_adjust(left=0.46, right=0.97, bottom=0.5 / height, top=1 - 0.3 / height)
        draw(figure.add_subplot())
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", dpi=200, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return _data_address("image/svg+xml", stream.getvalue())


def _forest(findings: Findings) -> list[str]:
    studies = findings.data.study.nunique()
    parts = math.ceil(studies / _FOREST_ROWS)
    if parts > _MOST_FOREST_PARTS:
        return [_picture(partial(forest_plot, findings))]
    rows = math.ceil(studies / parts)
    return [
        _picture(partial(forest_plot, findings, studies=slice(first, first + rows)), rows)
        for first in range(0, studies, rows)
    ]


def _pictures(findings: Findings) -> dict[str, str]:
    def funnel(ax: Axes) -> None:
        plots.funnel_plot(findings.data, ax, filled=findings.results.get(TRIM_AND_FILL.key))
        plots.label_with_own_scale(ax.xaxis, findings.scale)

    def sensitivity(ax: Axes) -> None:
        plots.sensitivity_plot(findings.sensitivity, ax)
        plots.label_with_own_scale(ax.yaxis, findings.scale)

    drawings: dict[str, Callable[[Axes], object]] = {
        "funnel": funnel,
        "estimates": partial(plots.estimates_plot, findings),
    }
    if findings.step_model is not None:
        drawings["selection"] = partial(plots.selection_plot, findings.step_model)
        drawings["counts"] = partial(plots.interval_counts_plot, findings.step_model)
    if findings.sensitivity is not None:
        drawings["sensitivity"] = sensitivity
    if findings.calibration is not None:
        for criterion in ("rmse", "coverage"):
            drawings[criterion] = partial(plots.calibration_plot, findings.calibration, criterion=criterion)
    return {name: _picture(draw) for name, draw in drawings.items()}


def render(findings: Findings, title: str) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    tables = all_tables(findings)
    return template.render(
        title=title,
        findings=findings,
        answer=interpretation.answer(findings),
        signs=interpretation.signs_of_selection(findings),
        robustness=[*interpretation.robustness(findings), interpretation.ADVICE],
        tables=tables,
        # The mark at the start tells Excel that the text is UTF-8.
        downloads={
            name: _data_address("text/csv", as_csv(table).encode("utf-8-sig", "replace"))
            for name, table in tables.items()
        },
        copies={name: as_csv(table, "\t") for name, table in tables.items()},
        pictures=_pictures(findings),
        forest=_forest(findings),
        described=[BY_KEY[key] for key in findings.results],
        methods=methods_paragraph(findings),
        references=references(findings),
        versions=versions(),
    )
