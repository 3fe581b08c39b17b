import os
import subprocess
import sys
import time

import numba
import pytest

from compendium.analysis import compiling

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

_MORE_KERNELS_AFTER_THE_REHEARSAL = """
from compendium import analyze, compiling, load_example
from compendium.numerics.jit import _KERNELS

def loaded():
    return {(kernel.__name__, str(signature)) for kernel in _KERNELS for signature in kernel.signatures}

for rehearse in sum(compiling._rehearsals(), []):
    rehearse()
before = loaded()
uneven = load_example("assink2016")
uneven.loc[0, "vi"] = 1e-7
for data in (load_example("lehmann2018"), uneven):
    for cluster in ("study", None):
        analyze(data, cluster, replicates=19)
analyze(load_example("hackshaw1998"), direction="negative", replicates=19)
print(sorted(name for name, _ in loaded() - before))
"""


def test_no_report_needs_a_kernel_that_the_first_did_not_compile():
    assert subprocess.check_output([sys.executable, "-c", _MORE_KERNELS_AFTER_THE_REHEARSAL], text=True) == "[]\n"


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """The names of the stand-in rehearsals that have run, with an empty cache and one processor."""
    done = []
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path))
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    monkeypatch.setattr(compiling, "_rehearsals", lambda: ([lambda: done.append("own")], [lambda: done.append("rest")]))
    return done


def test_it_happens_once_and_reports_its_progress(steps):
    shares = []
    for _ in range(2):
        compiling.compile_for_reports(lambda task, share: shares.append(share))
    assert steps == ["own", "rest"]
    assert sum(shares) == pytest.approx(1)


def test_an_interrupted_compilation_is_taken_up_again(steps):
    def interrupt(task, share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compiling.compile_for_reports(interrupt)
    compiling.compile_for_reports(lambda task, share: None)
    assert steps == ["own", "own", "rest"]


def test_nothing_is_compiled_ahead_if_it_cannot_be_kept(steps, tmp_path):
    (tmp_path / "kernels").write_text("a file where the folder should be")
    compiling.compile_for_reports(lambda task, share: None)
    assert not steps


def test_the_second_process_runs():
    assert subprocess.run([sys.executable, "-m", "compendium.compiling"], check=False).returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_sigterm_leaves_no_process_behind(tmp_path):
    command = [sys.executable, "-m", "compendium", "analyze", "--example", "hackshaw1998"]
    environment = os.environ | {"COMPENDIUM_CACHE": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, start_new_session=True) as process:
        assert b"happens once" in process.stderr.readline()
        time.sleep(0.5)
        process.terminate()
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
