from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from compendium import Status, p_uniform, p_uniform_star, random_effects, selection_model
from compendium.estimators.p_uniform.by_distance import anderson_darling_tail
from compendium.estimators.p_uniform.by_moments import moment_targets
from compendium.estimators.p_uniform.moment_equations import IRWIN_HALL
from tests.samples import conditional_log_likelihood, made_up

Z = stats.norm.isf(0.025)
HALF_CRITICAL = stats.chi2.isf(0.05, 1) / 2


def conditional_p(data, mu):
    kept = data[data.yi > Z * np.sqrt(data.vi)]
    return np.sort(stats.norm.sf(kept.yi, mu, np.sqrt(kept.vi)) / stats.norm.sf(Z - mu / np.sqrt(kept.vi)))


def test_table_4_matches_to_the_printed_digits(writing):
    fits = {
        "RE": random_effects(writing, "PM", knapp_hartung=True),
        "p-uniform": p_uniform(writing),
        "p-uniform* plug-in": p_uniform_star(writing, interval="plug-in"),
        "Hedges1992": selection_model(writing),
    }
    published = pd.read_csv(Path(__file__).parents[2] / "data/published/applications.csv", dtype=str).fillna("")
    for row in published[published.data == "bangertdrowns2004"].itertuples():
        ours = fits[row.method].rows[row.parameter]
        for name in ("estimate", "ci_low", "ci_high", "statistic"):
            if (row.method, row.parameter, name) == ("RE", "mu", "ci_low"):
                # metafor's value. It prints as 0.1265, and the paper has 0.127.
                assert ours.ci_low == pytest.approx(0.1264817, abs=1e-7)
            elif printed := getattr(row, name):
                assert f"{getattr(ours, name):.{len(printed.partition('.')[2])}f}" == printed, (row, name)


@pytest.mark.parametrize("count", [1, 2, 3, 14, 120, 501])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_irwin_hall_quantiles(count, level):
    assert stats.irwinhall(count).cdf(moment_targets(IRWIN_HALL, count, level)[1]) == pytest.approx(
        0.5 - level / 2, rel=1e-4
    )


@pytest.mark.parametrize("method", ["KS", "AD"])
def test_distance_estimators_minimise_their_distance(writing, method):
    def distance(mu):
        q = conditional_p(writing, mu)
        i = np.arange(1, len(q) + 1)
        return (
            stats.kstest(q, "uniform")[0]
            if method == "KS"
            else -len(q) - np.mean((2 * i - 1) * np.log(q * (1 - q[::-1])))
        )

    mu = p_uniform(writing, method=method).rows["mu"]
    assert distance(mu.estimate) <= min(map(distance, np.linspace(-0.5, 1, 151)))
    critical = stats.kstwo(14).isf(0.05) if method == "KS" else 2.492
    assert [distance(mu.ci_low), distance(mu.ci_high)] == pytest.approx([critical] * 2, rel=1e-3)


def test_anderson_darling_tail_has_the_tabled_points():
    assert list(map(anderson_darling_tail, (1.933, 2.492, 3.878))) == pytest.approx([0.1, 0.05, 0.01], rel=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_the_maximum_is_global_and_the_limits_are_profile_ones(seed):
    data = made_up(seed, studies=8, largest=1)
    data["vi"] *= np.geomspace(0.02, 5, 8)  # unequal variances invite rival maxima
    fit = p_uniform_star(data, interval="profile", direction="positive")
    if not fit.converged:
        assert fit.status == Status.UNBOUNDED
        return
    mu, tau2 = fit.rows["mu"], fit.rows["tau2"]
    best = conditional_log_likelihood(data, mu.estimate, tau2.estimate)
    grid = np.append(0, np.geomspace(1e-5, 50, 1500))[:, None]
    assert best >= conditional_log_likelihood(data, np.linspace(-2, 2, 81)[:, None, None], grid[::10]).max() - 1e-9
    for limit in filter(np.isfinite, (mu.ci_low, mu.ci_high)):
        assert best - conditional_log_likelihood(data, limit, grid).max() == pytest.approx(HALF_CRITICAL, abs=2e-3)
    for limit in (x for x in (tau2.ci_low, tau2.ci_high) if 0 < x < np.inf):
        lowest = minimize_scalar(lambda m, t=limit: -conditional_log_likelihood(data, m, t)).fun
        assert best + lowest == pytest.approx(HALF_CRITICAL, abs=1e-5)


@pytest.mark.parametrize("method", ["irwin-hall", "fisher"])
def test_moment_estimates_solve_both_equations(writing, method):
    mu, tau2 = p_uniform_star(writing, method=method).to_frame().estimate
    y, cut, cdf = writing.yi, Z * np.sqrt(writing.vi), stats.norm(mu, np.sqrt(writing.vi + tau2)).cdf
    low, high = np.where(y > cut, cut, -np.inf), np.where(y > cut, np.inf, cut)
    near = np.where(y > mu, np.maximum(low, mu), np.minimum(high, mu))
    far = np.where(y > mu, high, low)
    for q in ((cdf(high) - cdf(y)) / (cdf(high) - cdf(low)), (cdf(y) - cdf(near)) / (cdf(far) - cdf(near))):
        assert (2 * q.mean() if method == "irwin-hall" else -np.log(q).mean()) == pytest.approx(1, abs=1e-6)


def test_a_cutoff_column_replaces_the_normal_one(writing):
    stricter = writing.assign(cut=stats.norm.isf(0.01) * np.sqrt(writing.vi))
    for method in (p_uniform, p_uniform_star):
        pd.testing.assert_frame_equal(method(stricter, cutoff="cut").to_frame(), method(writing, 0.01).to_frame())


def test_warnings_follow_the_papers(writing):
    assert "heterogeneous" in p_uniform(writing).warnings[0]
    barely = pd.DataFrame({"yi": [0.4, 0.41, 0.42, 0.405], "vi": 0.04})
    assert "just under alpha" in p_uniform(barely).warnings[0]
    assert any("All effects are significant" in text for text in p_uniform_star(barely).warnings)


def test_degenerate_samples_get_an_answer_or_a_reason():
    nothing = p_uniform(pd.DataFrame({"yi": [0.1, 0.0], "vi": 0.04}))
    assert nothing.status == Status.NOT_IDENTIFIED and "No effect is significant" in nothing.warnings[-1]
    one = pd.DataFrame({"yi": [0.6], "vi": 0.04})
    assert conditional_p(one, p_uniform(one).rows["mu"].estimate) == pytest.approx(0.5)
    crowded = p_uniform_star(pd.DataFrame({"yi": [0.393, 0.394, 0.395, 0.4, 0.41, 1.5], "vi": 0.04}))
    assert crowded.status == Status.UNBOUNDED and crowded.rows["mu"].estimate == -np.inf
