"""Decide on a reading if only one stands, or all that stand agree. Otherwise ask."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import listed
from . import asking, evidence, proposals
from .checks import check_computed, check_reported, stated_scale
from .effect_sizes import MEASURES, possible_measures
from .headers import CLEAR_EFFECTS, EFFECT_SCALES, HEDGES_G, match_column, plain_name, spreads_in, telling_name
from .likeness import rank_correlation
from .options import ReadOptions
from .precision import Precision
from .proposals import ONE_GROUP, Naming, Proposal, Statistics
from .questions import Question
from .rows import LARGE_LOSS
from .table import Table

_PREPARED = ("yi", "metaes")  # where metafor and Stata put the effects that an analyst has made ready
_ALIKE = 0.7  # the rank correlation from which one column may be another version of a second
_MOST_CHECKED_GUESSES = 12


def _references(table: Table, statistics: Statistics) -> list[Proposal]:
    """Every effect that the raw statistics give, to compare reported effects with."""
    found = list(proposals.computed(table, statistics, MEASURES))
    for z in [reference for reference in found if reference.scale == "fisher-z"]:
        r = table.numbers[z.statistics["r"]][z.y.index]
        found.append(replace(z, scale="correlation", y=r, se=z.se * (1 - r**2)))
    return found


def _with_sizes(table: Table, effect: str, statistics: Statistics, options: ReadOptions) -> list[Proposal]:
    """A standardised difference or a correlation needs no precision beside it, if there are sample sizes."""
    is_g = {telling_name(effect), *evidence.metric_column(table)[1]} & HEDGES_G
    keys = {"standardised-difference": "g" if is_g else "d", "correlation": "r"}
    key = keys.get(options.scale or stated_scale(table, effect) or "")
    sizes = {size: statistics[size] for size in ("n", "n1", "n2") if size in statistics}
    known = sizes | {key: [effect]} if key else {}
    return list(proposals.computed(table, known, possible_measures(known)))


def _computed(
    table: Table, statistics: Statistics, effects: Mapping[str, Naming], options: ReadOptions
) -> list[Proposal]:
    """The proposals that compute effects: from raw statistics, or from one of the `effects` and the sample sizes."""
    if options.names_precision or options.ratio:
        return []
    measures = (
        [options.measure] if options.measure else possible_measures(statistics, options.statistics, options.scale)
    )
    found = [] if options.effect else list(proposals.computed(table, statistics, measures))
    found = [proposal for proposal in found if options.measure or table.complete(*proposal.columns)]
    has_comparison = any(proposal.measure not in ONE_GROUP for proposal in found)
    for name, naming in effects.items():
        if naming is Naming.SIMILAR:
            found += [replace(one, naming=naming) for one in _with_sizes(table, name, statistics, options)]
        elif naming is Naming.PLAIN and not has_comparison:
            found += _with_sizes(table, name, statistics, options)
    return [proposal for proposal in found if proposal.measure not in ONE_GROUP] or found


def _rivals(table: Table, found: Sequence[Proposal]) -> list[Proposal]:
    """The plainly named proposals, and the others that have a claim to be the effect in their place."""
    plain = [proposal for proposal in found if proposal.naming is Naming.PLAIN]
    reported = [proposal for proposal in plain if proposal.effect]
    prepared = [proposal for proposal in reported if plain_name(proposal.effect) in _PREPARED]
    leaders = prepared or reported or plain
    most = max((len(leader.y) for leader in leaders), default=0)
    in_use = {name for leader in leaders for name in leader.columns}

    def has_claim(proposal: Proposal) -> bool:
        is_fuller = len(proposal.y) - most > LARGE_LOSS * len(table)
        is_comparable = len(proposal.y) >= most / 2
        if proposal in leaders:
            return is_comparable or bool(proposal.measure)
        if proposal.naming is Naming.PLAIN:
            return is_fuller and proposal.measure not in ONE_GROUP
        if proposal.naming is Naming.CORRELATION or not leaders:
            return False
        likeness = [rank_correlation(proposal.y, leader.y) for leader in leaders]
        if proposal.naming is Naming.GUESSED:
            return is_fuller and any(value >= _ALIKE for value in likeness)
        has_own_precision = bool(telling_name(proposal.effect)) and not in_use.intersection(proposal.columns)
        if is_fuller:
            return has_own_precision or not all(value < _ALIKE for value in likeness)
        is_another_version = any(value >= _ALIKE for value in likeness) and bool(proposal.effect or not reported)
        return is_comparable and not prepared and (has_own_precision or is_another_version)

    return list(filter(has_claim, found))


def _covers(one: Proposal, other: Proposal) -> bool:
    """Whether the first has all of the other's rows, and says the same in them."""
    if not other.y.index.isin(one.y.index).all():
        return False
    differs = ((one.y - other.y).abs() - one.rounding - other.rounding) / one.se > 0.01
    from_limits = one.precision.limits or other.precision.limits  # these carry much more rounding
    return not differs.any() and not (one.se / other.se - 1).abs().median() > (0.15 if from_limits else 0.02)


