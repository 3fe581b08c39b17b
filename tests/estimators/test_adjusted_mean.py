import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

from compendium import adjusted_mean, effect_sizes, load_example, model_average
from compendium.estimators.averaging import mixture
from compendium.estimators.averaging.ensembles import MODELS, REPORTING
from compendium.estimators.averaging.mixture import posteriors
from compendium.estimators.averaging.posterior import BINS
from compendium.estimators.averaging.tempering import dependence_powers
from compendium.estimators.numerics.normal import LOG_ROOT_TWO_PI
from compendium.simulation.honest_data import honest
from compendium.simulation.methods.averages import ADJUSTED_MEAN
from tests.estimators.slow_average import log_masses, midpoints, slow_adjusted_mean
from tests.samples import made_up


def samples(literature, mu, tau, lambda1, studies, count=1):
    condition = {"literature": literature, "mu": mu, "tau": tau, "lambda1": lambda1, "studies": studies}
    return honest(condition, count, np.random.default_rng(4))


def standardised(block):
    data = next(block.frames())
    data.attrs["measure"] = "standardised-difference"
    return data


def assert_agrees(table, slow):
    assert set(table.index) == set(slow)
    for row, (estimate, *limits) in slow.items():
        assert table.estimate[row] == pytest.approx(estimate, abs=0.004), row
        found = table.loc[row, ["ci_low", "ci_high"]].dropna().tolist()
        assert found == pytest.approx(limits, abs=0.006, rel=0.015), row


def on_a_fixed_grid(data, powers=None):
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    grid = midpoints(-2.5, 2.5, 90), midpoints(-4.6, 2.4, 24)
    return slow_adjusted_mean(y, v / (1 + y**2 / 8), y / v**0.5, *grid, powers)


@pytest.mark.parametrize(
    "condition",
    [
        ("large effects", 0.5, 0.3, 1.0, 3),
        ("large skewed effects", 1.0, 0.8, 1.0, 14),
        ("large effects", 0.1, 0.1, 0.0, 8),
        ("equal sites", -0.4, 0.0, 1.0, 8),
    ],
)
def test_it_matches_integration_on_a_fixed_grid(condition):
    data = standardised(samples(*condition))
    assert_agrees(adjusted_mean(data, direction="positive").to_frame(), on_a_fixed_grid(data))


def test_it_matches_that_grid_with_an_outlier_and_studies_of_unequal_size():
    data = next(samples("registered reports", 0.0, 0.3, 0.2, 14).frames())
    data = data.assign(yi=[2.5, *data.yi[1:]], study=[0, 1, 1, 1, 1, 1, 1, 2, 2, 3, 4, 5, 6, 6])
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    powers = dependence_powers(y, v / (1 + y**2 / 8), np.array([0, 1, 7, 9, 10, 11, 12, 14]))
    assert len(set(powers)) > 1
    table = adjusted_mean(data, "study", scale="standardised-difference").to_frame()
    assert_agrees(table, on_a_fixed_grid(data, powers))


@pytest.mark.parametrize(("model", "count", "se"), [(10, 5000, 0.2), (10, 60, 0.02), (15, 5000, 0.2), (17, 2000, 0.2)])
def test_other_shapes_with_a_narrow_posterior(model, count, se):
    rng = np.random.default_rng(5)
    y, v = rng.normal(0.5 * abs(rng.normal(size=count)), se), np.full(count, se**2)
    found = posteriors(y, v, stats.norm.sf(y / se), np.ones(count), 1.0, REPORTING)
    lowest, width = found.lowest[model, 1, 1], BINS * found.bin_width[model, 1, 1]
    mu, log_tau = (midpoints(lowest[p], lowest[p] + width[p], 30) for p in range(2))
    logs = log_masses(MODELS[model], y, v, mu, log_tau, nodes=300)[1:, 1:]
    logs += np.log(0.5 + 0.5 * stats.norm.pdf(mu, 0, 0.15) / stats.norm.pdf(mu))
    assert found.log_evidence[model, 1, 1] - count * LOG_ROOT_TWO_PI == pytest.approx(logsumexp(logs), abs=0.03)
    assert found.means[model, 1, 1, 0] == pytest.approx(np.exp(logs - logsumexp(logs)).sum(axis=0) @ mu, abs=0.002)


