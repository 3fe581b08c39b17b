"""When the reader is unsure it asks, and suggests the options that would answer."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import InputError, listed
from .headers import effect_name, spreads_in, stem_of, words
from .study_columns import is_identifier
from .table import Table

Answer = Mapping[str, str | bool | None]  # options of the reader; None withdraws one that was given

_GROUP_SIZE_WORDS = {"n", "all", "total", "size", "patients", "participants", "randomised", "randomized"}


class Question(InputError):
    """The command and `read_effects` each spell the `answer` out in their own way."""

    def __init__(self, message: str, answer: Answer | None = None) -> None:
        super().__init__(message)
        self.answer = answer or {}


def _is_whole(values: pd.Series) -> bool:
    return bool((values.dropna() % 1 == 0).all())


def likeliest(table: Table) -> list[str]:
    """Numeric columns, with measurements before counts and codes."""

    def promise(name: str) -> tuple[bool, bool, int]:
        values = table.numbers[name]
        is_named = bool(effect_name(table.headers[name])) or any(len(s.stem) < len(name) - 1 for s in spreads_in(name))
        return not _is_whole(values), is_named, values.nunique()

    chosen = set(sorted(table.numeric, key=promise, reverse=True)[:12])
    return sorted((name for name in table.numeric if name in chosen), key=lambda name: _is_whole(table.numbers[name]))


def _count_guess(table: Table, names: Sequence[str]) -> Answer | None:
    """Four whole-number columns, each event count before its group's size."""
    counts = [name for name in names if _is_whole(table.numbers[name]) and not is_identifier(name)]
    if len(counts) != 4 or not all(_GROUP_SIZE_WORDS & set(words(name)) for name in counts[1::2]):
        return None
    events1, n1, events2, n2 = (table.numbers[name] for name in counts)
    if (events1 > n1).any() or (events2 > n2).any():
        return None
    return {"columns": "events1={},n1={},events2={},n2={}".format(*counts)}


def _guess(table: Table, names: Sequence[str], effect: str | None) -> Answer | None:
    for name in [effect] if effect else names:
        for other in names:
            for kind, stem in spreads_in(table.headers[other]):
                if kind in ("variance", "se") and stem == stem_of(table.headers[name]):
                    return {"effect": name, kind: other}
    measured = [name for name in names if not _is_whole(table.numbers[name])]
    for name, lower, upper in zip(measured, measured[1:], measured[2:], strict=False):
        values = table.numbers[[lower, name, upper]].dropna()
        if effect in (None, name) and len(values) > 2 and (values.diff(axis=1).iloc[:, 1:] > 0).all(axis=None):
            return {"effect": name, "lower": lower, "upper": upper}
    if len(measured) == 2 and effect in (None, measured[0]):
        for kind, _ in spreads_in(measured[1]):
            if kind in ("variance", "se"):
                return {"effect": measured[0], kind: measured[1]}
    if effect or measured:
        return None
    return _count_guess(table, names) or {"columns": "events1=COLUMN,n1=COLUMN,events2=COLUMN,n2=COLUMN"}


def which_columns(table: Table, effect: str | None) -> Question:
    names = likeliest(table)
    if effect:
        problem = (
            f"No column looks like the precision of {effect!r}. Name it with --variance or --se, or with --lower and "
            f"--upper."
        )
    else:
        problem = "No column looks like an effect. Name it with --effect, or name raw statistics with --columns."
    answer = _guess(table, names, effect) or {"effect": effect or "COLUMN", "se": "COLUMN"}
    return Question(f"{problem} The likeliest columns are: {listed(names or table.headers, 12)}.", answer)
