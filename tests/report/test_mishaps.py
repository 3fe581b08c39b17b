"""Ordinary mishaps end in one line, and leave things as they were."""

import errno
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest

from compendium import InputError, analyze
from compendium.analysis.report import page, pictures


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_a_redirect(tmp_path):
    (tmp_path / "data.csv").write_text("yi,vi\n0.1,0.04\n-0.2,0.05\n")
    command = [sys.executable, "-m", "compendium", "check", str(tmp_path / "data.csv")]
    with open("/dev/full", "w") as full:
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 1 and run.stderr.count("\n") == 1 and "Free some space" in run.stderr


def test_a_full_disk_keeps_the_earlier_report(writing, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (out := tmp_path / "report.html").write_text("earlier")
    monkeypatch.setattr(page, "render", lambda findings, title: "<html>")
    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(InputError, match="Free some space"):
        analyze(writing.head(2), replicates=9).save(out)
    assert out.read_text() == "earlier" and list(tmp_path.iterdir()) == [out]


def test_drawing_in_threads_leaves_matplotlibs_settings_alone():
    """Unguarded, the second thread would save the first one's settings, and put them back last."""
    before = dict(matplotlib.rcParams)
    first_is_drawing = threading.Event()

    def first(ax):
        first_is_drawing.set()
        time.sleep(0.05)

    with ThreadPoolExecutor() as pool:
        drawing = pool.submit(pictures._picture, first, kind="svg")
        assert first_is_drawing.wait(60)
        pictures._picture(lambda ax: drawing.result(), kind="svg")
    assert dict(matplotlib.rcParams) == before
