"""What the rest of a file says about a column of effects: which scale it is on, and whether it compares anything."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.special import expit

from ...estimators.scales import SCALE_COLUMN
from .headers import EFFECT_SCALES, effect_name, plain_name, telling_name, words
from .likeness import misfit
from .numbers import as_text, is_missing
from .precision import is_named_for
from .proposals import Naming, Proposal
from .statistic_headers import find_statistics, parts_named, sample_sizes
from .study_columns import is_identifier
from .table import Table

_METRIC_WORDS = {"metric", "measure", "sm", "type", "es", "effect", "estimate", "index", "scale"}
_BEFORE_CONVERSION = {"original", "orig", "reported", "raw", "source"}
_STATISTIC_WORDS = {"t", "z", "tval", "zval", "tstat", "zstat", "tvalue", "zvalue", "statistic"}
_PROPORTIONS = {"prevalence", "prev", "proportion", "prop", "incidence", "eventrate", "logiteventrate"}
_DESCRIPTOR = re.compile(
    r"cit(e|es|ed|ation|ations)|impact|jif|quality|latitude|lat|longitude|(fe)?males?|women|men|sex|gender|dose|dosage"
    r"|duration|length|weeks|months|years|follow|followup|baseline|reliability|alpha|attrition|dropout|bmi|gdp"
)
_METAFOR_SCALES = {"smdh": "smd", "smcc": "smd", "smcr": "smd", "smcrh": "smd", "pcor": "pcc", "mc": "md"}
_METAFOR_ONE_GROUP = dict.fromkeys(("pr", "pln", "plo", "pas", "pft"), "proportions")
_METAFOR_ONE_GROUP |= dict.fromkeys(("ir", "irln", "irs", "irft"), "rates") | dict.fromkeys(("mn", "mnln"), "means")


def metric_column(table: Table) -> tuple[str, set[str]]:
    """A column that names each row's kind of effect, and the names in it. An R file may store one name instead."""
    if table.measure:
        name = plain_name(table.measure)
        return "the measure stored by escalc", {_METAFOR_SCALES.get(name, name)}
    for column in table.headers:
        is_metric = _METRIC_WORDS.intersection(words(column)) or plain_name(column) in ("effectmeasure", "estype")
        if is_metric and column != SCALE_COLUMN and not _BEFORE_CONVERSION.intersection(words(column)):
            cells = table.cells[column][table.text[column]]
            names = cells.map({cell: effect_name(cell).name for cell in cells.unique()})
            known = names[names.isin(EFFECT_SCALES.keys())]
            if len(known) > 0.8 * len(table):
                return f"column {column!r}", set(known)
    return "", set()


def kinds_column(table: Table, effect: str) -> str | None:
    """A column such as `effect_measure` or `coef.type` that sorts these effects into kinds, by names or by codes."""
    of_effect = {"es", "effect", "estimate", *words(effect)}
    for column in (name for name in table.headers if name not in (effect, SCALE_COLUMN)):
        parts = set(words(column))
        kind_words = parts & _METRIC_WORDS - of_effect - {"index"}
        is_of_effect = parts == {"metric"} or (
            parts & of_effect and parts <= {*of_effect, *_METRIC_WORDS, "size", "of"}
        )
        if kind_words and is_of_effect and table.is_whole(column) and 1 < kinds_in(table, column).nunique() <= 10:
            return column
    return None


def kinds_in(table: Table, column: str) -> pd.Series:
    cells = table.cells[column]
    return cells.map({cell: None if is_missing(cell) else as_text(cell).casefold() for cell in cells.unique()})


def ratios_among_others(values: pd.Series, kinds: pd.Series) -> bool:
    """Whether the effects of one kind could be ratios as they are, while those of another could not."""
    by_kind = values.groupby(kinds[values.index])
    could_be = (by_kind.min() > 0) & (by_kind.median() > 0.5)
    return bool(could_be.any() and not could_be.all())


def other_count_layout(table: Table, statistics: Mapping[str, str]) -> dict[str, str] | None:
    """The same four columns, if those named as totals seem to count only people without an event, or the reverse."""
    named, other = ("n", "others") if "n1" in statistics else ("others", "n")
    if statistics.keys() != {"events1", "events2", f"{named}1", f"{named}2"}:
        return None
    names = [statistics[key] for key in ("events1", f"{named}1", "events2", f"{named}2")]
    a, b, c, d = (table.numbers[name] for name in names)
    if other == "n" and ((a > b) | (c > d)).any():
        return None
    said = parts_named(names[1]) & parts_named(names[3])
    # A trial's arms are planned to be alike in size, and its outcomes are not.
    with np.errstate(all="ignore"):
        imbalance = {"n": np.log(b / d).abs().median(), "others": np.log((a + b) / (c + d)).abs().median()}
    is_better_balanced = len(table) >= 5 and 2 * imbalance[other] + 0.01 < imbalance[named]
    is_said = "others" in said if other == "others" else said == {"n"}
    if is_said or (is_better_balanced and named not in said):
        return dict(zip(("events1", f"{other}1", "events2", f"{other}2"), names, strict=True))
    return None


