import subprocess
import sys

import numba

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
