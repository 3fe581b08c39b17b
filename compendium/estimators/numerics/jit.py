"""How kernels are compiled. `kernel_cache.py` keeps their machine code.

With NUMBA_DISABLE_JIT=1 they run as plain Python, for a debugger or for coverage. For that, a kernel takes `log`,
`exp` and `sqrt` from NumPy wherever the result may be infinite or NaN: those of `math` would raise an error.
"""

import gc
from collections.abc import Callable
from contextlib import ExitStack
from functools import wraps
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import overload, register_jitable

from .arrays import Flags, Floats, Integers  # noqa: F401  (kernels take these with their decorators)
from .helper_compiler import helper_options
from .kernel_cache import keep_on_disk
from ...analysis.notices import notice

IS_COMPILED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
Function = TypeVar("Function", bound=Callable[..., Any])

# Neither set assumes that NaN and infinity are absent. "reassoc" lets a sum be vectorised.
EXACT = {"contract"}
REORDERED = {"contract", "reassoc"}

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Without reference counting an array is passed for free, but none can be created or returned.
_NO_ALLOCATION = {**_OPTIONS, "_nrt": False}
_HELPER = {**_NO_ALLOCATION, **helper_options()}


_FIRST_USE = "Compiling code that this computer has not run before. It is kept for next time."
_KERNELS = set[object]()
_VERSIONS = dict[tuple[object, type], Callable[..., Any]]()


class _Announcer(event.Listener):
    """Show a notice whenever a kernel is not in the cache, for as long as it takes to compile."""

    def __init__(self) -> None:
        self.under_way = list[ExitStack]()

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _KERNELS:
            stack = ExitStack()
            stack.enter_context(notice(_FIRST_USE))
            # The compiler makes millions of objects, and collecting them often slows it by a tenth.
            stack.callback(gc.set_threshold, *gc.get_threshold())
            gc.set_threshold(100_000)
            self.under_way.append(stack)

    def on_end(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _KERNELS and self.under_way:
            self.under_way.pop().close()


event.register("numba:compile", _Announcer())


def _entry_point(function: Function, options: dict[str, object]) -> Function:
    if not IS_COMPILED:
        return np.errstate(all="ignore")(function)  # as silent as machine code
    compiled = numba.njit(fastmath=EXACT, **options)(function)  # type: ignore
    keep_on_disk(compiled)
    _KERNELS.add(compiled)
    return compiled


def kernel(function: Function) -> Function:
    """An entry point for Python that allocates nothing. It is compiled on first use and cached on disk."""
    return _entry_point(function, _NO_ALLOCATION)


def allocating_kernel(function: Function) -> Function:
    """A kernel that creates arrays or draws random numbers."""
    return _entry_point(function, _OPTIONS)


def helper(function: Function) -> Function:
    """A function for kernels to call; it allocates nothing."""
    return register_jitable(fastmath=EXACT, **_HELPER)(function)


def inlined(function: Function) -> Function:
    """A helper that is always inlined, so that a loop around it can be vectorised."""
    return register_jitable(fastmath=EXACT, forceinline=True, **_HELPER)(function)


def summing(function: Function) -> Function:
    """A helper whose sums may be reordered into vector lanes."""
    return register_jitable(fastmath=REORDERED, **_HELPER)(function)


def generic(declaration: Function) -> Function:
    """Declare a function that each class of model `implements` in its own way. The model is its first argument."""

    @wraps(declaration)
    def dispatch(model: object, *arguments: Any) -> Any:
        return _VERSIONS[dispatch, type(model)](model, *arguments)

    return dispatch  # type: ignore


def implements(declared: Callable[..., Any], model_class: type) -> Callable[[Function], Function]:
    """Make a function the version of a `generic` one for a first argument of `model_class`."""

    def register(function: Function) -> Function:
        def choose(*arguments: Any) -> Function | None:
            return function if getattr(arguments[0], "instance_class", None) is model_class else None

        options: Any = {"fastmath": REORDERED, "forceinline": True, **_HELPER}
        overload(declared, jit_options=options, strict=False)(choose)
        _VERSIONS[declared, model_class] = function
        return function

    return register
