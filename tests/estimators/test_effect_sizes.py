import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import InputError, effect_sizes

A, B = np.random.default_rng(0).normal([[0.8], [0]], 1, (2, 12))


def one(direction="positive", **statistics):
    return effect_sizes(pd.DataFrame([statistics]), direction=direction).iloc[0]


def test_two_groups_match_the_t_test_and_each_other():
    test = stats.ttest_ind(A, B[:9], alternative="greater")
    means = one(m1i=A.mean(), m2i=B[:9].mean(), sd1i=A.std(ddof=1), sd2i=B[:9].std(ddof=1), n1i=12, n2i=9)
    assert means.p_one_sided == pytest.approx(test.pvalue)
    assert means.yi == pytest.approx(one(t=test.statistic, n1=12, n2=9).yi)


def test_hedges_g_is_unbiased():
    assert one(t=stats.nct.mean(9, 0.5 * np.sqrt(10)), n=10).yi == pytest.approx(0.5)


def test_one_group_and_correlations_have_exact_p_values():
    assert one(m=A.mean(), sd=A.std(ddof=1), n=12).p_one_sided == pytest.approx(stats.ttest_1samp(A, 0).pvalue / 2)
    r, p = stats.pearsonr(A, B, alternative="less")
    assert one("negative", r=r, n=12)[["yi", "vi", "p_one_sided"]].tolist() == pytest.approx([np.arctanh(r), 1 / 9, p])


def test_an_effect_at_its_cutoff_has_p_equal_to_alpha():
    assert one(r=np.tanh(one(r=0.1, n=20).cutoff), n=20).p_one_sided == pytest.approx(0.025)
    at = one("negative", t=stats.t.ppf(0.025, 18), n1=8, n2=12)
    assert at.yi == pytest.approx(at.cutoff)


def test_log_odds_ratios():
    # The first BCG trial, whose values metafor's escalc prints as -0.9387 and 0.3571.
    assert one(ai=4, bi=119, ci=11, di=128)[["yi", "vi"]].tolist() == pytest.approx([-0.9387, 0.3571], abs=5e-5)
    assert one(events1=0, n1=10, events2=5, n2=10).yi == pytest.approx(np.log(0.5 / 10.5))


def test_nothing_is_overwritten_and_doubt_is_refused():
    assert one(r=0.3, n=20, yi=9).yi_original == 9
    with pytest.raises(InputError, match="several measures"):
        one(r=0.3, t=2, n=20)
    with pytest.raises(InputError, match=r"'r' is not between -1 and 1 in row 0"):
        one(r=1.3, n=20)
