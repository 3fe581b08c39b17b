"""A few tiny standard errors give a likelihood rival maxima. Every fit must find the highest."""

import numpy as np
import pandas as pd
import pytest

from compendium import che, p_uniform_star, pet_peese, random_effects, selection_model
from tests.samples import conditional_log_likelihood, made_up, step_log_likelihood

VARIANCES = np.append(0, np.geomspace(1e-15, 3, 46))


def with_tiny_errors(seed, largest=1):
    rng = np.random.default_rng(seed)
    data = made_up(seed, studies=14, mu=0.3, tau=rng.choice([0.05, 0.3]), largest=largest)
    rows = rng.choice(len(data), rng.integers(2, 4), replace=False)
    data.loc[rows, "vi"] = 10 ** rng.uniform(-16, -12, len(rows))
    if seed % 2:  # effects that nearly agree make the rival maximum a serious one
        data.loc[rows, "yi"] = data.yi[rows[0]] + 10 ** rng.uniform(-8, -2) * rng.standard_normal(len(rows))
    return data


def weighted_mean(data, tau2):
    return np.average(data.yi, weights=1 / (data.vi + tau2))


@pytest.mark.parametrize("seed", range(12))
def test_the_step_model(seed):
    data = with_tiny_errors(seed)
    rows = selection_model(data).rows
    found = step_log_likelihood(data, rows["mu"].estimate, rows["tau2"].estimate, [rows["lambda1"].estimate])
    on_grid = [step_log_likelihood(data, weighted_mean(data, t), t, [x]) for t in VARIANCES for x in (0.3, 1, 3)]
    assert found >= max(on_grid) - 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_p_uniform_star(seed):
    data = with_tiny_errors(seed)
    mu, tau2 = p_uniform_star(data).to_frame().estimate
    on_grid = [conditional_log_likelihood(data, weighted_mean(data, t), t) for t in VARIANCES]
    assert conditional_log_likelihood(data, mu, tau2) >= max(on_grid) - 1e-6


def restricted_log_likelihood(data, tau2, omega2):
    """By whitening with the dense covariance's Cholesky factor."""
    same, s = data.study.to_numpy() == data.study.to_numpy()[:, None], np.sqrt(data.vi.to_numpy())
    root = np.linalg.cholesky(same * (0.8 * np.outer(s, s) + tau2) + np.diag(0.2 * s**2 + omega2))
    ones, y = np.linalg.solve(root, np.column_stack([np.ones(len(s)), data.yi - weighted_mean(data, 0)])).T
    residuals = y - ones * (ones @ y) / (ones @ ones)
    return -np.log(root.diagonal()).sum() - (residuals @ residuals + np.log(ones @ ones)) / 2


@pytest.mark.parametrize("seed", range(12))
def test_che_and_pet(seed):
    data = with_tiny_errors(seed, largest=3)
    mu, tau2, omega2 = che(data, "study").to_frame().estimate
    on_grid = [restricted_log_likelihood(data, t, w) for t in VARIANCES[:-3:3] for w in VARIANCES[::3]]
    assert restricted_log_likelihood(data, tau2, omega2) >= max(on_grid) - 1e-4
    others = [che(data, "study", weighting="iscw"), pet_peese(data, "study")]
    assert np.isfinite([mu, *(fit.rows["mu"].estimate for fit in others)]).all()


def test_a_true_spike_is_named():
    data = pd.DataFrame({"yi": [0.1, 0.3, 0.21, 0.2, 0.25], "vi": [0.04, 0.03, 1e-12, 0.05, 0.02]}, index=list("abcde"))
    for fit in (selection_model(data), p_uniform_star(data), random_effects(data, "ML")):
        assert any("almost wholly on row c" in text for text in fit.warnings)
