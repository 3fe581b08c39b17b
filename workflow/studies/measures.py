"""How the tests of selection, the step model and p-uniform* fare with each effect measure's usual variance."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compendium.estimators.excess.null_model import null_fit
from compendium.estimators.excess.statistics import design_effect_variance
from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.variances import without_own_term
from compendium.simulation.engine import Condition, Draws, Study, TableRow
from compendium.simulation.independent_data import ALPHA
from compendium.simulation.methods.excess import recommended_p
from compendium.simulation.methods.p_uniform import P_UNIFORM_STAR
from compendium.simulation.methods.step_model import CML
from compendium.simulation.performance import coverage, median
from compendium.simulation.studies.simulated_test import if_recommended
from compendium.simulation.studies.tes import TEST_KEYS, summarise_tests

from .measures_data import MEASURES, MeasuredSamples, generate, true_mean

FACTORS = ("measure", "mu", "tau", "lambda1", "studies", "group_size", "per_study")
_LARGEST_SHIFT = 0.25  # in z, by the effect's own term. It would turn a size of 5% into 8%.


def _best_p(samples: MeasuredSamples, v: Floats) -> Floats:
    return recommended_p(samples.block._replace(v=v), samples.p, ALPHA, samples.clustered)


def _tests(samples: MeasuredSamples) -> Draws:
    """The best test with the usual variances and with ours, in every sample and where `selection_tests` offers it."""
    usual = _best_p(samples, samples.v)
    ours = _best_p(samples, samples.effect_free_v) if samples.own_term else usual
    block = samples.block
    as_if_standardised = block._replace(v=without_own_term(block.y, block.v))
    given, free = (
        null_fit(each, samples.significant, samples.critical, "ml-cut") for each in (block, as_if_standardised)
    )
    is_shifted = (given.expected - free.expected) ** 2 > _LARGEST_SHIFT**2 * abs(design_effect_variance(block, given))
    unwarned = np.where(is_shifted, np.nan, usual)
    return {
        "usual variances": usual,
        "usual unwarned": if_recommended(unwarned, samples, samples.v, None),
        "ungated": ours,
        "recommended": if_recommended(ours, samples, samples.effect_free_v, samples.scale),
    }


def _estimators(samples: MeasuredSamples, variances: str) -> Draws:
    step_model = CML.on_block(samples)
    return {
        (f"step model {variances}", "mu"): step_model["mu"],
        (f"step model {variances}", "log_lambda1"): step_model["log_lambda1"].estimate,
        (f"p-uniform* {variances}", "mu"): P_UNIFORM_STAR.on_block(samples)["mu"],
    }


def _analyse(samples: MeasuredSamples) -> Draws:
    draws = _tests(samples)
    if samples.clustered:
        return draws
    draws |= _estimators(samples, "usual")
    if samples.own_term:
        draws |= _estimators(replace(samples, v=samples.effect_free_v), "effect-free")
    return draws


def _summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    """A bias is the median error, since some fits run off to infinity. Its unit is a standardised difference of 1."""
    yield from summarise_tests(condition, {label: p for label, p in draws.items() if isinstance(label, str)})
    truth = true_mean(condition)
    measure = MEASURES[condition["measure"]]
    unit = measure.to_own(np.array(measure.unit))
    for label, found in draws.items():
        match label:
            case method, "mu":
                errors = (found.estimate - truth) / unit
                yield method, math.nan, "bias", *median(errors)
                yield method, math.nan, "coverage", *coverage(found, truth)
            case method, "log_lambda1":
                yield method, math.nan, "lambda1", *median(np.exp(np.minimum(found, 700)))


STUDY = Study("measures", FACTORS, TEST_KEYS, generate, _analyse, _summarise, block=500)
