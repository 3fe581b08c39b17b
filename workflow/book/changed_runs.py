"""Tell a reader's run of a chapter from the committed one, which is the run that its text describes."""

from collections.abc import Mapping

import pandas as pd

from ..external import upstream
from ..layout import ROOT, Layout
from .parameters import built_with
from .prose import quoted


def changes(chapter: str, variables: Mapping[str, object]) -> list[str]:
    """A phrase for each way in which this run differs. A chapter that was never rendered has none."""
    rendered = ROOT / Layout("full").notebooks / f"{chapter}.ipynb"
    if not rendered.exists():
        return []
    committed, files = built_with(rendered)
    found = [
        f"`{name}` is {variables[name]!r}, not {value!r}"
        for name, value in committed.items()
        if variables.get(name, value) != value
    ]
    if absent := [name for name in files if name not in upstream.obtain()]:
        found.append(f"{len(absent)} of the upstream files could not be had")
    return found


def notice(found: list[str]) -> str:
    return (
        f"**This is not the committed run:** {'; '.join(found)}. The figures and tables below are yours, but the "
        "text describes the committed run, and its checks are skipped."
    )


def changed_numbers(quotations: Mapping[str, str], facts: Mapping[str, object]) -> pd.DataFrame:
    """The numbers that the text quotes, where this run gives others."""
    rows = [
        (placeholder.partition(":")[0].replace("_", " "), in_the_text, quoted(placeholder, facts))
        for placeholder, in_the_text in quotations.items()
    ]
    table = pd.DataFrame(rows, columns=["Number", "In the text", "In this run"])
    return table[table["In the text"] != table["In this run"]]
