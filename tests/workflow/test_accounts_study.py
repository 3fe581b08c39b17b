import pandas as pd
import pytest

from compendium import analyze
from workflow.studies.accounts import REPLICATES, accounts_of


@pytest.mark.parametrize("cluster", [None, "study"])
def test_the_study_scores_what_a_report_shows(lehmann, cluster):
    turned = lehmann.assign(yi=-lehmann.yi)
    shown = analyze(turned, cluster or False, replicates=REPLICATES).accounts
    pd.testing.assert_frame_equal(accounts_of(turned, cluster), shown)
