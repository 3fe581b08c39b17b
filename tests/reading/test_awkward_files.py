"""Small invented files with the quirks of real ones. `awkward/cases.json` has the right answers."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from compendium import InputError
from compendium.analysis import cli

FOLDER = Path(__file__).with_name("awkward")
CASES = json.loads((FOLDER / "cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["arguments"]]))
def test_the_file_is_read_rightly_or_asked_about(case):
    arguments = ["analyze", str(FOLDER / case["file"]), *case["arguments"], "--json", "--replicates", "49"]
    run = CliRunner().invoke(cli.app, arguments)
    if run.exit_code:
        assert case["outcome"] != "read" and isinstance(run.exception, InputError), run.exception
        assert all(words in str(run.exception) for words in case.get("asks", []))
        return
    assert case["outcome"] != "ask"
    record = json.loads(run.stdout)
    warnings = " ".join(record["warnings"])
    if (cluster := record["settings"]["cluster"]) and "--cluster" not in arguments:
        warnings += f" labels repeat --cluster {cluster}"
        record = json.loads(CliRunner().invoke(cli.app, [*arguments, "--no-cluster"]).stdout)
    assert record["effects"] == case["effects"]
    for method, right in case["estimates"].items():
        assert record["estimates"][method]["estimate"] == pytest.approx(right, abs=0.002)
    assert all(words in warnings for words in case.get("mentions", []))
    if "direction" in case:
        assert record["settings"]["direction"] == case["direction"]
    if "headline" in case:
        low, high = case["headline"]
        assert low <= record["headline"]["estimate"] <= high
