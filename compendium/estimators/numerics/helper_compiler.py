"""Compile a helper only as far as its kernel needs. This halves the wait for a first report.

Numba optimises every function that it compiles and makes machine code of it, with all that it calls. So a helper that
lies five calls deep is worked on six times, though only the kernel's copy ever runs.
"""

from collections.abc import Callable
from typing import Any

import numba

TRIED_WITH = ("0.68.",)  # Numba's releases


def helper_options() -> dict[str, type]:
    """Options for Numba's decorators. The short cut builds on private classes, so an untried release goes without."""
    return {"pipeline_class": _linking_compiler()} if numba.__version__.startswith(TRIED_WITH) else {}


def _linking_compiler() -> type:
    from numba.core import codegen, compiler

    finished = dict[object, Any]()

    class ForLinkingOnly(codegen.JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            self._finalized = True
            self._get_module_for_linking()  # Numba keeps this copy for the callers
            self._finalized = False
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"  # LLVM makes no machine code for such a function

    class LinkingCompiler(compiler.Compiler):
        def compile_extra(self, function: Callable[..., Any]) -> object:
            # Numba asks for the same helper again from each caller whose own options differ.
            key = (function, tuple(self.state.args), self.state.flags.copy())
            if key not in finished:
                self.state.library = ForLinkingOnly(self.state.targetctx.codegen(), function.__name__)
                finished[key] = super().compile_extra(function)
            return finished[key]._replace(metadata={})

    return LinkingCompiler
