"""The command's first run: say that it is compiling, and share that work with a second processor."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from numba.core import event

from .examples import load_example
from .methods.averaging.model_average import model_average
from .methods.excess.selection_tests import selection_tests
from .methods.p_uniform.p_uniform import p_uniform
from .methods.p_uniform.p_uniform_star import p_uniform_star
from .methods.random_effects.che import che
from .methods.random_effects.random_effects import random_effects


class _FirstCompilation(event.Listener):
    seen = False
    helper: subprocess.Popen[bytes] | None = None

    def on_start(self, compilation: event.Event) -> None:
        if self.seen:
            return
        self.seen = True
        print("Compiling the estimators for this computer. This happens once: half a minute.", file=sys.stderr)
        if (os.cpu_count() or 1) > 1:
            # -P: a user's folder may hold files named like modules.
            command = [sys.executable, "-P", "-m", __name__]
            quiet = subprocess.DEVNULL
            with suppress(OSError):
                self.helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)

    def on_end(self, compilation: event.Event) -> None:
        pass


@contextmanager
def announced_and_shared() -> Iterator[None]:
    """Nothing waits for the helper process: a kernel that it has not cached in time is compiled here."""
    listener = _FirstCompilation()
    try:
        with event.install_listener("numba:compile", listener):
            yield
    finally:
        if listener.helper:
            listener.helper.kill()
            listener.helper.wait()


def _compile_all_but_the_step_models() -> None:
    """`analyze` starts with the step models, which take longer to compile than these together."""
    data = load_example("lehmann2018")
    model_average(data, "study")
    p_uniform_star(data)
    p_uniform(data)
    random_effects(data)
    che(data, "study")
    selection_tests(data, cluster="study")


if __name__ == "__main__":
    _compile_all_but_the_step_models()
