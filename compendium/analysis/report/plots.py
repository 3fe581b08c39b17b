"""The report's plots. Each draws on `ax`, or on a new figure, and returns the axes."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter
from scipy.special import ndtr, ndtri

from ...estimators.errors import InputError, check_choice
from ...estimators.numerics.bootstrap_intervals import percentile
from ...estimators.results import Result
from ...estimators.scales import Scale, scale_called
from ...estimators.selection.fit_and_bootstrap import Bootstrap
from ..calibration import Calibration
from ..catalogue import COLOURS, LABELS
from ..style import BLACK, BLUE, GREY, PALETTE, RED
from .answer import METHOD_NAMES
from .findings import Findings
from .numerals import significant_digits
from .studies import as_findings, shortened, weight_shares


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


def _add_key(ax: Axes, entries: Sequence[tuple[Any, str]], columns: int = 3) -> None:
    """Above the axes, where it covers no data."""
    handles, names = zip(*entries, strict=True)
    columns = min(columns, max(54 // (max(map(len, names)) + 4), 1))
    # As a label, "_x" would be hidden and "$x$" typeset.
    key = ax.legend(
        handles,
        ["key"] * len(names),
        ncols=columns,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        fontsize="small",
        frameon=False,
        handlelength=1.3,
        columnspacing=1,
    )
    for text, name in zip(key.get_texts(), names, strict=True):
        text.set(text=textwrap.fill(name, 50), parse_math=False)


def _labelled(ax: Axes) -> list[tuple[Any, str]]:
    return list(zip(*ax.get_legend_handles_labels(), strict=True))


def _by_group(findings: Findings) -> tuple[str | list[str], list[tuple[Any, str]]]:
    """Each effect's colour, and the entries of a key. Subgroups that outnumber the palette share one colour."""
    groups = findings.data.get("group")
    if groups is None or len(groups.cat.categories) > len(PALETTE):
        return BLUE, []
    dots = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in PALETTE]
    return [PALETTE[code] for code in groups.cat.codes], list(
        zip(dots, shortened(groups.cat.categories, 24), strict=False)
    )


