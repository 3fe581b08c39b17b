"""The correlated and hierarchical effects (CHE) model, for studies that report several effects."""

import math
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from ...errors import InputError, check_choice, check_probability
from ...numerics.jit import Floats, Integers
from ...numerics.newton import Limits, workspace
from ...results import Cause, Result, Row, Status, caution, wald_row
from ...style import BLACK, GREY
from ..blocks import Block
from ..description import Method, Request
from ..inputs import Direction, prepare
from ..samples import Estimates, Samples, wald_estimates
from .che_likelihood import fill_components
from .cr2 import robust_coefficient
from .cr2_balanced import balanced_intercepts
from .heterogeneity import has_uneven_variances, rival_variances

_LIMITS = Limits(lower=np.zeros(2), upper=np.full(2, math.inf), leverage=np.ones(2))


def reml_components(y: Floats, v: Floats, starts: Integers, rho: float) -> Floats:
    """REML estimates of tau2 and omega2 for the sample in each row of `starts`; NaN if no start converged."""
    components = np.empty((len(starts), 2))
    # A few of the rival variances are enough here, since they are tried in pairs.
    rivals = rival_variances(y, v) if has_uneven_variances(Block(y, v, starts)).any() else np.empty(0)
    fill_components(
        y, v, starts, rho, rivals[:: max(1, len(rivals) // 4)].copy(), np.empty(2), workspace(_LIMITS), components
    )
    return components


def check_rho(rho: float) -> float:
    if not isinstance(rho, Real) or not 0 <= float(rho) < 1:
        raise InputError(f"rho is {rho!r}; give a correlation from 0 up to, but not including, 1.")
    return float(rho)


def inference_warnings(*rows: Row) -> tuple[str, ...]:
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
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}
        It changes nothing here, and is accepted because every estimator takes it.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Rows `mu`, `tau2` and `omega2`. Only the mean has an interval and a test.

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
    warnings = effects.spike_warnings(0.0 if weighting == "iscw" else tau2 + omega2) + inference_warnings(mu)
    if (np.diff(effects.starts) > 1).sum() < 3:
        warnings += (caution(Cause.ROUTINE, "Fewer than three studies have several effects, so omega2 is fixed at 0."),)
    elif omega2 == 0:
        warnings += (caution(Cause.ROUTINE, "omega2 is estimated as 0."),)
    if tau2 == 0:
        warnings += (caution(Cause.ROUTINE, "tau2 is estimated as 0."),)
    status = Status.BOUNDARY if min(tau2, omega2) == 0 else Status.CONVERGED
    return Result(title, description, {"mu": mu, "tau2": Row(tau2), "omega2": Row(omega2)}, status, warnings)


def _fit(weighting: Literal["model", "iscw"], request: Request) -> Result:
    assert request.cluster is not None
    return che(request.data, request.cluster, request.rho, weighting, level=request.level, **request.columns)


def _components(samples: Samples) -> Floats:
    return reml_components(samples.y, samples.study_variance, samples.starts, samples.rho)


def _mean_on_block(iscw: bool, samples: Samples) -> dict[str, Estimates]:
    no_predictor = np.empty(0)
    components = samples.shared(_components)
    fits = balanced_intercepts(
        samples.y, no_predictor, samples.study_variance, samples.starts, samples.rho, components, iscw
    )
    mu, se, df = fits.T
    return {"mu": wald_estimates(mu, se, df)}


def _heterogeneity_on_block(samples: Samples) -> dict[str, Estimates]:
    """log(tau2 + omega2), which is what the step models call log tau2."""
    with np.errstate(divide="ignore"):
        return {"log_tau2": Estimates(np.log(samples.shared(_components).sum(axis=1)))}


CHE = Method(
    key="CHE",
    label="Random effects (CHE)",
    colour=GREY,
    summary="correlated and hierarchical effects, which takes the reported effects at face value",
    suits=("dependent",),
    adjusts=False,
    fit=partial(_fit, "model"),
    on_block=partial(_mean_on_block, False),
    sentence=(
        "We fitted a correlated and hierarchical effects model (Pustejovsky & Tipton, 2022), assuming a sampling "
        "correlation of {rho} and using CR2 standard errors with Satterthwaite degrees of freedom."
    ),
    references=(
        "Pustejovsky, J. E., & Tipton, E. (2022). Meta-analysis with robust variance estimation: Expanding the range "
        "of working models. Prevention Science, 23, 425-438.",
    ),
)
CHE_ISCW = replace(
    CHE,
    key="CHE-ISCW",
    label="Precision-weighted (CHE-ISCW)",
    colour=BLACK,
    summary="the same model with more weight on large studies",
    fit=partial(_fit, "iscw"),
    on_block=partial(_mean_on_block, True),
    sentence="We also fitted it with inverse sampling covariance weights.",
)
CHE_HETEROGENEITY = replace(CHE, on_block=_heterogeneity_on_block)
