"""The fixed- and random-effects models, which take no account of selection."""

import math
from typing import Literal, NamedTuple

import pandas as pd
from scipy.special import chdtrc, chdtri

from ..defaults import LEVEL
from ..effects import Effects
from ..errors import check_choice, check_probability
from ..heterogeneity import likelihood_tau2, tau2_at_q, weighted_mean
from ..inputs import check_direction, prepare
from ..moderators import Design, Moderators, design, without_gaps
from ..numerics.arrays import Floats
from ..results import Cause, Result, Row, Status, caution, wald_row
from ..scales import Direction
from .coefficients import explained_share, regression_description, regression_details, weighted_rows
from .meta_regression import regression_components, regression_tau2_at_q, weighted_regression

Estimator = Literal["REML", "ML", "PM", "DL", "FE"]


class Pooled(NamedTuple):
    mu: float
    se: float
    tau2: float


def typical_variance(v: Floats) -> float:
    """Higgins and Thompson's (2002) s^2, with sum(w)^2 - sum(w^2) as a sum of positive terms."""
    w = 1 / v
    return float((len(v) - 1) * w.sum() / (2 * w[1:] @ w[:-1].cumsum()))


def pool(y: Floats, v: Floats, method: Estimator, knapp_hartung: bool) -> Pooled:
    """DerSimonian and Laird's (1986) tau2 is (Q / df - 1) s^2. Knapp and Hartung (2003) scale a variance by Q / df."""
    df = len(y) - 1.0
    if method == "FE" or df == 0:
        tau2 = 0.0
    elif method == "DL":
        tau2 = max(weighted_mean(y, v, 0.0)[2] / df - 1, 0.0) * typical_variance(v)
    elif method == "PM":
        tau2 = tau2_at_q(y, v, df)
    else:
        tau2 = likelihood_tau2(y, v, method == "REML", False)[0]
    mu, variance, q = weighted_mean(y, v, tau2)
    return Pooled(mu, math.sqrt(variance * q / df if knapp_hartung else variance), tau2)


def _q_targets(df: int, level: float) -> tuple[float, float]:
    return chdtri(df, 0.5 - level / 2), chdtri(df, 0.5 + level / 2)


def q_profile(y: Floats, v: Floats, level: float) -> tuple[float, float]:
    """The values of tau2 that the generalised Q test does not reject (Viechtbauer, 2007)."""
    low, high = _q_targets(len(y) - 1, level)
    return tau2_at_q(y, v, low), tau2_at_q(y, v, high)


def _mean_rows(effects: Effects, method: Estimator, knapp_hartung: bool, level: float) -> tuple[dict[str, Row], float]:
    """The rows without moderators, and the typical sampling variance."""
    y = effects.y
    v = effects.v
    df = len(y) - 1
    fit = pool(y, v, method, knapp_hartung)
    mu = wald_row(fit.mu, fit.se, level, df if knapp_hartung else math.nan)
    if df == 0:
        return {"mu": mu, "tau2": Row()}, math.nan
    q = weighted_mean(y, v, 0.0)[2]
    tau2 = Row(fit.tau2, math.nan, *q_profile(y, v, level), q, df, chdtrc(df, q))
    return {"mu": mu, "tau2": tau2}, typical_variance(v)


def _is_rescaled_wider(effects: Effects, method: Estimator, level: float) -> bool:
    df = len(effects.y) - 1
    if df == 0:
        return False
    rescaled, plain = (pool(effects.y, effects.v, method, choice).se for choice in (True, False))
    return wald_row(0.0, rescaled, level, df).ci_high >= wald_row(0.0, plain, level).ci_high


def _regression_rows(
    effects: Effects, regression: Design, method: Estimator, knapp_hartung: bool, level: float
) -> tuple[dict[str, Row], float]:
    """As `_mean_rows`, with each formula in its form for a regression (Viechtbauer et al., 2015)."""
    y, v, x = effects.y, effects.v, regression.basis
    df = len(y) - x.shape[1]
    fixed = weighted_regression(y, v, x)
    if method == "FE":
        tau2 = 0.0
    elif method == "DL":
        tau2 = max(fixed.q - df, 0.0) / fixed.trace
    elif method == "PM":
        tau2 = regression_tau2_at_q(y, v, x, df)
    else:
        tau2 = regression_components(effects, x, 0.0, restricted=method == "REML")[0]
    low, high = (regression_tau2_at_q(y, v, x, target) for target in _q_targets(df, level))
    rows = weighted_rows(effects, regression, level, tau2, knapp_hartung)
    return rows | {"tau2": Row(tau2, math.nan, low, high, fixed.q, df, chdtrc(df, fixed.q))}, df / fixed.trace


