"""An analysis's tables, as text."""

import math
import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from ...estimators.results import format_frame, format_p, same_decimals
from ..catalogue import LABELS, Method, suited_to
from . import variation
from .findings import Findings
from .interpretation import recommended_funnel_test, recommended_test
from .numerals import Numerals


def inert(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    is_number = re.fullmatch(r"[-+]?(∞|inf|[\d.]+(e[-+]?\d+)?)( \([-\d., ∞]+\))?", text)
    return f"'{text}" if re.match(r"\s*[-+=@]|[\t\r]", text) and not is_number else text


def as_csv(table: pd.DataFrame, separator: str = ",") -> str:
    return table.map(inert).rename(columns=inert).to_csv(index=False, sep=separator, lineterminator="\n")


def _heading(method: Method) -> str:
    if method.extrapolates:
        return "Counting any trend with study size as bias too"
    return "Allowing for selective reporting" if method.adjusts else "At face value"


def estimates_table(findings: Findings) -> pd.DataFrame:
    """A row for every method that suits the data, under its group's heading. `Note` has the row's warnings."""
    methods = suited_to(findings.settings.cluster is not None)
    frame = findings.to_frame().reindex([method.key for method in methods])
    say = Numerals(findings)

    def with_intervals(name: str, own: bool) -> dict[str, list[str]]:
        number = say.own if own else say.plain
        return {
            name: [number(x) if math.isfinite(x) else "no estimate" for x in frame.estimate],
            f"{say.level} interval" + ("" if own else ", transformed"): [
                f"({number(row.ci_low)}, {number(row.ci_high)})" if row.ci_low < row.ci_high else ""
                for row in frame.itertuples()
            ],
        }

    columns = {"Method": [method.label for method in methods]}
    columns |= with_intervals(say.scale.own_name.capitalize() or "Mean", own=True)
    columns["Adjusted"] = ["yes" if method.adjusts else "no" for method in methods]
    columns["Kind"] = [findings.interval_kind(method.key) for method in methods]
    if say.scale.is_transformed:
        columns |= with_intervals(say.scale.name.capitalize(), own=False)
    columns["τ"] = [say.plain(tau) if math.isfinite(tau) else "" for tau in frame.tau]
    columns["Note"] = [" ".join(findings.beside(method.key)) for method in methods]
    return pd.DataFrame(columns, index=[_heading(method) for method in methods])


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


def regression_table(findings: Findings) -> pd.DataFrame | None:
    """The step model's alone, with a column for each number. The workflow saves it."""
    if findings.regression is None:
        return None
    table = format_frame(findings.regression.to_frame())
    names = [
        re.sub("^mu:", "", name)
        for name in table.rename(index={"tau2": "τ²"}).index.str.replace("^lambda", "λ", regex=True)
    ]
    headers = {"estimate": "Estimate", "se": "SE", "ci_low": "Lower limit", "ci_high": "Upper limit"}
    return table.rename(columns=headers).set_axis(names).reset_index(names="Coefficient")


def performance_table(findings: Findings) -> pd.DataFrame | None:
    if findings.calibration is None:
        return None
    selected = findings.calibration.summary().reset_index()
    hacked = findings.calibration.under_hacking().reset_index()
    summary = pd.concat([selected, hacked], ignore_index=True)
    number = same_decimals(summary.rmse.median())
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
    "estimates": estimates_table,
    "tests": tests_table,
    "other-tests": partial(tests_table, main=False),
    "subgroups": variation.subgroups_table,
    "coefficients": variation.coefficients_table,
    "regression": regression_table,
    "outliers": variation.outliers_table,
    "without-outliers": variation.without_outliers_table,
    "calibration": performance_table,
    "first-rows": first_rows_table,
}
TABLE_NAMES = tuple(_MAKERS)


def all_tables(findings: Findings) -> dict[str, pd.DataFrame]:
    """Those that the analysis has, by the name of their files."""
    return {name: table for name, make in _MAKERS.items() if (table := make(findings)) is not None}
