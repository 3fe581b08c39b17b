"""Which variances, standard errors and confidence limits belong to which column of effects."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .headers import (
    CLEAR_EFFECTS,
    EFFECT_SCALES,
    EFFECTS,
    RATIOS,
    Spread,
    effect_name,
    is_spread,
    level_in,
    spreads_in,
    stem_of,
    telling_name,
    without_filler,
)
from .table import Table

_ANY_EFFECTS = {"", "giv", "log", "ln", "effect", "es", "te", "yi", "d", "g"}  # stems that could mean any effect
LOPSIDED = 0.2  # the difference between an interval's two arms, as a share of its length
_CLEARLY = 0.005
_SPREADS = ("variance", "se")


class Precision(NamedTuple):
    spreads: dict[str, str]  # each column of variances or standard errors, with its kind
    limits: tuple[str, str] | None = None

    @property
    def columns(self) -> list[str]:
        return [*self.spreads, *(self.limits or ())]


class Link(NamedTuple):
    """From the numbers in a file to the scale on which they are analysed."""

    name: str
    apply: Callable[[pd.Series], pd.Series]
    slope: Callable[[pd.Series], pd.Series | float]  # this carries rounding errors over


PLAIN = Link("plain", lambda x: x, lambda x: 1.0)
LOG = Link("log", lambda x: np.log(x.where(x > 0)), lambda x: 1 / x)
FISHER = Link("Fisher's z", lambda x: np.arctanh(x.where(x.abs() < 1)), lambda x: 1 / (1 - x**2))


class Interval:
    """A column of estimates, with its limits."""

    def __init__(self, table: Table, effect: str, limits: tuple[str, str]) -> None:
        names = (effect, *limits)
        known = table.numbers[list(names)].dropna()
        known = known[known.iloc[:, 1] != known.iloc[:, 2]]
        self.estimate, self.lower, self.upper = (known.iloc[:, place] for place in range(3))
        self.roundings = [table.rounding(name) for name in names]
        self.level = level_in(" ".join(table.headers[name] for name in limits)) or 0.95

    def errors(self, link: Link) -> pd.Series:
        return (link.apply(self.upper) - link.apply(self.lower)) / (2 * ndtri(0.5 + self.level / 2))

    def asymmetry(self, link: Link) -> pd.Series:
        """How far each interval is from symmetry, beyond what rounding explains."""
        columns = (self.estimate, self.lower, self.upper)
        errors = [rounding * link.slope(values) for rounding, values in zip(self.roundings, columns, strict=True)]
        estimate, lower, upper = map(link.apply, columns)
        excess = ((upper - estimate) - (estimate - lower)).abs() - (2 * errors[0] + errors[1] + errors[2])
        return excess.clip(lower=0) / (upper - lower)

    def surrounds(self) -> bool:
        return self.estimate.between(self.lower, self.upper).mean() >= 0.5

    def is_centred(self) -> bool:
        return self.surrounds() and self.asymmetry(LOG if self.favours(LOG) else PLAIN).quantile(0.75) <= LOPSIDED

    def favours(self, link: Link) -> bool | None:
        """Whether the limits are symmetric on that scale and not on the plain one. None if they cannot tell."""
        if link is LOG and (self.lower < 0).any():
            return False
        plain = self.asymmetry(PLAIN).quantile(0.75)
        linked = self.asymmetry(link).quantile(0.75)
        if plain > 2 * linked + _CLEARLY:
            return True
        return False if linked > 2 * plain + _CLEARLY else None


def _as_first_typed(table: Table, name: str) -> str:
    """R and pandas number a repeated header: `Std.Err.1`, or `Std Err...5`."""
    header = table.headers[name]
    match = re.fullmatch(r"(.+?)(\.|\.\.\.)\d+", header)
    return match[1] if match and (match[1] in table.headers or match[2] == "...") else header


def _own_stems(header: str) -> set[str]:
    """`g_final` owns `g_final_var` and `var_final`, `es_z` owns `vi_z`, and `OR` owns `se_logOR`."""
    stem = stem_of(header)
    return {stem, f"log{stem}", f"ln{stem}", effect_name(header).qualifier, re.sub("^(yi|es)", "", stem)} - {""}


def is_named_for(table: Table, effect: str, spread: str) -> bool:
    """Whether the second column's header says that it is the first one's precision."""
    return any(stem in _own_stems(table.headers[effect]) for _, stem in spreads_in(table.headers[spread]))


def _could_mean(stem: str, header: str) -> bool:
    name = without_filler(stem)
    is_synonym = name in EFFECTS and EFFECT_SCALES.get(name) == EFFECT_SCALES.get(telling_name(header))
    return name in _ANY_EFFECTS or (is_synonym and name not in RATIOS)


def _owners(table: Table, spread: Spread, effects: Collection[str]) -> tuple[list[str], bool]:
    """The effects that a column may belong to by its header, and whether the header singles them out."""
    namesakes = [name for name in table.numeric if spread.stem and stem_of(table.headers[name]) == spread.stem]
    own = [name for name in effects if spread.stem in _own_stems(table.headers[name])]
    if namesakes or own:
        return [name for name in own if name in namesakes] or own, True
    return [name for name in effects if _could_mean(spread.stem, table.headers[name])], False


def _claims(table: Table, effects: Collection[str], skipped: Collection[str]) -> Iterator[tuple[str, str, list, bool]]:
    """Each column of precision, with its kind, its possible owners and whether its header singles them out."""
    for name in table.numeric:
        header = _as_first_typed(table, name)
        if name in effects or name in skipped:
            continue
        claims = []
        for spread in spreads_in(header):
            owners, is_own = _owners(table, spread, effects)
            is_accident = spread.stem and table.is_whole(name) and len(header) < 4  # as categories under `dv`
            if owners and not is_accident:
                claims.append((spread.kind, owners, is_own))
        if claims:
            yield name, *max(claims, key=lambda claim: claim[2])


def _preceding(table: Table, spread: str, owners: Sequence[str], effects: Collection[str]) -> list[str]:
    """The owners of a column such as `SE`: the effect before it, and the clearly named ones just before that."""
    names = list(table.headers)
    header = _as_first_typed(table, spread)
    namesakes = [name for name in names if _as_first_typed(table, name) == header]
    is_repeated = len(namesakes) > 1
    if is_repeated and not set(effects).intersection(names[: names.index(namesakes[0])]):
        names.reverse()  # in this file, each comes before its effect
    found: list[str] = []
    for name in reversed(names[: names.index(spread)]):
        if name in effects:
            if not found or telling_name(table.headers[name]) in CLEAR_EFFECTS:
                found.append(name)
        elif name in namesakes or (found and is_spread(table.headers[name])):
            break
    return [name for name in found if name in owners] or ([] if found or is_repeated else list(owners))


def _limits(table: Table, effect: str, ends: dict[str, list[str]], is_alone: bool) -> tuple[str, str] | None:
    """The nearest pair of limits that lies around the effect."""
    place = {name: number for number, name in enumerate(table.headers)}
    pairs = [
        (lower, upper)
        for lower in ends["lower"]
        for upper in ends["upper"]
        if len({level_in(table.headers[lower]), level_in(table.headers[upper])} - {None}) < 2
    ]
    for pair in sorted(pairs, key=lambda pair: sum(abs(place[end] - place[effect] - 1.5) for end in pair)):
        interval = Interval(table, effect, pair)
        if interval.surrounds() if is_alone else interval.is_centred():
            return pair
    return None


def find_precision(table: Table, effects: Collection[str], skipped: Collection[str]) -> dict[str, Precision]:
    """Each effect's precision. A header that names no effect goes by its place, and limits go by their numbers."""
    claims = list(_claims(table, effects, skipped))
    provided = {owner for _, kind, owners, is_own in claims if is_own and kind in _SPREADS for owner in owners}
    found: dict[str, dict[str, list[str]]] = {effect: defaultdict(list) for effect in effects}
    for name, kind, owners, is_own in claims:
        if not is_own and kind in _SPREADS:
            owners = _preceding(table, name, owners, effects)
            owners = [owner for owner in owners if owner not in provided] or owners
        for owner in owners:
            found[owner][kind].append(name)
    return {
        effect: Precision(
            {name: kind for kind in _SPREADS for name in kinds[kind]}, _limits(table, effect, kinds, len(effects) == 1)
        )
        for effect, kinds in found.items()
    }


def in_order_of_use(table: Table, spreads: dict[str, str]) -> list[str]:
    """A column with zeros has been rounded too far, so it comes last."""
    return sorted(spreads, key=lambda name: (table.numbers[name] == 0).any())


def variances_from(table: Table, spreads: dict[str, str]) -> pd.Series:
    """From the first column that gives one in each row."""
    variances = pd.Series(np.nan, table.cells.index)
    for name in in_order_of_use(table, spreads):
        given = table.numbers[name]
        variances = variances.fillna(given.where(given > 0) ** (2 if spreads[name] == "se" else 1))
    return variances


def errors_from(table: Table, spreads: dict[str, str]) -> pd.Series:
    return np.sqrt(variances_from(table, spreads))
