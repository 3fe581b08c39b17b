"""Trim and fill: restore a funnel's symmetry by mirroring its most extreme effects."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..defaults import LEVEL
from ..errors import check_choice, check_probability
from ..inputs import oriented, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..numerics.arrays import Floats
from ..random_effects.random_effects import Pooled, pool
from ..results import Result, Row, wald_row, withheld
from ..scales import Direction

_MOST_ROUNDS = 100


class Filled(NamedTuple):
    y: Floats  # the added effects alone
    v: Floats
    fit: Pooled  # of the observed and the added effects together
    settled: bool


def _missing(deviations: Floats, estimator: str) -> int:
    """Duval and Tweedie's (2000) R0 = last run - 1, or L0 = (4 rank sum - k (k + 1)) / (2 k - 1), for k effects."""
    count = len(deviations)
    is_above = deviations[np.argsort(abs(deviations), kind="stable")] > 0  # by rank of distance from the centre
    if estimator == "R0":
        last_run = count - 1 - np.flatnonzero(~is_above).max(initial=-1)
        return max(int(last_run) - 1, 0)
    rank_sum = int((np.flatnonzero(is_above) + 1).sum())
    return max(round((4 * rank_sum - count * (count + 1)) / (2 * count - 1)), 0)


def fill(y: Floats, v: Floats, estimator: str = "L0") -> Filled:
    """Trim the largest effects until their number agrees with the asymmetry about the others' mean."""
    order = np.argsort(y, kind="stable")
    y = y[order]
    v = v[order]
    tried: list[int] = []
    missing = 0
    while missing not in tried and len(tried) < _MOST_ROUNDS:
        tried.append(missing)
        centre = pool(y[: len(y) - missing], v[: len(y) - missing], "REML", knapp_hartung=False).mu
        # Effects that equal the centre must not fall to one side of it by rounding.
        deviations = np.where(abs(y - centre) > 1e-12 * abs(centre), y - centre, 0.0)
        missing = min(_missing(deviations, estimator), len(y) - 1)
    kept = len(y) - tried[-1]
    mirrored = 2 * centre - y[kept:]
    fit = pool(np.append(y, mirrored), np.append(v, v[kept:]), "REML", knapp_hartung=False)
    return Filled(mirrored, v[kept:], fit, missing == tried[-1])


def trim_and_fill(
    data: pd.DataFrame,
    estimator: Literal["L0", "R0"] = "L0",
    *,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Add the effects that would make the funnel symmetric, and fit the random-effects model (Duval and Tweedie, 2000).

    It fills the side that is not favoured. The interval treats the added effects as real, so it is too narrow.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    estimator : {"L0", "R0"}
        Count the missing effects from the signed ranks, or from the run of extreme ones.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to. Results keep their sign.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Rows `mu`, `tau2` and `missing`. `details["filled_yi"]` and `details["filled_vi"]` hold the added effects.

    Examples
    --------
    >>> from compendium import load_example
    >>> trim_and_fill(load_example("hackshaw1998")).to_frame().estimate.round(3).to_dict()
    {'mu': 0.174, 'tau2': 0.024, 'missing': 7.0}
    """
    check_choice("estimator", estimator, ("L0", "R0"))
    check_probability("level", level, 0.95)
    effects = oriented(data, prepare(data, effect, variance, se, scale=scale, effect_free=effect_free), direction)
    effects.require("trim and fill", effects=3)
    title = f"Trim and fill ({estimator})"
    if has_too_few_events(effects):
        return withheld(title, effects.assumptions(), ("mu", "tau2", "missing"), TOO_FEW_EVENTS, effects.details())
    filled = fill(effects.y, effects.pooled_effect_variances(), estimator)
    fit = filled.fit
    unsettled = ("The number of missing effects swings between values, and one of them is used.",)
    return Result(
        title,
        f"{effects.assumptions()}; {len(filled.y)} filled in; {100 * level:g}% interval",
        {"mu": wald_row(effects.sign * fit.mu, fit.se, level), "tau2": Row(fit.tau2), "missing": Row(len(filled.y))},
        warnings=effects.warnings + effects.spike_warnings(fit.tau2) + (() if filled.settled else unsettled),
        details={"filled_yi": (effects.sign * filled.y).tolist(), "filled_vi": filled.v.tolist(), **effects.details()},
    )
