"""Try other conventions in a few conditions, to see whether they explain a published figure that ours misses."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..estimators.selection import selection_model
from ..kernels.jit import Floats
from ..simulation import engine
from ..simulation.dependent_data import design_pools
from ..simulation.engine import Condition, Draws
from ..simulation.independent_data import fixed_sizes
from ..simulation.performance import covers, mean, point_criteria, rejection
from ..simulation.studies import dependent, puniform

WEIGHTR_EMPTY_WEIGHT = 0.01


def with_other_floors(
    conditions: Sequence[Condition], floors: Sequence[float], sizes: pd.DataFrame, replications: int, seed: int
) -> pd.DataFrame:
    """CML's bias and RMSE for log tau2 and log lambda, when an estimate below each floor counts as that floor."""

    def summarise(condition: Condition, draws: Draws) -> Iterator[tuple[object, ...]]:
        for parameter in ("log_tau2", "log_lambda1"):
            estimates = draws["CML", parameter][:, 0]
            truth = dependent.true_values(condition)[parameter]
            for floor in floors:
                for row in point_criteria(estimates, truth, (math.log(floor), -math.log(floor)), winsorize=True):
                    yield floor, "CML", parameter, *row

    keys = ("floor", "method", "parameter", "criterion")
    study = dependent.study(design_pools(sizes))._replace(keys=keys, summarise=summarise)
    return engine.run(study, conditions, replications, seed)


def _fit_as_weightr(y: Floats, v: Floats) -> tuple[float, float, float, float]:
    data = pd.DataFrame({"yi": y, "vi": v})
    fit = selection_model(data)
    if fit.rows["lambda1"].estimate == 0 or not fit.converged:
        fit = selection_model(data, fixed_lambdas=WEIGHTR_EMPTY_WEIGHT)
    mu = fit.rows["mu"]
    one_sided = mu.p_value / 2 if mu.estimate > 0 else 1 - mu.p_value / 2
    return mu.estimate, mu.ci_low, mu.ci_high, one_sided


def with_weightrs_weight(conditions: Sequence[Condition], replications: int, seed: int) -> pd.DataFrame:
    """Hedges1992's coverage and rejection rate, when an empty interval's weight is fixed as weightr fixes it."""

    def simulate(condition: Condition, count: int, rng: np.random.Generator) -> Draws:
        sizes = np.full(condition["studies"], puniform.GROUP_SIZE)
        chances = np.array([1.0 - condition["pub"], 1.0])
        block = fixed_sizes(count, sizes, condition["mu"], condition["tau"], chances, rng)
        return {"fits": np.array(list(map(_fit_as_weightr, block.y, block.v)))}

    def summarise(condition: Condition, draws: Draws) -> Iterator[tuple[object, ...]]:
        _, low, high, p = draws["fits"].T
        yield "Hedges1992", "mu", "coverage", *mean(covers(low, high, condition["mu"]))
        yield "Hedges1992", "mu", "rejection", *rejection(p, 0.05)

    study = engine.Study("weightr", ("method", "parameter", "criterion"), simulate, summarise)
    return engine.run(study, conditions, replications, seed)
