"""Run a jupytext notebook through papermill: run_notebook.py SOURCE.py OUTPUT.ipynb PARAMETERS_AS_JSON.

Two parameters are for this script. `publish` names the folders that get the notebook's figures and tables, which are
replaced only when it has succeeded. `lacking` says how the designs fall short of the default ones.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

# jsonschema would spend two seconds a job building this optional parser of web addresses.
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

import jupytext
import nbformat
import papermill
from nbformat import NotebookNode
from papermill.execute import remove_error_markers
from traitlets.config import Config

_LONGEST_FOLDER = 60  # a socket's whole path may have about 100 characters


def _execute(notebook: NotebookNode, parameters: dict[str, object], scratch: Path, may_fail: bool) -> NotebookNode:
    for cell in notebook.cells if may_fail else ():
        cell.metadata.setdefault("tags", []).append("raises-exception")  # so the later cells still run
    notebook.metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(notebook, unrun := scratch / "notebook.ipynb")
    is_posix = os.name == "posix"
    with tempfile.TemporaryDirectory(
        dir="/tmp" if is_posix and len(str(scratch)) > _LONGEST_FOLDER else None
    ) as sockets:
        # Kernels that start together race for TCP ports.
        transport = {"transport": "ipc", "ip": f"{sockets}/kernel"} if is_posix else {}
        try:
            papermill.execute_notebook(
                unrun,
                run := scratch / "run.ipynb",
                parameters,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=600,
                shutdown_kernel="immediate",
                config=Config({"KernelManager": transport}),
            )
        except papermill.PapermillExecutionError:  # raised at the end, whatever the cells' tags
            if not may_fail:
                raise
    return remove_error_markers(nbformat.read(run, as_version=4))


def _explain_failures(notebook: NotebookNode, lacking: list[str]) -> None:
    for cell in notebook.cells:
        for place, output in enumerate(cell.get("outputs", [])):
            if output.output_type == "error":
                text = (
                    f"This part cannot be shown for the design in config.yaml: {'; '.join(lacking)} ({output.ename})."
                )
                cell.outputs[place] = nbformat.v4.new_output("display_data", {"text/plain": text})


def _tidy(notebook: NotebookNode) -> None:
    """Leave out times, paths and random ids, so that a rebuild changes a notebook only where results change."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags", [])
        if {"parameters", "injected-parameters"} & set(tags):
            tags.append("remove-cell")  # from the site
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": tags} if tags else {}
        if {"hide-input", "remove-cell"} & set(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}


def main(source: str, output: str, settings: str) -> None:
    parameters = json.loads(settings)
    publish = parameters.pop("publish", {})
    lacking = parameters.pop("lacking", [])
    notebook = jupytext.read(source)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["COMPENDIUM_WRITE"] = scratch  # a notebook that is opened or checked by nbval saves nothing
        notebook = _execute(notebook, parameters, Path(scratch), may_fail=bool(lacking))
        if lacking and (facts := Path(scratch) / "tables" / "facts.json").exists():  # the paper then leaves gaps
            known = json.loads(facts.read_text(encoding="utf-8"))
            facts.write_text(json.dumps(known | {"lacking": "; ".join(lacking)}, indent=1), encoding="utf-8")
        for kind, folder in publish.items():
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(Path(scratch) / kind, folder)
    _explain_failures(notebook, lacking)
    _tidy(notebook)
    nbformat.write(nbformat.from_dict(notebook), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
