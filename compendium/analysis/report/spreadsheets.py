"""A table as text that a spreadsheet can safely open."""

import re

import pandas as pd


def inert(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    is_number = re.fullmatch(r"[-+]?(∞|inf|[\d.,]+(e[-+]?\d+)?)( \([-\d., ∞eto+]+\))?", text)
    return f"'{text}" if re.match(r"\s*[-+=@]|[\t\r]", text) and not is_number else text


def as_csv(table: pd.DataFrame, separator: str = ",") -> str:
    return table.map(inert).rename(columns=inert).to_csv(index=False, sep=separator, lineterminator="\n")
