"""The report's plots. Each draws on `ax`, or on a new figure, and returns the axes."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullFormatter
from scipy.special import ndtr, ndtri

from ..errors import InputError, check_choice
from ..methods.catalogue import COLOURS, LABELS
from ..methods.inputs import prepare
from ..methods.selection.fit_and_bootstrap import Bootstrap
from ..numerics.bootstrap_intervals import percentile
from ..results import Result
from ..scales import Scale
from ..simulation.calibration import Calibration
from ..style import BLACK, BLUE, GREY, RED
from .findings import Findings
from .numerals import significant_digits


def label_with_own_scale(axis: Axis, scale: Scale) -> None:
    """Name an axis of effects, and for a transformed scale put round values of the user's own on it."""
    axis.set_label_text((scale.own_name or scale.name).capitalize())
    if not scale.is_transformed:
        return
    low, high = sorted(axis.get_view_interval())
    if scale.to_own(0.0) == 0:
        ticks = np.array(MaxNLocator(5).tick_values(math.tanh(low), math.tanh(high)))
        places = np.arctanh(ticks[abs(ticks) < 1])
    elif high - low < 1.6:
        ticks = np.array(MaxNLocator(5).tick_values(scale.to_own(low), scale.to_own(high)))
        places = np.log(ticks[ticks > 0])
    elif high - low < 5:
        places = np.log(np.outer(10.0 ** np.arange(-6, 7), [1, 2, 5]).ravel())
    else:
        places = math.log(10) * np.array(
            MaxNLocator(6, integer=True).tick_values(*np.divide([low, high], math.log(10)))
        )
    places = places[(low <= places) & (places <= high)]
    axis.set_ticks(places, [significant_digits(scale.to_own(place)) for place in places])


def new_axes(ax: Axes | None, size: tuple[float, float] = (5, 3.5)) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def funnel_plot(
    data: pd.DataFrame,
    ax: Axes | None = None,
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    filled: Result | None = None,
) -> Axes:
    """Draw effects against their standard errors, over contours of two-sided significance.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    ax : Axes, optional
        By default a new figure is made.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    filled : Result, optional
        The result of `trim_and_fill`, whose added effects are drawn hollow.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import load_example
    >>> funnel_plot(load_example("hackshaw1998")).get_ylabel()
    'Standard error'
    """
    effects = prepare(data, effect, variance, se)
    ax = new_axes(ax)
    errors = np.sqrt(effects.v)
    bottom = 1.08 * errors.max()
    for level, shade, label in (
        (0.01, "#E9E9E9", "p 0.01 to 0.05"),
        (0.05, "#CFCFCF", "p 0.05 to 0.10"),
        (0.1, "white", None),
    ):
        edge = -ndtri(level / 2) * bottom
        ax.fill([0, -edge, edge], [0, bottom, bottom], color=shade, linewidth=0, label=label)
    ax.axvline(0, color=GREY, linewidth=0.6)
    many = len(errors) > 1000
    ax.scatter(effects.y, errors, s=4 if many else 16, color=BLUE, alpha=0.7, linewidths=0, zorder=3, rasterized=many)
    if filled is not None and filled.details["filled_yi"]:
        added = (filled.details["filled_yi"], np.sqrt(filled.details["filled_vi"]))
        ax.scatter(
            *added, s=4 if many else 16, facecolors="none", edgecolors=RED, zorder=3, rasterized=many, label="filled in"
        )
    ax.set(ylim=(bottom, 0), xlabel="Effect size", ylabel="Standard error")
    ax.legend(loc="upper left", fontsize="small", frameon=False, handlelength=1, borderaxespad=0.2)
    return ax


