import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

from compendium import adjusted_mean, effect_sizes
from compendium.methods.averaging.adjusted_mean import ADJUSTED_MEAN
from compendium.methods.averaging.ensembles import BIASES, REPORTING
from compendium.methods.averaging.mixture import posteriors
from compendium.methods.averaging.posterior import BINS
from compendium.numerics.normal import LOG_ROOT_TWO_PI
from compendium.simulation.honest_data import honest
from tests.methods.slow_average import log_masses, midpoints, slow_adjusted_mean
from tests.samples import made_up


def samples(literature, mu, tau, lambda1, studies, count=1):
    condition = {"literature": literature, "mu": mu, "tau": tau, "lambda1": lambda1, "studies": studies}
    return honest(condition, count, np.random.default_rng(4))


def standardised(block):
    data = next(block.frames())
    data.attrs["measure"] = "standardised-difference"
    return data


@pytest.mark.parametrize(
    "condition",
    [
        ("large effects", 0.5, 0.3, 1.0, 3),
        ("large skewed effects", 1.0, 0.8, 1.0, 14),
        ("large effects", 0.1, 0.1, 0.0, 8),
        ("registered reports", 0.0, 0.3, 0.2, 14),
        ("equal sites", -0.4, 0.0, 1.0, 8),
    ],
)
def test_it_matches_integration_on_a_fixed_grid(condition):
    data = standardised(samples(*condition))
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    slow = slow_adjusted_mean(y, v / (1 + y**2 / 8), y / v**0.5, midpoints(-2.5, 2.5, 90), midpoints(-4.6, 2.4, 24))
    table = adjusted_mean(data).to_frame()
    assert set(table.index) == set(slow)
    for row, (estimate, *limits) in slow.items():
        assert table.estimate[row] == pytest.approx(estimate, abs=0.004), row
        found = table.loc[row, ["ci_low", "ci_high"]].dropna().tolist()
        assert found == pytest.approx(limits, abs=0.006, rel=0.015), row


@pytest.mark.parametrize(("count", "se"), [(5000, 0.2), (60, 0.02)])
def test_the_skewed_model_with_a_narrow_posterior(count, se):
    rng = np.random.default_rng(5)
    y, v = rng.normal(0.5 * abs(rng.normal(size=count)), se), np.full(count, se**2)
    found = posteriors(y, v, stats.norm.sf(y / se), 1.0, 1.0, REPORTING)
    lowest, width = found.lowest[-1, 1, 1], BINS * found.bin_width[-1, 1, 1]
    mu, log_tau = (midpoints(lowest[p], lowest[p] + width[p], 60) for p in range(2))
    logs = log_masses(BIASES[-1], y, v, mu, log_tau)[1:, 1:]
    logs += np.log(0.5 + 0.5 * stats.norm.pdf(mu, 0, 0.15) / stats.norm.pdf(mu))
    assert found.log_evidence[-1, 1, 1] - count * LOG_ROOT_TWO_PI == pytest.approx(logsumexp(logs), abs=0.03)
    assert found.means[-1, 1, 1, 0] == pytest.approx(np.exp(logs - logsumexp(logs)).sum(axis=0) @ mu, abs=0.002)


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
