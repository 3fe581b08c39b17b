import numpy as np
import pytest

from compendium import InputError, calibrate
from compendium.simulation import expected_results
from compendium.simulation.calibration_data import hacked_effects


def test_the_unadjusted_bias_is_the_closed_form_and_the_adjusted_is_small(writing):
    data = writing.assign(vi=0.04)
    summary = calibrate(data, means=[0.2], taus=[0.2], lambdas=[1, 0.2], rng=0).summary()
    assert summary.bias[0.2, "RE"] == pytest.approx(
        expected_results(0.2, 0.2, 0.2, lambdas=0.2)["mean"] - 0.2, abs=0.005
    )
    assert abs(summary.bias[0.2, "p-uniform*"]) < 0.02
    assert summary.coverage[[(1, "RE"), (0.2, "p-uniform*")]].between(0.925, 0.975).all()


def test_there_are_twelve_scenarios_and_direction_mirrors_them(lehmann):
    positive = calibrate(lehmann, "study", replications=10, rng=1).to_frame()
    negative = calibrate(
        lehmann.assign(yi=-lehmann.yi), "study", replications=10, rng=1, direction="negative"
    ).to_frame()
    assert len(positive.groupby(["mu", "tau", "lambda1"])) == 12
    np.testing.assert_allclose(negative.mu, -positive.mu)
    np.testing.assert_allclose(negative.value, np.where(positive.criterion == "bias", -1, 1) * positive.value)


def test_bad_scenarios_are_refused(writing):
    with pytest.raises(InputError, match="taus"):
        calibrate(writing, taus=[-1])


def test_hacked_studies_are_significant_and_the_rest_are_left_alone():
    def draw(share):
        return hacked_effects(
            np.array([0.04]), np.array([0, 1]), 0.1, 0.0, 0.0, 0.8, share, 1.96, 20_000, np.random.default_rng(0)
        )

    honest = draw(0.0)
    assert [honest.mean(), honest.std()] == pytest.approx([0.1, 0.2], abs=0.004)
    assert draw(1.0).min() > 1.96 * 0.2 and draw(1.0).mean() == pytest.approx(honest[honest > 0.392].mean(), abs=0.006)
