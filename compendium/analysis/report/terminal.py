"""An analysis as text."""

import io
from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..wording import IS_COMMAND, printable
from .findings import Findings
from .outline import outline, with_content
from .tables import all_tables


def _table(frame: pd.DataFrame) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, name in enumerate(frame.columns):
        table.add_column(
            Text(printable(str(name))), justify="right" if position and name != "Method" else "left", overflow="fold"
        )
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table


def _bullets(texts: Sequence[str]) -> Table:
    grid = Table.grid(padding=(0, 1))
    if len(texts) > 1:
        grid.add_column()
    grid.add_column(overflow="fold")
    for text in texts:
        grid.add_row(*["-"] * (len(texts) > 1), Text(printable(text)))
    return grid


def show(findings: Findings, console: Console, full: bool) -> None:
    tables = all_tables(findings)
    console.print(Text(printable(findings.heading), style="bold"))
    for section in with_content(outline(findings), tables):
        if full or not section.is_folded:
            console.print(Text(f"\n{printable(section.title)}", style="bold"))
            parts = [_bullets(section.sentences)] if section.sentences else []
            parts += [_table(tables[name]) for name in section.tables] + [_bullets(section.notes)] * bool(section.notes)
            for place, part in enumerate(parts):
                console.print(Padding(part, (min(place, 1), 0, 0, 0), expand=False))
    if not full:
        rest = "--full" if IS_COMMAND.get() else "print(analysis.to_text(full=True))"
        console.print(Text(f"\nFor the other methods, the tests and any outliers, use {rest}."))


def plain_text(findings: Findings, full: bool) -> str:
    stream = io.StringIO()
    show(findings, Console(file=stream, width=100, force_jupyter=False, color_system=None), full)
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())
