import os
import subprocess
import sys
import time

import numba
import pytest

from compendium.analysis import compiling
from compendium.analysis.catalogue import suited_to

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture
def rehearsed(tmp_path, monkeypatch):
    """The keys of the methods that have been rehearsed, with an empty cache and one processor."""
    done = []
    monkeypatch.setattr(compiling, "KERNEL_FOLDER", tmp_path)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    monkeypatch.setattr(compiling, "_rehearse", lambda method: done.append(method.key))
    return done


@pytest.mark.parametrize("clustered", [False, True])
def test_just_the_reports_own_methods_are_compiled_and_only_once(rehearsed, clustered):
    shares = []
    for _ in range(2):
        compiling.compile_for_report(clustered, lambda task, share: shares.append(share))
    assert sorted(rehearsed) == sorted(method.key for method in suited_to(clustered))
    assert sum(shares) == pytest.approx(1)


def test_an_interrupted_compilation_is_taken_up_again(rehearsed):
    def interrupt(task, share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compiling.compile_for_report(True, interrupt)
    compiling.compile_for_report(True, lambda task, share: None)
    assert len(rehearsed) == 1 + len(suited_to(True))


def test_the_second_process_runs():
    assert subprocess.run([sys.executable, "-m", compiling.__name__, "CHE"], check=False).returncode == 0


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
