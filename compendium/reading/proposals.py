"""Propose every plausible reading of a table. Names suggest them; `checks.py` and `decision.py` do the rest."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
import pandas as pd

from .effect_sizes import MEASURES, measure_for, possible_measures
from .headers import EFFECT_SCALES, NOT_EFFECTS, effect_name, is_spread, match_column, telling_name, words
from .options import ReadOptions
from .precision import Interval, Precision, find_precision
from .questions import Answer
from .statistic_headers import GROUP_WORDS, statistic_columns
from .study_columns import is_identifier
from .table import Table

TWO_GROUPS = ("two-means", "cells", "counts", "rate-ratio")  # measures whose every column describes one group
_MOST_GUESSES = 12
Statistics = Mapping[str, list[str]]  # the columns that may hold each statistic


class Naming(IntEnum):
    GUESSED = 0  # only its numbers or its place suggest the column
    SIMILAR = 1  # as `g_final`
    PLAIN = 2  # as `g`, or named by the user


@dataclass(kw_only=True)
class Proposal:
    """A reading: an `effect` with its `precision`, or a `measure` with its `statistics`. The checks add the rest."""

    naming: Naming
    effect: str = ""
    precision: Precision = field(default_factory=lambda: Precision({}))
    is_borrowed: bool = False  # the precision stands beside another effect
    is_ratio: bool | None = None  # None where that is not in question
    measure: str = ""
    statistics: Mapping[str, str] = field(default_factory=dict)
    scale: str | None = None
    y: pd.Series = field(default_factory=pd.Series)  # in the usable rows
    se: pd.Series = field(default_factory=pd.Series)
    rounding: pd.Series | float = 0.0  # of y
    passed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # any of these leads to a question

    @property
    def columns(self) -> list[str]:
        if self.measure:
            return list(self.statistics.values())
        return [self.effect, *(self.precision.spreads or self.precision.limits or ())]

    @property
    def answer(self) -> Answer:
        """The options that ask for this reading."""
        if self.measure:
            return {"measure": self.measure, "columns": ",".join(map("=".join, self.statistics.items()))}
        spreads, limits = self.precision
        kinds = list(spreads.values())[:1] or ["lower", "upper"]
        precision = dict(zip(kinds, spreads or limits or (), strict=False))
        return {"effect": self.effect, **precision} | ({} if self.is_ratio is None else {"ratio": self.is_ratio})

    def set_values(self, y: pd.Series, se: pd.Series) -> None:
        se = se.reindex(y.index)
        usable = np.isfinite(y) & np.isfinite(se) & (se > 0)
        self.y = y[usable]
        self.se = se[usable]


def statistics_in(table: Table, options: ReadOptions) -> dict[str, list[str]]:
    """The columns that the user named, and others whose name and numbers both fit a statistic."""

    def fits(key: str, name: str) -> bool:
        values = table.numbers[name].dropna()
        if key in ("events1", "events2"):
            return bool(((values % 0.5 == 0) & (values >= 0)).all())
        return key != "r" or (values.abs() < 1).mean() >= 0.5  # otherwise it counts responders

    named = {key: match_column(table.headers, name, "--columns") for key, name in options.statistics.items()}
    found = statistic_columns([name for name in table.numeric if name not in named.values()])
    if not options.asks_for_statistics:
        found = {key: [name for name in names if fits(key, name)] for key, names in found.items()}
    return {key: names for key, names in found.items() if names} | {key: [name] for key, name in named.items()}


def group_columns(statistics: Statistics) -> set[str]:
    """The columns of a whole set of two groups' statistics. None of them is an effect or its precision."""
    needs = [MEASURES[measure].needs for measure in TWO_GROUPS]
    return {name for keys in needs if set(keys) <= statistics.keys() for key in keys for name in statistics[key]}


