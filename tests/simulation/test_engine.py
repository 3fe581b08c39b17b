import numpy as np
import pandas as pd
import pytest

from compendium.simulation import engine, performance
from compendium.simulation.studies import tes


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
