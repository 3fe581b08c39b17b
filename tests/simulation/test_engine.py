from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import compendium
from compendium.simulation import dependent_data, dependent_methods, engine, independent_methods, performance
from compendium.simulation.studies import bootstrap, cluster_tests, tes

STUDIES = yaml.safe_load((Path(__file__).parents[2] / "config.yaml").read_text())["studies"]
CONDITION = {
    "mu": 0.2,
    "tau": 0.3,
    "omega_ratio": 0.5,
    "rho": 0.4,
    "lambda1": 0.5,
    "studies": 20,
    "sample_size": "small",
}


def test_the_designs_have_the_published_sizes():
    counts = {
        name: len(engine.conditions(STUDIES[name], "full")) for name in ("dependent", "bootstrap", "tes", "puniform")
    }
    assert counts == {"dependent": 3840, "bootstrap": 288, "tes": 156 + 504, "puniform": 144}


def test_the_standard_bootstrap_subset_is_balanced():
    subset = pd.DataFrame(engine.conditions(STUDIES["bootstrap"], "standard"))
    assert len(subset) == 72 and all(subset[factor].value_counts().nunique() == 1 for factor in subset)


def test_a_conditions_results_do_not_depend_on_its_company():
    first, second = ({"studies": 20, "mu": mu, "tau": 0.2, "lambda1": 0.5} for mu in (0.0, 0.4))
    together, alone = engine.run(tes.STUDY, [first, second], 30, 1), engine.run(tes.STUDY, [second], 30, 1)
    pd.testing.assert_frame_equal(together.tail(len(alone)).reset_index(drop=True), alone)
    assert not alone.equals(engine.run(tes.STUDY, [second], 30, 2))
    assert len({engine.stream(1, "tes", c, block).random() for c in (first, second) for block in (0, 1)}) == 4


def test_failures_are_counted_and_outliers_winsorized():
    estimates = np.array([-np.inf, 1, 2, 3, 4, np.nan])
    rows = {name: rest for name, *rest in performance.point_criteria(estimates, 2.0, (-10, 10), winsorize=True)}
    assert rows["convergence"][0] == pytest.approx(5 / 6) and rows["at_limit"][0] == pytest.approx(1 / 6)
    errors = np.array([1 - 2.5 * 2, 1, 2, 3, 4]) - 2
    assert rows["bias"] == pytest.approx([errors.mean(), errors.std(ddof=1) / 5**0.5, 5])
    assert rows["rmse"][0] == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_extrapolation_reads_a_line_in_one_over_b_at_1999():
    assert pytest.approx(0.9 - 2 / 1999) == bootstrap.EXTRAPOLATION @ (0.9 - 2 / bootstrap.REPLICATES)


def test_dependent_simulations_give_the_public_functions_numbers():
    pools = dependent_data.design_pools(dependent_data.stand_in_sizes())
    sample = next(dependent_data.generate(pools, CONDITION, 1, np.random.default_rng(0)))
    study, p = np.repeat(np.arange(20), np.diff(sample.starts)), 0.01 + 0.3 * sample.nonsignificant
    data = pd.DataFrame({"yi": sample.y, "vi": sample.v, "va": sample.null_variance, "study": study, "p": p})
    record = dependent_methods.step_models(sample) | dependent_methods.che_models(sample)
    public = {
        "CML": compendium.selection_model(data, cluster="study", p="p"),
        "ARGL": compendium.selection_model(data, estimator="ARGL", cluster="study", p="p"),
        "CHE": compendium.che(data, "study", 0.4, variance="va"),
        "CHE-ISCW": compendium.che(data, "study", 0.4, "iscw", variance="va"),
    }
    for method, fit in public.items():
        np.testing.assert_allclose(record[method, "mu"], fit.to_frame().loc["mu", ["estimate", "se", "df"]])
    leaning = sample._replace(y=sample.y + 20 * np.sqrt(sample.null_variance))
    assert cluster_tests.egger_test(leaning)["Egger CR2"] < 0.001 < cluster_tests.egger_test(sample)["Egger CR2"]


def test_independent_simulations_give_the_public_functions_numbers(writing):
    y, v = writing.yi.to_numpy(copy=True), writing.vi.to_numpy(copy=True)
    public = {
        "RE": (independent_methods.random_effects, compendium.random_effects(writing, "PM", knapp_hartung=True)),
        "p-uniform": (independent_methods.p_uniform, compendium.p_uniform(writing)),
        "p-uniform*": (independent_methods.p_uniform_star, compendium.p_uniform_star(writing)),
        "Hedges1992": (independent_methods.hedges1992, compendium.selection_model(writing)),
    }
    for name, (method, fit) in public.items():
        np.testing.assert_allclose(
            method((y, v, v, v))[name, "mu"][:3], fit.to_frame().loc["mu", ["estimate", "ci_low", "ci_high"]]
        )
