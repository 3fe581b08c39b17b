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

from .. import plots, style
from ..results import format_frame
from . import wording
from .analysis import Analysis
from .references import cited_in


def _picture(draw: Callable[[Axes], Axes]) -> str:
    with matplotlib.rc_context(style.RC | {"font.size": 10}):
        figure, stream = Figure(figsize=(4.3, 3.1)), io.BytesIO()
        draw(figure.add_subplot())
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def render(analysis: Analysis, title: str) -> str:
    drawings: dict[str, Callable[[Axes], Axes]] = {
        "funnel": partial(plots.funnel_plot, analysis.data),
        "estimates": partial(plots.estimates_plot, analysis),
    }
    if analysis.step_model is not None:
        drawings["selection"] = partial(plots.selection_plot, analysis.step_model)
        drawings["counts"] = partial(plots.interval_counts_plot, analysis.step_model)
    if analysis.sensitivity is not None:
        drawings["sensitivity"] = partial(plots.sensitivity_plot, analysis.sensitivity)
    calibration, regression = analysis.calibration, analysis.regression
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
        descriptions=wording.DESCRIPTIONS,
        tests=wording.tests_table(analysis),
        regression=regression and format_frame(regression.to_frame()).reset_index(names="Coefficient"),
        performance=calibration and wording.performance_table(calibration),
        methods=methods,
        references=cited_in(methods),
        versions=wording.versions(),
    )
