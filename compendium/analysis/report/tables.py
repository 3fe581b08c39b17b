"""An analysis's tables, as text."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from ...estimators.results import format_p
from ..catalogue import LABELS, suited_to
from . import cautions, variation
from .answer import accounts_table
from .findings import Findings
from .interpretation import recommended_funnel_test, recommended_test
from .numerals import Numerals, fixed_decimals, stated_p


def face_value_table(findings: Findings) -> pd.DataFrame | None:
    """What a results section gives of an ordinary meta-analysis."""
    if (spread := findings.heterogeneity) is None:
        return None
    say, mean = Numerals(findings), findings.mean(findings.unadjusted)
    on_scale = f" ({say.scale.name})" if say.scale.is_transformed else ""
    statistic = "z" if math.isnan(mean.df) else f"t({round(mean.df, 1):g})"
    test = f"{statistic} = {mean.statistic:z.2f}, {stated_p(mean.p_value)}"
    q_test = f"Q({spread.q_df}) = {spread.q:,.1f}, {stated_p(spread.q_p_value)}"
    if_rho = f" (rho = {findings.settings.rho:g})" if findings.settings.cluster else ""
    rows = {
        say.header: say.cell(mean.estimate, mean.ci_low, mean.ci_high),
        f"Standard error{on_scale}": say.plain(mean.se),
        "Test of no effect": test * math.isfinite(mean.p_value),
        f"Test of homogeneity{if_rho}": q_test * (spread.q_df > 0),
        f"SD between studies, τ{on_scale}": say.plain(spread.tau_between),
        f"SD within studies, ω{on_scale}": say.plain(spread.tau_within),
        "I²": f"{spread.i2:.0%}" * math.isfinite(spread.i2),
        f"{say.level} prediction interval": f"{say.own(spread.prediction_low)} to {say.own(spread.prediction_high)}"
        * math.isfinite(spread.prediction_low),
    }
    return pd.DataFrame([row for row in rows.items() if row[1]], columns=["Quantity", "Value"])


def thresholds_table(findings: Findings) -> pd.DataFrame | None:
    say, rows = Numerals(findings), []
    for step, fit in findings.thresholds.items():
        is_usable = fit.converged and not cautions.is_disowned(fit)
        mean = findings.shown(fit.rows["mu"])
        cell = say.cell(mean.estimate, mean.ci_low, mean.ci_high) if is_usable else "no estimate"
        rows.append((f"{2 * step:g}", str(next(iter(fit.details["counts"].values()))), cell))
    has_estimates = any(cell != "no estimate" for *_, cell in rows)
    return pd.DataFrame(rows, columns=["Two-sided p", "Significant effects", say.header]) if has_estimates else None


def estimates_table(findings: Findings) -> pd.DataFrame:
    """A row for every method that suits the data."""
    methods = suited_to(findings.settings.cluster is not None)
    frame = findings.to_frame().reindex([method.key for method in methods])
    say = Numerals(findings)
    return pd.DataFrame(
        {
            "Method": [method.label for method in methods],
            say.header: [cell or "no estimate" for cell in map(say.cell, frame.estimate, frame.ci_low, frame.ci_high)],
            "Kind of interval": [findings.interval_kind(method.key) for method in methods],
            "τ": [say.plain(tau) if math.isfinite(tau) else "" for tau in frame.tau],
        }
    )


def _test_rows(findings: Findings) -> dict[str, tuple[str, str, str, str]]:
    rows = {}
    for result, sides in ((findings.tests, "one-sided"), (findings.funnel, "two-sided")):
        for key, row in result.rows.items() if result else ():
            if not math.isnan(row.p_value):
                statistic = f"{'z' if math.isnan(row.df) else f't({row.df:.3g})'} = {row.statistic:z.2f}"
                rows[key] = (LABELS[key], "" if math.isnan(row.statistic) else statistic, format_p(row.p_value), sides)
    return rows


def tests_table(findings: Findings, main: bool = True) -> pd.DataFrame | None:
    """The recommended test of an excess and the funnel tests that reviewers ask for, or else all the others."""
    leading = {recommended_test(findings), recommended_funnel_test(findings), "egger", "egger-robust", "begg"}
    rows = [row for key, row in _test_rows(findings).items() if (key in leading) == main]
    return pd.DataFrame(rows, columns=["Test", "Statistic", "p", "Sides"]) if rows else None


def first_rows_table(findings: Findings) -> pd.DataFrame | None:
    return pd.DataFrame(findings.first_rows).astype(str) if findings.first_rows else None


def performance_table(findings: Findings) -> pd.DataFrame | None:
    if findings.calibration is None:
        return None
    selected = findings.calibration.summary().reset_index()
    hacked = findings.calibration.under_hacking().reset_index()
    summary = pd.concat([selected, hacked], ignore_index=True)
    number = fixed_decimals(summary.rmse.median())
    share = "{:.0%}".format
    return pd.DataFrame(
        {
            "Method": summary.method.map(LABELS),
            "Scenario": ["p-hacking" if math.isnan(weight) else f"λ = {weight:g}" for weight in summary.lambda1],
            "Bias": summary.bias.map(number),
            "RMSE": summary.rmse.map(number),
            "Coverage": summary.coverage.map(share, na_action="ignore").fillna(""),
            "Estimated": summary.convergence.map(share),
        }
    )


_MAKERS: dict[str, Callable[[Findings], pd.DataFrame | None]] = {
    "accounts": accounts_table,
    "face-value": face_value_table,
    "thresholds": thresholds_table,
    "estimates": estimates_table,
    "tests": tests_table,
    "other-tests": partial(tests_table, main=False),
    "subgroups": variation.subgroups_table,
    "differences": variation.differences_table,
    "coefficients": variation.coefficients_table,
    "outliers": variation.outliers_table,
    "without-outliers": variation.without_outliers_table,
    "calibration": performance_table,
    "first-rows": first_rows_table,
}
TABLE_NAMES = tuple(_MAKERS)


def all_tables(findings: Findings) -> dict[str, pd.DataFrame]:
    """Those that the analysis has, by the name of their files."""
    return {name: table for name, make in _MAKERS.items() if (table := make(findings)) is not None}
