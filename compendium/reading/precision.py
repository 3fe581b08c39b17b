"""Which variances, standard errors and confidence limits belong to which column of effects."""

import re
from collections.abc import Collection, Iterator, Sequence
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
_LOPSIDED = 0.2  # the difference between an interval's two arms, as a share of its length
_CLEARLY = 0.005


class Precision(NamedTuple):
    spreads: dict[str, str]  # each column of variances or standard errors, with its kind
    limits: tuple[str, str] | None = None

    @property
    def is_known(self) -> bool:
        return bool(self.spreads or self.limits)


class Interval:
    """A column of estimates, with its limits."""

    def __init__(self, table: Table, effect: str, limits: tuple[str, str]) -> None:
        names = (effect, *limits)
        known = table.numbers[list(names)].dropna()
        known = known[known.iloc[:, 1] != known.iloc[:, 2]]
        self.estimate, self.lower, self.upper = (known.iloc[:, place] for place in range(3))
        self.roundings = [table.rounding(name) for name in names]
        self.level = level_in(" ".join(table.headers[name] for name in limits)) or 0.95

    def errors(self, logged: bool) -> pd.Series:
        width = logarithm(self.upper) - logarithm(self.lower) if logged else self.upper - self.lower
        return width / (2 * ndtri(0.5 + self.level / 2))

    def _asymmetry(self, logged: bool) -> pd.Series:
        """How far each interval is from symmetry, beyond what rounding explains."""
        columns = (self.estimate, self.lower, self.upper)
        errors = [
            rounding / (values if logged else 1) for rounding, values in zip(self.roundings, columns, strict=True)
        ]
        estimate, lower, upper = map(logarithm, columns) if logged else columns
        excess = ((upper - estimate) - (estimate - lower)).abs() - (2 * errors[0] + errors[1] + errors[2])
        return excess.clip(lower=0) / (upper - lower)

    def lopsided(self, logged: bool) -> pd.Series:
        return self._asymmetry(logged) > _LOPSIDED

    def surrounds(self) -> bool:
        return self.estimate.between(self.lower, self.upper).mean() >= 0.5

    def is_centred(self) -> bool:
        return self.surrounds() and self.lopsided(logged=bool(self.is_ratio())).mean() < 0.25

    def is_ratio(self) -> bool | None:
        """Whether the limits are symmetric on the log scale and not the plain one. None if they cannot tell."""
        if (self.lower < 0).any():
            return False
        plain = self._asymmetry(logged=False).quantile(0.75)
        logged = self._asymmetry(logged=True).quantile(0.75)
        if plain > 2 * logged + _CLEARLY:
            return True
        return False if logged > 2 * plain + _CLEARLY else None


def logarithm(values: pd.Series) -> pd.Series:
    return np.log(values.where(values > 0))


def _as_first_typed(table: Table, name: str) -> str:
    """R and pandas number a repeated header: `Std.Err.1`, or `Std Err...5`."""
    header = table.headers[name]
    match = re.fullmatch(r"(.+?)(\.|\.\.\.)\d+", header)
    return match[1] if match and (match[1] in table.headers or match[2] == "...") else header


def _own_stems(header: str) -> set[str]:
    """`g_final` owns `g_final_var` and `var_final`, and `OR` owns `se_logOR`."""
    stem = stem_of(header)
    return {stem, f"log{stem}", f"ln{stem}", effect_name(header).qualifier} - {""}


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
        is_code = table.is_whole(name) and not any(stem == "" for _, stem in spreads_in(header)) and len(header) < 3
        if name in effects or name in skipped or is_code:
            continue
        claims = [(spread.kind, *_owners(table, spread, effects)) for spread in spreads_in(header)]
        claims = [claim for claim in claims if claim[1]]
        if claims:
            yield name, *max(claims, key=lambda claim: claim[2])


def _preceding(table: Table, spread: str, owners: Sequence[str], effects: Collection[str]) -> list[str]:
    """The owners of a column such as `SE`: the effect before it, and the clearly named ones just before that."""
    names = list(table.headers)
    header = _as_first_typed(table, spread)
    is_repeated = sum(_as_first_typed(table, name) == header for name in names) > 1
    found: list[str] = []
    for name in reversed(names[: names.index(spread)]):
        if name in effects:
            if not found or telling_name(table.headers[name]) in CLEAR_EFFECTS:
                found.append(name)
        elif _as_first_typed(table, name) == header or (found and is_spread(table.headers[name])):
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
    provided = {
        owner for _, kind, owners, is_own in claims if is_own and kind in ("variance", "se") for owner in owners
    }
    found: dict[str, dict[str, list[str]]] = {
        effect: {"variance": [], "se": [], "lower": [], "upper": []} for effect in effects
    }
    for name, kind, owners, is_own in claims:
        if not is_own and kind in ("variance", "se"):
            owners = _preceding(table, name, owners, effects)
            owners = [owner for owner in owners if owner not in provided] or owners
        for owner in owners:
            found[owner][kind].append(name)
    return {
        effect: Precision(
            {name: kind for kind in ("variance", "se") for name in kinds[kind]},
            _limits(table, effect, kinds, len(effects) == 1),
        )
        for effect, kinds in found.items()
    }


def errors_from(table: Table, spreads: dict[str, str]) -> pd.Series:
    """Standard errors, from the first of these columns that has a positive number in each row."""
    errors = pd.Series(np.nan, table.cells.index)
    for name, kind in spreads.items():
        values = table.numbers[name].where(table.numbers[name] > 0)
        errors = errors.fillna(values if kind == "se" else np.sqrt(values))
    return errors
