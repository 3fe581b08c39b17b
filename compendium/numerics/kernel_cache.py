"""Where compiled kernels are kept. A cache that is damaged, full or read-only costs time, never a run."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
from numba.core import caching


@cache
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


class _Locator(caching._CacheLocator):
    """Numba watches only a function's own file, so the folder's name covers the files that it calls into."""

    def __init__(self, py_func: Callable[..., object], py_file: str) -> None:
        self._py_file = py_file
        self._line = py_func.__code__.co_firstlineno

    @classmethod
    def from_function(cls, py_func: Callable[..., object], py_file: str) -> "_Locator":
        return cls(py_func, py_file)

    def get_cache_path(self) -> str:
        module = Path(self._py_file)
        return str(cache_root() / "kernels" / f"{module.stem}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return source_digest(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class KernelCache(caching.FunctionCache):
    """Any failure to load or save is a cache miss. Unpickling a damaged file can raise almost anything."""

    _impl_class = _Files

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()  # a fresh index lets this run save what it compiles
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
