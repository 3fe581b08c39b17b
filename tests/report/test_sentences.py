"""Each sentence of a report appears when its condition holds, and only then."""

import html
import json
import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import compendium
from compendium import analyze
from compendium.analysis.report import page
from compendium.analysis.report.answer import answer
from compendium.analysis.report.doubts import doubts
from compendium.analysis.report.findings import Influence
from compendium.analysis.report.interpretation import small_studies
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
    """An analysis with nothing to doubt. With outliers, any change to a mean would be put down to them."""
    return replace(honest(SIZES), outliers=None)


@pytest.fixture(scope="module")
def red():
    return analyze(compendium.load_example("lehmann2018"), "study", replicates=49)


def with_rows(analysis, key, rows):
    result = analysis.results[key]
    result = Result(*(getattr(result, part.name) for part in fields(Result)))  # a bootstrap would redo its rows
    return replace(analysis, results=analysis.results | {key: replace(result, rows=result.rows | rows)})


def with_mean(analysis, key, estimate, margin=0.2):
    return with_rows(analysis, key, {"mu": Row(estimate, 0.1, estimate - margin, estimate + margin)})


def with_funnel(analysis, slope, p):
    rows = {"egger": Row(slope, df=18, p_value=p)}
    return replace(analysis, funnel=replace(analysis.funnel, rows=rows))


def raised(analysis):
    return {doubt.name: doubt.text for doubt in doubts(analysis)}


def widths_away(analysis, widths):
    headline = analysis.headline
    return headline.estimate + widths * (headline.ci_high - headline.ci_low)


def without_one(analysis, widths):
    return replace(analysis, influence=Influence("Lee", widths_away(analysis, widths), 20))


def under_priors(analysis, widths):
    return replace(analysis, prior_sensitivity={0.5: widths_away(analysis, widths), 2.0: widths_away(analysis, 0)})


def if_no_bias(analysis, widths):
    return with_rows(analysis, "adjusted-mean", {"mu-if-no-bias": Row(widths_away(analysis, widths))})


def step_model_at(analysis, beyond):
    return with_mean(analysis, "Hedges1992", analysis.headline.ci_high + beyond)


def average_at(analysis, beyond):
    return with_mean(analysis, "model-average", analysis.headline.ci_low - beyond)


def step_limit_at(analysis, limit):
    return with_mean(analysis, "Hedges1992", analysis.headline.estimate, analysis.headline.estimate - limit)


def with_studies(analysis, count):
    return replace(analysis, data=analysis.data.assign(study=np.arange(20) % count))


@pytest.mark.parametrize(
    ("name", "change", "short_of_it", "past_it"),
    [
        ("one-study", without_one, -0.24, -0.26),
        ("prior-scale", under_priors, 0.24, 0.26),
        ("planned-sizes", if_no_bias, 0.24, 0.26),
        ("step-model", step_model_at, -0.001, 0.001),
        ("selection-on-sign", average_at, -0.001, 0.001),
        ("conclusion", step_limit_at, 0.001, -0.001),
        ("few-studies", with_studies, 10, 9),
        ("small-studies", lambda analysis, p: with_funnel(analysis, 1.0, p), 0.11, 0.09),
        ("small-studies", lambda analysis, slope: with_funnel(analysis, slope, 0.01), -1.0, 1.0),
    ],
)
def test_a_doubt_is_raised_just_past_its_threshold(calm, name, change, short_of_it, past_it):
    assert set(raised(change(calm, short_of_it))) == {"unmarked-hacking"}
    assert set(raised(change(calm, past_it))) == {name, "unmarked-hacking"}


def test_the_box_the_terminal_and_the_json_hold_the_answer_and_every_doubt(red, monkeypatch):
    doubtful = without_one(replace(red, data_warnings=["Left out row <3>."]), 1)
    said = [*answer(doubtful), *raised(doubtful).values()]
    assert "Left out row <3>." in said and any("Without 'Lee'" in text for text in said)
    monkeypatch.setattr(page, "pictures", lambda findings: {})
    box = re.search(r'<section class="answer">(.*?)</section>', doubtful.to_html(), re.DOTALL)[1]
    assert [html.unescape(text) for text in re.findall("<li>(.*?)</li>", box)] == said
    top = " ".join(repr(doubtful).split("All estimates")[0].split())
    assert all(text in top for text in said)
    record = json.loads(to_json(doubtful))
    assert record["answer"] + [doubt["text"] for doubt in record["doubts"]] == said == record["reading"][: len(said)]


def test_the_page_keeps_a_flag_on_one_line_and_text_as_text():
    shown = page._with_whole_flags("<b>Give --scale other.")
    assert shown == '&lt;b&gt;Give <span class="short">--scale other</span>.'


def test_the_answer_gives_three_estimates_and_splits_the_change(red, lehmann):
    face_value, step_model, adjusted, change, _ = answer(red)
    assert f"{compendium.che(lehmann, 'study').rows['mu'].estimate:.3f} (95% Wald interval" in face_value
    assert f"{compendium.selection_model(lehmann).rows['mu'].estimate:.3f} (95% bootstrap interval" in step_model
    rows = compendium.adjusted_mean(lehmann, "study").rows
    assert f"{rows['mu'].estimate:.3f} (95% posterior interval" in adjusted
    assert f"move the face value to {rows['mu-if-no-bias'].estimate:.3f}, with no bias" in change
    assert f"{rows['P(bias)'].estimate:.0%} of the weight, and move it from there to" in change


