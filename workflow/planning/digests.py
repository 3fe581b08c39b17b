"""Snakemake does not see inside Python code, so each rule takes a digest of the code that it runs as a parameter."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from ..layout import ROOT
from .imports import imported_sources


def of_files(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()[:16]


def of_all_code() -> str:
    """For the notebooks, which also depend on the example data and the report's template."""
    files = [*(ROOT / "compendium").rglob("*"), *(ROOT / "workflow").rglob("*")]
    return of_files(path for path in files if path.suffix in (".py", ".csv", ".html"))


def of_imports(module: str) -> str:
    """For a simulation: the module at this path from the root, and all of the project's code that it imports."""
    return of_files(imported_sources(ROOT / module))
