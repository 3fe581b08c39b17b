"""p-uniform by Irwin-Hall, and p-uniform* by maximum likelihood with profile intervals."""

import numpy as np

from ...estimators.p_uniform.by_likelihood import likelihood_fit
from ...estimators.p_uniform.by_moments import common_mean
from ...estimators.p_uniform.cutoffs import Sample, measured_from, only_significant
from ...estimators.p_uniform.moment_equations import IRWIN_HALL
from ...estimators.results import Row
from ..samples import BlockMethod, Estimates, Samples, estimates_from_rows


def each_sample(samples: Samples) -> list[Sample]:
    sides = np.where(samples.significant, 1.0, -1.0)
    return [Sample(y, v, cutoff, side) for y, v, _, cutoff, side in samples.block.each(samples.cutoff, sides)]


def _p_uniform(samples: Samples) -> dict[str, Estimates]:
    each = map(only_significant, each_sample(samples))
    return {"mu": estimates_from_rows([common_mean(one, IRWIN_HALL, 0.95) if len(one.y) else Row() for one in each])}


def _p_uniform_star(samples: Samples) -> dict[str, Estimates]:
    truth = samples.true_mean
    if truth is None:
        rows = [likelihood_fit(one, 0.95, for_tau2=False).rows()[0] for one in each_sample(samples)]
        return {"mu": estimates_from_rows(rows)}
    # A profile interval covers the true mean exactly when the likelihood-ratio test does not reject it.
    # The test takes under half the time of the interval, and people wait for it in a calibration.
    rows = [likelihood_fit(measured_from(one, truth), 0.0, for_tau2=False).rows()[0] for one in each_sample(samples)]
    error, p_value = np.array([(row.estimate, row.p_value) for row in rows]).T
    return {"mu": Estimates(truth + error, covers=np.where(np.isnan(p_value), np.nan, p_value >= 0.05))}


P_UNIFORM = BlockMethod("p-uniform", _p_uniform)
P_UNIFORM_STAR = BlockMethod("p-uniform*", _p_uniform_star)
