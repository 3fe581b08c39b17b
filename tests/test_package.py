import ast
import subprocess
import sys
from pathlib import Path

import compendium

LAYERS = ["kernels", "estimators", "simulation", "report"]


def test_importing_loads_no_plotting_or_notebook_library():
    code = "import sys, compendium; print({'matplotlib', 'IPython', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_imports_point_down_the_layers():
    for height, layer in enumerate(LAYERS):
        for path in (Path(compendium.__file__).parent / layer).rglob("*.py"):
            imports = [
                node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)
            ]
            targets = {(node.module or "").split(".")[0] for node in imports if node.level}
            assert not targets & {*LAYERS[height + 1 :], "workflow", "cli"}, path
