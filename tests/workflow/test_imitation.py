"""The imitation of metaselection's solvers, against R's printed output, numerical derivatives and Table 1."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen, rosen_der
from scipy.stats import norm

from compendium import selection_model
from workflow.external import upstream
from workflow.replication.imitation import bfgs, broyden, equations
from workflow.replication.imitation.fits import Solver, fit, profiled_equations, profiled_jacobian

CML, ARGL, THEIR_ARGL = Solver(False), Solver(True), Solver(True, True, True)
THETA = np.array([0.2, -2.5, -0.7])


def prepared(data, copies=1.0):
    study = pd.factorize(data.study)[0]
    order = np.argsort(study, kind="stable")
    y, v = data.yi.to_numpy()[order], data.vi.to_numpy()[order]
    cutoff = norm.isf(0.025) * np.sqrt(v)
    return equations.Effects(y, v, cutoff, (y < cutoff).astype(float), np.ones(len(y)) * copies), study[order]


def on_log_scale(result):
    mu, *positive = result.to_frame().itertuples()
    return [mu.estimate, *(math.log(row.estimate) for row in positive)], [
        mu.se,
        *(row.se / row.estimate for row in positive),
    ]


def test_bfgs_takes_the_path_of_optim():
    """The example in ?optim prints a value of 9.594956e-18, after 110 calls of the function and 43 of its gradient."""
    calls = []

    def counted(function):
        return lambda x, _: calls.append(function) or function(x)

    found = bfgs.minimise(counted(rosen), counted(rosen_der), np.array([-1.2, 1.0]), None)
    assert (calls.count(rosen), calls.count(rosen_der)) == (110, 43)
    assert found == pytest.approx([1, 1], abs=1e-7)


def test_broyden_takes_the_path_of_nleqslv():
    """Every trial point in the double dogleg report of ?"nleqslv-iterationreport" (Hasselman)."""
    printed = [2.886812, 1.699715e-1, 1.277667e-1, 5.067893e-1, 5.440250e-2, 3.576547e-2, 6.566182e-3]
    printed += [4.921645e-4, 4.960629e-6, 1.545503e-8, 2.968676e-11, 4.741792e-14, 6.451792e-19]
    norms = []

    def example(x, _):
        f = complex(x.real**2 + x.imag**2 - 2, math.exp(x.real - 1) + x.imag**3 - 2)
        norms.append(abs(f) ** 2 / 2)
        return f

    def jacobian(x, _):
        return complex(2 * x.real, math.exp(x.real - 1)), complex(2 * x.imag, 3 * x.imag**2)

    # The report starts with the Cauchy step. It does not print the value at its third point, which was rejected.
    start = np.array([[4, 1], [math.e, 0.75]])
    uphill = start.T @ [2.25, math.e - 1.875]
    radius = np.linalg.norm(uphill) ** 3 / np.linalg.norm(start @ uphill) ** 2
    assert broyden.solve(example, jacobian, 2 + 0.5j, None, radius) == pytest.approx(1 + 1j)
    del norms[2]
    assert norms == pytest.approx(printed, rel=1e-3, abs=0)


@pytest.mark.parametrize("solver", [CML, ARGL])
def test_with_the_right_jacobian_it_finds_our_estimates_and_errors(lehmann, solver):
    estimates, errors = on_log_scale(
        selection_model(lehmann, 0.025, "ARGL" if solver.is_argl else "CML", "study", effect_free=False)
    )
    found = fit(*prepared(lehmann), solver)
    assert found.estimates[0] == pytest.approx(estimates, abs=2e-3)
    assert found.errors[0] == pytest.approx(errors, rel=2e-3)


@pytest.mark.parametrize(("method", "solver"), [("CML", CML), ("ARGL", THEIR_ARGL)])
def test_it_gives_the_published_estimates_and_errors(method, solver, request):
    if "ego-depletion" not in upstream.available():
        pytest.skip("needs the upstream file ego-depletion")
    table = pd.read_csv(request.config.rootpath / "data/published/ego-depletion.csv")
    printed = table[(table.model == "one step") & (table.method == method)]
    found = fit(*prepared(upstream.ego_depletion(upstream.require("ego-depletion"))), solver)
    shown = np.append(found.estimates[0, 0], np.exp(found.estimates[0, 1:]))
    assert shown.round(2).tolist() == printed.estimate.tolist()
    assert (found.errors[0] * [1, *shown[1:]]).round(2).tolist() == printed.se.tolist()


def test_only_their_jacobian_differs_from_the_numerical_derivative(lehmann, compiled):
    effects, _ = prepared(lehmann, np.random.default_rng(1).exponential(size=len(lehmann)))
    x, h = complex(*THETA[1:]), 1e-6
    f, jacobian = compiled
    numerical = [(f(x + d, (effects, ARGL)) - f(x - d, (effects, ARGL))) / (2 * h) for d in (h, h * 1j)]
    assert jacobian(x, (effects, ARGL)) == pytest.approx(numerical, rel=1e-6)
    assert jacobian(x, (effects, Solver(True, True))) != pytest.approx(numerical, rel=0.05)


@pytest.fixture
def compiled():
    """The package's normal tail exists only as machine code."""
    import numba

    return numba.njit(profiled_equations), numba.njit(profiled_jacobian)


def test_whole_weights_are_copies_unless_the_mean_ignores_them(lehmann):
    effects, study = prepared(lehmann)
    counts = np.random.default_rng(2).integers(0, 4, len(study))
    repeated = equations.Effects(*(column.repeat(counts) for column in effects))
    expected = fit(repeated, study.repeat(counts), ARGL).estimates
    assert fit(effects, study, Solver(True, True), counts[None] * 1.0).estimates == pytest.approx(expected, abs=1e-6)
    assert fit(effects, study, THEIR_ARGL, counts[None] * 1.0).estimates != pytest.approx(expected, abs=1e-2)
