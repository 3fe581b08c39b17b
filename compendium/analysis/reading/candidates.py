"""Gather the readings that a table and the user's options allow, each with its checks done."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..wording import spelled
from . import evidence, proposals
from .checks import check_computed, check_reported, stated_scale
from .effect_sizes import MEASURES, possible_measures
from .headers import HEDGES_G, match_column, spreads_in, telling_name
from .options import ReadOptions
from .precision import Precision
from .proposals import ONE_GROUP, Naming, Proposal, Statistics
from .questions import Question
from .rows import LARGE_LOSS
from .statistic_headers import SIZES
from .table import Table

_MOST_CHECKED_GUESSES = 12
_FREE_MEASURES = [key for key, measure in MEASURES.items() if not measure.assumption]


def references(table: Table, statistics: Statistics) -> list[Proposal]:
    """Every effect that the raw statistics give, to compare reported effects with."""
    found = list(proposals.computed(table, statistics, _FREE_MEASURES))
    for z in [reference for reference in found if reference.scale == "fisher-z"]:
        r = table.numbers[z.statistics["r"]][z.y.index]
        found.append(replace(z, scale="correlation", y=r, v=z.v * (1 - r**2) ** 2))
    return found


def as_statistic(table: Table, effect: str, scale: str | None) -> str:
    """The raw statistic that an effect on this scale is: "d", "g", "r" or none."""
    is_g = {telling_name(effect), *evidence.metric_column(table)[1]} & HEDGES_G
    return {"standardised-difference": "g" if is_g else "d", "correlation": "r"}.get(scale or "", "")


def with_sizes(table: Table, effect: str, statistics: Statistics, scale: str | None) -> list[Proposal]:
    """A standardised difference or a correlation needs no precision beside it, if there are sample sizes."""
    known = {size: statistics[size] for size in SIZES if size in statistics}
    known[as_statistic(table, effect, scale or stated_scale(table, effect))] = [effect]
    return list(proposals.computed(table, known, possible_measures(known)))


def _computed(
    table: Table, statistics: Statistics, effects: Mapping[str, Naming], options: ReadOptions
) -> list[Proposal]:
    """The proposals that compute effects: from raw statistics, or from one of the `effects` and the sample sizes."""
    measures = (
        [options.measure] if options.measure else possible_measures(statistics, options.statistics, options.scale)
    )
    found = [] if options.effect else list(proposals.computed(table, statistics, measures))
    found = [proposal for proposal in found if options.measure or table.complete(*proposal.columns)]
    has_comparison = any(proposal.measure not in ONE_GROUP for proposal in found)
    for name, naming in effects.items():
        if naming is Naming.SIMILAR:
            found += [replace(one, naming=naming) for one in with_sizes(table, name, statistics, options.scale)]
        elif naming is Naming.PLAIN and not has_comparison:
            found += with_sizes(table, name, statistics, options.scale)
    return [proposal for proposal in found if proposal.measure not in ONE_GROUP] or found


def _other_owners(
    table: Table, proposal: Proposal, idle: Sequence[str], effects: Mapping[str, Naming]
) -> list[Proposal]:
    """The `idle` columns that a bare `SE` fits better than it fits this effect, as with `B, SE, Beta, t`."""
    spreads = proposal.precision.spreads
    is_bare = any(not spread.stem for name in spreads for spread in spreads_in(table.headers[name]))
    if not is_bare or proposal.is_ratio or evidence.statistic_column(table, proposal.y, proposal.se):
        return []
    is_misfit = evidence.size_misgiving(table, proposal.y, proposal.se, proposal.scale)
    return [
        Proposal(naming=Naming.PLAIN, effect=name, precision=Precision(spreads))
        for name in idle[: proposals.MOST_GUESSES]
        if (is_misfit and effects.get(name) is Naming.PLAIN)
        or evidence.statistic_column(table, table.numbers[name], proposal.se) not in (None, name)
    ]


def _reported(
    table: Table, statistics: Statistics, effects: Mapping[str, Naming], options: ReadOptions
) -> list[Proposal]:
    """The checked proposals that take effects as they are. Unnamed columns are tried if the named ones leave gaps."""
    raw = proposals.group_columns(statistics)
    recomputed = references(table, statistics)

    def checked(found: Sequence[Proposal]) -> list[Proposal]:
        plausible = (proposal for proposal in found if not evidence.describes_studies(table, proposal))
        return [one for proposal in plausible for one in check_reported(table, proposal, recomputed, options)]

    named = proposals.reported(table, effects, raw, options)
    found = checked(named)
    found = [proposal for proposal in found if options.scale and proposal.scale == options.scale] or found
    if options.effect or options.asks_for_statistics:
        return found
    plain = [proposal for proposal in found if proposal.naming is Naming.PLAIN]
    idle = [name for name in table.numeric if name not in raw and all(name not in one.columns for one in named)]
    found += checked([other for proposal in plain for other in _other_owners(table, proposal, idle, effects)])
    if any(len(proposal.y) >= (1 - LARGE_LOSS) * len(table) for proposal in plain):
        return found
    taken = raw | {proposal.effect for proposal in found}
    others = proposals.guessed(table, taken, options)[:_MOST_CHECKED_GUESSES]
    for sparse in [] if options.names_precision else [one for one in named if one.naming is Naming.PLAIN]:
        fuller = proposals.completed(table, sparse)
        if all(fuller.columns != proposal.columns for proposal in named + others):
            others.append(fuller)
    return found + checked(others)


def candidate_effects(table: Table, statistics: Statistics, options: ReadOptions) -> dict[str, Naming]:
    """The column that the user named as the effect, or else those whose headers suggest one."""
    raw = proposals.group_columns(statistics)
    if not options.effect:
        return {} if options.asks_for_statistics else proposals.named_effects(table, raw)
    asked = match_column(table.headers, options.effect, spelled("effect"))
    if asked in raw and not options.names_precision:
        raise Question(
            f"Column {asked!r} describes one group. Leave out {spelled('effect')} to compare the two groups."
        )
    return {asked: Naming.PLAIN}


def candidates(
    table: Table, statistics: Statistics, effects: Mapping[str, Naming], options: ReadOptions
) -> list[Proposal]:
    """The reported readings, and the computed ones unless the options have settled on a reported effect."""
    reported = _reported(table, statistics, effects, options)
    if options.names_precision or options.ratio or (options.effect and reported):
        return reported
    computed = _computed(table, statistics, effects, options)
    return reported + [check_computed(table, proposal, reported, options) for proposal in computed]


def possible_fillers(table: Table, statistics: Statistics) -> list[Proposal]:
    """Every plainly named reading that raises no doubt, whatever the user has asked for."""
    unasked = ReadOptions()
    reported = _reported(table, statistics, candidate_effects(table, statistics, unasked), unasked)
    computed = proposals.computed(table, statistics, [key for key in _FREE_MEASURES if key not in ONE_GROUP])
    found = reported + [check_computed(table, proposal, reported, unasked) for proposal in computed]
    return [proposal for proposal in found if proposal.naming is Naming.PLAIN and not proposal.doubts]
