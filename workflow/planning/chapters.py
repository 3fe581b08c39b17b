"""The book's chapters. Each declares itself in the parameters cell of its source in notebooks/.

`reads` lists the studies whose results it shows, or is "every study".
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from compendium.estimators.errors import InputError, listed

from ..book.parameters import values_in
from ..external import upstream
from ..layout import ROOT, Layout
from ..simulating.designs import DESIGNS

_NOT_CHAPTERS = ("simulate", "own_data")  # these have rules of their own
_PARAMETERS_CELL = re.compile(r'^# %% .*"parameters".*\n((?:(?!# %%).*\n)*)', re.MULTILINE)
_USES_UPSTREAM = re.compile(r"upstream\.obtain\(\)|^# %% .*needs=", re.MULTILINE)
_IN_THE_CONTENTS = re.compile(r"^- \[(.*)\]\(rendered/full/(\w+)\.ipynb\)", re.MULTILINE)


class Chapter(NamedTuple):
    name: str
    source: str
    reads: list[str]
    accepts: set[str]  # the names in its parameters cell
    uses_upstream: bool
    following: tuple[str, str] | None  # the title and name of the next chapter in the contents

    def parameters(self, **offered: object) -> dict[str, Any]:
        """Those of the build's parameters that it asks for."""
        return {name: value for name, value in offered.items() if name in self.accepts}

    def settings(self, scale: str, seed: int, may_stop: bool) -> dict[str, Any]:
        """All that `run_notebook` needs to render it."""
        layout = Layout(scale)
        return self.parameters(scale=scale, seed=seed) | {
            "publish": {"figures": f"{layout.figures}/{self.name}", "tables": f"{layout.tables}/{self.name}"},
            "declared": self.reads,
            "may_stop": may_stop,
            "available": upstream.available() if self.uses_upstream else None,
            "lacks_studies": any(scale not in DESIGNS[study] for study in self.reads),
            "following": self.following,
        }


def _declared_in(source: Path) -> dict[str, Any]:
    cell = _PARAMETERS_CELL.search(source.read_text(encoding="utf-8"))
    try:
        return values_in(cell[1] if cell else "")
    except ValueError as error:
        raise InputError(
            f"The parameters cell of {source.name} may only give names plain values. Move this to another cell: {error}"
        ) from None


def all_chapters(folder: Path = ROOT / "notebooks") -> dict[str, Chapter]:
    contents = _IN_THE_CONTENTS.findall((ROOT / "notebooks/README.md").read_text(encoding="utf-8"))
    following = {name: after for (_, name), after in pairwise(contents)}
    chapters = {}
    for source in sorted(folder.glob("*.py")):
        if (name := source.stem) in _NOT_CHAPTERS:
            continue
        declared = _declared_in(source)
        reads = declared.get("reads", [])
        if reads == "every study":
            reads = list(DESIGNS)
        if not isinstance(reads, list) or not set(reads) <= set(DESIGNS):
            raise InputError(f"{source.name} reads {reads!r}. Give a list of these studies: {listed(DESIGNS, 30)}.")
        uses_upstream = bool(_USES_UPSTREAM.search(source.read_text(encoding="utf-8")))
        chapters[name] = Chapter(
            name, f"notebooks/{source.name}", reads, set(declared), uses_upstream, following.get(name)
        )
    return chapters
