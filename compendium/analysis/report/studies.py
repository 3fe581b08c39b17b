"""The effects as the plots show them: by study, each with a label, a subgroup and a weight."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.columns import column
from ...estimators.effects import Effects
from ...estimators.errors import InputError
from ...estimators.random_effects.residuals import effect_weights
from ..catalogue import BY_KEY
from ..reading.statistic_headers import find_statistics
from ..reading.study_columns import label_column
from ..request import Request
from ..wording import printable, spelled
from .findings import Findings, Settings

NO_GROUP = "(missing)"
_MOST_GROUPS = 30


def shortened(labels: Iterable[object], longest: int) -> list[str]:
    """Long labels lose their middles, where neither author nor year is. But two never become the same."""
    texts = [" ".join(printable(str(label)).split()) for label in labels]
    end = longest // 4
    short = {text: text if len(text) <= longest else f"{text[: longest - end - 1]}…{text[-end:]}" for text in texts}
    uses = Counter(short.values())
    return [short[text] if uses[short[text]] == 1 else text for text in texts]


def _counts(data: pd.DataFrame) -> pd.Series | None:
    """'12/40 vs 15/38', for the rows that have their events and totals."""
    found = find_statistics(data) | data.attrs.get("statistics", {})
    numbers = {key: pd.to_numeric(data[name], errors="coerce") for key, name in found.items() if name in data}
    arms = []
    for events, others, n in (("events1", "others1", "n1"), ("events2", "others2", "n2")):
        if events not in numbers or not {others, n} & numbers.keys():
            return None
        total = numbers[events] + numbers[others] if others in numbers else numbers[n]
        arms.append(
            numbers[events].map("{:.10g}/".format, "ignore").astype("string")
            + total.map("{:.10g}".format, "ignore").astype("string")
        )
    return (arms[0] + " vs " + arms[1]).fillna("")


def _labels(data: pd.DataFrame, label: str | None, cluster: str | None) -> pd.Series:
    name = label or data.attrs.get("label") or label_column(data) or cluster
    if name is None or (not label and name not in data):
        return pd.Series([f"Row {number}" for number in data.index])
    values = column(data, name, "label")
    texts = values.astype(object).where(values.notna(), "").map(str)
    if values.dtype.kind in "fiu":
        return f"{name} " + texts
    has_years = list(data.columns).count("year") == 1 and data["year"].dtype.kind in "iu"
    if not label and has_years and not texts.str.contains(r"\d{4}").any():
        return texts + " " + data["year"].astype(str)
    return texts


def groups_in(data: pd.DataFrame, by: str) -> pd.Categorical:
    """Each row's subgroup as text, in the order of the column's own values. Empty cells make the last one."""
    values = pd.Categorical(column(data, by, "by")).remove_unused_categories()
    names = [f"{value:.15g}" if isinstance(value, float) else str(value).strip() for value in values.categories]
    texts = np.array([name or NO_GROUP for name in (*names, "")], dtype=object)[values.codes]
    known = list(dict.fromkeys(name for name in names if name not in ("", NO_GROUP)))
    if not 2 <= len(known) <= _MOST_GROUPS:
        raise InputError(
            f"Column {by!r} has {len(known)} distinct value(s), and {spelled('by')} needs from 2 to {_MOST_GROUPS}. "
            + (f"Regroup it, or give a number to {spelled('moderators')}." if known[1:] else "Choose another column.")
        )
    return pd.Categorical(texts, [*known, NO_GROUP]).remove_unused_categories()


def labelled_effects(
    data: pd.DataFrame, effects: Effects, label: str | None, cluster: str | None, by: str | None
) -> pd.DataFrame:
    """`yi`, `vi`, `label`, `study` and any `counts` and `group`, in the order of the studies."""
    table = pd.DataFrame(
        {
            "yi": effects.sign * effects.y,
            "vi": effects.v,
            "label": _labels(data, label, cluster).to_numpy()[effects.order],
            "study": np.repeat(np.arange(effects.clusters), np.diff(effects.starts)),
        }
    )
    if (effects.is_log_ratio or effects.scale == "risk-difference") and (counts := _counts(data)) is not None:
        table["counts"] = counts.to_numpy(object)[effects.order]
    return table if by is None else table.assign(group=groups_in(data, by)[effects.order])


def as_findings(
    data: Findings | pd.DataFrame, level: float = 0.95, label: str | None = None, by: str | None = None, **choices: Any
) -> Findings:
    """What a plot was given: an analysis, or a table of effects that is then pooled at face value."""
    if isinstance(data, Findings):
        if label or by or any(value not in (None, "yi") for value in choices.values()):
            raise InputError("An analysis knows its columns and its scale already. Name them only with a DataFrame.")
        return data
    request = Request(data, level=level, **choices)
    effects = request.effects()
    settings = Settings.of(request, effects, by=by)
    findings = Findings(labelled_effects(data, effects, label, request.cluster, by), "", settings, [], [])
    with suppress(InputError):  # one cluster has no mean, but can be drawn
        findings.results[findings.unadjusted] = BY_KEY[findings.unadjusted].fit(request)
    return findings


def weight_shares(findings: Findings) -> np.ndarray:
    """Each effect's share of the mean at face value. One of a study's several effects can have a negative share."""
    data, fit = findings.data, findings.results.get(findings.unadjusted)
    if fit is None or not fit.converged:
        return np.full(len(data), np.nan)
    tau2, omega2 = np.nan_to_num([fit.rows[name].estimate if name in fit.rows else 0 for name in ("tau2", "omega2")])
    weights = effect_weights(data.vi.to_numpy(), data.study.to_numpy(), findings.settings.rho, tau2, omega2)
    return weights / weights.sum()
