"""Tests of whether smaller studies report different effects: the asymmetry of the funnel plot."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..defaults import LEVEL, RHO
from ..effects import Effects
from ..errors import InputError, check_probability
from ..heterogeneity import weighted_mean
from ..inputs import check_direction, prepare
from ..log_ratios import NEEDS_SAMPLE_SIZES, can_fake_a_trend
from ..moderators import Design, Moderators, design, without_gaps
from ..numerics.arrays import Floats
from ..random_effects.che import check_rho
from ..random_effects.coefficients import (
    inference_warnings,
    regression_description,
    regression_details,
    robust_rows,
    weighted_rows,
)
from ..random_effects.meta_regression import regression_components
from ..results import Cause, Result, Row, caution, withheld
from ..scales import Direction

FEWEST_FOR_FUNNEL = 10
_TESTS = {"egger", "egger-mixed", "egger-n", "begg", "egger-robust", "egger-robust-n"}


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-6 * values.max())


def _egger(effects: Effects, extended: Design, level: float, tau2: float | None = None) -> Row:
    """The slope on the design's last column: scaled by the residuals, or else with a tau2 and a normal test."""
    slope = {"slope": extended.to_user[-1]}
    return weighted_rows(effects, extended, level, tau2 or 0.0, tau2 is None, slope)["slope"]


def _independent_rows(effects: Effects, extended: Design, level: float) -> dict[str, Row]:
    tau2, _ = regression_components(effects, extended.basis, 0.0)
    rows = {"egger": _egger(effects, extended, level), "egger-mixed": _egger(effects, extended, level, tau2)}
    if not extended.names:
        return rows | {"begg": _begg(effects)}
    return rows | weighted_rows(effects, extended, level, tau2, knapp_hartung=True) | {"tau2": Row(tau2)}


def _clustered_rows(effects: Effects, extended: Design, rho: float, level: float) -> dict[str, Row]:
    tau2, omega2 = regression_components(effects, extended.basis, rho)
    rows, _ = robust_rows(effects, extended, level, rho, (tau2, omega2), more={"egger-robust": extended.to_user[-1]})
    return rows | {"tau2": Row(tau2), "omega2": Row(omega2)} if extended.names else rows


def _begg(effects: Effects) -> Row:
    """Begg and Mazumdar's (1994) test: Kendall's tau between v and (y - mean) / sqrt(v - var(mean))."""
    from scipy.stats import kendalltau  # slow to import

    y = effects.y
    mean, variance, _ = weighted_mean(y, effects.v, 0.0)
    standardised = (y - mean) / np.sqrt(np.maximum(effects.v - variance, 1e-16 * effects.v))
    tau, p = kendalltau(standardised, effects.v, method="asymptotic")
    return Row(float(tau), statistic=float(-np.sign(tau) * ndtri(p / 2)), p_value=float(p))


def _all_rows(effects: Effects, regression: Design, rho: float, level: float) -> dict[str, Row]:
    effects = effects._replace(v=effects.effect_free_variances())
    on_errors = regression.beside(np.sqrt(effects.v), "the standard error")
    if effects.clustered:
        rows = _clustered_rows(effects, on_errors, rho, level)
    else:
        rows = _independent_rows(effects, on_errors, level)
    if effects.n is None:
        return rows
    name = "egger-robust-n" if effects.clustered else "egger-n"
    if not varies(effects.n):
        return rows | {name: Row()}
    on_sizes = regression.beside(effects.n**-0.5, "the sample size")
    if effects.clustered:
        return rows | {name: _clustered_rows(effects, on_sizes, rho, level)["egger-robust"]}
    return rows | {name: _egger(effects, on_sizes, level)}


