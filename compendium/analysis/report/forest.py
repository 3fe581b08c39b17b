"""The forest plot: a row for each effect, with its numbers, and a diamond for each mean."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from rich.cells import cell_len
from scipy.special import ndtri

from ...estimators.errors import check_probability
from ...estimators.results import Row
from ..catalogue import COLOURS
from ..style import BLACK, BLUE, GREY, PURPLE
from .findings import Findings
from .numerals import Numerals, stated_p
from .plots import label_with_own_scale, new_axes
from .studies import as_findings, shortened, weight_shares

MOST_LABELLED = 1200  # effects
LINE_HEIGHT = 0.19  # inches, as are the next four
_LETTER_WIDTH = 0.071
_WEIGHT_WIDTH = 0.55
_LEAST_PLOT_WIDTH = 2.0
_LEAST_LABEL_WIDTH = 3.0  # for wrapping long labels beside the plot
_FONT_SIZE = 8.5
_UNLABELLED_LINES = 24  # that the effects share when they are too many to label


def _wrapped(label: str, inches: float) -> list[str]:
    letters = (inches / _LETTER_WIDTH - 2) * len(label) / max(cell_len(label), 1)  # some scripts are twice as wide
    return textwrap.wrap(label, max(int(letters), 10)) or [""]


def _text(label: str, kind: str) -> pd.DataFrame:
    return pd.DataFrame({"label": [label], "kind": kind})


def _diamond(label: str, mean: Row, colour: str) -> pd.DataFrame:
    return _text(label, "mean").assign(estimate=mean.estimate, low=mean.ci_low, high=mean.ci_high, colour=colour)


def _rows(findings: Findings, level: float) -> Iterator[pd.DataFrame]:
    """Studies run from the lowest mean to the highest, within each subgroup."""
    data, grey = findings.data, COLOURS[findings.unadjusted]
    margin = ndtri(0.5 + level / 2) * np.sqrt(data.vi)
    effects = data.assign(kind="effect", estimate=data.yi, low=data.yi - margin, high=data.yi + margin)
    effects = effects.assign(weight=weight_shares(findings), place=data.groupby("study").yi.transform("mean"))
    effects = effects.sort_values(["place", "study", "yi"])
    own_level = "" if level == findings.settings.level else f", {Numerals(findings).level} interval"
    if findings.subgroups is None:
        yield effects
    else:
        short_names = shortened(findings.subgroups.index, 24)
        for short_name, (name, group) in zip(short_names, findings.subgroups.iterrows(), strict=True):
            yield _text(f"{findings.settings.by}: {name}", "heading")
            yield effects[effects.group == name]
            for label, prefix, colour in (("face value", "", grey), ("adjusted", "adjusted_", PURPLE)):
                estimate, low, high = group[[f"{prefix}{part}" for part in ("estimate", "ci_low", "ci_high")]]
                text = f"Subgroup {short_name}, {label}{own_level}"
                yield _diamond(text, Row(estimate, ci_low=low, ci_high=high), colour)
        yield _text("All effects", "heading")
    if findings.unadjusted in findings.results:
        yield _diamond(f"At face value{own_level}", findings.mean(findings.unadjusted), grey)
    if findings.headline:
        yield _diamond(f"Adjusted mean{own_level}", findings.mean(findings.headline.method), PURPLE)
    if findings.subgroup_test and not math.isnan(p := findings.subgroup_test.rows["omnibus"].p_value):
        yield _text(f"Test of subgroup differences: {stated_p(p)}", "note")


class Forest:
    """The rows, laid out for axes of some width in inches. Labels that have no room beside the plot go above it."""

    def __init__(self, findings: Findings, width: float, level: float, is_labelled: bool) -> None:
        rows = pd.concat(_rows(findings, level), ignore_index=True)
        say = Numerals(findings)
        written = rows[(rows.kind != "effect") | is_labelled]
        labels = pd.Series(shortened(written.label, 70), written.index)
        has_mark = written.kind.isin(["effect", "mean"])
        rows["numbers"] = pd.Series(map(say.cell, written.estimate, written.low, written.high), written.index, object)
        rows.loc[(rows.kind == "mean") & rows.estimate.isna(), "numbers"] = "no estimate"
        self._header = f"Estimate ({100 * level:g}% interval)"
        self._right = _LETTER_WIDTH * max(0.88 * rows.numbers.fillna("").str.len().max(), 21) + _WEIGHT_WIDTH
        rows["counts"] = (
            rows.reindex(columns=["counts"])
            .counts.astype(object)
            .where(is_labelled & (rows.kind == "effect"), "")
            .fillna("")
        )
        for_counts = _LETTER_WIDTH * (rows.counts.str.len().max() + 2) * rows.counts.any()
        needed = _LETTER_WIDTH * max(map(cell_len, labels[has_mark]), default=0) + 0.2
        room = width - _LEAST_PLOT_WIDTH - self._right - for_counts
        is_stacked = room < min(needed, _LEAST_LABEL_WIDTH)
        self._left = 0.05 if is_stacked else min(needed, room) + for_counts
        self._is_stacked = is_stacked
        rows["lines"] = labels.map(lambda label: _wrapped(label, width - for_counts if is_stacked else room))
        heights = rows.lines.dropna().map(len) + (has_mark & is_stacked)
        rows["height"] = heights.astype(float).reindex(rows.index, fill_value=_UNLABELLED_LINES / len(rows))
        self.rows = rows
        self._scale = findings.scale
        self._plot_width = max(width - self._left - self._right, 1.0)
        effects = rows[rows.kind == "effect"]  # a few very wide intervals should not squeeze the others
        low = min(effects.low.quantile(0.03, "lower"), rows.estimate.min(), 0)
        high = max(effects.high.quantile(0.97, "higher"), rows.estimate.max(), 0)
        self._limits = low - 0.06 * (high - low), high + 0.06 * (high - low)

    def _part(self, part: slice) -> pd.DataFrame:
        """These rows, under their subgroup's heading if that lies before them."""
        rows = self.rows.iloc[part]
        headings = self.rows[self.rows.kind == "heading"].loc[: rows.index.min()]
        if headings.empty or headings.index[-1] in rows.index:
            return rows
        return pd.concat([headings.tail(1), rows])

    def inches(self, part: slice = slice(None)) -> float:
        """The height that these rows and the header need."""
        return LINE_HEIGHT * (self._part(part).height.sum() + 1.5)

    def draw(self, ax: Axes, part: slice = slice(None)) -> None:
        rows = self._part(part)
        bottom = rows.height.cumsum()
        rows = rows.assign(top=bottom - rows.height, y=bottom - rows.height.clip(upper=1) / 2)
        self._draw_axis(ax, rows.height.sum())
        self._draw_marks(ax, rows[rows.estimate.notna()])
        self._write(ax, rows[rows.lines.notna()])

    def _draw_axis(self, ax: Axes, height: float) -> None:
        """The axes hold the text too, so the scale covers only their middle."""
        low, high = self._limits
        ax.set(xlim=(low, high), ylim=(height + 0.3, -1.2), yticks=[])
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        label_with_own_scale(ax.xaxis, self._scale)
        ticks = ax.get_xticks()
        kept = np.flatnonzero((low <= ticks) & (ticks <= high))
        if len(kept) > max(2 * self._plot_width, 4):  # every other one, counting from no effect
            kept = kept[(kept - abs(ticks).argmin()) % 2 == 0]
        ax.set_xticks(ticks[kept], np.array(ax.xaxis.get_major_formatter().format_ticks(list(ticks)))[kept])
        per_inch = (high - low) / self._plot_width
        ax.set_xlim(low - per_inch * self._left, high + per_inch * self._right)
        middle = ax.transLimits.transform(((low + high) / 2, 0))[0]
        is_near_edge = self._left + self._plot_width / 2 < 1.3  # inches; half of the longest name
        ax.xaxis.label.set(x=0 if is_near_edge else middle, ha="left" if is_near_edge else "center")
        ax.spines[["left", "top", "right"]].set_visible(False)
        ax.spines.bottom.set_bounds(low, high)

    def _draw_marks(self, ax: Axes, rows: pd.DataFrame) -> None:
        low, high = self._limits
        effects = rows[rows.kind == "effect"]
        many = len(effects) > MOST_LABELLED
        ax.hlines(effects.y, effects.low.clip(low), effects.high.clip(upper=high), GREY, linewidth=0.8, rasterized=many)
        shares = (effects.weight / self.rows.weight.max()).clip(0).fillna(0.3)
        areas = (4 + 50 * shares).where(effects.lines.notna(), 2)
        ax.scatter(effects.estimate, effects.y, areas, BLUE, marker="s", linewidths=0, zorder=3, rasterized=many)
        for mean in rows[rows.kind == "mean"].itertuples():
            corners = np.clip([mean.low, mean.estimate, mean.high, mean.estimate], low, high)
            ax.fill(corners, mean.y + np.array([0, -0.36, 0, 0.36]), color=mean.colour, linewidth=0.5)
        for edge, is_cut, marker in ((low, rows.low < low, "<"), (high, rows.high > high, ">")):
            cut = rows.y[is_cut & rows.lines.notna()]
            ax.plot(np.full(len(cut), edge), cut, marker, color=GREY, markersize=4)
        pieces = rows.y.to_numpy()[:, None] + np.outer(rows.height.clip(upper=1), [-0.5, 0.5, np.nan])  # to miss labels
        ax.plot(np.zeros(pieces.size), pieces.ravel(), color=BLACK, linewidth=0.6, rasterized=many)

    def _write(self, ax: Axes, rows: pd.DataFrame) -> None:
        numbers_end = 1 - _WEIGHT_WIDTH / (self._left + self._plot_width + self._right)
        across = ax.get_yaxis_transform()

        def write(x: float, y: float, text: str, is_bold: bool = False) -> None:
            font = {"fontsize": _FONT_SIZE, "fontweight": "bold" if is_bold else "normal", "parse_math": False}
            if text:
                ax.text(x, y, text, font, transform=across, ha="right" if x else "left", va="center", in_layout=False)

        counts_end = 1 if self._is_stacked else (self._left - 0.1) / (self._left + self._plot_width + self._right)
        write(0 if self._is_stacked else counts_end, -0.6, "Events/total" * bool(rows.counts.any()))
        write(numbers_end, -0.6, self._header)
        write(1, -0.6, "Weight")
        for row in rows.itertuples():
            for number, line in enumerate(row.lines):
                write(0, row.top + number + 0.5, line, row.kind == "heading")
            write(counts_end, row.top + 0.5, row.counts)
            write(numbers_end, row.y, row.numbers)
            write(1, row.y, "" if math.isnan(row.weight) else f"{row.weight:z.1%}")
        colours = np.where((rows.kind == "heading") | (rows.top == 0), GREY, "#E9E9E9")
        ax.hlines(rows.top, 0, 1, list(colours), linewidth=0.5, transform=across, zorder=0)


