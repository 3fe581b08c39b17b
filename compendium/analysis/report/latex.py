"""An analysis as one LaTeX file, without its figures."""

import re
from collections.abc import Iterator

import pandas as pd

from ..wording import printable
from .findings import Findings
from .outline import outline, with_content
from .saving import sealed
from .tables import all_tables

_ESCAPED = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "}
    | {"[": "{[}", "*": "{*}"}  # after the end of a row, these would be read as its options
    | {"τ": r"$\tau$", "ω": r"$\omega$", "λ": r"$\lambda$", "∞": r"$\infty$", "≤": r"$\le$"}
)
_IN_PDFLATEX = re.compile("(?![ĦħĸĿŀŉŦŧſ])[\0-\u017f–—‘’“”…]")
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{array,booktabs,iftex,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{6pt}\setcounter{LTchunksize}{200}\sloppy
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}
% pdfLaTeX prints the code of a letter that it lacks. For the letter, use LuaLaTeX with a font that has it."""


def _text(text: object) -> str:
    escaped = printable(str(text)).translate(_ESCAPED).replace("--", "-{}-")
    return re.sub(r"(?<![^\s(])-(?=\d)", "$-$", escaped)


def _table(frame: pd.DataFrame) -> Iterator[str]:
    """Long columns wrap, and share the width that the others leave."""
    lengths = [max(map(len, [str(name), *map(str, frame[name])])) + 3 for name in frame.columns]
    long = [length for length in lengths if length > 30] if sum(lengths) > 95 else []
    share = max(95 - sum(lengths) + sum(long), 20) / 100 / max(len(long), 1)
    wrapped = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
    columns = "".join(wrapped if length in long else "r" if place else "l" for place, length in enumerate(lengths))
    header, *rows = (" & ".join(map(_text, cells)) + r" \\" for cells in [frame.columns, *frame.to_numpy()])
    yield from (rf"{{\small\begin{{longtable}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows)
    yield r"\bottomrule\end{longtable}}"


def render(findings: Findings, title: str) -> bytes:
    tables = all_tables(findings)
    lines = [rf"\section*{{Selective reporting: {_text(title)}}}", _text(f"{findings.heading}.")]
    for section in with_content(outline(findings), tables):
        lines += [rf"\subsection*{{{_text(section.title)}}}", *map(_text, section.sentences)]
        lines += ["\n".join(_table(tables[name])) for name in section.tables]
        lines += [rf"{{\small {_text(note)}\par}}" for note in section.notes]
    body = "\n\n".join(lines)
    letters = [
        rf"\DeclareUnicodeCharacter{{{ord(char):04X}}}{{{{[}}U+{ord(char):04X}]}}"
        for char in sorted(set(body))
        if not _IN_PDFLATEX.match(char)
    ]
    return sealed("\n".join([_PREAMBLE, *letters, r"\fi", r"\begin{document}", body, "\\end{document}\n"]).encode())
