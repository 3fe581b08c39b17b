"""The code in the exercises' solutions is text in a notebook, so no build would notice if it broke."""

import re

import jupytext
import pytest

from workflow.layout import ROOT

_CODE = re.compile(r"```python\n(.*?)```", re.DOTALL)
SOLUTIONS = [
    pytest.param(code, id=source.stem)
    for source in sorted((ROOT / "notebooks").glob("*.py"))
    for cell in jupytext.read(source).cells
    if "<summary>Solution</summary>" in cell.source
    for code in _CODE.findall(cell.source)
    if "import " in code  # the others continue their notebook
]


@pytest.mark.parametrize("code", SOLUTIONS)
def test_a_self_contained_solution_prints_numbers(code, capsys):
    exec(code, {})
    printed = capsys.readouterr().out
    assert re.search(r"\d\.\d", printed) and not re.search(r"\bnan\b", printed)
