"""Run one shard of a study."""

import subprocess
import time
from collections.abc import Mapping
from typing import Any

import pandas as pd

from compendium.examples import load_example
from compendium.methods.selection.selection_model import selection_model
from compendium.simulation import engine
from compendium.simulation.dependent_data import stand_in_sizes
from compendium.simulation.studies import all_studies

from . import upstream

DRAWS_STUDY_SIZES = (
    "dependent",
    "bootstrap",
    "cluster_tests",
    "departures",
    "tempering",
    "simulated_test",
    "bootstrap_direct",
)


def primary_sizes(available: bool) -> pd.DataFrame:
    return upstream.study_sizes(upstream.require("study-sizes")) if available else stand_in_sizes()


def run_shard(
    study: str, design: Mapping[str, Any], scale: str, seed: int, shard: int, real_sizes: bool
) -> pd.DataFrame:
    """Every nth condition's results, with its place in the design. `attrs` has the CPU time."""
    started = time.process_time()
    options = design[scale]
    conditions = engine.conditions(design, scale)
    chosen = all_studies(primary_sizes(real_sizes))[study]
    tables = [
        engine.run(chosen, [conditions[place]], options["replications"], seed).assign(place=place)
        for place in range(shard, len(conditions), options["shards"])
    ]
    table = pd.concat(tables) if tables else pd.DataFrame()
    table.attrs = {"cpu_seconds": time.process_time() - started, "commit": _commit()}
    return table


def _commit() -> str:
    try:
        command = ["git", "log", "-1", "--format=%H"]
        head = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        changed = subprocess.run(["git", "diff", "--quiet", "HEAD", "--", "compendium"], check=False).returncode
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return head + (" with changes" if changed else "")


def compile_kernels() -> None:
    """Run every study and a model with two steps, so that later jobs find the kernels compiled."""
    selection_model(load_example("lehmann2018"), steps=(0.025, 0.5))
    condition: dict[str, float | str] = {
        "mu": 0.2,
        "tau": 0.2,
        "omega_ratio": 0.5,
        "rho": 0.8,
        "lambda1": 0.5,
        "pub": 0.5,
    }
    condition |= {"hacking": "high", "censoring": "high", "selected": 0.5, "departure": "none"}
    for study in all_studies(stand_in_sizes()).values():
        engine.run(study, [condition | {"studies": 20, "sample_size": "small", "group_size": 20}], 3, seed=0)
