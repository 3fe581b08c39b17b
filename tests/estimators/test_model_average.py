import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

from compendium import load_example, model_average
from compendium.estimators.averaging.ensembles import ENSEMBLES, MODELS
from compendium.estimators.averaging.mixture import posteriors
from compendium.estimators.averaging.posterior import BINS
from compendium.estimators.numerics.normal import LOG_ROOT_TWO_PI
from compendium.simulation import stochastic_selection
from tests.estimators.slow_average import log_likelihood, log_masses, midpoints, slow_average
from tests.samples import made_up

ERRORS = np.geomspace(0.12, 0.5, 9)
SMALL = {
    "three effects": (3, 0.4, 0.2, 1.0),
    "only significant ones": (8, 0.1, 0.1, 0.0),
    "selected": (16, 0.2, 0.3, 0.2),
    "negative": (12, -0.5, 0.0, 1.0),
}


@pytest.mark.parametrize("name", SMALL)
def test_it_matches_integration_on_a_fixed_grid(name):
    count, mu, tau, weight = SMALL[name]
    data = stochastic_selection(count, mu, tau, ERRORS, weight, rng=1)
    slow = slow_average(data.yi.to_numpy(), data.vi.to_numpy(), midpoints(-4, 3, 110), midpoints(-4.6, 2.4, 24))
    table = model_average(data, prior_scale=1, direction="positive").to_frame()
    for row, (estimate, *limits) in slow.items():
        assert table.estimate[row] == pytest.approx(estimate, abs=0.004), row
        assert table.loc[row, ["ci_low", "ci_high"]].dropna().tolist() == pytest.approx(limits, abs=0.006, rel=0.015), (
            row
        )


@pytest.mark.parametrize(
    ("bias", "count"), [(0, 100_000), (1, 20_000), (2, 100_000), (7, 100_000), (8, 5000), (9, 600)]
)
def test_the_nodes_follow_a_narrow_posterior(bias, count):
    data = stochastic_selection(count, 0.25, 0.2, np.geomspace(0.05, 0.5, 40), 0.4, rng=2)
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    found = posteriors(y, v, data.p_one_sided.to_numpy(), np.ones(len(y)), 1.0, ENSEMBLES["extended"])
    lowest, width = found.lowest[bias, 1, 1], BINS * found.bin_width[bias, 1, 1]
    mu, log_tau = (midpoints(lowest[p] - 0.1 * width[p], lowest[p] + 1.1 * width[p], 18) for p in range(2))
    logs = log_masses(MODELS[bias], y, v, mu, log_tau, nodes=200 if bias == 9 else 1500)[1:, 1:]
    masses = np.exp(logs - logsumexp(logs))
    assert found.log_evidence[bias, 1, 1] - count * LOG_ROOT_TWO_PI == pytest.approx(logsumexp(logs), abs=0.02)
    expected = [masses.sum(axis=0) @ mu, masses.sum(axis=1) @ np.exp(log_tau)]
    assert found.means[bias, 1, 1] == pytest.approx(expected, abs=0.02 / count**0.5)


@pytest.mark.parametrize("weight", [1.0, 0.1])
def test_three_steps_with_many_effects(weight):
    data = stochastic_selection(600, 0.0, 0.0, [0.1, 0.3], weight, rng=3)
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    found = (
        posteriors(y, v, data.p_one_sided.to_numpy(), np.ones(len(y)), 1.0, ENSEMBLES["extended"]).log_evidence[6, 0, 0]
        - 600 * LOG_ROOT_TWO_PI
    )
    assert found == pytest.approx(log_likelihood(MODELS[6], y, v, np.zeros(1), 0.0, nodes=90)[0], abs=0.02)


def test_units_and_direction_change_only_units_and_sign():
    data = made_up(3)
    plain = model_average(data, "study")
    changed = model_average(data.assign(yi=-1e4 * data.yi, vi=1e8 * data.vi), "study", direction="negative")
    assert plain.details["prior_scale_source"] == "taken from the data"
    assert changed.rows["mu"].ci_low == pytest.approx(-1e4 * plain.rows["mu"].ci_high, rel=1e-5)
    assert changed.rows["P(bias)"].estimate == pytest.approx(plain.rows["P(bias)"].estimate, rel=1e-5)


def test_a_known_measure_sets_the_prior_scale():
    assert model_average(load_example("hackshaw1998")).details["prior_scale"] == pytest.approx(np.pi / 3**0.5)


def test_copies_within_a_study_add_no_evidence(writing):
    alone = writing.assign(study=range(len(writing)))
    copied = model_average(pd.concat([alone] * 3), "study")
    assert copied.details["design_effect"] == pytest.approx(3, rel=0.05)
    assert copied.to_frame().estimate.tolist() == pytest.approx(
        model_average(alone).to_frame().estimate.tolist(), abs=0.01
    )


def test_a_cap_counts_copies_as_the_effects_that_it_allows(writing):
    capped = model_average(pd.concat([writing] * 5), most_effects=len(writing)).to_frame()
    np.testing.assert_allclose(capped, model_average(writing).to_frame(), atol=0.001)
