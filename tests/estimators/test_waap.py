import numpy as np
import pandas as pd
import pytest
from scipy.stats import t

from compendium import waap


def test_it_is_a_regression_through_the_origin_on_the_powered_studies():
    data = pd.DataFrame({"yi": [0.3, 0.34, 0.25, 0.9, 0.7], "vi": np.array([0.05, 0.08, 0.1, 0.4, 0.3]) ** 2})
    precision = data.vi.to_numpy()[:3] ** -0.5
    (slope,), (squares,), _, _ = np.linalg.lstsq(precision[:, None], data.yi[:3] * precision)
    margin = t.isf(0.025, 2) * np.sqrt(squares / 2 / (precision @ precision))
    mu = waap(data).rows["mu"]
    assert [mu.estimate, mu.ci_high] == pytest.approx([slope, slope + margin])


def test_without_powered_studies_it_says_that_it_averages_all(writing):
    result = waap(writing)
    assert result.rows["mu"] == result.rows["wls"] and "Fewer than two" in result.warnings[0]
