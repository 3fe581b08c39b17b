"""Subgroups, moderators and outliers, in sentences and in tables."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from ...estimators.errors import listed
from ...estimators.results import Result, Row, format_p
from ..catalogue import LABELS
from . import cautions
from .findings import Findings
from .numerals import Numerals, fixed_decimals, ratio_format, stated_p, with_limits

_FEW_STUDIES = 10  # with fewer, an adjusted mean rests largely on its priors
_MOST_NAMED = 20  # outliers; the JSON has all
_SYMBOLS = {"tau2": "Residual variance, τ²", "omega2": "Its part within studies, ω²"}


def _named(groups: pd.Index) -> str:
    return listed(map(repr, groups), len(groups))


def _omnibus(fit: Result | None, is_robust: bool) -> tuple[float, str]:
    """The p-value, which is NaN if there is no test, and the test in words."""
    if fit is None or math.isnan((test := fit.rows.get("omnibus", Row())).p_value):
        return math.nan, ""
    name = "robust Hotelling" if is_robust else "Knapp-Hartung"
    df = f"{fit.details['omnibus_df']}, {round(test.df, 1):g}"
    return test.p_value, f"{name} test, F({df}) = {test.statistic:.2f}, {stated_p(test.p_value)}"


def _differences(findings: Findings) -> dict[tuple[str, str], Row]:
    """The tested difference of each subgroup from the first, by their two names."""
    if findings.subgroups is None or (test := findings.subgroup_test) is None or not test.converged:
        return {}
    first, *others = findings.subgroups.index[findings.subgroups.tested]
    return {(name, first): test.rows[f"mu:{findings.settings.by}[T.{name}]"] for name in others}


def _disagreement(findings: Findings, groups: pd.DataFrame) -> Iterator[str]:
    spanning = (findings.data.groupby("study").group.nunique() > 1).sum()
    for (name, first), tested in _differences(findings).items():
        gap = groups.estimate[name] - groups.estimate[first]
        is_reversed = gap * tested.estimate < 0 and abs(gap) > tested.se / 2
        if spanning and (is_reversed or abs(gap - tested.estimate) > tested.se):
            studies = "one study that spans" if spanning == 1 else f"{spanning} studies that span"
            yield (
                f"The tested difference of {name!r} from {first!r} disagrees with their separate means. It leans on "
                f"comparisons within the {studies} subgroups."
            )


def differences_table(findings: Findings) -> pd.DataFrame | None:
    say = Numerals(findings)
    is_ratio = say.scale.is_log_ratio
    number = say.own if is_ratio else say.plain
    rows = [
        (f"{name} against {first}", with_limits(number, row.estimate, row.ci_low, row.ci_high), format_p(row.p_value))
        for (name, first), row in _differences(findings).items()
    ]
    what = (
        f"Ratio of {say.scale.own_name}s"
        if is_ratio
        else f"Difference in {say.scale.name}"
        if say.scale.is_transformed
        else "Difference"
    )
    return pd.DataFrame(rows, columns=["Tested", f"{what} ({say.level} interval)", "p"]) if rows else None


def on_subgroups(findings: Findings) -> Iterator[str]:
    groups = findings.subgroups
    if groups is None:
        return
    p, test = _omnibus(findings.subgroup_test, is_robust=True)
    if test:
        yield f"At face value, the subgroups {'differ' if p < 0.05 else 'do not clearly differ'} ({test})."
        yield from _disagreement(findings, groups)
        if len(untested := groups.index[~groups.tested]):
            yield f"The test leaves out any subgroup that has no name, or one study: {_named(untested)}."
    if len(few := groups.index[groups.adjusted_estimate.notna() & (groups.studies < _FEW_STUDIES)]):
        yield f"Below {_FEW_STUDIES} studies, the priors draw an adjusted mean towards no effect: {_named(few)}."


def subgroup_warnings(findings: Findings) -> list[str]:
    notes = {} if findings.subgroups is None else findings.subgroups.notes.rename(repr).to_dict()
    return [*cautions.by_wording(notes), *findings.notes_on("Subgroup test")]


def subgroups_table(findings: Findings) -> pd.DataFrame | None:
    if (groups := findings.subgroups) is None:
        return None
    say = Numerals(findings)
    counts = {"Effects": groups.effects} | ({} if findings.settings.cluster is None else {"Studies": groups.studies})
    face_value = map(say.cell, groups.estimate, groups.ci_low, groups.ci_high)
    adjusted = map(say.cell, groups.adjusted_estimate, groups.adjusted_ci_low, groups.adjusted_ci_high)
    means = {
        f"Face value ({say.level} interval)": [text or "no estimate" for text in face_value],
        f"Adjusted ({say.level} interval)": [text or "no estimate" for text in adjusted],
    }
    return pd.DataFrame({"Subgroup": groups.index, **counts, **means}).astype(str)


def on_moderators(findings: Findings) -> Iterator[str]:
    if (fit := findings.unadjusted_regression) is None:
        return
    p, test = _omnibus(fit, is_robust=findings.settings.cluster is not None)
    if test:
        verdict = "vary" if p < 0.05 else "do not clearly vary"
        yield f"At face value, the effects {verdict} with the moderators ({test})."
    if not math.isnan(share := fit.details.get("R2", math.nan)):
        yield f"The moderators account for an estimated {share:.0%} of the heterogeneity."


def _in_words(name: str, references: Mapping[str, str]) -> str:
    """'design: cohort against case-control' for the row 'mu:design[T.cohort]'."""
    if not name.startswith("mu:"):
        return _SYMBOLS.get(name, name.replace("lambda", "Selection weight, λ"))
    term = name.removeprefix("mu:")
    for moderator, reference in references.items():
        if term.startswith(start := f"{moderator}[T.") and term.count("[T.") == 1 and term.endswith("]"):
            return f"{moderator}: {term.removeprefix(start)[:-1]} against {reference}"
    return term


def coefficients_table(findings: Findings) -> pd.DataFrame | None:
    """Each coefficient at face value and in the step model. A slope in small units needs its own decimals."""
    plain, adjusted = (fit.rows if fit else {} for fit in (findings.unadjusted_regression, findings.regression))
    references = (
        findings.unadjusted_regression.details.get("reference_levels", {}) if findings.unadjusted_regression else {}
    )
    level = Numerals(findings).level

    def cell(name: str, row: Row | None) -> str:
        if row is None:
            return ""
        width = row.ci_high - row.ci_low if row.ci_low < row.ci_high else math.nan
        limits = (row.estimate, row.ci_low, row.ci_high)
        if findings.scale.is_log_ratio and name.startswith("mu:") and name != "mu:Intercept":
            return with_limits(ratio_format(width / 4), *limits) or "no estimate"
        return with_limits(fixed_decimals(width / 4), *limits) or "no estimate"

    # An intercept is the mean at zero, as in the year 0. As a ratio that can be astronomical.
    labels = {"mu:Intercept": f"Intercept ({findings.scale.name})"} if findings.scale.is_log_ratio else {}
    rows = [
        (
            labels.get(name) or _in_words(name, references),
            cell(name, plain.get(name)),
            format_p(plain.get(name, Row()).p_value),
            cell(name, adjusted.get(name)),
        )
        for name in {**plain, **adjusted}
        if name != "omnibus"
    ]
    first = f"Factor on the {findings.scale.own_name}" if labels else f"Coefficient ({findings.scale.name})"
    columns = [first, f"Face value ({level} interval)", "p", f"Step model ({level} interval)"]
    return pd.DataFrame(rows, columns=columns) if rows else None


def on_outliers(findings: Findings) -> Iterator[str]:
    if (outliers := findings.outliers) is None:
        return
    count = len(outliers.effects)
    beyond = f"a studentised deleted residual beyond ±{outliers.cutoff:.2f}"
    if not count:
        yield f"No effect has {beyond}."
        return
    effects, them = ("One effect has", "it") if count == 1 else (f"{count:,} effects have", "them")
    yield f"{effects} {beyond}, the Bonferroni limit. Every result outside this section includes {them}."
    if outliers.option:
        yield f"To leave {them} out, use {outliers.option}"


def outliers_table(findings: Findings) -> pd.DataFrame | None:
    if findings.outliers is None or findings.outliers.effects.empty:
        return None
    say = Numerals(findings)
    rows = [
        (label, str(row), say.own(effect), f"{residual:.2f}")
        for row, label, effect, residual in findings.outliers.effects.head(_MOST_NAMED).itertuples()
    ]
    first = "Outlier" if len(rows) == len(findings.outliers.effects) else f"The {_MOST_NAMED} most extreme"
    return pd.DataFrame(rows, columns=[first, "Row", say.scale.own_name.capitalize() or "Effect", "Residual"])


def without_outliers_table(findings: Findings) -> pd.DataFrame | None:
    if findings.outliers is None or findings.outliers.without is None:
        return None
    say = Numerals(findings)
    keys = findings.account_methods
    with_all = findings.to_frame().reindex(filter(findings.is_usable, keys))
    columns = {"Method": [LABELS[key] for key in keys]}
    for header, means in (("All effects", with_all), ("Without outliers", findings.outliers.without)):
        means = means.reindex(keys)
        cells = map(say.cell, means.estimate, means.ci_low, means.ci_high)
        columns[f"{header} ({say.level} interval)"] = [text or "no estimate" for text in cells]
    return pd.DataFrame(columns)
