"""Design, generate, estimate, summarise: the loop that every simulation study shares."""

import hashlib
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.description import Method
from ..methods.samples import Estimates, Samples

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


def apply_methods(methods: Iterable[Method], samples: Samples) -> Draws:
    """Every method's `Estimates`, under (method, parameter). Where a method fails it gives NaN, which is counted."""
    return {
        (method.key, parameter): estimates
        for method in methods
        for parameter, estimates in method.on_block(samples).items()
    }


def _parity(factor: str, level: float | str, usual: Mapping[str, Any]) -> int:
    """It alternates along the usual levels, so that a level inserted among them changes no other's parity."""
    levels = np.atleast_1d(usual[factor]).tolist()
    if level in levels:
        return levels.index(level) % 2
    return hashlib.sha256(_identity({factor: level}).encode()).digest()[0] % 2


def conditions(design: Mapping[str, Any], scale: str) -> list[dict[str, Any]]:
    """Cross each of a design's `grids`, as designs.yaml describes. A changed design brings its `usual_grids`."""
    usual = design.get("usual_grids", design["grids"])[0]
    options = design[scale]
    found = {}
    for grid in design["grids"]:
        levels = {factor: values if isinstance(values, list) else [values] for factor, values in grid.items()}
        if options.get("extremes_only"):
            levels = {factor: values[:: max(len(values) - 1, 1)] for factor, values in levels.items()}
        # A factor whose levels all have one parity cannot halve the design.
        aliased = {
            factor: [factor, *others]
            for factor, others in options.get("aliased", {}).items()
            if len({_parity(factor, level, usual) for level in levels[factor]}) == 2
        }
        for values in itertools.product(*levels.values()):
            condition = dict(zip(levels, values, strict=True))
            sums = [sum(_parity(name, condition[name], usual) for name in names) for names in aliased.values()]
            if all(total % 2 == 0 for total in sums):
                found[_identity(condition)] = condition
    if not found:
        raise InputError("A design has no conditions. Give every factor at least one level.")
    # A sample is the conditions with the smallest hashes, which is as good as random and needs no seed.
    ranked = sorted(found, key=lambda identity: hashlib.sha256(identity.encode()).digest())
    kept = set(ranked[: options.get("sample")])
    return [condition for identity, condition in found.items() if identity in kept]


def _identity(condition: Condition) -> str:
    return repr(sorted((name, x if isinstance(x, str) else float(x)) for name, x in condition.items()))


def stream(seed: int, study: str, condition: Condition, block: int) -> np.random.Generator:
    """A block's own random numbers. They depend on the condition's values, not on its place in the design."""
    digest = hashlib.sha256(f"{study} {_identity(condition)}".encode()).digest()
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int.from_bytes(digest[:16]), block)))


def _joined(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], Estimates):
        return Estimates(*map(_joined, zip(*parts, strict=True)))
    return None if parts[0] is None else np.concatenate(parts)


def replicate(study: Study, condition: Condition, replications: int, seed: int) -> Draws:
    blocks = []
    for block, done in enumerate(range(0, replications, study.block)):
        count = min(study.block, replications - done)
        samples = study.generate(condition, count, stream(seed, study.name, condition, block))
        blocks.append(study.analyse(samples))
    return {label: _joined([draws[label] for draws in blocks]) for label in blocks[0]}


def run(study: Study, chosen: Sequence[Condition], replications: int, seed: int) -> pd.DataFrame:
    """The result table for some conditions."""
    factors = list(chosen[0]) if chosen else []
    rows = [
        (*(condition[factor] for factor in factors), *row)
        for condition in chosen
        for row in study.summarise(condition, replicate(study, condition, replications, seed))
    ]
    return pd.DataFrame(rows, columns=[*factors, *study.keys, "value", "mcse", "replications"])
