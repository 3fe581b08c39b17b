"""The first report on a computer: compile what any report needs, with or without clusters, on two processors."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numba

from .examples import load_example
from .catalogue import suited_to
from .request import Progress, Request
from ..estimators.excess.selection_tests import selection_tests
from ..estimators.numerics.jit import IS_COMPILED
from ..estimators.numerics.jit import cache_root
from .notices import notice
from ..sources import source_digest

_NOTICE = (
    "Compiling the estimators for this computer. It takes about half a minute, and happens once. "
    "(Moderators, several steps and calibration need more, when first used.)"
)
_FOR_THE_SECOND_PROCESS = ("adjusted-mean", "model-average", "p-uniform*")  # about half of the work


def compile_for_reports(progress: Progress) -> None:
    """Do nothing if that has been done, or if the result could not be kept."""
    record = _record()
    if not IS_COMPILED or os.path.exists(record) or not _is_writable(record.parent):
        return
    own, shared_out = _rehearsals()
    count = len(own) + len(shared_out)
    with notice(_NOTICE) as show, _second_process() as wait:
        progress("Compiling", 0.0)
        # Here the shared-out kernels only load, unless the second process has failed.
        for done, step in enumerate([*own, wait, *shared_out]):
            step()
            show(done / count)
            progress("Compiling", 1 / (count + 1))
    with suppress(OSError):
        record.touch()


def _record() -> Path:
    """An empty file among the kernels, whose name changes with the methods' code, with Python and with Numba."""
    digest = source_digest(__file__)
    return cache_root() / "kernels" / f"reports-{digest}-{sys.implementation.cache_tag}-numba-{numba.__version__}"


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.path.isdir(folder) and os.access(folder, os.W_OK)


def _rehearsals() -> tuple[list[Callable[[], object]], list[Callable[[], object]]]:
    """Each method and test of a report, on an example: those for this process, and those for the second."""
    data = load_example("lehmann2018")
    own = list[Callable[[], object]]()
    shared_out = list[Callable[[], object]]()
    for cluster in ("study", None):
        request = Request(data, cluster, replicates=9)
        for method in suited_to(cluster is not None):
            (shared_out if method.key in _FOR_THE_SECOND_PROCESS else own).append(partial(method.fit, request))
        own.append(partial(selection_tests, data, cluster=cluster))
    return own, shared_out


@contextmanager
def _second_process() -> Iterator[Callable[[], object]]:
    """Run this module beside the caller, if there is a processor for it. Yield a function that waits for it."""
    process = None
    if (os.cpu_count() or 1) > 1:
        command = [sys.executable, "-P", "-m", __name__]  # -P: a user's folder may hold files named like modules
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield process.wait if process else lambda: None
    finally:
        if process:
            process.kill()
            process.wait()


if __name__ == "__main__":
    for rehearse in _rehearsals()[1]:
        rehearse()
