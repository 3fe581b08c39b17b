from copy import deepcopy
from pathlib import Path

import pandas as pd
import pytest
import yaml

from compendium import InputError
from workflow.layout import ROOT
from workflow.planning import notices
from workflow.planning.config import SCALE_NAMES, checked, is_cut
from workflow.simulating.designs import DESIGNS, conditions
from workflow.simulating.records import read_record

SEED = yaml.safe_load((ROOT / "config.yaml").read_text())["seed"]


@pytest.fixture(autouse=True)
def in_the_project(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def config():
    """As in earlier releases, whose config.yaml gave every design."""
    return {"scale": "standard", "seed": 1, "studies": deepcopy(DESIGNS)}


def test_studies_that_are_left_out_get_their_defaults():
    old = {"scale": "smoke", "seed": 1, "studies": {"tes": {"smoke": {"replications": 5, "shards": 1}}}}
    studies = checked(old)["studies"]
    assert studies["carter"]["grids"] == DESIGNS["carter"]["grids"] and studies["tes"]["smoke"]["replications"] == 5


@pytest.mark.parametrize("scale", SCALE_NAMES)
@pytest.mark.parametrize(("release", "retired"), [("4399cc6", []), ("7941de1", ["tempering"])])
def test_a_released_configuration_keeps_every_setting(release, retired, scale, capsys):
    released = yaml.safe_load((Path(__file__).parent / "released" / f"{release}.yaml").read_text()) | {"scale": scale}
    opened = checked(deepcopy(released))
    said = capsys.readouterr().err
    for name in retired:
        assert f"{name} has been retired" in said
        del released["studies"][name]
    for name, design in released.pop("studies").items():
        assert {part: opened["studies"][name][part] for part in design} == design
    assert {key: opened[key] for key in released} == released


def simulated(scale, **settings):
    return checked({"scale": scale, "seed": 1, **settings})["simulate"]


def test_the_studies_to_simulate_can_be_named():
    assert simulated("full", simulate=False) == simulated("standard", simulate="false") == []
    assert simulated("full", simulate="tes,bom") == ["tes", "bom"]
    assert simulated("full", simulate=True) == list(DESIGNS)
    assert "tes" in simulated("standard")


@pytest.mark.parametrize(
    "change",
    [
        {"seed": SEED + 1},
        {"studies": {"two_studies": {"full": {"replications": 7, "shards": 1}}}},
        {"studies": {"two_studies": {"full": DESIGNS["two_studies"]["full"] | {"sample": 3}}}},
        {"studies": {"two_studies": {"grids": [DESIGNS["two_studies"]["grids"][0] | {"group_size": [30, 100]}]}}},
    ],
)
def test_the_full_scale_simulates_a_study_whose_stored_results_have_other_settings(change):
    usual = {"scale": "full", "seed": SEED}
    assert "two_studies" not in checked(usual)["simulate"]
    assert "two_studies" in checked(usual | change)["simulate"]
    said = notices.at_the_end(checked(usual | change | {"simulate": False}), chapters=[])
    assert any("two_studies have another seed or design" in line for line in said)


def test_the_committed_results_have_the_designs_of_designs_yaml():
    outdated = [study for study in simulated("full", seed=SEED) if read_record(study, "full")]
    assert not outdated, "Run: snakemake --cores 8 --config scale=full"


@pytest.mark.parametrize(
    ("place", "change", "words"),
    [
        ((), {"scal": "smoke"}, "'scal' is not used. Did you mean 'scale'"),
        ((), {"simulate": "tess"}, "simulate is 'tess'"),
        (("studies",), {"tess": {}}, "Did you mean 'tes'"),
        (("studies", "carter", "grids", 0), {"hacking": "heavy"}, "'heavy' is not one of"),
        (("studies", "puniform", "grids", 0), {"pub": [0, 90]}, "puniform/grids/0/pub/1: 90 is greater"),
        (("studies", "puniform", "grids", 0), {"rho": [0.5]}, "'rho' is not used"),
        (("studies", "tes", "grids", 1), {"lamda1": 1}, "Did you mean 'lambda1'"),
        (("studies", "tes", "full"), {"replications": "many"}, "not of type 'integer'"),
        ((), {"analyses": {"mine": {"file": "a.csv", "clutser": "id"}}}, "Did you mean 'cluster'"),
        ((), {"analyses": {"mine": {"file": "a.csv", "cluster": True}}}, "False was expected"),
    ],
)
def test_a_mistake_is_named(config, place, change, words):
    part = config
    for key in place:
        part = part[key]
    part |= change
    with pytest.raises(InputError, match=words):
        checked(config)


def test_an_analysis_may_go_without_a_cluster(config):
    analyses = {"mine": {"file": "a.csv", "cluster": False, "seed": 2}}
    assert checked(config | {"analyses": analyses})["analyses"] == analyses


@pytest.mark.parametrize(("factor", "level"), [("mu", 0.1), ("lambda1", 0.1), ("studies", 20), ("omega_ratio", 0.25)])
def test_inserting_a_level_keeps_the_fractions_conditions(config, factor, level):
    before = conditions(DESIGNS["bootstrap"], "standard")
    config["studies"]["bootstrap"]["grids"][0][factor].insert(1, level)
    design = checked(config)["studies"]["bootstrap"]
    after = conditions(design, "standard")
    assert [condition for condition in after if condition[factor] != level] == before and len(after) > len(before)
    assert not is_cut("bootstrap", design, "standard")


def test_a_removed_level_is_noticed(config):
    design = config["studies"]["puniform"]
    assert not is_cut("puniform", design, "standard")
    design["grids"][0]["pub"].remove(1.0)
    assert is_cut("puniform", design, "standard")


def test_a_sample_of_conditions_keeps_their_order_and_grows_by_adding():
    def sample(size):
        return conditions(DESIGNS["puniform"] | {"full": {"sample": size}}, "full")

    few, more = sample(5), sample(40)
    assert len(few) == 5 and [condition for condition in more if condition in few] == few
    assert more != conditions(DESIGNS["puniform"], "full")[:40]


def test_the_designs_have_the_published_sizes():
    counts = {name: len(conditions(DESIGNS[name], "full")) for name in ("dependent", "bootstrap", "tes", "puniform")}
    assert counts == {"dependent": 3840, "bootstrap": 288, "tes": 156 + 504, "puniform": 144}


def test_the_standard_bootstrap_subset_is_balanced():
    subset = pd.DataFrame(conditions(DESIGNS["bootstrap"], "standard"))
    assert len(subset) == 72 and all(subset[factor].value_counts().nunique() == 1 for factor in subset)
