"""How kernels are compiled. `kernel_cache.py` keeps their machine code."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

from .kernel_cache import KernelCache

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Neither set assumes that NaN and infinity are absent. "reassoc" lets a sum be vectorised.
EXACT = {"contract"}
REORDERED = {"contract", "reassoc"}

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Without reference counting an array is passed for free, but none can be created or returned.
_HELPER = {**_OPTIONS, "_nrt": False}


def _entry_point(function: Function, options: dict[str, object]) -> Function:
    compiled = numba.njit(fastmath=EXACT, **options)(function)  # type: ignore
    compiled._cache = KernelCache(function)
    return compiled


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
