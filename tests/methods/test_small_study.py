import numpy as np
import pytest
from scipy import stats

from compendium import che, funnel_tests, trim_and_fill
from compendium.methods.inputs import prepare
from compendium.methods.random_effects.meta_regression import regression_components
from compendium.numerics.ranks import kendall_tau
from tests.samples import made_up


@pytest.mark.parametrize("levels", [4, 50, 10_000])
def test_kendalls_tau_with_and_without_ties(levels):
    x, y = np.random.default_rng(0).integers(levels, size=(2, 300))
    expected = stats.kendalltau(x, x + y, method="asymptotic")
    tau, z = kendall_tau(x, x + y)
    assert [tau, 2 * stats.norm.sf(abs(z))] == pytest.approx([expected.statistic, expected.pvalue], rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(4))
def test_a_regression_on_a_constant_has_ches_variances(seed):
    data = made_up(seed)
    found = regression_components(prepare(data, "yi", None, None, cluster="study"), np.ones((len(data), 1)), 0.8)
    assert found == pytest.approx(che(data, "study").to_frame().estimate.tolist()[1:], abs=1e-5)


@pytest.mark.parametrize(("cluster", "name"), [(None, "egger"), ("study", "egger-robust")])
def test_the_sample_size_test_is_eggers_when_the_errors_follow_from_n(cluster, name):
    data = made_up(0).assign(n=lambda data: 1 / data.vi)
    rows = funnel_tests(data, cluster, "n").to_frame()
    np.testing.assert_allclose(rows.loc[f"{name}-n"], rows.loc[name], rtol=1e-5)


def test_the_caveats(writing):
    assert "own standard error" in funnel_tests(writing).warnings[0]
    assert "fewer than 10" in funnel_tests(writing.head(9), n="ni").warnings[0]


def test_trim_and_fill_mirrors_with_the_direction(writing):
    filled, mirrored = trim_and_fill(writing), trim_and_fill(writing.assign(yi=-writing.yi), direction="negative")
    assert max(filled.details["filled_yi"]) < filled.rows["mu"].estimate == -mirrored.rows["mu"].estimate
    assert mirrored.details["filled_yi"] == [-y for y in filled.details["filled_yi"]]
