"""Effect sizes, with exact p-values and cut-offs, from the statistics that studies report."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from ...estimators.columns import column, numbers, refuse_rows
from ...estimators.errors import InputError, check_choice, check_probability, listed
from ...estimators.exact_tests import CUTOFF, EXACT_P, TEST_DF, OwnTests, hedges_correction
from ...estimators.numerics.arrays import Floats
from ...estimators.scales import Direction, record_scale
from ...estimators.variances import OWN_FACTOR
from .statistic_headers import (
    COUNTED,
    SIZE_COLUMN,
    SIZES,
    STATISTICS,
    find_statistics,
    known_sizes,
    sample_sizes,
    total_size,
)

ADDED_TO_COUNTS = "added_to_counts"
DESIGN_COLUMNS = (TEST_DF, OWN_FACTOR, ADDED_TO_COUNTS, SIZE_COLUMN)  # an analysis reads these wherever it finds them


class _Sizes(NamedTuple):
    y: Floats
    v: Floats
    df: Floats | None = None  # of the t test; None for a Wald test
    own_factor: Floats | None = None  # c of `variances.py`, for a standardised difference
    added: Floats | None = None  # to each count


def _standardised(t: Floats, inverse_n: Floats, total: Floats, df: Floats) -> _Sizes:
    g = hedges_correction(df) * np.sqrt(inverse_n) * t
    return _Sizes(g, inverse_n + g**2 / (2 * total), df, 1 / (2 * total * inverse_n))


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
    return _Sizes(np.arctanh(r), 1 / (n - 3), n - 2)


def _cohens_d(d: Floats, n1: Floats, n2: Floats) -> _Sizes:
    return _two_sample_t(d / np.sqrt(1 / n1 + 1 / n2), n1, n2)


def _hedges_g(g: Floats, n1: Floats, n2: Floats) -> _Sizes:
    return _cohens_d(g / hedges_correction(n1 + n2 - 2), n1, n2)


def _partial_correlation(t: Floats, df: Floats) -> _Sizes:
    r = t / np.sqrt(t**2 + df)
    return _Sizes(r, (1 - r**2) ** 2 / df, df)


def _mean_difference(m1: Floats, m2: Floats, sd1: Floats, sd2: Floats, n1: Floats, n2: Floats) -> _Sizes:
    return _Sizes(m1 - m2, sd1**2 / n1 + sd2**2 / n2)


def _response_ratio(m1: Floats, m2: Floats, sd1: Floats, sd2: Floats, n1: Floats, n2: Floats) -> _Sizes:
    return _Sizes(np.log(m1 / m2), (sd1 / m1) ** 2 / n1 + (sd2 / m2) ** 2 / n2)


def _without_empty_cells(*counts: Floats) -> Floats:
    cells = np.array(counts)
    return cells + 0.5 * (cells == 0).any(axis=0)


def _cells(events1: Floats, others1: Floats, events2: Floats, others2: Floats) -> _Sizes:
    a, b, c, d = _without_empty_cells(events1, others1, events2, others2)
    return _Sizes(np.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d, added=a - events1)


def _counts(events1: Floats, n1: Floats, events2: Floats, n2: Floats) -> _Sizes:
    return _cells(events1, n1 - events1, events2, n2 - events2)


def _risk_ratio_of_cells(events1: Floats, others1: Floats, events2: Floats, others2: Floats) -> _Sizes:
    a, b, c, d = _without_empty_cells(events1, others1, events2, others2)
    return _Sizes(np.log(a / (a + b) / (c / (c + d))), 1 / a - 1 / (a + b) + 1 / c - 1 / (c + d), added=a - events1)


def _risk_ratio(events1: Floats, n1: Floats, events2: Floats, n2: Floats) -> _Sizes:
    return _risk_ratio_of_cells(events1, n1 - events1, events2, n2 - events2)


def _risk_difference(events1: Floats, n1: Floats, events2: Floats, n2: Floats) -> _Sizes:
    a, b, c, d = _without_empty_cells(events1, n1 - events1, events2, n2 - events2)
    return _Sizes(events1 / n1 - events2 / n2, a * b / (a + b) ** 3 + c * d / (c + d) ** 3, added=a - events1)


def _rate_ratio(events1: Floats, time1: Floats, events2: Floats, time2: Floats) -> _Sizes:
    a, c = _without_empty_cells(events1, events2)
    return _Sizes(np.log(a / time1 / (c / time2)), 1 / a + 1 / c, added=a - events1)


class Measure(NamedTuple):
    name: str
    scale: str  # a key of SCALES
    compute: Callable[..., _Sizes]
    needs: tuple[str, ...]
    smallest_n: int = 1
    refines: tuple[str, ...] = ()  # measures that this one replaces when the data have the columns for both
    on_request: bool = False  # another measure is the usual one for these columns
    assumption: str = ""  # if there is one, the measure must be asked for by name


_MEANS = ("m1", "m2", "sd1", "sd2", "n1", "n2")
_CELLS = ("events1", "others1", "events2", "others2")
_COUNTS = ("events1", "n1", "events2", "n2")
_G = partial(Measure, "Hedges' g", "standardised-difference")
_FROM_D = ("d-and-sizes", "g-and-sizes")
_EQUAL_GROUPS = partial(_G, smallest_n=4, assumption="each study compared two independent groups of equal size")
MEASURES = {
    "two-means": _G(_two_means, _MEANS, 2, ("two-sample-t", *_FROM_D)),
    "two-sample-t": _G(_two_sample_t, ("t", "n1", "n2"), 2, ("one-sample-t", *_FROM_D)),
    "d-and-sizes": _G(_cohens_d, ("d", "n1", "n2"), 2),
    "g-and-sizes": _G(_hedges_g, ("g", "n1", "n2"), 2, ("d-and-sizes",)),
    "one-mean": _G(_one_mean, ("m", "sd", "n"), 3, ("one-sample-t",)),
    "one-sample-t": _G(_one_sample_t, ("t", "n"), 3),
    "correlation": Measure("Fisher's z", "fisher-z", _correlation, ("r", "n"), 4, _FROM_D),
    "cells": Measure("the log odds ratio", "odds-ratio", _cells, _CELLS, 1, ("counts", *_FROM_D)),
    "counts": Measure("the log odds ratio", "odds-ratio", _counts, _COUNTS, 1, _FROM_D),
    "rate-ratio": Measure("the log rate ratio", "rate-ratio", _rate_ratio, ("events1", "time1", "events2", "time2")),
    "risk-difference": Measure("the risk difference", "risk-difference", _risk_difference, _COUNTS, on_request=True),
    "risk-ratio": Measure("the log risk ratio", "risk-ratio", _risk_ratio, _COUNTS, on_request=True),
    "response-ratio": Measure("the log response ratio", "response-ratio", _response_ratio, _MEANS, on_request=True),
    "mean-difference": Measure("the mean difference", "mean-difference", _mean_difference, _MEANS, on_request=True),
    "partial-correlation": Measure(
        "the partial correlation", "partial-correlation", _partial_correlation, ("t", "df"), on_request=True
    ),
    "d-equal-groups": _EQUAL_GROUPS(lambda d, n: _cohens_d(d, n / 2, n / 2), ("d", "n")),
    "g-equal-groups": _EQUAL_GROUPS(lambda g, n: _hedges_g(g, n / 2, n / 2), ("g", "n")),
}


def measure_for(key: str, statistics: Collection[str]) -> Measure:
    """A risk ratio can come from the four cells too."""
    if key == "risk-ratio" and not set(_COUNTS) <= set(statistics) and set(_CELLS) <= set(statistics):
        return MEASURES[key]._replace(compute=_risk_ratio_of_cells, needs=_CELLS)
    return MEASURES[key]


def gives(key: str, scale: str) -> bool:
    """Whether the measure gives effects on this scale. Correlations are analysed as Fisher's z."""
    return scale in (MEASURES[key].scale, key)


