"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Neither set assumes that NaN and infinity are absent. "reassoc" lets a sum be vectorised.
EXACT = {"contract"}
REORDERED = {"contract", "reassoc"}

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Without reference counting an array is passed for free, but none can be created or returned.
_HELPER = {**_OPTIONS, "_nrt": False}


def source_digest(path: Path) -> str:
    """Hash a kernel module with every module of the package that it imports from, directly or not."""
    sources: dict[Path, str] = {}
    pending = [path]
    while pending:
        module = pending.pop()
        if module in sources:
            continue
        sources[module] = module.read_text(encoding="utf-8")
        for dots, name in re.findall(r"^from (\.+)([\w.]+) import", sources[module], re.MULTILINE):
            imported = module.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py")
            if imported.exists():
                pending.append(imported)
    return hashlib.sha256(repr(sorted(sources.values())).encode()).hexdigest()[:16]


def cache_root() -> Path:
    """The folder for compiled kernels and downloads: COMPENDIUM_CACHE, or the user's cache."""
    return Path(os.environ.get("COMPENDIUM_CACHE") or platformdirs.user_cache_dir("compendium"))


@cache
def _cache_folder(module: Path) -> str | None:
    # Numba watches only a function's own file, so the folder's name covers the files it calls into.
    folder = cache_root() / "kernels" / f"{module.stem}-{source_digest(module)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


def _entry_point(function: Function, options: dict[str, Any]) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = folder or ""
    try:
        return numba.njit(cache=folder is not None, fastmath=EXACT, **options)(function)  # type: ignore
    finally:
        config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """An entry point for Python that allocates nothing. It is compiled on first use and cached on disk."""
    return _entry_point(function, _HELPER)


def allocating_kernel(function: Function) -> Function:
    """A kernel that creates arrays or draws random numbers."""
    return _entry_point(function, _OPTIONS)


def over_samples(function: Function) -> Function:
    """A loop of kernel calls over a block's samples. For one sample it stays Python, which saves compiling it."""
    compiled = kernel(function)

    @wraps(function)
    def run(block: Any, *arguments: Any) -> Any:
        return (function if len(block.starts) == 1 else compiled)(block, *arguments)

    return run  # type: ignore


def helper(function: Function) -> Function:
    """A function for kernels to call; it allocates nothing."""
    return register_jitable(fastmath=EXACT, **_HELPER)(function)


def inlined(function: Function) -> Function:
    """A helper that is always inlined, so that a loop around it can be vectorised."""
    return register_jitable(fastmath=EXACT, forceinline=True, **_HELPER)(function)


def spliced(function: Function) -> Function:
    """A large helper that is pasted into its caller before compilation.

    Numba optimises and emits every callee again at each level of a call chain, so this saves seconds.
    """
    return numba.njit(inline="always", **_OPTIONS)(function)  # type: ignore


def summing(function: Function) -> Function:
    """A helper whose sums may be reordered into vector lanes."""
    return register_jitable(fastmath=REORDERED, **_HELPER)(function)


def implements(generic: Callable[..., Any], model_class: type) -> Callable[[Function], Function]:
    """Make a function the version of `generic` for a first argument of `model_class`."""

    def register(function: Function) -> Function:
        def choose(*arguments: Any) -> Function | None:
            return function if getattr(arguments[0], "instance_class", None) is model_class else None

        options: Any = {"fastmath": REORDERED, "forceinline": True, **_HELPER}
        overload(generic, jit_options=options, strict=False)(choose)
        return function

    return register
