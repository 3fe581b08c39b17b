"""The step model's three estimators, described for the catalogue."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.special import ndtr

from ..results import Result
from ...analysis.style import BLUE, ORANGE
from ...analysis.catalogue import Method
from ...analysis.request import Request
from ...simulation.samples import Estimates, Samples, wald_estimates
from .fit_and_bootstrap import SelectionFit
from .fitting import standard_errors
from .model_arrays import MODEL_BASED, ROBUST
from .model_setup import ModelSetup, fit_block, one_step_setup, one_step_workspace
from ...simulation.methods.step_model import usual_searches
from .selection_model import selection_model

PARAMETERS = ("mu", "log_tau2", "log_lambda1")
_STEP_FUNCTION = "step-function selection model with one-sided p-value thresholds at {steps}"
_DEPENDENT_EFFECTS = (
    "Pustejovsky, J. E., Citkowicz, M., & Joshi, M. (2025). Estimation and inference for step-function selection "
    "models in meta-analysis with dependent effects. Preprint, doi:10.31222/osf.io/qg5x6_v1."
)


def with_bootstrap(fit: SelectionFit, request: Request, task: str) -> Result:
    """The fit with two-stage intervals, or as it is if it has no estimate."""
    if not fit.converged:
        return fit

    def advance(replicates: int) -> None:
        request.progress(f"Bootstrapping {task}", replicates / request.replicates)

    return fit.bootstrap("two-stage", request.replicates, request.seed, progress=advance)


def _bootstrapped(estimator: Literal["CML", "ARGL"], request: Request) -> Result:
    return with_bootstrap(request.run(selection_model, estimator=estimator), request, estimator)


def one_step_setups(samples: Samples) -> list[ModelSetup]:
    critical = np.array([samples.critical])
    each = samples.block.each(~samples.significant)
    return [one_step_setup(y, v, level, starts, critical) for y, v, starts, level in each]


def _wald_estimates(samples: Samples, layer: int, reweighted: bool = False) -> dict[str, Estimates]:
    searches = samples.shared(usual_searches)
    fits = fit_block(samples.block, ~samples.significant, searches, one_step_workspace(), 2, reweighted=reweighted)
    errors = standard_errors(fits, layer)
    return {name: wald_estimates(fits.estimate[:, p], errors[:, p]) for p, name in enumerate(PARAMETERS)}


def _independent_on_block(samples: Samples) -> dict[str, Estimates]:
    """Wald intervals, for tau from the log scale, and a one-sided test of the mean."""
    found = _wald_estimates(samples, MODEL_BASED)
    mu = found["mu"]
    log_tau2 = found["log_tau2"]
    assert mu.se is not None
    tau, low, high = np.exp(np.minimum(0.5 * np.array([log_tau2.estimate, log_tau2.low, log_tau2.high]), 700))
    p_value = ndtr(-mu.estimate / np.where(mu.se > 0, mu.se, np.nan))
    return {"mu": mu._replace(p_value=p_value), "tau": Estimates(tau, low, high)}


HEDGES1992 = Method(
    key="Hedges1992",
    label="Step model",
    colour=BLUE,
    summary="a selection model in which the chance of being reported drops at the significance threshold",
    suits=("independent",),
    adjusts=True,
    fit=partial(_bootstrapped, "CML"),
    interval="bootstrap",
    on_block=_independent_on_block,
    sentence=(
        f"We fitted a {_STEP_FUNCTION} by maximum likelihood (Hedges, 1992), with percentile intervals from "
        "{replicates} bootstrap replicates."
    ),
    references=(
        "Hedges, L. V. (1992). Modeling publication selection effects in meta-analysis. Statistical Science, 7, "
        "246-255.",
    ),
)
CML = replace(
    HEDGES1992,
    key="CML",
    label="Step model (CML)",
    suits=("dependent",),
    on_block=partial(_wald_estimates, layer=ROBUST),
    sentence=(
        f"We fitted a marginal {_STEP_FUNCTION} by composite marginal likelihood (Pustejovsky, Citkowicz, & Joshi, "
        "2025), with percentile intervals from {replicates} two-stage cluster bootstrap replicates."
    ),
    references=(_DEPENDENT_EFFECTS,),
)
ARGL = replace(
    CML,
    key="ARGL",
    label="Step model (ARGL)",
    colour=ORANGE,
    summary="the same model, fitted by giving more weight to the kinds of effect that are seldom reported",
    fit=partial(_bootstrapped, "ARGL"),
    on_block=partial(_wald_estimates, layer=ROBUST, reweighted=True),
    sentence="We also fitted it by augmented, reweighted Gaussian likelihood.",
)
