"""Numbers as people type them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from .grid import Cell, Labelled

_MISSING = {"", "na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "none", "nr", "n.r.", "n/r", "missing"}
_MISSING |= {".", "..", "...", "-", "--", "---", "?", "#n/a", "#na", "#null!", "#div/0!", "#value!", "#num!", "\\n"}
_MISSING |= {"not reported", "not available", "not estimable", "inf", "-inf"}
_CODES = {sign * nines for sign in (1.0, -1.0) for nines in (99, 999, 9999, 99999)}
_SIGNS = str.maketrans("−–—‐‑‒﹣－．，", "--------.,", "\u200b\u200e\u200f\ufeff")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[.,'’\s])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?")
_SECTION = re.compile(r"(?P<chapter>[1-9]\d*)(\.(?P<section>[1-9]\d*))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?P<group>[.,])\d{3}")


def tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_SIGNS)).strip().removeprefix("'")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell).casefold() in _MISSING


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks in cells that can only be decimals: 0,25 is one, and 1,250 is not."""
    texts = [cell for cell in set(cells) if isinstance(cell, str)]

    def is_decimal(mark: str) -> bool:
        marked = (tidy(text) for text in texts if mark in text or not text.isascii())
        return any(mark in text and _PLAIN.fullmatch(text) and not _GROUPED.fullmatch(text) for text in marked)

    return set(filter(is_decimal, ".,"))


def _number(cell: Cell, decimal: str, grouping: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = tidy(cell)
    plain = _PLAIN.fullmatch(text)
    if not plain and text.casefold() in _MISSING:
        return math.nan
    grouped = _GROUPED.fullmatch(text)
    if plain and (not grouped or grouped["group"] == decimal):
        return float(text.replace(",", "."))
    if grouped and (not plain or grouped["group"] == grouping):
        return float(text.replace(grouped["group"], "").replace(",", "."))
    return None


def parse_column(cells: Sequence[Cell], file_marks: set[str], decimal: str | None) -> list[float | None]:
    """Each cell's number: NaN if it is missing, and None if it is text or could be read in two ways.

    Whether 1,250 is a decimal is decided by the user's `decimal`, the column's other cells or the file's.
    """
    own = decimal_marks(cells)
    marks = {decimal} if decimal else own or file_marks
    mark = next(iter(marks)) if len(marks) == 1 else "" if own else "."
    # Among decimals, a lone 1,250 is more likely a slip than a thousand.
    grouping = {".": ",", ",": "."}[mark] if decimal or (len(marks) == 1 and not own) else ""
    known = {cell: _number(cell, mark, grouping) for cell in set(cells)}
    return [known[cell] for cell in cells]


def parse_counts(cells: Sequence[Cell], file_marks: set[str], decimal: str | None) -> list[float | None]:
    """`parse_column` for numbers of people or events, among which 1.250 is far likelier a thousand than a fraction."""
    texts = [tidy(as_text(cell)) for cell in cells]
    marked = {text: match["group"] for text in set(texts) if (match := _THOUSANDS.fullmatch(text))}
    is_all_marked = all(text in marked or is_missing(text) for text in texts)
    is_padded = is_all_marked and 2 * sum(text.endswith("000") for text in marked) > len(marked)
    is_split = all(text.endswith(("333", "667")) for text in marked)  # as a control group is among three arms
    parsed = parse_column(cells, file_marks, decimal)
    if not marked or is_padded or is_split or decimal in marked.values() or decimal_marks(texts):
        return parsed
    # An effective sample size may be 23.456, but hardly 2.345.
    is_stored = not all(isinstance(cell, str) for cell in cells)
    may_be_fractions = min(map(len, marked)) > len("1.250") and (is_stored or file_marks & set(marked.values()))
    if may_be_fractions and (is_all_marked or is_stored):
        return parsed
    counts = {text: None if may_be_fractions else float(text.replace(mark, "")) for text, mark in marked.items()}
    return [counts.get(text, number) for text, number in zip(texts, parsed, strict=True)]


def missing_codes(values: Sequence[float | None]) -> set[float]:
    """Numbers such as 999 and -99 among decimals that are far smaller."""
    codes = _CODES.intersection(values)
    others = [abs(x) for x in values if x is not None and x not in codes and not math.isnan(x)] if codes else []
    return {code for code in codes if any(x % 1 for x in others) and abs(code) > 10 * max(others)}


def are_codes(texts: Collection[str]) -> bool:
    """Whether these are numbered like sections, so that 1.10 follows 1.9. No measurement is typed as both."""
    matches = [match for text in texts if (match := _SECTION.fullmatch(text))]
    if len(matches) < len(texts):
        return False
    sections = Counter(match["chapter"] for match in matches)
    return all(int(match["section"] or 0) <= max(20, 2 * sections[match["chapter"]]) for match in matches)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_PLAIN.fullmatch(tidy(cell)))


# An estimate with its limits, as in 0.64 [0.32, 1.29] or -0.2 (95% CI -0.5 to 0.1), or the limits alone.
_NUMBER = r"[+-]?(?:\d+(?:[.,·]\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_INTERVAL = re.compile(
    rf"(?:(?P<estimate>{_NUMBER})\s*\**\s*(?=[(\[]))?[(\[]?\s*(?:95\s*%\s*CI[\s:,=]*)?"
    rf"(?P<lower>{_NUMBER})(?:\s*(?:to|[,;~-])\s*|\s+)(?P<upper>{_NUMBER})\s*[)\]]?\**",
    re.IGNORECASE,
)


def interval_parts(cell: Cell) -> dict[str, str] | None:
    """The texts of the `estimate` (empty if there is none), the `lower` and the `upper` limit."""
    match = None if is_number(cell) else _INTERVAL.fullmatch(tidy(str(cell)))
    return None if match is None else {part: text.replace("·", ".") for part, text in match.groupdict("").items()}


def as_text(cell: Cell) -> str:
    if isinstance(cell, Labelled):
        return cell.label
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"
