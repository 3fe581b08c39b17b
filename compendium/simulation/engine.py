"""Design, generate, estimate, summarise: the loop that every simulation study shares."""

import hashlib
import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..kernels.jit import Floats

Condition = Mapping[str, Any]
Label = Any  # what a method's numbers are filed under, such as (method, parameter)
Record = dict[Label, Any]  # one replication's numbers
Draws = dict[Label, Floats]  # many replications' numbers, one row each


class Study(NamedTuple):
    """`simulate` runs a block of replications; `summarise` gives rows of keys, value, mcse and replications."""

    name: str
    keys: tuple[str, ...]  # the result table's columns between the factors and `value`
    simulate: Callable[[Condition, int, np.random.Generator], Draws]
    summarise: Callable[[Condition, Draws], Iterable[tuple[Any, ...]]]
    block: int = 100


def apply_methods(methods: Iterable[Callable[[Any], Draws]], block: Any) -> Draws:
    """Run every method on a block of samples. Where a method fails it gives NaN, which is counted."""
    return {label: numbers for method in methods for label, numbers in method(block).items()}


def gather(records: Iterable[Record]) -> Draws:
    columns: dict[Hashable, list[Any]] = {}
    for record in records:
        for label, numbers in record.items():
            columns.setdefault(label, []).append(numbers)
    return {label: np.array(rows, dtype=float) for label, rows in columns.items()}


def one_by_one(method: Callable[[Any], Record]) -> Callable[[Any], Draws]:
    """Turn a method for one sample into a method for a block."""
    return lambda block: gather(map(method, block.samples()))


def conditions(design: Mapping[str, Any], scale: str) -> list[dict[str, Any]]:
    """Cross each of a design's `grids`, as `config.yaml` describes."""
    options, found = design[scale], {}
    for grid in design["grids"]:
        levels = {factor: values if isinstance(values, list) else [values] for factor, values in grid.items()}
        if options.get("extremes_only"):
            levels = {factor: values[:: max(len(values) - 1, 1)] for factor, values in levels.items()}
        for indices in itertools.product(*(range(len(values)) for values in levels.values())):
            index = dict(zip(levels, indices, strict=True))
            aliased = options.get("aliased", {}).items()
            if all(
                index[name] == sum(index[other] for other in others) % len(levels[name]) for name, others in aliased
            ):
                condition = {factor: levels[factor][index[factor]] for factor in levels}
                found[_identity(condition)] = condition
    if not found:
        raise InputError("A design in config.yaml has no conditions. Give every factor at least one level.")
    return list(found.values())


def _identity(condition: Condition) -> str:
    return repr(sorted((name, x if isinstance(x, str) else float(x)) for name, x in condition.items()))


def stream(seed: int, study: str, condition: Condition, block: int) -> np.random.Generator:
    """A block's own random numbers. They depend on the condition's values, not on its place in the design."""
    digest = hashlib.sha256(f"{study} {_identity(condition)}".encode()).digest()
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int.from_bytes(digest[:16]), block)))


def replicate(study: Study, condition: Condition, replications: int, seed: int) -> Draws:
    blocks = [
        study.simulate(condition, min(study.block, replications - done), stream(seed, study.name, condition, block))
        for block, done in enumerate(range(0, replications, study.block))
    ]
    return {label: np.concatenate([draws[label] for draws in blocks]) for label in blocks[0]}


def run(study: Study, chosen: Sequence[Condition], replications: int, seed: int) -> pd.DataFrame:
    """The result table for some conditions."""
    factors = list(chosen[0]) if chosen else []
    rows = [
        (*(condition[factor] for factor in factors), *row)
        for condition in chosen
        for row in study.summarise(condition, replicate(study, condition, replications, seed))
    ]
    return pd.DataFrame(rows, columns=[*factors, *study.keys, "value", "mcse", "replications"])
