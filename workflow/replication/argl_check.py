"""ARGL's sandwich worked out the slow way, to show where the published standard errors go wrong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.selection.selection_model import selection_model


class Check(NamedTuple):
    derivatives: pd.DataFrame  # of the mean's equation in each log lambda
    errors: pd.DataFrame  # each parameter's standard error, by each Jacobian


def _terms(theta: Floats, y: Floats, v: Floats, steps: Sequence[float]) -> tuple[Floats, Floats, Floats]:
    """Each effect's Gaussian scores in mu and log tau2, one over its weight, and its scores in the log lambdas."""
    mu = theta[0]
    tau2 = np.exp(theta[1])
    lambdas = np.exp(np.append(0, theta[2:]))
    u = 1 / (v + tau2)
    interval = np.searchsorted(steps, ndtr(-y / np.sqrt(v)))
    gaussian = np.column_stack([u * (y - mu), tau2 * u * (u * (y - mu) ** 2 - 1) / 2])
    cuts = (np.sqrt(v)[:, None] * -ndtri([0, *steps, 1]) - mu) * np.sqrt(u)[:, None]
    masses = np.diff(ndtr(-cuts), axis=1) * lambdas
    selection = np.eye(len(lambdas))[interval] - masses / masses.sum(axis=1, keepdims=True)
    return gaussian, 1 / lambdas[interval, None], selection[:, 1:]


def check_argl(data: pd.DataFrame, steps: Sequence[float]) -> Check:
    """Compare our standard error with sandwiches on a numerical Jacobian, and on one with a faulty block."""
    fit = selection_model(data, steps, "ARGL", cluster="study")
    estimates = fit.to_frame().estimate.to_numpy()
    y = data.yi.to_numpy()
    v = data.vi.to_numpy()
    theta = np.append(estimates[0], np.log(estimates[1:]))

    def scores(at: Floats) -> Floats:
        gaussian, inverse_weight, selection = _terms(at, y, v, steps)
        return np.hstack([gaussian * inverse_weight, selection])

    shifts = 1e-5 * np.eye(len(theta))
    numerical = np.column_stack([(scores(theta + h) - scores(theta - h)).sum(axis=0) / 2e-5 for h in shifts])
    faulty = numerical.copy()
    gaussian, inverse_weight, _ = _terms(theta, y, v, steps)
    # The right block sums over the effects in lambda's own interval. The faulty one sums over all effects.
    faulty[:2, 2:] = -np.outer((gaussian * inverse_weight**2).sum(axis=0), estimates[2:])
    by_study = pd.DataFrame(scores(theta)).groupby(data.study.to_numpy()).sum().to_numpy()
    jacobians = {"numerical derivative": numerical, "faulty block": faulty}
    to_shown = np.append(1, estimates[1:])  # the delta method, from the log scale
    errors = {name: to_shown * np.linalg.norm(np.linalg.solve(j, by_study.T), axis=1) for name, j in jacobians.items()}
    return Check(
        pd.DataFrame({name: j[0, 2:] for name, j in jacobians.items()}),
        pd.DataFrame({"compendium": fit.to_frame().se, **errors}).rename_axis("parameter"),
    )
