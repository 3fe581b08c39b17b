"""Run one shard of a study."""

import time
from collections.abc import Mapping
from typing import Any

import pandas as pd

from compendium.simulation import engine
from compendium.simulation.dependent_data import stand_in_sizes
from compendium.simulation.study_sizes import read_sizes

from ..external import upstream
from ..studies import all_studies
from .designs import conditions
from .records import commit
from .spot_checks import spot_check

STUDIES = all_studies(stand_in_sizes())


def draws_study_sizes(study: str) -> bool:
    return "sample_size" in STUDIES[study].factors


def primary_sizes(available: bool) -> pd.DataFrame:
    return read_sizes(upstream.require("study-sizes")) if available else stand_in_sizes()


def conditions_of_shard(design: Mapping[str, Any], scale: str, shard: int) -> dict[int, dict[str, Any]]:
    """Every nth condition, by its place in the design."""
    return dict(list(enumerate(conditions(design, scale)))[shard :: design[scale]["shards"]])


def run_shard(
    study: str, design: Mapping[str, Any], scale: str, seed: int, shard: int, real_sizes: bool
) -> pd.DataFrame:
    """Each condition's results, with its place in the design. `attrs` has this shard's part of the record."""
    code = commit()
    started = time.process_time()
    chosen = all_studies(primary_sizes(real_sizes))[study]
    own = conditions_of_shard(design, scale, shard)
    table = engine.run(chosen, list(own.values()), design[scale]["replications"], seed)
    if own:
        table = table.merge(pd.DataFrame(list(own.values())).assign(place=list(own)), "left")
    table.attrs = {"cpu_seconds": time.process_time() - started, "commit": code}
    if scale == "full" and shard == 0:
        table.attrs["spot_check"] = spot_check(chosen, conditions(design, scale), seed, "when the study ran")
    return table
