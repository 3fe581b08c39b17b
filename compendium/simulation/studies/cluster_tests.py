"""Size and power of tests of selective reporting when effects are dependent."""

from functools import partial

import numpy as np
from scipy.special import ndtr, stdtr

from ...estimators.block_problem import block_problem
from ...estimators.excess import clustered_test, design_effect_p, independent_tests, is_calibrated
from ...kernels.jit import Floats
from ..dependent_data import ALPHA, DependentBlock, generate
from ..dependent_methods import CRITICAL, fixed_effect_intercepts, selection_draws
from ..engine import Condition, Draws, Study, apply_methods
from .tes import summarise_tests

_FLIPS = 399


def score_tests(signs: Floats, block: DependentBlock) -> Draws:
    """What `selection_tests` gives from yi and vi, without and with a cluster, and the rival references."""
    effects = block.effects
    naive, fits = independent_tests(effects, ndtr(-block.y / np.sqrt(block.v)), ALPHA)
    clustered = {method: clustered_test(effects, fits[method]) for method in ("ml", "reml", "wls")}
    fit, test = fits["ml"], clustered["ml"]
    # A draw is as low as the statistic if the scores it flips sum to at least 0. This form keeps ties exact.
    as_low = ((signs < 0) @ effects.cluster_totals(fit.scores).T >= 0).sum(axis=0)
    return {
        **{f"naive {name}": naive[name].p_value for name in ("tes-fe", "lrt", "score-parametric", "score-robust-ml")},
        **{f"score-robust-{method}": result.p_value for method, result in clustered.items()},
        "score-robust-ml normal": ndtr(test.statistic),
        "score-robust-ml sign-flip": (0.5 + as_low) / (_FLIPS + 1),
        "score-robust-ml design-effect": design_effect_p(effects, fit, test),
        "score-robust-ml if recommended": np.where(is_calibrated(effects, fit), test.p_value, np.nan),
    }


def wald_test(block: DependentBlock) -> Draws:
    fits = block_problem(block.effects, block.nonsignificant, CRITICAL).fit()
    log_lambda, se, _ = selection_draws("CML", fits)["CML", "log_lambda1"].T
    return {"CML Wald": ndtr(log_lambda / np.where(se > 0, se, np.nan))}


def egger_test(block: DependentBlock) -> Draws:
    """The slope on the part of the standard error that does not depend on the effect, with CR2."""
    # Dividing y = a + b s + e by s turns the slope b into an intercept, with unit sampling variances.
    s = np.sqrt(block.null_variance)
    slope, se, df = fixed_effect_intercepts(block._replace(y=block.y / s, null_variance=np.ones(len(s))), 1 / s).T
    return {"Egger CR2": stdtr(df, -slope / se)}


def simulate(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    signs = rng.choice([-1.0, 1.0], (_FLIPS, condition["studies"]))
    methods = (partial(score_tests, signs), wald_test, egger_test)
    return apply_methods(methods, generate(pools, condition, count, rng))


def study(pools: dict[str, Floats]) -> Study:
    return Study("cluster_tests", ("method", "level", "criterion"), partial(simulate, pools), summarise_tests)
