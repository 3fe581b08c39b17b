"""What the effects vary with: subgroups, moderators, and single effects that stand apart."""

import re
from functools import partial

import numpy as np
import pandas as pd

from ..estimators.effects import Effects
from ..estimators.errors import InputError
from ..estimators.moderators import Moderators, complete_rows, design, without_gaps
from ..estimators.random_effects.che import che
from ..estimators.random_effects.random_effects import random_effects
from ..estimators.random_effects.residuals import deleted_residuals, outlier_cutoff
from ..estimators.results import Cause, Result, Row, cause_of
from .reading.conditions import leaving_out
from .refitting import attempt, refitted
from .report.accounts import Alternative
from .report.findings import Findings, Outliers
from .report.studies import NO_GROUP, groups_in
from .request import Request

_FEWEST_FOR_OUTLIERS = 5  # studies; with fewer, the others say too little about what is usual
_MOST_COEFFICIENTS = 30  # a replicate's cost grows as their square
_STUDY = " study"  # a column of our own, whose name no moderator has


def _unadjusted_regression(request: Request, moderators: Moderators) -> Result:
    if request.cluster is None:
        return random_effects(request.data, moderators=moderators, **request.common)
    return che(request.data, request.cluster, request.rho, moderators=moderators, **request.common)


def _subgroup_row(part: Findings) -> dict[str, object]:
    face_value = part.mean(part.unadjusted) if part.is_usable(part.unadjusted) else Row()
    adjusted = part.mean(part.adjusted) if part.headline else Row()
    row: dict[str, object] = {"effects": len(part.data), "studies": part.data.study.nunique()}
    for prefix, mean in (("", face_value), ("adjusted_", adjusted)):
        row |= {prefix + name: getattr(mean, name) for name in ("estimate", "ci_low", "ci_high")}
    notes = part.beside(part.unadjusted)
    notes += part.beside(part.adjusted)
    if part.headline and Cause.AGAINST_DIRECTION in map(cause_of, part.average.warnings):
        notes.append("Most significant effects lie against the favoured direction, so the adjustment may be wrong.")
    return row | {"notes": list(dict.fromkeys(notes))}


def add_subgroups(findings: Findings, request: Request, effects: Effects, by: str) -> None:
    """Each subgroup is analysed alone, but with the direction and the prior scale of the whole."""
    if findings.headline:
        request = request._replace(prior_scale=findings.average.details["prior_scale"])
    groups, keys = findings.data.group, (findings.unadjusted, findings.adjusted)
    parts = (
        refitted(findings, request, effects, (groups == name).to_numpy(), keys, "in a subgroup")
        for name in groups.cat.categories
    )
    table = pd.DataFrame(map(_subgroup_row, parts), groups.cat.categories.rename("group"))
    # A robust test can learn nothing from a subgroup of one study.
    table["tested"] = (table.index != NO_GROUP) & (table.studies >= 2)
    findings.subgroups = table
    if table.tested.sum() < 2:
        findings.failures["Subgroup test"] = "Too few subgroups have several studies."
        return
    data = request.data.copy(deep=False)
    data[by] = groups_in(data, by)
    # The sandwich lets the subgroups differ in their heterogeneity. Without clusters, each effect is a study.
    data[_STUDY] = findings.data.study.to_numpy()[np.argsort(effects.order)]
    tested = request._replace(data=data[data[by].isin(table.index[table.tested])], cluster=_STUDY)
    findings.subgroup_test = attempt(findings, "Subgroup test", partial(_unadjusted_regression, tested, [by]))


def predictors(request: Request, effects: Effects, moderators: Moderators) -> pd.DataFrame:
    """The regressions' design matrix, in the order of `effects`. A row that lacks a moderator is empty."""
    complete = request._replace(data=without_gaps(request.data, moderators)[0])
    used = complete.effects()
    regression = design(complete.data, moderators, "moderators", used)
    positions = np.flatnonzero(complete_rows(request.data, moderators))[used.order]
    matrix = pd.DataFrame(regression.basis @ np.linalg.inv(regression.to_user), positions, regression.names)
    return matrix.reindex(effects.order).reset_index(drop=True)


def add_regressions(findings: Findings, request: Request, moderators: Moderators) -> None:
    assert findings.predictors is not None
    names = findings.predictors.columns.tolist()

    def adjusted() -> Result:
        if len(names) > _MOST_COEFFICIENTS:
            raise InputError(f"The step model is bootstrapped with at most {_MOST_COEFFICIENTS} coefficients.")
        return request.with_bootstrap(request.step_model(moderators=moderators), "the meta-regression")

    unadjusted = partial(_unadjusted_regression, request, moderators)
    findings.unadjusted_regression = attempt(findings, "Unadjusted meta-regression", unadjusted)
    findings.regression = attempt(findings, "Meta-regression", adjusted)
    is_formula = isinstance(moderators, str) and moderators not in request.data.columns
    for name in set(names) & set(map(str, request.data.columns)) - {"Intercept"}:
        terms = [term for term in names if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", term)]
        if not is_formula or terms == [name]:  # in a square or an interaction, it would have no straight line
            findings.numeric_moderators.append(name)
    findings.numeric_moderators.sort(key=names.index)


def outliers(findings: Findings, request: Request, effects: Effects) -> Outliers | None:
    """The effects that stand apart, and the accounts without them."""
    if effects.clusters < _FEWEST_FOR_OUTLIERS:
        return None
    residuals = deleted_residuals(effects, request.rho)
    cutoff = outlier_cutoff(len(residuals), effects.clusters)
    is_flagged = abs(residuals) > cutoff
    table = findings.data[["label", "yi"]].assign(residual=residuals).set_axis(effects.row_names[effects.order])
    flagged = table[is_flagged].sort_values("residual", key=abs, ascending=False)
    if flagged.empty or is_flagged.all():
        return Outliers(cutoff, flagged)
    keys = findings.account_methods
    rest = refitted(findings, request, effects, ~is_flagged, keys, "without outliers")
    findings.alternatives.append(Alternative("outliers", flagged.label.unique().tolist(), rest.accounts))
    usable = [key for key in keys if rest.is_usable(key)]
    option = leaving_out(effects.row_names, effects.order[is_flagged])
    return Outliers(cutoff, flagged, rest.to_frame().loc[usable], option)
