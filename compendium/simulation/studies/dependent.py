"""Point estimates and cluster-robust intervals with dependent effects."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...estimators.numerics.arrays import Floats
from ..dependent_data import FACTORS, generate, total_heterogeneity
from ..engine import Condition, Draws, Study, TableRow, apply_methods
from ..methods.small_study import PET_PEESE, intercepts_on_block
from ..methods.step_model import ARGL, CML
from ..methods.unadjusted import CHE, CHE_ISCW, components_by_sample
from ..performance import interval_criteria, point_criteria
from ..samples import BlockMethod, Estimates, Samples

# An estimate on a boundary has an infinite logarithm, and counts as one of these limits.
_LOG_LIMIT = math.log(1e6)
LIMITS = {"mu": (-10.0, 10.0), "log_tau2": (-_LOG_LIMIT, _LOG_LIMIT), "log_lambda1": (-_LOG_LIMIT, _LOG_LIMIT)}


def _total_heterogeneity(samples: Samples) -> dict[str, Estimates]:
    """CHE's log(tau2 + omega2), which is what the step models call log tau2."""
    with np.errstate(divide="ignore"):
        return {"log_tau2": Estimates(np.log(samples.shared(components_by_sample).sum(axis=1)))}


PET = BlockMethod("PET", partial(intercepts_on_block, "pet"))
PEESE = BlockMethod("PEESE", partial(intercepts_on_block, "peese"))
METHODS = (CML, ARGL, CHE, CHE_ISCW, BlockMethod(CHE.key, _total_heterogeneity), PET, PEESE, PET_PEESE)


def true_values(condition: Condition) -> dict[str, float]:
    tau2, lambda1 = total_heterogeneity(condition), condition["lambda1"]
    log_tau2, log_lambda1 = (math.log(value) if value else -_LOG_LIMIT for value in (tau2, lambda1))
    return {"mu": condition["mu"], "log_tau2": log_tau2, "log_lambda1": log_lambda1}


def summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    truth = true_values(condition)
    for (method, parameter), estimates in draws.items():
        for row in point_criteria(estimates.estimate, truth[parameter], LIMITS[parameter], winsorize=True):
            yield method, parameter, *row
        for row in interval_criteria(estimates, truth[parameter]):
            yield method, parameter, *row


def study(pools: dict[str, Floats]) -> Study:
    keys = ("method", "parameter", "criterion")
    return Study("dependent", FACTORS, keys, partial(generate, pools), partial(apply_methods, METHODS), summarise)
