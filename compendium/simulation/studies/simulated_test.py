"""Size and power of the clustered tests whose p-values are simulated, beside the ones referred to t."""

from functools import partial

import numpy as np

from ...methods.blocks import Block
from ...methods.excess.simulated_null import robust_z, simulated_tests
from ...methods.excess.statistics import clustered_test, design_effect_p, design_effect_z, null_fit
from ...methods.samples import Samples
from ...numerics.jit import Floats
from ..dependent_data import FACTORS, generate
from ..engine import Draws, Study
from .tes import TEST_KEYS, summarise_tests

DRAWS = 99  # enough for an exact level of .05; `selection_tests` takes more


def _analyse(samples: Samples) -> Draws:
    samples = samples.with_normal_cutoffs()
    block = samples.block
    fit = null_fit(block, samples.significant, samples.critical, "ml")
    # Seeded by the samples, so that the draws differ between blocks and repeat between runs.
    rng = np.random.default_rng(np.packbits(samples.significant[:256]))
    p_values = []
    for own, starts in zip(samples.slices(), samples.starts, strict=True):
        one = Block(samples.y[own], samples.v[own], starts[None] - starts[0])
        tests = simulated_tests(
            one, samples.significant[own], samples.critical, None, (design_effect_z, robust_z), DRAWS, rng
        )
        p_values.append([test.p_value.item() for test in tests])
    # A rate counts p < level, so a p-value of exactly 5 / 100 is put just below.
    from_design_effect, from_robust = np.transpose(p_values) * (1 - 1e-9)
    return {
        "score-simulated": from_robust,
        "score-simulated design-effect": from_design_effect,
        "score-robust-ml design-effect": design_effect_p(block, fit),
        "score-robust-ml": clustered_test(block, fit).p_value,
    }


def study(pools: dict[str, Floats]) -> Study:
    return Study("simulated_test", FACTORS, TEST_KEYS, partial(generate, pools), _analyse, summarise_tests)
