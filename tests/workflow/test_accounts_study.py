import pandas as pd
import pytest

from compendium import analyze
from workflow.book.stored import read_results
from workflow.studies.accounts import REPLICATES, accounts_of


@pytest.mark.parametrize("cluster", [None, "study"])
def test_the_study_scores_what_a_report_shows(lehmann, cluster):
    turned = lehmann.assign(yi=-lehmann.yi)
    shown = analyze(turned, cluster or False, replicates=REPLICATES).accounts
    pd.testing.assert_frame_equal(accounts_of(turned, cluster), shown)


@pytest.mark.parametrize("study", ["accounts", "accounts_dependent"])
def test_holds_is_seldom_false_and_finds_a_moderate_effect(study):
    holds = read_results(study, "full", finding="holds")
    false = holds[holds.mu == 0].value
    assert false.mean() <= 0.05 and false.max() <= 0.3
    assert holds.query("mu == 0.5 and studies == 30").value.mean() >= 0.7
