import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import compendium
from compendium import analyze, plots
from tests.samples import made_up


def test_the_methods_fit_the_data_and_give_their_own_numbers(lehmann):
    frame = analyze(lehmann, "study", replicates=199, seed=3).to_frame()
    assert frame.index.tolist() == ["CHE", "CHE-ISCW", "PET/PEESE", "CML", "ARGL"]
    direct = compendium.selection_model(lehmann, cluster="study").bootstrap(replicates=199, rng=3).rows["mu"]
    assert frame.ci_low["CML"] == direct.ci_low


def test_one_failure_does_not_sink_the_others(lehmann):
    analysis = analyze(lehmann.assign(vi=0.05), "study", replicates=99)
    assert list(analysis.failures) == ["PET/PEESE"] and len(analysis.results) == 4
    assert "PET/PEESE: Not computed" in analysis.to_html()


def test_it_warns_of_repeated_labels_and_the_wrong_direction(lehmann):
    repeats, leans = analyze(lehmann.assign(yi=-lehmann.yi), replicates=99).data_warnings
    assert "'study' repeat" in repeats and "--direction negative" in leans
    assert not analyze(compendium.load_example("hackshaw1998"), replicates=99).data_warnings


def test_the_clustered_test_is_shown_only_where_it_holds(lehmann):
    assert "score-robust-ml" in repr(analyze(lehmann, "study", replicates=99))
    assert "score-robust" not in repr(analyze(made_up(0, studies=12), "study", replicates=99))


@pytest.mark.parametrize(
    "y", [[0.5], [0.5, 0.1], [0.393, 0.394, 0.395, 0.4, 0.41, 1.5], [0.0] * 5, [0.6, 0.7, 0.9, 0.8, 1.0]]
)
@pytest.mark.parametrize("cluster", [None, "study"])
def test_awkward_data_still_get_a_report_without_nan(y, cluster):
    analysis = analyze(pd.DataFrame({"yi": y, "vi": 0.04, "study": range(len(y))}), cluster, replicates=49)
    assert analysis.warnings and "nan" not in repr(analysis).replace("nant", "")
    assert "<h2>Methods</h2>" in analysis.to_html()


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
