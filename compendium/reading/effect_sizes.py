"""Effect sizes, with exact p-values and cut-offs, from the statistics that studies report."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from ..errors import InputError, check_choice, check_probability, listed
from ..methods.inputs import Direction, column, numbers, refuse_rows
from ..numerics.jit import Floats

# Each statistic's usual headers, as `plain_name` spells them.
_HEADERS = {
    "m1": "m1 m1i mean1 meane",
    "m2": "m2 m2i mean2 meanc",
    "sd1": "sd1 sd1i sde",
    "sd2": "sd2 sd2i sdc",
    "n1": "n1 n1i ne",
    "n2": "n2 n2i nc",
    "m": "m mi mean",
    "sd": "sd sdi",
    "n": "n ni",
    "t": "t ti tobs tval tvalue",
    "r": "r ri cor correlation",
    "events1": "events1 event1 evente ai tpos",
    "events2": "events2 event2 eventc ci cpos",
    "others1": "others1 bi tneg",
    "others2": "others2 di cneg",
}


def plain_name(header: Any) -> str:
    """A header without case, padding or punctuation."""
    return re.sub(r"[\s._\-()'’`]", "", str(header)).casefold()


def hedges_correction(df: Floats) -> Floats:
    return np.exp(gammaln(df / 2) - gammaln((df - 1) / 2)) / np.sqrt(df / 2)


class _Sizes(NamedTuple):
    y: Floats
    v: Floats
    statistic: Floats
    df: Floats | None  # None for a normal statistic
    to_effect: Callable[[Floats], Floats]  # from the statistic's scale


def _standardised(t: Floats, inverse_n: Floats, total: Floats, df: Floats) -> _Sizes:
    factor = hedges_correction(df) * np.sqrt(inverse_n)
    return _Sizes(factor * t, inverse_n + (factor * t) ** 2 / (2 * total), t, df, lambda x: factor * x)


def _two_sample_t(t: Floats, n1: Floats, n2: Floats) -> _Sizes:
    return _standardised(t, 1 / n1 + 1 / n2, n1 + n2, n1 + n2 - 2)


def _two_means(m1: Floats, m2: Floats, sd1: Floats, sd2: Floats, n1: Floats, n2: Floats) -> _Sizes:
    pooled = ((n1 - 1) * sd1**2 + (n2 - 1) * sd2**2) / (n1 + n2 - 2)
    return _two_sample_t((m1 - m2) / np.sqrt(pooled * (1 / n1 + 1 / n2)), n1, n2)


def _one_sample_t(t: Floats, n: Floats) -> _Sizes:
    return _standardised(t, 1 / n, n, n - 1)


def _one_mean(m: Floats, sd: Floats, n: Floats) -> _Sizes:
    return _one_sample_t(m / sd * np.sqrt(n), n)


def _correlation(r: Floats, n: Floats) -> _Sizes:
    root_df = np.sqrt(n - 2)  # t = sqrt(df) sinh(z)
    return _Sizes(np.arctanh(r), 1 / (n - 3), root_df * r / np.sqrt(1 - r**2), n - 2, lambda t: np.arcsinh(t / root_df))


def _cells(events1: Floats, others1: Floats, events2: Floats, others2: Floats) -> _Sizes:
    cells = np.array([events1, others1, events2, others2])
    cells += 0.5 * (cells == 0).any(axis=0)
    y = np.log(cells[0] * cells[3] / (cells[1] * cells[2]))
    v = (1 / cells).sum(axis=0)
    return _Sizes(y, v, y / np.sqrt(v), None, lambda z: z * np.sqrt(v))


def _counts(events1: Floats, n1: Floats, events2: Floats, n2: Floats) -> _Sizes:
    return _cells(events1, n1 - events1, events2, n2 - events2)


class Measure(NamedTuple):
    name: str
    compute: Callable[..., _Sizes]
    needs: tuple[str, ...]
    smallest_n: int = 1
    refines: str = ""  # a measure that this one replaces when the data have the columns for both


MEASURES = {
    "two-means": Measure("Hedges' g", _two_means, ("m1", "m2", "sd1", "sd2", "n1", "n2"), 2, "two-sample-t"),
    "two-sample-t": Measure("Hedges' g", _two_sample_t, ("t", "n1", "n2"), 2, "one-sample-t"),
    "one-mean": Measure("Hedges' g", _one_mean, ("m", "sd", "n"), 3, "one-sample-t"),
    "one-sample-t": Measure("Hedges' g", _one_sample_t, ("t", "n"), 3),
    "correlation": Measure("Fisher's z", _correlation, ("r", "n"), 4),
    "cells": Measure("the log odds ratio", _cells, ("events1", "others1", "events2", "others2"), 1, "counts"),
    "counts": Measure("the log odds ratio", _counts, ("events1", "n1", "events2", "n2")),
}


def find_statistics(headers: Iterable[Any]) -> dict[str, Any]:
    """The header of each statistic that has exactly one."""
    headers = list(headers)
    found = {key: [h for h in headers if plain_name(h) in usual.split()] for key, usual in _HEADERS.items()}
    return {key: matches[0] for key, matches in found.items() if len(matches) == 1}


def possible_measures(statistics: Mapping[str, Any]) -> list[str]:
    complete = [key for key, measure in MEASURES.items() if set(measure.needs) <= set(statistics)]
    return [key for key in complete if key not in {MEASURES[other].refines for other in complete}]


def _checked(data: pd.DataFrame, names: Mapping[str, Any], measure: Measure) -> dict[str, Floats]:
    values = {key: numbers(column(data, names[key], key)) for key in measure.needs}
    for key, x in values.items():
        series = data[names[key]]
        if key in ("n", "n1", "n2"):
            refuse_rows(series, x < measure.smallest_n, f"is below {measure.smallest_n}", "Give sample sizes.")
        elif key.startswith("sd"):
            refuse_rows(series, x <= 0, "is zero or negative", "Give positive standard deviations.")
        elif key == "r":
            refuse_rows(series, abs(x) >= 1, "is not between -1 and 1", "Give correlations.")
        elif key.startswith(("events", "others")):
            refuse_rows(series, x < 0, "is negative", "Give counts.")
            refuse_rows(series, x > values.get(f"n{key[-1]}", x), "exceeds the group's size", "Correct the counts.")
    return values


def effect_sizes(
    data: pd.DataFrame,
    measure: str | None = None,
    *,
    alpha: float = 0.025,
    direction: Direction = "positive",
    **columns: str,
) -> pd.DataFrame:
    """Return the data with `yi`, `vi`, `p_one_sided` and `cutoff`, the effect at which p equals `alpha`.

    measure         statistics                            effect
    "two-means"     m1, m2, sd1, sd2, n1, n2              Hedges' g
    "two-sample-t"  t, n1, n2                             Hedges' g
    "one-mean"      m, sd, n                              Hedges' g
    "one-sample-t"  t, n                                  Hedges' g
    "correlation"   r, n                                  Fisher's z
    "cells"         events1, others1, events2, others2    log odds ratio
    "counts"        events1, n1, events2, n2              log odds ratio

    Columns with these names, or metafor's, are found, and so is the measure; name others as in
    `n1="treated"`. P-values and cut-offs come from the exact t test. For odds ratios they come from the
    Wald test, and a table with an empty cell gets 0.5 added to every cell. Pass them on with
    `p="p_one_sided"` and `cutoff="cutoff"`. A column that would be overwritten gets the suffix `_original`.

    >>> effect_sizes(pd.DataFrame({"t": [2.5], "n1": [20], "n2": [20]})).round(3).iloc[0, 3:].to_dict()
    {'yi': 0.775, 'vi': 0.108, 'p_one_sided': 0.008, 'cutoff': 0.627}
    """
    check_probability("alpha", alpha, 0.025)
    check_choice("direction", direction, ("positive", "negative"))
    check_choice("measure", measure, (None, *MEASURES))
    for key, name in columns.items():
        check_choice("The statistic", key, _HEADERS)
        column(data, name, key)
    names = find_statistics(getattr(data, "columns", ())) | columns
    options = [measure] if measure else possible_measures(names)
    if len(options) != 1:
        needs = "; ".join(f"{key!r} needs {', '.join(MEASURES[key].needs)}" for key in options or MEASURES)
        problem = "fit several measures" if options else "fit no measure"
        raise InputError(f"The columns {problem}. Choose with measure=, and name columns as in n='size': {needs}.")
    chosen = MEASURES[options[0]]
    if missing := [key for key in chosen.needs if key not in names]:
        raise InputError(f"{options[0]!r} needs {listed(missing)}. Name each one's column, as in {missing[0]}='name'.")

    sizes = chosen.compute(**_checked(data, names, chosen))
    sign = 1 if direction == "positive" else -1
    if sizes.df is None:
        p = ndtr(-sign * sizes.statistic)
        critical = -ndtri(alpha)
    else:
        p = stdtr(sizes.df, -sign * sizes.statistic)
        critical = -stdtrit(sizes.df, alpha)
    added = {"yi": sizes.y, "vi": sizes.v, "p_one_sided": p, "cutoff": sign * sizes.to_effect(critical)}
    return make_room(data, added).assign(**added)


def make_room(data: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Rename the columns that have these names, so that adding new ones loses nothing."""
    for name in names:
        spare = name
        while spare in data.columns:
            spare += "_original"
        data = data.rename(columns={name: spare})
    return data
