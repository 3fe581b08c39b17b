"""Size and power of the test that the report recommends for dependent standardised differences, and of its rivals."""

from functools import partial

import numpy as np
from scipy.special import stdtrit

from ...estimators.excess.null_model import null_fit
from ...estimators.excess.recommending import obstacles
from ...estimators.excess.simulated_null import simulated_test
from ...estimators.excess.statistics import clustered_test, design_effect_test
from ...estimators.numerics.arrays import Floats
from ...estimators.scales import STANDARDISED
from ..correlated_outcomes import OUTCOMES
from ..dependent_data import ALPHA, FACTORS, generate
from ..engine import Draws, Study
from ..samples import Samples
from .tes import TEST_KEYS, summarise_tests

DRAWS = 99  # enough for an exact level of .05; `selection_tests` takes more
_VERY_SMALL = (8, 25)  # people in a group


def _simulated_p(samples: Samples, v: Floats) -> Floats:
    # Seeded by the samples, so that the draws differ between blocks and repeat between runs.
    rng = np.random.default_rng(np.packbits(samples.y[:256] > samples.y.mean()))
    tests = [
        simulated_test(y, own_v, starts, significant, samples.critical, None, DRAWS, rng)
        for y, own_v, starts, significant in samples.block._replace(v=v).each(samples.significant)
    ]
    # A rate counts p < level, so a p-value of exactly 5 / 100 is put just below.
    return np.concatenate([test.p_value for test in tests]) * (1 - 1e-9)


def if_recommended(p: Floats, samples: Samples, v: Floats, measure: str | None) -> Floats:
    """The p-values of a test that uses the variances v, and NaN where `selection_tests` would recommend no test."""
    block = samples.block._replace(v=v)
    fit = null_fit(block, samples.significant, samples.critical, "ml-cut")
    stopped = obstacles(block, fit, measure)
    return np.where(np.any(list(stopped.values()), axis=0), np.nan, p)


def _analyse(samples: Samples) -> Draws:
    samples = samples.with_normal_cutoffs()
    v = samples.effect_free_v
    block = samples.block._replace(v=v)
    fit = null_fit(block, samples.significant, samples.critical, "ml")
    design_effect = design_effect_test(block, fit).p_value
    usual_fit = null_fit(samples.block, samples.significant, samples.critical, "ml")
    return {
        "recommended": if_recommended(design_effect, samples, v, STANDARDISED),
        "score-robust-ml design-effect": design_effect,
        "score-simulated": _simulated_p(samples, v),
        "score-robust-ml": clustered_test(block, fit).p_value,
        "usual variances": design_effect_test(samples.block, usual_fit).p_value,
    }


def _very_small_pool(outcomes: Floats) -> Floats:
    """Every group size in _VERY_SMALL, crossed with the usual numbers of outcomes."""
    smallest, largest = _VERY_SMALL
    n, outcomes = (grid.ravel() for grid in np.meshgrid(2.0 * np.arange(smallest, largest + 1), outcomes))
    return np.column_stack([n, outcomes, -stdtrit(n - 2, ALPHA)])


def study(pools: dict[str, Floats]) -> Study:
    pools = pools | {"very small": _very_small_pool(pools["typical"][:, OUTCOMES])}
    return Study("simulated_test", FACTORS, TEST_KEYS, partial(generate, pools), _analyse, summarise_tests)
