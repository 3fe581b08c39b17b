"""What the chapters use to show their results."""

import json

import jupytext
import numpy as np
import pandas as pd
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

from workflow.book import outputs
from workflow.book.levels import LevelNotInDesign, at_levels
from workflow.book.outputs import Outputs
from workflow.book.parameters import with_values
from workflow.book.renderings import select_cells
from workflow.book.stored import read_record, stored_at
from workflow.book.wording import count
from workflow.external import upstream

RESULTS = pd.DataFrame({"mu": [0.0, 0.0, 0.2], "studies": [15, 60, 60], "method": "CML", "value": [1, 2, 3]})


@pytest.fixture(autouse=True)
def shown(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setenv("COMPENDIUM_WRITE", str(tmp_path))
    monkeypatch.setattr(outputs, "display", lambda data, raw, metadata=None: calls.append((data, metadata)))
    with rc_context():
        yield calls


def test_a_figure_carries_its_description_and_keeps_its_number_when_drawn_again(shown):
    out = Outputs("full")
    for name in ("first", "second", "first"):
        out.figure(Figure(figsize=(1, 1)), name, caption="p < .05", alt="An empty square.")
    assert shown[0][1] == {"image/png": {"alt": "An empty square."}}
    assert [data["text/plain"] for data, _ in shown[1::2]] == [f"Figure {n}. p < .05" for n in (1, 2, 1)]
    assert "p &lt; .05" in shown[1][0]["text/html"]


def test_a_simulated_table_states_its_replications(shown, tmp_path):
    out = Outputs("full")
    out.table(RESULTS, "results", caption="Bias.", study="dependent")
    replications = read_record("dependent", "full")["replications"]
    assert shown[0][0]["text/plain"] == f"Table 1. Bias. Each condition has {replications:,} replications."
    assert set(pd.read_csv(tmp_path / "tables/results.csv").replications) == {replications}


def test_facts_are_saved_as_numbers(tmp_path):
    Outputs("full").facts(studies=np.int64(3), bias=np.float64(0.25), width=np.inf)
    assert json.loads((tmp_path / "tables/facts.json").read_text()) == {"studies": 3, "bias": 0.25, "width": None}


def test_levels_pick_their_rows():
    assert list(at_levels(RESULTS, mu=[0, 0.2], studies=60, method="CML").value) == [2, 3]


@pytest.mark.parametrize("levels", [{"mu": 0.4}, {"mu": [0, 0.4]}, {"mu": 0.2, "studies": 15}])
def test_an_absent_level_has_its_own_error(levels):
    with pytest.raises(LevelNotInDesign):
        at_levels(RESULTS, **levels)


@pytest.mark.parametrize("levels", [{"mew": 0}, {"mu": 0.4, "method": "CLM"}])
def test_a_misspelt_name_is_not_an_absent_level(levels):
    with pytest.raises(KeyError):
        at_levels(RESULTS, **levels)


def test_a_condition_that_was_not_stored_has_no_rows():
    condition = {"studies": 20, "mu": 0, "tau": 0.4, "lambda1": 1}
    assert len(stored_at("tes", condition, method="lrt", level=0.05)) == 1
    assert stored_at("tes", condition | {"studies": 25}).empty


def test_a_parameters_cell_takes_new_values_and_keeps_its_comments():
    cell = 'name = "μ"  # a word\nreads = [\n    "a",\n]  # a list\nsame = 1.0'
    changed = with_values(cell, {"name": "τ", "reads": [], "same": 1, "other": 2})
    assert changed == 'name = "τ"  # a word\nreads = []  # a list\nsame = 1.0'


def test_a_missing_upstream_file_makes_a_run_another_than_the_committed_one(monkeypatch, shown):
    monkeypatch.delenv("COMPENDIUM_WRITE")
    monkeypatch.setattr(upstream, "obtain", list)
    out = Outputs("full")
    out.note_changes("selection", {})
    assert out.is_committed_run and not shown
    out.note_changes("tes", {})
    assert not out.is_committed_run and "upstream files could not be had" in shown[0][0]["text/plain"]


def test_counts_read_well():
    assert [count(n, "study", "studies") for n in (0, 1, 1200)] == ["no studies", "one study", "1,200 studies"]


@pytest.mark.parametrize(
    ("scale", "available", "starts"),
    [("full", ["file"], ["A", "B", "C"]), ("full", [], ["A", "The"]), ("smoke", ["file"], ["A", "B", "The"])],
)
def test_a_rendering_ends_where_its_data_is_missing(scale, available, starts):
    source = '# %%\nA\n\n# %% needs="file"\nB\n\n# %% tags=["full-scale"]\nC\n'
    notebook = jupytext.reads(source, "py:percent")
    select_cells(notebook, scale, available)
    assert [cell.source.split()[0] for cell in notebook.cells] == starts
