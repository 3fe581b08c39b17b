"""The stored results that the chapters read: ours, and those that the sources print."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..layout import ROOT, Layout
from ..simulating.designs import check_declared
from .levels import at_levels, matching


@cache
def _table(path: Path, written: float) -> pd.DataFrame:
    """`written` makes a running notebook read a table again once a build has replaced it."""
    return pd.read_csv(path)


def _results(study: str, scale: str) -> pd.DataFrame:
    check_declared(study)
    path = ROOT / Layout(scale).results / f"{study}.csv.gz"
    return _table(path, path.stat().st_mtime)


def read_results(study: str, scale: str, **levels: object) -> pd.DataFrame:
    """A study's result table, or with `levels` the rows that `at_levels` picks."""
    return at_levels(_results(study, scale), **levels).copy()


def stored_at(study: str, condition: Mapping[str, object], **levels: object) -> pd.DataFrame:
    """One condition of the full-scale results, whatever the scale of this build. It is empty if none was stored."""
    return matching(_results(study, "full"), condition, **levels)


def read_record(study: str, scale: str) -> dict[str, Any]:
    """How a result table was made: its seed, design and replications."""
    check_declared(study)
    return json.loads((ROOT / Layout(scale).results / f"{study}.json").read_text(encoding="utf-8"))


def read_published(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT / "data" / "published" / name)
