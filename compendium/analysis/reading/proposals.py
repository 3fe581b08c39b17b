"""Propose every plausible reading of a table. Names suggest them; `checks.py` and `decision.py` do the rest."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ..wording import spelled
from .effect_sizes import MEASURES, faults_in, measure_for
from .headers import EFFECT_SCALES, NOT_EFFECTS, effect_name, is_spread, match_column, telling_name, words
from .likeness import fullest_copy, rank_correlation
from .options import ReadOptions
from .precision import PLAIN, Interval, Link, Precision, errors_from, find_precision
from .questions import Answer
from .statistic_headers import statistic_columns
from .study_columns import is_identifier
from .table import Table

ONE_GROUP = ("one-mean", "one-sample-t")
TWO_GROUPS = ("two-means", "cells", "counts", "rate-ratio")  # measures whose every column describes one group
_MOST_COMBINATIONS = 12
MOST_GUESSES = 100  # of the columns
Statistics = Mapping[str, list[str]]  # the columns that may hold each statistic


class Naming(Enum):
    PLAIN = auto()  # as `g`, or named by the user
    SIMILAR = auto()  # as `g_final`
    CORRELATION = auto()  # plain too, but better computed from its sample size, and often there for another purpose
    GUESSED = auto()  # only its numbers or its place suggest the column


@dataclass(kw_only=True, eq=False)
class Proposal:
    """A reading: an `effect` with its `precision`, or a `measure` with its `statistics`. The checks add the rest."""

    naming: Naming
    effect: str = ""
    precision: Precision = field(default_factory=lambda: Precision({}))
    link: Link = PLAIN
    is_ratio: bool | None = None  # None where that is not in question
    measure: str = ""
    statistics: Mapping[str, str] = field(default_factory=dict)
    reproduced_by: Mapping[str, str] = field(default_factory=dict)  # the statistics that give a reported effect
    scale: str | None = None
    y: pd.Series = field(default_factory=pd.Series)  # in the usable rows
    v: pd.Series = field(default_factory=pd.Series)
    rounding: pd.Series | float = 0.0  # of y
    passed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # any of these leads to a question
    fillers: list["Proposal"] = field(default_factory=list)  # the readings of rows that lack this one's numbers

    @property
    def se(self) -> pd.Series:
        return np.sqrt(self.v)

    @property
    def columns(self) -> list[str]:
        if self.measure:
            return list(self.statistics.values())
        return [self.effect, *self.precision.columns]

    @property
    def parts(self) -> list["Proposal"]:
        """This reading in its own rows, and then its fillers."""
        filled = [row for filler in self.fillers for row in filler.y.index]
        return [replace(self, y=self.y.drop(filled), v=self.v.drop(filled), fillers=[]), *self.fillers]

    @property
    def answer(self) -> Answer:
        """The options that ask for this reading."""
        if self.measure:
            return {"measure": self.measure, "columns": ",".join(map("=".join, self.statistics.items()))}
        spreads, limits = self.precision
        precision = {kind: name for name, kind in list(spreads.items())[:1]}
        precision |= dict(zip(("lower", "upper"), limits or (), strict=False))
        return {"effect": self.effect, **precision} | ({} if self.is_ratio is None else {"ratio": self.is_ratio})

    def set_values(self, y: pd.Series, v: pd.Series) -> None:
        usable = np.isfinite(y) & np.isfinite(v) & (v > 0)
        self.y = y[usable]
        self.v = v[usable]


def statistics_in(table: Table, options: ReadOptions) -> dict[str, list[str]]:
    """The columns that the user named, and others whose name and numbers both fit a statistic."""

    def fits(key: str, name: str) -> bool:
        values = table.numbers[name].dropna()
        if key in ("events1", "events2"):
            return bool(((values % 0.5 == 0) & (values >= 0)).all())
        return key != "r" or (values.abs() < 1).mean() >= 0.5  # otherwise it counts responders

    named = {key: match_column(table.headers, name, spelled("columns")) for key, name in options.statistics.items()}
    found = statistic_columns([name for name in table.numeric if name not in named.values()])
    if not options.asks_for_statistics:
        found = {key: [name for name in names if fits(key, name)] for key, names in found.items()}
        for key in found.keys() & {"d", "g", "r"}:
            copies = {fullest_copy(table, name) for name in found[key]}
            found[key] += sorted(name for name in copies - {*found[key]} if not effect_name(name).name)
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
        for names in itertools.islice(choices, _MOST_COMBINATIONS):
            columns = dict(zip(measure.needs, names, strict=True))
            proposal = Proposal(naming=Naming.PLAIN, measure=key, statistics=columns, scale=measure.scale)
            values = {need: table.numbers[name] for need, name in columns.items()}
            is_faulty = np.any([fault.rows for fault in faults_in(values, measure)], axis=0)
            with np.errstate(all="ignore"):
                sizes = measure.compute(**{need: x.to_numpy() for need, x in values.items()})
            rows = table.cells.index
            proposal.set_values(pd.Series(sizes.y, rows).mask(is_faulty), pd.Series(sizes.v, rows))
            yield proposal


def _with_options(table: Table, found: Precision, options: ReadOptions) -> Precision:
    """The precision that the user named. Of several columns called `Std Err`, that is the effect's own."""

    def column(name: str, option: str, own: Collection[str]) -> str:
        match = match_column(table.headers, name, option)
        return next((other for other in own if table.headers[other] == match), match)

    spreads, limits = found
    if options.lower and options.upper:
        own = limits or ()
        spreads = {}
        limits = (column(options.lower, spelled("lower"), own), column(options.upper, spelled("upper"), own))
    for kind, name in (("variance", options.variance), ("se", options.se)):
        if name:
            named = column(name, spelled(kind), found.spreads)
            for_other_rows = {other: its for other, its in spreads.items() if not table.complete(other, named)}
            spreads = {named: kind} | for_other_rows
    return Precision(spreads, limits)


