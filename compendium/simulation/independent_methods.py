"""The methods for independent effects, on arrays. Each files (estimate, low, high, p) under (method, parameter)."""

import math

import numpy as np
from scipy.special import ndtr, stdtr, stdtrit

from ..estimators.p_uniform import moment_test
from ..estimators.p_uniform_star import likelihood_rows, moment_rows
from ..estimators.problem import one_step_problem
from ..estimators.random_effects import pool, q_profile
from ..estimators.significance import maximum_likelihood, moment_mean, only_significant, search_range
from ..kernels.selection import MODEL_BASED
from ..kernels.uniformity import FISHER, IRWIN_HALL, Sample
from ..results import Row
from .dependent_methods import CRITICAL, selection_record
from .engine import Record

_LEVEL = 0.95
_Z = float(CRITICAL[0])
_NAN = math.nan


def _from_rows(method: str, mu: Row, tau2: Row) -> Record:
    return {
        (method, "mu"): (mu.estimate, mu.ci_low, mu.ci_high, mu.p_value),
        (method, "tau"): (*map(math.sqrt, (tau2.estimate, tau2.ci_low, tau2.ci_high)), tau2.p_value),
    }


def random_effects(sample: Sample) -> Record:
    """Paule-Mandel with Knapp-Hartung; the test is one-sided."""
    y, v, _, _ = sample
    mu, se, tau2 = pool(y, v, "PM", knapp_hartung=True)
    margin, p = stdtrit(len(y) - 1, 0.975) * se, stdtr(len(y) - 1, -mu / se)
    return _from_rows("RE", Row(mu, se, mu - margin, mu + margin, p_value=p), Row(tau2, _NAN, *q_profile(y, v, _LEVEL)))


def p_uniform(sample: Sample) -> Record:
    significant = only_significant(sample)
    if not len(significant[0]):
        return {("p-uniform", "mu"): (_NAN,) * 4}
    limits = moment_mean(significant, IRWIN_HALL, 0.0, _LEVEL, search_range(significant))
    return {("p-uniform", "mu"): (*limits, moment_test(significant, IRWIN_HALL, 0.0)[1])}


def p_uniform_star(sample: Sample) -> Record:
    fit = maximum_likelihood(sample, _LEVEL, heterogeneous=True)
    profile, plug_in = likelihood_rows(fit, "profile"), likelihood_rows(fit, "plug-in")
    return _from_rows("p-uniform*", *profile) | _from_rows("p-uniform* plug-in", *plug_in)


def p_uniform_star_moments(sample: Sample) -> Record:
    irwin_hall, fisher = moment_rows(sample, IRWIN_HALL, _LEVEL), moment_rows(sample, FISHER, _LEVEL)
    return _from_rows("p-uniform* Irwin-Hall", *irwin_hall) | _from_rows("p-uniform* Fisher", *fisher)


def hedges1992(sample: Sample) -> Record:
    """The three-parameter model with normal cut-offs and Wald intervals; an empty interval has weight 0."""
    y, v, _, _ = sample
    problem = one_step_problem(y, v, y < _Z * np.sqrt(v), np.array([0, len(y)]), CRITICAL)
    (mu, se, _), (log_tau2, log_se, _), _ = selection_record("", problem.fit(), MODEL_BASED).values()
    tau = [math.exp(min(0.5 * x, 700)) for x in (log_tau2, log_tau2 - _Z * log_se, log_tau2 + _Z * log_se)]
    return {
        ("Hedges1992", "mu"): (mu, mu - _Z * se, mu + _Z * se, 2 * ndtr(-abs(mu / se)) if se else _NAN),
        ("Hedges1992", "tau"): (*tau, _NAN),
    }
