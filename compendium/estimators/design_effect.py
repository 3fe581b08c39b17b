"""How much less a mean is known if its effects come in clusters."""

import numpy as np

from .heterogeneity import likelihood_tau2
from .numerics.arrays import Floats, Integers

_LEAST_REST = 1e-3  # of the weight, outside one study


def design_effect(y: Floats, v: Floats, starts: Integers, counts: Floats | float = 1.0) -> float:
    """How many times the clusters inflate the variance of the random-effects mean, if an effect counts `counts` times.

    It is the sandwich variance by cluster, over that with the effects apart. Each is corrected for leverage.
    """
    tau2, _ = likelihood_tau2(y, v, True, False)
    weights = counts / (v + tau2)
    leverage = weights / weights.sum()
    scores = weights * (y - leverage @ y)
    if np.ptp(y) == 0:  # the residuals say nothing, so a study's effects are taken as copies
        scores = weights
    rest_by_study = np.maximum(1 - np.add.reduceat(leverage, starts[:-1]), _LEAST_REST)
    by_study = np.add.reduceat(scores, starts[:-1]) ** 2 / rest_by_study
    apart = scores**2 / counts / np.maximum(1 - leverage, _LEAST_REST)
    return float(by_study.sum() / apart.sum())
