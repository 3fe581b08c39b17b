"""Literatures that can look biased although everything is reported.

Each kind of literature says how large its studies are, and how an effect and its variance come from a study. With
`lambda1` below 1, a non-significant study is reported with only that chance.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ..estimators.errors import InputError, check_choice
from ..estimators.numerics.arrays import Floats
from ..estimators.variances import EQUAL_GROUPS, ONE_SAMPLE
from .engine import Condition
from .independent_data import MOST_ROUNDS
from .samples import CRITICAL_Z, Samples

Sizes = Callable[[Floats, np.random.Generator], Floats]  # from the true effects


def _uniform(low: int, high: int, theta: Floats, rng: np.random.Generator) -> Floats:
    return rng.integers(low, high + 1, len(theta)).astype(float)


def _log_uniform(low: int, high: int, theta: Floats, rng: np.random.Generator) -> Floats:
    return np.rint(low * (high / low) ** rng.random(len(theta)))


def _for_its_own_effect(theta: Floats, rng: np.random.Generator) -> Floats:
    """80% power for a good guess at the true effect."""
    guess = np.clip(rng.normal(theta, 0.1), 0.15, 1.2)
    return np.rint(16 / guess**2)


def _hedges_g(theta: Floats, v0: Floats, df: Floats, rng: np.random.Generator) -> Floats:
    d = rng.normal(theta, np.sqrt(v0)) / np.sqrt(rng.chisquare(df) / df)
    return d * (1 - 3 / (4 * df - 1))


def _two_groups(theta: Floats, n: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    g = _hedges_g(theta, 2 / n, 2 * n - 2, rng)
    return g, 2 / n + g**2 / (4 * n)


def _pairs(theta: Floats, n: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    g = _hedges_g(theta, 1 / n, n - 1, rng)
    return g, 1 / n + g**2 / (2 * n)


def _trials(theta: Floats, n: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Log odds ratios, with a control risk of 5% to 40%. A table with an empty cell gets 0.5 in every cell."""
    control_risk = rng.uniform(0.05, 0.4, len(n))
    treated = rng.binomial(n.astype(int), expit(logit(control_risk) + theta))
    control = rng.binomial(n.astype(int), control_risk)
    cells = np.array([treated, n - treated, control, n - control])
    cells += 0.5 * (cells == 0).any(axis=0)
    return np.log(cells[0] * cells[3] / (cells[1] * cells[2])), (1 / cells).sum(axis=0)


class Literature(NamedTuple):
    sizes: Sizes  # of a group
    effects: Callable[[Floats, Floats, np.random.Generator], tuple[Floats, Floats]] = _two_groups
    is_skewed: bool = False
    own_term: float = EQUAL_GROUPS  # what the analyst takes it to be
    measure: str = "standardised-difference"


LITERATURES = {
    "large effects": Literature(partial(_uniform, 8, 39)),
    "large skewed effects": Literature(partial(_uniform, 8, 39), is_skewed=True),
    "equal sites": Literature(partial(_uniform, 47, 53)),
    "registered reports": Literature(partial(_log_uniform, 20, 250)),
    "sized for the effect": Literature(_for_its_own_effect),
    "paired": Literature(partial(_log_uniform, 12, 80), _pairs, own_term=ONE_SAMPLE),
    # From a file of effects and variances alone, nobody can tell that the design was paired.
    "paired, undeclared": Literature(partial(_log_uniform, 12, 80), _pairs),
    "odds ratios": Literature(partial(_log_uniform, 25, 500), _trials, own_term=0.0, measure="odds-ratio"),
}


def honest(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    check_choice("literature", condition["literature"], LITERATURES)
    literature = LITERATURES[condition["literature"]]
    y, v = np.empty((2, count * condition["studies"]))
    pending = np.arange(len(y))
    for _ in range(MOST_ROUNDS):
        needed = len(pending)
        spread = (rng.gamma(2, size=needed) - 2) / 2**0.5 if literature.is_skewed else rng.standard_normal(needed)
        theta = condition["mu"] + condition["tau"] * spread
        y[pending], v[pending] = literature.effects(theta, literature.sizes(theta, rng), rng)
        is_significant = y[pending] >= CRITICAL_Z * np.sqrt(v[pending])
        pending = pending[~is_significant & (rng.random(needed) >= condition["lambda1"])]
        if not len(pending):
            samples = Samples.independent(y.reshape(count, -1), v.reshape(count, -1))
            return replace(samples, own_term=literature.own_term, scale=literature.measure)
    raise InputError(f"With {dict(condition)}, almost no study is reported. Weaken the selection.")
