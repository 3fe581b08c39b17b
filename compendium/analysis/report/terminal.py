"""An analysis as text."""

import io
from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..wording import printable
from .answer import answer
from .doubts import doubts
from .findings import Findings
from .outline import Section, outline
from .tables import all_tables


def _table(frame: pd.DataFrame) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, name in enumerate(frame.columns):
        table.add_column(Text(printable(str(name))), justify="right" if position else "left", overflow="fold")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table


def _estimates(table: pd.DataFrame) -> Group:
    """Lined up by hand, since a group's heading and a row's note each run across the columns."""
    shown = table[[*table.columns[:3], "Kind"]]
    header: list[str] = shown.columns.tolist()
    rows: list[list[str]] = shown.to_numpy().tolist()
    widths = [max(len(row[place]) for row in [header, *rows]) for place in range(3)]

    def line(cells: list[str]) -> str:
        return f"  {cells[0]:<{widths[0]}}  {cells[1]:>{widths[1]}}  {cells[2]:>{widths[2]}}  {cells[3]}"

    lines: list[RenderableType] = [Text(line(header), style="bold")]
    for heading, is_repeat, cells, note in zip(table.index, table.index.duplicated(), rows, table.Note, strict=True):
        if not is_repeat:
            lines.append(Text(f"{heading}:", style="italic"))
        lines.append(Text(line(cells)))
        if note:
            lines.append(Padding(Text(printable(note), style="yellow"), (0, 0, 0, 6)))
    return Group(*lines)


def _bullets(texts: Sequence[str]) -> Table:
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for text in texts:
        grid.add_row("-", Text(printable(text)))
    return grid


def show(findings: Findings, console: Console) -> None:
    tables = all_tables(findings)
    tables.pop("other-tests", None)  # the page folds them away
    opening = [
        Section("The answer", list(answer(findings))),
        Section("Reasons to doubt it", [doubt.text for doubt in doubts(findings)]),
    ]
    console.print(Text(printable(findings.heading), style="bold"))
    for section in [*opening, *outline(findings)]:
        parts: list[RenderableType] = [_bullets(section.sentences)] if section.sentences else []
        for name in section.tables:
            if name in tables:
                table = _estimates(tables[name]) if name == "estimates" else _table(tables[name])
                parts.append(Padding(table, (1 if parts else 0, 0, 0, 0), expand=False))
        if section.warnings:
            parts.append(_bullets(section.warnings))
        if parts:
            console.print(Text(f"\n{printable(section.title)}", style="bold"), *parts)
            for note in section.notes:
                console.print(Text(printable(note)))


def plain_text(analysis: Findings) -> str:
    stream = io.StringIO()
    show(analysis, Console(file=stream, width=100, force_jupyter=False, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())
