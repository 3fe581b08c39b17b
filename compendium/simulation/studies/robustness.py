"""Every estimator of the mean, on data that break the step model's assumptions, and on honest data."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...methods.averaging.adjusted_mean import ADJUSTED_MEAN
from ...methods.averaging.ensembles import ENSEMBLES
from ...methods.averaging.model_average import MODEL_AVERAGE, weigh_as_reported
from ...methods.averaging.weighing import MOST_EFFECTS, Weighed, as_estimates, weigh_samples
from ...methods.p_uniform.p_uniform_star import P_UNIFORM_STAR
from ...methods.random_effects.che import CHE, CHE_ISCW
from ...methods.random_effects.random_effects import RANDOM_EFFECTS
from ...methods.samples import Estimates, Samples, wald_estimates
from ...methods.selection.descriptions import CML, HEDGES1992
from ...methods.small_study.pet_peese import PET_PEESE
from ...methods.small_study.trim_and_fill import TRIM_AND_FILL
from ...methods.small_study.waap import WAAP
from ...numerics.jit import Floats
from ..benchmark_data import bom, carter
from ..departures_data import with_departure
from ..engine import Condition, Draws, Study, TableRow, Variant, apply_methods
from ..honest_data import honest
from ..performance import covers, interval_criteria, interval_score, mean, point_criteria


def _plain_mean(samples: Samples) -> dict[str, Estimates]:
    block = samples.block
    return {"mu": wald_estimates(block.totals(block.y) / block.sizes, np.sqrt(block.totals(block.v)) / block.sizes)}


def _fixed_effect(samples: Samples) -> dict[str, Estimates]:
    block = samples.block
    precision = block.totals(1 / block.v)
    return {"mu": wald_estimates(block.totals(block.y / block.v) / precision, precision**-0.5)}


def _weigh_uncapped(samples: Samples) -> list[Weighed]:
    if samples.block.sizes.max() <= MOST_EFFECTS:
        return samples.shared(weigh_as_reported)
    return list(weigh_samples(ENSEMBLES["extended"], samples, samples.v, None))


def _uncapped(ensemble: str, samples: Samples) -> dict[str, Estimates]:
    """RoBMA's models are among the extended ensemble's, so one set of integrals serves both."""
    return as_estimates(ENSEMBLES[ensemble], samples.shared(_weigh_uncapped))


PLAIN_MEAN = Variant("mean", _plain_mean)
FIXED_EFFECT = Variant("FE", _fixed_effect)
PSMA = Variant("model-average psma", partial(_uncapped, "psma"))
UNCAPPED = Variant("model-average uncapped", partial(_uncapped, "extended"))
_ADJUSTED = (TRIM_AND_FILL, WAAP, PET_PEESE, P_UNIFORM_STAR, PSMA, UNCAPPED, MODEL_AVERAGE, ADJUSTED_MEAN)
INDEPENDENT_METHODS = (PLAIN_MEAN, FIXED_EFFECT, RANDOM_EFFECTS, HEDGES1992, *_ADJUSTED)
DEPENDENT_METHODS = (CHE, CHE_ISCW, CML, *_ADJUSTED)
HONEST_METHODS = (FIXED_EFFECT, RANDOM_EFFECTS, HEDGES1992, PET_PEESE, MODEL_AVERAGE, ADJUSTED_MEAN)
ALARM = 10 / 11  # a probability of bias that has gone from even odds to ten to one
# An estimate or a limit can be infinite. One that is further than this from the truth counts as this far.
REACH = 10.0
_KEYS = ("method", "parameter", "criterion")
_HONEST_FACTORS = ("literature", "mu", "tau", "lambda1", "studies")
_DEPARTURE_FACTORS = ("departure", "mu", "tau", "lambda1", "studies", "sample_size")


def summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    truth = condition["mu"]
    limits = (truth - REACH, truth + REACH)
    for (method, parameter), found in draws.items():
        if parameter == "P(bias)":
            yield method, parameter, "alarms", *mean(found.estimate > ALARM)
        if parameter != "mu":
            continue
        rows = [
            *point_criteria(found.estimate, truth, limits, winsorize=False),
            *interval_criteria(found, truth),
            ("excludes_zero", *mean(1 - covers(found.low, found.high, 0.0))),
            ("interval_score", *interval_score(np.clip(found.low, *limits), np.clip(found.high, *limits), truth)),
        ]
        yield from ((method, parameter, *row) for row in rows)


def _analyse_dependent(samples: Samples) -> Draws:
    return apply_methods(DEPENDENT_METHODS, samples.with_normal_cutoffs())


def studies(pools: dict[str, Floats]) -> list[Study]:
    independent = partial(apply_methods, INDEPENDENT_METHODS)
    departing = partial(with_departure, pools)
    return [
        Study("carter", ("studies", "mu", "tau", "hacking", "censoring"), _KEYS, carter, independent, summarise),
        Study("bom", ("studies", "mu", "tau", "selected"), _KEYS, bom, independent, summarise),
        Study("departures", _DEPARTURE_FACTORS, _KEYS, departing, _analyse_dependent, summarise),
        Study("honest", _HONEST_FACTORS, _KEYS, honest, partial(apply_methods, HONEST_METHODS), summarise),
    ]
