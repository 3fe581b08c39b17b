"""Every analytic derivative against a numerical one."""

from functools import cache

import numba
import numpy as np
import pytest

import compendium
from compendium.estimators.numerics.newton import workspace
from compendium.estimators.p_uniform import conditional_likelihood
from compendium.estimators.p_uniform.conditional_likelihood import Conditional
from compendium.estimators.random_effects import che_likelihood
from compendium.estimators.random_effects.che_likelihood import Che
from compendium.estimators.selection import fitting
from compendium.estimators.selection.model_arrays import SELECTION, WEIGHT
from tests.samples import made_up

DATA = made_up(1).assign(w=lambda data: 1 + data.study % 3)
EVERYTHING = {"moderators": "x", "heterogeneity_moderators": "x", "selection_moderators": "x", "weights": "w"}
MODELS = {
    "one step": {"weights": "w"},
    "three steps": {"steps": (0.025, 0.2, 0.5)},
    "moderators": {"steps": (0.025, 0.5), **EVERYTHING},
    "priors": {"priors": "weak", **EVERYTHING},
}


@cache
def compiled(evaluate):
    return numba.njit(lambda model, theta, work: evaluate(model, theta, work, True))


def check(model, theta, is_gradient, evaluate=fitting.evaluate):
    run = compiled(evaluate)
    work = workspace(*np.zeros((3, len(theta))))

    def value_and_equations(at):
        return np.array([run(model, at, work), *work.gradient])

    shifts = 1e-5 * np.eye(len(theta))
    numerical = (
        np.column_stack([value_and_equations(theta + h) - value_and_equations(theta - h) for h in shifts]) / 2e-5
    )
    run(model, theta, work)
    np.testing.assert_allclose(work.gradient[is_gradient], numerical[0, is_gradient], rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(work.jacobian, numerical[1:], rtol=1e-6, atol=1e-6)
    return work.gradient


def away_from_the_solution(fit):
    return fit._fits.theta[0] + np.random.default_rng(0).uniform(0.05, 0.2, len(fit.rows))


@pytest.mark.parametrize("estimator", ["CML", "ARGL"])
@pytest.mark.parametrize("name", MODELS)
def test_step_models(name, estimator):
    fit = compendium.selection_model(DATA, estimator=estimator, **MODELS[name])
    model = fit._setup.model
    gradient = check(model, away_from_the_solution(fit), (np.array(model.role) < SELECTION) | (estimator == "CML"))
    if name != "priors":  # the sandwich's scores add up to the equations
        np.testing.assert_allclose(model.scores[:, : len(DATA)] @ model.table[WEIGHT, : len(DATA)], gradient)


@pytest.mark.parametrize("options", [{}, {"priors": "weak", **EVERYTHING}])
def test_beta_density(options):
    fit = compendium.beta_selection_model(DATA, **options)
    check(fit._setup.model, away_from_the_solution(fit), slice(None))


@pytest.mark.parametrize("mu", [0.2, -8.0, 5.0])
def test_conditional_likelihood(mu):
    y, v = DATA.yi.to_numpy(copy=True), DATA.vi.to_numpy(copy=True)
    check(
        Conditional(y, v, 1.96 * v**0.5, np.sign(y - 1.96 * v**0.5), 0.05),
        np.array([mu, 0.7]),
        slice(None),
        conditional_likelihood._evaluate,
    )


def test_restricted_likelihood_of_che():
    starts = np.append(0, DATA.groupby("study").size().cumsum())
    check(
        Che(DATA.yi.to_numpy(), DATA.vi.to_numpy(), starts, 0.1, 0.8, 0.05),
        np.array([0.6, 0.3]),
        slice(None),
        che_likelihood._evaluate,
    )
