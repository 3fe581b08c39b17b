"""The methods for dependent effects, on arrays. Each files (estimate, se, df) under (method, parameter)."""

import math

import numpy as np
from scipy.special import ndtri, stdtr

from ..estimators.che import PEESE_THRESHOLD, reml_components
from ..estimators.problem import Problem, one_step_problem
from ..kernels.balanced_cr2 import balanced_intercept
from ..kernels.model import ROBUST
from ..kernels.selection import Fits
from .dependent_data import ALPHA, DependentSample
from .engine import Record

PARAMETERS = ("mu", "log_tau2", "log_lambda1")
CRITICAL = np.array([-ndtri(ALPHA)])
_NO_PREDICTOR = np.empty(0)


def selection_problem(sample: DependentSample) -> Problem:
    return one_step_problem(sample.y, sample.v, sample.nonsignificant, sample.starts, CRITICAL)


def selection_record(method: str, fits: Fits, layer: int = ROBUST) -> Record:
    estimates, variances = fits.estimate[0].tolist(), fits.covariance[0, layer].diagonal().tolist()
    return {
        (method, parameter): (estimate, math.sqrt(variance) if variance >= 0 else math.nan, math.nan)
        for parameter, estimate, variance in zip(PARAMETERS, estimates, variances, strict=True)
    }


def step_models(sample: DependentSample) -> Record:
    problem = selection_problem(sample)
    return selection_record("CML", problem.fit()) | selection_record("ARGL", problem.reweighted().fit())


def che_models(sample: DependentSample) -> Record:
    y, _, v, _, starts, rho = sample
    tau2, omega2 = reml_components(y, v, starts, rho)
    return {
        ("CHE", "mu"): balanced_intercept(y, _NO_PREDICTOR, v, starts, rho, tau2, omega2, False),
        ("CHE-ISCW", "mu"): balanced_intercept(y, _NO_PREDICTOR, v, starts, rho, tau2, omega2, True),
        ("CHE", "log_tau2"): (math.log(tau2 + omega2) if tau2 + omega2 else -math.inf, math.nan, math.nan),
    }


def regressions(sample: DependentSample) -> Record:
    y, v, null_variance, _, starts, rho = sample
    pet = balanced_intercept(y, np.sqrt(v), null_variance, starts, rho, 0.0, 0.0, False)
    peese = balanced_intercept(y, v, null_variance, starts, rho, 0.0, 0.0, False)
    distinct = pet[1] > 0 and 2 * stdtr(pet[2], -abs(pet[0] / pet[1])) < PEESE_THRESHOLD
    return {("PET", "mu"): pet, ("PEESE", "mu"): peese, ("PET/PEESE", "mu"): peese if distinct else pet}