def _agreed(rivals: Sequence[Proposal]) -> Proposal | None:
    """The rival that stands for them all. Of several, it is the one that has been through the least arithmetic."""
    for best in sorted(rivals, key=lambda one: (bool(one.measure), bool(one.is_ratio), not one.precision.spreads)):
        if not best.doubts and all(_covers(best, other) for other in rivals):
            if agreeing := [other.effect for other in rivals if other.effect not in ("", best.effect)]:
                best.passed.append(f"The effects agree with {listed(map(repr, agreeing))}.")
            best.scale = best.scale or next(filter(None, (other.scale for other in rivals)), None)
            return best
    return None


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
        for name in idle
        if (is_misfit and effects.get(name) is Naming.PLAIN)
        or evidence.statistic_column(table, table.numbers[name], proposal.se) not in (None, name)
    ]


def _reported(
    table: Table, statistics: Statistics, effects: Mapping[str, Naming], options: ReadOptions
) -> list[Proposal]:
    """The checked proposals that take effects as they are. Unnamed columns are tried if the named ones leave gaps."""
    raw = proposals.group_columns(statistics)
    references = _references(table, statistics)

    def checked(found: Sequence[Proposal]) -> list[Proposal]:
        return [one for proposal in found for one in check_reported(table, proposal, references, options)]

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


def _effects(table: Table, statistics: Statistics, options: ReadOptions) -> dict[str, Naming]:
    """The column that the user named as the effect, or else those whose headers suggest one."""
    raw = proposals.group_columns(statistics)
    if not options.effect:
        return {} if options.asks_for_statistics else proposals.named_effects(table, raw)
    asked = match_column(table.headers, options.effect, "--effect")
    if asked in raw and not options.names_precision:
        raise Question(f"Column {asked!r} describes one group. Leave out --effect to compare the two groups.")
    return {asked: Naming.PLAIN}


def decide(table: Table, options: ReadOptions) -> tuple[Proposal, list[str]]:
    """The table's one reading, and the columns of effects that it passes over. Otherwise this raises a `Question`."""
    statistics = proposals.statistics_in(table, options)
    effects = _effects(table, statistics, options)
    reported = _reported(table, statistics, effects, options)
    has_plain = any(proposal.naming is Naming.PLAIN for proposal in reported)
    computed = [] if has_plain and options.effect else _computed(table, statistics, effects, options)
    found = reported + [check_computed(table, proposal, reported, options) for proposal in computed]

    rivals = _rivals(table, found)
    # A likeness of names, and sample sizes, are too little for a reading of its own.
    found = [proposal for proposal in found if proposal.effect or proposal.naming is Naming.PLAIN]
    if not rivals and len(found) == 1 and found[0].naming is not Naming.GUESSED:
        rivals = found if telling_name(found[0].effect) in (*CLEAR_EFFECTS, *EFFECT_SCALES) else []
    if best := _agreed(rivals):
        used = {name for proposal in rivals for name in proposal.columns}
        return best, [name for name in effects if name not in used and telling_name(name) in CLEAR_EFFECTS]
    if not has_plain and all(proposal.doubts for proposal in rivals):
        rivals = found
    if rivals:
        raise asking.which_reading(table, rivals)
    plain = [name for name, naming in effects.items() if naming is Naming.PLAIN]
    raise asking.which_columns(table, statistics, plain, options)
