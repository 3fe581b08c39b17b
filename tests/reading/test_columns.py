"""The same numbers under other spellings must give the same effects, and doubtful ones a question."""

import numpy as np
import pandas as pd
import pytest

from compendium import InputError
from compendium.analysis.reading.study_columns import dependence_warnings

COUNTS = [[4, 123, 11, 139], [6, 306, 29, 303], [3, 231, 11, 220]]
MEANS = [[12.1, 2.6, 36, 11.0, 2.7, 71], [14.6, 2.9, 15, 15.0, 3.8, 93], [12.2, 2.6, 14, 11.9, 3.8, 28]]
LOG_RATIOS, ERRORS = np.array([-0.44, -0.94, 0.2, -0.1, 0.35]), np.array([0.36, 0.44, 0.29, 0.2, 0.5])
RATIOS = np.exp([LOG_RATIOS, LOG_RATIOS - 1.959964 * ERRORS, LOG_RATIOS + 1.959964 * ERRORS]).T.round(3)


def csv_of(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    "header",
    [
        "Events 1,Total 1,Events 2,Total 2",
        "Experimental cases,Experimental N,Control cases,Control N",
        "event.e,n.e,event.c,n.c",
        "rt,nt,rc,nc",
        "d1,n1,d0,n0",
        "deaths_aspirin,n_aspirin,deaths_placebo,n_placebo",
    ],
)
def test_counts(read, header):
    data = read(csv_of(header, COUNTS))
    assert [data.yi[0], data.vi[0]] == pytest.approx([-0.9387, 0.3571], abs=5e-5)  # as metafor's escalc
    risk = read(csv_of(header, COUNTS), measure="risk-ratio")
    assert [risk.yi[0], risk.vi[0]] == pytest.approx([-0.8893, 0.3256], abs=5e-5)
    assert (data.yi_scale[0], risk.yi_scale[0]) == ("odds-ratio", "risk-ratio")


@pytest.mark.parametrize("header", ["a,b,c,d", "tdeath,tnodeath,cdeath,cnodeath", "npost,nnegt,nposc,nnegc"])
def test_cells(read, header):
    text = csv_of(header, [[a, n1 - a, c, n2 - c] for a, n1, c, n2 in COUNTS])
    assert [read(text).yi[0], read(text, measure="risk-ratio").yi[0]] == pytest.approx([-0.9387, -0.8893], abs=5e-5)


@pytest.mark.parametrize(
    "header",
    [
        "Xe,Se,Ne,Xc,Sc,Nc",
        "Mean 1,SD 1,Total 1,Mean 2,SD 2,Total 2",
        "tmean,tsd,tsample,cmean,csd,csample",
        "M_exp,SD_exp,N_exp,M_ctrl,SD_ctrl,N_ctrl",
    ],
)
def test_means(read, header):
    assert read(csv_of(header, MEANS)).yi.tolist() == read(csv_of("m1,sd1,n1,m2,sd2,n2", MEANS)).yi.tolist()


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("RR,LCI,UCI", "risk-ratio"),
        ("Odds ratio,Lower 95% CI,Upper 95% CI", "odds-ratio"),
        ("hr,hr.lb,hr.ub", "hazard-ratio"),
        ("_ES,ci_low,ci_high", "ratio"),
        ("estimate,conf.low,conf.high", "ratio"),
    ],
)
def test_ratios_with_limits(read, header, scale):
    data = read(csv_of(header, RATIOS))
    np.testing.assert_allclose([data.yi, data.vi**0.5], [LOG_RATIOS, ERRORS], atol=0.002)
    assert data.yi_scale[0] == scale


@pytest.mark.parametrize("form", ["{} ({}-{})", "{} ({} to {})", "{} [{}; {}]", "{} (95% CI: {}–{})", "{}|{}, {}"])
def test_an_interval_in_one_cell(read, form):
    header = "study|HR|95% CI" if "|" in form else "study|HR"
    data = read("\n".join([header, *("A|" + form.format(*row) for row in RATIOS)]))
    np.testing.assert_allclose([data.yi, data.vi**0.5], [LOG_RATIOS, ERRORS], atol=0.002)


