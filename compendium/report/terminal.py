"""An analysis as text."""

import io

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..analysis import wording
from ..analysis.findings import Findings
from ..errors import printable
from ..results import format_frame


def _table(frame: pd.DataFrame) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, name in enumerate(frame.columns):
        table.add_column(str(name), justify="right" if position else "left", overflow="fold")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table


def _bullets(texts: list[str]) -> Table:
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for text in texts:
        grid.add_row("-", Text(printable(text)))
    return grid


def show(analysis: Findings, console: Console) -> None:
    def section(title: str, body: Table) -> None:
        console.print(Text(f"\n{title}", style="bold"))
        console.print(body)

    console.print(Text(f"{analysis.sample}; {analysis.settings.direction} results taken as favoured", style="bold"))
    if analysis.notes:
        console.print(_bullets(analysis.notes))
    section("Mean effect", _table(wording.estimates_table(analysis)))
    if (tests := wording.tests_table(analysis)) is not None:
        section("Tests for an excess of significant effects (one-sided)", _table(tests))
    if analysis.regression is not None:
        coefficients = format_frame(analysis.regression.to_frame()).reset_index(names="Coefficient")
        section("Meta-regression, adjusted for selection", _table(coefficients))
    if analysis.calibration is not None:
        section("Simulated performance on data like yours", _table(wording.performance_table(analysis.calibration)))
        console.print(_bullets([analysis.calibration.describe(), " ".join(analysis.calibration.assumptions)]))
    section("Reading", _bullets(wording.reading(analysis)))
    if analysis.warnings:
        section("Warnings", _bullets(analysis.warnings))


def plain_text(analysis: Findings) -> str:
    stream = io.StringIO()
    show(analysis, Console(file=stream, width=100, force_jupyter=False, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())
