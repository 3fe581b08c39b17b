"""Where compiled kernels are kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from compendium import estimators

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
_RUN = """
import numpy as np
from lifted.heterogeneity import tau2_at_q
print(round(tau2_at_q(np.array([0.0, 2.0]), np.ones(2), 1.0), 6), len(tau2_at_q.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Run a kernel of a copy of the estimators. Give its result, and whether it came from the cache."""
    shutil.copytree(Path(estimators.__file__).parent, tmp_path / "lifted", ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {"COMPENDIUM_CACHE": str(tmp_path / "cache")}
    command = [sys.executable, "-B", "-c", _RUN]
    return lambda: subprocess.check_output(command, text=True, cwd=tmp_path, env=environment).split()


def test_a_kernel_is_kept_until_a_helper_in_another_file_changes(run, tmp_path):
    assert [run(), run()] == [["1.0", "0"], ["1.0", "1"]]
    with (tmp_path / "lifted/numerics/roots.py").open("a") as file:
        file.write("\n\n@helper\ndef root_beyond(f, data, start, f_start, step, reach):\n    return 7.0\n")
    assert run() == ["7.0", "0"]


def test_a_cache_that_cannot_be_written_costs_only_time(run, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert run() == ["1.0", "0"]
