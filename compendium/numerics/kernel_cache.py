"""Where compiled kernels are kept. A cache that is damaged, full or read-only costs time, never a run.

Numba watches only a kernel's own file. Here the folder's name covers every file that the kernel's module imports.
"""

import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from ..sources import source_digest


def cache_root() -> Path:
    """The folder for compiled kernels and downloads: COMPENDIUM_CACHE, or the user's cache."""
    return Path(os.environ.get("COMPENDIUM_CACHE") or platformdirs.user_cache_dir("compendium"))


def _folder(function: Callable[..., object]) -> str:
    module = Path(inspect.getfile(function))
    return str(cache_root() / "kernels" / f"{module.stem}-{source_digest(module)}")


def keep_on_disk(compiled: Any) -> None:
    """Give a kernel the forgiving cache below, or Numba's own if its private classes have changed."""
    folder = _folder(compiled.py_func)
    with suppress(Exception):
        compiled._cache = _forgiving_cache()(compiled.py_func)
        if compiled.stats.cache_path == folder:
            return
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
    try:
        with suppress(RuntimeError):  # no folder can be written
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


@cache
def _forgiving_cache() -> type:
    """Everything private to Numba is used in here, so that a change in it raises an error that can be caught."""
    from numba.core import caching
    from numba.core.runtime import rtsys

    load = caching.FunctionCache._load_overload
    start_runtime = rtsys.initialize

    class Locator(caching._CacheLocator):
        def __init__(self, function: Callable[..., object], file: str) -> None:
            self._py_file = file
            self._folder = _folder(function)
            self._line = function.__code__.co_firstlineno

        @classmethod
        def from_function(cls, function: Callable[..., object], file: str) -> "Locator":
            return cls(function, file)

        def get_cache_path(self) -> str:
            return self._folder

        def get_source_stamp(self) -> str:
            return Path(self._folder).name

        def get_disambiguator(self) -> str:
            return str(self._line)

    class Files(caching.CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class ForgivingCache(caching.FunctionCache):
        """Any failure to load or save is a cache miss. Unpickling a damaged file can raise almost anything."""

        _impl_class = Files

        def load_overload(self, sig: object, target_context: object) -> object:
            try:
                # Numba would first set up its whole compiler, which takes longer than an analysis.
                start_runtime(target_context)
                return load(self, sig, target_context)
            except Exception:
                with suppress(OSError):
                    self.flush()  # a fresh index lets this run save what it compiles
                return None

        def save_overload(self, sig: object, data: object) -> None:
            with suppress(Exception):
                super().save_overload(sig, data)

    return ForgivingCache
