import itertools
import math

import numpy as np
import pandas as pd
import pytest

from compendium import InputError, selection_model, selection_tests
from compendium.simulation import compare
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


def values(table, method):
    return table.query("method == @method and parameter == 'mu'").value.to_numpy()


def test_our_own_estimator_passed_in_repeats_its_rows():
    def step_model(data):
        data = data.assign(p=np.where(data.significant, 0.01, 0.3))
        return selection_model(data, cluster="study", p="p", vcov="robust", direction="positive", effect_free=False)

    table = compare(step_model, "dependent", DEPENDENT, replications=30)
    np.testing.assert_allclose(values(table, "yours"), values(table, "CML"), rtol=1e-6)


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
    ],
)
def test_a_mistake_is_explained(method, study, design, name, words):
    with pytest.raises(InputError, match=words):
        compare(method, study, design, name=name, replications=2)
