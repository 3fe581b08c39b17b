"""Which of the project's files a module depends on, read from its import statements.

A simulation's shard is stale once one of them changes.
"""

import ast
import os
from functools import cache
from pathlib import Path

_PACKAGES = ("compendium", "workflow")


def imported_sources(*modules: str | os.PathLike[str]) -> set[Path]:
    """These files, and all that they import, directly or not, from the project's own packages.

    Imports inside functions count. A package's `__init__.py` counts when a statement names that package, and not
    when it merely lies on the way to a module: it cannot then supply any name.
    """
    found = set[Path]()
    pending = [Path(module).absolute() for module in modules]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending += _direct_imports(path)
    return found


@cache
def _direct_imports(path: Path) -> list[Path]:
    targets = []
    for statement in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(statement, ast.Import):
            targets += [target for alias in statement.names for target in _absolute(alias.name, path)]
        elif isinstance(statement, ast.ImportFrom):
            for source in _source_of(statement, path):
                targets.append(source)
                if source.is_dir():  # each name may be a module of that package
                    targets += [source / alias.name for alias in statement.names]
    return [file for target in targets for file in _file_of(target)]


def _source_of(statement: ast.ImportFrom, importer: Path) -> list[Path]:
    module = statement.module or ""
    if statement.level:
        return [importer.parents[statement.level - 1].joinpath(*module.split("."))]
    return _absolute(module, importer)


def _absolute(module: str, importer: Path) -> list[Path]:
    """Where an absolute import leads, or nowhere if it is of another project's package."""
    parts = module.split(".")
    if parts[0] not in _PACKAGES:
        return []
    return [folder.joinpath(*parts) for folder in importer.parents if (folder / parts[0] / "__init__.py").exists()][:1]


def _file_of(module: Path) -> list[Path]:
    """The file of a package or module, or none if the name is a function or a constant."""
    return [file for file in (module / "__init__.py", module.parent / f"{module.name}.py") if file.is_file()][:1]
