"""An analysis as text."""

import io

import pandas as pd
from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..errors import printable
from . import interpretation
from .answer import answer, assumptions
from .findings import Findings
from .tables import all_tables, intervals_note


def _table(frame: pd.DataFrame | None) -> Table | None:
    if frame is None:
        return None
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, name in enumerate(frame.columns):
        table.add_column(Text(printable(str(name))), justify="right" if position else "left", overflow="fold")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table


def _estimates(table: pd.DataFrame) -> Group:
    """Lined up by hand, since a group's heading and a row's note each run across the columns."""
    header: list[str] = table.columns[:3].tolist()
    rows: list[list[str]] = table.iloc[:, :3].to_numpy().tolist()
    widths = [max(len(row[place]) for row in [header, *rows]) for place in range(3)]

    def line(cells: list[str]) -> str:
        return f"  {cells[0]:<{widths[0]}}   {cells[1]:>{widths[1]}}   {cells[2]:>{widths[2]}}"

    lines: list[RenderableType] = [Text(line(header), style="bold")]
    for heading, is_repeat, cells, note in zip(table.index, table.index.duplicated(), rows, table.Note, strict=True):
        if not is_repeat:
            lines.append(Text(f"{heading}:", style="italic"))
        lines.append(Text(line(cells)))
        if note:
            lines.append(Padding(Text(printable(note), style="yellow"), (0, 0, 0, 6)))
    return Group(*lines)


def _bullets(texts: list[str]) -> Table | None:
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for text in texts:
        grid.add_row("-", Text(printable(text)))
    return grid if texts else None


def show(findings: Findings, console: Console) -> None:
    def section(title: str, *parts: RenderableType | None) -> None:
        if bodies := [part for part in parts if part is not None]:
            console.print(Text(f"\n{title}", style="bold"), *bodies)

    tables = all_tables(findings)
    console.print(Text(findings.sample, style="bold"))
    console.print(_bullets(answer(findings)))
    section("What this assumes", _bullets(list(assumptions(findings))))
    section("Check first", _bullets(findings.to_check))
    section("All estimates", _estimates(tables["estimates"]), Text(intervals_note(findings)))
    section("Selection and p-hacking", _bullets(interpretation.signs_of_selection(findings)))
    section("Do small studies differ?", _bullets(interpretation.small_studies(findings)))
    section("Tests", _table(tables.get("tests")), _bullets(findings.notes_on("Tests", "Funnel tests")))
    section("How firm the answer is", _bullets([*interpretation.robustness(findings), interpretation.ADVICE]))
    regression_notes = _bullets(findings.notes_on("Meta-regression"))
    section("Meta-regression, adjusted for selection", _table(tables.get("regression")), regression_notes)
    calibration = findings.calibration
    about = [calibration.describe(), " ".join(calibration.assumptions)] if calibration else []
    about += findings.notes_on("Calibration")
    section("Simulated performance on data like yours", _table(tables.get("calibration")), _bullets(about))
    section("How the file was read", _bullets(findings.notes), _table(tables.get("first-rows")))


def plain_text(analysis: Findings) -> str:
    stream = io.StringIO()
    show(analysis, Console(file=stream, width=100, force_jupyter=False, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())