def reproducing(
    values: pd.Series, rounding: pd.Series | float, references: Iterable[Proposal], expected_scale: str | None
) -> Proposal | None:
    """The effect computed from raw statistics that these values are. Cohen's d is near enough to Hedges' g."""
    fits = [(misfit(values, reference.y, rounding), reference) for reference in references]
    close = [(gap, reference) for gap, reference in fits if gap < 0.06]
    best = min(close, key=lambda fit: (fit[1].scale != expected_scale, fit[0]), default=None)
    return best[1] if best else None


def describes_studies(table: Table, proposal: Proposal) -> bool:
    """Whether the supposed effect is named like a moderator, or is constant in a study while its precision varies."""
    effect, precision = proposal.effect, proposal.precision
    if proposal.naming is Naming.PLAIN or telling_name(effect) in EFFECT_SCALES or precision.limits:
        return False
    if any(is_named_for(table, effect, spread) for spread in precision.spreads):
        return False
    pairs = table.numbers[[effect, *precision.spreads]].iloc[:, :2].replace(0, np.nan).dropna()
    steps = [pairs.groupby(table.cells[name], sort=False).diff() for name in filter(is_identifier, table.headers)]
    # Effects that are sorted by size repeat too, through rounding.
    if not (pairs[effect].is_monotonic_increasing or pairs[effect].is_monotonic_decreasing):
        steps.append(pairs.diff())
    repeats = (step[effect][step.iloc[:, 1].abs() > 0] == 0 for step in steps)
    return any(map(_DESCRIPTOR.fullmatch, words(effect))) or any(one.sum() >= 3 and one.mean() > 0.3 for one in repeats)


def statistic_column(table: Table, y: pd.Series, se: pd.Series) -> str | None:
    """A column of test statistics that are these effects over these standard errors."""
    names = (name for name in table.numeric if _STATISTIC_WORDS.intersection(words(name)))
    return next((name for name in names if misfit(table.numbers[name], y / se, table.rounding(name)) < 0.03), None)


def scale_from_sizes(table: Table, y: pd.Series, se: pd.Series, rounding: pd.Series | float) -> str | None:
    """The scale whose usual formula gives these standard errors from the sample sizes, if only one's does."""
    n = sample_sizes(table.numbers.loc[y.index])
    if n is None or len(y) < 5 or n.min() < 4 or n.nunique() < 3:
        return None
    found = find_statistics(table.numbers)
    in_groups = {"n1", "n2"} <= found.keys()
    inverse_n = 1 / table.numbers[found["n1"]] + 1 / table.numbers[found["n2"]] if in_groups else 4 / n
    variances = [
        ("standardised-difference", inverse_n + y**2 / (2 * n)),
        ("standardised-difference", 1 / n + y**2 / (2 * n)),
        ("fisher-z", 1 / (n - 3)),
        ("correlation", (1 - y**2) ** 2 / (n - 1)),
    ]
    misfits = [(misfit(se, v**0.5, rounding), scale) for scale, v in variances]
    least, best = min(misfits)
    is_clear = all(gap > 2 * least + 0.002 for gap, scale in misfits if scale != best)
    return best if least < 0.03 and is_clear else None


def _are_variances(table: Table, y: pd.Series, se: pd.Series) -> bool:
    """Whether they follow 1 / n as a standardised difference's variance does, for any columns named like sizes."""
    names = [name for name in table.numeric if "n" in parts_named(name) and table.is_whole(name)][:6]
    sizes = [table.numbers[name][y.index].where(lambda n: n > 1) for name in names]
    for n1, n2 in [*itertools.combinations(sizes, 2), *((n / 2, n / 2) for n in sizes)]:
        usual = 1 / n1 + 1 / n2 + y**2 / (2 * (n1 + n2))
        if misfit(se, usual) < 0.25 and 1.5 * np.log(se / usual).std() < np.log(se / usual**0.5).std():
            return True
    return False


