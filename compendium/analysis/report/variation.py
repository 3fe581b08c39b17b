"""Subgroups, moderators and outliers, in sentences and in tables."""

import math
from collections.abc import Iterator

import pandas as pd

from ...estimators.errors import listed
from ...estimators.results import Result, Row, format_p, same_decimals
from ..catalogue import LABELS
from . import cautions
from .findings import FEW_STUDIES, Findings
from .numerals import Numerals, stated_p

_MOST_NAMED = 20  # outliers; the JSON has all
_SYMBOLS = {"tau2": "τ²", "omega2": "ω²"}


def _named(groups: pd.Index) -> str:
    return listed(map(repr, groups), len(groups))


def _omnibus(fit: Result | None, is_robust: bool) -> tuple[float, str]:
    """The p-value, which is NaN if there is no test, and the test in words."""
    if fit is None or math.isnan((test := fit.rows.get("omnibus", Row())).p_value):
        return math.nan, ""
    name = "robust Hotelling" if is_robust else "Knapp-Hartung"
    df = f"{fit.details['omnibus_df']}, {round(test.df, 1):g}"
    return test.p_value, f"{name} test, F({df}) = {test.statistic:.2f}, {stated_p(test.p_value)}"


def on_subgroups(findings: Findings) -> Iterator[str]:
    groups = findings.subgroups
    if groups is None:
        return
    p, test = _omnibus(findings.subgroup_test, is_robust=True)
    if test:
        yield (
            f"At face value, the subgroups {'differ' if p < 0.05 else 'do not clearly differ'} ({test}). The test "
            "does not allow for selective reporting."
        )
        if len(untested := groups.index[~groups.tested]):
            yield f"It leaves out any subgroup that has no name, or one study: {_named(untested)}."
    is_adjusted = groups.adjusted_estimate.notna()
    if len(small := groups.index[groups.studies < 3]):
        yield f"Too small to adjust, with fewer than three studies: {_named(small)}."
    if len(few := groups.index[is_adjusted & (groups.studies < FEW_STUDIES)]):
        yield (
            f"Too small to adjust reliably, with fewer than {FEW_STUDIES} studies: {_named(few)}. The "
            "priors draw a small subgroup further towards no effect, so do not compare its adjusted mean with others."
        )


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
        f"Face value ({say.level} Wald interval)": [text or "no estimate" for text in face_value],
        f"Adjusted ({say.level} posterior interval)": [text or "no estimate" for text in adjusted],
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
    for name, level in fit.details.get("reference_levels", {}).items():
        yield f"The reference level of {name!r} is {level!r}."


def coefficients_table(findings: Findings) -> pd.DataFrame | None:
    """Each coefficient at face value and in the step model. A slope in small units needs its own decimals."""
    plain, adjusted = (fit.rows if fit else {} for fit in (findings.unadjusted_regression, findings.regression))
    level = Numerals(findings).level

    def cell(row: Row | None) -> str:
        if row is None:
            return ""
        has_interval = row.ci_low < row.ci_high
        number = same_decimals((row.ci_high - row.ci_low) / 4 if has_interval else math.nan)
        interval = f" ({number(row.ci_low)}, {number(row.ci_high)})" if has_interval else ""
        return (number(row.estimate) or "no estimate") + interval

    rows = [
        (
            _SYMBOLS.get(name, name.removeprefix("mu:") if name.startswith("mu:") else name.replace("lambda", "λ")),
            cell(plain.get(name)),
            format_p(plain.get(name, Row()).p_value),
            cell(adjusted.get(name)),
        )
        for name in {**plain, **adjusted}
        if name != "omnibus"
    ]
    headers = ["Coefficient", f"Face value ({level} interval)", "p", f"Step model ({level} bootstrap interval)"]
    return pd.DataFrame(rows, columns=headers) if rows else None


def about_coefficients(findings: Findings) -> str:
    clustered = "At face value, ω² is its part within studies and τ² the rest."
    at_face_value = (
        clustered if findings.settings.cluster else "At face value it has a Q-profile interval and a Q test."
    )
    return (
        f"Coefficients are on the scale of the {findings.scale.name}, with Wald intervals at face value. τ² is the "
        f"variance that the moderators leave. {at_face_value} The step model allows for selection on significance "
        "alone, and λ is its weight for a non-significant result."
    )


def on_outliers(findings: Findings) -> Iterator[str]:
    if (outliers := findings.outliers) is None:
        return
    count = len(outliers.effects)
    beyond = f"a studentised deleted residual beyond ±{outliers.cutoff:.2f}"
    if not count:
        yield f"No effect has {beyond}. Several outliers can hide each other, so look at the forest plot too."
        return
    effects, them = ("One effect has", "it") if count == 1 else (f"{count:,} effects have", "them")
    yield f"{effects} {beyond}, the Bonferroni limit. Every result outside this section includes {them}."
    yield "A flag is a reason to check the source, and no proof of an error."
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
    keys = [findings.unadjusted, findings.stepped, findings.adjusted]
    with_all = findings.to_frame().reindex(filter(findings.is_usable, keys))
    columns = {"Method": [LABELS[key] for key in keys]}
    for header, means in (("All effects", with_all), ("Without outliers", findings.outliers.without)):
        means = means.reindex(keys)
        cells = map(say.cell, means.estimate, means.ci_low, means.ci_high)
        columns[f"{header} ({say.level} interval)"] = [text or "no usable estimate" for text in cells]
    return pd.DataFrame(columns)
