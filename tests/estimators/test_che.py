"""CHE and CR2 against the textbook formulas on full matrices."""

import numpy as np
import pytest
from scipy.linalg import block_diag, fractional_matrix_power
from scipy.optimize import minimize

from compendium import che, pet_peese
from compendium.estimators.inputs import prepare
from compendium.estimators.random_effects.cr2 import robust_fit
from compendium.simulation.methods.cr2_balanced import balanced_intercepts
from tests.samples import made_up

DATA = made_up(4, studies=12)


def covariance(data, tau2, omega2, rho=0.8):
    errors = [np.sqrt(v.to_numpy()) for _, v in data.groupby("study").vi]
    return block_diag(*(rho * np.outer(s, s) + np.diag((1 - rho) * s**2 + omega2) + tau2 for s in errors))


def dense_cr2(data, x, phi, w):
    bread = np.linalg.inv(x.T @ w @ x)
    residual_maker, columns = np.eye(len(x)) - x @ bread @ x.T @ w, []
    for rows in data.groupby("study").indices.values():
        root = fractional_matrix_power(phi[np.ix_(rows, rows)], 0.5)
        block = residual_maker[rows] @ phi @ residual_maker[rows].T
        adjustment = root @ fractional_matrix_power(root @ block @ root, -0.5) @ root
        columns.append(residual_maker[rows].T @ adjustment @ (w @ x @ bread)[rows, 0])
    g = np.real(columns)
    form = g @ phi @ g.T
    return (bread @ x.T @ w @ data.yi)[0], np.linalg.norm(g @ data.yi), np.trace(form) ** 2 / (form**2).sum()


@pytest.mark.parametrize("weighting", ["model", "iscw"])
def test_che(weighting):
    def deviance(roots):
        phi = covariance(DATA, *roots**2)
        w = np.linalg.inv(phi)
        residuals = DATA.yi - w.sum(axis=0) @ DATA.yi / w.sum()
        return np.linalg.slogdet(phi)[1] + np.log(w.sum()) + residuals @ w @ residuals

    fit = che(DATA, "study", weighting=weighting).to_frame()
    components = fit.estimate[["tau2", "omega2"]]
    np.testing.assert_allclose(components, minimize(deviance, [0.2, 0.2]).x ** 2, atol=1e-5)
    phi = covariance(DATA, *components)
    w = np.linalg.inv(phi if weighting == "model" else covariance(DATA, 0, 0))
    np.testing.assert_allclose(
        fit.loc["mu", ["estimate", "se", "df"]], dense_cr2(DATA, np.ones((len(DATA), 1)), phi, w)
    )


def test_pet():
    phi, x = covariance(DATA, 0, 0), np.column_stack([np.ones(len(DATA)), np.sqrt(DATA.vi)])
    ours = pet_peese(DATA, "study").to_frame().loc["pet", ["estimate", "se", "df"]]
    np.testing.assert_allclose(ours, dense_cr2(DATA, x, phi, np.linalg.inv(phi)))


@pytest.mark.parametrize("iscw", [False, True])
@pytest.mark.parametrize("regresses", [False, True])
def test_the_simulations_closed_form_equals_the_general_one(regresses, iscw):
    effects = prepare(DATA.assign(vi=DATA.groupby("study").vi.transform("mean")), "yi", None, None, cluster="study")
    x = DATA.x.to_numpy(copy=True)
    design = np.column_stack([np.ones(len(x)), x])[:, : 1 + regresses]
    predictor, components = x if regresses else x[:0], np.array([[0.05, 0.02]])
    [fast] = balanced_intercepts(effects.y, predictor, effects.v, effects.starts[None], 0.6, components, iscw)
    [general] = robust_fit(effects, design, [np.eye(1, 1 + regresses)], 0.6, 0.05, 0.02, iscw).contrasts
    np.testing.assert_allclose(fast, [general.estimate.item(), general.covariance.item() ** 0.5, general.df])