def test_one_outlier_neither_switches_the_adjustment_off_nor_invents_bias():
    red = load_example("lehmann2018")
    whole, without = (adjusted_mean(data, "study").rows["mu"] for data in (red, red.drop(red.yi.idxmax())))
    assert whole.estimate == pytest.approx(without.estimate, abs=0.03)


def test_results_coded_as_zero_do_not_turn_the_mean_negative(writing):
    coded = writing.assign(yi=writing.yi.where(writing.yi**2 > 1.96**2 * writing.vi, 0))
    assert 0 < adjusted_mean(coded, scale="standardised-difference").rows["mu"].estimate < coded.yi.mean()


def test_one_very_large_study_does_not_outvote_the_rest():
    rng = np.random.default_rng(6)
    study = np.r_[np.arange(15).repeat(2), [15] * 100]
    y = np.where(study == 15, 1.0, 0.0) + rng.normal(0, 0.2, 16)[study] + rng.normal(0, 0.05, len(study))
    rows = adjusted_mean(pd.DataFrame({"yi": y, "vi": 0.04, "study": study}), "study", prior_scale=1).rows
    assert abs(rows["mu-if-no-bias"].estimate) < 0.2 < 0.6 < y.mean()


def test_it_leaves_honest_sites_alone_and_corrects_selected_ones():
    fair = ADJUSTED_MEAN.on_block(samples("equal sites", 0.5, 0.15, 1.0, 40, count=40))
    assert fair["mu"].estimate.mean() == pytest.approx(0.5, abs=0.05)
    assert fair["P(bias)"].estimate.mean() < 0.5
    selected = samples("equal sites", 0.0, 0.15, 0.05, 40, count=40)
    found = ADJUSTED_MEAN.on_block(selected)
    assert abs(found["mu"].estimate.mean()) < selected.y.mean() / 3
    assert found["P(bias)"].estimate.mean() > 0.9


def test_computed_effects_use_the_variances_of_their_sample_sizes():
    raw = pd.DataFrame({"t": [2.2, 3.5, 6.0, 0.4, 4.1], "n": [12, 20, 15, 30, 25]})
    computed = effect_sizes(raw)
    by_hand = pd.DataFrame({"yi": computed.yi, "vi": 1 / raw.n, "p": computed.p_one_sided})
    np.testing.assert_allclose(
        adjusted_mean(computed, p="p_one_sided").to_frame(), adjusted_mean(by_hand, p="p", prior_scale=1).to_frame()
    )


def test_units_and_direction_change_only_units_and_sign():
    data = made_up(3)
    plain = adjusted_mean(data, "study")
    changed = adjusted_mean(data.assign(yi=-1e4 * data.yi, vi=1e8 * data.vi), "study", direction="negative")
    assert changed.rows["mu"].ci_low == pytest.approx(-1e4 * plain.rows["mu"].ci_high, rel=1e-5)
    assert changed.rows["P(bias)"].estimate == pytest.approx(plain.rows["P(bias)"].estimate, rel=1e-5)


def test_a_simulation_gives_what_the_function_gives():
    block = samples("large effects", 0.8, 0.2, 0.3, 150)
    result = adjusted_mean(standardised(block))
    assert ADJUSTED_MEAN.on_block(block)["mu"].estimate[0] == pytest.approx(result.rows["mu"].estimate)
    assert result.details["counted_as"] == pytest.approx(100)


@pytest.mark.parametrize("function", [adjusted_mean, model_average])
def test_merging_alike_effects_changes_nothing_that_is_printed(function, monkeypatch):
    data = made_up(2, studies=4000)
    data = data[(data.yi > 1.96 * np.sqrt(data.vi)) | (data.x > 0)]
    merged = function(data, prior_scale=1).to_frame()
    monkeypatch.setattr(mixture, "MOST_APART", len(data))
    apart = function(data, prior_scale=1).to_frame()
    assert not merged.equals(apart)
    np.testing.assert_allclose(merged.loc[["mu", "tau"]], apart.loc[["mu", "tau"]], atol=5e-4)
    np.testing.assert_allclose(merged, apart, atol=5e-3)
