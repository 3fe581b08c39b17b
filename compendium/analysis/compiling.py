"""The first report on a computer: compile what it needs, on two processors."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numba

from ..estimators.numerics.jit import IS_COMPILED, KERNEL_FOLDER
from .catalogue import ADJUSTED_MEAN, BY_KEY, JOINT, P_UNIFORM, P_UNIFORM_STAR, Method, suited_to
from .examples import load_example
from .notices import notice
from .request import Progress, Request

_NOTICE = (
    "Compiling the estimators for this computer. It takes about half a minute, and happens once. "
    "(Other kinds of analysis need more, when first used.)"
)
_FOR_THE_SECOND_PROCESS = (ADJUSTED_MEAN, JOINT, P_UNIFORM, P_UNIFORM_STAR)  # about half of the work


def compile_for_report(clustered: bool, progress: Progress) -> None:
    """Do nothing if that has been done, or if the result could not be kept."""
    if not IS_COMPILED or KERNEL_FOLDER is None:
        return
    kind = "clustered" if clustered else "independent"
    done = KERNEL_FOLDER / f"{kind}-{sys.implementation.cache_tag}-numba-{numba.__version__}"
    if done.exists():
        return
    methods = suited_to(clustered)
    shared_out = [method for method in methods if method in _FOR_THE_SECOND_PROCESS]
    own = [method for method in methods if method not in shared_out]
    with notice(_NOTICE) as show, _second_process(shared_out) as process:
        progress("Compiling", 0.0)
        for count, method in enumerate([*own, *shared_out], 1):
            if process and method in shared_out:
                process.wait()  # its kernels then only load, unless it has failed
            _rehearse(method)
            show(count / len(methods))
            progress("Compiling", 1 / len(methods))
    with suppress(OSError):
        done.touch()


def _rehearse(method: Method) -> None:
    cluster = "study" if "dependent" in method.suits else None
    method.fit(Request(load_example("lehmann2018"), cluster, replicates=9))


@contextmanager
def _second_process(methods: list[Method]) -> Iterator[subprocess.Popen[bytes] | None]:
    """Run this module beside the caller, if there is a processor for it."""
    process = None
    if (os.cpu_count() or 1) > 1:
        # -P: a user's folder may hold files named like modules.
        command = [sys.executable, "-P", "-m", __name__, *(method.key for method in methods)]
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield process
    finally:
        if process:
            process.kill()
            process.wait()


if __name__ == "__main__":
    gc.disable()  # which would slow the compiler by a tenth
    for key in sys.argv[1:]:
        _rehearse(BY_KEY[key])
