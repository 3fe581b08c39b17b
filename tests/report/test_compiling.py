import os
import subprocess
import sys
import time

import numba
import pytest

from compendium import compiling


def test_the_first_compilation_is_announced_once_and_its_helper_is_stopped(monkeypatch, capsys):
    helpers, start = [], subprocess.Popen
    monkeypatch.setattr(compiling.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: helpers.append(start(*a, **k)) or helpers[-1])
    with compiling.announced_and_shared():
        assert not helpers
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert capsys.readouterr().err.count("Compiling") == 1
    assert len(helpers) == 1 and helpers[0].returncode is not None


def test_the_helper_runs():
    assert subprocess.run([sys.executable, "-m", "compendium.compiling"], check=False).returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_sigterm_leaves_no_process_behind(tmp_path):
    command = [sys.executable, "-m", "compendium", "analyze", "--example", "hackshaw1998"]
    environment = os.environ | {"COMPENDIUM_CACHE": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, start_new_session=True) as process:
        assert b"Compiling" in process.stderr.readline()
        time.sleep(0.5)
        process.terminate()
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
