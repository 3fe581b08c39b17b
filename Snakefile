# Simulation shards -> result tables -> notebooks -> paper. docs/workflow.md explains the options.

import json
import os
import sys
from pathlib import Path

from compendium.errors import InputError
from workflow import authors, shards, upstream
from workflow.config import checked, left_out
from workflow.layout import Layout, code_digest


configfile: "config.yaml"


try:
    CONFIG = checked(config)
except InputError as error:
    raise WorkflowError(str(error)) from None
SCALE = CONFIG["scale"]
STUDIES = CONFIG["studies"]
ANALYSES = CONFIG.get("analyses") or {}
SIMULATES = str(config.get("simulate", True)).lower() not in ("false", "no", "0")
LAYOUT = Layout(SCALE)
BUILD, RESULTS = LAYOUT.build, LAYOUT.results
AVAILABLE = upstream.available()

# Snakemake supplies the parallelism.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

# Snakemake does not see inside the package, so each rule has a digest of the code it runs as a parameter.
SIMULATION_CODE = code_digest("compendium", "workflow/shards.py")
ALL_CODE = code_digest()
PYTHON = sys.executable
RUN_NOTEBOOK = (
    "{PYTHON:q} workflow/scripts/run_notebook.py {input.source} {output.notebook:q} {params.values:q} 2> {log:q}"
    " || (tail -n 40 {log:q}; exit 1)"
)

# Each rendered notebook: its source, the studies it reads, and its parameters.
SCALED = {"scale": SCALE}
SEEDED = {"scale": SCALE, "seed": config["seed"]}
WITH_DATA = {"available": AVAILABLE}
NOTEBOOKS = {
    "selection": ("selection", [], SCALED),
    "ego_depletion": ("empirical_example", [], {"example": "ego_depletion", **SEEDED, **WITH_DATA}),
    "lehmann2018": ("empirical_example", [], {"example": "lehmann2018", **SEEDED}),
    "dependent": ("dependent", ["dependent", "bootstrap"], SCALED),
    "bootstrap": ("bootstrap", ["bootstrap", "bootstrap_direct"], SCALED),
    "extensions": ("extensions", [], SEEDED),
    "tes": ("tes", ["tes"], SCALED),
    "cluster_tests": ("cluster_tests", ["cluster_tests", "simulated_test"], SCALED),
    "puniform": ("puniform", ["puniform", "puniform_unequal", "two_studies"], SCALED),
    "applications": ("applications", [], SCALED | WITH_DATA),
    "generating": ("generating", [], SEEDED),
    "averaging": ("averaging", ["carter", "bom"], SCALED),
    "departures": ("departures", ["departures", "tempering"], SCALED),
    "kvarven": ("kvarven", [], SCALED | WITH_DATA),
    "replication": ("replication", list(STUDIES), SCALED | WITH_DATA),
}
DEMONSTRATIONS = ["tutorial", "simulate"] if SCALE == "standard" else []
CONVERTED = [f"{BUILD}/{name}.converted" for name in authors.NAMES if name in AVAILABLE]


wildcard_constraints:
    study="|".join(STUDIES),
    shard=r"\d+",
    name="|".join(NOTEBOOKS),
    demonstration="tutorial|simulate",


def stamps(names, kind):
    # Every rule that writes committed files also leaves a stamp in build/, so a fresh clone runs them all.
    return [f"{BUILD}/{name}.{kind}" for name in names]


def shard_files(study):
    return [f"{BUILD}/shards/{study}/{n}.pkl" for n in range(STUDIES[study][SCALE]["shards"])]


def has_real_sizes(study):
    return study in shards.DRAWS_STUDY_SIZES and "study-sizes" in AVAILABLE


def publishing(notebook):
    """For run_notebook.py: where the notebook's products go once it has succeeded, and what its designs lack."""
    lacking = [text for study in NOTEBOOKS[notebook][1] for text in left_out(study, STUDIES[study], SCALE)]
    return {
        "publish": {"figures": f"{LAYOUT.figures}/{notebook}", "tables": f"{LAYOUT.tables}/{notebook}"},
        "lacking": lacking,
    }


onstart:
    if "study-sizes" not in AVAILABLE and SIMULATES:
        print("The real sample sizes could not be had, so the simulations will use stand-ins.", file=sys.stderr)
    if SCALE != "smoke":
        print(
            "To get the committed products back at any time: git restore data/results figures paper/tables 'paper/*.pdf' notebooks/rendered",
            file=sys.stderr,
        )


onsuccess:
    for name, source in upstream.SOURCES.items():
        if name not in AVAILABLE:
            print(f"Left out: {source.how_to_get()}", file=sys.stderr)
    if "study-sizes" not in AVAILABLE and SIMULATES:
        print("The dependent-effects simulations used stand-in sample sizes.", file=sys.stderr)


localrules:
    collect,
    paper,


rule all:
    input:
        stamps(STUDIES if SIMULATES else [], "done"),
        stamps([*NOTEBOOKS, *DEMONSTRATIONS, "paper"], "rendered"),
        LAYOUT.paper,
        [f"build/analyses/{name}/analysis.ipynb" for name in ANALYSES],


