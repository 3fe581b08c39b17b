"""Which of the project's files some code depends on, read from its import statements.

A job that runs the code is stale once one of them changes.
"""

import ast
import os
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

_PACKAGES = ("compendium", "workflow")
_DATA = {"examples.py": "../data/*.csv", "page.py": "*.html"}  # what modules of `compendium` read, from their folder
_ALL, _NOTHING = "*", ""

Use = tuple[Path, str]  # a file, and the name that is taken from it


def imported_sources(*modules: str | os.PathLike[str], without: Collection[Path] = ()) -> set[Path]:
    """These files, and all that they import from the project's own packages, but not by way of the files `without`.

    Imports inside functions count. A package's `__init__.py` counts when a statement names that package, and not
    when it merely lies on the way to a module. A file that only passes names on, as `compendium/__init__.py` does,
    brings in just the sources of those that are used.
    """
    found = set[Use]()
    pending = [(Path(module).absolute(), _ALL) for module in modules]
    while pending:
        path, name = use = pending.pop()
        if use not in found and path not in without:
            found.add(use)
            pending += _needed_for(path, name)
    files = {path for path, _ in found}
    return files | {
        data.resolve() for path in files if path.name in _DATA for data in path.parent.glob(_DATA[path.name])
    }


def _needed_for(path: Path, name: str) -> list[Use]:
    by_name, only_passes_on = _imports(path)
    if only_passes_on and name != _ALL:
        return [use for bound, use in by_name if bound == name]
    return [use for _, use in by_name]


@cache
def _imports(path: Path) -> tuple[list[tuple[str, Use]], bool]:
    """What each name that the file imports needs, and whether the file does nothing else."""
    tree = ast.parse(path.read_bytes())
    only_passes_on = all(
        isinstance(statement, ast.Import | ast.ImportFrom) or _is_description(statement) for statement in tree.body
    )
    nodes = list(ast.walk(tree))
    by_name = []
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                bound = alias.asname or alias.name
                by_name += [(bound, use) for use in _module_uses(_absolute(alias.name, path), bound, nodes)]
        elif isinstance(node, ast.ImportFrom) and (source := _source_of(node, path)):
            for alias in node.names:
                bound = alias.asname or alias.name
                of_submodule = list(_module_uses(source / alias.name, bound, nodes))
                of_source = [(file, _NOTHING if of_submodule else alias.name) for file in _file_of(source)]
                by_name += [(bound, use) for use in of_submodule + of_source]
    return by_name, only_passes_on


def _is_description(statement: ast.stmt) -> bool:
    """A docstring, or `__all__`."""
    if isinstance(statement, ast.Assign):
        return ast.unparse(statement.targets[0]) == "__all__"
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _module_uses(module: Path | None, bound: str, nodes: list[ast.AST]) -> Iterator[Use]:
    """The attributes that are taken from a module called `bound`. If it is used in any other way, or not, all are."""
    for file in _file_of(module) if module else []:
        mentions = sum(isinstance(node, ast.Name) and node.id == bound for node in nodes)
        taken = [
            node.attr for node in nodes if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == bound
        ]
        yield from ((file, name) for name in (taken if taken and len(taken) == mentions else [_ALL]))


def _source_of(statement: ast.ImportFrom, importer: Path) -> Path | None:
    module = statement.module or ""
    if statement.level:
        return importer.parents[statement.level - 1].joinpath(*module.split("."))
    return _absolute(module, importer)


def _absolute(module: str, importer: Path) -> Path | None:
    """Where an absolute import leads, or nowhere if it is of another project's package."""
    parts = module.split(".")
    roots = (folder for folder in importer.parents if (folder / parts[0] / "__init__.py").exists())
    return next((root.joinpath(*parts) for root in roots), None) if parts[0] in _PACKAGES else None


def _file_of(module: Path) -> list[Path]:
    """The file of a package or module, or none if the name is a function or a constant."""
    return [file for file in (module / "__init__.py", module.parent / f"{module.name}.py") if file.is_file()][:1]
