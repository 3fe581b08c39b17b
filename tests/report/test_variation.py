"""Subgroups, moderators and outliers in an analysis, and the plots that show them."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import compendium
from compendium import InputError, analyze, load_example, plots
from compendium.analysis.from_file import analyze_entry
from compendium.analysis.report.pictures import pictures
from compendium.analysis.report.record import to_json
from compendium.analysis.report.studies import weight_shares
from compendium.analysis.report.tables import all_tables
from compendium.estimators.inputs import prepare
from compendium.estimators.random_effects import residuals
from tests.estimators.test_meta_regression import REFERENCE
from tests.samples import made_up

CLUSTERS = {"assink2016": "study", "lehmann2018": "study"}
SMOKING = load_example("hackshaw1998")


@pytest.fixture(scope="module")
def smoking():
    return analyze(SMOKING, by="design", moderators=["year", "design"], replicates=49)


def axes(width=8.5, height=12):
    return Figure((width, height)).add_axes((0, 0.05, 1, 0.95))


def said(analysis):
    return " ".join(analysis.to_text(full=True).split())


@pytest.mark.parametrize("name", REFERENCE["residuals"])
def test_deleted_residuals_agree_with_metafor(name):
    effects = prepare(load_example(name), "yi", None, None, cluster=CLUSTERS.get(name))
    expected = np.array(REFERENCE["residuals"][name])[effects.order]
    np.testing.assert_allclose(residuals.deleted_residuals(effects, 0.8), expected, atol=1e-5)


@pytest.mark.parametrize("cluster", [None, "study"])
def test_with_many_studies_the_extreme_residuals_are_exact_and_the_rest_close(cluster, monkeypatch):
    effects = prepare(made_up(1, studies=120, largest=2), "yi", None, None, cluster=cluster)
    quick = residuals.deleted_residuals(effects, 0.8)
    monkeypatch.setattr(residuals, "MOST_REFITS", 1000)
    exact = residuals.deleted_residuals(effects, 0.8)
    assert (quick == exact)[abs(exact) > 2].all() and 0 < abs(quick - exact).max() < 0.02


def test_an_outlier_is_named_and_kept_and_the_printed_option_leaves_it_out():
    data = SMOKING.assign(yi=SMOKING.yi.mask(SMOKING.index == 7, 4.0)).set_axis(SMOKING.index * 10)
    analysis = analyze(data, label="author", replicates=49)
    assert analysis.outliers.effects.label.to_dict() == {70: SMOKING.author[7]} and len(analysis.data) == 37
    assert analysis.outliers.option == "data.drop(index=[70])" and analysis.outliers.option in said(analysis)
    rerun = analyze(data.drop(index=[70]), replicates=49)
    pd.testing.assert_frame_equal(analysis.outliers.without, rerun.to_frame().loc[rerun.account_methods])
    assert rerun.outliers.effects.empty and "No effect has a studentised" in said(rerun)


def test_an_entry_of_the_config_takes_by(tmp_path):
    SMOKING.to_csv(tmp_path / "smoking.csv")
    entry = {"file": str(tmp_path / "smoking.csv"), "effect": "yi", "variance": "vi", "by": "Design", "replicates": 19}
    assert analyze_entry(entry).subgroups.effects.to_dict() == {"case-control": 33, "cohort": 4}


def on_zeros(data):
    return [text for text in analyze(data, replicates=19).to_check if "are exactly" in text]


def test_many_exact_zeros_are_flagged_but_coarse_rounding_is_not(writing):
    assert on_zeros(writing.assign(yi=writing.yi.where(abs(writing.yi) > 1.96 * writing.vi**0.5, 0)))
    assert not on_zeros(writing.assign(yi=(writing.yi * 4).round() / 4))


def test_zeros_from_equal_counts_are_not_taken_for_a_code():
    events = pd.DataFrame({"events1": [0, 0, 1, 2, 3, 5, 9, 4], "events2": [0, 0, 1, 2, 6, 8, 7, 9]})
    trials = compendium.effect_sizes(events.assign(n1=40, n2=40))
    assert not on_zeros(trials) and on_zeros(trials[["yi", "vi"]])
    with_coded = pd.concat([trials, pd.DataFrame({"yi": 0.0, "vi": [0.1, 0.2, 0.3]})], ignore_index=True)
    assert on_zeros(with_coded)[0].startswith("3 of the 11 effects")


@pytest.mark.filterwarnings("error")
def test_an_infinite_weight_has_a_cell_among_the_coefficients(writing):
    none_significant = writing[writing.yi < 1.96 * writing.vi**0.5]
    analysis = analyze(none_significant, direction="positive", moderators="year", replicates=19)
    assert all_tables(analysis)["coefficients"].iloc[-1].tolist() == ["Selection weight, λ1", "", "", "∞"]


@pytest.mark.parametrize("case", REFERENCE["subgroups"], ids=lambda case: case["example"])
def test_subgroups_agree_with_metafor_and_clubsandwich(case):
    data, cluster, by = load_example(case["example"]), CLUSTERS.get(case["example"]), case["by"]
    record = json.loads(to_json(analyze(data, cluster, by=by, replicates=19)))["subgroups"]
    test = record["test"]["rows"]["omnibus"]
    assert {name: test[name] for name in case["omnibus"]} == pytest.approx(case["omnibus"], rel=1e-4)
    assert {group["group"]: group["estimate"] for group in record["groups"]} == pytest.approx(case["means"], rel=1e-4)
    for group, (_, rows) in zip(record["groups"], data.groupby(by), strict=True):
        assert group["effects"] == len(rows)
        assert group["adjusted_estimate"] == pytest.approx(
            compendium.adjusted_mean(rows, cluster, direction="positive").rows["mu"].estimate
        )


def test_the_tested_difference_is_shown_and_said_to_disagree_only_when_it_does(smoking):
    data = load_example("assink2016")
    analysis = analyze(data, "study", by="deltype", replicates=19)
    row = compendium.che(data[data.deltype != "covert"], "study", moderators="deltype").rows["mu:deltype[T.overt]"]
    assert analysis.subgroups.estimate["overt"] > analysis.subgroups.estimate["general"] and row.estimate < 0
    assert f"overt against general {row.estimate:.3f} ({row.ci_low:.3f} to {row.ci_high:.3f})" in said(analysis)
    assert "disagrees with their separate means" in said(analysis) and "disagrees" not in said(smoking)


def test_the_forest_plot_has_counts_and_repeats_a_heading_after_a_split():
    events = np.arange(70) % 9 + 3
    counts = pd.DataFrame({"events1": events, "n1": 50, "events2": events[::-1], "n2": 60, "arm": list("ab") * 35})
    first, second = pictures(analyze(compendium.effect_sizes(counts), by="arm", replicates=19))["forest"]
    first, second = (part.draw(kind="svg").decode() for part in (first, second))
    assert "3/50 vs 9/60" in first and "arm: a" in first and "arm: b" in second


def test_small_and_missing_subgroups_are_said():
    kind = ["pair"] * 2 + ["five"] * 5 + [None] * 4 + ["rest"] * 26
    analysis = analyze(SMOKING.assign(kind=kind), by="kind", replicates=19)
    assert analysis.subgroups.effects.to_dict() == {"five": 5, "pair": 2, "rest": 26, "(missing)": 4}
    assert analysis.subgroups.adjusted_estimate.isna().tolist() == [False, True, False, False]
    assert "'pair': Not computed" in said(analysis) and "no effect: 'five', '(missing)'" in said(analysis)
    assert analysis.subgroup_test.description.startswith("33 effects")


def test_a_subgroup_of_one_cluster_does_not_stop_the_test_of_the_others(lehmann):
    is_lone = lehmann.study == 32
    analysis = analyze(lehmann.assign(kind=lehmann.gender.mask(is_lone, "lone")), "study", by="kind", replicates=19)
    others = compendium.che(lehmann[~is_lone], "study", moderators="gender").rows["omnibus"]
    assert analysis.subgroup_test.rows["omnibus"].p_value == pytest.approx(others.p_value)
    assert "one study: 'lone'" in said(analysis)


def test_a_gap_in_a_moderator_costs_its_row_in_the_regression_alone():
    analysis = analyze(SMOKING.assign(year=SMOKING.year.mask(SMOKING.index == 3)), moderators="year", replicates=19)
    assert len(analysis.data) == 37 and "leaves out row 3" in said(analysis)
    assert analysis.unadjusted_regression.rows["omnibus"].df == 34
    assert plots.bubble_plot(analysis, ax=axes()).collections[0].get_offsets()[:, 0].count() == 36


def test_a_moderator_of_very_many_levels_is_not_bootstrapped():
    data = made_up(0, studies=200, largest=1).assign(site=lambda data: "site " + (data.index % 40).astype(str))
    analysis = analyze(data, moderators="site", replicates=19)
    assert analysis.unadjusted_regression.converged and "at most 30" in analysis.failures["Meta-regression"]


def test_sound_studies_seldom_get_an_outlier_flag():
    rng = np.random.default_rng(0)
    flags = 0
    for _ in range(400):
        v = 4 / rng.integers(20, 201, 6)
        effects = prepare(pd.DataFrame({"yi": rng.normal(0.3, np.sqrt(v + 0.36)), "vi": v}), "yi", None, None)
        flags += abs(residuals.deleted_residuals(effects, 0)).max() > residuals.outlier_cutoff(6, 6)
    assert 0 < flags < 0.07 * 400


@pytest.mark.parametrize(("by", "words"), [("absent", "by="), ("yi", "moderators="), ("one", "1 distinct")])
def test_a_column_that_makes_no_subgroups_is_refused(by, words):
    with pytest.raises(InputError, match=words):
        analyze(SMOKING.assign(one=1), by=by)


def test_coefficients_stand_side_by_side_and_the_bubble_plot_has_their_slopes(smoking):
    plain = compendium.random_effects(SMOKING, knapp_hartung=True, moderators=["year", "design"]).rows
    step = compendium.selection_model(SMOKING, moderators=["year", "design"]).rows
    _, face_value, _, adjusted = all_tables(smoking)["coefficients"].iloc[2]
    name = "mu:design[T.cohort]"
    assert (face_value[:5], adjusted[:5]) == (
        f"{np.exp(plain[name].estimate):.2f} ",
        f"{np.exp(step[name].estimate):.2f} ",
    )
    ax = plots.bubble_plot(smoking, ax=axes())
    np.testing.assert_allclose(ax.collections[0].get_offsets(), SMOKING[["year", "yi"]])
    for line, rows in zip(ax.lines, (plain, step), strict=False):
        at_mean = rows["mu:Intercept"].estimate + rows[name].estimate * (SMOKING.design == "cohort").mean()
        np.testing.assert_allclose(line.get_ydata(), at_mean + rows["mu:year"].estimate * line.get_xdata(), atol=1e-6)


def test_a_moderator_in_an_interaction_gets_no_bubble_plot():
    assert analyze(SMOKING, moderators="cases + year * design", replicates=19).numeric_moderators == ["cases"]


def test_the_weights_give_the_pooled_mean(lehmann, smoking):
    for analysis in (smoking, analyze(lehmann, "study", replicates=19)):
        assert weight_shares(analysis) @ analysis.data.yi == pytest.approx(analysis.mean(analysis.unadjusted).estimate)


@pytest.mark.parametrize("size", [(8.5, 10), (3.7, 20)])
def test_the_forest_plot_has_the_numbers_and_no_text_overlaps(smoking, size):
    ax = plots.forest_plot(smoking, axes(*size))
    texts = [text.get_text() for text in ax.texts]
    assert {"design: cohort", "1.45 (1.02 to 2.07)"} <= set(texts)  # Hirayama's
    assert sum(float(text[:-1]) for text in texts if text.endswith("%")) == pytest.approx(100, abs=0.5)
    groups, whole = smoking.subgroups, smoking.to_frame().estimate
    expected = [*groups[["estimate", "adjusted_estimate"]].to_numpy().ravel(), whole["RE"], whole["adjusted-mean"]]
    np.testing.assert_allclose([diamond.get_xy()[1, 0] for diamond in ax.patches], expected)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert all(box.count_overlaps(boxes) == 1 and box.x0 >= 0 and box.x1 <= ax.bbox.x1 + 1 for box in boxes)


def test_the_funnel_plot_has_the_pooled_line_the_scale_and_the_groups():
    ax = plots.funnel_plot(SMOKING, axes(), by="design", scale="risk-ratio")
    assert ax.lines[-1].get_xdata()[0] == compendium.random_effects(SMOKING).rows["mu"].estimate
    assert ax.get_xlabel() == "Risk ratio" and len(np.unique(ax.collections[0].get_facecolors(), axis=0)) == 2


def test_names_stay_text_in_every_plot_and_in_a_notebook():
    column, names = "$\\frac$ <b>", ["_hidden $\\frac$", "<script>\x1b[2J"]
    data = SMOKING.assign(**{column: np.resize(names, 37), "$\\x$": SMOKING.year})
    analysis = analyze(data, by=column, moderators=["$\\x$"], replicates=19)
    for plot in (plots.forest_plot, plots.funnel_plot, plots.bubble_plot):
        ax = plot(analysis, ax=axes())
        with warnings.catch_warnings(action="error"):
            ax.figure.draw_without_rendering()  # which fails on bad mathematics
        assert any(names[0] in text.get_text() for text in ax.findobj(lambda artist: hasattr(artist, "get_text")))
    shown = analysis._repr_html_()
    assert "At face value" in shown and "&lt;script&gt;" in shown and "<script>" not in shown and "\x1b" not in shown
    assert "--" not in said(analysis)  # no flag
