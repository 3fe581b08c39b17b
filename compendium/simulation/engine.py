"""Design, generate, estimate, summarise: the loop that every simulation study shares."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .samples import BlockMethod, Estimates, Samples

Condition = Mapping[str, Any]  # each factor's level, a number or a word
Label = Any  # what a method's numbers are filed under: a test's key, or a tuple such as (method, parameter)
Draws = dict[Label, Any]  # many replications' numbers: arrays, or `Estimates`
TableRow = tuple[object, ...]  # the study's keys, then value, mcse and replications


class Study(NamedTuple):
    """A block of replications is generated and analysed at a time. A condition's blocks are summarised together."""

    name: str
    factors: tuple[str, ...]  # that every condition gives
    keys: tuple[str, ...]  # the result table's columns between the factors and `value`
    generate: Callable[[Condition, int, np.random.Generator], Any]  # `Samples`, or what its own `analyse` takes
    analyse: Callable[[Any], Draws]
    summarise: Callable[[Condition, Draws], Iterable[TableRow]]
    block: int = 100


def apply_methods(methods: Iterable[BlockMethod], samples: Samples) -> Draws:
    """Every method's `Estimates`, under (method, parameter). Where a method fails it gives NaN, which is counted."""
    return {
        (method.key, parameter): estimates
        for method in methods
        for parameter, estimates in method.on_block(samples).items()
    }


def identity(condition: Condition) -> str:
    """The same text for the same levels, in whatever order and numeric type."""
    return repr(sorted((name, x if isinstance(x, str) else float(x)) for name, x in condition.items()))


def stream(seed: int, study: str, condition: Condition, block: int) -> np.random.Generator:
    """A block's own random numbers. They depend on the condition's values, not on its place in the design."""
    digest = hashlib.sha256(f"{study} {identity(condition)}".encode()).digest()
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int.from_bytes(digest[:16]), block)))


def _joined(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], Estimates):
        return Estimates(*map(_joined, zip(*parts, strict=True)))
    return None if parts[0] is None else np.concatenate(parts)


def joined(by_block: Sequence[Draws]) -> Draws:
    return {label: _joined([draws[label] for draws in by_block]) for label in by_block[0]}


def blocks(study: Study, condition: Condition, replications: int, seed: int) -> Iterator[Any]:
    """The condition's samples, a block at a time."""
    for block, done in enumerate(range(0, replications, study.block)):
        yield study.generate(
            condition, min(study.block, replications - done), stream(seed, study.name, condition, block)
        )


def replicate(study: Study, condition: Condition, replications: int, seed: int) -> Draws:
    return joined([study.analyse(samples) for samples in blocks(study, condition, replications, seed)])


def run(study: Study, chosen: Sequence[Condition], replications: int, seed: int) -> pd.DataFrame:
    """The result table for some conditions."""
    factors = list(chosen[0]) if chosen else []
    rows: list[TableRow] = []
    for condition in chosen:
        levels = tuple(condition[factor] for factor in factors)
        rows += [levels + row for row in study.summarise(condition, replicate(study, condition, replications, seed))]
    return pd.DataFrame(rows, columns=[*factors, *study.keys, "value", "mcse", "replications"])
