"""The test of excess significance that `selection_tests` prefers."""

import numpy as np
from scipy.special import ndtri

from ...estimators.blocks import Block
from ...estimators.excess.null_model import null_fit
from ...estimators.excess.statistics import design_effect_test, likelihood_ratio_test, z_test
from ...estimators.numerics.arrays import Floats


def recommended_p(block: Block, p: Floats, alpha: float, clustered: bool) -> Floats:
    """Each sample's p-value by the test that `selection_tests` prefers, whatever the obstacles.

    `p` has the effects' own one-sided p-values.
    """
    fit = null_fit(block, p <= alpha, -ndtri(alpha), "ml")
    if clustered:
        return design_effect_test(block, fit).p_value
    found = np.where(fit.interior, z_test(fit, fit.variance).p_value, np.nan)
    unfitted = np.isnan(found)
    found[unfitted] = likelihood_ratio_test(block, p, alpha, unfitted).p_value
    return found