def possible_measures(statistics: Collection[str], named: Collection[str] = (), scale: str | None = None) -> list[str]:
    """The usual measures, or the scale's, that these statistics allow; just those that use all the `named`, if any."""
    wanted = [key for key, measure in MEASURES.items() if (gives(key, scale) if scale else not measure.on_request)]
    wanted = [key for key in wanted if not MEASURES[key].assumption]
    complete = [key for key in wanted if set(measure_for(key, statistics).needs) <= set(statistics)]
    complete = [key for key in complete if set(named) <= set(MEASURES[key].needs)] or complete
    return [key for key in complete if not any(key in MEASURES[other].refines for other in complete)]


class Fault(NamedTuple):
    values: pd.Series
    rows: pd.Series  # True where the fault is
    problem: str
    remedy: str
    is_slip: bool = False  # no study could have such a number; otherwise it may be right, but gives no effect


def faults_in(statistics: Mapping[str, pd.Series], measure: Measure) -> Iterator[Fault]:
    for key, x in statistics.items():
        if key in COUNTED or key.startswith("sd"):
            yield Fault(x, x < 0, "is negative", "Correct it.", True)
        if key in SIZES:
            yield Fault(x, x < measure.smallest_n, f"is below {measure.smallest_n}", "That sample is too small.")
        elif key.startswith(("sd", "df", "time")):
            yield Fault(x, x == 0, "is zero", "If that comes from rounding, give more digits.")
        elif key in ("m1", "m2") and measure.scale == "response-ratio":
            yield Fault(x, x <= 0, "is zero or negative", "A response ratio needs positive means.")
        elif key == "r":
            yield Fault(x, x.abs() > 1, "is not between -1 and 1", "Give correlations.", True)
            yield Fault(x, x.abs() == 1, "is 1 or -1", "Fisher's z of a perfect correlation is infinite.")
        elif key.startswith("events"):
            remedy = f"Correct it. If n{key[-1]} counts only those without an event, name it as others{key[-1]}."
            yield Fault(x, x > statistics.get(f"n{key[-1]}", x), "exceeds the group's size", remedy, True)


