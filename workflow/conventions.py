"""Try other conventions in a few conditions, to see whether they explain a published figure that ours misses."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd
from scipy.special import ndtr

from compendium.methods.samples import Samples, estimates_from_rows
from compendium.methods.selection.selection_model import selection_model
from compendium.results import Row
from compendium.simulation import engine
from compendium.simulation.dependent_data import design_pools
from compendium.simulation.engine import Condition, Draws, TableRow
from compendium.simulation.performance import point_criteria
from compendium.simulation.studies import dependent, puniform

WEIGHTR_EMPTY_WEIGHT = 0.01


def with_other_floors(
    conditions: Sequence[Condition], floors: Sequence[float], sizes: pd.DataFrame, replications: int, seed: int
) -> pd.DataFrame:
    """CML's bias and RMSE for log tau2 and log lambda, when an estimate below each floor counts as that floor."""

    def summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
        for parameter in ("log_tau2", "log_lambda1"):
            estimates = draws["CML", parameter].estimate
            truth = dependent.true_values(condition)[parameter]
            for floor in floors:
                for row in point_criteria(estimates, truth, (math.log(floor), -math.log(floor)), winsorize=True):
                    yield floor, "CML", parameter, *row

    keys = ("floor", "method", "parameter", "criterion")
    study = dependent.study(design_pools(sizes))._replace(keys=keys, summarise=summarise)
    return engine.run(study, conditions, replications, seed)


def _fit_as_weightr(data: pd.DataFrame) -> Row:
    fit = selection_model(data)
    if fit.rows["lambda1"].estimate == 0 or not fit.converged:
        fit = selection_model(data, fixed_lambdas=WEIGHTR_EMPTY_WEIGHT)
    mu = fit.rows["mu"]
    return mu._replace(p_value=ndtr(-mu.statistic))


def with_weightrs_weight(conditions: Sequence[Condition], replications: int, seed: int) -> pd.DataFrame:
    """Hedges1992's performance, when an empty interval's weight is fixed as weightr fixes it."""

    def analyse(samples: Samples) -> Draws:
        return {("Hedges1992", "mu"): estimates_from_rows([_fit_as_weightr(data) for data in samples.frames()])}

    return engine.run(puniform.STUDIES[0]._replace(analyse=analyse), conditions, replications, seed)
