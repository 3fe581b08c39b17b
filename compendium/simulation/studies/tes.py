"""Size and power of the tests of excess significance, the score tests and the likelihood-ratio test."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...estimators.excess import independent_tests
from ...estimators.p_uniform import moment_test
from ...estimators.significance import only_significant
from ...kernels.blocks import Block
from ...kernels.random_effects import weighted_mean
from ...kernels.uniformity import IRWIN_HALL, Sample
from ..engine import Condition, Draws, Record, Study, apply_methods, one_by_one
from ..independent_data import ALPHA, IndependentBlock, varied_sizes
from ..performance import mean, rejection

LEVELS = (0.025, 0.05, 0.1)


def excess_tests(block: IndependentBlock) -> Draws:
    effects = Block.of_rows(block.y, block.v)
    tests = independent_tests(effects, ndtr(-effects.y / np.sqrt(effects.v)), ALPHA)[0]
    return {name: test.p_value for name, test in tests.items()} | {"lrt-two-sided": tests["lrt"].p_two_sided}


@one_by_one
def p_uniform_bias_test(sample: Sample) -> Record:
    (y, v, _, _), significant = sample, only_significant(sample)
    if not len(significant[0]):
        return {"p-uniform": math.nan}
    return {"p-uniform": moment_test(significant, IRWIN_HALL, weighted_mean(y, v, 0.0)[0])[2]}


METHODS = (excess_tests, p_uniform_bias_test)


def simulate(condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    block = varied_sizes(count, condition["studies"], condition["mu"], condition["tau"], condition["lambda1"], rng)
    return apply_methods(METHODS, block)


def summarise_tests(condition: Condition, draws: Draws) -> Iterator[tuple[Any, ...]]:
    """Rejection rates among the replications that gave a p-value, and the share that did."""
    for method, p in draws.items():
        yield method, math.nan, "convergence", *mean(~np.isnan(p))
        for level in LEVELS:
            yield method, level, "rejection", *rejection(p, level)


STUDY = Study("tes", ("method", "level", "criterion"), simulate, summarise_tests, block=400)
