"""When log ratios are too tied to their own variances for a method to be trusted.

The variance of a log ratio y grows as an arm's events become few, and so it moves with y. Sampling error moves log v by
about tanh(y / 2) for each unit of y. A change in the true effect moves it by up to (1 + tanh |y / 2|) / 2, as for a
rare event. No correction that we tried undid that, so a method that would be misled gives no number.
`benchmarks/defaults.py` measures both rules.
"""

import math

import numpy as np

from .effects import Effects
from .heterogeneity import likelihood_tau2, weighted_mean

_MOST_SPARSE = 0.15  # a typical variance times the squared mean; beyond it the step model's bias passed 0.2
_MOST_SHIFT = 0.5  # of a slope's z. It would turn a size of 5% into 8%.

TOO_FEW_EVENTS = (
    "Withheld: with so few events, a ratio moves with its own variance, and that would distort this estimate more than "
    "it corrects."
)
FAKES_A_TREND = "Withheld: these ratios move with their own standard errors enough to fake a trend with study size."
NEEDS_SAMPLE_SIZES = f"{FAKES_A_TREND} A column of sample sizes would mend that."


def _mean_and_tau2(effects: Effects) -> tuple[float, float]:
    tau2 = likelihood_tau2(effects.y, effects.v, True, False)[0]
    return weighted_mean(effects.y, effects.v, tau2)[0], tau2


def has_too_few_events(effects: Effects) -> bool:
    """For a method that weights by the variances. One large trial does not make up for all the others."""
    if not (effects.effect_free and effects.is_log_ratio) or len(effects.y) < 2:
        return False
    typical_variance = 1 / np.mean(1 / np.sort(effects.v)[1:])
    return bool(typical_variance * _mean_and_tau2(effects)[0] ** 2 > _MOST_SPARSE)


def can_fake_a_trend(effects: Effects) -> bool:
    """For a regression on the standard error. Its z is sqrt(k) times the correlation of y with log(se), or nearly."""
    if not (effects.effect_free and effects.is_log_ratio):
        return False
    mean, tau2 = _mean_and_tau2(effects)
    steepness = math.tanh(abs(mean) / 2)
    v = float(np.median(effects.v))
    covariance = (steepness * v + (1 + steepness) / 2 * tau2) / 2
    spreads = math.sqrt(v + tau2) * np.log(effects.v).std() / 2
    return bool(math.sqrt(effects.clusters) * covariance > _MOST_SHIFT * spreads)