def forest_plot(
    analysis: Findings | pd.DataFrame,
    ax: Axes | None = None,
    *,
    studies: slice = slice(None),
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    label: str | None = None,
    cluster: str | None = None,
    level: float | None = None,
    scale: str | None = None,
) -> Axes:
    """Draw each effect with its interval and weight, from the lowest study to the highest, and the mean as a diamond.

    Parameters
    ----------
    analysis : Analysis or DataFrame
        An analysis adds its adjusted mean, and its subgroups if it was given `by`.
    ax : Axes, optional
        By default a new figure is made, tall enough to label up to 1,200 effects. If the axes are narrow, each label
        goes above its row. If they are too short, the effects get no text.
    studies : slice
        The rows to draw, such as `slice(0, 60)`. All such parts share one horizontal axis.
    effect, variance, se, label, cluster, scale : str, optional
        For a DataFrame: its columns and what the effects are, as for `analyze`.
    level : float, optional
        Of the intervals. The default is the analysis's, or 0.95.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import load_example
    >>> forest_plot(load_example("hackshaw1998")).get_xlabel()
    'Odds ratio'
    """
    check_probability("level", 0.95 if level is None else level, 0.95)
    columns = {"effect": effect, "variance": variance, "se": se, "label": label, "cluster": cluster}
    findings = as_findings(analysis, level or 0.95, scale=scale, **columns)
    level = level or findings.settings.level
    width, height = (9.0, math.inf) if ax is None else np.divide(ax.bbox.size, ax.figure.dpi)
    forest = Forest(findings, width, level, len(range(len(findings.data))[studies]) <= MOST_LABELLED)
    if forest.inches(studies) > 1.6 * height:  # the lines of text would overlap
        forest = Forest(findings, width, level, is_labelled=False)
    ax = new_axes(ax, (9.1, forest.inches(studies) + 0.6))
    forest.draw(ax, studies)
    return ax
