"""Leave out the rows that a reading cannot use, and refuse the ones that must be mistakes."""

from collections.abc import Iterable, Iterator

import pandas as pd

from ...estimators.errors import InputError, listed, rows_named
from ..wording import spelled
from .conditions import without_rows
from .effect_sizes import Fault, faults_in, measure_for
from .precision import Interval, variances_from
from .proposals import Proposal
from .statistic_headers import SIZES
from .table import Table

LARGE_LOSS = 0.1  # of the rows
_MORE_DIGITS = "If that comes from rounding, give more digits."


def _faults(table: Table, proposal: Proposal) -> Iterator[Fault]:
    numbers = table.numbers
    if proposal.measure:
        statistics = {key: numbers[name] for key, name in proposal.statistics.items()}
        yield from faults_in(statistics, measure_for(proposal.measure, statistics))
        for sizes in (statistics[key] for key in SIZES if key in statistics):
            # A control group may be shared among two or three arms.
            is_odd = sizes.between(1, 5) & ((6 * sizes - (6 * sizes).round()).abs() > 0.05)
            yield Fault(sizes, is_odd, "is no sample size", "If its mark separates thousands, type it without.", True)
        return
    effects = numbers[proposal.effect]
    spreads, limits = proposal.precision
    has_spread = variances_from(table, spreads).notna()
    if proposal.is_ratio:
        yield Fault(effects, effects < 0, "is negative", "A ratio must be positive.", True)
        yield Fault(effects, effects == 0, "is zero", "A ratio of zero has no logarithm.")
    for name in spreads:
        yield Fault(numbers[name], (numbers[name] < 0) & ~has_spread, "is negative", "Correct it.", True)
        yield Fault(numbers[name], numbers[name] == 0, "is zero", _MORE_DIGITS)
    if limits:
        lower, upper = (numbers[name].mask(has_spread) for name in limits)
        is_outside = ((effects < lower) | (effects > upper)) & (lower < upper)
        is_beyond_scale = Interval(table, proposal.effect, limits).errors(proposal.link).isna()
        yield Fault(lower, lower > upper, f"is not below {upper.name!r}", "Correct it.", True)
        yield Fault(effects, is_outside, "lies outside its confidence limits", "Correct it.", True)
        yield Fault(lower, lower == upper, f"equals {upper.name!r}", _MORE_DIGITS)
        yield Fault(lower, is_beyond_scale, f"gives no interval on the {proposal.link.name} scale", _MORE_DIGITS)


def _refuse(name: object, rows: Iterable[int], problem: str, remedy: str, detail: str = "") -> None:
    if rows := list(rows):
        way_out = f" To leave such rows out, give {without_rows(rows)}." if len(rows) <= 20 else ""
        raise InputError(f"Column {name!r} {problem} in {rows_named(rows)}{detail}. {remedy}{way_out}")


def _lacking(table: Table, proposal: Proposal) -> pd.DataFrame:
    """For each thing that the reading needs, the rows that have no number for it."""
    empty = table.numbers.isna()
    spreads, limits = proposal.precision
    if not spreads:
        return pd.DataFrame({repr(name): empty[name] for name in proposal.columns})
    has_none = empty[list(spreads)].all(axis=1) & (empty[list(limits)].any(axis=1) if limits else True)
    precision = " or ".join(map(repr, proposal.precision.columns))
    return pd.DataFrame({repr(proposal.effect): empty[proposal.effect], precision: has_none})


def usable_rows(table: Table, proposal: Proposal) -> Table:
    """The rows that the reading has values for. Every other one is named, with the reason."""
    text = table.text[proposal.columns]
    is_note = table.numbers.isna().all(axis=1) & ~text.all(axis=1)
    is_lost = ~table.cells.index.to_series().isin(proposal.y.index)
    is_filled = table.cells.index.isin([row for filler in proposal.fillers for row in filler.y.index])
    for name in proposal.columns:
        if len(bad := table.cells[name][table.text[name] & ~is_note & ~is_filled]):
            remedy = f"Type a plain number. If its decimal mark is in doubt, give {spelled('decimal')}."
            _refuse(name, bad.index, "is non-numeric", remedy, f", such as {bad.iloc[0][:40]!r}")
    lacking = _lacking(table, proposal)
    if lacking.any(axis=1).all():
        raise InputError(f"No row has numbers for all of {listed(map(repr, proposal.columns))}. Check those columns.")
    usable = table
    for part in (proposal, *proposal.fillers):
        is_complete = ~_lacking(table, part).any(axis=1)
        for values, rows, problem, remedy, is_slip in _faults(table, part):
            if is_slip and part is proposal:
                _refuse(values.name, values.index[rows & is_complete], problem, remedy)
            usable = usable.without(is_lost & is_complete & rows, f"{values.name!r} {problem}", remedy)
    for lacks, rows in lacking[is_lost].groupby(list(lacking), sort=False):
        reason = f"there is no number in {listed(lacking.columns[list(lacks)])}" if any(lacks) else "it is not finite"
        usable = usable.without(rows.index, reason)
    candidates = (~is_note).sum()
    if (lacking.any(axis=1) & is_lost & ~is_note).sum() > LARGE_LOSS * candidates:
        which = "remaining" if table.left_out else "file's"
        return usable.with_warning(
            f"Only {len(usable)} of the {which} {candidates} rows can be analysed. "
            f"Rows that lack a number in {listed(lacking.columns[lacking[is_lost & ~is_note].any()])} are left out."
        )
    return usable
