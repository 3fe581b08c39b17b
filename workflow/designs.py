"""The simulation studies' designs, as designs.yaml gives them."""

import json
import os
from typing import Any

import yaml

from .layout import ROOT

_FILE = yaml.safe_load((ROOT / "designs.yaml").read_text(encoding="utf-8"))
DESIGNS: dict[str, Any] = _FILE["studies"]
RANGES: dict[str, list[float]] = _FILE["ranges"]
RETIRED: list[str] = _FILE["retired"]


def check_declared(study: str) -> None:
    """Under Snakemake, a notebook that read a study without declaring it could run before that study had."""
    declared = os.environ.get("COMPENDIUM_READS")
    if declared is not None and study not in json.loads(declared):
        raise ValueError(f"Add {study!r} to `reads` in this notebook's parameters cell.")
