"""The code that each job runs, as paths from the root.

Snakemake does not see inside Python, so a rule takes the `digest` of its code as a parameter. As inputs, the files
would fill a screen at the start of every job.
"""

import hashlib
import inspect
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from ..layout import ROOT
from ..simulating.shards import STUDIES
from .imports import imported_sources

# These import every study only to list them.
_LISTS_OF_STUDIES = (ROOT / "workflow/studies/__init__.py", ROOT / "compendium/simulation/studies/__init__.py")
RUNNER = "workflow/scripts/run_notebook.py"


def _from_the_root(files: Iterable[Path]) -> list[str]:
    return sorted(file.relative_to(ROOT).as_posix() for file in files if file.is_relative_to(ROOT))


def digest(files: Iterable[str]) -> str:
    return hashlib.sha256(b"".join((ROOT / file).read_bytes() for file in files)).hexdigest()[:16]


@cache
def code_of(*sources: str) -> list[str]:
    return _from_the_root(imported_sources(*(ROOT / source for source in sources)))


@cache
def code_of_study(name: str) -> list[str]:
    """The files of its three functions, the notebook that runs a shard, and what those import."""
    study = STUDIES[name]
    functions = [
        step.func if isinstance(step, partial) else step for step in (study.generate, study.analyse, study.summarise)
    ]
    files = [inspect.getfile(function) for function in functions if inspect.isfunction(function)]
    return _from_the_root(imported_sources(ROOT / "notebooks/simulate.py", *files, without=_LISTS_OF_STUDIES))
