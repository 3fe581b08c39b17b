"""p-uniform*: the mean and heterogeneity from every effect, given whether it is significant."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from ..defaults import ALPHA, LEVEL
from ..errors import check_choice, check_probability
from ..inputs import oriented, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..numerics import newton
from ..results import Cause, Result, Row, Status, caution, withheld
from ..scales import Direction
from .by_likelihood import Interval, likelihood_fit
from .by_moments import mean_and_tau2
from .cutoffs import Sample, against_the_data_warning, classify
from .moment_equations import FISHER, IRWIN_HALL


def _status_and_warnings(mu: Row, tau2: Row, failure: Status) -> tuple[Status, list[str]]:
    if math.isnan(mu.estimate):
        reason = "The likelihood is flat" if failure == Status.NOT_IDENTIFIED else "The equations have no solution"
        return failure, [f"{reason}, so there are no estimates."]
    if math.isinf(mu.estimate):
        return Status.UNBOUNDED, [
            "The likelihood has no maximum: it keeps rising as the mean moves away from the data, because the "
            "effects crowd against their cut-offs. Only the profile limits and the tests carry information."
        ]
    warnings: list[str] = [caution(Cause.NO_HETEROGENEITY, "tau2 is estimated as 0.")] if tau2.estimate == 0 else []
    if math.isinf(mu.ci_high - mu.ci_low + tau2.ci_high):
        warnings.append("The fit is nearly flat: the data set no limit on one side, so an interval is infinite.")
    return Status.BOUNDARY if tau2.estimate == 0 else Status.CONVERGED, warnings


def _one_side_warnings(significant: int, effects: int, method: str, direction: Direction) -> Iterator[str]:
    if significant == effects:
        yield caution(
            Cause.ALL_SIGNIFICANT,
            "All effects are significant. p-uniform* is unreliable then, unless the p-values are all very small "
            "(van Aert and van Assen); p-uniform does better if heterogeneity is small.",
        )
    if significant in (0, effects) and method != "ML":
        yield "With all effects on one side of their cut-offs, every larger tau2 may solve the equations too."
    if significant == 0:
        reason = f"No effect is significant in the {direction} direction, which may be the wrong one."
        yield caution(Cause.NONE_SIGNIFICANT, reason)


def _allowing_for_large_studies(mu: Row, sample: Sample, level: float) -> Row:
    """The likelihood has a spike at tau2 = 0 and a very precise study's effect, and the profile interval clings to it.

    So the interval also takes in that of a fit in which no study counts for more than all but the two largest together.
    """
    capped = sample._replace(v=np.maximum(sample.v, 1 / (1 / np.sort(sample.v)[2:]).sum()))
    other, _ = likelihood_fit(capped, level, for_tau2=False).rows()
    return mu._replace(
        ci_low=min(mu.ci_low, other.ci_low),
        ci_high=max(mu.ci_high, other.ci_high),
        statistic=min(mu.statistic, other.statistic),
        p_value=max(mu.p_value, other.p_value),
    )


def p_uniform_star(
    data: pd.DataFrame,
    alpha: float = ALPHA,
    method: Literal["ML", "irwin-hall", "fisher"] = "ML",
    interval: Interval | None = None,
    *,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Estimate mu and tau2 from independent effects under selection at one step (van Aert and van Assen).

    Each effect is N(mu, tau2 + vi), truncated to its own side of its cut-off, so the selection weight drops out.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    alpha : float
        The one-sided p-value below which an effect is significant.
    method : {"ML", "irwin-hall", "fisher"}
        Maximum likelihood, or one of two methods of moments.
    interval : {"profile", "plug-in"}, optional
        Profile intervals refit the other parameter. Plug-in intervals hold it at its estimate, as the paper does, and
        are too narrow under selection. The methods of moments have only these. The default is the profile interval,
        widened if one study has over half of the weight.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values. The default is the exact ones after `effect_sizes`, and otherwise normal ones.
    cutoff : str, optional
        The column of the smallest significant effects. The default follows from the same tests as `p`.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to. Results keep their sign.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Rows `mu` and `tau2`, each with an interval and a test of 0.

    Examples
    --------
    >>> from compendium import load_example
    >>> mu = p_uniform_star(load_example("bangertdrowns2004")).rows["mu"]
    >>> print(f"{mu.estimate:.3f} ({mu.ci_low:.3f}, {mu.ci_high:.3f})")
    0.202 (0.078, 0.367)
    """
    check_choice("method", method, ("ML", "irwin-hall", "fisher"))
    check_choice("interval", interval, (None, "profile", "plug-in"))
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, scale=scale, effect_free=effect_free)
    effects = oriented(data, effects, direction, p, cutoff)
    effects.require("p-uniform*", effects=2)
    title = f"p-uniform* ({method})"
    if has_too_few_events(effects):
        return withheld(title, effects.assumptions(), ("mu", "tau2"), TOO_FEW_EVENTS, effects.details())
    sample = classify(data, effects, alpha, p, cutoff)
    failure = Status.NOT_CONVERGED
    if method == "ML":
        fit = likelihood_fit(sample, level, plug_in=interval == "plug-in")
        mu, tau2 = fit.rows(interval or "profile")
        if interval is None and len(sample.y) > 2 and effects.rests_on_one_study(tau2.estimate):
            mu = _allowing_for_large_studies(mu, sample, level)
        failure = Status.NOT_IDENTIFIED if fit.status == newton.SINGULAR else failure
    else:
        interval = "plug-in"
        mu, tau2 = mean_and_tau2(sample, FISHER if method == "fisher" else IRWIN_HALL, level)
    status, warnings = _status_and_warnings(mu, tau2, failure)
    significant = int((sample.side > 0).sum())
    return Result(
        title,
        f"{significant} significant of {effects.assumptions()}; {100 * level:g}% {interval or 'profile'} intervals",
        {"mu": mu.in_direction(effects.sign), "tau2": tau2},
        status,
        (
            *effects.warnings,
            *effects.spike_warnings(tau2.estimate),
            *warnings,
            *_one_side_warnings(significant, len(data), method, effects.direction),
            *against_the_data_warning(mu.estimate, sample),
        ),
        {"significant": significant, **effects.details()},
    )
