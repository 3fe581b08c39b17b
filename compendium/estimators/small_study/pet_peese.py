"""PET/PEESE: regress effects on their standard errors or variances, and read off the intercept.

For dependent effects these are Equations 26 and 27 of Pustejovsky, Citkowicz and Joshi (2025), with each effect's own
standard error and variance as the predictors.
"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..defaults import LEVEL, RHO
from ..effects import Effects
from ..errors import InputError, check_probability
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
from ..random_effects.meta_regression import weighted_regression
from ..results import Result, Row, withheld
from ..scales import Direction
from .funnel_tests import varies

PEESE_THRESHOLD = 0.10


def _regression(
    effects: Effects, design: Design, level: float, rho: float, intercept: dict[str, Floats]
) -> tuple[dict[str, Row], float]:
    """The rows, and the weighted sum of squared residuals."""
    if effects.clustered:
        return robust_rows(effects, design, level, rho, more=intercept)
    rows = weighted_rows(effects, design, level, tau2=0.0, knapp_hartung=True, more=intercept)
    return rows, weighted_regression(effects.y, effects.v, design.basis).q


def pet_peese(
    data: pd.DataFrame,
    cluster: str | None = None,
    rho: float = RHO,
    *,
    moderators: Moderators = None,
    n: str | None = None,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Extrapolate to a study of infinite precision (Stanley and Doucouliagos, 2014).

    PET regresses effects on their standard errors and PEESE on their variances: by weighted least squares, or with a
    cluster by GLS with CR2 inference. A standardised difference's own term is first taken out of its variance
    (Pustejovsky and Rodgers, 2019). Log ratios are regressed on what their sample sizes predict of their variances.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str, optional
        The column of study labels, if a study has several effects.
    rho : float
        The assumed correlation of the sampling errors within a study.
    moderators : str or list of str, optional
        Predictors of the mean, which join both regressions: a formula such as "x + C(g)", or a list of columns.
    n : str, optional
        The column of total sample sizes. The default is `yi_n`, or else `n1` and `n2`, `n1i` and `n2i`, `n` or `ni`.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}, optional
        It changes nothing here, and is accepted because every estimator takes it.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Rows `pet` and `peese` are the intercepts. Row `mu` is PEESE's if PET's has a two-sided p below 0.10, and
        otherwise PET's; `details["chosen"]` says which. With moderators, `pet` and `peese` are taken at the moderators'
        means, so that the choice does not depend on how they are coded. `mu` gives way to the chosen regression's
        `mu:Intercept`, `mu:x` and so on, and its `omnibus` test. The model has no tau2, so the row
        `heterogeneity` is the Q test of whether any is left.

    Examples
    --------
    >>> from compendium import load_example
    >>> pet_peese(load_example("lehmann2018"), "study").details["chosen"]
    'pet'
    """
    check_probability("level", level, 0.95)
    rho = check_rho(rho)
    check_direction(direction)
    data, gaps = without_gaps(data, moderators)
    effects = prepare(data, effect, variance, se, cluster=cluster, n=n, scale=scale, effect_free=effect_free)
    effects.require("PET/PEESE", effects=3, clusters=3)
    effects = effects._replace(v=effects.effect_free_variances())
    if not varies(effects.v):
        raise InputError(
            "The studies' precision is the same in all rows, so it is collinear with the intercept. "
            "PET/PEESE needs precision to vary; use a selection model instead."
        )
    if effects.n is None and can_fake_a_trend(effects):
        return withheld(
            "PET/PEESE", effects.assumptions(), ("pet", "peese", "mu"), NEEDS_SAMPLE_SIZES, effects.details()
        )
    regression = design(data, moderators, "moderators", effects)
    columns = regression.basis.shape[1] + 1
    effects.require("PET/PEESE with these moderators", effects=columns + 1)
    average = np.linalg.solve(regression.to_user.T, regression.basis.mean(axis=0))  # the design's mean row
    fits = {}
    for name, predictor, label in (
        ("pet", np.sqrt(effects.v), "the standard error"),
        ("peese", effects.v, "the variance"),
    ):
        extended = regression.beside(predictor, label)
        fits[name] = _regression(effects, extended, level, rho, {name: average @ extended.to_user[:-1]})
    rows = {name: fit_rows[name] for name, (fit_rows, _) in fits.items()}
    chosen = "peese" if rows["pet"].p_value < PEESE_THRESHOLD else "pet"
    chosen_rows, q = fits[chosen]
    rows |= chosen_rows if regression.names else {"mu": rows[chosen]}
    warnings = gaps + effects.spike_warnings(0.0) + inference_warnings(rows)
    if regression.names:
        df = len(data) - columns
        rows["heterogeneity"] = Row(statistic=q, df=df, p_value=chdtrc(df, q))
    return Result(
        f"PET/PEESE ({chosen.upper()} chosen)",
        f"{effects.assumptions()}; {'CR2' if effects.clustered else 'least-squares'} standard errors and "
        f"{100 * level:g}% intervals"
        + regression_description(regression, "approximate Hotelling" if effects.clustered else "F"),
        rows,
        warnings=warnings,
        details={"chosen": chosen} | effects.details() | regression_details(regression),
    )
