import subprocess
import sys

import pytest

import compendium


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


def test_completion_offers_the_public_names_and_a_wrong_one_is_an_error():
    assert {"analyze", "__version__"} < set(dir(compendium))
    assert compendium.simulation.compare
    with pytest.raises(AttributeError, match="'compendium' has no attribute 'analyse'"):
        compendium.analyse  # noqa: B018
