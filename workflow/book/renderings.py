"""The steps from a notebook's source to its rendered copy, before and after it is run."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from ..external.pinned_files import GROUPS, SOURCES
from . import citations, prose
from .parameters import UPSTREAM, values_in, with_values

KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
_FOLDED = {"hide-input", "remove-input", "remove-cell"}


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _markdown_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "markdown"]


def parameters_of(notebook: NotebookNode, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of its parameters cell, then any that the cell's metadata gives for this scale, and then the build's."""
    parameters: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" in _tags(cell):
            parameters |= values_in(cell.source) | cell.metadata.get(settings.get("scale"), {})
    return parameters | dict(settings)


def select_cells(notebook: NotebookNode, scale: str, available: Collection[str]) -> None:
    """Keep the cells that are true of this rendering.

    If a cell `needs` an upstream file, or one of a group, that could not be had, the notebook ends there with a note.
    So it does at a cell tagged `full-scale`, at the smaller scales. Those also leave out the cell tagged `checks`,
    since they are too noisy to judge the prose by.
    """
    kept = []
    for cell in notebook.cells:
        if "checks" in _tags(cell) and scale != "full":
            continue
        if "full-scale" in _tags(cell) and scale != "full":
            kept.append(new_markdown_cell("The rest of this chapter needs simulations that run only at full scale."))
            break
        needed = cell.metadata.get("needs")
        names = GROUPS.get(needed, [needed]) if needed else []
        if missing := [name for name in names if name not in available]:
            note = (
                f"The rest of this chapter needs the upstream file `{missing[0]}`, which could not be had. "
                "`data/README.md` says how to get it."
            )
            kept.append(new_markdown_cell(note))
            break
        kept.append(cell)
    notebook.cells = kept


def add_links(notebook: NotebookNode, folder: str, chapters: Collection[str]) -> set[citations.Work]:
    """Link the citations, and make the other links hold in `folder`. Gives the works cited."""
    cited = set()
    cells = _markdown_cells(notebook)
    for cell, text in zip(cells, prose.with_section_links([cell.source for cell in cells]), strict=True):
        cell.source, works = citations.with_citations(prose.with_moved_links(text, folder, chapters))
        cited |= works
    return cited


def placeholders(notebook: NotebookNode) -> list[str]:
    return [found for cell in _markdown_cells(notebook) for found in prose.placeholders(cell.source)]


def end_at_the_gap(notebook: NotebookNode) -> str | None:
    """If a cell lacked a level, say so there and drop the later ones, which did not run. Gives the reason."""
    for number, cell in enumerate(notebook.cells):
        for place, output in enumerate(cell.get("outputs", [])):
            if output.output_type == "error":
                text = f"{output.evalue} The rest of this chapter cannot be shown."
                cell.outputs[place] = new_output("display_data", {"text/plain": text})
                del notebook.cells[number + 1 :]
                return output.evalue
    return None


def absent_inputs(available: Collection[str] | None, lacks_studies: bool) -> Iterator[str]:
    """A sentence for each kind of input that this rendering lacks. Only these and a gap excuse a missing fact."""
    if available is not None and set(SOURCES) - set(available):
        yield "Some upstream files could not be had; `data/README.md` says how to get them."
    if lacks_studies:
        yield "Some studies are run only at full scale."


def add_facts(
    notebook: NotebookNode, facts: Mapping[str, object], excuses: list[str], is_full_scale: bool
) -> dict[str, str]:
    """Fill in the prose. Gives what each placeholder became."""
    quotations = {placeholder: prose.quoted(placeholder, facts) for placeholder in placeholders(notebook)}
    names = {placeholder.partition(":")[0] for placeholder in quotations}
    unknown = sorted(names - set(facts))
    not_finite = sorted(name for name in names & set(facts) if facts[name] is None)
    if unknown and not excuses:
        raise prose.ProseError(f"The text quotes {', '.join(unknown)}, which no call of out.facts gives.")
    if not_finite and is_full_scale and not excuses:
        raise prose.ProseError(f"The text quotes {', '.join(not_finite)}, which is infinite or not a number.")
    for cell in _markdown_cells(notebook):
        cell.source = prose.with_facts(cell.source, quotations)
    if unknown or not_finite:
        reasons = " ".join(excuses) or "This scale has too few replications."
        notebook.cells.insert(1, new_markdown_cell(f"**Some numbers in this chapter were not computed.** {reasons}"))
    return quotations


def add_check(notebook: NotebookNode, quotations: Mapping[str, str]) -> None:
    """The last cell holds the prose to the facts, or shows a reader which of its numbers a change has moved."""
    if quotations:
        count = max(cell.get("execution_count") or 0 for cell in notebook.cells) + 1
        check = new_code_cell(prose.check_of(quotations), execution_count=count, metadata={"tags": ["remove-cell"]})
        notebook.cells.append(check)


def add_way_on(notebook: NotebookNode, folder: str, following: Sequence[str] | None) -> None:
    """Link to the contents, and to the `following` chapter, which is a title and a name."""
    contents = prose.with_moved_links("[Contents](README.md)", folder, ())
    onwards = [f"**Next:** [{following[0]}]({following[1]}.ipynb)"] if following else []
    notebook.cells.append(new_markdown_cell(" · ".join([*onwards, contents])))


def add_references(notebook: NotebookNode, works: Collection[citations.Work]) -> None:
    if works:
        notebook.cells.append(new_markdown_cell(citations.references(works)))


def tidy(notebook: NotebookNode, parameters: Mapping[str, Any], available: Collection[str] | None) -> None:
    """Fold cells, and leave out times, paths and random ids, so that a rebuild changes only what results change."""
    # JupyterLab marks a notebook as changed unless these two are just what its kernel reports.
    notebook.metadata = {key: notebook.metadata[key] for key in ("kernelspec", "language_info")}
    if available:
        notebook.metadata[UPSTREAM] = list(available)
    notebook.cells = [cell for cell in notebook.cells if "injected-parameters" not in _tags(cell)]
    for number, cell in enumerate(notebook.cells):
        tags = _tags(cell)
        cell.id = f"cell-{number}"
        cell.metadata = {"mystnb": cell.metadata.mystnb} if "mystnb" in cell.metadata else {}
        if "parameters" in tags:  # it takes the values that papermill injected, so that a reader has one cell to change
            cell.source = with_values(cell.source, parameters)
        if "checks" in tags:
            tags = ["checks", "hide-input"]
            cell.metadata["mystnb"] = {"code_prompt_show": "Show the checks of what this chapter says"}
        if tags:
            cell.metadata["tags"] = tags
        if _FOLDED & set(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