def estimates_plot(estimates: Findings | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw every method's mean and interval on one axis. An arrow marks one that runs off it.

    Parameters
    ----------
    estimates : Analysis or DataFrame
        A DataFrame needs a row for each method, with `estimate`, `ci_low` and `ci_high`.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import analyze, load_example
    >>> estimates_plot(analyze(load_example("hackshaw1998"), replicates=49)).get_xlabel()
    'Odds ratio'
    """
    frame = estimates if isinstance(estimates, pd.DataFrame) else estimates.to_frame()
    ax = new_axes(ax)
    values = frame[["estimate", "ci_low", "ci_high"]].to_numpy(float)
    finite = np.append(values[np.isfinite(values)], 0.0)
    # One wild interval should not squeeze the others into a dot.
    centre = np.median(finite)
    reach = 8 * np.median(abs(finite - np.median(finite))) or 1.0
    low, high = min(max(finite.min(), centre - reach), 0), max(min(finite.max(), centre + reach), 0)
    low, high = np.array([low, high]) + np.array([-0.06, 0.06]) * (high - low or 1)
    for row, (name, (estimate, lower, upper)) in enumerate(zip(frame.index, values, strict=True)):
        colour = COLOURS.get(name, BLACK)
        if np.isnan(estimate):
            ax.text((low + high) / 2, row, "no estimate", color=GREY, ha="center", va="center")
        ax.plot(np.clip([lower, upper], low, high), [row, row], color=colour, linewidth=2)
        if low <= estimate <= high:
            ax.plot(estimate, row, "o", color=colour, markersize=7)
        for beyond, edge, marker in (
            (np.fmin(lower, estimate) < low, low, "<"),
            (np.fmax(upper, estimate) > high, high, ">"),
        ):
            if beyond:
                ax.plot(edge, row, marker, color=colour, markersize=7, clip_on=False)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.set_yticks(range(len(frame)), [LABELS.get(key, str(key)) for key in frame.index], parse_math=False)
    ax.set(xlim=(low, high), ylim=(max(len(frame), 1) - 0.4, -0.6), xlabel="Mean effect")
    if isinstance(estimates, Findings):
        label_with_own_scale(ax.xaxis, estimates.scale)
    return ax


def _p_value_axis(ax: Axes) -> None:
    ticks = np.array([0.001, 0.025, 0.2, 0.5, 0.8, 0.975])
    ax.set_xticks(ndtri(ticks), [f"{tick:g}" for tick in ticks])
    ax.set(xlim=ndtri([0.0004, 0.99]), xlabel="One-sided p-value", ylabel="Relative chance of being reported")


def selection_plot(fit: Result, ax: Axes | None = None) -> Axes:
    """Draw a selection model's weight function.

    Parameters
    ----------
    fit : SelectionFit or Bootstrap
        A bootstrap adds a pointwise percentile band.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import load_example, selection_model
    >>> selection_plot(selection_model(load_example("hackshaw1998"))).get_xlabel()
    'One-sided p-value'
    """
    steps = np.array(fit.details.get("steps", ()))
    is_beta = fit.details.get("family") == "beta"
    names = [f"lambda{h + 1}" for h in range(len(steps))]
    if not names or not set(names) <= set(fit.rows):
        raise InputError("selection_plot takes a selection model without selection moderators, or its bootstrap.")
    ax = new_axes(ax)
    p = np.sort(np.concatenate([ndtr(np.linspace(-3.4, 2.4, 120)), steps, steps * (1 + 1e-9)]))

    def weights(lambdas: np.ndarray) -> np.ndarray:
        if not is_beta:
            return np.column_stack([np.ones(len(lambdas)), lambdas])[:, np.searchsorted(steps, p)]
        clipped = np.clip(p, *steps)
        return (clipped / steps[0]) ** (lambdas[:, :1] - 1) * ((1 - clipped) / (1 - steps[0])) ** (lambdas[:, 1:] - 1)

    curve = weights(np.array([[fit.rows[name].estimate for name in names]]))[0]
    top = highest = curve.max(where=np.isfinite(curve), initial=1.0)
    if isinstance(fit, Bootstrap):
        band = percentile(weights(fit.replicates[names].to_numpy()).T, fit.fit.level)
        top = min(np.nanmax(band, initial=top), 3 * highest)
        label = f"{100 * fit.fit.level:g}% bootstrap band"
        ax.fill_between(ndtri(p), *np.minimum(band, 2 * top).T, color=BLUE, alpha=0.18, linewidth=0, label=label)
        ax.legend(loc="upper left", fontsize="small", frameon=False, borderaxespad=0.1)
    if not np.isfinite(curve).all():
        ax.text(0.6, 0.6, "no finite estimate", transform=ax.transAxes, ha="center", color=GREY)
    ax.axhline(1, color=GREY, linewidth=0.6, linestyle="--")
    ax.plot(ndtri(p), curve, color=BLUE, linewidth=2)
    ax.set_ylim(0, 1.25 * top)
    _p_value_axis(ax)
    return ax


def interval_counts_plot(fit: Result, ax: Axes | None = None) -> Axes:
    """Draw the number of effects in each of a selection model's p-value intervals.

    Parameters
    ----------
    fit : SelectionFit or Bootstrap
        The model.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import load_example, selection_model
    >>> len(interval_counts_plot(selection_model(load_example("hackshaw1998"))).patches)
    2
    """
    if "counts" not in fit.details:
        raise InputError("interval_counts_plot takes a selection model or its bootstrap.")
    counts = fit.details["counts"]
    ax = new_axes(ax)
    labels = [label.replace("<=", "≤") for label in counts]
    ax.bar_label(ax.barh(labels, list(counts.values()), color=BLUE, height=0.55), padding=3)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="Effects", ylabel="One-sided p-value", ylim=(len(counts) - 0.4, -0.6), xmargin=0.1)
    return ax


def _lambda_axis(ax: Axes, ticks: list[float]) -> None:
    ax.set(xscale="log", xlabel="Relative chance that a non-significant\neffect is reported (λ)")
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.xaxis.set_inverted(True)


def sensitivity_plot(curve: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the step model's mean and its interval as the assumed selection grows stronger.

    Parameters
    ----------
    curve : DataFrame
        The table from `sensitivity_curve`.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import load_example, sensitivity_curve
    >>> sensitivity_plot(sensitivity_curve(load_example("hackshaw1998"))).get_xscale()
    'log'
    """
    ax = new_axes(ax)
    curve = curve.sort_index()
    ax.fill_between(curve.index, curve.ci_low, curve.ci_high, color=BLUE, alpha=0.18, linewidth=0)
    ax.plot(curve.index, curve.estimate, color=BLUE, linewidth=2)
    ax.axhline(0, color=GREY, linewidth=0.6)
    _lambda_axis(ax, [x for x in (1, 0.5, 0.2, 0.1, 0.05, 0.02) if curve.index[0] <= x <= curve.index[-1]])
    ax.set_ylabel("Step model's mean")
    return ax


def calibration_plot(calibration: Calibration, ax: Axes | None = None, *, criterion: str = "rmse") -> Axes:
    """Draw each method's performance against the strength of selection. Bars span the other scenarios.

    Parameters
    ----------
    calibration : Calibration
        The result of `calibrate`.
    ax : Axes, optional
        By default a new figure is made.
    criterion : {"rmse", "bias", "coverage"}
        What to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import calibrate, load_example
    >>> calibration_plot(calibrate(load_example("hackshaw1998"), replications=5, rng=1)).get_ylabel()
    'RMSE'
    """
    titles = {"bias": "Bias", "rmse": "RMSE", "coverage": "Coverage"}
    check_choice("criterion", criterion, titles)
    table = calibration.to_frame()
    ax = new_axes(ax)
    for offset, (method, rows) in enumerate(table[table.criterion == criterion].groupby("method", sort=False)):
        spread = rows.groupby("lambda1").value.agg(["mean", "min", "max"])
        x = spread.index * 0.96 ** (offset - 3)
        ax.plot(x, spread["mean"], "o-", color=COLOURS[method], label=LABELS[method])
        ax.vlines(x, spread["min"], spread["max"], color=COLOURS[method], linewidth=0.8)
    ax.axhline(0.95 if criterion == "coverage" else 0, color=GREY, linewidth=0.6, linestyle="--")
    _lambda_axis(ax, table.lambda1.dropna().unique().tolist())
    ax.set_ylabel(titles[criterion])
    ax.legend(fontsize="small", frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1)
    return ax
