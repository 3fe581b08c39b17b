"""Run a jupytext notebook through papermill: run_notebook.py SOURCE.py OUTPUT.ipynb PARAMETERS_AS_JSON.

Some parameters are for this script, and `Chapter.settings` gives them. `publish` names the folders that get the
notebook's figures and tables, which are replaced only when it has succeeded. `declared` lists the studies that it may
read, and `available` the upstream files that it will find. With `may_stop`, it ends early, and does not fail, if it
asks for a level that the design lacks.

A build starts this script dozens of times, so it imports nothing that loads the estimators.
"""

import gc
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from nbformat import NotebookNode
from papermill.execute import remove_error_markers
from traitlets.config import Config

from workflow.book import renderings
from workflow.layout import ROOT

_LONGEST_FOLDER = 60  # a socket's whole path may have about 100 characters
# Searching the libraries' objects for garbage as often as Python would only slows a short run.
_KERNEL = "import gc; gc.set_threshold(100_000); from ipykernel.kernelapp import launch_new_instance as go; go()"


def _offer_this_interpreter(scratch: Path) -> None:
    """Another environment may have registered a kernel of the same name. Jupyter looks in JUPYTER_PATH first."""
    folder = scratch / "kernels" / renderings.KERNEL["name"]
    folder.mkdir(parents=True)
    command = [sys.executable, "-c", _KERNEL, "-f", "{connection_file}", "--HistoryManager.enabled=False"]
    (folder / "kernel.json").write_text(json.dumps(renderings.KERNEL | {"argv": command}), encoding="utf-8")
    os.environ["JUPYTER_PATH"] = str(scratch)


def _execute(notebook: NotebookNode, parameters: dict[str, object], scratch: Path, may_stop: bool) -> NotebookNode:
    _offer_this_interpreter(scratch)
    notebook.metadata = {"kernelspec": dict(renderings.KERNEL)}
    nbformat.write(notebook, unrun := scratch / "notebook.ipynb")
    # A notebook that needs only the package runs in an empty folder, as a user's copy might.
    stands_alone = not any("from workflow" in cell.source for cell in notebook.cells)
    is_posix = os.name == "posix"
    with tempfile.TemporaryDirectory(
        dir="/tmp" if is_posix and len(str(scratch)) > _LONGEST_FOLDER else None
    ) as sockets:
        # Kernels that start together race for TCP ports.
        transport = {"transport": "ipc", "ip": f"{sockets}/kernel"} if is_posix else {}
        try:
            papermill.execute_notebook(
                unrun,
                executed := scratch / "run.ipynb",
                parameters,
                cwd=scratch if stands_alone else None,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=600,
                shutdown_kernel="immediate",
                config=Config({"KernelManager": transport}),
            )
        except papermill.PapermillExecutionError as error:
            if not (may_stop and error.ename == "LevelNotInDesign"):
                raise
    return remove_error_markers(nbformat.read(executed, as_version=4))


def _facts(tables: Path, lacking: str | None) -> dict[str, object]:
    """The facts that the notebook gave. The paper leaves gaps for missing ones only if they say what was `lacking`."""
    file = tables / "facts.json"
    facts = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    if lacking:
        file.write_text(json.dumps(facts | {"lacking": lacking.rstrip(".")}, indent=1), encoding="utf-8")
    return facts


def run(source: str, output: str, settings: dict[str, Any]) -> None:
    parameters = dict(settings)
    publish = parameters.pop("publish", {})
    may_stop = parameters.pop("may_stop", False)
    available = parameters.pop("available", None)
    following = parameters.pop("following", None)
    absent = list(renderings.absent_inputs(available, parameters.pop("lacks_studies", False)))
    os.environ["COMPENDIUM_READS"] = json.dumps(parameters.pop("declared", []))
    os.environ["COMPENDIUM_OFFLINE"] = "1"  # the build has fetched what it can

    notebook = jupytext.read(source)
    parameters = renderings.parameters_of(notebook, parameters)
    scale = parameters.get("scale", "full")
    renderings.select_cells(notebook, scale, available or [])
    # Only a chapter publishes, and has the other chapters beside it.
    neighbours = [path.stem for path in (ROOT / "notebooks").glob("*.py")] if publish else []
    place = Path(output).parent.as_posix()
    cited = renderings.add_links(notebook, place, neighbours)
    renderings.placeholders(notebook)  # a malformed one fails now, and not after a long run
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        os.environ["COMPENDIUM_WRITE"] = folder  # a notebook that is opened or checked by nbval saves nothing
        notebook = _execute(notebook, parameters, scratch, may_stop)
        gap = renderings.end_at_the_gap(notebook)
        facts = _facts(scratch / "tables", gap)
        quotations = renderings.add_facts(notebook, facts, [gap] if gap else absent, scale == "full")
        for kind, destination in publish.items():
            shutil.rmtree(destination, ignore_errors=True)
            (scratch / kind).mkdir(exist_ok=True)
            shutil.copytree(scratch / kind, destination)
    renderings.add_references(notebook, cited)
    if publish:
        renderings.add_way_on(notebook, place, following)
    renderings.add_check(notebook, quotations)
    renderings.tidy(notebook, parameters, available)
    nbformat.write(nbformat.from_dict(notebook), output)


if __name__ == "__main__":
    gc.freeze()  # searching the libraries' objects for garbage would add a tenth to each job's start and exit
    run(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]))
