"""Exports, and files that invite misleading advice. They are invented, and `exported/cases.json` has the answers."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from compendium import InputError, random_effects, read_effects
from compendium.analysis import cli
from compendium.analysis.reading.questions import Question
from compendium.analysis.reading.study_columns import cluster_column

FOLDER = Path(__file__).with_name("exported")
CASES = json.loads((FOLDER / "cases.json").read_text())
WEB_HEADER = (FOLDER / "revman-web-events.csv").read_text().splitlines()[0].split(",")


def is_right(case, options):
    data = read_effects(FOLDER / case["file"], **options)
    right = case.get("estimates", {}).get("RE")
    return len(data) == case["effects"] and (not right or abs(random_effects(data).rows["mu"].estimate - right) < 0.002)


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["arguments"]]))
def test_the_reading_or_one_of_the_choices_is_right(case):
    arguments = case["arguments"]
    options = {flag.removeprefix("--"): value for flag, value in zip(arguments[::2], arguments[1::2], strict=True)}
    run = CliRunner().invoke(cli.app, ["check", str(FOLDER / case["file"]), *arguments])
    said = run.output + str(run.exception or "")
    assert not any(words in said for words in case.get("never", []))
    if not run.exit_code:
        assert case["outcome"] != "ask" and is_right(case, options)
        cluster = cluster_column(read_effects(FOLDER / case["file"], **options))
        pointed_out = f"{said.partition('Warnings')[2]} --cluster {cluster}"
        assert all(words in pointed_out for words in case.get("mentions", []))
        return
    assert case["outcome"] != "read" and isinstance(run.exception, InputError), run.exception
    assert all(words in said for words in case.get("asks", []))
    if "estimates" in case:
        assert isinstance(run.exception, Question)
        assert any(is_right(case, options | dict(choice)) for choice, _ in run.exception.choices)


def test_check_shows_the_columns_the_checks_and_the_rows():
    printed = CliRunner().invoke(cli.app, ["check", str(FOLDER / "revman5-subgroups.csv")]).output
    assert "Left out rows 2, 3, 4, 10" in printed and "from 'Effect Estimate'" in printed
    assert "The effects follow from the raw statistics" in printed and "Scale: log risk ratio" in printed
    assert "5 Alder 2001 0.634364 0.231327 -0.4551 0.2313" in " ".join(printed.split())


def test_the_first_rows_are_text(read):
    assert read("Title\nstudy;d;var\nA;0,5;0,04").attrs["first_rows"] == [
        {"Row in file": "3", "study": "A", "d": "0,5", "var": "0,04", "Effect used": "0.5", "SE used": "0.2"}
    ]


def revman_web(*rows):
    """Each row is a subgroup, an applicability, a study, and a mean difference whose standard error is 0.5."""
    lines = [",".join(WEB_HEADER)]
    for subgroup, applicability, study, mean in rows:
        cells = {"Subgroup": subgroup, "Applicability": applicability, "Study": study}
        cells |= {"Mean": mean, "CI start": mean - 0.979982, "CI end": mean + 0.979982}
        lines.append(",".join(str(cells.get(name, 0)) for name in WEB_HEADER))
    return "\n".join(lines)


def test_revman_web_counts_a_split_study_once(read):
    text = revman_web(
        ("Low", "SUBGROUP_ONLY", "A", -3),
        ("High", "SUBGROUP_ONLY", "A", -5),
        ("", "OVERALL_ONLY", "A", -4),
        ("High", "SUBGROUP_AND_OVERALL", "B", -4.5),
    )
    assert read(text + "\nA footnote").yi.tolist() == [-4, -4.5]
    assert read(text).vi.tolist() == pytest.approx([0.25, 0.25])
    assert read(text, where="Subgroup=High").yi.tolist() == [-5, -4.5]


@pytest.mark.parametrize("left_out", [["Comparison Number", "Subgroup Number", "Weight"], ["SE"], ["df"]])
@pytest.mark.parametrize("filler", ["", 0])
def test_revman_5_loses_its_totals_whichever_fields_were_exported(read, left_out, filler):
    whole = pd.read_csv(FOLDER / "revman5-subgroups.csv")
    numeric = whole.select_dtypes("number").columns
    filled = whole.astype(object).fillna(dict.fromkeys(numeric, filler))
    data = read(filled.drop(columns=left_out).to_csv(index=False))
    assert data.yi.tolist() == pytest.approx(np.log(whole["Effect Estimate"][whole.SE > 0]).tolist())


def test_a_study_that_revman_5_could_not_estimate_is_left_out(read):
    lines = (FOLDER / "revman5-subgroups.csv").read_text().splitlines()
    data = read("\n".join([*lines, "1,1,2,No events,,,,,0,0,0,20,0,0,0,20,0,0,0,0,0,"]))
    assert len(data) == 12 and f"row {len(lines) + 1}" in data.attrs["warnings"][0]


def test_cmas_table_of_results_loses_its_pooled_rows(read):
    data = read(
        "Model,Study name,Statistics for each study,,,,\n"
        ",,Hedges's g,Standard error,Variance,Lower limit,Upper limit\n"
        ",A,0.500,0.200,0.040,0.108,0.892\n"
        ",B,0.100,0.100,0.010,-0.096,0.296\n"
        "Fixed,,0.180,0.089,0.008,0.005,0.355\n"
        "Random,,0.262,0.196,0.039,-0.123,0.647\n"
    )
    assert data[["yi", "vi"]].to_numpy().tolist() == [[0.5, 0.04], [0.1, 0.01]]
