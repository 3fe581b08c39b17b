import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import random_effects, selection_model, selection_tests
from tests.samples import made_up, step_log_likelihood


def test_the_numerator_of_tes_is_the_selection_models_null_score(writing):
    tests = selection_tests(writing).to_frame()
    for row, method in (("tes-fe", "FE"), ("score-parametric", "ML")):
        mu, tau2 = random_effects(writing, method).to_frame().estimate
        up, down = (step_log_likelihood(writing, mu, tau2, [1 + h]) for h in (1e-6, -1e-6))
        assert tests.expected[row] - tests.observed[row] == pytest.approx((up - down) / 2e-6, rel=1e-6)


def test_the_likelihood_ratio_compares_the_two_fits(writing):
    full = step_log_likelihood(writing, *(fit := selection_model(writing).to_frame().estimate)[:2], [fit.lambda1])
    null = step_log_likelihood(writing, *random_effects(writing, "ML").to_frame().estimate, [1])
    lrt = selection_tests(writing).to_frame().loc["lrt"]
    assert lrt.statistic == pytest.approx(-np.sqrt(2 * (full - null)))
    assert lrt.p_two_sided == pytest.approx(stats.chi2.sf(2 * (full - null), 1))


def test_with_one_effect_a_study_the_clustered_statistic_is_the_robust_one(writing):
    clustered, plain = selection_tests(writing, cluster="id").to_frame(), selection_tests(writing).to_frame()
    expected = stats.t.cdf(plain.statistic["score-parametric"], 47)
    assert clustered.p_value["score-design-effect"] == pytest.approx(expected)
    clustered = clustered.drop(index=["score-simulated", "score-design-effect"])
    assert clustered.index.tolist() == ["score-robust-ml", "score-robust-reml", "score-robust-wls"]
    np.testing.assert_allclose(clustered.statistic, plain.statistic[clustered.index])


@pytest.mark.parametrize("name", ["score-robust-ml", "score-design-effect"])
def test_copying_every_effect_within_its_study_adds_no_evidence(writing, name):
    once, thrice = (selection_tests(pd.concat([writing] * n), cluster="id").rows[name] for n in (1, 3))
    assert thrice.statistic == pytest.approx(once.statistic)


def test_with_all_effects_significant_the_step_moves():
    tests = selection_tests(made_up(0, mu=2.0, largest=1))
    assert "lrt's step" in " ".join(tests.warnings) and np.isfinite(tests.rows["lrt"].statistic)
