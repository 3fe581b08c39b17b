import base64
import html
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import compendium
from compendium import analyze, plots
from compendium.analysis.report.numerals import significant_digits, times
from compendium.analysis.report.outline import reading


def test_the_methods_fit_the_data_and_give_their_own_numbers(lehmann):
    frame = analyze(lehmann, "study", replicates=199, rng=3).to_frame()
    assert {"CHE", "adjusted-mean", "model-average", "CML"} <= set(frame.index) and "RE" not in frame.index
    adjusted = compendium.adjusted_mean(lehmann, "study").rows["mu"]
    assert frame.loc["adjusted-mean", "estimate":"ci_high"].tolist() == [
        adjusted.estimate,
        adjusted.ci_low,
        adjusted.ci_high,
    ]
    direct = compendium.selection_model(lehmann, cluster="study").bootstrap(replicates=199, rng=3).rows["mu"]
    assert frame.ci_low["CML"] == direct.ci_low


def test_one_failure_does_not_sink_the_others(lehmann):
    analysis = analyze(lehmann.head(2), replicates=99)
    assert "PET/PEESE" in analysis.failures and "RE" in analysis.results
    assert re.search(r"PET/PEESE[\w ,]*: Not computed. There are too few", " ".join(analysis.to_text(True).split()))


def test_large_and_small_ratios_are_written_out():
    assert [times(x) for x in (1234.0, np.inf, 27.4, 0.756, 1e-9)] == [
        "over 100",
        "over 100",
        "27",
        "0.76",
        "under 0.01",
    ]
    assert [significant_digits(x) for x in (1234.5, 0.00001234, -0.0)] == ["1,230", "0.0000123", "0"]


def test_save_writes_a_page_and_nothing_else(writing, tmp_path):
    analysis = analyze(writing.head(5), replicates=49)
    analysis.save(tmp_path / "report.html")
    assert "<summary>Methods</summary>" in (tmp_path / "report.html").read_text("utf-8")
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(compendium.InputError, match="your own work"):
        analysis.save(tmp_path / "notes")
    with pytest.warns(UserWarning, match=r"\.save\('x.html'\)"):
        analysis.to_html("x.html")


def test_a_forest_plot_of_a_data_frame_keeps_every_label(lehmann):
    names = [f"A long list of authors, and then some more of them, {year}" for year in range(1900, 1981)]
    ax = plots.forest_plot(lehmann.assign(name=names), label="name")
    assert sorted(text.get_text() for text in ax.texts if text.get_text().startswith("A long")) == names
    np.testing.assert_allclose(np.sort(ax.collections[1].get_offsets()[:, 0]), np.sort(lehmann.yi))
    pyplot.close(ax.figure)


def test_it_warns_of_the_wrong_direction(lehmann):
    (leans,) = analyze(lehmann.assign(yi=-lehmann.yi), direction="positive", replicates=99).data_warnings
    assert "direction='negative'" in leans
    assert not analyze(compendium.load_example("hackshaw1998"), replicates=99).data_warnings


def test_the_direction_follows_a_clear_lean_and_is_said(writing):
    positive, negative = (analyze(writing.assign(yi=sign * writing.yi), replicates=99) for sign in (1, -1))
    np.testing.assert_allclose(negative.to_frame().estimate, -positive.to_frame().estimate)
    assert "We took negative results as favoured for reporting; if not, give direction='positive'." in reading(negative)
    unclear = analyze(pd.DataFrame({"yi": [0.1, -0.2, 0.05], "vi": 0.04}), replicates=99)
    assert unclear.settings.direction_source == "assumed" and "lean neither way" in unclear.data_warnings[0]


def test_similar_studies_get_no_sliver_of_an_interval():
    data = pd.DataFrame({"yi": [0.705, 0.708, 0.703, 0.709], "vi": np.array([0.34, 0.35, 0.36, 0.355]) ** 2})
    frame = analyze(data, replicates=99).to_frame()
    normal = compendium.random_effects(data).rows["mu"]
    assert (frame.ci_high - frame.ci_low).min() >= normal.ci_high - normal.ci_low - 1e-9