def funnel_tests(
    data: pd.DataFrame,
    cluster: str | None = None,
    n: str | None = None,
    *,
    moderators: Moderators = None,
    scale: str | None = None,
    effect_free: bool | None = None,
    rho: float = RHO,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Test whether effects are related to their precision (Egger et al., 1997; Begg and Mazumdar, 1994).

    `egger` regresses the effects on their standard errors by weighted least squares, and `egger-mixed` does so
    with a REML tau2. `begg` is Kendall's tau between the standardised effects and their variances. Asymmetry has
    causes other than selection: small studies may truly differ.

    The variances are those of `pet_peese`. If nothing shows whether standardised differences are paired, each test is
    made for both designs, and the less significant result is given.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str, optional
        The column of study labels. With it there are only `egger-robust` and `egger-robust-n`, from the CHE model
        with CR2 (Rodgers and Pustejovsky, 2021).
    n : str, optional
        The column of total sample sizes. The default is `yi_n`, or else `n1` and `n2`, `n1i` and `n2i`, `n` or `ni`.
        With them, `egger-n` regresses on 1 / sqrt(n).
    moderators : str or list of str, optional
        A formula such as "x + C(g)", or a list of columns. They join each regression, so that asymmetry which they
        explain is not counted. There is then no `begg`.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    rho : float
        The assumed correlation of the sampling errors within a study.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}, optional
        It changes nothing here, and is accepted because every estimator takes it.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        A row for each test. `estimate` is the slope, or tau, and p-values are two-sided. Moderators add the other
        rows of `egger-mixed`'s or `egger-robust`'s regression: `mu:Intercept`, `mu:x` and so on, `omnibus` and the
        residual variances. Their tests are Knapp and Hartung's, or with `cluster` those of `che`.

    Examples
    --------
    >>> from compendium import load_example
    >>> funnel_tests(load_example("hackshaw1998")).to_frame().p_value.round(3).to_dict()
    {'egger': 0.023, 'egger-mixed': 0.035, 'begg': 0.209}
    """
    check_probability("level", level, 0.95)
    rho = check_rho(rho)
    check_direction(direction)
    data, gaps = without_gaps(data, moderators)
    effects = prepare(data, effect, variance, se, cluster=cluster, n=n, scale=scale, effect_free=effect_free)
    effects.require("a funnel test", effects=3, clusters=3)
    designs = effects.possible_designs()
    if not all(varies(one.effect_free_variances()) for one in designs):
        raise InputError("The studies' precision is the same in all rows. A funnel test needs precision to vary.")
    title = "Tests of funnel asymmetry"
    if effects.n is None and can_fake_a_trend(effects):
        names = ["egger-robust"] if effects.clustered else ["egger", "egger-mixed", "begg"]
        return withheld(title, effects.assumptions(), names, NEEDS_SAMPLE_SIZES, effects.details())
    regression = design(data, moderators, "moderators", effects)
    effects.require("a funnel test with these moderators", effects=regression.basis.shape[1] + 2)
    by_design = [_all_rows(one, regression, rho, level) for one in designs]
    rows = by_design[0]
    for name in rows.keys() & _TESTS:
        rows[name] = max((found[name] for found in by_design), key=lambda row: row.p_value)
    warnings = list(gaps)
    if effects.n is not None and not varies(effects.n):
        warnings.append("The sample sizes are all equal, so there is no test on them.")
    if effects.clusters < FEWEST_FOR_FUNNEL:
        warnings.append(
            caution(
                Cause.ROUTINE,
                f"With fewer than {FEWEST_FOR_FUNNEL} studies, a funnel test has too little power to be read.",
            )
        )
    is_exact = any(row.se == 0 for row in rows.values())
    if (effects.clustered or is_exact) and (effects.clusters >= FEWEST_FOR_FUNNEL or regression.names):
        warnings += inference_warnings(rows)
    test = "approximate Hotelling" if effects.clustered else "Knapp-Hartung F"
    return Result(
        title,
        f"{effects.assumptions()}; two-sided p-values{regression_description(regression, test)}",
        rows,
        warnings=tuple(warnings),
        details=effects.details() | regression_details(regression),
    )
