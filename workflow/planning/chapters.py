"""The book's chapters. Each declares itself in the parameters cell of its source in notebooks/.

`reads` lists the studies whose results it shows, or is "every study".
"""

import ast
import re
from pathlib import Path
from typing import Any, NamedTuple

from compendium.estimators.errors import InputError, listed

from ..external import upstream
from ..layout import ROOT, Layout
from ..simulating.designs import DESIGNS

_NOT_CHAPTERS = ("simulate", "own_data")  # these have rules of their own
_PARAMETERS_CELL = re.compile(r'^# %% .*"parameters".*\n((?:(?!# %%).*\n)*)', re.MULTILINE)


class Chapter(NamedTuple):
    name: str
    source: str
    reads: list[str]
    accepts: set[str]  # the names in its parameters cell

    def parameters(self, **offered: object) -> dict[str, Any]:
        """Those of the build's parameters that it asks for."""
        return {name: value for name, value in offered.items() if name in self.accepts}

    def settings(self, scale: str, seed: int, may_stop: bool) -> dict[str, Any]:
        """All that `run_notebook` needs to render it."""
        layout = Layout(scale)
        return self.parameters(scale=scale, seed=seed, available=upstream.available()) | {
            "publish": {"figures": f"{layout.figures}/{self.name}", "tables": f"{layout.tables}/{self.name}"},
            "declared": self.reads,
            "may_stop": may_stop,
        }


def declared_in(source: Path) -> dict[str, Any]:
    """The names and values in a source's parameters cell."""
    cell = _PARAMETERS_CELL.search(source.read_text(encoding="utf-8"))
    declared = {}
    for statement in ast.parse(cell[1] if cell else "").body:
        try:
            assert isinstance(statement, ast.Assign)
            declared[ast.unparse(statement.targets[0])] = ast.literal_eval(statement.value)
        except (AssertionError, ValueError):
            raise InputError(
                f"The parameters cell of {source.name} may only give names plain values. "
                f"Move this to another cell: {ast.unparse(statement)}"
            ) from None
    return declared


def all_chapters(folder: Path = ROOT / "notebooks") -> dict[str, Chapter]:
    chapters = {}
    for source in sorted(folder.glob("*.py")):
        if source.stem in _NOT_CHAPTERS:
            continue
        declared = declared_in(source)
        reads = declared.get("reads", [])
        if reads == "every study":
            reads = list(DESIGNS)
        if not isinstance(reads, list) or not set(reads) <= set(DESIGNS):
            raise InputError(f"{source.name} reads {reads!r}. Give a list of these studies: {listed(DESIGNS, 30)}.")
        chapters[source.stem] = Chapter(source.stem, f"notebooks/{source.name}", reads, set(declared))
    return chapters
