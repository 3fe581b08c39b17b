import re
from pathlib import Path

import pytest

from workflow.layout import ROOT
from workflow.planning.chapters import all_chapters
from workflow.planning.imports import imported_sources
from workflow.planning.job_code import RUNNER, code_of, code_of_study
from workflow.simulating.designs import DESIGNS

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


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("from compendium import f", ["low"]),
        ("import compendium\ncompendium.g()", ["other"]),
        ("import compendium as c\nc.f(c)", ["low", "other"]),
    ],
)
def test_a_file_that_only_passes_names_on_brings_in_those_that_are_used(tmp_path, statement, expected):
    top = project(tmp_path, top=statement) / "compendium/family/top.py"
    (tmp_path / "compendium/__init__.py").write_text(
        '"""Doc."""\nfrom .low import f\nfrom .other import g\n__all__ = []'
    )
    assert {path.stem for path in imported_sources(top)} == {"top", "__init__", *expected}


def test_a_simulation_depends_on_the_solver_and_the_upstream_files_but_not_on_the_report():
    found = set(code_of_study("dependent"))
    assert {"compendium/estimators/numerics/newton.py", "workflow/external/pinned_files.py"} < found
    assert not any(path.startswith("compendium/analysis") for path in found)


def test_a_study_depends_on_the_file_that_defines_it():
    files = [*ROOT.glob("compendium/simulation/studies/*.py"), *ROOT.glob("workflow/studies/*.py")]
    for name in DESIGNS:
        (own,) = [file for file in files if re.search(rf'Study\(\s*(name=)?"{name}"', file.read_text("utf-8"))]
        assert own.relative_to(ROOT).as_posix() in code_of_study(name)


def test_one_studys_file_is_no_input_of_the_others():
    assert [name for name in DESIGNS if "workflow/studies/measures.py" in code_of_study(name)] == ["measures"]


def test_a_chapter_depends_on_what_it_imports():
    code = {name: code_of(chapter.source, RUNNER) for name, chapter in all_chapters().items()}
    assert [name for name in code if "compendium/analysis/report/terminal.py" in code[name]] == ["tutorial"]
    assert not any("workflow/site/conf.py" in files for files in code.values())
    assert {"compendium/estimators/excess/selection_tests.py", "compendium/data/lehmann2018.csv"} < set(code["tes"])
    assert "compendium/analysis/report/page.html" in code["tutorial"]
