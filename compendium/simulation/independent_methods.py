"""The methods for independent effects, on arrays. Each files (estimate, low, high, p) under (method, parameter)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, stdtr, stdtrit

from ..estimators.block_problem import block_problem
from ..estimators.p_uniform import moment_test
from ..estimators.p_uniform_star import likelihood_rows, moment_rows
from ..estimators.random_effects import pool, q_profile
from ..estimators.significance import maximum_likelihood, moment_mean, only_significant, search_range
from ..kernels.blocks import Block
from ..kernels.model import MODEL_BASED
from ..kernels.uniformity import FISHER, IRWIN_HALL, Sample
from ..results import Row
from .dependent_methods import CRITICAL, selection_draws
from .engine import Draws, Record, one_by_one
from .independent_data import IndependentBlock, with_normal_cutoffs

_LEVEL = 0.95
_NAN = math.nan


def _from_rows(method: str, mu: Row, tau2: Row) -> Record:
    # An upper limit of 0 means that even tau = 0 is rejected: the interval is empty, and covers nothing.
    limits = (-1.0, -1.0) if tau2.ci_high == 0 else (math.sqrt(tau2.ci_low), math.sqrt(tau2.ci_high))
    return {
        (method, "mu"): (mu.estimate, mu.ci_low, mu.ci_high, mu.p_value),
        (method, "tau"): (math.sqrt(tau2.estimate), *limits, tau2.p_value),
    }


@one_by_one
def random_effects(sample: Sample) -> Record:
    """Paule-Mandel with Knapp-Hartung; the test is one-sided."""
    y, v, _, _ = sample
    mu, se, tau2 = pool(y, v, "PM", knapp_hartung=True)
    margin, p = stdtrit(len(y) - 1, 0.975) * se, stdtr(len(y) - 1, -mu / se)
    return _from_rows("RE", Row(mu, se, mu - margin, mu + margin, p_value=p), Row(tau2, _NAN, *q_profile(y, v, _LEVEL)))


def _on_normal_cutoffs(method: Callable[[Sample], Record]) -> Callable[[IndependentBlock], Draws]:
    """Like `one_by_one`, with the cut-offs that the published rates match."""
    return lambda block: one_by_one(method)(with_normal_cutoffs(block.y, block.v))


def _p_uniform(sample: Sample) -> tuple[float, ...]:
    significant = only_significant(sample)
    if not len(significant[0]):
        return (_NAN,) * 4
    limits = moment_mean(significant, IRWIN_HALL, 0.0, _LEVEL, search_range(significant))
    return (*limits, moment_test(significant, IRWIN_HALL, 0.0)[1])


@_on_normal_cutoffs
def p_uniform(sample: Sample) -> Record:
    return {("p-uniform", "mu"): _p_uniform(sample)}


@_on_normal_cutoffs
def p_uniform_star(sample: Sample) -> Record:
    fit = maximum_likelihood(sample, _LEVEL, heterogeneous=True)
    profile, plug_in = likelihood_rows(fit, "profile"), likelihood_rows(fit, "plug-in")
    return _from_rows("p-uniform*", *profile) | _from_rows("p-uniform* plug-in", *plug_in)


@one_by_one
def with_exact_cutoffs(sample: Sample) -> Record:
    """Both methods with the critical t on the scale of g, on which the studies were in fact selected."""
    star = likelihood_rows(maximum_likelihood(sample, _LEVEL, heterogeneous=True), "profile")
    return {("p-uniform exact", "mu"): _p_uniform(sample)} | _from_rows("p-uniform* exact", *star)


@_on_normal_cutoffs
def p_uniform_star_moments(sample: Sample) -> Record:
    irwin_hall, fisher = moment_rows(sample, IRWIN_HALL, _LEVEL), moment_rows(sample, FISHER, _LEVEL)
    return _from_rows("p-uniform* Irwin-Hall", *irwin_hall) | _from_rows("p-uniform* Fisher", *fisher)


def hedges1992(block: IndependentBlock) -> Draws:
    """The three-parameter model with normal cut-offs, Wald intervals and a one-sided test."""
    effects = Block.of_rows(block.y, block.v)
    fits = block_problem(effects, effects.y < CRITICAL * np.sqrt(effects.v), CRITICAL).fit()
    (mu, se, _), (log_tau2, log_se, _), _ = (numbers.T for numbers in selection_draws("", fits, MODEL_BASED).values())
    margin, log_margin = CRITICAL * se, CRITICAL * log_se
    tau = np.exp(np.minimum(0.5 * np.array([log_tau2, log_tau2 - log_margin, log_tau2 + log_margin]), 700))
    return {
        ("Hedges1992", "mu"): np.column_stack([mu, mu - margin, mu + margin, ndtr(-mu / np.where(se > 0, se, np.nan))]),
        ("Hedges1992", "tau"): np.column_stack([*tau, np.full(len(mu), np.nan)]),
    }
