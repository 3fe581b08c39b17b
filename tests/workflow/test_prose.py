"""Facts, citations and links in a chapter's Markdown."""

import jupytext
import pytest

from workflow.book import citations, prose, renderings
from workflow.external.pinned_files import SOURCES

FACTS = {"bias": -0.256, "tiny": -0.001, "rate": 0.95, "fits": 1200, "best": "p-uniform*", "width": None}


def filled(text, excuses=(), is_full_scale=True):
    notebook = jupytext.reads(f"# %% [markdown]\n# {text}\n", "py:percent")
    renderings.add_facts(notebook, FACTS, list(excuses), is_full_scale)
    return [cell.source for cell in notebook.cells]


@pytest.mark.parametrize(
    ("source", "rendered"),
    [
        ("{{ bias:.2f }}, {{ tiny:.2f }} and {{ rate:.0% }} of {{fits:,}}", "−0.26, 0.00 and 95% of 1,200"),
        ("{{ best }} wins", r"p-uniform\* wins"),
        (r"$\frac{1}{\sqrt{n}} = {{ rate:.0% }}$", r"$\frac{1}{\sqrt{n}} = 95\%$"),
    ],
)
def test_facts_are_filled_in_as_text(source, rendered):
    assert filled(source)[0] == rendered


@pytest.mark.parametrize("source", ["{{ bais:.2f }}", "{{ bias - tiny }}", "{{ best:.2f }}", "{{ width:.2f }}"])
def test_a_fact_that_cannot_be_quoted_fails(source):
    with pytest.raises(prose.ProseError):
        filled(source)


def test_a_missing_fact_is_excused_only_by_a_missing_input():
    assert not list(renderings.absent_inputs(list(SOURCES), lacks_studies=False))
    excuses = list(renderings.absent_inputs([], lacks_studies=False))
    text, notice = filled("It is {{ theirs:.2f }}.", excuses)
    assert "not computed" in text and "upstream files could not be had" in notice
    assert "too few replications" in filled("{{ width:.2f }}", is_full_scale=False)[1]


def test_citations_become_links_except_in_code():
    text, cited = citations.with_citations("@vevea1995 say so [see @carter2015, Table 2; @hedges1992]. `@njit` a@b.c")
    assert text == (
        "[Vevea and Hedges (1995)](https://doi.org/10.1007/BF02294384) say so "
        "(see [Carter et al., 2015](https://doi.org/10.1037/xge0000083), Table 2; "
        "[Hedges, 1992](https://doi.org/10.1214/ss/1177011364)). `@njit` a@b.c"
    )
    assert citations.references(cited).splitlines()[3] == (
        "- Hedges, L. V. (1992). Modeling publication selection effects in meta-analysis. "
        "*Statistical Science*, 7(2), 246–255. <https://doi.org/10.1214/ss/1177011364>"
    )
    with pytest.raises(prose.ProseError, match="no entry nobody1999"):
        citations.with_citations("[@nobody1999]")


def test_links_hold_in_the_rendered_copy():
    source = "[a](tes.py#power) [b](rendered/full/tes.ipynb) [c](../docs/api.md) [d](https://example.org/tes.py)"
    assert prose.with_moved_links(source, "notebooks/rendered", ["tes"]) == (
        "[a](tes.ipynb#power) [b](tes.ipynb) [c](../../docs/api.md) [d](https://example.org/tes.py)"
    )


@pytest.mark.parametrize(("scale", "cells"), [("full", 2), ("standard", 1)])
def test_the_checks_are_for_the_full_scale(scale, cells):
    notebook = jupytext.reads('# %%\nx = 1\n\n# %% tags=["checks"]\nassert x == 2\n', "py:percent")
    renderings.select_cells(notebook, scale, [])
    assert len(notebook.cells) == cells


def test_every_work_has_an_address_and_a_name_of_its_own():
    works = citations.all_works()
    assert all(work.address.startswith("https://") for work in works)
    assert len({(work.authors, work.year) for work in works}) == len(works)


def test_a_link_to_a_section_takes_jupyterlabs_form_and_gets_an_anchor_for_the_site():
    link, section = prose.with_section_links(["See [below](#if-it-fails).", "## If it fails\n\nTry again."])
    assert link == 'See <a href="#If-it-fails">below</a>.'
    assert section == '## If it fails\n\n<span id="If-it-fails"></span>\n\nTry again.'
    with pytest.raises(prose.ProseError, match="no heading"):
        prose.with_section_links(["[below](#nowhere)"])