def size_misgiving(table: Table, y: pd.Series, se: pd.Series, scale: str | None) -> str | None:
    """Why these standard errors do not fit the sample sizes, if they clearly do not."""
    if scale in (None, "standardised-difference") and len(y) >= 5 and _are_variances(table, y, se):
        return "it is just what their variances would be"
    n = sample_sizes(table.numbers.loc[y.index])
    if n is None or len(y) < 5:
        return None
    if scale in ("standardised-difference", "correlation", "fisher-z"):
        unit = 1 if scale == "standardised-difference" else 0.5  # a correlation is about half its d
        usual = unit * np.sqrt(4 / n + y**2 / (2 * n))
        if misfit(se**2, usual) < 0.05:
            return "it is just what their standard errors would be"
        if misfit(se, usual**2) < 0.05:
            return "it is just what their variances would be"
        if (se / usual).median() > 3 and se.median() > 0.7 * unit:
            return "it is far too large for samples of these sizes, and may hold standard deviations"
        return None
    # A standard error falls with the root of n, and a standard deviation does not fall.
    log_n = np.log(n) - np.log(n).mean()
    if not log_n.std() > 0.4:
        return None
    slope = log_n @ np.log(se) / (log_n @ log_n)
    slope_error = (np.log(se) - slope * log_n).std() / math.sqrt(log_n @ log_n)
    if slope > -0.1 and slope + 0.5 > 4 * slope_error:
        return "it does not shrink as the samples grow, and may hold standard deviations"
    return None


def _is_share_of_counts(table: Table, y: pd.Series, se: pd.Series, rounding: float) -> bool:
    """Whether y is one column of counts over another, as it is or transformed, or has a proportion's variance."""
    rows = y.index[:30]
    counts = table.numbers.loc[rows, [name for name in table.numeric if table.is_whole(name)][:50]].to_numpy().T
    values = y[rows].to_numpy()
    with np.errstate(all="ignore"):
        p = counts[:, None] / counts
        p[p > 1] = np.nan
        angle = np.arcsin(np.sqrt(p))
        exact = np.abs(np.array([p, 100 * p, np.log(p), np.log(p / (1 - p))]) - values) <= rounding + 1e-6
        # The Freeman-Tukey transformation is only near the arcsine.
        near = np.abs(np.array([angle, 2 * angle]) / values - 1) < 0.03
        binomial = np.abs(np.sqrt(values * (1 - values) / counts) / se[rows].to_numpy() - 1) < 0.02
    return y.nunique() > 4 and any((matches.mean(axis=-1) >= 0.75).any() for matches in (exact, near, binomial))


def _implies_whole_samples(y: pd.Series, se: pd.Series) -> bool:
    """Whether the variances are those of proportions, or of their logits, in samples of a whole size."""
    logistic = expit(y)
    sizes = (y * (1 - y) / se**2, 1 / (logistic * (1 - logistic) * se**2))
    return se.nunique() > 4 and any(((n > 4) & ((n - n.round()).abs() < 0.05)).mean() >= 0.75 for n in sizes)


def one_group_kind(table: Table, proposal: Proposal) -> str | None:
    """What the effects are, such as "proportions", if they seem to describe one group."""
    y, se = proposal.y, proposal.se
    if kind := _METAFOR_ONE_GROUP.get(plain_name(table.measure)):
        return kind
    names = {plain_name(proposal.effect), *words(proposal.effect)}
    is_named = names & _PROPORTIONS and not names & {"ratio", "diff", "difference"}
    if is_named or _implies_whole_samples(y, se) or _is_share_of_counts(table, y, se, table.rounding(proposal.effect)):
        return "proportions"
    if proposal.naming is not Naming.PLAIN and names & {"m", "mean"} and (y > 0).all():
        return "means"
    is_far_from_zero = len(y) >= 5 and (y >= 0).all() and (y / se).quantile(0.1) > 3 and (y / se).median() > 8
    return "means or proportions" if is_far_from_zero else None


def not_a_comparison(kind: str) -> str:
    return (
        f"single groups' {kind}, which compare nothing. No study tests them against zero, so selection on "
        "significance does not apply, and adjusting for it is meaningless."
    )


def total_rows(y: pd.Series, se: pd.Series) -> pd.Index:
    """The rows that have the mean and the standard error that pooling the others would give."""
    weights = 1 / se**2
    others = weights.sum() - weights
    mean = ((weights * y).sum() - weights * y) / others
    return y.index[(len(y) > 5) & ((weights / others - 1).abs() < 0.05) & ((y - mean).abs() < 0.5 * se)]
