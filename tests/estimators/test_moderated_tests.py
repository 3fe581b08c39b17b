"""The tests of selection with moderators, and the one whose p-value is simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from compendium import selection_model, selection_tests
from compendium.estimators.blocks import Block
from compendium.estimators.excess.null_model import null_fit
from compendium.estimators.excess.statistics import z_test
from tests.samples import made_up


def test_a_constant_regression_gives_the_plain_tests():
    for cluster in (None, "study"):
        plain, regressed = (selection_tests(made_up(2), cluster=cluster, moderators=m).to_frame() for m in (None, "1"))
        np.testing.assert_allclose(regressed.statistic, plain.statistic, atol=1e-6)
        np.testing.assert_allclose(regressed.p_value, plain.p_value, atol=0.003)


def test_the_statistics_follow_from_a_numerical_score_and_information():
    data = made_up(4).assign(yi=lambda data: data.yi + 0.2 * data.x)
    null = selection_model(data, moderators="x", fixed_lambdas=1).to_frame().estimate.to_numpy()
    theta, x, v = np.append(null[:3], 0.0), data.x.to_numpy()[:, None], data.vi.to_numpy()[:, None]
    cut = norm.isf(0.025) * np.sqrt(v)

    def log_density(y, at):
        mean, sd = at[0] + at[1] * x, np.sqrt(v + at[2])
        return norm.logpdf(y, mean, sd) + at[3] * (y < cut) - np.log(1 + np.expm1(at[3]) * norm.cdf(cut, mean, sd))

    def scores(y):
        return np.array([(log_density(y, theta + h) - log_density(y, theta - h)) / 2e-6 for h in 1e-6 * np.eye(4)])

    grid = cut + np.arange(-5, 5, 0.004) + 0.002
    information = np.einsum("pig,qig,ig->pq", scores(grid), scores(grid), 0.004 * np.exp(log_density(grid, theta)))
    projection = np.append(-np.linalg.solve(information[:3, :3], information[:3, 3]), 1)
    efficient = projection @ scores(data.yi.to_numpy()[:, None])[..., 0]
    by_study = pd.Series(efficient).groupby(data.study).sum()
    variances = [projection @ information @ projection, efficient @ efficient, by_study @ by_study]
    alone, clustered = (selection_tests(data, cluster=name, moderators="x").rows for name in (None, "study"))
    found = [alone["score-parametric"], alone["score-robust-ml"], clustered["score-robust-ml"]]
    assert [row.statistic for row in found] == pytest.approx(efficient.sum() / np.sqrt(variances), rel=1e-3)


def test_a_real_moderator_spoils_the_size_unless_it_is_named():
    rng, count, samples = np.random.default_rng(0), 80, 600
    group, v = np.arange(count) % 5 > 0, np.tile(np.linspace(0.01, 0.05, 16), 5)
    block = Block.of_rows(rng.normal(np.where(group, 0.55, -0.5), np.sqrt(v + 0.02), (samples, count)), v)
    significant = block.y > 1.96 * np.sqrt(block.v)
    fits = [
        null_fit(block, significant, 1.96, "ml", np.column_stack([np.ones(count), group])),
        null_fit(block, significant, 1.96, "ml"),
    ]
    named, ignored = ((z_test(fit, fit.variance).p_value < 0.05).mean() for fit in fits)
    assert 0.025 < named < 0.075 and ignored > 0.5


def test_the_simulated_test_repeats():
    first, again, other = (selection_tests(made_up(0, studies=15), cluster="study", rng=seed) for seed in (1, 1, 2))
    p_values = [result.rows["score-simulated"].p_value for result in (first, again, other)]
    assert p_values[0] == p_values[1] != p_values[2]
