"""A notebook's parameters cell, which only gives names plain values."""

import ast
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

UPSTREAM = "upstream_files"  # a rendered notebook's metadata lists here the files that it was built with


def values_in(code: str) -> dict[str, Any]:
    """A `ValueError` holds the first statement that is not a plain assignment."""
    values = {}
    for statement in ast.parse(code).body:
        try:
            assert isinstance(statement, ast.Assign)
            values[ast.unparse(statement.targets[0])] = ast.literal_eval(statement.value)
        except (AssertionError, ValueError):
            raise ValueError(ast.unparse(statement)) from None
    return values


def with_values(code: str, values: Mapping[str, Any]) -> str:
    """The cell with these values in the place of its own. Its comments stay."""
    lines = code.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    for statement in reversed(ast.parse(code).body):
        assert isinstance(statement, ast.Assign)
        old, name = statement.value, ast.unparse(statement.targets[0])
        if name in values and values[name] != ast.literal_eval(old):
            new = json.dumps(values[name], ensure_ascii=False) if isinstance(values[name], str) else repr(values[name])
            first, last = old.lineno - 1, (old.end_lineno or old.lineno) - 1
            lines[first : last + 1] = [
                lines[first][: old.col_offset] + new.encode() + lines[last][old.end_col_offset :]
            ]
    return b"".join(lines).decode()


def built_with(rendered: Path) -> tuple[dict[str, Any], list[str]]:
    """A rendered notebook's parameters, and the upstream files that it was given."""
    notebook = json.loads(rendered.read_text(encoding="utf-8"))
    cells = ["".join(cell["source"]) for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", [])]
    return values_in("\n".join(cells)), notebook["metadata"].get(UPSTREAM, [])
