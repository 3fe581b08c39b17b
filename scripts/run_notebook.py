"""Run a jupytext notebook through papermill: run_notebook.py SOURCE.py OUTPUT.ipynb PARAMETERS_AS_JSON."""

import json
import os
import sys
import tempfile
from pathlib import Path

# jsonschema would spend two seconds a job building this optional parser of web addresses.
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

import jupytext
import nbformat
import papermill
from traitlets.config import Config


def main(source: str, output: str, parameters: str) -> None:
    notebook = jupytext.read(source)
    notebook.metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    os.environ["COMPENDIUM_WRITE"] = "1"  # a notebook that is opened or checked by nbval saves nothing
    with tempfile.TemporaryDirectory() as scratch:
        nbformat.write(notebook, unrun := Path(scratch) / "notebook.ipynb")
        # Kernels that start together race for TCP ports.
        transport = {"transport": "ipc", "ip": f"{scratch}/kernel"} if os.name == "posix" else {}
        notebook = papermill.execute_notebook(
            unrun,
            None,
            json.loads(parameters),
            progress_bar=False,
            start_timeout=600,
            shutdown_kernel="immediate",
            config=Config({"KernelManager": transport}),
        )
    # Leave out times, paths and random ids, so that a rebuild changes a notebook only where results change.
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        cell.id = f"cell-{number}"
    nbformat.write(nbformat.from_dict(notebook), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