def computed(table: Table, statistics: Statistics, measures: Collection[str]) -> Iterator[Proposal]:
    """A proposal for each of the measures that the statistics allow, and each choice of columns for it."""
    for key in measures:
        measure = measure_for(key, statistics)
        choices = itertools.product(*(statistics.get(need, ()) for need in measure.needs))
        for names in itertools.islice(choices, _MOST_GUESSES):
            columns = dict(zip(measure.needs, names, strict=True))
            proposal = Proposal(naming=Naming.PLAIN, measure=key, statistics=columns, scale=measure.scale)
            with np.errstate(all="ignore"):
                sizes = measure.compute(**{need: table.numbers[name].to_numpy() for need, name in columns.items()})
                proposal.set_values(pd.Series(sizes.y, table.cells.index), pd.Series(sizes.v**0.5, table.cells.index))
            yield proposal


def measures_wanted(statistics: Statistics, options: ReadOptions) -> list[str]:
    if options.measure:
        return [options.measure]
    return possible_measures(statistics, options.statistics, options.scale)


def _with_options(table: Table, found: Precision, options: ReadOptions) -> Precision:
    """The precision that the user named. Of several columns called `Std Err`, that is the effect's own."""

    def column(name: str, option: str, own: Collection[str]) -> str:
        match = match_column(table.headers, name, option)
        return next((other for other in own if table.headers[other] == match), match)

    if options.lower and options.upper:
        own = found.limits or ()
        return Precision({}, (column(options.lower, "--lower", own), column(options.upper, "--upper", own)))
    for kind, name in (("variance", options.variance), ("se", options.se)):
        if name:
            return Precision({column(name, f"--{kind}", found.spreads): kind}, found.limits)
    return found


def named_effects(table: Table, raw: Collection[str]) -> dict[str, Naming]:
    """The columns whose header has an effect's name. A correlation is better computed from its sample size."""
    found: dict[str, Naming] = {}
    for name in table.numeric:
        header = table.headers[name]
        spelled = effect_name(header)
        if not spelled.name or name in raw or table.is_code(name) or (is_spread(header) and not spelled.is_plain):
            continue
        if EFFECT_SCALES.get(spelled.name) == "correlation":
            found |= {name: Naming.GUESSED} if spelled.is_plain else {}
        elif spelled.is_plain or not table.is_whole(name):
            found[name] = Naming.PLAIN if spelled.is_plain else Naming.SIMILAR
    return found


def reported(table: Table, raw: Collection[str], options: ReadOptions) -> Iterator[Proposal]:
    """A proposal for each named column of effects that has a precision. The `raw` columns describe one group."""
    effects = named_effects(table, raw)
    asked = options.effect and match_column(table.headers, options.effect, "--effect")
    telling = [name for name in effects if telling_name(table.headers[name])]
    found = find_precision(table, {*telling, asked} if asked else telling, raw)
    for name, naming in ({asked: Naming.PLAIN} if asked else effects).items():
        precision = _with_options(table, found.get(name, Precision({})), options)
        is_borrowed = False
        if not precision.is_known and (asked or naming == Naming.SIMILAR):
            precision = find_precision(table, [name], raw)[name]
            is_borrowed = any(other.spreads.keys() & precision.spreads.keys() for other in found.values())
        if precision.is_known:
            yield Proposal(naming=naming, effect=name, precision=precision, is_borrowed=is_borrowed)


def guessed(table: Table, raw: Collection[str], options: ReadOptions) -> Iterator[Proposal]:
    """A proposal for each other column of measurements that has a precision, or that the next two lie around."""
    measured = [name for name in table.numeric if not table.is_whole(name) and name not in raw]
    named = named_effects(table, raw)
    candidates = [
        name
        for name in measured
        if not (name in named or is_spread(table.headers[name]) or is_identifier(name))
        and not (NOT_EFFECTS | GROUP_WORDS).intersection(words(name))
    ]
    for name in candidates[: 10 * _MOST_GUESSES]:
        precision = _with_options(table, find_precision(table, [*named, name], raw)[name], options)
        if not precision.is_known and not named:
            precision = find_precision(table, [name], raw)[name]
        following = measured[measured.index(name) + 1 :][:2]
        if not precision.is_known and len(following) == 2:
            limits = (following[0], following[1])
            precision = Precision({}, limits if Interval(table, name, limits).is_centred() else None)
        if precision.is_known and name not in (*precision.spreads, *(precision.limits or ())):
            yield Proposal(naming=Naming.GUESSED, effect=name, precision=precision)
