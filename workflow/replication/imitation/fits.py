"""Fit a sample or its resamples as metaselection does, with each of its departures from us switched on or off."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from compendium.estimators.numerics.arrays import Floats, Integers
from compendium.estimators.numerics.jit import helper, kernel, kernel_folder

from .bfgs import minimise
from .broyden import Matrix, Pair, solve
from .equations import (
    Effects,
    Point,
    argl_equations,
    argl_jacobian,
    cml_hessian,
    log_likelihood,
    point_at,
    reweighted_mean,
    scores,
)

_LEAST_STARTING_TAU2 = 1e-4
_PSEUDO_INVERSE_CUT = math.sqrt(np.finfo(float).eps)  # as in R's MASS::ginv

_allocating: Callable = register_jitable(error_model="numpy")
_kernel = partial(kernel, folder=kernel_folder(Path(__file__).parent))  # its helpers lie in this folder too


class Solver(NamedTuple):
    is_argl: bool  # ARGL by Broyden's method, or CML by BFGS
    has_their_jacobian: bool = False
    ignores_weights: bool = False  # in the mean that goes into ARGL's other two equations


class Fitted(NamedTuple):
    """A row for each resample, and columns for mu, log tau2 and log lambda. NaN marks a failure."""

    estimates: Floats
    errors: Floats


@helper
def _profiled(x: Pair, effects: Effects, uses_copies: bool) -> Point:
    tau2 = np.exp(x.real)
    lambda1 = np.exp(x.imag)
    return Point(reweighted_mean(effects, tau2, lambda1, uses_copies), tau2, lambda1)


@helper
def profiled_equations(x: Pair, problem: tuple[Effects, Solver]) -> Pair:
    """ARGL's equations for x = (gamma, zeta), with the mean solved for."""
    effects, solver = problem
    gamma, zeta = argl_equations(effects, _profiled(x, effects, not solver.ignores_weights))
    return complex(gamma, zeta)


@helper
def profiled_jacobian(x: Pair, problem: tuple[Effects, Solver]) -> Matrix:
    """Theirs has the faulty block, and also leaves out how the mean moves with gamma and zeta."""
    effects, solver = problem
    at = _profiled(x, effects, not solver.ignores_weights)
    mu, gamma, zeta = argl_jacobian(effects, at, solver.has_their_jacobian)
    through_mean = 0j if solver.has_their_jacobian else complex(gamma[0], zeta[0]) * (-1 / mu[0])
    return complex(gamma[1], zeta[1]) + through_mean * mu[1], complex(gamma[2], zeta[2]) + through_mean * mu[2]


@_allocating
def _cml_objective(theta: Floats, effects: Effects) -> float:
    return -log_likelihood(effects, point_at(theta))


@_allocating
def _cml_gradient(theta: Floats, effects: Effects) -> Floats:
    return -scores(effects, point_at(theta), False).sum(axis=1)


@_allocating
def _estimate(effects: Effects, solver: Solver) -> Floats:
    """A resample too starts afresh, from moments that take no notice of its weights."""
    mean = reweighted_mean(effects, 0.0, 1.0, False)
    gamma = math.log(max(_LEAST_STARTING_TAU2, ((effects.y - mean) ** 2 - effects.v).mean()))
    if not solver.is_argl:
        return minimise(_cml_objective, _cml_gradient, np.array([mean, gamma, 0.0]), effects)
    x = solve(profiled_equations, profiled_jacobian, complex(gamma, 0.0), (effects, solver), math.inf)
    return np.array([_profiled(x, effects, True).mu, x.real, x.imag])


@_kernel
def _fit_each(sample: Effects, study: Integers, counts: Floats, solver: Solver) -> tuple[Floats, Floats, Floats]:
    """Each resample's estimates, its Jacobian, and its scores summed by study."""
    estimates = np.empty((len(counts), 3))
    jacobians = np.empty((len(counts), 3, 3))
    by_study = np.zeros((len(counts), 3, study[-1] + 1))
    for b in range(len(counts)):
        kept = np.flatnonzero(counts[b])
        effects = Effects(
            sample.y[kept], sample.v[kept], sample.cutoff[kept], sample.nonsignificant[kept], counts[b][kept]
        )
        theta = _estimate(effects, solver)
        at = point_at(theta)
        slopes = argl_jacobian(effects, at, solver.has_their_jacobian) if solver.is_argl else cml_hessian(effects, at)
        own = scores(effects, at, solver.is_argl)
        for row in range(3):
            estimates[b, row] = theta[row]
            for column in range(3):
                jacobians[b, row, column] = slopes[row][column]
            for i in range(len(kept)):
                by_study[b, row, study[kept[i]]] += own[row, i]
    return estimates, jacobians, by_study


def fit(sample: Effects, study: Integers, solver: Solver, counts: Floats | None = None) -> Fitted:
    """Fit the sample, or the resamples whose weights are the rows of `counts`. Studies are numbered in order from 0."""
    estimates, jacobians, by_study = _fit_each(sample, study, sample.copies[None] if counts is None else counts, solver)
    failed = ~np.isfinite(jacobians).all(axis=(1, 2))  # R then stops with an error
    jacobians[failed] = 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        errors = np.linalg.norm(np.linalg.pinv(jacobians, _PSEUDO_INVERSE_CUT) @ by_study, axis=2)
    estimates[failed] = errors[failed] = np.nan
    return Fitted(estimates, errors)
