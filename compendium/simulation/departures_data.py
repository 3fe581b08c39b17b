"""Dependent effects that depart from the step model's assumptions, in one way at a time."""

import numpy as np

from ..estimators.errors import check_choice
from ..estimators.numerics.arrays import Floats, Integers
from ..estimators.scales import STANDARDISED
from ..estimators.variances import EQUAL_GROUPS
from .correlated_outcomes import EXPONENTIAL, NORMAL, OUTCOMES, STUDENT_T3
from .dependent_data import check_some_are_reported, generate
from .engine import Condition
from .samples import CRITICAL_Z, Samples

DEPARTURES = (
    "none",
    "two steps",
    "skewed effects",
    "selection by study",
    "wrong correlation",
    "one outlier",
    "heavy tails",
    "one very large study",
    "selection on sign",
)
OMEGA_RATIO = 0.5
ASSUMED_RHO = 0.8
WRONG_RHO = 0.2  # the true correlation, when the assumed one is wrong
NEGATIVE_WEIGHT = 0.25  # with two steps, a negative effect's chance beside another non-significant one's
OUTLIER_RANGE = (1.2, 2.5)  # above the true mean
MANY_OUTCOMES = 100  # that the very large study measures
_SHAPES = {"skewed effects": EXPONENTIAL, "heavy tails": STUDENT_T3}


def _chance_of_reporting(unselected: Samples, departure: str, lambda1: float) -> Floats:
    chance = np.full(len(unselected.y), lambda1, dtype=float)
    if departure == "two steps":
        chance[unselected.y < 0] *= NEGATIVE_WEIGHT
    if departure == "selection by study":
        # Each significant effect gives its study's other effects another chance, as in metaselection's later revision.
        (significant,) = unselected.block.cluster_totals(unselected.significant.astype(float))
        chance = 1 - (1 - lambda1) ** (significant.repeat(np.diff(unselected.starts[0])) + 1)
    is_favoured = unselected.y > 0 if departure == "selection on sign" else unselected.significant
    return np.where(is_favoured, 1.0, chance)


def _reported(
    pools: dict[str, Floats], condition: Condition, studies: int, rng: np.random.Generator
) -> tuple[Floats, Integers]:
    """Draw studies that report an effect. Return the rows y, v, study variance and significance, and the sizes."""
    departure = condition["departure"]
    rho = WRONG_RHO if departure == "wrong correlation" else ASSUMED_RHO
    population = {**condition, "lambda1": 1.0, "omega_ratio": OMEGA_RATIO, "rho": rho, "studies": max(studies, 3)}
    parts = []
    sizes = np.empty(0, np.int64)
    while len(sizes) < studies:
        batch = generate(pools, population, 1, rng, _SHAPES.get(departure, NORMAL))
        kept = rng.random(len(batch.y)) < _chance_of_reporting(batch, departure, condition["lambda1"])
        parts.append(np.array([batch.y, batch.v, batch.study_variance, batch.significant])[:, kept])
        (reported,) = batch.block.cluster_totals(kept.astype(float)).astype(np.int64)
        sizes = np.append(sizes, reported[reported > 0])
    return np.hstack(parts)[:, : sizes[:studies].sum()], sizes[:studies]


def _with_many_outcomes(pool: Floats) -> Floats:
    changed = pool.copy()
    changed[:, OUTCOMES] = MANY_OUTCOMES
    return changed


def with_departure(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    """A departure that concerns one study or effect takes the place of each sample's first."""
    departure = condition["departure"]
    check_choice("departure", departure, DEPARTURES)
    check_some_are_reported(condition)
    studies = condition["studies"]
    effects, sizes = _reported(pools, condition, count * studies, rng)
    if departure == "one very large study":
        large_pools = {name: _with_many_outcomes(pool) for name, pool in pools.items()}
        large, large_sizes = _reported(large_pools, condition, count, rng)
        by_study = np.split(effects, sizes.cumsum()[:-1], axis=1)
        by_study[::studies] = np.split(large, large_sizes.cumsum()[:-1], axis=1)
        effects = np.hstack(by_study)
        sizes[::studies] = large_sizes
    y, v, study_variance, significant = np.ascontiguousarray(effects)
    starts = np.append(0, sizes.cumsum())[studies * np.arange(count)[:, None] + np.arange(studies + 1)]
    if departure == "one outlier":
        first = starts[:, 0]
        y[first] = condition["mu"] + rng.uniform(*OUTLIER_RANGE, count)
        v[first] = study_variance[first] * (1 + EQUAL_GROUPS * y[first] ** 2)
        significant[first] = y[first] >= CRITICAL_Z * np.sqrt(v[first])
    return Samples(
        y,
        v,
        starts,
        significant > 0,
        CRITICAL_Z * np.sqrt(v),
        study_variance,
        clustered=True,
        rho=ASSUMED_RHO,
        own_term=EQUAL_GROUPS,
        scale=STANDARDISED,
    )
