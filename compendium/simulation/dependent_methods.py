"""The methods for dependent effects. Each files rows of (estimate, se, df) under (method, parameter)."""

import numpy as np
from scipy.special import ndtri, stdtr

from ..estimators.block_problem import block_problem
from ..estimators.che import PEESE_THRESHOLD, reml_components
from ..kernels.balanced_cr2 import balanced_intercepts
from ..kernels.jit import Floats
from ..kernels.model import ROBUST
from ..kernels.selection import Fits
from .dependent_data import ALPHA, DependentBlock
from .engine import Draws

PARAMETERS = ("mu", "log_tau2", "log_lambda1")
CRITICAL = float(-ndtri(ALPHA))
_NO_PREDICTOR = np.empty(0)


def selection_draws(method: str, fits: Fits, layer: int = ROBUST) -> Draws:
    variances = fits.covariance[:, layer].diagonal(axis1=1, axis2=2)
    se = np.sqrt(np.where(variances >= 0, variances, np.nan))
    numbers = np.stack([fits.estimate, se, np.full(se.shape, np.nan)], axis=-1)
    return {(method, parameter): numbers[:, p] for p, parameter in enumerate(PARAMETERS)}


def step_models(block: DependentBlock, critical: float = CRITICAL) -> Draws:
    problem = block_problem(block.effects, block.nonsignificant, critical)
    return selection_draws("CML", problem.fit()) | selection_draws("ARGL", problem.fit(reweighted=True))


def che_models(block: DependentBlock) -> Draws:
    y, _, v, _, starts, rho = block
    components = reml_components(y, v, starts, rho)
    with np.errstate(divide="ignore"):
        log_total = np.log(components.sum(axis=1))
    return {
        ("CHE", "mu"): balanced_intercepts(y, _NO_PREDICTOR, v, starts, rho, components, False),
        ("CHE-ISCW", "mu"): balanced_intercepts(y, _NO_PREDICTOR, v, starts, rho, components, True),
        ("CHE", "log_tau2"): np.column_stack([log_total, np.full((len(starts), 2), np.nan)]),
    }


def fixed_effect_intercepts(block: DependentBlock, x: Floats) -> Floats:
    """Regress on x by GLS with the sampling covariance alone."""
    y, _, v, _, starts, rho = block
    return balanced_intercepts(y, x, v, starts, rho, np.zeros((len(starts), 2)), False)


def regressions(block: DependentBlock) -> Draws:
    pet, peese = fixed_effect_intercepts(block, np.sqrt(block.v)), fixed_effect_intercepts(block, block.v)
    estimate, se, df = pet.T
    distinct = 2 * stdtr(df, -abs(estimate / np.where(se > 0, se, np.nan))) < PEESE_THRESHOLD
    return {("PET", "mu"): pet, ("PEESE", "mu"): peese, ("PET/PEESE", "mu"): np.where(distinct[:, None], peese, pet)}
