import numpy as np
import pytest
from scipy import stats

from compendium import funnel_tests, trim_and_fill
from compendium.estimators.numerics.ranks import kendall_tau
from tests.samples import made_up


@pytest.mark.parametrize("levels", [4, 50, 10_000])
def test_kendalls_tau_with_and_without_ties(levels):
    x, y = np.random.default_rng(0).integers(levels, size=(2, 300))
    expected = stats.kendalltau(x, x + y, method="asymptotic")
    tau, z = kendall_tau(x, x + y)
    assert [tau, 2 * stats.norm.sf(abs(z))] == pytest.approx([expected.statistic, expected.pvalue], rel=1e-9, abs=0)


@pytest.mark.parametrize(("cluster", "name"), [(None, "egger"), ("study", "egger-robust")])
def test_the_sample_size_test_is_eggers_when_the_errors_follow_from_n(cluster, name):
    data = made_up(0).assign(n=lambda data: 1 / data.vi)
    rows = funnel_tests(data, cluster, "n").to_frame()
    np.testing.assert_allclose(rows.loc[f"{name}-n"], rows.loc[name], rtol=1e-5)


def test_few_studies_get_a_caveat(writing):
    assert "fewer than 10" in funnel_tests(writing.head(9), n="ni").warnings[0]


def test_trim_and_fill_mirrors_with_the_direction(writing):
    filled, mirrored = trim_and_fill(writing), trim_and_fill(writing.assign(yi=-writing.yi), direction="negative")
    assert max(filled.details["filled_yi"]) < filled.rows["mu"].estimate == -mirrored.rows["mu"].estimate
    assert mirrored.details["filled_yi"] == [-y for y in filled.details["filled_yi"]]
