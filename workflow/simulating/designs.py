"""The simulation studies' designs, as designs.yaml gives them."""

import hashlib
import itertools
import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import yaml

from compendium.estimators.errors import InputError
from compendium.simulation.engine import identity

from ..layout import ROOT

_FILE = yaml.safe_load((ROOT / "designs.yaml").read_text(encoding="utf-8"))
DESIGNS: dict[str, Any] = _FILE["studies"]
RETIRED: list[str] = _FILE["retired"]


def _parity(factor: str, level: float | str, usual: Mapping[str, Any]) -> int:
    """It alternates along the usual levels, so that a level inserted among them changes no other's parity."""
    levels = np.atleast_1d(usual[factor]).tolist()
    if level in levels:
        return levels.index(level) % 2
    return hashlib.sha256(identity({factor: level}).encode()).digest()[0] % 2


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
                found[identity(condition)] = condition
    if not found:
        raise InputError("A design has no conditions. Give every factor at least one level.")
    # A sample is the conditions with the smallest hashes, which is as good as random and needs no seed.
    ranked = sorted(found, key=lambda text: hashlib.sha256(text.encode()).digest())
    kept = set(ranked[: options.get("sample")])
    return [condition for text, condition in found.items() if text in kept]


def check_declared(study: str) -> None:
    """Under Snakemake, a notebook that read a study without declaring it could run before that study had."""
    declared = os.environ.get("COMPENDIUM_READS")
    if declared is not None and study not in json.loads(declared):
        raise ValueError(f"Add {study!r} to `reads` in this notebook's parameters cell.")
