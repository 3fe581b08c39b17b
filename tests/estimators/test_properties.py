"""What must not matter to any estimator, and what bad input gets."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compendium as c
from tests.samples import made_up

METHODS = {
    "CML": partial(c.selection_model, cluster="study"),
    "ARGL": partial(c.selection_model, estimator="ARGL", steps=(0.025, 0.5), cluster="study"),
    "beta": partial(c.beta_selection_model, cluster="study"),
    "CHE": partial(c.che, cluster="study"),
    "PET/PEESE": partial(c.pet_peese, cluster="study"),
    "trim and fill": c.trim_and_fill,
    "WAAP": c.waap,
    "model average": partial(c.model_average, cluster="study"),
    "tests": c.selection_tests,
    "clustered tests": partial(c.selection_tests, cluster="study"),
    **{f"RE {m}": partial(c.random_effects, method=m) for m in ("REML", "ML", "PM", "DL", "FE")},
    **{
        f"p-uniform {m}": partial(c.p_uniform, method=m)
        for m in ("irwin-hall", "fisher", "fisher-complement", "ML", "KS", "AD")
    },
    **{f"p-uniform* {m}": partial(c.p_uniform_star, method=m) for m in ("ML", "irwin-hall", "fisher")},
}
IN_UNITS = ["estimate", "se", "ci_low", "ci_high"]
POWERS = {"mu": 1, "wls": 1, "mu-if-effect": 1, "pet": 1, "peese": 1, "tau2": 2, "omega2": 2}


@pytest.mark.parametrize("name", METHODS)
@given(seed=st.integers(0, 1000), unit=st.sampled_from([1e-4, 3.0, 1e4]))
def test_order_units_and_direction_change_only_what_they_should(name, seed, unit):
    data = made_up(seed)
    expected = METHODS[name](data).to_frame()
    changed = data.sample(frac=1, random_state=seed).assign(yi=lambda d: -unit * d.yi, vi=lambda d: unit**2 * d.vi)
    found = METHODS[name](changed, direction="negative").to_frame()
    if "tau" in found.index:
        found.loc["tau", IN_UNITS] /= unit
    for row in set(found.index) & set(POWERS):
        found.loc[row, IN_UNITS] /= unit ** POWERS[row]
        if POWERS[row] == 1:
            found.loc[row, ["estimate", "ci_low", "ci_high"]] = -found.loc[
                row, ["estimate", "ci_high", "ci_low"]
            ].to_numpy()
            found.loc[row, "statistic"] *= 1 if np.isnan(found.se[row]) else -1  # a Wald z has the estimate's sign
    np.testing.assert_allclose(found, expected, rtol=2e-4, atol=1e-6)


@pytest.mark.parametrize("name", METHODS)
@given(
    st.lists(
        st.tuples(st.floats(-40, 40) | st.sampled_from([0, 1.96, 2]), st.sampled_from([1e-3, 0.1, 0.11, 3])), max_size=8
    )
)
def test_awkward_data_give_an_estimate_or_a_reason(name, pairs):
    data = pd.DataFrame([(n // 2, z * se, se**2) for n, (z, se) in enumerate(pairs)], columns=["study", "yi", "vi"])
    try:
        result = METHODS[name](data)
    except c.InputError:
        return
    table = result.to_frame()
    assert table.p_value.dropna().between(0, 1).all()
    if "tests" in name:
        assert table.p_value.notna().all() or any("No result for" in text for text in result.warnings)
        return
    estimate, low, high = table.loc["mu", ["estimate", "ci_low", "ci_high"]]
    assert np.isfinite(estimate) == result.converged
    assert result.warnings or (result.status == c.Status.CONVERGED and np.isfinite([low, high]).all())
    if result.converged:
        assert not low > high and np.isnan(low) == np.isnan(high)
        # A posterior mean may lie outside a central interval that is all at 0.
        assert name == "model average" or not (estimate < low - 1e-9 or estimate > high + 1e-9)
    if name.startswith(("RE", "WAAP")):  # these are weighted means
        assert data.yi.min() - 1e-9 <= estimate <= data.yi.max() + 1e-9


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("column", "value", "words"),
    [("yi", np.nan, "missing"), ("yi", np.inf, "infinite"), ("yi", "a", "non-numeric"), ("vi", 0, "zero or negative")],
)
def test_a_bad_cell_is_named(name, column, value, words):
    data = made_up(0).astype({column: object})
    data.loc[7, column] = value
    with pytest.raises(c.InputError, match=f"'{column}'.*{words}.* row 7\\. \\w+"):
        METHODS[name](data)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"steps": (0.5, 0.025)}, "out of order"),
        ({"steps": (0, 0.5)}, "between 0 and 1"),
        ({"moderators": "x + I(2 * x)"}, "collinear"),
        ({"moderators": "absent"}, "cannot be used"),
        ({"cluster": "constant"}, "Too few clusters"),
        ({"effect": "d"}, "no column 'd'"),
        ({"estimator": "ARGL", "vcov": "model"}, "no model-based variance"),
        ({"level": 95}, "between 0 and 1"),
    ],
)
def test_a_bad_option_is_explained(options, words):
    with pytest.raises(c.InputError, match=words):
        c.selection_model(made_up(0).assign(constant=1), **options)
