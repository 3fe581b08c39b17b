"""Grids of panels for simulation results."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from compendium.methods.catalogue import COLOURS
from compendium.style import GREY, PALETTE

from .labels import for_readers

PAGE_WIDTH = 6.5  # inches
_LINE_WIDTH, _KEY_WIDTH = 100, 8  # a legend's line, and a symbol with its spacing, in characters
_MOST_LEVEL_TICKS = 24  # across the page; more are turned, or they would touch
_MARKERS = "osD^vP<>"  # so that methods differ without colour too


def _title(factor: str, level: float | str) -> str:
    return for_readers(factor) + (f":\n{level}" if isinstance(level, str) else f" = {level:g}")


def _levels(values: pd.Series) -> list[float | str]:
    """Numbers in rising order, and words in the design's."""
    return sorted(values.unique()) if values.dtype.kind in "fiu" else list(values.unique())


def _draw(ax: Axes, positions: pd.Series, values: pd.Series, colour: str, marker: str) -> None:
    """Join single values. Of several, show the median, the middle half (thick) and the range (thin)."""
    groups = values.groupby(positions)
    if groups.size().max() > 1:
        low, first, third, high = (groups.quantile(q) for q in (0, 0.25, 0.75, 1))
        ax.vlines(low.index, low, high, color=colour, linewidth=0.5)
        ax.vlines(low.index, first, third, color=colour, linewidth=1.8)
    ax.plot(groups.median(), marker=marker, color=colour, markersize=2.8, linewidth=0.7)


def panel_grid(
    table: pd.DataFrame,
    x: str,
    row: str,
    column: str,
    methods: Sequence[str],
    label: str,
    effort: str,
    *,
    reference: float | str | None = None,
    limits: tuple[float, float] | None = None,
    colours: Mapping[str, str] = COLOURS,
    numeric_x: bool = False,
) -> Figure:
    """Plot `value` against x for each method. `reference` is a height, or the factor that gives one."""
    table = table[table.method.isin(methods) & np.isfinite(table.value)]
    levels, rows, columns = (_levels(table[factor]) for factor in (x, row, column))
    figure = Figure(figsize=(PAGE_WIDTH, 1.15 + 1.0 * len(rows)))
    axes = figure.subplots(len(rows), len(columns), sharex=True, sharey="row", squeeze=False)
    looks = {name: (colours.get(name, PALETTE[n % 8]), _MARKERS[n % 8]) for n, name in enumerate(methods)}
    for (down, across, method), cells in table.groupby([row, column, "method"]):
        dodge = (methods.index(method) - (len(methods) - 1) / 2) * 0.6 / len(methods)
        positions = cells[x] if numeric_x else cells[x].map(levels.index) + dodge
        _draw(axes[rows.index(down), columns.index(across)], positions, cells.value, *looks[method])
    crowded = len(levels) * len(columns) > _MOST_LEVEL_TICKS
    for (i, j), ax in np.ndenumerate(axes):
        if reference is not None:
            height = float({row: rows[i], column: columns[j]}[reference]) if isinstance(reference, str) else reference
            ax.axhline(height, color=GREY, linewidth=0.6, linestyle="--", zorder=1.6)
        ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        ax.tick_params(labelsize=7, length=2, pad=2)
        ax.tick_params(axis="x", labelrotation=90 if not numeric_x and crowded else 0)
        ax.grid(axis="y")
    for ax, level in zip(axes[:, -1], rows, strict=True):
        title = _title(row, level)
        ax.annotate(title, (1.03, 0.5), xycoords="axes fraction", rotation=-90, va="center", ma="center")
        ax.set_ylim(limits)
    for ax, level in zip(axes[0], columns, strict=True):
        ax.set_title(_title(column, level))
    if not numeric_x:
        axes[0, 0].set_xticks(
            range(len(levels)),
            [level if isinstance(level, str) else f"{level:g}".replace("0.", ".") for level in levels],
        )
    handles = [
        Line2D([], [], color=colour, marker=marker, label=for_readers(name)) for name, (colour, marker) in looks.items()
    ]
    fits_one_line = sum(len(for_readers(name)) + _KEY_WIDTH for name in methods) <= _LINE_WIDTH
    figure.legend(handles=handles, loc="outside upper center", ncols=len(methods) if fits_one_line else 3)
    spread = table.duplicated([x, row, column, "method"]).any()
    note = f"{effort[:1].upper()}{effort[1:]}; median Monte Carlo SE {table.mcse.median():.2g}."
    note += "\nPoints, bars and lines: median, middle half and range over the other factors." if spread else ""
    figure.supxlabel(f"{for_readers(x)}\n{note}", fontsize=7.5, linespacing=1.5)
    figure.supylabel(label, fontsize=8)
    return figure


def panel_row(count: int, height: float = 2.4, sharey: bool = False) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width, with a row of panels."""
    figure = Figure(figsize=(PAGE_WIDTH, height))
    return figure, list(figure.subplots(1, count, sharey=sharey, squeeze=False)[0])
