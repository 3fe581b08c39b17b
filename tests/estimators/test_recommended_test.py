"""Which test of selection is recommended, and the variances that it uses."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from compendium import funnel_tests, random_effects, selection_tests
from compendium.estimators.excess.recommending import LITTLE_POWER, Obstacle

STANDARDISED = "standardised-difference"


def small_studies(measure: str | None, mean: float = 0.8, count: int = 120) -> pd.DataFrame:
    """Cohen's d from raw scores, all reported. `v0` is its variance without the effect's own term."""
    rng = np.random.default_rng(3)
    rows = []
    for index, n in enumerate(rng.integers(8, 26, count)):
        treated, control = rng.normal(rng.normal(mean, 0.3), 1, n), rng.normal(0, 1, n)
        d = (treated.mean() - control.mean()) / np.sqrt((treated.var(ddof=1) + control.var(ddof=1)) / 2)
        rows.append({"study": index // 3, "yi": d, "vi": 2 / n + d**2 / (4 * n), "v0": 2 / n})
    return pd.DataFrame(rows).assign(yi_scale=measure)


@pytest.mark.parametrize("cluster", [None, "study"])
def test_a_power_is_that_of_the_variance_at_the_pooled_effect_and_the_studys_own_cutoff(cluster):
    data = small_studies(STANDARDISED).assign(vi_own_factor=1 / 8)
    pooled = random_effects(data, "DL", variance="v0", scale="other").rows["mu"].estimate
    data["v"] = data.v0 * (1 + pooled**2 / 8)
    cutoffs = [brentq(lambda y, v0=v0: y - norm.isf(0.025) * np.sqrt(v0 * (1 + y**2 / 8)), 0, 9) for v0 in data.v0]
    mu, tau2 = random_effects(data, "ML", variance="v").to_frame().estimate
    found = selection_tests(data, cluster=cluster).to_frame().loc["score-robust-ml"]
    assert found.expected == pytest.approx(norm.sf(cutoffs, mu, np.sqrt(data.v + tau2)).sum())
    assert found.observed == (data.yi > cutoffs).sum()


def test_the_published_tests_keep_their_variances():
    published = selection_tests(small_studies(STANDARDISED), effect_free=False)
    pd.testing.assert_frame_equal(published.to_frame(), selection_tests(small_studies(None)).to_frame())
    assert not published.details["effect_free"]


@pytest.mark.parametrize("function", [selection_tests, funnel_tests])
def test_an_unknown_design_gets_the_less_significant_of_two_results(function):
    data = small_studies(STANDARDISED)
    two_groups, paired = (function(data.assign(vi_own_factor=c)).to_frame().p_value for c in (1 / 8, 1 / 2))
    assert not np.allclose(two_groups, paired)
    np.testing.assert_allclose(function(data).to_frame().p_value, np.maximum(two_groups, paired))
    np.testing.assert_allclose(function(data.assign(n=4 / data.v0)).to_frame().p_value[two_groups.index], two_groups)


@pytest.mark.parametrize(("studies", "caveat"), [(14, LITTLE_POWER), (15, "")])
def test_a_clustered_test_of_few_studies_says_that_it_has_little_power(studies, caveat):
    details = selection_tests(small_studies(STANDARDISED, count=3 * studies), cluster="study").details
    assert (details["recommended"], details["caveat"]) == ("score-design-effect", caveat)


@pytest.mark.parametrize(
    ("data", "obstacle"),
    [
        (small_studies("odds-ratio"), Obstacle.RATIO_OR_RISK),
        (small_studies("risk-difference"), Obstacle.RATIO_OR_RISK),
        (small_studies(STANDARDISED, mean=1.5), Obstacle.MOST_EXPECTED),
        (small_studies(None), Obstacle.UNKNOWN_SCALE),
        (small_studies("mean-difference", mean=1.5), Obstacle.MOST_EXPECTED),
    ],
)
def test_a_reason_is_given_when_no_test_is_recommended(data, obstacle):
    details = selection_tests(data).details
    assert (details["recommended"], details["reason"], details["caveat"]) == (None, obstacle, "")


@pytest.mark.parametrize("cluster", [None, "study"])
@pytest.mark.parametrize("measure", [STANDARDISED, "fisher-z"])
def test_large_studies_get_a_test_though_nearly_all_are_significant(measure, cluster):
    rng = np.random.default_rng(5)
    data = pd.DataFrame({"study": np.arange(30) // 3, "yi": rng.normal(0.75, 0.25, 30), "vi": 0.02})
    data["yi_scale"] = measure
    tests = selection_tests(data, cluster=cluster)
    assert tests.to_frame().expected[tests.details["recommended"]] > 0.85 * len(data)


def test_a_literature_of_only_significant_results_raises_an_alarm():
    data = small_studies(STANDARDISED, mean=0.3, count=400)
    tests = selection_tests(data[data.yi > 1.96 * np.sqrt(data.vi)])
    assert tests.rows[tests.details["recommended"]].p_value < 0.01
