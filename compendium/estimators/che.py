"""The correlated and hierarchical effects (CHE) model, and PET/PEESE on its sampling covariance."""

import math
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from ..errors import InputError, check_choice, check_probability
from ..kernels.che import fill_components
from ..kernels.jit import Floats, Integers
from ..kernels.newton import workspace
from ..results import Result, Row, Status, wald_row
from .cr2 import robust_coefficient
from .inputs import Direction, prepare

PEESE_THRESHOLD = 0.10
_LIMITS = np.array([[0.0, 0.0], [math.inf, math.inf], [1.0, 1.0]])


def reml_components(y: Floats, v: Floats, starts: Integers, rho: float) -> Floats:
    """REML estimates of tau2 and omega2 for the sample in each row of `starts`; NaN if no start converged."""
    components = np.empty((len(starts), 2))
    fill_components(y, v, starts, rho, np.empty(2), workspace(_LIMITS), components)
    return components


def check_rho(rho: float) -> float:
    if not isinstance(rho, Real) or not 0 <= float(rho) < 1:
        raise InputError(f"rho is {rho!r}; give a correlation from 0 up to, but not including, 1.")
    return float(rho)


def _inference_warnings(*rows: Row) -> tuple[str, ...]:
    if any(row.se == 0 for row in rows):
        return ("The model fits every study exactly, so the standard error is 0 and there is no test.",)
    if any(row.df < 4 for row in rows):
        return ("There are fewer than 4 degrees of freedom: a few studies dominate, and the test is unreliable.",)
    return ()


def che(
    data: pd.DataFrame,
    cluster: str,
    rho: float = 0.8,
    weighting: Literal["model", "iscw"] = "model",
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
) -> Result:
    """The mean of dependent effects, unadjusted for selection (Pustejovsky and Tipton, 2022).

    Effects vary between studies by tau2 and within them by omega2, both fitted by REML, and a study's
    sampling errors correlate at `rho`. `weighting="iscw"` weights by the inverse sampling covariance
    alone, which favours large studies. Inference is by CR2 with Satterthwaite degrees of freedom.
    `direction` is accepted for uniformity and changes nothing.

    >>> from compendium import load_example
    >>> che(load_example("assink2016"), "study").to_frame().index.tolist()
    ['mu', 'tau2', 'omega2']
    """
    check_choice("weighting", weighting, ("model", "iscw"))
    check_probability("level", level, 0.95)
    if cluster is None:
        raise InputError("CHE needs cluster=, the column of study labels. Without one, use random_effects.")
    rho = check_rho(rho)
    effects = prepare(data, effect, variance, se, cluster=cluster, direction=direction)
    effects.require("CHE", effects=2, clusters=2)
    title = "Correlated and hierarchical effects model" + (" with ISCW" if weighting == "iscw" else "")
    description = f"{effects.describe()}; rho = {rho:g}; CR2 standard errors and {100 * level:g}% intervals"
    tau2, omega2 = reml_components(effects.y, effects.v, effects.starts[None], rho)[0].tolist()
    if math.isnan(tau2):
        rows = dict.fromkeys(("mu", "tau2", "omega2"), Row())
        return Result(title, description, rows, Status.NOT_CONVERGED, ("REML found no maximum.",))
    mean = robust_coefficient(effects, np.ones((len(data), 1)), rho, tau2, omega2, weighting == "iscw")
    mu = wald_row(effects.sign * mean.estimate, mean.se, level, mean.df)
    warnings = _inference_warnings(mu)
    if (np.diff(effects.starts) > 1).sum() < 3:
        warnings += ("Fewer than three studies have several effects, so omega2 is fixed at 0.",)
    elif omega2 == 0:
        warnings += ("omega2 is estimated as 0.",)
    if tau2 == 0:
        warnings += ("tau2 is estimated as 0.",)
    status = Status.BOUNDARY if min(tau2, omega2) == 0 else Status.CONVERGED
    return Result(title, description, {"mu": mu, "tau2": Row(tau2), "omega2": Row(omega2)}, status, warnings)


def pet_peese(
    data: pd.DataFrame,
    cluster: str | None = None,
    rho: float = 0.8,
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
) -> Result:
    """Extrapolate to a study of infinite precision (Stanley and Doucouliagos, 2014).

    PET regresses effects on their standard errors and PEESE on their variances, by GLS with sampling
    correlation `rho` and CR2 inference. `mu` is PEESE's intercept if PET's has a two-sided p below 0.10,
    and otherwise PET's. `direction` is accepted for uniformity and changes nothing.

    >>> from compendium import load_example
    >>> pet_peese(load_example("lehmann2018"), "study").details["chosen"]
    'pet'
    """
    check_probability("level", level, 0.95)
    rho = check_rho(rho)
    effects = prepare(data, effect, variance, se, cluster=cluster, direction=direction)
    effects.require("PET/PEESE", effects=3, clusters=3)
    if np.ptp(effects.v) <= 1e-6 * effects.v.max():
        raise InputError(
            f"Column {se or variance or 'vi'!r} is the same in all rows, so it is collinear with the intercept. "
            "PET/PEESE needs precision to vary; use a selection model instead."
        )
    rows = {}
    for name, predictor in (("pet", np.sqrt(effects.v)), ("peese", effects.v)):
        fit = robust_coefficient(effects, np.column_stack([np.ones(len(data)), predictor / predictor.mean()]), rho)
        rows[name] = wald_row(effects.sign * fit.estimate, fit.se, level, fit.df)
    chosen = "peese" if rows["pet"].p_value < PEESE_THRESHOLD else "pet"
    return Result(
        f"PET/PEESE ({chosen.upper()} chosen)",
        f"{effects.describe()}; CR2 standard errors and {100 * level:g}% intervals",
        rows | {"mu": rows[chosen]},
        warnings=_inference_warnings(*rows.values()),
        details={"chosen": chosen},
    )
