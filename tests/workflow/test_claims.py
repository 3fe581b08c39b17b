"""The README's findings are the sentences that the full-scale tables give, and it has no other figures."""

import re
from pathlib import Path

import pytest

from workflow import agreement, authors, headlines, upstream
from workflow.outputs import Outputs

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
SECTION = README.partition("## Findings")[2].partition("\n## ")[0]
FINDINGS = [" ".join(text.replace("\\", "").split()) for text in re.findall(r"^- (.*(?:\n  .*)*)", SECTION, re.M)]


def test_the_share_that_replicates():
    available = upstream.available()
    if absent := sorted(set(authors.NAMES) - set(available)):
        pytest.skip(f"needs the upstream file(s) {', '.join(absent)}")
    out = Outputs("full")
    cells = agreement.every_cell(agreement.compare_studies(out, agreement.published_tables(out, available)))
    assert FINDINGS[0] == headlines.replication(cells)


def test_the_other_findings():
    out = Outputs("full")
    assert FINDINGS[1:] == [headline(out) for headline in headlines.IN_README]


def test_no_figure_stands_outside_the_findings():
    rest = re.sub(r"^- .*(\n  .*)*", "", README, flags=re.M)
    assert not re.findall(r"\d%|\b0\.\d|\d,\d{3}|\d (?:CPU|hours|minutes|times)", rest)
