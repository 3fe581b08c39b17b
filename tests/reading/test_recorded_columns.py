"""The columns that travel with the effects: their scale, their sample sizes and the form of their variances."""

import numpy as np
import pandas as pd
import pytest

from compendium import InputError, effect_sizes
from tests.reading.literature import (
    csv_of,
    events1,
    events2,
    g,
    g_se,
    log_or,
    means,
    n,
    n1,
    n2,
    or_se,
    r,
    row,
    with_limits,
)

counts = [events1, n1, events2, n2]
log_rr = np.log(events1 / n1 / events2 * n2)
rr_se = np.sqrt(1 / events1 - 1 / n1 + 1 / events2 - 1 / n2)
WITH_SIZES = {
    "m1,sd1,n1,m2,sd2,n2": means,
    "r,n": [r, n],
    "events1,n1,events2,n2": counts,
    "ai,bi,ci,di": [events1, n1 - events1, events2, n2 - events2],
    "g,se,n1,n2": [g, g_se, n1, n2],
    "es,se,N": [g, g_se, n],
    "OR,lower,upper,events1,n1,events2,n2": [*with_limits(log_or, or_se, np.exp), *counts],
    "logOR,se,p,q,u,w": [log_or, or_se, events1, n1 - events1, events2, n2 - events2],
    "logRR,se,p,q,u,w": [log_rr, rr_se, *counts],
}


@pytest.mark.parametrize("header", WITH_SIZES)
def test_the_sizes_are_recorded_and_a_saved_table_reads_as_it_was(read, header):
    data = read(csv_of(header, WITH_SIZES[header]))
    assert data.yi_n.tolist() == list(n)
    pd.testing.assert_frame_equal(read(data.to_csv(index=False)), data, check_dtype=False)


def test_person_time_stands_in_for_people():
    data = pd.DataFrame({"events1": [3], "time1": [100.5], "events2": [7], "time2": [90]})
    assert (effect_sizes(data).yi_n[0], effect_sizes(data.assign(n=40)).yi_n[0]) == (190.5, 40)


def test_the_own_factor_is_recorded_where_two_groups_fit_the_variance(read):
    data = read(csv_of("g,se,n1,n2", [g, np.where(row == 1, g_se / 2, g_se), n1, n2]))
    np.testing.assert_allclose(data.vi_own_factor, np.where(row == 1, np.nan, n1 * n2 / (2 * n**2)))


def test_a_recorded_scale_is_that_of_yi_alone(read):
    text = csv_of("yi,vi,es,se,yi_scale", [g, g_se**2, g - 0.5, g_se, "odds-ratio"])
    assert read(text).yi_scale[0] == read(text, effect="yi", se="se").yi_scale[0] == "odds-ratio"
    assert read(text, scale="other").yi_scale[0] == "other"
    assert read(text, effect="es", se="se").yi_scale.isna().all()
    with pytest.raises(InputError, match="several scales"):
        read(text.replace("odds-ratio", "fisher-z", 1))


def test_correlations_without_sizes_are_recorded_as_such(read):
    assert read(csv_of("r,se", [r, (1 - r**2) / np.sqrt(n - 1)])).yi_scale[0] == "correlation"


def test_standard_errors_that_are_all_zero_give_way_to_the_sizes(read):
    data = read("d,se,n1,n2\n0.5,0,,\n0.3,,20,20\n0.1,,30,30", effect="d", se="se")
    assert data.yi.tolist() == read("d,n1,n2\n0.3,20,20\n0.1,30,30").yi.tolist()
    assert "row 2" in data.attrs["warnings"][0]
