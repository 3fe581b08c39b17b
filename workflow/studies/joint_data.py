"""Literatures in which reporting or the number of outcomes acts on whole studies, and one with a moderator."""

import numpy as np
import pandas as pd

from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.scales import STANDARDISED, record_scale
from compendium.estimators.variances import EQUAL_GROUPS
from compendium.simulation.departures_data import ASSUMED_RHO, with_departure
from compendium.simulation.engine import Condition
from compendium.simulation.samples import CRITICAL_Z

# The change in the log of a study's number of outcomes, for an SD of its true effect.
_TIES = {"larger effects, more outcomes": 0.3, "larger effects, fewer outcomes": -0.3}
WORLDS = ("whole studies", "first outcome", *_TIES, "four outcomes each", "moderator")
_MEAN_BESIDE_SLOPE = 0.2


def _studies(pool: Floats, condition: Condition, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """What is reported of `count` studies. With a moderator, mu is the difference between two kinds of study."""
    world, tau = condition["departure"], condition["tau"]
    n, outcomes = pool[rng.integers(len(pool), size=count), :2].T
    level, kind = rng.normal(size=count), rng.choice([-0.5, 0.5], count)
    outcomes = 1 + rng.poisson((outcomes - 1) * np.exp(_TIES.get(world, 0) * level))
    if world == "four outcomes each":
        outcomes[:] = 4
    study, first = np.arange(count).repeat(outcomes), outcomes.cumsum() - outcomes
    mean = _MEAN_BESIDE_SLOPE + condition["mu"] * kind if world == "moderator" else condition["mu"]
    true_effect = (mean + tau * level)[study] + rng.normal(0, tau * 0.5**0.5, len(study))
    error = rng.normal(0, ASSUMED_RHO**0.5, count)[study] + rng.normal(0, (1 - ASSUMED_RHO) ** 0.5, len(study))
    y = true_effect + error * np.sqrt(4 / n[study])
    v = 4 / n[study] * (1 + EQUAL_GROUPS * y**2)
    significant = y > CRITICAL_Z * np.sqrt(v)
    if world in ("whole studies", "first outcome"):
        is_favoured = significant[first] if world == "first outcome" else np.logical_or.reduceat(significant, first)
        kept = (is_favoured | (rng.random(count) < condition["lambda1"]))[study]
    else:
        kept = significant | (rng.random(len(y)) < condition["lambda1"])
    moderator = {"x": kind[study]} if world == "moderator" else {}
    return pd.DataFrame({"study": study, "yi": y, "vi": v, "significant": significant, **moderator})[kept]


def generate(
    pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator
) -> list[pd.DataFrame]:
    if condition["departure"] not in WORLDS:
        return list(with_departure(pools, condition, count, rng).frames())
    wanted = count * condition["studies"]
    # Each study is published with at least the chance lambda1.
    attempts = int(1.5 * (wanted + 100) / condition["lambda1"])
    reported = _studies(pools[condition["sample_size"]], condition, attempts, rng)
    place = pd.factorize(reported.study)[0]
    samples = [data for _, data in reported[place < wanted].groupby(place[place < wanted] // condition["studies"])]
    for data in samples:
        record_scale(data, STANDARDISED)
    return samples
