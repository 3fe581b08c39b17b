"""A label is text, and a column of studies whose labels repeat is the cluster."""

import numpy as np
import pandas as pd
import pytest

from compendium import load_example
from compendium.analysis.reading.study_columns import cluster_column, dependence_warnings, with_every_row_labelled


def with_column(name, cells):
    return "\n".join([f"g,se,{name}", *(f"0.{place + 1},0.2,{cell}" for place, cell in enumerate(cells))])


@pytest.mark.parametrize(
    "levels",
    [
        ["None", "Single", "Double"],
        ["NA", "EU", "AS"],
        ["1.1", "1.10", "1.2"],
        ["10", "20", "placebo"],
        ["none", "5", "10"],
    ],
)
def test_categories_are_kept_as_typed(read, levels):
    text = with_column("kind", levels * 3)
    assert read(text).kind.tolist() == levels * 3
    for level in levels:
        assert read(text, where=f"kind={level}").kind.astype(str).tolist() == [level] * 3
    assert len(read(text, where="kind!=")) == 9


@pytest.mark.parametrize("cells", [["12", "NA", "30"], ["2.5", "", "2.50"], ["0.1", "n/a", "0.10"]])
def test_measurements_stay_numbers_with_gaps(read, cells):
    np.testing.assert_array_equal(read(with_column("age", cells)).age, [float(cells[0]), np.nan, float(cells[2])])


def test_a_number_is_matched_however_it_is_typed_and_a_study_however_it_is_spelled(read):
    assert len(read(with_column("dose", ["0.5", "0.50", "2"]), where="dose=0.5")) == 2
    assert read(with_column("study", ["Li 2001", "LI  2001", "Bo"]), where="study!=Li 2001").study.tolist() == ["Bo"]


def test_study_codes_that_are_one_number_stay_apart(read):
    data = read(with_column("study", ["7.5", "7.50", "07.5", "8"]))
    assert data.study.nunique() == 4 and cluster_column(data) is None


@pytest.mark.parametrize(
    ("example", "cluster"),
    [("bangertdrowns2004", None), ("hackshaw1998", None), ("lehmann2018", "study"), ("assink2016", "study")],
)
def test_the_examples_clusters(example, cluster):
    assert cluster_column(load_example(example)) == cluster


CITED = ["Abe 2001", "Abe 2001", "Bo 2002", "Bo 2002", "Cy 2003", "Cy 2003", "Di 2004", "Ed 2005"]


@pytest.mark.parametrize(
    ("columns", "cluster"),
    [
        ({"study": ["Li", "Li", "Bo", "Bo", "Cy", "Di"], "year": [2001, 2005, 2002, 2003, 2002, 2002]}, None),
        ({"study": CITED, "year": range(1990, 1998)}, "study"),
        ({"study_id": [1, 1, 2, 2, 3, 3], "year": range(1990, 1996)}, "study_id"),
        ({"study": CITED, "country_id": [1, 1, 1, 1, 2, 2, 2, 3]}, "study"),
        ({"authors": CITED, "study": range(8)}, "authors"),
        ({"paper": CITED, "experiment": [1, 2, 1, 2, 1, 2, 1, 1]}, "paper"),
        ({"study": [1, 2, 1, 2, 3, 1, 1, 2, 1, 3]}, None),
        ({"study": ["RCT", "Cohort", "Survey"] * 4}, None),
        ({"study": ["Müller", "MÜLLER ", "Bo", "Cy", "Di"]}, "study"),
        ({"study": ["Abe", "", " ", "Bo", "Cy", None, "Di"]}, None),
        ({"study": [None] * 4, 0: range(4), ("study", 1): [1, 1, 2, 3]}, None),
        ({"study": [[1], [1], [2], [3]]}, "study"),
        ({"study": pd.Categorical([*CITED, None])}, "study"),
        ({"study": pd.array([1, 1, 2, 3, None], dtype="Int64")}, "study"),
        ({"study": []}, None),
    ],
)
def test_the_default_cluster(columns, cluster):
    data = pd.DataFrame(columns)
    data.index = [0] * len(data)
    assert cluster_column(data) == cluster
    assert cluster is None or f"cluster={cluster!r}" in next(dependence_warnings(data, None))


def test_a_row_without_a_label_is_a_study_of_its_own():
    filled = with_every_row_labelled(pd.Series(["A", None, "A", " ", None]))
    assert filled.factorize()[0].tolist() == [0, 1, 0, 2, 3]
