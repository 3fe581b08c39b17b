import json
import re
import shlex
import sys

import pytest

from compendium import random_effects, read_effects
from compendium.analysis import cli
from tests.reading.literature import csv_of, means


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["compendium", "analyze", "--replicates", "49", *arguments])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, capsys.readouterr().out

    return run


def test_json_is_strict_and_has_the_estimates(run, writing):
    writing.to_csv("writing.csv")
    code, printed = run("writing.csv", "--json", "--steps", "0.025,0.5")
    record = json.loads(printed, parse_constant=pytest.fail)
    assert (code, record["format"], record["settings"]["steps"]) == (0, 1, [0.025, 0.5])
    assert record["estimates"]["RE"]["estimate"] == random_effects(writing).rows["mu"].estimate


def test_an_example_gets_its_cluster_and_a_self_contained_report(run, tmp_path):
    code, printed = run("--example", "lehmann2018", "--out", "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert code == 0 and "81 effects in 41 clusters" in printed
    assert set(re.findall(r'(?:src|srcset|href)="(.{5})', page)) == {"data:", "#sect"} and page.count("<img") == 8


def test_full_prints_the_rest(run):
    short, full = (run("--example", "hackshaw1998", *flags)[1] for flags in ([], ["--full"]))
    assert "--full" in short and "Trim and fill" not in short and "Trim and fill" in full


def test_repeated_study_labels_are_the_cluster_unless_that_is_undone(run, lehmann):
    lehmann.to_csv("data.csv")
    found, named, undone = (
        json.loads(run("data.csv", "--json", *flags)[1]) for flags in ([], ["--cluster", "study"], ["--no-cluster"])
    )
    assert (found["settings"]["cluster"], undone["settings"]["cluster"]) == ("study", None)
    assert found["estimates"] == named["estimates"]


def test_a_saved_table_gives_the_answer_of_its_raw_file(run, tmp_path):
    (tmp_path / "raw.csv").write_text(csv_of("m1,sd1,n1,m2,sd2,n2", means))
    read_effects("raw.csv").to_csv("saved.csv")
    raw, saved = (json.loads(run(name, "--json")[1]) for name in ("raw.csv", "saved.csv"))
    assert saved["estimates"] == raw["estimates"]


def test_the_printed_option_leaves_the_outliers_out_and_that_is_recorded(run):
    example = ("--example", "lehmann2018", "--by", "gender", "--json")
    outliers = json.loads(run(*example)[1])["outliers"]
    record = json.loads(run(*example, *shlex.split(outliers["option"]))[1])
    assert record["estimates"]["CHE"]["estimate"] == outliers["without"]["CHE"]["estimate"]
    assert [entry["rows"] for entry in record["left_out"]] == [[effect["row"] for effect in outliers["effects"]]]
    assert sum(group["effects"] for group in record["subgroups"]["groups"]) == 80
    assert "(standardised mean difference), leaving out 1 row not meeting @row !=" in record["methods"]


def test_text_from_the_file_stays_text(run, lehmann, tmp_path):
    header, level = "open('ran','w')", "<b onclick=x>[/red]\x1b[2J"
    lehmann.assign(**{header: lehmann.gender.replace("Males", level).replace("Females", "1st")}).to_csv("<i>.csv")
    code, printed = run("<i>.csv", "--moderators", header, "--out", "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert code == 0 and not (tmp_path / "ran").exists()
    assert "&lt;b onclick" in page and "<b onclick" not in page and "<i>" not in page
    assert "\x1b" not in printed and "[/red]" in "".join(line[:60].strip() for line in printed.splitlines())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], "Cannot read"),
        ([], "either a file or --example"),
        (["--example", "other"], "choose one of"),
        (["data.csv", "--cluster", "absent"], "--cluster"),
        (["data.csv", "--steps", "a"], "--steps"),
        (["data.csv", "--direction", "up"], "direction"),
        (["data.csv", "--cluster", "author", "--no-cluster"], "Give one of them"),
        (["data.csv", "--out", "data.csv"], "ends in .html, .docx or .tex"),
        (["data.csv", "--out", "absent/report.html"], "folder that exists"),
    ],
)
def test_an_error_is_one_message_and_keeps_the_old_report(run, writing, tmp_path, arguments, words):
    writing.to_csv("data.csv")
    (tmp_path / "report.html").write_text("earlier")
    message, printed = run("--out", "report.html", *arguments)
    assert message.startswith("Error: ") and words in message and not printed
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_a_question_gives_a_command_that_works(run, tmp_path):
    (tmp_path / "my file.csv").write_text("gain $x,gain $x var\n0.1,0.04\n0.5,0.09\n-0.2,0.03\n")
    message, _ = run("my file.csv", "--level=0.9")
    program, command, *arguments = shlex.split(message.splitlines()[-1])
    assert (program, command, run(*arguments)[0]) == ("compendium", "analyze", 0) and "--level=0.9" in arguments


def test_only_a_web_page_is_replaced_and_links_and_modes_are_kept(run, tmp_path):
    (tmp_path / "thesis.odt").write_bytes(b"PK\x03\x04\x00")
    (tmp_path / "disguised.html").symlink_to("thesis.odt")
    assert "your own work" in run("--example", "hackshaw1998", "--out", "disguised.html")[0]
    (tmp_path / "private.html").touch(0o600)
    (tmp_path / "link.html").symlink_to("private.html")
    assert run("--example", "hackshaw1998", "--out", "link.html")[0] == 0
    assert (tmp_path / "link.html").is_symlink() and "<h1>" in (tmp_path / "private.html").read_text("utf-8")
    assert (tmp_path / "private.html").stat().st_mode & 0o777 == 0o600
