"""Simulation shards -> result tables -> notebooks -> paper. `docs/workflow.md` explains the options."""

import json
import os
import sys

from compendium.errors import check_choice
from compendium.workflow import shards, upstream
from compendium.workflow.layout import Layout, code_digest


configfile: "config.yaml"


SCALE, STUDIES = config["scale"], config["studies"]
check_choice("scale", SCALE, ("smoke", "standard", "full"))
LAYOUT = Layout(SCALE)
BUILD, RESULTS = LAYOUT.build, LAYOUT.results
AVAILABLE = upstream.available()

# Snakemake supplies the parallelism.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

PYTHON = sys.executable
# Snakemake does not see inside the package, so each rule has a digest of the code it runs as a parameter.
SIMULATION_CODE = code_digest("kernels", "estimators", "simulation", "results.py", "workflow/shards.py")
RUN_NOTEBOOK = "{PYTHON:q} scripts/run_notebook.py {input.source} {output.notebook:q} {params.values:q} 2> {log:q} || (tail -n 40 {log:q}; exit 1)"


wildcard_constraints:
    study="|".join(STUDIES),
    shard=r"\d+",


def shard_files(study):
    return [f"{BUILD}/shards/{study}/{n}.pkl" for n in range(STUDIES[study][SCALE]["shards"])]


def has_real_sizes(study):
    return study in shards.DRAWS_STUDY_SIZES and "study-sizes" in AVAILABLE


rule compile:
    output:
        touch(f"{BUILD}/compiled"),
    params:
        code=SIMULATION_CODE,
    priority: 2
    shell:
        "{PYTHON:q} -c 'from compendium.workflow.shards import compile_kernels; compile_kernels()'"


rule simulate:
    input:
        ancient(rules.compile.output),
        source=ancient("notebooks/simulate.py"),
    output:
        table=f"{BUILD}/shards/{{study}}/{{shard}}.pkl",
        notebook=f"{BUILD}/shards/{{study}}/{{shard}}.ipynb",
    log:
        f"{BUILD}/logs/{{study}}-{{shard}}.log",
    params:
        code=SIMULATION_CODE,
        values=lambda wildcards: json.dumps(
            {
                "study": wildcards.study,
                "design": {key: STUDIES[wildcards.study][key] for key in ("grids", SCALE)},
                "scale": SCALE,
                "seed": config["seed"],
                "shard": int(wildcards.shard),
                "real_sizes": has_real_sizes(wildcards.study),
                "output": shard_files(wildcards.study)[int(wildcards.shard)],
            }
        ),
    priority: 1
    shell:
        RUN_NOTEBOOK


rule collect:
    input:
        lambda wildcards: shard_files(wildcards.study),
    output:
        table=f"{RESULTS}/{{study}}.csv.gz",
        record=f"{RESULTS}/{{study}}.json",
        stamp=touch(f"{BUILD}/{{study}}.done"),
    params:
        settings=lambda wildcards: {
            "scale": SCALE,
            "seed": config["seed"],
            "replications": STUDIES[wildcards.study][SCALE]["replications"],
            "stand_in_sizes": wildcards.study in shards.DRAWS_STUDY_SIZES and not has_real_sizes(wildcards.study),
            "grids": STUDIES[wildcards.study]["grids"],
        },
    run:
        shards.collect(input, output.table, output.record, params.settings, with_costs=SCALE == "full")
