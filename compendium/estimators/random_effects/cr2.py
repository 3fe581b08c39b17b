"""Generalised least squares with CR2 standard errors, and their degrees of freedom (Pustejovsky and Tipton, 2018).

With weights W, working covariance Phi, M = (X'WX)^-1 and S = M X'W Phi W X M, study j's residuals r_j have
covariance C_j = Phi_j - X_j M X_j'W_j Phi_j - (its transpose) + X_j S X_j'. CR2 rescales them by
A_j = R (R C_j R)^(-1/2) R with R = Phi_j^(1/2).

For q contrasts L, let u_j = L M X_j'W_j A_j r_j. Their estimated covariance is sum(u_j u_j'). Scale L so that
L S L' = I, and let B_ij be the covariance of u_i and u_j. Then the estimate varies as a Wishart matrix with

    df = q (q + 1) / sum over i and j of (tr(B_ij)^2 + tr(B_ij B_ij))

(Tipton and Pustejovsky, 2015, the test that they call AHZ). For one contrast this is Satterthwaite's df.
B_ij is a study's own term if i = j, plus K_i `coupling` K_j', so the double sum needs only sums over single studies.
Studies of one size are handled as one stack of matrices, and nothing larger than a study is ever formed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..effects import Effects
from ..errors import InputError
from ..numerics.arrays import Floats, Integers

_CELLS_AT_ONCE = 500_000
_LARGEST_CLUSTER = 2000  # CR2 takes the eigenvalues of each cluster's covariance


class Contrasts:
    """The CR2 covariance of some contrasts, and what its df need, summed as the stacks of studies come in."""

    def __init__(self, rows: Floats, beta: Floats, model_variance: Floats, coupling: Floats) -> None:
        count = len(rows)
        self.estimate = rows @ beta
        self._coupling = coupling
        values, vectors = np.linalg.eigh(rows @ model_variance @ rows.T)
        self._from_unit = vectors * np.sqrt(abs(values))
        self._unit_rows = (vectors / np.sqrt(abs(values))).T @ rows  # the L for which L S L' = I
        self._scatter = np.zeros((count, count))
        self._expected = np.zeros((count, count))
        self._own_squares = 0.0
        self._outer = np.zeros((count * len(coupling),) * 2)  # of the K_j

    def add(self, adjusted: Floats, residuals: Floats, phi: Floats, both: Floats) -> None:
        """For a stack of studies: each one's A W X M, r, Phi, and X beside Phi W X."""
        g = _times(adjusted, self._unit_rows.T)
        u = np.einsum("jis,ji->js", g, residuals)
        self._scatter += u.T @ u
        k = g.mT @ both
        through_fit = _times(k, self._coupling) @ k.mT
        whole = g.mT @ phi @ g + through_fit
        self._expected += whole.sum(axis=0)
        self._own_squares += _trace_squares(whole) - _trace_squares(through_fit)
        k = k.reshape(len(k), -1)
        self._outer += k.T @ k

    @property
    def covariance(self) -> Floats:
        return self._from_unit @ self._scatter @ self._from_unit.T

    @property
    def df(self) -> float:
        count = len(self.estimate)
        outer = self._outer.reshape(count, len(self._coupling), count, -1).swapaxes(1, 2)
        across = (self._coupling @ outer @ self._coupling * (outer + outer.swapaxes(0, 1))).sum()
        spread = self._own_squares + across
        return float(count * (count + 1) * (self._expected.trace() / count) ** 2 / spread) if spread > 0 else 0.0

    @property
    def has_variance(self) -> bool:
        """Not if a contrast rests on one study, whose residuals are then 0 however wrong it is.

        The estimate is then biased, or all its digits have cancelled: in exact arithmetic df is at least 1.
        """
        return bool(np.linalg.eigvalsh(self._expected)[0] > 0.99 and self.df > 0.99)


class RobustFit(NamedTuple):
    contrasts: list[Contrasts]
    q: float  # r'Wr


def _times(stack: Floats, matrix: Floats) -> Floats:
    """stack @ matrix as one large product, which is far quicker than many small ones."""
    return (stack.reshape(-1, len(matrix)) @ matrix).reshape(*stack.shape[:-1], -1)


def _trace_squares(b: Floats) -> float:
    return float((np.einsum("jss->j", b) ** 2).sum() + (b**2).sum())


def _stacks(starts: Integers, columns: int) -> list[Integers]:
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
        cells = len(positions) * max(size, columns) ** 2
        stacks += np.array_split(positions, min(len(positions), 1 + cells // _CELLS_AT_ONCE))
    return stacks


def _covariance(v: Floats, rho: float, tau2: float, omega2: float) -> Floats:
    s = np.sqrt(v)
    return rho * s[:, :, None] * s[:, None, :] + tau2 + np.eye(v.shape[1]) * (omega2 + (1 - rho) * v)[:, None]


def robust_fit(
    effects: Effects,
    x: Floats,
    hypotheses: Sequence[Floats],
    rho: float,
    tau2: float = 0.0,
    omega2: float = 0.0,
    iscw: bool = False,
) -> RobustFit:
    """Regress on x under the CHE covariance. Each hypothesis is a matrix L, with a row for each contrast.

    With `iscw` the weights invert the sampling covariance alone.
    """
    count = x.shape[1]
    stacks = _stacks(effects.starts, count)
    columns = np.column_stack([x, effects.y])
    weighted = np.empty_like(columns)
    smoothed = x.copy()  # Phi W X, which is X unless `iscw`
    for rows in stacks:
        phi = _covariance(effects.v[rows], rho, tau2, omega2)
        weighted[rows] = np.linalg.solve(_covariance(effects.v[rows], rho, 0, 0) if iscw else phi, columns[rows])
        if iscw:
            smoothed[rows] = phi @ weighted[rows, :-1]
    weighted_x, weighted_y = weighted[:, :-1], weighted[:, -1]
    bread = np.linalg.inv(x.T @ weighted_x).astype(np.float64)
    beta = bread @ weighted_x.T @ effects.y
    model_variance = bread @ weighted_x.T @ smoothed @ bread
    coupling = np.block([[model_variance, -bread], [-bread, np.zeros((count, count))]])
    both = np.hstack([x, smoothed])
    residuals = effects.y - x @ beta

    sums = [Contrasts(rows, beta, model_variance, coupling) for rows in hypotheses]
    for rows in stacks:
        phi = _covariance(effects.v[rows], rho, tau2, omega2)
        root = np.linalg.cholesky(phi)  # any square root gives the same A_j
        own = both[rows]
        values, vectors = np.linalg.eigh(root.mT @ (phi + _times(own, coupling) @ own.mT) @ root)
        # A direction that the fit reproduces exactly has no residual to rescale.
        basis = root @ vectors
        usable = values > 1e-10 * (basis**2).sum(axis=1) ** 2
        scale = np.where(usable, 1 / np.sqrt(np.where(usable, values, 1)), 0)
        adjusted = (basis * scale[:, None]) @ (basis.mT @ _times(weighted_x[rows], bread))
        for contrasts in sums:
            contrasts.add(adjusted, residuals[rows], phi, own)
    return RobustFit(sums, float(residuals @ (weighted_y - weighted_x @ beta)))
