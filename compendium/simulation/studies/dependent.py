"""Point estimates and cluster-robust intervals with dependent effects."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...kernels.jit import Floats
from .. import dependent_methods as methods
from ..dependent_data import generate, total_heterogeneity
from ..engine import Condition, Draws, Study, apply_methods
from ..performance import interval_criteria, point_criteria, wald_limits

METHODS = (methods.step_models, methods.che_models, methods.regressions)
# An estimate on a boundary has an infinite logarithm, and counts as one of these limits.
_LOG_LIMIT = math.log(1e6)
LIMITS = {"mu": (-10.0, 10.0), "log_tau2": (-_LOG_LIMIT, _LOG_LIMIT), "log_lambda1": (-_LOG_LIMIT, _LOG_LIMIT)}


def true_values(condition: Condition) -> dict[str, float]:
    tau2 = total_heterogeneity(condition)
    log_tau2 = math.log(tau2) if tau2 else -_LOG_LIMIT
    return {"mu": condition["mu"], "log_tau2": log_tau2, "log_lambda1": math.log(condition["lambda1"])}


def simulate(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    return apply_methods(METHODS, generate(pools, condition, count, rng))


def summarise(condition: Condition, draws: Draws) -> Iterator[tuple[Any, ...]]:
    truth = true_values(condition)
    for (method, parameter), numbers in draws.items():
        estimate, se, df = numbers.T
        rows = list(point_criteria(estimate, truth[parameter], LIMITS[parameter], winsorize=True))
        if (method, parameter) != ("CHE", "log_tau2"):
            rows += interval_criteria(*wald_limits(estimate, se, df), truth[parameter])
        yield from ((method, parameter, *row) for row in rows)


def study(pools: dict[str, Floats]) -> Study:
    return Study("dependent", ("method", "parameter", "criterion"), partial(simulate, pools), summarise)
