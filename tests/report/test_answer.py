"""The accounts, the conclusion drawn from them, and the doubts that would change it."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import compendium
from compendium import analyze, load_example
from compendium.analysis.report.accounts import conclusion_of
from compendium.analysis.report.answer import doubts
from compendium.analysis.report.record import to_json
from compendium.analysis.report.tables import all_tables

ABOVE, ACROSS, BELOW, NONE = (0.1, 0.5), (-0.1, 0.5), (-0.5, -0.1), (math.nan, math.nan)
EXAMPLES = ("bangertdrowns2004", "lehmann2018", "assink2016", "hackshaw1998")


@pytest.fixture(scope="module")
def analyses():
    return {name: analyze(load_example(name), replicates=199) for name in EXAMPLES}


def honest(mean, studies=40):
    rng = np.random.default_rng(5)
    v = 4 / rng.integers(40, 400, studies)
    return pd.DataFrame({"yi": rng.normal(mean, np.sqrt(v + 0.01)), "vi": v})


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ([ABOVE] * 4, "holds"),
        ([BELOW] * 4, "holds"),
        ([ABOVE, ABOVE, ACROSS, ABOVE], "depends"),
        ([ABOVE, BELOW, ABOVE, ABOVE], "depends"),
        ([ABOVE, ABOVE, ABOVE, NONE], "depends"),
        ([ABOVE, (0.0, 0.5), ABOVE, ABOVE], "depends"),
        ([ACROSS, ABOVE, ABOVE, ABOVE], "unclear"),
        ([NONE] * 4, "unclear"),
    ],
)
def test_the_conclusion_follows_from_the_intervals(limits, expected):
    assert conclusion_of(pd.DataFrame(limits, columns=["ci_low", "ci_high"])) == expected


@pytest.mark.parametrize(
    ("mean", "conclusion", "words"),
    [(0.3, "holds", "is above 0 under all"), (-0.3, "holds", "is below 0 under all"), (0, "unclear", "could be 0")],
)
def test_honest_studies_get_their_due(mean, conclusion, words):
    analysis = analyze(honest(mean), scale="other", replicates=199)
    assert analysis.conclusion == conclusion and words in " ".join(repr(analysis).split())


def test_the_accounts_are_the_public_estimators_and_the_headline_spans_them(analyses, lehmann):
    analysis = analyses["lehmann2018"]
    fits = [
        compendium.che(lehmann, "study"),
        compendium.selection_model(lehmann, cluster="study"),
        compendium.selection_model(lehmann, steps=[0.025, 0.5], cluster="study"),
        compendium.adjusted_mean(lehmann, "study"),
    ]
    accounts = analysis.accounts
    assert accounts.estimate.tolist() == pytest.approx([fit.rows["mu"].estimate for fit in fits])
    assert analysis.headline[1:] == (accounts.estimate["unknown"], accounts.ci_low.min(), accounts.ci_high.max())
    record = json.loads(to_json(analysis))
    assert record["conclusion"] == "depends" and len(record["accounts"]) == 4


def test_more_steps_for_the_step_model_leave_the_accounts_what_they_say(analyses, lehmann):
    stepped = analyze(lehmann, steps=[0.025, 0.1, 0.5], replicates=199)
    assert stepped.accounts.drop(columns="method").equals(analyses["lehmann2018"].accounts.drop(columns="method"))
    assert "lambda3" in stepped.step_model.rows and "first threshold alone" in stepped.to_html()


def test_the_sentence_says_on_what_the_result_depends(analyses):
    assert "not established if ratios below 1 were hidden even more." in " ".join(
        repr(analyses["hackshaw1998"]).split()
    )


def test_rho_is_a_doubt_only_if_it_changes_the_conclusion(analyses):
    """Studies of many effects count for much more if their errors are independent."""
    rng = np.random.default_rng(0)
    study = np.arange(30).repeat(np.resize([1, 1, 12], 30))
    data = pd.DataFrame({"study": study, "vi": 0.1, "yi": rng.normal(0.05, 0.1**0.5, len(study))})
    assumed, independent = (analyze(data, rho=rho, scale="other", replicates=19) for rho in (0.8, 0))
    assert (assumed.conclusion, independent.conclusion) == ("unclear", "depends")
    assert independent.accounts.ci_low.iloc[0] > 0
    assert all_tables(independent)["accounts"].iloc[0, 2] in dict(doubts(assumed))["rho"]
    assert "rho" not in dict(doubts(analyses["lehmann2018"]))


def test_an_outlier_is_a_doubt_only_if_it_changes_the_conclusion():
    def with_first(effect):
        data = honest(0.3, 25)
        return analyze(data.assign(yi=data.yi.mask(data.index == 0, effect)), scale="other", replicates=199)

    harmless, decisive = with_first(1.2), with_first(-4.0)
    assert len(harmless.outliers.effects) == len(decisive.outliers.effects) == 1
    assert "outliers" not in dict(doubts(harmless))
    assert decisive.conclusion == "unclear" and dict(doubts(decisive))["outliers"].startswith("Without the outliers in")


@pytest.mark.parametrize(
    ("name", "q"), [("bangertdrowns2004", 107.1061), ("hackshaw1998", 47.4979), ("assink2016", 1380.309)]
)
def test_q_is_that_of_metafor(analyses, name, q):
    """From rma(), and from rma.mv() with vcalc(rho = 0.8)."""
    assert analyses[name].heterogeneity.q == pytest.approx(q, rel=1e-5)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_report_is_short(analyses, name):
    analysis = analyses[name]
    assert len(repr(analysis).split()) <= 350 < len(analysis.to_text(full=True).split())
    page = BeautifulSoup(analysis.to_html(), "html.parser").body
    assert all(page.find(id=link["href"][1:]) for link in page.nav.find_all("a"))
    for hidden in page.select("script, details > :not(summary)"):
        hidden.decompose()
    assert len(re.findall(r"\S+", page.get_text(" "))) <= 600
