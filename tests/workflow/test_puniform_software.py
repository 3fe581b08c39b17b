"""The conventions of the p-uniform* study's software."""

import numpy as np
import pandas as pd

from compendium.simulation.samples import Estimates, Samples
from workflow.replication.puniform_tables import FLOOR, published_cells, quoted_biases
from workflow.studies.puniform_software import step_model_with_floor, within_search_limits

# Effects with variances of 0.04, and the mean, its standard error and tau2 from weightr 2.0.2 with one step at .025.
WEIGHTR = {
    (1.0, 0.68, 0.84, 0.66, 0.45, 0.41, 0.91, 0.44, 0.45, 0.66): (0.41158, 0.06157, 0.06242),  # on the floor
    (0.41, 0.59, 0.44, 0.47, 0.7, 0.71, 0.5, 0.41, 0.44, 0.59): (0.33059, 0.04692, 0),  # and at tau2 = 0
    (0.41, 0.43, 0.44, 0.47, 0.4, 0.51, 0.5, 0.41, 0.44, 0.42): (0.11442, np.nan, 0),  # with a negative variance
    (0.35, 0.18, 0.47, -0.03, -0.02, 0.36, 0.66, 0.08, 0.38, 0.16): (0.33826, 0.14131, 0.01534),  # on no bound
    (0.09, -0.05, 0.22, -0.33, -0.28, -0.21, 0.1, 0.04, 0.08, -0.1): (-0.03576, 0.06873, 0),  # none significant
}


def test_the_floor_gives_weightrs_estimates_and_standard_errors():
    found = step_model_with_floor(Samples.independent(np.array(list(WEIGHTR)), np.array(0.04)))
    ours = np.column_stack([found["mu"].estimate, found["mu"].se, found["tau"].estimate ** 2])
    np.testing.assert_allclose(ours, list(WEIGHTR.values()), atol=5e-4)  # weightr climbs by differences of 0.001


def test_a_search_that_ends_at_either_limit_gives_no_result():
    mean = np.array([0.3, -np.inf, -2.5, -1.9])
    found = within_search_limits(Estimates(mean, mean - 1, mean + 1), Estimates(np.array([0.1, np.inf, 1.0, 2.1])))
    for values in (found["mu"].estimate, found["mu"].low, found["tau"].estimate):
        assert np.isnan(values).tolist() == [False, True, True, True]


def rows(method, criterion, values):
    levels = {"studies": 10, "pub": [0.0, 0.9, 1.0], "method": method, "parameter": "mu", "criterion": criterion}
    return pd.DataFrame(levels | {"value": values, "mcse": 0.001})


def test_a_printed_rate_is_compared_with_our_method_and_with_its_software():
    ours = pd.concat([rows("Hedges1992", "coverage", [0.95, 0.9, 0.8]), rows(FLOOR, "coverage", [0.95, 0.7, 0.2])])
    cells = published_cells(ours.assign(replications=10_000), rows("Hedges1992", "coverage", [0.95, 0.7, 0.2]))
    assert cells.groupby("method").agrees.sum().to_dict() == {"Hedges1992": 1, FLOOR: 3}


def test_a_quoted_bias_is_the_furthest_from_zero_in_its_conditions():
    ours = pd.concat([rows("Hedges1992", "bias", [0.1, -0.2, -0.5]), rows(FLOOR, "bias", [0.1, 0.05, 0.4])])
    quoted = rows("Hedges1992", "bias", 0.3).head(1).assign(conditions="pub < 1")
    assert quoted_biases(ours, quoted)[["value", "software", "published"]].to_numpy().tolist() == [[-0.2, 0.1, 0.3]]
