"""How the loops are compiled, and where their machine code is kept.

With NUMBA_DISABLE_JIT=1 they run as plain Python, for a debugger or for coverage. For that, a kernel takes `log`,
`exp` and `sqrt` from NumPy wherever the result may be infinite or NaN: those of `math` would raise an error.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

from .helper_compiler import helper_options

Function = TypeVar("Function", bound=Callable[..., Any])
_CONFIG: Any = numba.config
IS_COMPILED = not _CONFIG.DISABLE_JIT

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"contract"}}
# Without reference counting an array is passed for free, but none can be created or returned.
_HELPER = {**_OPTIONS, "_nrt": False, **helper_options()}
# "reassoc" lets a sum be vectorised. Neither flag assumes that NaN and infinity are absent.
SUMMING: Any = {**_HELPER, "fastmath": {"contract", "reassoc"}}


def cache_root() -> Path:
    """The folder for compiled kernels and downloads: COMPENDIUM_CACHE, or the user's cache."""
    return Path(os.environ.get("COMPENDIUM_CACHE") or platformdirs.user_cache_dir("compendium"))


def kernel_folder(*more_sources: Path) -> Path | None:
    """Numba watches only a kernel's own file, so the name covers every helper's too. None if it cannot be written."""
    files = (path for root in (Path(__file__).parents[1], *more_sources) for path in sorted(root.rglob("*.py")))
    folder = cache_root() / "kernels" / hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


KERNEL_FOLDER = kernel_folder()


def kernel(function: Function, folder: Path | None = KERNEL_FOLDER) -> Function:
    """An entry point for Python. It is compiled on first use, and kept on disk."""
    if not IS_COMPILED:
        return np.errstate(all="ignore")(function)  # as silent as machine code
    usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)  # type: ignore
    finally:
        _CONFIG.CACHE_DIR = usual


helper = register_jitable(**_HELPER)  # a function for kernels to call
inlined = register_jitable(**_HELPER, forceinline=True)  # so that a loop around it can be vectorised
summing = register_jitable(**SUMMING)  # one whose sums may be reordered