def random_effects(
    data: pd.DataFrame,
    method: Estimator = "REML",
    knapp_hartung: bool | None = None,
    *,
    moderators: Moderators = None,
    scale: str | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """The mean of independent effects, weighted by 1 / (vi + tau2) and unadjusted for selection.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    method : {"REML", "ML", "PM", "DL", "FE"}
        How tau2 is estimated. "PM" is Paule-Mandel, "DL" is DerSimonian-Laird, and "FE" sets it to 0.
    knapp_hartung : bool, optional
        Whether to rescale the standard error by the residuals, and refer to Student's t and F. That interval shrinks
        when effects happen to agree, so the default is the wider of the two. A regression's default is True, and the
        fixed-effect model's False.
    moderators : str or list of str, optional
        Predictors of the mean: a formula such as "x + C(g)", or a list of columns.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}, optional
        It changes nothing here, and is accepted because every estimator takes it.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Rows `mu` and `tau2`. The latter has the Q-profile interval and the Q test, and `details["I2"]` is its share of
        the total variance. With moderators, `mu` gives way to `mu:Intercept`, `mu:x` and so on, and `tau2` is what
        they leave. The row `omnibus` tests every coefficient but the intercept: by Knapp and Hartung's (2003) F if
        `knapp_hartung`, and otherwise by chi-squared. `details` gains `reference_levels`,
        `omnibus_df` (the numerator's) and `R2`.

    Examples
    --------
    >>> from compendium import load_example
    >>> random_effects(load_example("bangertdrowns2004"), "PM").to_frame().estimate.round(3).to_dict()
    {'mu': 0.228, 'tau2': 0.069}
    >>> fit = random_effects(load_example("hackshaw1998"), moderators="design")
    >>> list(fit.rows), fit.details["reference_levels"]
    (['mu:Intercept', 'mu:design[T.cohort]', 'omnibus', 'tau2'], {'design': 'case-control'})
    """
    check_choice("method", method, ("REML", "ML", "PM", "DL", "FE"))
    check_probability("level", level, 0.95)
    check_direction(direction)
    data, gaps = without_gaps(data, moderators)
    effects = prepare(data, effect, variance, se, scale=scale)
    effects.require("Knapp-Hartung", effects=2 if knapp_hartung else 1)
    regression = design(data, moderators, "moderators", effects)
    if knapp_hartung is None:
        knapp_hartung = method != "FE" and (bool(regression.names) or _is_rescaled_wider(effects, method, level))
    if regression.names:
        rows, typical = _regression_rows(effects, regression, method, bool(knapp_hartung), level)
    else:
        rows, typical = _mean_rows(effects, method, bool(knapp_hartung), level)
    tau2, q, df = rows["tau2"].estimate, rows["tau2"].statistic, rows["tau2"].df
    details = {"Q": q, "I2": 1 - df / max(q, df) if method == "FE" else tau2 / (tau2 + typical)}
    title = "Fixed-effect model" if method == "FE" else f"Random-effects model ({method})"
    description = f"{effects.assumptions()}; {100 * level:g}% {'Knapp-Hartung ' if knapp_hartung else ''}intervals"
    if len(data) > 1:
        description += f"; {'residual ' if regression.names else ''}I2 = {details['I2']:.0%}"
    if regression.names:
        description += regression_description(regression, "F" if knapp_hartung else "chi-squared")
        details["R2"] = explained_share(tau2, pool(effects.y, effects.v, method, False).tau2)
    on_boundary = method != "FE" and not tau2 > 0
    warnings = [*gaps, *effects.spike_warnings(tau2)]
    if len(data) == 1:
        warnings.append("With one effect, the mean is that effect and tau2 cannot be estimated.")
    elif on_boundary:
        text = "tau2 is estimated as 0, so the weights are those of the fixed-effect model."
        warnings.append(caution(Cause.NO_HETEROGENEITY, text))
    if any(row.se == 0 for row in rows.values()):
        exact = "The model fits every effect exactly" if regression.names else "All effects are equal"
        warnings.append(
            caution(Cause.ROUTINE, f"{exact}, so the Knapp-Hartung standard error is 0 and there is no test.")
        )
    status = Status.BOUNDARY if on_boundary else Status.CONVERGED
    return Result(title, description, rows, status, tuple(warnings), details | regression_details(regression))
