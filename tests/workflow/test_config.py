from pathlib import Path

import pytest
import yaml

from compendium import InputError
from compendium.simulation.engine import conditions
from workflow.config import DEFAULT_STUDIES, checked, left_out


@pytest.fixture
def config():
    return yaml.safe_load((Path(__file__).parents[2] / "config.yaml").read_text())


def test_studies_that_are_left_out_get_their_defaults():
    old = {"scale": "smoke", "seed": 1, "studies": {"tes": {"smoke": {"replications": 5, "shards": 1}}}}
    studies = checked(old)["studies"]
    assert studies["carter"] == DEFAULT_STUDIES["carter"] and studies["tes"]["smoke"]["replications"] == 5


@pytest.mark.parametrize(
    ("place", "change", "words"),
    [
        ((), {"scal": "smoke"}, "'scal' is not used. Did you mean 'scale'"),
        (("studies", "puniform", "grids", 0), {"pub": [0, 90]}, "puniform/grids/0/pub/1: 90 is greater"),
        (("studies", "puniform", "grids", 0), {"rho": [0.5]}, "'rho' is not used"),
        (("studies", "tes", "grids", 1), {"lamda1": 1}, "Did you mean 'lambda1'"),
        (("studies", "tes", "full"), {"replications": "many"}, "not of type 'integer'"),
        ((), {"analyses": {"mine": {"file": "a.csv", "clutser": "id"}}}, "Did you mean 'cluster'"),
    ],
)
def test_a_mistake_is_named(config, place, change, words):
    part = config
    for key in place:
        part = part[key]
    part |= change
    with pytest.raises(InputError, match=words):
        checked(config)


@pytest.mark.parametrize(("factor", "level"), [("mu", 0.1), ("lambda1", 0.1), ("studies", 20), ("omega_ratio", 0.25)])
def test_inserting_a_level_keeps_the_fractions_conditions(config, factor, level):
    design = config["studies"]["bootstrap"]
    before = conditions(design, "standard")
    design["grids"][0][factor].insert(1, level)
    after = conditions(design, "standard")
    assert [condition for condition in after if condition[factor] != level] == before and len(after) > len(before)
    assert not left_out("bootstrap", design, "standard")


def test_a_removed_level_is_noticed(config):
    design = config["studies"]["cluster_tests"]
    design["grids"][0]["lambda1"].remove(1.0)
    assert left_out("cluster_tests", design, "standard") == ["cluster_tests has no lambda1 = 1.0"]