rule compile:
    output:
        touch(f"{BUILD}/compiled"),
    priority: 2
    params:
        code=SIMULATION_CODE,
    shell:
        "{PYTHON:q} -c 'from workflow.shards import compile_kernels; compile_kernels()'"


if SIMULATES:

    rule simulate:
        input:
            rules.compile.output,
            source="notebooks/simulate.py",
        output:
            table=f"{BUILD}/shards/{{study}}/{{shard}}.pkl",
            notebook=f"{BUILD}/shards/{{study}}/{{shard}}.ipynb",
        log:
            f"{BUILD}/logs/{{study}}-{{shard}}.log",
        priority: 1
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
        shell:
            RUN_NOTEBOOK

    rule collect:
        input:
            lambda wildcards: shard_files(wildcards.study),
        output:
            table=update(f"{RESULTS}/{{study}}.csv.gz"),
            record=update(f"{RESULTS}/{{study}}.json"),
            stamp=touch(f"{BUILD}/{{study}}.done"),
        params:
            settings=lambda wildcards: json.dumps(
                {
                    "scale": SCALE,
                    "seed": config["seed"],
                    "replications": STUDIES[wildcards.study][SCALE]["replications"],
                    "stand_in_sizes": wildcards.study in shards.DRAWS_STUDY_SIZES and "study-sizes" not in AVAILABLE,
                    "grids": STUDIES[wildcards.study]["grids"],
                }
            ),
        shell:
            "{PYTHON:q} workflow/scripts/collect.py {output.table} {output.record} {params.settings:q} {input}"


rule convert:
    output:
        touch(f"{BUILD}/{{source}}.converted"),
    priority: 2
    params:
        code=code_digest("workflow/authors.py"),
    shell:
        "{PYTHON:q} -c 'from workflow import authors; authors.stored_results(\"{wildcards.source}\")'"


rule notebook:
    input:
        rules.compile.output,
        lambda wildcards: [f"{RESULTS}/{study}.csv.gz" for study in NOTEBOOKS[wildcards.name][1]],
        lambda wildcards: CONVERTED if wildcards.name == "replication" else [],
        [str(path) for path in sorted(Path("data/published").iterdir())],
        source=lambda wildcards: f"notebooks/{NOTEBOOKS[wildcards.name][0]}.py",
    output:
        touch(f"{BUILD}/{{name}}.rendered"),
        notebook=update(f"{LAYOUT.notebooks}/{{name}}.ipynb"),
    log:
        f"{BUILD}/logs/{{name}}.log",
    params:
        code=ALL_CODE,
        values=lambda wildcards: json.dumps(NOTEBOOKS[wildcards.name][2] | publishing(wildcards.name)),
    shell:
        RUN_NOTEBOOK


# The site's own copy of a chapter. It publishes nothing, so `make site` changes no committed file.
use rule notebook as chapter with:
    output:
        notebook="build/chapters/{name}.ipynb",
    log:
        f"{BUILD}/logs/chapter-{{name}}.log",
    params:
        code=ALL_CODE,
        values=lambda wildcards: json.dumps(NOTEBOOKS[wildcards.name][2] | publishing(wildcards.name) | {"publish": {}}),


rule chapters:
    input:
        expand("build/chapters/{name}.ipynb", name=NOTEBOOKS),


rule demonstration:
    input:
        rules.compile.output,
        source="notebooks/{demonstration}.py",
    output:
        touch(f"{BUILD}/{{demonstration}}.rendered"),
        notebook=update(f"{LAYOUT.notebooks}/{{demonstration}}.ipynb"),
    log:
        f"{BUILD}/logs/{{demonstration}}.log",
    params:
        code=ALL_CODE,
        values=lambda wildcards: "{}",
    shell:
        RUN_NOTEBOOK


rule own_data:
    input:
        rules.compile.output,
        lambda wildcards: os.path.expanduser(ANALYSES[wildcards.analysis]["file"]),
        source="notebooks/own_data.py",
    output:
        notebook=update("build/analyses/{analysis}/analysis.ipynb"),
        table=update("build/analyses/{analysis}/estimates.csv"),
        latex=update("build/analyses/{analysis}/estimates.tex"),
        report=update("build/analyses/{analysis}/report.html"),
    log:
        "build/analyses/{analysis}/log.txt",
    params:
        code=ALL_CODE,
        values=lambda wildcards: json.dumps(
            {"options": ANALYSES[wildcards.analysis], "folder": f"build/analyses/{wildcards.analysis}"}
        ),
    shell:
        RUN_NOTEBOOK


rule paper:
    input:
        stamps(NOTEBOOKS, "rendered"),
        [str(path) for path in sorted(Path("paper").glob("*.typ"))],
        "paper/references.bib",
    output:
        touch(f"{BUILD}/paper.rendered"),
        pdf=update(LAYOUT.paper),
    shell:
        "{PYTHON:q} workflow/scripts/typeset.py {output.pdf} {SCALE} {LAYOUT.figures} {LAYOUT.tables}"
