"""The forest plot."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory
from scipy.special import ndtri

from ..errors import printable
from ..methods.catalogue import COLOURS, LABELS
from ..style import BLACK, BLUE, GREY
from .findings import Findings
from .plots import label_with_own_scale, new_axes

MOST_LABELS = 70
_LONGEST_LABEL = 28


def _short(label: str) -> str:
    text = " ".join(printable(label).split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def forest_plot(analysis: Findings, ax: Axes | None = None, *, studies: slice = slice(None)) -> Axes:
    """Each effect with its interval, a row a study, from the lowest mean to the highest.

    The lines mark the unadjusted mean and the model average. Labels are left out past 70 rows, so draw a long
    analysis in parts, such as `studies=slice(0, 60)`. All parts share one horizontal axis.
    """
    ax = new_axes(ax)
    data = analysis.data
    margin = ndtri(0.5 + analysis.settings.level / 2) * np.sqrt(data.vi)
    by_study = data.groupby("study")
    labels = by_study.label.first()[by_study.yi.mean().sort_values(kind="stable").index].iloc[studies]
    row = data.study.map(pd.Series(range(len(labels)), labels.index))
    height = row + 0.7 * ((by_study.cumcount() + 0.5) / by_study.yi.transform("size") - 0.5)
    shown = row.notna()
    is_crowded = len(labels) > MOST_LABELS
    ax.hlines(
        height[shown],
        (data.yi - margin)[shown],
        (data.yi + margin)[shown],
        color=GREY,
        linewidth=0.7,
        rasterized=shown.sum() > 1000,
    )
    areas = 3 if is_crowded else 5 + 25 * np.sqrt(data.vi.min() / data.vi[shown])
    ax.scatter(
        data.yi[shown],
        height[shown],
        s=areas,
        marker="s",
        color=BLUE,
        linewidths=0,
        zorder=3,
        rasterized=shown.sum() > 1000,
    )
    ax.axvline(0, color=BLACK, linewidth=0.6)
    means = [analysis.unadjusted, *([analysis.headline.method] if analysis.headline else [])]
    for key, dashes in zip(means, ("--", "-"), strict=False):
        if key in analysis.results:
            ax.axvline(
                analysis.mean(key).estimate, color=COLOURS[key], linestyle=dashes, linewidth=1.1, label=LABELS[key]
            )
    # Plain text is far quicker to lay out than tick labels.
    beside = blended_transform_factory(ax.transAxes, ax.transData)
    for place, label in enumerate(() if is_crowded else labels):
        ax.text(
            -0.02, place, _short(label), transform=beside, ha="right", va="center", fontsize="small", parse_math=False
        )
    low = min((data.yi - margin).quantile(0.03), data.yi.min(), 0)
    high = max((data.yi + margin).quantile(0.97), data.yi.max(), 0)
    padding = 0.08 * (high - low)
    ax.set(xlim=(low - padding, high + padding), ylim=(len(labels) - 0.3, -0.7), yticks=[])
    ax.spines.left.set_visible(False)
    ax.xaxis.set_major_locator(MaxNLocator(5))
    label_with_own_scale(ax.xaxis, analysis.scale)
    if any(key in analysis.results for key in means):
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=2,
            fontsize="small",
            frameon=False,
            borderaxespad=0,
            columnspacing=1,
        )
    return ax
