"""What a build says as it starts and as it ends. Each function yields lines."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from . import upstream
from .layout import Layout


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _stored_with_other_settings(config: Mapping[str, Any]) -> Iterator[str]:
    """The studies that are not simulated now, and whose stored results are not those of the configuration."""
    scale = config["scale"]
    for study, design in config["studies"].items():
        record = _read(Path(Layout(scale).results, f"{study}.json"))
        wanted = {"seed": config["seed"], "grids": design["grids"], "replications": design[scale]["replications"]}
        if record and study not in config["simulate"] and any(record[key] != wanted[key] for key in wanted):
            yield study


def at_the_start(config: Mapping[str, Any]) -> Iterator[str]:
    if config["scale"] == "full":
        if not config["simulate"]:
            yield "Using the stored results. To simulate, add simulate=STUDY, or simulate=true, which takes hours."
        yield "To get the committed products back: git restore data/results figures paper/tables 'paper/*.pdf' notebooks/rendered"  # noqa: E501
    for study in _stored_with_other_settings(config):
        yield f"The stored results of {study} have another seed or design. To replace them, add simulate={study}."
    if config["simulate"] and "study-sizes" not in upstream.available():
        yield "The real sample sizes could not be had, so the simulations will use stand-ins."


def at_the_end(config: Mapping[str, Any], chapters: Iterable[str]) -> Iterator[str]:
    """For a build that has reached the paper."""
    layout = Layout(config["scale"])
    for name in sorted(set(upstream.SOURCES) - set(upstream.available())):
        yield f"Left out: {upstream.SOURCES[name].how_to_get()}"
    if any(_read(Path(layout.results, f"{study}.json")).get("stand_in_sizes") for study in config["studies"]):
        yield "The dependent-effects simulations used stand-in sample sizes."
    for chapter in chapters:
        if reason := _read(Path(layout.tables, chapter, "facts.json")).get("lacking"):
            yield f"The chapter {chapter} stops early, and the paper has gaps. {reason}."
    yield ""
    yield f"The {config['scale']} build is done."
    yield f"  Paper      {layout.paper}"
    yield f"  Notebooks  {layout.notebooks}/"
    yield f"  Figures    {layout.figures}/"
    yield f"  Tables     {layout.tables}/"
    yield f"  Results    {layout.results}/"
    if config["scale"] == "standard":
        yield ""
        yield Path(layout.build, "agreement.txt").read_text(encoding="utf-8")
