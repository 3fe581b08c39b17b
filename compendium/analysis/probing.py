"""How much the answer could move: in a new study, under extreme selection, and without one study."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtrit

from ..estimators.averaging.weighing import FEWEST_STUDIES
from ..estimators.effects import Effects
from ..estimators.numerics.arrays import Flags, Integers
from ..estimators.random_effects.random_effects import typical_variance
from ..estimators.random_effects.residuals import cochran_q
from ..estimators.results import Result, Row
from ..estimators.selection.selection_model import selection_model
from .catalogue import ADJUSTED_MEAN, Method
from .report.findings import STRONGEST_SELECTION, Heterogeneity, Influence, SelectionNeeded
from .request import Request

_STUDIES_TRIED = 12
_LEAST_SPREAD = 0.1  # of the standard errors, as a share of their mean


def heterogeneity(unadjusted: Result, mu: Row, effects: Effects, rho: float, level: float) -> Heterogeneity:
    """The prediction interval is that of Higgins, Thompson and Spiegelhalter (2009), which needs three studies."""
    variance = sum(unadjusted.rows[name].estimate for name in ("tau2", "omega2") if name in unadjusted.rows)
    df = effects.clusters - 2
    margin = stdtrit(df, 0.5 + level / 2) * math.sqrt(variance + mu.se**2) if df > 0 else math.nan
    i2 = variance / (variance + typical_variance(effects.v)) if len(effects.v) > 1 else math.nan
    between, within = (math.sqrt(unadjusted.rows.get(name, Row()).estimate) for name in ("tau2", "omega2"))
    q, q_df = cochran_q(effects, rho), len(effects.y) - 1
    return Heterogeneity(
        math.sqrt(variance), i2, mu.estimate - margin, mu.estimate + margin, between, within, q, q_df, chdtrc(q_df, q)
    )


def sizes_vary(effects: Effects) -> bool:
    """Whether there is a range of precision to extrapolate from. If not, zero error lies over ten of its SDs away."""
    errors = [np.sqrt(effects.effect_free_variances()), *([] if effects.n is None else [effects.n**-0.5])]
    return all(values.std() >= _LEAST_SPREAD * values.mean() for values in errors)


def _with_rows(request: Request, positions: Integers) -> Request:
    return request._replace(data=request.data.iloc[np.sort(positions)])


def worst_case(request: Request, effects: Effects, unadjusted: Method) -> Result | None:
    """The mean of the non-significant effects alone, which is where endless selection leads."""
    rest = effects.p_values() > request.alpha
    if not rest.any() or rest.all():
        return None
    studies = np.count_nonzero(np.add.reduceat(rest, effects.starts[:-1]))
    return None if effects.clustered and studies < 2 else unadjusted.fit(_with_rows(request, effects.order[rest]))


def selection_needed(request: Request, sign: float) -> SelectionNeeded:
    """Bisect along the sensitivity curve."""

    @cache
    def mean_at(log_ratio: float) -> Row:
        weight = math.exp(-log_ratio)
        fit = selection_model(
            request.data, request.alpha, cluster=request.cluster, fixed_lambdas=weight, p=request.p, **request.common
        )
        return fit.rows["mu"].in_direction(sign)

    def ratio(value: Callable[[Row], float]) -> float:
        low, high = 0.0, math.log(STRONGEST_SELECTION)
        if math.isnan(value(mean_at(low)) + value(mean_at(high))):
            return math.nan
        if value(mean_at(low)) <= 0:
            return 1.0
        if value(mean_at(high)) > 0:
            return math.inf
        while high - low > 0.01:
            middle = (low + high) / 2
            low, high = (middle, high) if value(mean_at(middle)) > 0 else (low, middle)
        return math.exp((low + high) / 2)

    for_mean = ratio(lambda row: row.estimate)
    return SelectionNeeded(for_mean, float(np.minimum(ratio(lambda row: row.ci_low), for_mean)))


def _likeliest_to_matter(effects: Effects, tau: float) -> Integers:
    """Studies that pull the mean, with or without heterogeneity, or hold the least significant effect."""
    firsts = effects.starts[:-1]
    rankings = [np.argsort(np.minimum.reduceat(effects.y / np.sqrt(effects.v), firsts))]
    for weights in (1 / (effects.v + tau**2), 1 / effects.v):
        pulls = np.add.reduceat(weights * (effects.y - np.average(effects.y, weights=weights)), firsts)
        rest = weights.sum() - np.add.reduceat(weights, firsts)
        rankings.append(np.argsort(-abs(pulls) / np.maximum(rest, 1e-12 * weights.sum())))
    return pd.unique(np.transpose(rankings).ravel())[
        : 2 * _STUDIES_TRIED if len(firsts) <= 2 * _STUDIES_TRIED else _STUDIES_TRIED
    ]


def _adjusted(request: Request, prior_scale: float) -> float:
    return ADJUSTED_MEAN.fit(request._replace(prior_scale=prior_scale)).rows["mu"].estimate


def influence(
    request: Request, effects: Effects, average: Result, labels: Sequence[str]
) -> tuple[Influence, Flags] | None:
    """The study whose removal moves the adjusted mean most, and the other effects. `labels` follow `effects`."""
    if effects.clusters <= FEWEST_STUDIES:
        return None
    without = {}
    for study in _likeliest_to_matter(effects, average.rows["tau"].estimate):
        first, end = effects.starts[study : study + 2]
        rest = _with_rows(request, np.delete(effects.order, slice(first, end)))
        without[first] = _adjusted(rest, average.details["prior_scale"])
    without = {first: mean for first, mean in without.items() if not math.isnan(mean)}  # unless it was withheld
    if not without:
        return None
    first = max(without, key=lambda first: abs(without[first] - average.rows["mu"].estimate))
    study = np.searchsorted(effects.starts, first)
    return Influence(labels[first], without[first], len(without)), np.repeat(
        np.arange(effects.clusters) != study, np.diff(effects.starts)
    )
