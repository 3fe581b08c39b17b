"""Moderators, against the values that tests/reference/moderators.R takes from metafor and clubSandwich."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compendium
from compendium import InputError, che, funnel_tests, load_example, pet_peese, random_effects, selection_model
from tests.samples import made_up

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "moderators.json").read_text())
FITS = {
    "random_effects": lambda data, **more: random_effects(data, knapp_hartung=True, **more),
    "che": lambda data, **more: che(data, "study", **more),
    "pet_peese": lambda data, **more: pet_peese(data, "study", **more),
    "funnel_tests": funnel_tests,
    "clustered funnel_tests": lambda data, **more: funnel_tests(data, "study", **more),
}
every_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
DATA = made_up(3).assign(g=lambda data: np.array(["b", "c", "a"])[data.study % 3])


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: f"{case['function']}-{case['example']}")
def test_agrees_with_metafor_and_clubsandwich(case):
    data, arguments = load_example(case["example"]), case["arguments"]
    if case["function"] == "pet_peese" and not arguments.get("cluster"):  # the reference values are by CR2
        data, arguments = data.assign(row=data.index), arguments | {"cluster": "row"}
    result = getattr(compendium, case["function"])(data, scale="other", **arguments)
    for name, expected in case["expected"].items():
        found = result.details if name == "details" else result.rows[name]._asdict()
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-4, abs=1e-6), name


@every_fit
def test_the_rows_are_named_as_the_step_models_and_the_reference_level_is_given(fit):
    result = fit(DATA, moderators=["x", "g"])
    step = selection_model(DATA, moderators=["x", "g"])
    assert [name for name in result.rows if ":" in name] == [name for name in step.rows if ":" in name]
    assert result.details["reference_levels"] == {"g": "a"} and result.details["omnibus_df"] == 3
    assert "reference level of g is a" in repr(result)


@every_fit
def test_the_coding_and_the_direction_change_no_test(fit):
    plain = fit(DATA, moderators="x + g").to_frame()
    recoded = fit(DATA.assign(x=2000 + DATA.x), moderators="x + C(g, contr.treatment('c'))", direction="negative")
    assert list(recoded.details["reference_levels"].values()) == ["c"]
    shared = [name for name in plain.index if name in recoded.rows and name != "mu:Intercept"]
    np.testing.assert_allclose(recoded.to_frame().loc[shared], plain.loc[shared], rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize("name", ["random_effects", "che", "pet_peese"])
def test_a_regression_on_a_constant_is_the_mean(name):
    constant = FITS[name](DATA, moderators="1")
    assert "omnibus" not in constant.rows
    assert constant.rows["mu:Intercept"] == pytest.approx(FITS[name](DATA).rows["mu"], rel=1e-5)


def test_a_category_of_one_study_gets_no_robust_standard_error():
    result = che(DATA.assign(g=DATA.g.mask(DATA.study == 0, "lone")), "study", moderators="x + g")
    untested = [name for name, row in result.rows.items() if np.isnan(row.p_value)]
    assert untested == ["mu:g[T.lone]", "omnibus", "tau2", "omega2"]
    assert any("g[T.lone]: one study alone" in text for text in result.warnings)


def test_a_tiny_standard_error_is_no_different_from_a_small_one():
    tiny, small = (DATA.assign(vi=DATA.vi.mask(DATA.index == 3, v)) for v in (1e-16, 1e-8))
    found, expected = (random_effects(data, moderators="x").to_frame().estimate for data in (tiny, small))
    np.testing.assert_allclose(found, expected, rtol=1e-4)


@pytest.mark.parametrize("dtype", ["string", pd.CategoricalDtype(["a", "b", "c", "unused"])])
def test_a_formula_takes_text_however_it_is_stored(dtype):
    stored = DATA.astype({"g": dtype, "x": "Float64"})
    stored = pd.concat([stored, stored.study], axis=1)  # a repeated column that the formula does not use
    assert random_effects(stored, moderators="x + g").rows == random_effects(DATA, moderators="x + g").rows


def test_a_moderator_that_is_the_precision_is_refused():
    with pytest.raises(InputError, match="'the variance' is constant or follows from"):
        pet_peese(DATA, moderators="vi")
