"""A few seeded replications of a study, boiled down to one number for each method.

A full-scale record stores those numbers and a test computes them again, so a kernel cannot drift from a stored table.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from compendium.estimators.numerics.arrays import Floats
from compendium.simulation import engine
from compendium.simulation.samples import Estimates

TOLERANCE = 1e-5  # for a fingerprint, which is a sum over hundreds of numbers
_CONDITIONS = 3
_REPLICATIONS = 8
_MISSING = 2.0  # no arctangent is as large
# Rounding decides whether a rare, degenerate resample is solved, so another processor can count one failure more.
_NOT_PORTABLE = "failed_replicates"


def _fingerprint(numbers: Floats) -> float:
    """A sum that any of the numbers moves.

    The arctangent damps a huge estimate, which another processor's rounding can move a long way. The weights differ,
    so that the two limits of a widened interval do not cancel.
    """
    weights = 1.5 + 0.5 * np.cos(np.arange(len(numbers)))
    return round(float(weights @ np.nan_to_num(np.arctan(numbers), nan=_MISSING)), 8)


def fingerprints(
    study: engine.Study, conditions: Sequence[engine.Condition], replications: int, seed: int
) -> dict[str, float]:
    """For each method, one number that covers every replication's results and their summary."""
    numbers = defaultdict[str, list[Any]](list)
    for condition in conditions:
        everything = engine.replicate(study, condition, replications, seed)
        draws = {label: drawn for label, drawn in everything.items() if _NOT_PORTABLE not in label}
        for label, drawn in draws.items():
            method = label[0] if isinstance(label, tuple) else label
            parts = drawn if isinstance(drawn, Estimates) else [drawn]
            numbers[method] += [np.ravel(part) for part in parts if part is not None]
        for method, *_, value, mcse, _ in study.summarise(condition, draws):
            numbers[str(method)].append([value, mcse])
    return {method: _fingerprint(np.concatenate(parts, dtype=float)) for method, parts in numbers.items()}


def spot_check(study: engine.Study, design: Sequence[engine.Condition], seed: int, obtained: str) -> dict[str, Any]:
    """The record's entry: a short block of each of a few of the design's conditions, and what they gave."""
    places = np.random.default_rng(seed).permutation(len(design))[:_CONDITIONS]
    conditions = [design[place] for place in sorted(places)]
    return {
        "obtained": obtained,
        "conditions": conditions,
        "replications": _REPLICATIONS,
        "fingerprints": fingerprints(study, conditions, _REPLICATIONS, seed),
    }
