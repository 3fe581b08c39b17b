"""A report's figures. Each is drawn when a format asks for it."""

import io
import math
import threading
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import style
from ..catalogue import TRIM_AND_FILL
from . import plots
from .findings import Findings
from .forest import MOST_LABELLED, Forest
from .studies import weight_shares

_FOREST_INCHES = 11.0  # the height of each part, so that a part fits a printed page
_PAGE_WIDTH = 9.0  # inches
_PHONE_WIDTH = 3.7
_DRAWING = threading.Lock()  # Matplotlib's settings and the warning filters are shared by all threads
_CAPTIONS = {
    "estimates": ("All estimates", "Means with their intervals. An arrow marks an interval that runs off the axis."),
    "funnel": ("Funnel plot", "Selection thins the white centre, where effects are not significant."),
    "selection": ("Selection function", "The step model's estimate; the dashed line is no selection."),
    "bubble": ("Bubble plot", "A larger bubble has more weight. The lines hold any other moderators at their means."),
    "counts": ("Effects by p-value", "A weight that rests on few effects is uncertain."),
    "sensitivity": (
        "The mean under assumed selection",
        "From none, on the left, to severe. The band is a Wald interval at each assumed strength.",
    ),
    "rmse": ("Accuracy", "Lower is better. Bars span the scenarios."),
    "coverage": ("Coverage", "The share of 95% intervals that hold the true mean."),
}


class Picture(NamedTuple):
    draw: Callable[..., bytes]  # it takes `kind=`, which is "svg" or "png"
    label: str
    caption: str
    is_wide: bool = False  # it takes the page's whole width
    draw_narrow: Callable[..., bytes] | None = None  # for a phone


def _picture(
    draw: Callable[[Axes], object], size: tuple[float, float] = (4.6, 3.3), is_forest: bool = False, *, kind: str
) -> bytes:
    """A forest plot's layout is fixed, since fitting one to so much text is slow."""
    settings: dict[Any, Any] = {"font.size": 10, "svg.fonttype": "none", "figure.constrained_layout.use": not is_forest}
    with _DRAWING, matplotlib.rc_context(style.RC | settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser supplies the letters
        figure = Figure(figsize=size)
        if is_forest:
            figure.subplots_adjust(left=0.005, right=0.995, bottom=0.5 / size[1], top=1)
        draw(figure.add_subplot())
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, dpi=200, metadata={"Date": None, "Creator": None})
    return stream.getvalue()


def _forest(findings: Findings) -> list[Picture]:
    is_labelled = len(findings.data) <= MOST_LABELLED
    widths = (_PAGE_WIDTH, _PHONE_WIDTH)
    wide, narrow = (Forest(findings, width, findings.settings.level, is_labelled) for width in widths)
    caption = "A row is an effect, and a diamond spans a mean's interval. " + (
        "Weights are those of the mean of all effects at face value." if is_labelled else "There are too many to label."
    )
    if is_labelled and (weight_shares(findings) < -0.0005).any():
        caption += " An effect that correlates with a more precise one of its study can have a negative weight."

    def drawn(forest: Forest, width: float, part: slice) -> Callable[..., bytes]:
        return partial(_picture, partial(forest.draw, part=part), (width, forest.inches(part) + 0.5), is_forest=True)

    rows = math.ceil(len(wide.rows) / (math.ceil(wide.inches() / _FOREST_INCHES) if is_labelled else 1))
    parts = []
    for first in range(0, len(wide.rows), rows):
        part = slice(first, first + rows)
        words = ("Forest plot, continued", "") if first else ("Forest plot", caption)
        parts.append(Picture(drawn(wide, _PAGE_WIDTH, part), *words, True, drawn(narrow, _PHONE_WIDTH, part)))
    return parts


def pictures(findings: Findings) -> dict[str, list[Picture]]:
    """Each figure that the analysis has, in one part or several."""
    drawings: dict[str, Callable[[Axes], object]] = {
        "funnel": partial(plots.funnel_plot, findings, filled=findings.results.get(TRIM_AND_FILL.key)),
        "estimates": partial(plots.estimates_plot, findings),
    }
    if findings.step_model is not None:
        drawings["selection"] = partial(plots.selection_plot, findings.step_model)
        drawings["counts"] = partial(plots.interval_counts_plot, findings.step_model)
    if findings.sensitivity is not None:
        drawings["sensitivity"] = partial(plots.sensitivity_plot, findings.sensitivity, scale=findings.settings.measure)
    if findings.calibration is not None:
        for criterion in ("rmse", "coverage"):
            drawings[criterion] = partial(plots.calibration_plot, findings.calibration, criterion=criterion)
    drawn = {name: [Picture(partial(_picture, draw), *_CAPTIONS[name])] for name, draw in drawings.items()}
    for name in findings.numeric_moderators:
        source = partial(_picture, partial(plots.bubble_plot, findings, name))
        drawn.setdefault("bubble", []).append(Picture(source, *_CAPTIONS["bubble"]))
    accounts = partial(_picture, partial(plots.accounts_plot, findings), (3.9, 1.45))
    return drawn | {"accounts": [Picture(accounts, "The four accounts", "")], "forest": _forest(findings)}