def test_differences_with_negative_limits_at_the_level_in_the_header(read):
    data = read("study;MD (90% CI)\nA;−0,5 (−1,32 – 0,32)\nB;-2,0 (-3,64--0,36)\n")
    np.testing.assert_allclose([data.yi, data.vi**0.5], [[-0.5, -2], [0.5, 1]], atol=0.005)


def test_a_ratios_plain_standard_error_gives_way_to_its_limits(read):
    data = read(csv_of("OR,lower,upper,se", np.column_stack([RATIOS, RATIOS[:, 0] * ERRORS])))
    np.testing.assert_allclose(data.vi**0.5, ERRORS, atol=0.002)


@pytest.mark.parametrize("name", ["OR", "Effect Estimate"])
def test_ratios_with_only_a_standard_error_are_asked_about(read, name):
    text = csv_of(f"{name},SE", zip(RATIOS[:, 0], ERRORS, strict=True))
    with pytest.raises(InputError, match="ratio=True"):
        read(text)
    np.testing.assert_allclose(read(text, ratio=True).yi, LOG_RATIOS, atol=0.002)
    np.testing.assert_allclose(read(text, ratio=False).yi, RATIOS[:, 0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("study,T,N\nA,18,30\nB,20,55", "whole numbers"),
        ("study,t,n,controls\nA,1.8,30,3\nB,2.1,55,6", "regression's"),
        ("study,mean,sd,n\nA,18,3,30\nB,20,4,55", "selection on significance does not apply"),
        ("study,arm,mean,sd,n\nA,drug,1,3,30\nA,none,2,4,55", "one arm"),
        ("OR,lower,upper\n1.2,0.8,1.8\n2.5,0.9,2.1", "outside its confidence limits in row 3"),
        ("d,v,r,n\n0.4,0.1,0.2,30\n,,0.1,50\n,,0.3,20", "(?s)usable in 1.* in 3"),
    ],
)
def test_doubt_is_a_question(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv_of("d,se,n", [[0.3, 2.5, 40 + n] for n in range(6)]), "may hold standard deviations"),
        (csv_of("d,var,n", [[0.1, 0.2, 100]] * 6), "what their standard errors would be"),
    ],
)
def test_a_plainly_named_precision_that_does_not_fit_the_sizes_is_a_warning(read, content, words):
    assert words in read(content).attrs["warnings"][0]


def test_losing_many_rows_is_a_warning(read):
    assert "Only 2 of the file's 3 rows" in read("d,v\n0.1,0.1\n0.2,0.1\n0.3,").attrs["warnings"][0]


def test_where_keeps_any_value_of_each_column(read):
    text = "kind,week,d,v\nMood,1,0.1,0.1\nsleep,1,0.2,0.1\npain,1,n.s.,0.1\nMood,2,0.4,0.1"
    assert read(text, where=["kind=mood", "kind=sleep", "week=1.0"]).yi.tolist() == [0.1, 0.2]
    with pytest.raises(InputError, match=r"No row has.*'Mood', 'sleep'"):
        read(text, where={"kind": "other"})


def test_a_cluster_that_numbers_experiments_is_pointed_out():
    data = pd.DataFrame({"Authors": list("AABBC"), "Study": [1, 2, 1, 2, 1]})
    assert "cluster='Authors'" in next(dependence_warnings(data, "Study"))
    assert "cluster='Authors'" in next(dependence_warnings(data, None))


def test_the_scale_can_be_given(read):
    assert read("es,v\n0.1,0.1\n-0.2,0.1", scale="standardised-difference").yi_scale[0] == "standardised-difference"
    data = read(csv_of("es,lower,upper", RATIOS), scale="hazard-ratio")
    np.testing.assert_allclose(data.yi, LOG_RATIOS, atol=0.002)
    assert data.yi_scale[0] == "hazard-ratio"
