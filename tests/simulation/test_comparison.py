import itertools
import math
import time

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from compendium import InputError, che, plots, random_effects, selection_model, selection_tests
from compendium.simulation import compare, dependent_effects
from compendium.simulation.engine import run
from compendium.simulation.studies.tes import STUDY

DEPENDENT = {
    "mu": 0.2,
    "tau": 0.3,
    "omega_ratio": 0.5,
    "rho": 0.8,
    "lambda1": [0.2, 1],
    "studies": 15,
    "sample_size": "small",
}
INDEPENDENT = {"studies": 20, "mu": 0.2, "tau": 0.2, "lambda1": 0.5}


def values(table, method, parameter="mu"):
    return table.query("method == @method and parameter == @parameter").value.to_numpy()


def test_our_own_estimator_passed_in_repeats_its_rows():
    def step_model(data):
        data = data.assign(p=np.where(data.significant, 0.01, 0.3))
        return selection_model(data, cluster="study", p="p", vcov="robust", direction="positive", effect_free=False)

    table = compare(step_model, "dependent", DEPENDENT, replications=30)
    np.testing.assert_allclose(values(table, "yours"), values(table, "CML"), rtol=1e-6)
    for parameter in ("log_tau2", "log_lambda1"):
        errors = table.query("criterion in ['bias', 'rmse']")
        np.testing.assert_allclose(values(errors, "yours", parameter), values(errors, "CML", parameter), rtol=1e-4)


def test_a_test_returns_a_p_value():
    table = compare(
        lambda data: selection_tests(data, direction="positive").rows["lrt"].p_value,
        "tes",
        INDEPENDENT,
        replications=30,
    )
    assert table.query("method == 'yours'").value.tolist() == table.query("method == 'lrt'").value.tolist()


def test_the_samples_are_the_studys_own():
    table = compare(lambda data: 0.5, "tes", INDEPENDENT, replications=30, rng=4).query("method != 'yours'")
    pd.testing.assert_frame_equal(table.reset_index(drop=True), run(STUDY, [INDEPENDENT], 30, 4))


def test_an_interval_is_scored_and_nan_is_a_failure():
    answers = itertools.cycle([(0.3, 0.1, 0.5), math.nan])
    table = compare(lambda data: next(answers), "dependent", DEPENDENT | {"lambda1": 1}, replications=4)
    found = table.query("method == 'yours'").set_index("criterion").value
    assert found[["convergence", "bias", "coverage", "width"]].tolist() == pytest.approx([0.5, 0.1, 1, 0.4])


@pytest.mark.parametrize(
    ("method", "study", "design", "name", "words"),
    [
        (len, "bootstrap", DEPENDENT, "mine", "choose one of"),
        (len, "dependent", INDEPENDENT, "mine", "takes the factors"),
        (len, "dependent", DEPENDENT, "CML", "another name"),
        (lambda data: None, "dependent", DEPENDENT, "mine", "returned None"),
        (len, "dependent", DEPENDENT | {"tau": -0.2}, "mine", "tau is -0.2"),
        (len, "dependent", DEPENDENT | {"studies": [30, 30.7]}, "mine", "studies is 30.7; give a whole"),
        (lambda data: {"slope": 1}, "dependent", DEPENDENT, "mine", "estimates slope, but"),
        (random_effects, "tes", INDEPENDENT, "mine", "return one p-value"),
        (len, lambda mu, rng: [mu], {"mu": 0}, "mine", "generator returned a list"),
        ({}, "tes", INDEPENDENT, "mine", "Give a function"),
    ],
)
def test_a_mistake_is_explained(method, study, design, name, words):
    with pytest.raises(InputError, match=words):
        compare(method, study, design, name=name, replications=2)


def normal_effects(studies, mu, rng):
    return pd.DataFrame({"yi": rng.normal(mu, 0.2, studies), "vi": 0.04})


AVERAGES = {"mean": lambda data: data.yi.mean(), "trimmed": lambda data: data.yi.sort_values()[1:-1].mean()}
NORMAL = {"studies": [10, 40], "mu": 0.3}


def test_a_slope_is_scored_against_the_true_slope():
    design = {"studies": 30, "mu": 0.6, "tau": 0.2, "omega_ratio": 0.5, "slope": -0.2}
    table = compare(lambda data: che(data, "study", moderators="x"), dependent_effects, design, replications=25)
    bias = table.query("criterion == 'bias'").set_index("parameter")
    assert set(bias.index) == {"mu:Intercept", "mu:x", "tau2", "omega2"}
    assert (bias.value.abs() < 4 * bias.mcse).all() and bias.mcse.max() < 0.02