def test_shrinkage_is_not_called_selection(calm):
    shrunk = with_rows(if_no_bias(calm, 0), "adjusted-mean", {"P(bias)": Row(0.004)})
    assert "get under 1% of the weight, and leave it there." in reading(shrunk)[3]
    assert "djusted for selection" not in repr(shrunk)


def test_hidden_results_explain_only_a_gap_on_their_own_side(calm):
    assert "Hidden negative results or skewed true effects" in raised(average_at(calm, 0.1))["selection-on-sign"]
    assert "Hidden" not in raised(with_mean(calm, "model-average", 2.0))["selection-on-sign"]
    turned = with_mean(honest(SIZES, mean=-0.4), "model-average", 0.5)
    assert "Hidden positive results" in raised(turned)["selection-on-sign"]


def test_a_difference_is_called_bias_only_after_one_was_found(calm):
    cases = [with_funnel(calm, 1, 0.01), with_funnel(calm, -1, 0.01), with_funnel(calm, 1, 0.5), with_studies(calm, 6)]
    assert ["that difference is bias" in small_studies(case)[-1] for case in cases] == [True, False, False, False]


def test_the_non_significant_results_are_called_no_worst_case_and_there_is_one_i2(writing):
    analysis = analyze(writing, replicates=49)
    assert analysis.results["PET/PEESE"].rows["mu"].estimate < analysis.worst_case.rows["mu"].estimate
    text = repr(analysis)
    assert "worst case" not in (text + methods_paragraph(analysis)).lower()
    assert "heterogeneous" in text and len(re.findall("I[2²] =", text)) == 1


@pytest.mark.parametrize(("y", "cause"), [(0.9, "Every effect is"), (0.1, "No effect is")])
def test_a_clustered_report_names_no_method_that_it_lacks(y, cause):
    data = pd.DataFrame({"yi": y + np.linspace(-0.08, 0.08, 12), "vi": np.tile([0.02, 0.04, 0.09], 4)})
    analysis = analyze(data.assign(study=data.index // 2), "study", replicates=19)
    assert raised(analysis)["data"].startswith(cause) and "p-uniform" not in repr(analysis)
    assert reading(analysis)[1].endswith("gives no usable estimate for these data.")


def test_every_interval_has_its_kind(calm, red):
    kinds = {key: row["interval"] for key, row in json.loads(to_json(calm))["estimates"].items()}
    assert [kinds[key] for key in ("RE", "Hedges1992", "adjusted-mean", "p-uniform*")] == [
        "Wald",
        "bootstrap",
        "posterior",
        "profile",
    ]
    assert re.search(r"Step model \(CML\) .*\) +bootstrap\n", repr(red))
    for analysis in (calm, red):
        named = set(re.findall(r"95% ([\w ]+?) interval", " ".join(reading(analysis))))
        assert named == {"Wald", "bootstrap", "posterior", "prediction"}
    narrow = with_mean(calm, "WAAP", 0.4, margin=0.001)
    assert narrow.interval_kind("WAAP") == "widened Wald" and "was widened" in methods_paragraph(narrow)


def test_studies_of_like_size_get_their_extrapolations_with_a_caution():
    analysis = honest(np.array([38, 177, *[100] * 70]))
    assert not analysis.sizes_vary
    own = compendium.pet_peese(analysis.data, scale=STANDARDISED).rows["mu"].estimate
    assert json.loads(to_json(analysis))["estimates"]["PET/PEESE"]["estimate"] == pytest.approx(own)
    assert re.search(rf"PET/PEESE +{own:.3f} .*\n +Unreliable: the studies are so alike in size", repr(analysis))
    assert "PET/PEESE" in methods_paragraph(analysis) and "PET/PEESE" not in " ".join(reading(analysis))


def test_advice_names_what_the_caller_can_give():
    analysis = under_priors(honest(SIZES, scale=None), 1)
    assert "--" not in repr(analysis) and "scale='standardised-difference'" in analysis.warnings[0]
    with as_command():
        text = " ".join(reading(under_priors(honest(SIZES, scale=None), 1)))
    assert all(flag in text for flag in ("--scale standardised-difference", "--prior-scale", "--direction negative"))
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
        assert all(work.split(",")[0] in text for work in references(analysis))


@pytest.mark.parametrize("measure", ["counts", "risk-ratio", "risk-difference"])
def test_the_methods_paragraph_names_the_half_added_to_empty_cells(measure):
    counts = pd.DataFrame({"events1": [0, 4, 20, 7], "n1": 20, "events2": [3, 2, 15, 5], "n2": 20})
    data = compendium.effect_sizes(counts, measure)
    assert "For the 2 effects with an empty cell, we added 0.5" in methods_paragraph(analyze(data, replicates=9))
    assert "empty cell" not in methods_paragraph(analyze(data[1::2], replicates=9))
