import numpy as np
import pytest

from compendium import funnel_tests, trim_and_fill
from tests.samples import made_up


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
