"""The correlated and hierarchical effects (CHE) model, for studies that report several effects."""

import math
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from ..defaults import LEVEL, RHO
from ..errors import InputError, check_choice, check_probability
from ..heterogeneity import rival_variances
from ..inputs import check_direction, prepare
from ..moderators import Moderators, design, without_gaps
from ..numerics.arrays import Floats, Integers
from ..numerics.newton import Workspace, workspace
from ..results import Cause, Result, Row, Status, caution
from ..scales import Direction
from .che_likelihood import best_components
from .coefficients import explained_share, inference_warnings, regression_description, regression_details, robust_rows
from .meta_regression import regression_components


def che_workspace() -> Workspace:
    return workspace(lower=[0, 0], upper=[math.inf, math.inf], leverage=(1.0, 1.0))


def reml_components(
    y: Floats, v: Floats, starts: Integers, rho: float, work: Workspace | None = None
) -> tuple[float, float]:
    """REML estimates of tau2 and omega2, or NaN if no start converged."""
    rivals = rival_variances(y, v)
    few = rivals[:: max(1, len(rivals) // 4)].copy()  # enough, since they are tried in pairs
    return best_components(y, v, starts, rho, few, np.empty(2), work or che_workspace())


def check_rho(rho: float) -> float:
    if not isinstance(rho, Real) or not 0 <= float(rho) < 1:
        raise InputError(f"rho is {rho!r}; give a correlation from 0 up to, but not including, 1.")
    return float(rho)


def che(
    data: pd.DataFrame,
    cluster: str,
    rho: float = RHO,
    weighting: Literal["model", "iscw"] = "model",
    *,
    moderators: Moderators = None,
    scale: str | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """The mean of dependent effects, unadjusted for selection (Pustejovsky and Tipton, 2022).

    Effects vary between studies by tau2 and within them by omega2, both fitted by REML. Inference is by CR2 with
    Satterthwaite degrees of freedom.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str
        The column of study labels.
    rho : float
        The assumed correlation of the sampling errors within a study.
    weighting : {"model", "iscw"}
        Weight by the inverse of the fitted covariance, or of the sampling covariance alone, which favours large
        studies.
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
        Rows `mu`, `tau2` and `omega2`. Only the mean has an interval and a test. With moderators, `mu` gives way to
        `mu:Intercept`, `mu:x` and so on, and the variances are what they leave. The row `omnibus` is the approximate
        Hotelling F test of every coefficient but the intercept (Tipton and Pustejovsky, 2015). `details` then has
        `reference_levels`, `omnibus_df` (the numerator's) and `R2`.

    Examples
    --------
    >>> from compendium import load_example
    >>> che(load_example("assink2016"), "study").to_frame().index.tolist()
    ['mu', 'tau2', 'omega2']
    """
    check_choice("weighting", weighting, ("model", "iscw"))
    check_probability("level", level, 0.95)
    if cluster is None:
        raise InputError("CHE needs cluster=, the column of study labels. Without one, use random_effects.")
    rho = check_rho(rho)
    check_direction(direction)
    data, gaps = without_gaps(data, moderators)
    effects = prepare(data, effect, variance, se, cluster=cluster, scale=scale)
    effects.require("CHE", effects=2, clusters=2)
    regression = design(data, moderators, "moderators", effects)
    title = "Correlated and hierarchical effects model" + (" with ISCW" if weighting == "iscw" else "")
    description = f"{effects.assumptions()}; rho = {rho:g}; CR2 standard errors and {100 * level:g}% intervals"
    description += regression_description(regression, "approximate Hotelling")
    details = regression_details(regression)
    tau2, omega2 = reml_components(effects.y, effects.v, effects.starts, rho)
    if regression.names:
        total = tau2 + omega2
        tau2, omega2 = regression_components(effects, regression.basis, rho)
        details["R2"] = explained_share(tau2 + omega2, total)
    if math.isnan(tau2):
        rows = dict.fromkeys(("mu", "tau2", "omega2"), Row())
        return Result(title, description, rows, Status.NOT_CONVERGED, ("REML found no maximum.",))
    iscw = weighting == "iscw"
    mean = None if regression.names else {"mu": np.ones(1)}
    rows, _ = robust_rows(effects, regression, level, rho, (tau2, omega2), iscw, mean)
    warnings = gaps + effects.spike_warnings(0.0 if iscw else tau2 + omega2) + inference_warnings(rows)
    if (np.diff(effects.starts) > 1).sum() < 3:
        warnings += (caution(Cause.ROUTINE, "Fewer than three studies have several effects, so omega2 is fixed at 0."),)
    elif omega2 == 0:
        warnings += (caution(Cause.ROUTINE, "omega2 is estimated as 0."),)
    if tau2 == 0:
        warnings += (caution(Cause.ROUTINE, "tau2 is estimated as 0."),)
    status = Status.BOUNDARY if min(tau2, omega2) == 0 else Status.CONVERGED
    return Result(title, description, rows | {"tau2": Row(tau2), "omega2": Row(omega2)}, status, warnings, details)
