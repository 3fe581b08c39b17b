"""p-uniform*: the mean and heterogeneity from every effect, given whether it is significant."""

import math
from typing import Literal

import pandas as pd
from scipy.special import chdtrc, gammainc, gammaincc, ndtr

from ...errors import check_choice, check_probability
from ...numerics import newton
from ...results import Result, Row, Status
from ..inputs import Direction, prepare
from .moment_equations import FISHER, IRWIN_HALL, Sample, location_statistic, spread_statistic, tau2_at
from .shared_fits import (
    LikelihoodFit,
    against_the_data_warning,
    classify,
    maximum_likelihood,
    moment_mean,
    moment_targets,
    search_range,
)

_NAN = math.nan


def likelihood_rows(fit: LikelihoodFit, interval: str) -> tuple[Row, Row]:
    """Rows for mu and tau2. Both tests refit the other parameter, whichever interval is asked for."""
    if fit.status > newton.UNBOUNDED:
        return Row(), Row()
    mu_low, mu_high, _ = fit.profile_mu if interval == "profile" else fit.plug_in_mu
    tau2_low, tau2_high, _ = fit.profile_tau2 if interval == "profile" else fit.plug_in_tau2
    if fit.status == newton.UNBOUNDED and interval != "profile":
        mu_low = mu_high = tau2_low = tau2_high = _NAN  # there is no estimate to plug in
    no_effect = fit.profile_mu.statistic
    homogeneous = fit.profile_tau2.statistic
    # tau2 = 0 is on the boundary: half of the statistic's null distribution is a point mass at 0.
    boundary_p = chdtrc(1, homogeneous) / 2 if fit.tau2 > 0 else 1.0
    return (
        Row(fit.mu, _NAN, mu_low, mu_high, no_effect, 1, chdtrc(1, no_effect)),
        Row(fit.tau2, _NAN, tau2_low, tau2_high, homogeneous if fit.tau2 > 0 else 0.0, 1, boundary_p),
    )


def _tails(kind: int, count: int, total: float) -> tuple[float, float, float]:
    """A statistic as it is reported, and the chances of probabilities q as small and as large."""
    if kind == FISHER:
        return total, gammaincc(count, total), gammainc(count, total)
    z = (total - count / 2) / math.sqrt(count / 12)
    return z, ndtr(z), ndtr(-z)


def moment_rows(sample: Sample, kind: int, level: float) -> tuple[Row, Row]:
    """Rows for mu and tau2, whose intervals and tests hold the other parameter at its estimate."""
    count = len(sample.y)
    search = search_range(sample)
    centre, small_q, large_q = moment_targets(kind, count, level)
    tau2 = tau2_at(sample, kind, centre, search.centre, search.reach, search.tau_reach)
    mu, mu_low, mu_high = moment_mean(sample, kind, tau2, level, search) if tau2 < math.inf else [_NAN] * 3
    if not math.isfinite(mu):
        return Row(), Row()
    tau2_low, tau2_high = (tau2_at(sample, kind, q, mu, 0.0, search.tau_reach) for q in (large_q, small_q))
    no_effect, below, above = _tails(kind, count, location_statistic(sample, kind, 0.0, tau2))
    homogeneous, _, spread_out = _tails(kind, count, spread_statistic(sample, kind, mu, 0.0))
    return (
        Row(mu, _NAN, mu_low, mu_high, no_effect, _NAN, 2 * min(below, above)),
        Row(tau2, _NAN, tau2_low, tau2_high, homogeneous, _NAN, spread_out),
    )


def _status_and_warnings(mu: Row, tau2: Row, failure: Status) -> tuple[Status, list[str]]:
    if math.isnan(mu.estimate):
        reason = "The likelihood is flat" if failure == Status.NOT_IDENTIFIED else "The equations have no solution"
        return failure, [f"{reason}, so there are no estimates."]
    if math.isinf(mu.estimate):
        return Status.UNBOUNDED, [
            "The likelihood has no maximum: it keeps rising as the mean moves away from the data, because the "
            "effects crowd against their cut-offs. Only the profile limits and the tests carry information."
        ]
    warnings = ["tau2 is estimated as 0."] if tau2.estimate == 0 else []
    if math.isinf(mu.ci_high - mu.ci_low + tau2.ci_high):
        warnings.append("The fit is nearly flat: the data set no limit on one side, so an interval is infinite.")
    return Status.BOUNDARY if tau2.estimate == 0 else Status.CONVERGED, warnings


def p_uniform_star(
    data: pd.DataFrame,
    alpha: float = 0.025,
    method: Literal["ML", "irwin-hall", "fisher"] = "ML",
    interval: Literal["profile", "plug-in"] = "profile",
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
) -> Result:
    """Estimate mu and tau2 from independent effects under selection at one step (van Aert and van Assen).

    Each effect is N(mu, tau2 + vi), truncated to its own side of its cut-off, so the selection weight
    drops out. Profile intervals refit the other parameter. Plug-in intervals hold it at its estimate, as
    the paper does, and are too narrow under selection; the two moment methods have only these.
    `cutoff` names a column of the smallest significant effects, as `effect_sizes` gives.

    >>> from compendium import load_example
    >>> mu = p_uniform_star(load_example("bangertdrowns2004")).rows["mu"]
    >>> print(f"{mu.estimate:.3f} ({mu.ci_low:.3f}, {mu.ci_high:.3f})")
    0.179 (0.065, 0.334)
    """
    check_choice("method", method, ("ML", "irwin-hall", "fisher"))
    check_choice("interval", interval, ("profile", "plug-in"))
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, p=p, direction=direction)
    effects.require("p-uniform*", effects=2)
    sample = classify(data, effects, alpha, p, cutoff)
    failure = Status.NOT_CONVERGED
    if method == "ML":
        fit = maximum_likelihood(sample, level, heterogeneous=True)
        mu, tau2 = likelihood_rows(fit, interval)
        failure = Status.NOT_IDENTIFIED if fit.status == newton.SINGULAR else failure
    else:
        interval = "plug-in"
        mu, tau2 = moment_rows(sample, FISHER if method == "fisher" else IRWIN_HALL, level)
    status, warnings = _status_and_warnings(mu, tau2, failure)
    significant = int((sample.side > 0).sum())
    if significant == len(data):
        warnings.append(
            "All effects are significant. p-uniform* is unreliable then, unless the p-values are all very small "
            "(van Aert and van Assen); p-uniform does better if heterogeneity is small."
        )
    if significant == 0:
        warnings.append(f"No effect is significant in the {direction} direction, which may be the wrong one.")
    return Result(
        f"p-uniform* ({method})",
        f"{significant} significant of {effects.describe()}; {100 * level:g}% {interval} intervals",
        {"mu": mu.in_direction(effects.sign), "tau2": tau2},
        status,
        (
            *effects.warnings,
            *effects.spike_warnings(tau2.estimate),
            *warnings,
            *against_the_data_warning(mu.estimate, sample),
        ),
        {"significant": significant},
    )
