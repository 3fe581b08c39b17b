"""The same data give the same answer by every route."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

import compendium
from compendium import adjusted_mean, analyze, effect_sizes, simulation
from compendium.analysis.from_file import analyze_entry
from compendium.estimators.scales import STANDARDISED

ON_A_SCALE = [adjusted_mean, compendium.model_average, compendium.selection_tests]
WITH_A_DIRECTION = [
    *ON_A_SCALE,
    compendium.selection_model,
    compendium.beta_selection_model,
    compendium.p_uniform,
    compendium.p_uniform_star,
    compendium.trim_and_fill,
]


def mentions(result, words):
    return any(words in text for text in result.warnings)


def mean(result):
    return result.rows["mu"].estimate


def t_tests(sign=1):
    """Small studies of unequal groups, selected on t > 1.96, so that exact and normal tests often disagree."""
    rng = np.random.default_rng(4)
    n = rng.integers(6, 25, 200)
    t = rng.normal(0.25 * np.sqrt(n / 2)) / np.sqrt(rng.chisquare(2 * n - 2) / (2 * n - 2))
    kept = (t > 1.96) | (rng.random(200) < 0.15)
    return pd.DataFrame({"t": sign * t.round(2), "n1": n, "n2": n + 5})[kept].head(24).reset_index(drop=True)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cluster", [None, "study"])
def test_a_bare_function_gives_what_an_analysis_shows(sign, cluster):
    data = effect_sizes(t_tests(sign))
    data = data.assign(study=data.index // 2) if cluster else data
    analysis = analyze(data, replicates=9)
    own = {"adjusted-mean": adjusted_mean, "model-average": compendium.model_average, "PET/PEESE": compendium.pet_peese}
    own = {key: function(data, cluster) for key, function in own.items()}
    if cluster:
        own["CHE"] = compendium.che(data, cluster)
    else:
        functions = ["random_effects", "p_uniform", "p_uniform_star", "trim_and_fill", "waap"]
        keys = ["RE", "p-uniform", "p-uniform*", "trim-and-fill", "WAAP"]
        own |= {key: getattr(compendium, name)(data) for key, name in zip(keys, functions, strict=True)}
    for key, result in own.items():
        pd.testing.assert_frame_equal(result.to_frame(), analysis.results[key].to_frame())
    assert mean(compendium.selection_model(data, cluster=cluster)) == mean(analysis.step_model)
    pd.testing.assert_frame_equal(compendium.sensitivity_curve(data, cluster=cluster), analysis.sensitivity)
    for function, shown in ((compendium.selection_tests, analysis.tests), (compendium.funnel_tests, analysis.funnel)):
        pd.testing.assert_frame_equal(function(data, cluster=cluster).to_frame(), shown.to_frame())


@pytest.mark.parametrize("function", ON_A_SCALE)
def test_the_scale_outlasts_a_merge_and_a_file(function, writing, tmp_path):
    writing.to_csv(tmp_path / "saved.csv", index=False)
    right = function(writing)
    for data in (writing.merge(pd.DataFrame({"id": writing.id, "funded": True})), pd.read_csv(tmp_path / "saved.csv")):
        pd.testing.assert_frame_equal(function(data).to_frame(), right.to_frame())
    unknown = function(writing.drop(columns="yi_scale"))
    assert [mentions(result, "scale=") for result in (right, unknown)] == [False, True]
    assert "scale: unknown" in repr(unknown) and f"scale: {STANDARDISED}" in repr(right)
    assert function(writing, scale="other").to_frame().equals(unknown.to_frame())
    with pytest.raises(compendium.InputError, match="scale is 'SMD'"):
        function(writing, scale="SMD")


@pytest.mark.parametrize(
    ("change", "effect", "keeps_scale"),
    [
        (lambda data: pd.concat([data, pd.DataFrame({"yi": [0.1], "vi": [0.1]})]), "yi", True),
        (lambda data: data.assign(g=data.yi), "g", True),
        (lambda data: data.rename(columns={"yi": "g"}), "g", True),
        (lambda data: data.assign(doubled=2 * data.yi), "doubled", False),
    ],
)
def test_the_recorded_scale_is_that_of_yi(writing, change, effect, keeps_scale):
    result = compendium.selection_tests(change(writing), effect=effect)
    assert result.details["scale"] == (STANDARDISED if keeps_scale else None)


def test_effects_on_two_scales_are_not_pooled(writing):
    with pytest.raises(compendium.InputError, match="several scales: standardised-difference, odds-ratio"):
        compendium.random_effects(pd.concat([writing, compendium.load_example("hackshaw1998")]))


def test_an_analysis_states_its_scale_and_warns_if_there_is_none(writing):
    bare = writing.head(8).drop(columns="yi_scale")
    lost, given = analyze(bare, replicates=9), analyze(bare, scale=STANDARDISED, replicates=9)
    assert mentions(lost, "scale=") and "(scale unknown)" in repr(lost)
    assert not mentions(given, "scale=") and "(standardised mean difference)" in repr(given)
    assert given.headline == analyze(writing.head(8), replicates=9).headline != lost.headline


def test_raw_correlations_are_analysed_as_fishers_z():
    r, n = np.tanh(t_tests().t / 5), t_tests().n1 + 20
    raw = pd.DataFrame({"yi": r, "vi": (1 - r**2) ** 2 / (n - 1), "yi_scale": "correlation"})
    z = pd.DataFrame({"yi": np.arctanh(r), "vi": 1 / (n - 1), "yi_scale": "fisher-z"})
    analysis = analyze(raw, replicates=9)
    pd.testing.assert_frame_equal(analysis.to_frame(), analyze(z, replicates=9).to_frame())
    assert analysis.settings.measure == "fisher-z" and "scale: fisher-z" in repr(compendium.pet_peese(raw))


def test_labels_that_look_alike_are_one_study(lehmann):
    names = "Müller " + lehmann.study.astype(str)
    forms = [str.upper, lambda text: f" {text}\u00a0", lambda text: unicodedata.normalize("NFD", text)]
    varied = lehmann.assign(study=[forms[i % 3](name) for i, name in enumerate(names)])
    assert compendium.che(varied, "study").rows["mu"] == compendium.che(lehmann, "study").rows["mu"]


def test_an_analysis_finds_the_cluster_unless_it_is_told_not_to(lehmann):
    found, apart = analyze(lehmann, replicates=9), analyze(lehmann, False, replicates=9)
    pd.testing.assert_frame_equal(found.to_frame(), analyze(lehmann, "study", replicates=9).to_frame())
    assert "cluster=False" in repr(found) and apart.settings.cluster is None and "RE" in apart.results
    with_a_gap = analyze(lehmann.assign(study=lehmann.study.mask(lehmann.index == 0)), replicates=9)
    assert with_a_gap.settings.cluster == "study" and len(with_a_gap.data) == len(lehmann)


@pytest.mark.parametrize(
    ("raw", "slip"),
    [
        (t_tests(), {"t": 12.0}),
        (t_tests()[["t", "n1"]].rename(columns={"n1": "n"}), {"t": -7.0}),
        (pd.DataFrame({"r": np.tanh(t_tests().t / 5), "n": t_tests().n1}), {"r": 0.02}),
    ],
)
def test_effects_corrected_by_hand_give_what_corrected_statistics_give(raw, slip):
    fresh = effect_sizes(raw)
    edited = effect_sizes(raw.assign(**{name: raw[name].mask(raw.index < 3, x) for name, x in slip.items()}))
    edited[["yi", "vi"]] = fresh[["yi", "vi"]]
    assert mean(adjusted_mean(edited)) == pytest.approx(mean(adjusted_mean(fresh, p="p_one_sided")))
    by_cutoff = compendium.p_uniform_star(fresh, cutoff="cutoff")
    assert mean(compendium.p_uniform_star(edited)) == pytest.approx(mean(by_cutoff))


@pytest.mark.parametrize(("sign", "alpha"), [(1, 0.025), (-1, 0.05)])
def test_the_command_and_python_use_the_same_exact_tests(tmp_path, sign, alpha):
    t_tests(sign).to_csv(path := tmp_path / "t.csv", index=False)
    data = compendium.read_effects(path, quiet=True)
    by_command = analyze_entry({"file": path, "steps": alpha, "replicates": 9}).to_frame()
    pd.testing.assert_frame_equal(analyze(data, steps=alpha, replicates=9).to_frame(), by_command)
    direction = "positive" if sign > 0 else "negative"
    exact = effect_sizes(t_tests(sign), alpha=alpha, direction=direction)
    star = compendium.p_uniform_star(exact, alpha, p="p_one_sided", cutoff="cutoff", direction=direction)
    assert by_command.estimate["p-uniform*"] == pytest.approx(mean(star))
    assert by_command.estimate["adjusted-mean"] == pytest.approx(mean(adjusted_mean(data, direction=direction)))


@pytest.mark.parametrize("function", WITH_A_DIRECTION)
def test_the_direction_is_the_side_that_the_data_lean_to(function):
    harmful = compendium.load_example("hackshaw1998")
    protective = harmful.assign(yi=-harmful.yi)
    found = function(protective)
    assert found.details["direction"] == "negative" and "negative results favoured" in repr(found)
    pd.testing.assert_frame_equal(found.to_frame(), function(protective, direction="negative").to_frame())
    assert not mentions(found, "direction=")
    assert mentions(function(protective, direction="positive"), "direction='negative'")
    assert mentions(function(harmful, direction="negative"), "direction='positive'")


def test_a_sensitivity_curve_and_a_calibration_follow_the_direction_too(writing):
    turned = writing.assign(yi=-writing.yi)
    curves = [compendium.sensitivity_curve(data, [0.5]).estimate.item() for data in (writing, turned)]
    assert curves[0] == -curves[1]
    with pytest.warns(UserWarning, match="direction='negative'"):
        compendium.sensitivity_curve(turned, [0.5], direction="positive")
    biases = [
        compendium.calibrate(data, means=[0], taus=[0], lambdas=[0.2], replications=4, rng=1).summary().bias
        for data in (writing, turned)
    ]
    assert biases[0][0.2, "RE"] > 0 > biases[1][0.2, "RE"]


def test_a_category_of_one_study_gets_no_bootstrap_interval(writing):
    data = writing.assign(kind=np.where(writing.index == writing.vi.idxmax(), "rare", "usual"))
    resampled = compendium.selection_model(data, moderators="kind").bootstrap(replicates=49, rng=1)
    for interval in ("percentile", "bca"):
        frame = resampled.to_frame(interval)
        assert frame.estimate.notna().all() and frame[["se", "ci_low", "ci_high"]].isna().all(axis=None)
    assert mentions(resampled, "falsely narrow")


def test_a_duplicated_column_name_matters_only_if_the_column_is_needed(writing):
    data = writing.head(6)
    doubled = pd.concat([data, data[["year", "author", "ni"]]], axis=1)
    assert analyze(doubled, replicates=9).headline == analyze(data, replicates=9).headline
    with pytest.raises(compendium.InputError, match="Several columns are called 'year'"):
        analyze(doubled, moderators="year")


@pytest.mark.parametrize("literature", ["large effects", "paired", "odds ratios"])
def test_a_users_method_knows_what_ours_knows(literature):
    design = {"literature": literature, "mu": 1.2, "tau": 0.1, "lambda1": 1.0, "studies": 15}
    table = simulation.compare(adjusted_mean, "honest", design, replications=2)
    bias = table.query("parameter == 'mu' and criterion == 'bias'").set_index("method").value
    assert bias["yours"] == pytest.approx(bias["adjusted-mean"])