def study_sizes(statistics: Mapping[str, pd.Series], data: pd.DataFrame) -> pd.Series | None:
    """From the statistics that give the effects, or else from other columns. Person-time stands in for people."""
    if (total := total_size(statistics)) is not None:
        return total
    if "time1" in statistics and sample_sizes(data) is None:
        return statistics["time1"] + statistics["time2"]
    return known_sizes(data)


def effect_sizes(
    data: pd.DataFrame,
    measure: str | None = None,
    *,
    alpha: float = 0.025,
    direction: Direction = "positive",
    **columns: str,
) -> pd.DataFrame:
    """Compute effects and their variances from raw statistics, with exact p-values and cut-offs.

    ======================  ====================================  ===================
    measure                 statistics                            effect
    ======================  ====================================  ===================
    "two-means"             m1, m2, sd1, sd2, n1, n2              Hedges' g
    "two-sample-t"          t, n1, n2                             Hedges' g
    "d-and-sizes"           d, n1, n2                             Hedges' g
    "g-and-sizes"           g, n1, n2                             Hedges' g
    "one-mean"              m, sd, n                              Hedges' g
    "one-sample-t"          t, n                                  Hedges' g
    "correlation"           r, n                                  Fisher's z
    "cells"                 events1, others1, events2, others2    log odds ratio
    "counts"                events1, n1, events2, n2              log odds ratio
    "rate-ratio"            events1, time1, events2, time2        log rate ratio
    "risk-ratio"            those of "cells" or "counts"          log risk ratio
    "risk-difference"       events1, n1, events2, n2              risk difference
    "response-ratio"        m1, m2, sd1, sd2, n1, n2              log ratio of means
    "mean-difference"       m1, m2, sd1, sd2, n1, n2              m1 - m2
    "partial-correlation"   t, df                                 partial correlation
    "d-equal-groups"        d, n (both groups together)           Hedges' g
    "g-equal-groups"        g, n (both groups together)           Hedges' g
    ======================  ====================================  ===================

    P-values and cut-offs come from the exact t test. For ratios and raw differences they come from the Wald test,
    and a table with an empty cell gets 0.5 added to every cell. The column `added_to_counts` records that.

    Parameters
    ----------
    data : pandas.DataFrame
        A row for each effect. Columns with the statistics' names, or metafor's, are found. Group 1 is the treated one.
    measure : str, optional
        By default, the one that the columns allow. The last seven are computed only when they are asked for.
    alpha : float
        The one-sided significance level of the cut-offs.
    direction : {"positive", "negative"}
        The sign that the one-sided p-values are for.
    **columns : str
        The column of a statistic, as in ``n1="treated"``.

    Returns
    -------
    pandas.DataFrame
        The data with `yi`, `vi`, `p_one_sided` and `cutoff`, the effect at which p equals `alpha`. `yi_n` has the total
        sample size, or for a rate ratio without one the total person-time. An effect from a t test gets its `test_df`,
        and Hedges' g gets `vi_own_factor`, the c in vi = v0 (1 + c yi^2). A column that had one of these names gets
        the suffix `_original`. `yi_scale` records the scale.

        `analyze` and `adjusted_mean` derive the exact tests anew from `test_df`, so you may correct `yi` and `vi` by
        hand. The other estimators use normal tests, unless they are given ``p="p_one_sided"`` or ``cutoff="cutoff"``.

    Examples
    --------
    >>> effect_sizes(pd.DataFrame({"t": [2.5], "n1": [20], "n2": [20]})).round(3).iloc[0, 3:7].to_dict()
    {'yi': 0.775, 'vi': 0.108, 'p_one_sided': 0.008, 'cutoff': 0.627}
    """
    check_probability("alpha", alpha, 0.025)
    check_choice("direction", direction, ("positive", "negative"))
    check_choice("measure", measure, (None, *MEASURES))
    for key, name in columns.items():
        check_choice("The statistic", key, STATISTICS)
        column(data, name, key)
    names = (find_statistics(data) if isinstance(data, pd.DataFrame) else {}) | columns
    options = [measure] if measure else possible_measures(names, columns)
    if len(options) != 1:
        needs = "; ".join(f"{key!r} needs {', '.join(MEASURES[key].needs)}" for key in options or MEASURES)
        problem = "fit several measures" if options else "fit no measure"
        raise InputError(f"The columns {problem}. Choose with measure=, and name columns as in n='size': {needs}.")
    chosen = measure_for(options[0], names)
    if missing := [key for key in chosen.needs if key not in names]:
        raise InputError(f"{options[0]!r} needs {listed(missing)}. Name each one's column, as in {missing[0]}='name'.")

    given = {key: column(data, cast(str, names[key]), key) for key in chosen.needs}
    statistics = {key: pd.Series(numbers(x), x.index, name=x.name) for key, x in given.items()}
    for fault in faults_in(statistics, chosen):
        refuse_rows(fault.values, fault.rows.to_numpy(), fault.problem, fault.remedy)
    sizes = chosen.compute(**{key: x.to_numpy() for key, x in statistics.items()})
    design = {TEST_DF: sizes.df, OWN_FACTOR: sizes.own_factor, ADDED_TO_COUNTS: sizes.added}
    design = {name: values for name, values in design.items() if values is not None}
    sign = 1 if direction == "positive" else -1
    tests = OwnTests(
        sign * sizes.y, sizes.v, chosen.scale, sizes.df, 0.0 if sizes.own_factor is None else sizes.own_factor
    )
    added = {"yi": sizes.y, "vi": sizes.v, EXACT_P: tests.p_values(), CUTOFF: sign * tests.cutoffs(alpha)}
    if (total := study_sizes(statistics, data)) is not None:
        design[SIZE_COLUMN] = total.to_numpy()
    computed = make_room(data, {*added, *DESIGN_COLUMNS}).assign(**added, **design)
    record_scale(computed, chosen.scale)
    computed.attrs["statistics"] = {key: names[key] for key in chosen.needs}  # for the forest plot
    return computed


def make_room(data: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Rename the columns that have these names, so that adding new ones loses nothing."""
    for name in names:
        spare = name
        while spare in data.columns:
            spare += "_original"
        data = data.rename(columns={name: spare})
    return data
