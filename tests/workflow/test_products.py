import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml
from scripts import collect

from compendium.numerics.kernel_cache import cache_root
from workflow import shards
from workflow.agreement import side_by_side
from workflow.tables import write_table

ROOT = Path(__file__).parents[2]


def test_result_tables_are_the_same_bytes_however_they_are_split(tmp_path):
    def build(count):
        grid = {"studies": [20, 40], "mu": [0.0, 0.4], "tau": [0.2], "lambda1": [0.5]}
        design = {"grids": [grid], "smoke": {"replications": 20, "shards": count}}
        for shard in range(count):
            shards.run_shard("tes", design, "smoke", 1, shard, False).to_pickle(tmp_path / str(shard))
        parts = [tmp_path / str(shard) for shard in range(count)]
        collect.main(tmp_path / "t.csv.gz", tmp_path / "t.json", '{"scale": "smoke"}', *parts)
        return (tmp_path / "t.csv.gz").read_bytes()

    assert build(1) == build(3) == build(6)


def test_text_stays_text_in_csv_and_latex(tmp_path):
    write_table(pd.DataFrame({"@name": ["=1+1", r"\input{x} 5%"], "value": ["-0.25", "-2+3"]}), tmp_path / "table")
    assert (tmp_path / "table.csv").read_text().splitlines() == ["'@name,value", "'=1+1,-0.25", r"\input{x} 5%,'-2+3"]
    assert r"\textbackslash{}input\{x\} 5\%" in (tmp_path / "table.tex").read_text()


def test_a_departure_is_found():
    published = pd.DataFrame({"mu": [0.0, 0.2], "criterion": "bias", "value": 0.0, "mcse": 0.003})
    cells = side_by_side(published.assign(value=[0.01, 0.02], mcse=0.004, replications=100), published)
    assert cells.z.tolist() == [2, 4] and cells.agrees.tolist() == [True, False]


def test_a_smoke_build_without_upstream_data_finishes_and_says_what_it_left_out(tmp_path, lehmann):
    project, cache = tmp_path / "a project", tmp_path / "cache"
    for name in ("notebooks", "paper", "profiles", "scripts", "data/published"):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("rendered", "tables", "*.pdf"))
    shutil.copy(ROOT / "Snakefile", project)
    config = yaml.safe_load((ROOT / "config.yaml").read_text())
    config["analyses"] = {"mine": {"file": "my data.csv", "cluster": "study", "replicates": 49}}
    (project / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    lehmann.to_csv(project / "my data.csv")
    cache.mkdir()
    (cache / "kernels").symlink_to(cache_root() / "kernels")
    before = set(project.rglob("*"))

    def build():
        command = [sys.executable, "-m", "snakemake", "--cores", "8", "--config", "scale=smoke"]
        environment = os.environ | {"COMPENDIUM_CACHE": str(cache), "COMPENDIUM_DATA_MIRROR": ""}
        done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr[-5000:] + done.stdout[-5000:]
        return done.stdout + done.stderr

    assert "Left out: The ego depletion effects" in build()
    assert "could not be had" in (project / "build/smoke/paper/tables/ego_depletion/facts.json").read_text()
    assert (project / "build/smoke/paper/paper.pdf").exists()
    assert "CHE-ISCW" in (project / "build/analyses/mine/estimates.csv").read_text()
    assert {path.relative_to(project).parts[0] for path in set(project.rglob("*")) - before} == {"build", ".snakemake"}
    assert "Nothing to be done" in build()


def test_a_notebook_says_what_a_smaller_design_cannot_show_and_otherwise_fails_without_loss(tmp_path):
    source, figures = tmp_path / "chapter.py", tmp_path / "figures"
    source.write_text('# %%\nimport os\nos.mkdir(os.environ["COMPENDIUM_WRITE"] + "/figures")\n# %%\n{}["size"]\n')
    figures.mkdir()
    (figures / "earlier.pdf").touch()
    (long_folder := tmp_path / ("x" * 100)).mkdir()

    def run(lacking):
        settings = json.dumps({"publish": {"figures": str(figures)}, "lacking": lacking})
        command = [
            sys.executable,
            ROOT / "workflow/scripts/run_notebook.py",
            source,
            tmp_path / "chapter.ipynb",
            settings,
        ]
        return subprocess.run(command, env=os.environ | {"TMPDIR": str(long_folder)}, capture_output=True).returncode

    assert run([]) != 0 and (figures / "earlier.pdf").exists()
    assert run(["tes has no lambda1 = 1.0"]) == 0
    assert "cannot be shown for the design in config.yaml: tes has no" in (tmp_path / "chapter.ipynb").read_text()


def test_the_committed_latex_tables_need_no_unicode_support():
    tables = list((ROOT / "paper/tables").rglob("*.tex"))
    assert tables and all(path.read_text("utf-8").isascii() for path in tables)
