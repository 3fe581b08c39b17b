"""Each sentence of a report appears when its condition holds, and only then."""

import json
import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import compendium
from compendium import analyze
from compendium.analysis.report import page
from compendium.analysis.report.methods_paragraph import methods_paragraph, references
from compendium.analysis.report.outline import reading
from compendium.analysis.report.record import to_json
from compendium.analysis.wording import as_command
from compendium.estimators.results import Result, Row
from compendium.estimators.scales import STANDARDISED


def honest(sizes, mean=0.4, **options):
    rng = np.random.default_rng(3)
    y = rng.normal(mean, np.sqrt(4 / sizes + 0.02))
    data = pd.DataFrame({"yi": y, "vi": 4 / sizes + y**2 / (2 * sizes), "n": sizes})
    return analyze(data, **{"scale": STANDARDISED, "replicates": 49} | options)


SIZES = np.tile([60, 120, 240, 480], 5)


@pytest.fixture(scope="module")
def calm():
    return honest(SIZES)


@pytest.fixture(scope="module")
def red():
    return analyze(compendium.load_example("lehmann2018"), "study", replicates=49)


def with_rows(analysis, key, rows):
    result = analysis.results[key]
    result = Result(*(getattr(result, part.name) for part in fields(Result)))  # a bootstrap would redo its rows
    return replace(analysis, results=analysis.results | {key: replace(result, rows=result.rows | rows)})


def with_mean(analysis, key, estimate, margin=0.2):
    return with_rows(analysis, key, {"mu": Row(estimate, 0.1, estimate - margin, estimate + margin)})


def test_the_page_keeps_a_flag_on_one_line_and_text_as_text():
    shown = page._with_whole_flags("<b>Give --scale other.")
    assert shown == '&lt;b&gt;Give <span class="short">--scale other</span>.'


@pytest.mark.parametrize(("y", "cause"), [(0.9, "every effect is"), (0.1, "no effect is")])
def test_a_clustered_report_names_no_method_that_it_lacks(y, cause):
    data = pd.DataFrame({"yi": y + np.linspace(-0.08, 0.08, 12), "vi": np.tile([0.02, 0.04, 0.09], 4)})
    analysis = analyze(data.assign(study=data.index // 2), "study", replicates=19)
    assert cause in repr(analysis) and "p-uniform" not in repr(analysis)
    assert analysis.accounts.ci_low.isna()["non-significant-hidden"] and analysis.conclusion != "holds"
    assert "Left out, since they need independent effects: p-uniform, p-uniform*" in analysis.to_text(full=True)


def test_the_test_and_the_prediction_agree_with_a_widened_interval():
    data = pd.DataFrame({"yi": 0.1 + np.linspace(-0.02, 0.02, 12), "vi": 0.09, "study": np.arange(12) // 2})
    analysis = analyze(data, replicates=19)
    mean = analysis.mean("CHE")
    assert analysis.results["CHE"].rows["mu"].p_value < 0.001
    assert mean.ci_low < 0 and mean.p_value > 0.05 and analysis.heterogeneity.prediction_low < mean.ci_low


def test_every_interval_has_its_kind(calm, red):
    kinds = {key: row["interval"] for key, row in json.loads(to_json(calm))["estimates"].items()}
    assert [kinds[key] for key in ("RE", "Hedges1992", "adjusted-mean", "p-uniform*")] == [
        "Wald",
        "bootstrap",
        "posterior",
        "profile",
    ]
    assert re.search(r"Step model \(CML\) .*\) +bootstrap ", red.to_text(full=True))
    narrow = with_mean(calm, "WAAP", 0.4, margin=0.001)
    assert narrow.interval_kind("WAAP") == "widened Wald" and "was widened" in methods_paragraph(narrow)


def test_studies_of_like_size_get_their_extrapolations_with_a_caution():
    analysis = honest(np.array([38, 177, *[100] * 70]))
    assert not analysis.sizes_vary
    own = compendium.pet_peese(analysis.data, scale=STANDARDISED).rows["mu"].estimate
    assert json.loads(to_json(analysis))["estimates"]["PET/PEESE"]["estimate"] == pytest.approx(own)
    text = analysis.to_text(full=True)
    assert re.search(rf"PET/PEESE +{own:.3f} ", text) and re.search("PET/PEESE.*: Unreliable: the studies are so", text)


def test_advice_names_what_the_caller_can_give():
    analysis = honest(SIZES, scale=None)
    assert "--" not in repr(analysis) and "scale='standardised-difference'" in analysis.warnings[0]
    with as_command():
        text = " ".join(reading(honest(SIZES, scale=None)))
    assert all(flag in text for flag in ("--scale standardised-difference", "--direction negative"))
    assert not re.search(r"\w=", text)


def test_the_methods_paragraph_gives_the_tempering_that_was_applied(calm, red):
    assert "counted" not in methods_paragraph(calm)
    assert "120 effects counted as 100 independent ones, a limit" in methods_paragraph(honest(np.tile(SIZES, 6)))
    inflation = red.average.details["design_effect"]
    assert "counted for less the more effects its study had" in methods_paragraph(red)
    assert f"The 81 effects counted as {81 / inflation:.3g} independent ones." in methods_paragraph(red)


def test_the_methods_paragraph_and_the_references_cite_the_same_works(calm, red):
    for analysis in (calm, red):
        text = methods_paragraph(analysis)
        assert "Pustejovsky & Rodgers, 2019)" in text
        years = [re.search(r"\((\d{4})\)", work)[1] for work in references(analysis)]
        assert set(re.findall(r", (\d{4})[);]", text)) == set(years)
        assert all(re.split(r",| \(", work)[0] in text for work in references(analysis))


@pytest.mark.parametrize("measure", ["counts", "risk-ratio", "risk-difference"])
def test_the_methods_paragraph_names_the_half_added_to_empty_cells(measure):
    counts = pd.DataFrame({"events1": [0, 4, 20, 7], "n1": 20, "events2": [3, 2, 15, 5], "n2": 20})
    data = compendium.effect_sizes(counts, measure)
    assert "For the 2 effects with an empty cell, we added 0.5" in methods_paragraph(analyze(data, replicates=9))
    assert "empty cell" not in methods_paragraph(analyze(data[1::2], replicates=9))
