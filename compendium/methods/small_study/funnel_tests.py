"""Tests of whether smaller studies report different effects: the asymmetry of the funnel plot."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...errors import InputError, check_probability
from ...numerics.jit import Floats
from ...numerics.ranks import kendall_tau
from ...results import Cause, Result, Row, caution
from ...scales import scale_called, scale_of
from ..inputs import Direction, Effects, column, numbers, prepare, refuse_rows
from ..moderators import Design, Moderators, design
from ..random_effects.che import check_rho
from ..random_effects.coefficients import (
    inference_warnings,
    regression_description,
    regression_details,
    robust_rows,
    weighted_rows,
)
from ..random_effects.heterogeneity import weighted_mean
from ..random_effects.meta_regression import regression_components

FEWEST_FOR_FUNNEL = 10
FUNNEL_LABELS = {
    "egger": "Egger's test",
    "egger-mixed": "Egger's test with heterogeneity",
    "egger-n": "Egger's test on sample size",
    "begg": "Begg's rank test",
    "egger-robust": "Egger's test, cluster-robust",
    "egger-robust-n": "Egger's test on sample size, cluster-robust",
}
FUNNEL_REFERENCES = {
    "egger": (
        "Egger, M., Davey Smith, G., Schneider, M., & Minder, C. (1997). Bias in meta-analysis detected by a simple, "
        "graphical test. BMJ, 315, 629-634."
    ),
    "begg": (
        "Begg, C. B., & Mazumdar, M. (1994). Operating characteristics of a rank correlation test for publication "
        "bias. Biometrics, 50, 1088-1101."
    ),
    "egger-robust": (
        "Rodgers, M. A., & Pustejovsky, J. E. (2021). Evaluating meta-analytic methods to detect selective reporting "
        "in the presence of dependent effect sizes. Psychological Methods, 26, 141-160."
    ),
}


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
    y = effects.sign * effects.y
    mean, variance, _ = weighted_mean(y, effects.v, 0.0)
    tau, z = kendall_tau((y - mean) / np.sqrt(np.maximum(effects.v - variance, 1e-16 * effects.v)), effects.v)
    return Row(tau, statistic=z, p_value=2 * ndtr(-abs(z)))


def funnel_tests(
    data: pd.DataFrame,
    cluster: str | None = None,
    n: str | None = None,
    *,
    moderators: Moderators = None,
    scale: str | None = None,
    rho: float = 0.8,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
) -> Result:
    """Test whether effects are related to their precision (Egger et al., 1997; Begg and Mazumdar, 1994).

    `egger` regresses the effects on their standard errors by weighted least squares, and `egger-mixed` does so
    with a REML tau2. `begg` is Kendall's tau between the standardised effects and their variances. Asymmetry has
    causes other than selection: small studies may truly differ.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str, optional
        The column of study labels. With it there are only `egger-robust` and `egger-robust-n`, from the CHE model
        with CR2 (Rodgers and Pustejovsky, 2021).
    n : str, optional
        The column of total sample sizes. With it, `egger-n` regresses on 1 / sqrt(n), which cannot depend on the
        effect as a standard error can.
    moderators : str or list of str, optional
        A formula such as "x + C(g)", or a list of columns. They join each regression, so that asymmetry which they
        explain is not counted. There is then no `begg`.
    scale : str, optional
        What the effects are, as for `adjusted_mean`. It decides only whether there is a warning.
    rho : float
        The assumed correlation of the sampling errors within a study.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}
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
    effects = prepare(data, effect, variance, se, cluster=cluster, direction=direction)
    effects.require("a funnel test", effects=3, clusters=3)
    if not varies(effects.v):
        raise InputError(
            f"Column {se or variance or 'vi'!r} is the same in all rows. A funnel test needs precision to vary."
        )
    regression = design(data, moderators, "moderators", effects)
    effects.require("a funnel test with these moderators", effects=regression.basis.shape[1] + 2)
    on_errors = regression.beside(np.sqrt(effects.v), "the standard error")
    if effects.clustered:
        rows = _clustered_rows(effects, on_errors, rho, level)
    else:
        rows = _independent_rows(effects, on_errors, level)
    warnings = []
    if n is not None:
        sizes = numbers(column(data, n, "n"))
        refuse_rows(data[n], sizes <= 0, "is zero or negative", "Give total sample sizes.")
        x = sizes[effects.order] ** -0.5
        name = "egger-robust-n" if effects.clustered else "egger-n"
        if not varies(x):
            rows[name] = Row()
            warnings.append("The sample sizes are all equal, so there is no test on them.")
        elif effects.clustered:
            rows[name] = _clustered_rows(effects, regression.beside(x, n), rho, level)["egger-robust"]
        else:
            rows[name] = _egger(effects, regression.beside(x, n), level)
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
    scale = scale_of(data, effect, scale)
    if n is None and scale_called(scale).se_follows_effect:
        warnings.append(
            caution(
                Cause.ROUTINE,
                "On this scale an effect enters its own standard error, which can make a funnel asymmetric without any "
                "selection. A column of sample sizes allows a test that is free of that.",
            )
        )
    test = "approximate Hotelling" if effects.clustered else "Knapp-Hartung F"
    return Result(
        "Tests of funnel asymmetry",
        f"{effects.describe()}; two-sided p-values{regression_description(regression, test)}",
        rows,
        warnings=tuple(warnings),
        details=regression_details(regression),
    )
