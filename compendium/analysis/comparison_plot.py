"""A picture of the table that `simulation.compare` gives."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..estimators.errors import InputError, check_choice
from .report.plots import new_axes
from .style import GREY, PALETTE

_TARGETS = {"bias": 0.0, "coverage": 0.95}
_MARKERS = "osD^v"  # five against eight colours, so that no two methods look alike


def comparison_plot(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    criterion: str | None = None,
    parameter: str | None = None,
    methods: Sequence[str] | None = None,
) -> Axes:
    """Plot each method's performance against a factor, with bars of 1.96 Monte Carlo standard errors.

    A point is the mean over the other factors. Tests are shown at the level .05.

    Parameters
    ----------
    table : DataFrame
        From `simulation.compare`, or some of its rows.
    ax : Axes, optional
        The default is a new figure.
    x : str, optional
        The factor. The default is the first with several levels.
    criterion : str, optional
        The default is "rmse", or for tests "rejection".
    parameter : str, optional
        The default is the table's first.
    methods : list of str, optional
        The default is all of them.

    Returns
    -------
    Axes
    """
    if not isinstance(table, pd.DataFrame) or not {"method", "criterion", "value", "mcse"} <= set(table):
        raise InputError("Give the table that simulation.compare returns.")
    factors = list(table.columns[: list(table).index("method")])
    x = x or max(factors, key=lambda factor: table[factor].nunique() > 1, default=None)
    check_choice("x", x, factors)
    if "level" in table:
        rows, criterion, subject = table[table.level.fillna(0.05) == 0.05], criterion or "rejection", "at .05"
    else:
        parameter = parameter or table.parameter.iloc[0]
        check_choice("parameter", parameter, list(table.parameter.unique()))
        rows, criterion, subject = table[table.parameter == parameter], criterion or "rmse", f"of {parameter}"
    check_choice("criterion", criterion, list(rows.criterion.unique()))
    rows = rows[rows.criterion == criterion]
    methods = list(methods or rows.method.unique())
    for method in methods:
        check_choice("A method", method, list(rows.method.unique()))

    ax = new_axes(ax, (6.5, 3.5))
    is_numeric = rows[x].dtype.kind in "fiu"
    levels = sorted(rows[x].unique()) if is_numeric else list(rows[x].unique())
    for place, method in enumerate(methods):
        own = rows[rows.method == method]
        groups = own.assign(variance=own.mcse**2).groupby(x)
        errors = np.sqrt(groups.variance.sum()) / groups.value.count()  # conditions are independent
        dodge = 0.3 * ((place + 0.5) / len(methods) - 0.5)
        ax.errorbar(
            np.arange(len(levels)) + dodge,
            groups.value.mean().reindex(levels),
            1.96 * errors.reindex(levels),
            color=PALETTE[place % len(PALETTE)],
            marker=_MARKERS[place % len(_MARKERS)],
            markersize=4,
            linewidth=1,
            label=method,
        )
    if criterion in _TARGETS:
        ax.axhline(_TARGETS[criterion], color=GREY, linewidth=0.6, linestyle="--")
    ax.set_xticks(range(len(levels)), [f"{level:g}" if is_numeric else str(level) for level in levels])
    ax.set(xlabel=x, ylabel=f"{'RMSE' if criterion == 'rmse' else criterion.capitalize()} {subject}")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax
