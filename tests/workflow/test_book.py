"""The conventions that every chapter's source keeps, and the contents that list them."""

import ast
import re
import symtable
from itertools import zip_longest

import jupytext
import pytest

from workflow.layout import ROOT
from workflow.planning.chapters import all_chapters
from workflow.scripts.build_site import chapter_lists

FOLDER = ROOT / "notebooks"
SOURCES = {source.stem: jupytext.read(source).cells for source in sorted(FOLDER.glob("*.py"))}
CONTENTS = (FOLDER / "README.md").read_text(encoding="utf-8")
# What a folded cell may take from the package.
FOR_SHOWING = (
    "compendium.analysis.style",
    "compendium.plots",
    "compendium.analysis.report",
    "compendium.estimators.results",
)


def test_the_contents_and_the_sidebar_list_each_chapter_once_by_its_title():
    listed = re.findall(r"^- \[(.*)\]\(rendered/full/(\w+)\.ipynb\)", CONTENTS, re.MULTILINE)
    openings = [(SOURCES[name][0].source.splitlines()[0], name) for name in all_chapters()]
    assert sorted((f"# {title}", name) for title, name in listed) == sorted(openings)
    assert re.findall(r"rendered/full/(\w+)", chapter_lists(CONTENTS)) == [name for _, name in listed]


def test_a_source_links_to_files_that_exist():
    """The site's build checks the rendered copies. JupyterLab follows the sources' links too."""
    links = {
        (name, link)
        for name, cells in SOURCES.items()
        for cell in cells
        if cell.cell_type == "markdown"
        for link in re.findall(r"\]\(([\w./-]+)[)#]", cell.source)
    }
    assert links and not {(name, link) for name, link in links if not (FOLDER / link).exists()}


def test_each_chapter_leads_to_the_next_and_to_the_contents():
    order = re.findall(r"^- \[.*\]\(rendered/full/(\w+)\.ipynb\)", CONTENTS, re.MULTILINE)
    for name, following in zip_longest(order, order[1:]):
        cells = jupytext.read(FOLDER / f"rendered/full/{name}.ipynb").cells
        last = [cell.source for cell in cells if cell.cell_type == "markdown"][-1]
        assert re.findall(r"\]\((.*?)\)", last) == [f"{following}.ipynb"] * bool(following) + ["../../README.md"]


def test_no_rendered_chapter_shows_a_warning():
    assert not [
        path.name for path in FOLDER.glob("rendered/full/*.ipynb") if '"name": "stderr"' in path.read_text("utf-8")
    ]


def test_no_wrapped_line_starts_a_list_in_mid_sentence():
    texts = [cell.source for cells in SOURCES.values() for cell in cells if cell.cell_type == "markdown"]
    assert not [found for text in texts for found in re.findall(r"^[^\s\d-].*\w\n(?:1\.|-)(?: .*)?$", text, re.M)]


def folded_calls_to_the_package(cells):
    code = [(ast.parse(cell.source), cell.metadata.get("tags", [])) for cell in cells if cell.cell_type == "code"]
    imported = {
        name.asname or name.name: f"{node.module}.{name.name}"
        for tree, _ in code
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for name in node.names
    }
    for tree, tags in code:
        for node in ast.walk(tree):
            if "hide-input" in tags and isinstance(node, ast.Call):
                first, dot, rest = ast.unparse(node.func).partition(".")
                called = imported.get(first, first) + dot + rest
                if called.startswith("compendium.") and not called.startswith(FOR_SHOWING):
                    yield called


@pytest.mark.parametrize("name", SOURCES)
def test_no_call_to_an_estimator_is_folded(name):
    assert not list(folded_calls_to_the_package(SOURCES[name]))


def test_a_folded_call_is_noticed():
    source = '# %%\nfrom compendium import che, plots\nche(x)\n\n# %% tags=["hide-input"]\nplots.funnel_plot(che(x))\n'
    assert list(folded_calls_to_the_package(jupytext.reads(source, "py:percent").cells)) == ["compendium.che"]


def names(tree, context):
    """Those that a cell binds or reads at its top level. A function's or comprehension's own are left out."""
    top = symtable.symtable(ast.unparse(tree), "cell", "exec")
    if context is ast.Store:
        return {symbol.get_name() for symbol in top.get_symbols() if symbol.is_assigned() or symbol.is_imported()}
    tables, found = [top], set()
    for table in tables:
        tables += table.get_children()
        found |= {symbol.get_name() for symbol in table.get_symbols() if symbol.is_referenced() and symbol.is_global()}
    return found


def taken_from_folded_cells(cells):
    folded, found = set(), set()
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        tree = ast.parse(cell.source)
        if {"hide-input", "checks"} & set(cell.metadata.get("tags", [])):
            folded |= names(tree, ast.Store)
        else:
            folded -= names(tree, ast.Store)
            found |= folded & names(tree, ast.Load)
    return found


@pytest.mark.parametrize("name", all_chapters())
def test_a_visible_cell_takes_no_name_from_a_folded_one(name):
    assert not taken_from_folded_cells(SOURCES[name])


def test_a_name_from_a_folded_cell_is_noticed():
    source = '# %% tags=["hide-input"]\nimport out\na = b = 1\n\n# %%\na = 2\ndef f(b): out.facts(a, b)\n'
    assert taken_from_folded_cells(jupytext.reads(source, "py:percent").cells) == {"out"}


@pytest.mark.parametrize("name", all_chapters())
def test_every_parameter_is_used_and_none_is_overwritten(name):
    trees = {True: [], False: []}  # by whether it is the parameters cell
    for cell in (cell for cell in SOURCES[name] if cell.cell_type == "code"):
        trees["parameters" in cell.metadata.get("tags", [])].append(ast.parse(cell.source))
    parameters = {found for tree in trees[True] for found in names(tree, ast.Store)} - {"reads"}
    assert not parameters & {found for tree in trees[False] for found in names(tree, ast.Store)}
    assert parameters <= {found for tree in trees[False] for found in names(tree, ast.Load)}
