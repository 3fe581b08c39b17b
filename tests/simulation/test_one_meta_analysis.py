import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import InputError
from compendium.simulation import dependent_data, dependent_effects

SIZES = pd.DataFrame({"n": [60, 300], "n_ES": [4, 2]})


def test_it_draws_what_the_papers_generator_draws():
    condition = {"mu": 0.1, "tau": 0.2, "omega_ratio": 0.5, "rho": 0.4, "lambda1": 0.2, "sample_size": "small"}
    ours = dependent_effects(3000, **condition, sizes=SIZES, rng=1)
    pools = dependent_data.design_pools(SIZES)
    (theirs,) = dependent_data.generate(pools, condition | {"studies": 3000}, 1, np.random.default_rng(2)).frames()
    by_study = [
        data.groupby("study").agg(y=("yi", "mean"), v=("vi", "mean"), m=("yi", "size")) for data in (ours, theirs)
    ]
    for column in "yvm":
        assert stats.ks_2samp(*(studies[column] for studies in by_study)).pvalue > 0.01
    assert set(ours.n) == {20, 100} and ours.attrs["sizes"] == "given"


def test_the_p_values_are_those_that_selection_acts_on():
    unselected = dependent_effects(1000, 0, 0, sizes=SIZES, rng=1).groupby("study").p.first()
    assert stats.kstest(unselected, "uniform").pvalue > 0.01
    assert 0.024 < dependent_effects(200, 0.2, 0.1, lambda1=0, sizes=SIZES, rng=1).p.max() < 0.025


def test_the_moderator_has_its_slope_and_is_selected_with_the_effects():
    data = dependent_effects(2000, 0.2, 0.1, slope=0.3, sizes=SIZES, rng=1)
    assert np.polyfit(data.x, data.yi, 1) == pytest.approx([0.3, 0.2], abs=0.02)
    assert dependent_effects(300, 0, 0.1, slope=0.3, lambda1=0.05, sizes=SIZES, rng=1).x.mean() > 0.5


@pytest.mark.parametrize(
    "fault",
    [{"tau": -0.2}, {"studies": 30.7}, {"rho": 1}, {"slope": np.nan}, {"sample_size": "big"}, {"sizes": SIZES[["n"]]}],
)
def test_an_impossible_level_is_refused(fault):
    with pytest.raises(InputError, match=f"^{next(iter(fault))} "):
        dependent_effects(**{"studies": 30, "mu": 0.2, "tau": 0.1} | fault)
