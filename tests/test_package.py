import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import compendium
from compendium.analysis.report.methods_paragraph import versions


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("from compendium import *", {"matplotlib", "IPython", "scipy.stats", "scipy.optimize"}),
        ("import compendium.reading.effects", {"numba"}),
    ],
)
def test_importing_loads_no_slow_library_that_is_not_needed(statement, unwanted):
    code = f"{statement}; import sys; print({unwanted} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_citation_and_the_report_give_the_packages_version():
    citation = yaml.safe_load((Path(__file__).parents[1] / "CITATION.cff").read_text())
    assert citation["version"] == compendium.__version__ == versions()["compendium"]


def test_completion_offers_the_public_names_and_a_wrong_one_is_an_error():
    assert {"analyze", "__version__"} < set(dir(compendium))
    assert compendium.simulation.compare
    with pytest.raises(AttributeError, match="'compendium' has no attribute 'analyse'"):
        compendium.analyse  # noqa: B018
