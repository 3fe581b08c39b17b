"""Choose the column of reported effects, and the columns that give their precision."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ..errors import listed
from .headers import (
    CLEAR_EFFECTS,
    EFFECT_SCALES,
    EFFECTS,
    RATIO_NAMES,
    effect_name,
    match_column,
    plain_name,
    spreads_in,
    stem_of,
    without_filler,
)
from .options import ReadOptions
from .questions import Question
from .rows import LARGE_LOSS
from .table import Table

_ROUNDING = 0.0051  # two columns that differ by no more hold the same effects
_BELONG_TO_ANY = {"", "giv", "log", "ln", "effect", "es", "te", "yi", "d", "g"}


class Reported(NamedTuple):
    effect: str
    spreads: dict[str, str]  # each column of variances or standard errors, best first, with its kind
    limits: tuple[str, str] | None

    def usable(self, table: Table) -> int:
        has_precision = table.numbers[list(self.spreads)].notna().any(axis=1)
        if self.limits:
            has_precision |= table.numbers[list(self.limits)].notna().all(axis=1)
        return int((table.numbers[self.effect].notna() & has_precision).sum())


def _belongs(stem: str, effect: str, others: Collection[str]) -> int:
    """2 if a precision column with this stem is the effect's own, 1 if it could be any effect's, and otherwise 0."""
    own = stem_of(effect)
    shortened = re.sub(r"^(yi|es|estimate|effect)(?=.)", "", own)  # yi_iq goes with vi_iq
    if stem and (
        stem in (own, shortened) or (effect_name(effect) in RATIO_NAMES and stem in (f"log{own}", f"ln{own}"))
    ):
        return 2
    name = without_filler(stem)
    is_synonym = name in _BELONG_TO_ANY or (
        name in EFFECTS and EFFECT_SCALES.get(name) == EFFECT_SCALES.get(effect_name(effect) or "")
    )
    return int(is_synonym and stem not in others)


def _precision_of(table: Table, effect: str, raw: Collection[str]) -> Reported:
    others = {stem_of(table.headers[name]) for name in table.numeric if name != effect} - {""}
    has_peto_variance = "oe" in map(plain_name, table.headers.values())  # RevMan's Var belongs to O-E
    columns = [name for name in table.headers if name in table.numeric or table.text[name].any()]
    found: dict[str, dict[str, int]] = {"variance": {}, "se": {}, "lower": {}, "upper": {}}
    for name in columns:
        if name == effect or name in raw or (has_peto_variance and plain_name(name) in ("var", "variance")):
            continue
        for kind, stem in spreads_in(table.headers[name]):
            if score := _belongs(stem, table.headers[effect], others):
                found[kind][name] = max(score, found[kind].get(name, 0))
    spreads = {name: kind for kind in ("variance", "se") for name in found[kind]}
    spreads = {name: kind for name, kind in spreads.items() if name in table.numeric} or spreads
    spreads = dict(sorted(spreads.items(), key=lambda item: (table.numbers[item[0]] == 0).any()))
    best = [
        [name for name, score in found[end].items() if score == max(found[end].values())] for end in ("lower", "upper")
    ]
    lower, upper = best
    return Reported(effect, spreads, (lower[0], upper[0]) if len(lower) == len(upper) == 1 else None)


def _with_precision(table: Table, effect: str, options: ReadOptions, raw: Collection[str]) -> Reported:
    found = _precision_of(table, effect, raw)
    if options.lower and options.upper:
        lower = match_column(table.headers, options.lower, "--lower")
        return Reported(effect, {}, (lower, match_column(table.headers, options.upper, "--upper")))
    for kind, name in (("variance", options.variance), ("se", options.se)):
        if name:
            return found._replace(spreads={match_column(table.headers, name, f"--{kind}"): kind})
    return found


def _rank(header: str) -> int:
    """Plainer names win: `yi` over `OR`, and `lnOR` over the `OR` that it was computed from."""
    name = effect_name(header)
    return 0 if name in CLEAR_EFFECTS else 2 if name in RATIO_NAMES else 1


def _agree(table: Table, first: str, second: str) -> bool:
    """Whether the second column is the first, or a part of it."""
    one = table.numbers[first]
    other = table.numbers[second]
    is_part = table.complete(first, second) == table.complete(second) < table.complete(first)
    return one.equals(other) or (is_part and not ((one - other).abs() > _ROUNDING).any())


def choose_reported(table: Table, options: ReadOptions, raw: Collection[str]) -> Reported | None:
    """The effect with whatever precision it has, or None. The `raw` columns are statistics of a single group."""
    if options.effect:
        return _with_precision(table, match_column(table.headers, options.effect, "--effect"), options, raw)
    named = [name for name, header in table.headers.items() if effect_name(header) and name not in raw]
    named = [name for name in named if name in table.numeric] or [
        name for name in named if table.text[name].any() or table.complete(name)
    ]
    candidates = [_with_precision(table, name, options, raw) for name in named]
    candidates = [found for found in candidates if found.spreads or found.limits] or candidates
    if not candidates:
        return None
    usable = {found.effect: found.usable(table) for found in candidates}
    best = min(candidates, key=lambda found: (_rank(table.headers[found.effect]), -usable[found.effect]))
    rivals = [
        name
        for name, count in usable.items()
        if (_rank(table.headers[name]) == _rank(table.headers[best.effect]) and not _agree(table, best.effect, name))
        or count - usable[best.effect] > LARGE_LOSS * len(table)
    ]
    if rivals and (best.spreads or best.limits):
        names = sorted([best.effect, *rivals], key=lambda name: -usable[name])
        counts = ", ".join(str(usable[name]) for name in names[:8])
        raise Question(
            f"Several columns could be the effect: {listed(map(repr, names))}, usable in {counts} rows. Choose with "
            f"--effect.",
            {"effect": names[0]},
        )
    return best
