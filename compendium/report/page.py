"""An analysis as one self-contained HTML page."""

import base64
import io
from collections.abc import Callable
from functools import partial
from importlib.resources import files

import jinja2
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import style
from ..analysis import wording
from ..analysis.findings import Findings
from ..methods.catalogue import BY_KEY
from ..results import format_frame
from . import plots


def _picture(draw: Callable[[Axes], Axes]) -> str:
    with matplotlib.rc_context(style.RC | {"font.size": 10}):
        figure = Figure(figsize=(4.3, 3.1))
        stream = io.BytesIO()
        draw(figure.add_subplot())
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def render(analysis: Findings, title: str) -> str:
    drawings: dict[str, Callable[[Axes], Axes]] = {
        "funnel": partial(plots.funnel_plot, analysis.data),
        "estimates": partial(plots.estimates_plot, analysis),
    }
    if analysis.step_model is not None:
        drawings["selection"] = partial(plots.selection_plot, analysis.step_model)
        drawings["counts"] = partial(plots.interval_counts_plot, analysis.step_model)
    if analysis.sensitivity is not None:
        drawings["sensitivity"] = partial(plots.sensitivity_plot, analysis.sensitivity)
    calibration = analysis.calibration
    regression = analysis.regression
    if calibration is not None:
        for criterion in ("rmse", "coverage"):
            drawings[criterion] = partial(plots.calibration_plot, calibration, criterion=criterion)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    methods = wording.methods_paragraph(analysis)
    return template.render(
        title=title,
        analysis=analysis,
        pictures={name: _picture(draw) for name, draw in drawings.items()},
        reading=wording.reading(analysis),
        estimates=wording.estimates_table(analysis),
        descriptions={key: BY_KEY[key].summary for key in analysis.results},
        tests=wording.tests_table(analysis),
        regression=regression and format_frame(regression.to_frame()).reset_index(names="Coefficient"),
        performance=calibration and wording.performance_table(calibration),
        methods=methods,
        references=wording.references(analysis),
        versions=wording.versions(),
    )
