"""An analysis as text."""

import io

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..errors import printable
from .findings import Findings
from .interpretation import ADVICE, answer, robustness, signs_of_selection
from .tables import all_tables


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


def show(findings: Findings, console: Console) -> None:
    def section(title: str, *parts: pd.DataFrame | list[str] | None) -> None:
        bodies = [
            _bullets(part) if isinstance(part, list) else _table(part)
            for part in parts
            if part is not None and len(part)
        ]
        if bodies:
            console.print(Text(f"\n{title}", style="bold"), *bodies)

    tables = all_tables(findings)
    estimates = tables["estimates"]
    if findings.scale.is_transformed:  # the page has room for both scales
        estimates = estimates.iloc[:, :4]
    console.print(Text(findings.sample, style="bold"))
    console.print(_bullets(answer(findings)))
    section("Check first", findings.data_warnings)
    section("All estimates", estimates)
    section("Signs of selection", signs_of_selection(findings), tables.get("tests"))
    section("How firm the answer is", [*robustness(findings), ADVICE])
    section("Meta-regression, adjusted for selection", tables.get("regression"))
    if calibration := findings.calibration:
        about = [calibration.describe(), " ".join(calibration.assumptions)]
        section("Simulated performance on data like yours", tables["calibration"], about)
    section("Warnings", findings.method_warnings)
    section("How the file was read", findings.notes)


def plain_text(analysis: Findings) -> str:
    stream = io.StringIO()
    show(analysis, Console(file=stream, width=100, force_jupyter=False, color_system=None))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())
