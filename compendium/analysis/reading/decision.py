"""Decide on a reading if only one stands, or all that stand agree. Otherwise ask."""

from collections.abc import Sequence

from ...estimators.errors import listed
from . import asking, evidence, proposals
from .candidates import candidate_effects, candidates, possible_fillers, with_sizes
from .combining import check_own_effects, filled
from .headers import CLEAR_EFFECTS, EFFECT_SCALES, plain_name, telling_name
from .likeness import ALIKE, misfit, rank_correlation
from .options import ReadOptions
from .proposals import ONE_GROUP, Naming, Proposal, Statistics
from .rows import LARGE_LOSS
from .table import Table

_PREPARED = ("yi", "metaes")  # where metafor and Stata put the effects that an analyst has made ready


def _is_fuller(table: Table, proposal: Proposal, rows: int) -> bool:
    return len(proposal.y) - rows > LARGE_LOSS * len(table)


def _is_for_other_rows(proposal: Proposal, other: Proposal) -> bool:
    return proposal.y.index.isin(other.y.index).sum() < len(proposal.y) / 2


def _rivals(table: Table, found: Sequence[Proposal]) -> list[Proposal]:
    """The plainly named proposals, and the others that have a claim to be the effect in their place."""
    plain = [proposal for proposal in found if proposal.naming is Naming.PLAIN]
    reported = [proposal for proposal in plain if proposal.effect]
    prepared = [proposal for proposal in reported if plain_name(proposal.effect) in _PREPARED]
    leaders = prepared or reported or plain
    most = max((len(leader.y) for leader in leaders), default=0)
    in_use = {name for leader in leaders for name in leader.columns}
    absorbed = [filler.statistics for one in found if one.naming is Naming.SIMILAR for filler in one.fillers]

    def has_claim(proposal: Proposal) -> bool:
        if proposal.statistics in absorbed:  # as counts that give risk ratios for the rows without a reported one
            return False
        is_fuller = _is_fuller(table, proposal, most)
        is_comparable = len(proposal.y) >= most / 2
        if proposal in leaders:
            return is_comparable or bool(proposal.measure)
        if proposal.naming is Naming.PLAIN:  # raw statistics beside reported effects, or `d` beside `yi`
            return is_fuller and proposal.measure not in ONE_GROUP
        if proposal.naming is Naming.CORRELATION or not leaders:
            return False
        if not in_use.intersection(proposal.columns) and all(_is_for_other_rows(proposal, one) for one in leaders):
            return True
        likeness = [rank_correlation(proposal.y, leader.y) for leader in leaders]
        is_alike = any(value >= ALIKE for value in likeness)
        if proposal.naming is Naming.GUESSED:
            return is_fuller and is_alike
        # A similar name: `g_final` has a claim, and `d_baseline`, with no precision or likeness, has none.
        has_own_precision = bool(telling_name(proposal.effect)) and not in_use.intersection(proposal.columns)
        if is_fuller:
            is_unlike = all(value < ALIKE for value in likeness)  # not so if too few rows are in common
            return has_own_precision or not is_unlike
        is_another_version = is_alike and bool(proposal.effect or not reported)
        return is_comparable and not prepared and (has_own_precision or is_another_version)

    claiming = list(filter(has_claim, found))
    return [one for one in claiming if not any(_is_in_other_units(table, one, other) for other in claiming)]


def _is_in_other_units(table: Table, proposal: Proposal, other: Proposal) -> bool:
    """Whether its effect is a multiple of the other's, and a z column shows that their shared SE is the other's."""
    if not proposal.effect or proposal.precision != other.precision:
        return False
    multiple = (proposal.y / other.y).abs().median()
    return (
        misfit(proposal.y, multiple * other.y, proposal.rounding) < 0.01
        and bool(evidence.statistic_column(table, other.y, other.se))
        and not evidence.statistic_column(table, proposal.y, proposal.se)
    )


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


def _all_filled(table: Table, found: list[Proposal], statistics: Statistics, options: ReadOptions) -> list[Proposal]:
    """The proposals, with the gaps in the plainly named ones filled where the file allows."""
    standing = [one for one in found if not one.doubts]
    plain = [one for one in standing if one.naming is Naming.PLAIN]
    similar = [one for one in standing if one.naming is Naming.SIMILAR and telling_name(one.effect)]
    # One reading of all the rows is better than a patchwork that says the same.
    short = [
        one
        for one in plain + similar
        if (len(one.y) or options.names_precision)
        and len(one.y) < len(table)
        and not any(_is_fuller(table, other, len(one.y)) and _covers(other, one) for other in plain)
    ]
    fillers = possible_fillers(table, statistics) if short else []
    for lead in short:
        scale = lead.scale if lead.measure else options.scale or lead.scale
        if lead in similar:  # as `OR_reported`, for the studies that give no counts
            sources = [one for one in fillers if one.measure and _is_for_other_rows(lead, one)]
        else:
            sources = (with_sizes(table, lead.effect, statistics, scale) if lead.effect else []) + fillers
        found[found.index(lead)] = filled(table, lead, sources, scale)
    return found


def decide(table: Table, options: ReadOptions) -> tuple[Proposal, list[str]]:
    """The table's one reading, and the columns of effects that it passes over. Otherwise this raises a `Question`."""
    statistics = proposals.statistics_in(table, options)
    effects = candidate_effects(table, statistics, options)
    found = _all_filled(table, candidates(table, statistics, effects, options), statistics, options)
    has_plain = any(proposal.effect and proposal.naming is Naming.PLAIN for proposal in found)
    rivals = _rivals(table, found)
    # A likeness of names, and sample sizes, are too little for a reading of its own.
    found = [proposal for proposal in found if proposal.effect or proposal.naming is Naming.PLAIN]
    if not rivals and len(found) == 1 and found[0].naming is not Naming.GUESSED:
        rivals = found if telling_name(found[0].effect) in (*CLEAR_EFFECTS, *EFFECT_SCALES) else []
    if best := _agreed(rivals):
        if best.measure and not (options.asks_for_statistics or options.effect):
            check_own_effects(table, best, statistics, found)
        used = {name for proposal in (*rivals, *best.fillers) for name in proposal.columns}
        return best, [name for name in effects if name not in used and telling_name(name) in CLEAR_EFFECTS]
    plain = [name for name, naming in effects.items() if naming is Naming.PLAIN]
    if all(proposal.measure in ONE_GROUP and proposal.doubts for proposal in rivals) and not has_plain:
        unexplained = [name for name in plain if not evidence.reproducing(table.numbers[name], 0.005, rivals, None)]
        if offer := asking.from_total_size(table, unexplained, statistics, options):
            raise offer
    if not has_plain and all(proposal.doubts for proposal in rivals):
        rivals = found
    if rivals:
        raise asking.which_reading(table, rivals)
    raise asking.which_columns(table, statistics, plain, options)