def test_a_parameter_that_our_study_knows_but_does_not_score_is_scored_for_your_method():
    design = {"studies": 10, "mu": 0.2, "tau": 0.3, "pub": 0.75}
    table = compare(lambda data: {"tau2": 0.16, "lambda1": 0.3}, "puniform", design, replications=2)
    bias = table.query("method == 'yours' and criterion == 'bias'").set_index("parameter").value
    assert bias.to_dict() == pytest.approx({"tau": 0.1, "lambda1": 0.05})


def test_the_truth_can_be_a_function_of_the_condition():
    table = compare(lambda data: 1, normal_effects, NORMAL, truth=lambda at: {"half": at["studies"] / 2})
    assert table.query("criterion == 'bias'").value.tolist() == [-4, -19]


def test_the_paired_error_is_that_of_the_replications_differences():
    design = NORMAL | {"studies": 10}
    table, each = compare(AVERAGES, normal_effects, design, replications=200, baseline="mean", return_estimates=True)
    wide = each.pivot(index="replication", columns="method", values="estimate")
    row = table.query("method == 'trimmed' and criterion == 'bias'").iloc[0]
    assert row.difference == pytest.approx((wide.trimmed - wide["mean"]).mean())
    assert row.difference_mcse == pytest.approx((wide.trimmed - wide["mean"]).sem(), rel=0.1)
    assert row.difference_mcse < row.mcse / 3


def test_a_test_can_be_the_baseline():
    table = compare(lambda data: 0.0, "tes", INDEPENDENT, replications=20, baseline="lrt").query("level == 0.1")
    rows = table.set_index("method")
    assert rows.difference["yours"] == 1 - rows.value["lrt"] and rows.difference_mcse["lrt"] == 0


def test_an_exception_is_a_counted_failure_that_is_named():
    calls = itertools.count()
    methods = {"fragile": lambda data: 1 / (next(calls) - 32), "sound": lambda data: 0.0}
    with pytest.warns(UserWarning, match=r"replication 7 of \{'studies': 40, 'mu': 0.3\}: ZeroDivisionError"):
        table = compare(methods, normal_effects, NORMAL, replications=25)
    assert table.query("criterion == 'convergence'").value.tolist() == [1, 1, 24 / 25, 1]
    assert [failure["method"] for failure in table.attrs["failures"]] == ["fragile"]


def test_one_method_cannot_change_the_next_ones_data():
    methods = {"drops": lambda data: data.pop("yi").mean(), "mean": AVERAGES["mean"]}
    table = compare(methods, normal_effects, NORMAL, replications=3)
    np.testing.assert_array_equal(values(table, "drops"), values(table, "mean"))


@pytest.mark.parametrize(("study", "design"), [("tes", INDEPENDENT), (dependent_effects, NORMAL | {"tau": 0.1})])
def test_two_cores_give_the_results_of_one(study, design):
    one, two = (compare(lambda data: data.vi.mean(), study, design, replications=45, cores=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.parametrize("progress", [True, False])
def test_a_slow_run_shows_its_progress(progress, capsys):
    compare(lambda data: time.sleep(0.3) or 0, normal_effects, NORMAL, replications=2, progress=progress)
    assert ("4/4" in capsys.readouterr().err) == progress


def test_stand_in_sizes_are_announced(tmp_path, monkeypatch):
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path))
    monkeypatch.setenv("COMPENDIUM_DATA_MIRROR", str(tmp_path))
    (tmp_path / "wwc_es.RData").write_text("another file")
    with pytest.warns(UserWarning, match="stand-in sizes"):
        assert compare(len, "dependent", DEPENDENT, replications=2).attrs["sizes"] == "stand-ins"


def test_the_plot_shows_each_methods_values_against_the_factor_that_varies():
    table = compare(AVERAGES, normal_effects, NORMAL, replications=10)
    ax = plots.comparison_plot(table, Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("studies", "RMSE of mu")
    for bars in ax.containers:
        np.testing.assert_allclose(
            bars[0].get_ydata().astype(float), values(table.query("criterion == 'rmse'"), bars.get_label())
        )
    assert len(ax.containers) == 2
    with pytest.raises(InputError, match="criterion is 'power'"):
        plots.comparison_plot(table, criterion="power")
