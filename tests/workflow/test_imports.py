from pathlib import Path

import pytest

from workflow.layout import ROOT
from workflow.planning.imports import imported_sources

FILES = [
    "compendium/__init__",
    "compendium/low",
    "compendium/other",
    "compendium/family/__init__",
    "compendium/family/top",
    "compendium/numerics/__init__",
    "compendium/numerics/roots",
    "workflow/__init__",
    "workflow/upstream",
    "workflow/scripts/run",
    "numpy/__init__",
]


def project(root, **texts):
    """Empty files, but for those whose last name is given a text."""
    for name in FILES:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / f"{name}.py").write_text(texts.get(Path(name).name, ""))
    return root


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("from ..low import f", ["compendium/low"]),
        ("from ..numerics import roots as r", ["compendium/numerics/__init__", "compendium/numerics/roots"]),
        ("from . import constant", ["compendium/family/__init__"]),
        ("from ..numerics.roots import (\n    f,\n    g,\n)", ["compendium/numerics/roots"]),
        ("import os, compendium.low", ["compendium/low"]),
        ("from workflow import upstream", ["workflow/__init__", "workflow/upstream"]),
        ("def f():\n try: pass\n except OSError:\n  from ..low import g", ["compendium/low"]),
        ("from ..low import f\n'''\ndef in_a_string\n'''", ["compendium/low"]),
        ("import numpy\n'''\nfrom ..low import f\n'''", []),
    ],
)
def test_every_form_of_import_is_followed(tmp_path, statement, expected):
    top = project(tmp_path, top=statement) / "compendium/family/top.py"
    assert imported_sources(top) == {top, *(tmp_path / f"{name}.py" for name in expected)}


def test_a_simulation_depends_on_the_solver_and_the_upstream_files_but_not_on_the_report():
    found = {path.relative_to(ROOT).as_posix() for path in imported_sources(ROOT / "workflow/simulating/shards.py")}
    assert {"compendium/estimators/numerics/newton.py", "workflow/external/pinned_files.py"} < found
    assert not any(path.startswith("compendium/analysis") for path in found)