def funnel_plot(
    data: Findings | pd.DataFrame,
    ax: Axes | None = None,
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    filled: Result | None = None,
    cluster: str | None = None,
    by: str | None = None,
    scale: str | None = None,
) -> Axes:
    """Draw effects against their standard errors, with the unadjusted mean and contours of two-sided significance.

    Parameters
    ----------
    data : Analysis or DataFrame
        A DataFrame has a row for each effect.
    ax : Axes, optional
        By default a new figure is made.
    effect, variance, se, cluster, by, scale : str, optional
        For a DataFrame: its columns and what the effects are, as for `analyze`. Up to eight subgroups get colours.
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
    findings = as_findings(data, effect=effect, variance=variance, se=se, cluster=cluster, by=by, scale=scale)
    ax = new_axes(ax)
    errors = np.sqrt(findings.data.vi)
    bottom = 1.08 * errors.max()
    for level, shade, label in (
        (0.01, "#E9E9E9", "p 0.01 to 0.05"),
        (0.05, "#CFCFCF", "p 0.05 to 0.10"),
        (0.1, "white", None),
    ):
        edge = -ndtri(level / 2) * bottom
        ax.fill([0, -edge, edge], [0, bottom, bottom], color=shade, linewidth=0, label=label)
    ax.axvline(0, color=GREY, linewidth=0.6)
    if findings.unadjusted in findings.results:
        mean = findings.mean(findings.unadjusted).estimate
        ax.axvline(mean, color=BLACK, linewidth=1, linestyle="--", label="pooled")
    many = len(errors) > 1000
    points: dict[str, Any] = {"s": 4 if many else 16, "zorder": 3, "rasterized": many}
    colours, groups = _by_group(findings)
    ax.scatter(findings.data.yi, errors, color=colours, alpha=0.75, linewidths=0, **points)
    if filled is not None and filled.details.get("filled_yi"):
        added = (filled.details["filled_yi"], np.sqrt(filled.details["filled_vi"]))
        ax.scatter(*added, facecolors="none", edgecolors=RED, label="filled in", **points)
    ax.set(ylim=(bottom, 0), ylabel="Standard error")
    label_with_own_scale(ax.xaxis, findings.scale)
    _add_key(ax, [*_labelled(ax), *groups])
    return ax


def bubble_plot(analysis: Findings, moderator: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw effects against a numeric moderator, with the regression's line at face value and in the step model.

    A bubble's area shows the effect's weight in the unadjusted mean. The lines hold other moderators at their means.

    Parameters
    ----------
    analysis : Analysis
        One that was given `moderators`.
    moderator : str, optional
        A numeric one that enters no other term of the formula. The default is the first such.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import analyze, load_example
    >>> bubble_plot(analyze(load_example("hackshaw1998"), moderators="year", replicates=49)).get_xlabel()
    'year'
    """
    if not isinstance(analysis, Findings) or analysis.predictors is None or not analysis.numeric_moderators:
        raise InputError("bubble_plot takes an analysis with a numeric moderator: analyze(data, moderators='dose').")
    moderator = moderator or analysis.numeric_moderators[0]
    check_choice("moderator", moderator, analysis.numeric_moderators)
    ax = new_axes(ax)
    x, shares = analysis.predictors[moderator], np.nan_to_num(weight_shares(analysis)).clip(1e-12)
    many = len(x) > 1000
    bubbles: dict[str, Any] = {"s": 3 + (15 if many else 120) * shares / shares.max(), "alpha": 0.5, "linewidths": 0}
    colours, groups = _by_group(analysis)
    ax.scatter(x, analysis.data.yi, color=colours, rasterized=many, **bubbles)
    ends = pd.DataFrame([analysis.predictors.mean()] * 2).assign(**{moderator: [x.min(), x.max()]})
    for label, fit, dashes in (
        ("face value", analysis.unadjusted_regression, "--"),
        ("step model", analysis.regression, "-"),
    ):
        if fit is not None and fit.converged:
            line = ends @ [fit.rows[f"mu:{name}"].estimate for name in ends]
            ax.plot(ends[moderator], line, dashes, color=BLACK, label=label)
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.set_xlabel(shortened([moderator], 50)[0], parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    label_with_own_scale(ax.yaxis, analysis.scale)
    if entries := [*_labelled(ax), *groups]:
        _add_key(ax, entries)
    return ax


def estimates_plot(estimates: Findings | pd.DataFrame, ax: Axes | None = None, *, scale: str | None = None) -> Axes:
    """Draw every method's mean and interval on one axis. An arrow marks one that runs off it.

    Parameters
    ----------
    estimates : Analysis or DataFrame
        A DataFrame needs a row for each method, with `estimate`, `ci_low` and `ci_high`.
    ax : Axes, optional
        By default a new figure is made.
    scale : str, optional
        For a DataFrame: what the effects are, as for `analyze`.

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
    if isinstance(estimates, Findings) or scale:
        label_with_own_scale(ax.xaxis, estimates.scale if isinstance(estimates, Findings) else scale_called(scale))
    return ax


def accounts_plot(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the mean and its interval under each account of the reporting.

    Parameters
    ----------
    analysis : Analysis
        The result of `analyze`.
    ax : Axes, optional
        By default a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from compendium import analyze, load_example
    >>> accounts_plot(analyze(load_example("hackshaw1998"), replicates=49)).get_xlabel()
    'Odds ratio'
    """
    ax = estimates_plot(
        analysis.accounts.set_index("method"), new_axes(ax, (4.6, 1.6)), scale=analysis.settings.measure
    )
    ax.set_yticks(range(len(METHOD_NAMES)), METHOD_NAMES)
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
        _add_key(ax, _labelled(ax))
    if not np.isfinite(curve).all():
        ax.text(0.6, 0.6, "no finite estimate", transform=ax.transAxes, ha="center", color=GREY)
    ax.axhline(1, color=GREY, linewidth=0.6, linestyle="--")
    ax.plot(ndtri(p), curve, color=BLUE, linewidth=2)
    ax.set_ylim(0, 1.05 * top)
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


def sensitivity_plot(curve: pd.DataFrame, ax: Axes | None = None, *, scale: str | None = None) -> Axes:
    """Draw the step model's mean and its interval as the assumed selection grows stronger.

    Parameters
    ----------
    curve : DataFrame
        The table from `sensitivity_curve`.
    ax : Axes, optional
        By default a new figure is made.
    scale : str, optional
        What the effects are, as for `analyze`.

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
    if scale:
        label_with_own_scale(ax.yaxis, scale_called(scale))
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
