"""Decide on a reading if only one stands, or all that stand agree. Otherwise ask."""

from collections.abc import Sequence

from ..errors import listed
from . import asking, evidence, proposals
from .candidates import candidate_effects, candidates
from .headers import CLEAR_EFFECTS, EFFECT_SCALES, plain_name, telling_name
from .likeness import misfit, rank_correlation
from .options import ReadOptions
from .proposals import ONE_GROUP, Naming, Proposal
from .rows import LARGE_LOSS
from .table import Table

_PREPARED = ("yi", "metaes")  # where metafor and Stata put the effects that an analyst has made ready
_ALIKE = 0.7  # the rank correlation from which one column may be another version of a second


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
        if proposal.naming is Naming.PLAIN:  # raw statistics beside reported effects, or `d` beside `yi`
            return is_fuller and proposal.measure not in ONE_GROUP
        if proposal.naming is Naming.CORRELATION or not leaders:
            return False
        likeness = [rank_correlation(proposal.y, leader.y) for leader in leaders]
        is_alike = any(value >= _ALIKE for value in likeness)
        if proposal.naming is Naming.GUESSED:
            return is_fuller and is_alike
        # A similar name: `g_final` has a claim, and `d_baseline`, with no precision or likeness, has none.
        has_own_precision = bool(telling_name(proposal.effect)) and not in_use.intersection(proposal.columns)
        if is_fuller:
            is_unlike = all(value < _ALIKE for value in likeness)  # not so if too few rows are in common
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


def decide(table: Table, options: ReadOptions) -> tuple[Proposal, list[str]]:
    """The table's one reading, and the columns of effects that it passes over. Otherwise this raises a `Question`."""
    statistics = proposals.statistics_in(table, options)
    effects = candidate_effects(table, statistics, options)
    found = candidates(table, statistics, effects, options)
    has_plain = any(proposal.effect and proposal.naming is Naming.PLAIN for proposal in found)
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
