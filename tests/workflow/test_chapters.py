"""How a notebook declares itself, and which of its errors a build excuses."""

import json
import os
import subprocess
import sys

import nbformat
import pytest
from matplotlib import rc_context

from compendium import InputError
from workflow.book.outputs import Outputs
from workflow.layout import ROOT, Layout
from workflow.planning.chapters import all_chapters
from workflow.simulating.designs import DESIGNS, check_declared


def chapters_from(folder, cell):
    (folder / "mine.py").write_text(f'# %% tags=["parameters"]\n{cell}\n\n# %%\nseed = print()\n')
    return all_chapters(folder)


def test_a_notebook_gets_the_parameters_that_it_names(tmp_path):
    chapter = chapters_from(tmp_path, 'scale = "full"\nreads = ["tes"]')["mine"]
    assert chapter.reads == ["tes"] and chapter.parameters(scale="smoke", seed=3) == {"scale": "smoke"}
    assert chapters_from(tmp_path, 'reads = "every study"')["mine"].reads == list(DESIGNS)


@pytest.mark.parametrize(("cell", "words"), [('reads = ["tess"]', "mine.py reads"), ("import os", "another cell")])
def test_a_faulty_declaration_is_named(tmp_path, cell, words):
    with pytest.raises(InputError, match=words):
        chapters_from(tmp_path, cell)


def test_a_study_must_be_declared_to_be_read(monkeypatch):
    monkeypatch.setenv("COMPENDIUM_READS", '["tes"]')
    check_declared("tes")
    with pytest.raises(ValueError, match="Add 'bom' to `reads`"):
        check_declared("bom")


def test_every_chapter_is_committed_so_that_nbval_checks_it():
    assert {path.stem for path in (ROOT / Layout("full").notebooks).glob("*.ipynb")} == set(all_chapters())


SOURCE = """\
# %% [markdown]
# The bias is {{ bias:.2f }}.

# %%
import os, pathlib
from workflow.book.levels import LevelNotInDesign
(tables := pathlib.Path(os.environ["COMPENDIUM_WRITE"], "tables")).mkdir()
(tables / "facts.json").write_text("{}")
# %%
raise ERROR("The design has no mu = 0.2.")
# %%
print("a later cell")
"""


def run_notebook(folder, settings, **environment):
    arguments = [folder / "chapter.py", folder / "chapter.ipynb", json.dumps(settings)]
    command = [sys.executable, "-m", "workflow.scripts.run_notebook", *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)


def run_failing_notebook(folder, error, may_stop):
    (folder / "chapter.py").write_text(SOURCE.replace("ERROR", error))
    (folder / "tables").mkdir()
    (folder / "tables/earlier.csv").touch()
    (long_folder := folder / ("x" * 100)).mkdir()  # too long for a socket
    settings = {"publish": {"tables": str(folder / "tables")}, "may_stop": may_stop}
    return run_notebook(folder, settings, TMPDIR=str(long_folder))


@pytest.mark.parametrize(("error", "design_is_cut"), [("KeyError", True), ("LevelNotInDesign", False)])
def test_a_bug_fails_the_notebook_and_loses_no_product(tmp_path, error, design_is_cut):
    done = run_failing_notebook(tmp_path, error, may_stop=design_is_cut)
    assert done.returncode != 0 and f"{error}: " in done.stderr
    assert (tmp_path / "tables/earlier.csv").exists()


def test_a_notebook_stops_at_a_level_that_was_cut_from_the_design(tmp_path):
    assert run_failing_notebook(tmp_path, "LevelNotInDesign", may_stop=True).returncode == 0
    rendered = (tmp_path / "chapter.ipynb").read_text()
    assert "mu = 0.2. The rest of this chapter cannot be shown." in rendered and "a later cell" not in rendered
    assert "Some numbers in this chapter were not computed.** The design has no mu" in rendered
    assert json.loads((tmp_path / "tables/facts.json").read_text()) == {"lacking": "The design has no mu = 0.2"}
    assert not (tmp_path / "tables/earlier.csv").exists()


CHAPTER = """\
# %% [markdown]
# Half is {{ half:.1f }} [@hedges1992].

# %% tags=["parameters"]
whole = 1
parts = 2

# %%
from workflow.book.outputs import Outputs
out = Outputs("full")
out.facts(half=whole / parts)
"""


@rc_context()
def test_a_chapter_is_rendered_by_this_interpreter_and_can_check_its_own_text(tmp_path):
    (foreign := tmp_path / "kernels/python3").mkdir(parents=True)
    (foreign / "kernel.json").write_text(json.dumps({"argv": ["no-such-python"], "language": "python"}))
    (tmp_path / "chapter.py").write_text(CHAPTER)
    done = run_notebook(tmp_path, {"whole": 3}, JUPYTER_PATH=str(tmp_path))
    assert done.returncode == 0, done.stderr
    text, parameters, _, references, check = nbformat.read(tmp_path / "chapter.ipynb", as_version=4).cells
    assert text.source.startswith("Half is 1.5 ([Hedges, 1992](") and "Statistical Science" in references.source
    assert "whole = 3" in parameters.source and "whole = 1" not in parameters.source

    out = Outputs("full")
    out.facts(half=1.52)
    exec(check.source, {"out": out})
    out.facts(half=1.6)
    with pytest.raises(AssertionError, match=r"half +1\.5 +1\.6"):
        exec(check.source, {"out": out})
