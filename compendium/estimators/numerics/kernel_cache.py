"""Where compiled kernels are kept. A cache that is damaged, full or read-only costs time, never a run.

Numba watches only a kernel's own file. Here the folder's name covers every file that the kernel's module imports.
A process that has seen one of those files change neither reads that folder nor writes to it.
"""

import hashlib
import inspect
import os
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from ...sources import has_current_bytecode, is_untouched, source_digest


def cache_root() -> Path:
    """The folder for compiled kernels and downloads: COMPENDIUM_CACHE, or the user's cache."""
    return Path(os.environ.get("COMPENDIUM_CACHE") or platformdirs.user_cache_dir("compendium"))


def _folder(function: Callable[..., object]) -> str:
    module = Path(inspect.getfile(function))
    return str(cache_root() / "kernels" / f"{module.stem}-{source_digest(module)}")


def keep_on_disk(compiled: Any) -> None:
    """Give a kernel the forgiving cache below. If Numba's private classes have changed, its own one stands in."""
    if not is_untouched(Path(inspect.getfile(compiled.py_func))):
        return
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


class _CheckedFiles:
    """A file for each signature and processor, which begins with the SHA-256 of the rest.

    Numba's own files have no digest, and their index can mix up two signatures that are saved at the same moment.
    """

    def __init__(self, stem: Path, serialise: Callable[[object], bytes]) -> None:
        self.stem = stem
        self.serialise = serialise

    def path(self, key: object) -> Path:
        name = hashlib.sha256(f"{numba.__version__} {key}".encode()).hexdigest()[:16]
        return Path(f"{self.stem}.{name}.nbc")

    def load(self, key: object) -> object:
        content = self.path(key).read_bytes()
        digest, pickled = content[:32], content[32:]
        if hashlib.sha256(pickled).digest() != digest:
            return None
        stored_key, code = pickle.loads(pickled)
        return code if stored_key == key else None

    def save(self, key: object, code: object) -> None:
        pickled = self.serialise((key, code))
        unfinished = self.path(key).with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            unfinished.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            unfinished.replace(self.path(key))
        finally:
            unfinished.unlink(missing_ok=True)

    def flush(self) -> None:
        """Numba calls this from a kernel's `recompile`."""
        for path in self.stem.parent.glob(f"{self.stem.name}.*.nbc"):
            path.unlink(missing_ok=True)


@cache
def _forgiving_cache() -> type:
    """Everything private to Numba is used in here, so that a change in it raises an error that can be caught."""
    from numba.core import caching, serialize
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
        """Any failure to load or save is a cache miss."""

        _impl_class = Files

        def __init__(self, function: Callable[..., object]) -> None:
            super().__init__(function)
            self.module = Path(inspect.getfile(function))
            stem = Path(self.cache_path, self._impl.filename_base)
            self._cache_file = _CheckedFiles(stem, serialize.dumps)  # type: ignore[assignment]

        def load_overload(self, sig: object, target_context: object) -> object:
            with suppress(Exception):
                if is_untouched(self.module):
                    # Numba would first set up its whole compiler, which takes longer than an analysis.
                    start_runtime(target_context)
                    return load(self, sig, target_context)
            return None

        def save_overload(self, sig: object, data: object) -> None:
            with suppress(Exception):
                if is_untouched(self.module) and has_current_bytecode(self.module):
                    super().save_overload(sig, data)

    return ForgivingCache