def named_effects(table: Table, raw: Collection[str]) -> dict[str, Naming]:
    """The columns whose header has an effect's name. The `raw` columns describe one group."""
    found: dict[str, Naming] = {}
    for name in table.numeric:
        header = table.headers[name]
        found_name = effect_name(header)
        if not found_name.name or name in raw or table.is_code(name):
            continue
        if found_name.is_plain:
            found[name] = Naming.CORRELATION if EFFECT_SCALES.get(found_name.name) == "correlation" else Naming.PLAIN
        elif not (is_spread(header) or table.is_whole(name)):
            found[name] = Naming.SIMILAR
    return found


def _may_share_precision(header: str, other: str) -> bool:
    """`g_final` and `es_reversed` may both go with `g_var`, but `r_prepost` may not."""
    names = [telling_name(header), telling_name(other)]
    return all(names) and len({EFFECT_SCALES.get(name) for name in names} - {None}) < 2


def reported(table: Table, effects: Mapping[str, Naming], raw: Collection[str], options: ReadOptions) -> list[Proposal]:
    """A proposal for each of the named effects that has a precision."""
    telling = {name for name in named_effects(table, raw) if telling_name(table.headers[name])}
    found = find_precision(table, telling, raw)
    found |= {name: find_precision(table, {*telling, name}, raw)[name] for name in effects.keys() - telling}
    proposals = []
    for name, naming in effects.items():
        precision = _with_options(table, found[name], options)
        if not precision.columns and options.effect:
            precision = find_precision(table, [name], raw)[name]
        for other in effects if naming is Naming.SIMILAR else ():
            if not precision.columns and _may_share_precision(table.headers[name], table.headers[other]):
                precision = Precision(found[other].spreads)
        if precision.columns:
            proposals.append(Proposal(naming=naming, effect=name, precision=precision))
    return proposals


def guessed(table: Table, taken: Collection[str], options: ReadOptions) -> list[Proposal]:
    """A proposal for each other column of measurements that has a precision, or that the next two lie around."""
    measured = [name for name in table.numeric if not (table.is_whole(name) or name in taken)]
    candidates = [
        name
        for name in measured
        if not (is_spread(table.headers[name]) or is_identifier(name)) and not NOT_EFFECTS.intersection(words(name))
    ]
    proposals = []
    for name in candidates[:MOST_GUESSES]:
        precision = _with_options(table, find_precision(table, [name], taken)[name], options)
        following = measured[measured.index(name) + 1 :][:2]
        if not precision.columns and len(following) == 2:
            limits = (following[0], following[1])
            precision = Precision({}, limits if Interval(table, name, limits).is_centred() else None)
        # A weight, or the inverse of the standard error, is no effect.
        is_function_of_errors = abs(rank_correlation(table.numbers[name], errors_from(table, precision.spreads))) > 0.99
        if precision.columns and not (is_function_of_errors and table.complete(name) > 4):
            proposals.append(Proposal(naming=Naming.GUESSED, effect=name, precision=precision))
    precisions = {name for proposal in proposals for name in proposal.precision.columns}
    return [proposal for proposal in proposals if proposal.effect not in precisions]


def completed(table: Table, sparse: Proposal) -> Proposal:
    """The reading with each of its columns replaced by the fullest copy."""
    spreads, limits = sparse.precision
    precision = Precision(
        {fullest_copy(table, name): kind for name, kind in spreads.items()},
        limits and (fullest_copy(table, limits[0]), fullest_copy(table, limits[1])),
    )
    return Proposal(naming=Naming.SIMILAR, effect=fullest_copy(table, sparse.effect), precision=precision)