@pytest.mark.parametrize(("y", "words"), [(0.1, "no effect is significant"), (0.9, "every effect is significant")])
def test_one_cause_gets_one_warning_and_no_conclusion(y, words):
    data = pd.DataFrame({"yi": y + np.linspace(-0.08, 0.08, 12), "vi": np.tile([0.02, 0.04, 0.09], 4)})
    analysis = analyze(data, direction="positive", replicates=99)
    assert [words in text for text in analysis.warnings if "significant" in text] == [True]
    assert not re.search(r"times as likely|excess of significant results \(", " ".join(analysis.to_text(True).split()))


def test_the_probes_match_their_definitions(writing):
    data = writing.head(20)
    analysis = analyze(data, label="author", replicates=99)
    needed = analysis.selection_needed
    at_limit = compendium.selection_model(data, fixed_lambdas=1 / needed.for_limit).rows["mu"]
    assert at_limit.ci_low == pytest.approx(0, abs=0.002)
    rest = compendium.random_effects(data[data.yi < 1.96 * data.vi**0.5]).rows["mu"]
    assert analysis.worst_case.rows["mu"].estimate == pytest.approx(rest.estimate)
    without = pd.Series({row: compendium.adjusted_mean(data.drop(row)).rows["mu"].estimate for row in data.index})
    furthest = (without - analysis.headline.estimate).abs().idxmax()
    assert analysis.influence[:2] == (data.author[furthest], pytest.approx(without[furthest]))
    mu, tau2 = analysis.results["RE"].rows.values()
    margin = 2.100922 * np.sqrt(tau2.estimate + mu.se**2)  # t(18)
    assert analysis.heterogeneity.prediction_high == pytest.approx(mu.estimate + margin)


def test_ratios_are_shown_as_ratios():
    analysis = analyze(compendium.load_example("hackshaw1998"), replicates=99)
    assert reading(analysis)[1].startswith("If everything was reported: 1.24 (")  # as Hackshaw et al. report


def test_labels_stay_text_in_the_page_the_plots_and_the_csv(lehmann):
    label = "=1+1 <img src=x> $\\frac$ 漢"
    data = lehmann.assign(name=label, **{"=cmd()": lehmann.year})
    page = analyze(data, "study", label="name", moderators=["=cmd()"], replicates=49).to_html()
    files = {base64.b64decode(text).decode("utf-8-sig") for text in re.findall(r'base64,([^"]+)"', page)}
    assert "<img src=x" not in page and not any("<img src=x" in text for text in files if "<svg" in text)
    assert any(html.escape(label) in text for text in files) and any("\n'=cmd()," in text for text in files)


@pytest.mark.parametrize(
    "y", [[0.5], [0.5, 0.1], [0.393, 0.394, 0.395, 0.4, 0.41, 1.5], [0.0] * 5, [0.6, 0.7, 0.9, 0.8, 1.0]]
)
@pytest.mark.parametrize("cluster", [None, "study"])
def test_awkward_data_still_get_a_report_without_nan(y, cluster):
    analysis = analyze(pd.DataFrame({"yi": y, "vi": 0.04, "study": range(len(y))}), cluster, replicates=49)
    assert analysis.warnings and "nan" not in analysis.to_text(full=True).replace("nant", "")
    assert "<summary>Methods</summary>" in analysis.to_html()


def test_plots_draw_the_numbers_on_the_axes_they_are_given(lehmann):
    analysis = analyze(lehmann, "study", steps=(0.025, 0.5), replicates=99)
    axes, fit = Figure().subplots(5), analysis.step_model
    drawn = [
        plots.funnel_plot(lehmann, axes[0]),
        plots.selection_plot(fit, axes[1]),
        plots.interval_counts_plot(fit, axes[2]),
        plots.sensitivity_plot(analysis.sensitivity, axes[3]),
        plots.estimates_plot(analysis, axes[4]),
    ]
    assert drawn == list(axes)
    np.testing.assert_allclose(axes[0].collections[0].get_offsets(), np.column_stack([lehmann.yi, lehmann.vi**0.5]))
    assert set(axes[1].lines[-1].get_ydata()) == {1, fit.rows["lambda1"].estimate, fit.rows["lambda2"].estimate}
    assert sum(bar.get_width() for bar in axes[2].patches) == len(lehmann)
