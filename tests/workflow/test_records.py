import json
import subprocess

import pandas as pd
import pytest

from compendium.estimators.excess import null_model
from compendium.simulation import compare, engine
from compendium.simulation.methods import step_model
from workflow.book.stored import stored_at
from workflow.external import upstream
from workflow.scripts import collect, recheck
from workflow.simulating import records, shards, spot_checks
from workflow.simulating.designs import DESIGNS
from workflow.studies import all_studies


def drifted(name, record):
    """The methods whose fingerprints are no longer the record's."""
    real_sizes = shards.draws_study_sizes(name) and not record["stand_in_sizes"]
    if real_sizes and "study-sizes" not in upstream.available():
        pytest.skip(f"{name} needs the upstream file study-sizes")
    stored = record["spot_check"]
    study = all_studies(shards.primary_sizes(real_sizes))[name]
    today = spot_checks.fingerprints(study, stored["conditions"], stored["replications"], record["seed"])
    assert stored["fingerprints"]
    return {
        method
        for method, value in stored["fingerprints"].items()
        if today.get(method) != pytest.approx(value, rel=0, abs=spot_checks.TOLERANCE)
    }


@pytest.mark.parametrize("name", DESIGNS)
def test_todays_code_gives_the_stored_results(name):
    record = records.read_record(name, "full")
    remedy = f"Run: snakemake --cores 8 --config scale=full simulate={name}"
    assert "spot_check" in record, remedy
    assert not drifted(name, record), remedy


def test_compare_gives_the_papers_samples():
    if "study-sizes" not in upstream.available():
        pytest.skip("dependent needs the upstream file study-sizes")
    record = records.read_record("dependent", "full")
    condition = {factor: levels[0] for factor, levels in record["grids"][0].items()} | {"lambda1": 1.0}
    table = compare(len, "dependent", condition, replications=record["replications"], rng=record["seed"])
    stored = stored_at("dependent", condition)
    assert table.attrs["sizes"] == "real"
    assert recheck.differing_rows(table[table.method != "yours"], stored, list(condition))[0].empty and len(stored)


def small_run(name, folder):
    """The record of a run at full scale, of a design that is cut to one condition."""
    grid = {factor: levels[1 % len(levels)] for factor, levels in DESIGNS[name]["grids"][0].items()}
    design = {"grids": [grid], "full": {"replications": 2, "shards": 2}}
    for shard in "01":
        shards.run_shard(name, design, "full", 1, int(shard), False).to_pickle(folder / shard)
    settings = json.dumps({"scale": "full", "seed": 1, "stand_in_sizes": True})
    collect.main(folder / "table.csv.gz", folder / "record.json", settings, folder / "0", folder / "1")
    return json.loads((folder / "record.json").read_text())


@pytest.mark.parametrize(
    ("name", "module", "kernel", "affected"),
    [
        ("dependent", step_model, "standard_errors", {"CML", "ARGL"}),
        ("tes", null_model, "ndtr", {"tes-fe", "tes-wls", "score-parametric", "score-robust-ml"}),
    ],
)
def test_a_drift_of_one_in_ten_thousand_is_noticed(tmp_path, monkeypatch, name, module, kernel, affected):
    record = small_run(name, tmp_path)
    assert not drifted(name, record)
    right = getattr(module, kernel)
    monkeypatch.setattr(module, kernel, lambda *arguments: 1.0001 * right(*arguments))
    found = drifted(name, record)
    assert affected <= found < set(record["spot_check"]["fingerprints"])


def test_a_recheck_finds_a_stored_row_that_is_changed_or_missing_on_either_side(tmp_path):
    (condition,) = small_run("tes", tmp_path)["spot_check"]["conditions"]
    stored = pd.read_csv(tmp_path / "table.csv.gz")
    fresh = engine.run(shards.STUDIES["tes"], [condition], 2, 1)
    differing, compared = recheck.differing_rows(fresh, stored, list(condition))
    assert (len(differing), compared) == (0, len(stored))
    stored.loc[0, "value"] *= 1.001
    differing, _ = recheck.differing_rows(fresh[:-1], stored.drop(1), list(condition))
    assert len(differing) == 3
    assert differing.replications.isna().sum() == differing.replications_stored.isna().sum() == 1


@pytest.mark.parametrize(
    ("file", "is_source"),
    [
        ("compendium/old.py", True),
        ("workflow/old.py", True),
        ("workflow/studies/new.py", True),
        ("designs.yaml", True),
        ("data/results/full/tes.json", False),
    ],
)
def test_a_record_says_when_a_source_differs_from_its_commit(tmp_path, monkeypatch, file, is_source):
    for variable in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"):  # a git hook sets these
        monkeypatch.delenv(variable, raising=False)

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    for name in ("compendium/old.py", "workflow/old.py", "designs.yaml"):
        write(name, "")
    settings = "-c user.name=test -c user.email=test@localhost -c commit.gpgsign=false"
    for command in ("init", "add .", "commit --no-verify -m start"):
        subprocess.run(["git", *settings.split(), *command.split()], cwd=tmp_path, check=True, capture_output=True)
    clean = records.commit(tmp_path)
    assert len(clean) == 40
    write(file, "changed")
    assert records.commit(tmp_path) == (f"{clean} with changes" if is_source else clean)
