"""Generalised least squares with CR2 standard errors and Satterthwaite degrees of freedom.

With weights W, working covariance Phi, M = (X'WX)^-1 and S = M X'W Phi W X M, study j's residuals have
covariance C_j = Phi_j - X_j M X_j'W_j Phi_j - (its transpose) + X_j S X_j'. CR2 rescales them by
A_j = R (R C_j R)^(-1/2) R with R = Phi_j^(1/2). Studies of one size are handled as one stack of matrices,
and nothing larger than a study is ever formed.
"""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics.jit import Floats, Integers
from ..inputs import Effects

_CELLS_AT_ONCE = 500_000
_LARGEST_CLUSTER = 2000  # CR2 takes the eigenvalues of each cluster's covariance


class Coefficient(NamedTuple):
    estimate: float
    se: float
    df: float


def _stacks(starts: Integers) -> list[Integers]:
    """Effect positions, one row a study, in stacks of studies of the same size."""
    sizes = np.diff(starts)
    stacks = []
    if sizes.max() > _LARGEST_CLUSTER:
        raise InputError(
            f"A cluster has {sizes.max()} effects, and CR2 takes at most {_LARGEST_CLUSTER}. "
            "Check that the cluster column names each effect's study."
        )
    for size in np.unique(sizes):
        positions = starts[:-1][sizes == size, None] + np.arange(size)
        stacks += np.array_split(positions, min(len(positions), 1 + positions.size * size // _CELLS_AT_ONCE))
    return stacks


def _covariance(v: Floats, rho: float, tau2: float, omega2: float) -> Floats:
    s = np.sqrt(v)
    return rho * s[:, :, None] * s[:, None, :] + tau2 + np.eye(v.shape[1]) * (omega2 + (1 - rho) * v)[:, None]


def robust_coefficient(
    effects: Effects, x: Floats, rho: float, tau2: float = 0.0, omega2: float = 0.0, iscw: bool = False
) -> Coefficient:
    """The first coefficient of the regression on x under the CHE covariance.

    With `iscw` the weights invert the sampling covariance alone.
    """
    stacks = _stacks(effects.starts)
    count = x.shape[1]
    weighted = np.empty_like(x)  # W X and Phi W X
    smoothed = np.empty_like(x)
    for rows in stacks:
        phi = _covariance(effects.v[rows], rho, tau2, omega2)
        weighted[rows] = np.linalg.solve(_covariance(effects.v[rows], rho, 0, 0) if iscw else phi, x[rows])
        smoothed[rows] = phi @ weighted[rows]
    bread = np.linalg.inv(x.T @ weighted)
    beta = bread @ weighted.T @ effects.y
    model_variance = bread @ weighted.T @ smoothed @ bread
    coupling = np.block([[model_variance, -bread], [-bread, np.zeros((count, count))]])
    both = np.hstack([x, smoothed])
    residuals = effects.y - x @ beta

    variance = trace = squares = 0.0
    outer = np.zeros_like(coupling)
    for rows in stacks:
        phi = _covariance(effects.v[rows], rho, tau2, omega2)
        root = np.linalg.cholesky(phi)  # any square root gives the same A_j
        values, vectors = np.linalg.eigh(root.mT @ (phi + both[rows] @ coupling @ both[rows].mT) @ root)
        # A direction that the fit reproduces exactly has no residual to rescale.
        basis = root @ vectors
        usable = values > 1e-10 * (basis**2).sum(axis=1) ** 2
        scale = np.where(usable, 1 / np.sqrt(np.where(usable, values, 1)), 0)
        g = (basis @ (scale[:, :, None] * (basis.mT @ (weighted[rows] @ bread[:, :1]))))[:, :, 0]
        variance += (np.einsum("ji,ji->j", g, residuals[rows]) ** 2).sum()
        # The variance estimate is a quadratic form; its J x J matrix is diagonal plus joined coupling joined'.
        joined = np.einsum("ji,jip->jp", g, both[rows])
        through_fit = np.einsum("jp,pq,jq->j", joined, coupling, joined)
        own = np.einsum("jh,jhi,ji->j", g, phi, g) + through_fit
        trace = trace + own.sum()
        squares = squares + (own**2 - through_fit**2).sum()
        outer += joined.T @ joined
    squares += np.trace(coupling @ outer @ coupling @ outer)
    return Coefficient(float(beta[0]), float(np.sqrt(variance)), float(trace**2 / squares))
