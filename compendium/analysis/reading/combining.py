"""Where a file gives its effects in two ways: use what each row has, and ask if the two disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...estimators.errors import listed, rows_named
from ..wording import spelled
from . import evidence, proposals
from .asking import choices_among
from .candidates import references, with_sizes
from .checks import stated_scale
from .effect_sizes import MEASURES
from .headers import CLEAR_EFFECTS, RATIOS, effect_name, telling_name, words
from .likeness import ALIKE, rank_correlation
from .precision import LOG, PLAIN, is_named_for
from .proposals import TWO_GROUPS, Proposal, Statistics
from .questions import Question
from .table import Table

_OTHER_GROUP = str.maketrans("12", "21")


def _differing(y: pd.Series, rounding: pd.Series | float, other: Proposal) -> pd.Series:
    """For each row that both have, whether they are further apart than Cohen's d is from Hedges' g."""
    excess = (y - other.y).abs() - rounding - other.rounding - 0.1 * (other.y.abs() + other.se)
    return excess.dropna() > 0


def _informative(table: Table, proposal: Proposal) -> pd.Index:
    """Its rows, less those with no events or nothing but events. Authors leave their effects empty on purpose."""
    counts = {key: table.numbers[name][proposal.y.index] for key, name in proposal.statistics.items()}
    if "events1" not in counts:
        return proposal.y.index
    events = counts["events1"] + counts["events2"]
    others = counts.get("others1", 1) + counts.get("others2", 1)
    if "n1" in counts:
        others = counts["n1"] + counts["n2"] - events
    return events.index[(events > 0) & (others > 0)]


def filled(table: Table, lead: Proposal, sources: Sequence[Proposal], scale: str | None) -> Proposal:
    """The reading, with the rows that it lacks taken from sources on its scale that do not contradict it."""
    is_either_rr = scale == "ratio" and telling_name(lead.effect).endswith("rr")
    scales = {"risk-ratio", "response-ratio"} if is_either_rr else {scale} - {None, "ratio"}
    stated = lead.link.apply(table.numbers[lead.effect]) if lead.effect else lead.y  # with or without a precision
    for source in (source for source in sources if source.scale in scales):
        differing = _differing(lead.y.combine_first(stated), lead.rounding, source)
        rows = _informative(table, source).difference(lead.y.index).difference(differing.index[differing])
        if rows.empty or differing.mean() > 0.1 or (lead.se / source.se - 1).abs().median() > 0.15:
            continue
        warnings = [*lead.warnings, *source.warnings]
        if differing.empty:
            warnings.append(
                f"The effects in {rows_named(rows)} come from {listed(map(repr, source.columns))}. No row has both "
                f"those and {listed(map(repr, lead.columns))}, so check that they point the same way."
            )
        roundings = [pd.Series(part.rounding, table.cells.index) for part in (lead, source)]
        lead = replace(
            lead,
            y=lead.y.combine_first(source.y[rows]),
            v=lead.v.combine_first(source.v[rows]),
            rounding=roundings[0].mask(table.cells.index.isin(rows), roundings[1]),
            warnings=warnings,
            fillers=[*lead.fillers, replace(source, y=source.y[rows], v=source.v[rows])],
        )
    return lead


def _own_effects(
    table: Table, computed: Proposal, statistics: Statistics, reported: Sequence[Proposal]
) -> Iterator[tuple[str, pd.Series, pd.Series | float, Proposal]]:
    """Each column that seems to hold the authors' effects: its values, their rounding, and what they should be."""
    recomputed = references(table, statistics)
    used = {name for part in computed.parts for name in part.columns} | proposals.group_columns(statistics)
    names = [name for name in table.numeric if not (name in used or table.is_whole(name) or "abs" in words(name))]
    for name in names[: proposals.MOST_GUESSES]:
        precisions = [proposal.precision for proposal in reported if proposal.effect == name]
        own = {kind for one in precisions for spread, kind in one.spreads.items() if is_named_for(table, name, spread)}
        has_precision = bool(own) or any(precision.limits for precision in precisions)
        scale = stated_scale(table, name)
        others = [reference for reference in recomputed if name not in reference.columns]
        values = table.numbers[name]
        links = [PLAIN] if (values < 0).any() else [LOG] if telling_name(name) in RATIOS else [PLAIN, LOG]
        versions = [(link.apply(values), table.rounding(name) * link.slope(values)) for link in links]
        matches = ((*one, match) for one in versions if (match := evidence.reproducing(*one, others, scale)))
        y, rounding, match = next(matches, (*versions[0], None))
        is_named = telling_name(name) in CLEAR_EFFECTS and effect_name(name).is_plain
        is_suggestive = (has_precision or telling_name(name)) and y.count() > 4
        # A moderator may have a standard error, but seldom a variance.
        if match or is_named or "variance" in own or (is_suggestive and rank_correlation(y, computed.y) >= ALIKE):
            # With a precision, the column was meant to be pooled, so another scale is a disagreement too.
            expected = computed if has_precision else match or next((x for x in others if x.scale == scale), computed)
            if not (has_precision or match) and scale not in (None, expected.scale):
                y = np.sign(y) * expected.y.abs()  # a conversion, of which only the signs can be compared
            yield name, y, rounding, expected


def check_own_effects(table: Table, computed: Proposal, statistics: Statistics, reported: Sequence[Proposal]) -> None:
    """Effects are not computed in silence over a column of the authors' own that says something else."""
    for name, y, rounding, expected in _own_effects(table, computed, statistics, reported):
        differing = _differing(y, rounding, expected)
        rows = differing.index[differing]
        if rows.empty:
            continue
        is_turned = (y * expected.y)[rows] < 0
        problem = (
            f"Column {name!r} looks like the authors' own effects. It disagrees with {MEASURES[computed.measure].name} "
            f"from {listed(map(repr, computed.columns))} in {rows_named(rows)}"
        )
        if not is_turned.any() and differing.mean() <= 0.2:
            computed.warnings.append(f"{problem}. Check for a slip.")
            continue
        theirs = [proposal for proposal in reported if proposal.effect == name and not proposal.doubts]
        theirs = theirs or with_sizes(table, name, statistics, expected.scale)
        if not theirs and computed.measure in TWO_GROUPS and not _differing(-y, rounding, expected).any():
            swapped = {key.translate(_OTHER_GROUP): [column] for key, column in computed.statistics.items()}
            theirs = list(proposals.computed(table, swapped, [computed.measure]))
        signs = f", and has the other sign in {is_turned.sum()} of them" if is_turned.any() else ""
        remedy = f"To use it, name it with {spelled('effect')}, and name its precision. To compute the effects, add:"
        if theirs:
            remedy = "Add the options of the reading that you mean:"
        raise Question(f"{problem}{signs}. {remedy}", choices=choices_among([*theirs, computed]))
