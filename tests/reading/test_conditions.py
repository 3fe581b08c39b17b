"""`where` keeps the rows that meet comparisons, and records the others."""

import json

import pandas as pd
import pytest

from compendium import InputError
from compendium.analysis.reading.conditions import leaving_out
from compendium.analysis.wording import as_command

FILE = """study,year,design,age<65,d,se
A,1998,RCT,yes,0.10,0.1
B,2000,cohort,no,0,0.2
C,2004,RCT,yes,0.00,0.3
D,,,no,3.5,0.4
E,2011,survey,yes,-0.4,0.5
"""
KEPT = {
    "year=1998": "A",
    "year==1998": "A",
    "year!=2000": "ACDE",
    "year<2000": "A",
    "year<=2000": "AB",
    "year>2000": "CE",
    " Year >= 2e3 ": "BCE",
    "design!=rct": "BDE",
    "design!=": "ABCE",
    "year!=NA": "ABCE",
    "d!=0": "ADE",
    "d!=9": "ABCDE",
    "d>-0,2": "ABCD",
    "age<65=yes": "ACE",
    "age<65!=yes": "BD",
    "yi<3": "ABCE",
    "vi>0.1": "DE",
    "sei<=0.3": "ABC",
    "@row!=2,4-5": "BE",
    "@row>4": "DE",
    ("design=RCT", "design=survey", "year>1998"): "CE",
    ("design!=RCT", "design!=survey"): "BD",
    ("yi>-0.1", "yi<1", "se>0.1"): "BC",
}


@pytest.mark.parametrize("where", KEPT, ids=str)
def test_the_rows_kept(read, where):
    assert "".join(read(FILE, where=where).study) == KEPT[where]


def test_a_computed_effect_is_compared_on_the_scale_of_the_analysis(read):
    assert read("r,n\n0.2,50\n0.48,60\n0.9,70", where="yi<0.5").n.tolist() == [50]  # 0.48 is 0.523 as Fisher's z
    assert read("OR,lower,upper\n0.5,0.25,1\n2,1,4", where="yi>0").OR.tolist() == [2]


def test_every_row_is_analysed_or_recorded_with_its_reason(read):
    data = read(FILE + "F,2012,RCT,no,,0.1\nG,2013,RCT,no,0.2,0\n", where=["design!=cohort", "yi<3"])
    assert "".join(data.study) == "ACE"
    assert json.loads(json.dumps(data.attrs["left_out"])) == [
        {"reason": "it does not meet design != cohort", "rows": [3]},
        {"reason": "'se' is zero", "rows": [8]},
        {"reason": "there is no number in 'd'", "rows": [7]},
        {"reason": "it does not meet yi < 3", "rows": [5]},
    ]
    assert "Left out row 5: it does not meet yi < 3." in data.attrs["notes"]


def test_another_spelling_of_the_value_is_pointed_out(read):
    data = read(FILE.replace("2004,RCT", "2004,rct"), where="design=RCT")
    assert len(data) == 1 and "'rct' does not count as 'RCT'" in data.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("year", "write it as in"),
        (">2000", "write it as in"),
        ("yeer>2000", "no single column 'yeer'"),
        ("year=>2000", "To compare"),
        ({"year": ">2000"}, "To compare"),
        ("year>1000+1000", "not a plain number"),
        ("year>len('abc')", "not a plain number"),
        ("1998<year<2004", "no single column"),
        ("year>1998 and d<1", "one condition at a time"),
        ("design>1", "holds text in rows 2, 3, 4, 6"),
        ("design!=trial", "No row has 'design' equal to 'trial'"),
        ("year>2020", "None of the 5 rows"),
        ("@row!=9", "no row '9'"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(read, where, words):
    with pytest.raises(InputError, match=words):
        read(FILE, where=where)


def test_the_advice_for_leaving_rows_out_suits_the_user():
    assert leaving_out(pd.Index([2, 3, 7]), [2, 0]) == "data.drop(index=[2, 7])"
    with as_command():
        assert leaving_out(pd.Index([2, 3, 7]), [2, 0]) == "--where '@row!=2,7'"
