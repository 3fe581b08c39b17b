"""Size and power of tests of selective reporting when effects are dependent."""

import math
from functools import partial

import numpy as np
from scipy.special import ndtr, stdtr

from ...estimators.excess import clustered_test, design_effect_p, independent_tests, is_calibrated
from ...kernels.balanced_cr2 import balanced_intercept
from ...kernels.jit import Floats
from ..dependent_data import ALPHA, DependentSample, generate
from ..dependent_methods import selection_problem, selection_record
from ..engine import Condition, Draws, Record, Study, apply_methods
from .tes import summarise_tests

_FLIPS = 399


def score_tests(signs: Floats, sample: DependentSample) -> Record:
    """What `selection_tests` gives from yi and vi, without and with a cluster, and the rival references."""
    p, studies = ndtr(-sample.y / np.sqrt(sample.v)), len(sample.starts) - 1
    observed = int((p <= ALPHA).sum())
    naive, fits = independent_tests(sample.y, sample.v, p, ALPHA)
    clustered = {method: clustered_test(fits[method], observed, sample.starts) for method in ("ml", "reml", "wls")}
    fit, test = fits["ml"], clustered["ml"]
    flipped = signs @ np.add.reduceat(fit.scores, sample.starts[:-1])
    return {
        **{f"naive {name}": naive[name].p_value for name in ("tes-fe", "lrt", "score-parametric", "score-robust-ml")},
        **{f"score-robust-{method}": result.p_value for method, result in clustered.items()},
        "score-robust-ml normal": ndtr(test.statistic),
        "score-robust-ml sign-flip": (0.5 + np.count_nonzero(flipped <= fit.expected - observed)) / (_FLIPS + 1),
        "score-robust-ml design-effect": design_effect_p(fit, test),
        "score-robust-ml if recommended": test.p_value if is_calibrated(fit, studies) else math.nan,
    }


def wald_test(sample: DependentSample) -> Record:
    log_lambda, se, _ = selection_record("CML", selection_problem(sample).fit())["CML", "log_lambda1"]
    return {"CML Wald": ndtr(log_lambda / se) if se else math.nan}


def egger_test(sample: DependentSample) -> Record:
    """The slope on the part of the standard error that does not depend on the effect, with CR2."""
    y, _, v, _, starts, rho = sample
    # Dividing y = a + b s + e by s turns the slope b into an intercept, with unit sampling variances.
    s = np.sqrt(v)
    slope, se, df = balanced_intercept(y / s, 1 / s, np.ones(len(y)), starts, rho, 0.0, 0.0, False)
    return {"Egger CR2": stdtr(df, -slope / se)}


def simulate(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Draws:
    signs = rng.choice([-1.0, 1.0], (_FLIPS, condition["studies"]))
    methods = (partial(score_tests, signs), wald_test, egger_test)
    return apply_methods(methods, generate(pools, condition, count, rng))


def study(pools: dict[str, Floats]) -> Study:
    return Study("cluster_tests", ("method", "level", "criterion"), partial(simulate, pools), summarise_tests)
