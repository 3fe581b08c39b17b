import shutil
import subprocess
import sys
from pathlib import Path

import yaml

import compendium
from compendium.analysis.report.methods_paragraph import versions


def test_importing_loads_no_slow_library_that_is_not_needed():
    unwanted = {"matplotlib", "IPython", "scipy.stats", "scipy.optimize"}
    code = f"import compendium, sys; print({unwanted} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_citation_and_the_report_give_the_packages_version():
    citation = yaml.safe_load((Path(__file__).parents[1] / "CITATION.cff").read_text())
    assert citation["version"] == compendium.__version__ == versions()["compendium"]


def test_the_estimators_run_when_lifted_out_of_the_package(tmp_path):
    shutil.copytree(Path(compendium.__file__).parent / "estimators", tmp_path / "lifted")
    code = """
import sys, pandas
from lifted.small_study.waap import waap
print(waap(pandas.DataFrame({"yi": [0.1, 0.5], "vi": 1.0})).rows["mu"].estimate, "compendium" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path).split() == ["0.3", "False"]
