"""Files that a single pattern to fill in would lead astray. They are invented, and `cases.json` has the answers."""

import json
from pathlib import Path

import numpy as np
import pytest

from compendium import InputError, random_effects, read_effects
from compendium.analysis.reading.questions import Question
from compendium.analysis.reading.study_columns import cluster_column
from compendium.analysis.wording import as_command
from tests.reading.literature import csv_of, events1, events2, g, g_se, log_or, n1, or_se, row

FOLDER = Path(__file__).with_name("advised")
CASES = json.loads((FOLDER / "cases.json").read_text())


def pooled(data):
    return random_effects(data).rows["mu"].estimate


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["arguments"]]))
def test_the_file_is_read_rightly_or_asked_about(case):
    arguments = case["arguments"]
    options = {flag.removeprefix("--"): value for flag, value in zip(arguments[::2], arguments[1::2], strict=True)}
    try:
        with as_command():
            data = read_effects(FOLDER / case["file"], **options)
    except InputError as error:
        assert case["outcome"] != "read" and not getattr(error, "answer", None)
        assert all(words in str(error) for words in case.get("asks", []))
        assert not any(words in str(error) for words in case.get("never", []))
        return
    assert case["outcome"] != "ask" and len(data) == case["effects"]
    assert all(words in " ".join(data.attrs["warnings"]) for words in case.get("mentions", []))
    if "cluster" in case:
        assert cluster_column(data) == case["cluster"]
    if "estimates" in case:
        assert pooled(data) == pytest.approx(case["estimates"]["RE"], abs=0.002)


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        (
            "four-cells-template",
            {"columns": "events1=act_death,others1=act_alive,events2=pbo_death,others2=pbo_alive"},
            -0.4787,
        ),
        ("sampling-variance-suffix", {"effect": "SMDH", "variance": "SMDH.sv"}, 0.6318),
        ("converted-correlation", {"columns": "r=Pearson_r_converted,n=N"}, 0.3321),
    ],
)
def test_the_layout_that_the_file_has_gives_the_right_value(file, options, right):
    data = read_effects(FOLDER / f"{file}.csv", **options)
    assert pooled(data) == pytest.approx(right, abs=0.002) and not data.attrs["warnings"]


def test_a_header_is_all_that_the_file_without_one_lacks(read):
    assert pooled(read("es,se\n" + (FOLDER / "no-header.csv").read_text())) == pytest.approx(0.3474, abs=0.002)
    with pytest.raises(InputError, match="no header"):
        read(csv_of("Abe 2001,0.5,0.2", [[f"Bo {number}" for number in row], g, g_se]))


@pytest.mark.parametrize(("named", "meant"), [("n", "others"), ("others", "n")])
def test_totals_and_non_events_are_told_apart_by_their_numbers(read, named, meant):
    fewer = np.minimum(events1, n1 // 4)
    more = np.maximum(np.minimum(events2, n1 // 2), n1 // 3)
    last = {"others": (n1 - fewer, n1 - more), "n": (n1, n1)}[meant]
    text = csv_of("p,q,u,w", [fewer, last[0], more, last[1]])
    with pytest.raises(Question, match=f"{meant}1=q"):
        read(text, columns=f"events1=p,{named}1=q,events2=u,{named}2=w")
    assert read(text, columns=f"events1=p,{meant}1=q,events2=u,{meant}2=w").yi_n.tolist() == list(2 * n1)


@pytest.mark.parametrize("kinds", [("OR", "logOR"), ("A", "B"), (1, 2)])
def test_ratios_are_not_pooled_with_logarithms(read, kinds):
    is_ratio = row % 2 == 0
    centred = log_or - np.median(log_or)
    text = csv_of("es,se,es_type", [np.where(is_ratio, np.exp(centred), centred), or_se, np.where(is_ratio, *kinds)])
    with pytest.raises(Question, match=r"'es_type'.*several kinds"):
        read(text)
