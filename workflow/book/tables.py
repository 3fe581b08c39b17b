"""Tables as CSV and LaTeX, in which text stays text."""

import math
from pathlib import Path

import pandas as pd

from compendium.analysis.report.spreadsheets import as_csv

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's \\, a bracket or star would be read as its option
    "*": "{*}",
    "\n": " ",
    "\r": " ",
    "∞": r"$\infty$",
}
_LATEX |= {
    "²": "$^2$",
    "₁": "$_1$",
    "₂": "$_2$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "−": "$-$",
    "†": r"$\dagger$",
    "ο": "o",
    "ς": r"$\varsigma$",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega"
)
_LATEX |= {letter: f"$\\{name}$" for letter, name in zip("αβγδεζηθικλμνξπρστυφχψω", _GREEK.split(), strict=True)}
_LATEX |= {letter: _LATEX[letter.lower()].title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return ""
    return f"{round(value, digits) + 0.0:.{digits}f}" if math.isfinite(value) else "∞" if value > 0 else "-∞"


def interval(low: float, high: float, digits: int = 3) -> str:
    return (
        "" if math.isnan(low) and math.isnan(high) else f"({number(low, digits) or '?'}, {number(high, digits) or '?'})"
    )


def as_text(frame: pd.DataFrame, digits: int) -> pd.DataFrame:
    """Flatten the index into columns and every cell into text."""
    keys = [name for name in frame.index.names if name is not None]
    flat = frame.reset_index(drop=not keys)

    def cell(value: object, is_key: bool) -> str:
        if isinstance(value, float):
            return f"{value:g}" if is_key else number(value, digits)
        return str(value)

    return pd.DataFrame({str(name): [cell(x, name in keys) for x in flat[name]] for name in flat.columns})


def write_table(table: pd.DataFrame, stem: Path) -> None:
    """Write a table of text as stem.csv and stem.tex; the latter needs the booktabs package."""
    stem.with_suffix(".csv").write_text(as_csv(table), encoding="utf-8")
    escapes = str.maketrans(_LATEX)
    header, *rows = (
        " & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in [table.columns, *table.to_numpy()]
    )
    lines = [f"\\begin{{tabular}}{{l{'r' * (table.shape[1] - 1)}}}", r"\toprule", header, r"\midrule", *rows]
    stem.with_suffix(".tex").write_text("\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]), encoding="utf-8")


def design_table(results: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """The levels that each factor takes in a result table."""
    levels = [
        ", ".join(level if isinstance(level, str) else f"{level:g}" for level in sorted(set(results[factor])))
        for factor in factors
    ]
    return pd.DataFrame({"levels": levels}, pd.Index(factors, name="factor"))
