"""Decide on a reading if only one stands, or all that stand agree. Otherwise ask."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..errors import listed, rows_named
from ..scales import scale_called
from . import evidence, proposals
from .checks import ONE_GROUP, check_computed, check_reported, stated_scale
from .effect_sizes import MEASURES, measure_for
from .headers import effect_name, is_spread, match_column, plain_name, telling_name, words
from .options import ReadOptions
from .proposals import Naming, Proposal, Statistics
from .questions import BLANK, Answer, Question
from .rows import LARGE_LOSS
from .study_columns import is_identifier, looks_like_arms
from .table import Table

_PREPARED = ("yi", "metaes")  # where metafor and Stata put the effects that an analyst has made ready
_MOST_CHOICES = 6


def _references(table: Table, statistics: Statistics) -> list[Proposal]:
    """Every effect that the raw statistics give, to compare reported effects with."""
    found = list(proposals.computed(table, statistics, MEASURES))
    for z in [reference for reference in found if reference.scale == "fisher-z"]:
        r = table.numbers[z.statistics["r"]][z.y.index]
        found.append(replace(z, scale="correlation", y=r, se=z.se * (1 - r**2)))
    return found


def _effect_as_statistic(table: Table, effect: str, options: ReadOptions) -> Statistics:
    """A standardised difference or a correlation needs no precision beside it, if there are sample sizes."""
    scale = options.scale or stated_scale(table, effect)
    if scale == "standardised-difference":
        names = {telling_name(table.headers[effect]), *evidence.metric_column(table)[1]}
        return {"g" if names & {"g", "hedgesg", "hedgeg"} else "d": [effect]}
    return {"r": [effect]} if scale == "correlation" else {}


def _from_statistics(table: Table, statistics: Statistics, effects: Sequence[str], options: ReadOptions) -> list:
    """The proposals that compute effects. `effects` are the columns that are named like reported ones."""
    if options.names_precision or options.ratio:
        return []
    measures = [] if options.effect else proposals.measures_wanted(statistics, options)
    if not options.asks_for_statistics and len(effects) == 1 and set(measures) <= set(ONE_GROUP):
        sizes = {key: statistics[key] for key in ("n", "n1", "n2") if key in statistics}
        if by_sizes := proposals.measures_wanted(
            extended := sizes | {**_effect_as_statistic(table, effects[0], options)}, options
        ):
            statistics, measures = extended, by_sizes
    found = [
        proposal
        for proposal in proposals.computed(table, statistics, measures)
        if options.measure or table.complete(*proposal.columns)
    ]
    return [proposal for proposal in found if proposal.measure not in ONE_GROUP] or found


def _covers(one: Proposal, other: Proposal) -> bool:
    """Whether the first has all of the other's rows, and says the same in them."""
    if one is other or not other.y.index.isin(one.y.index).all():
        return one is other
    differs = (one.y - other.y).abs() - one.rounding - other.rounding > 0.01 * one.se
    from_limits = one.precision.limits or other.precision.limits  # these carry much more rounding
    return not differs.any() and not (one.se / other.se - 1).abs().median() > (0.15 if from_limits else 0.02)


def _rivals(table: Table, reported: Sequence[Proposal], computed: Sequence[Proposal]) -> list[Proposal]:
    """The proposals with a claim to be the effect. Against a plain name, a weaker claim needs many more rows."""
    plain = [proposal for proposal in reported if proposal.naming == Naming.PLAIN]
    similar = [proposal for proposal in reported if proposal.naming == Naming.SIMILAR]
    if not plain:
        return [*computed, *similar] if computed else []
    prepared = [proposal for proposal in plain if plain_name(proposal.effect) in _PREPARED]
    most = max(len(proposal.y) for proposal in prepared or plain)
    strong = prepared or [proposal for proposal in plain + similar if not proposal.is_borrowed]
    return [
        proposal
        for proposal in (*plain, *similar, *computed)
        if (any(proposal is other for other in strong) and len(proposal.y) >= most / 2)
        or (len(proposal.y) - most > LARGE_LOSS * len(table) and proposal.measure not in ONE_GROUP)
    ]


def _choices(rivals: Sequence[Proposal]) -> list[tuple[Answer, str]]:
    """Each rival's options, with its values in the first rows that tell the rivals apart."""
    values = pd.concat([proposal.y for proposal in rivals], axis=1).sort_index()
    differs = values.round(2).nunique(axis=1, dropna=False) > 1
    rows = values.index[differs if differs.any() else ~differs][:3]
    choices = []
    for proposal in rivals:
        shown = (f"{proposal.y[row]:.3g} (SE {proposal.se[row]:.3g})" if row in proposal.y else "none" for row in rows)
        name = scale_called(proposal.scale).name if proposal.is_ratio is not False else "the number as it is"
        choices.append((proposal.answer, f"{name}, usable in {len(proposal.y)}; {rows_named(rows)}: {listed(shown)}"))
    return choices


def _likeliest(table: Table) -> str:
    """The numeric columns, with measurements before counts and codes."""

    def promise(name: str) -> tuple[bool, bool, int]:
        is_named = bool(effect_name(name).name) or is_spread(name)
        return not table.is_whole(name), is_named and not is_identifier(name), table.numbers[name].nunique()

    chosen = sorted(table.numeric, key=promise, reverse=True)[:12]
    return (
        f"The likeliest columns are: {listed([name for name in table.numeric if name in chosen] or table.headers, 12)}."
    )


def _which_columns(table: Table, statistics: Statistics, effects: Sequence[str], options: ReadOptions) -> Question:
    """The question when nothing could be proposed."""
    pattern: Answer = {"effect": BLANK, "se": BLANK}
    counts = [name for name in table.numeric if table.is_whole(name) and not is_identifier(name)]
    only_counts = all(map(table.is_whole, table.numeric))
    if options.asks_for_statistics:
        nearest = max(MEASURES, key=lambda key: len(set(MEASURES[key].needs) & options.statistics.keys()))
        needs = measure_for(options.measure or nearest, statistics).needs
        missing = [key for key in needs if key not in statistics]
        problem = f"The measure {options.measure or nearest} needs {listed(missing)}. Name the columns with --columns."
        pattern = {"columns": ",".join(f"{key}={statistics.get(key, [BLANK])[0]}" for key in needs)}
    elif len(effects) == 1:
        problem = (
            f"No column looks like the precision of {effects[0]!r}. Name it with --variance or --se, or with --lower "
            "and --upper."
        )
        pattern = {"effect": effects[0], "se": BLANK}
    elif {"t", "df"} <= statistics.keys():
        problem = (
            "The columns hold t statistics with their degrees of freedom. If they come from regressions, give "
            "--measure partial-correlation. If they compare two groups, name the groups' sizes with --columns."
        )
        pattern = {}
    else:
        problem = "No column looks like an effect. Name it with --effect, or name raw statistics with --columns."
        if only_counts and len(counts) >= 4:
            pattern = {"columns": ",".join(f"{key}={BLANK}" for key in MEASURES["counts"].needs)}
        elif sum("sd" in words(name) for name in table.numeric) > 1:
            pattern = {"columns": ",".join(f"{key}={BLANK}" for key in MEASURES["two-means"].needs)}
        elif only_counts and looks_like_arms(table.cells):
            problem += " If a row is one arm of a trial, put each trial's two arms side by side in one row."
        elif (only_counts and len(counts) >= 2) or any(map(evidence.names_proportions, table.numeric)):
            problem += f" The file may hold {evidence.not_a_comparison('proportions')}"
    return Question(f"{problem} {_likeliest(table)}", pattern)


def _question(table: Table, found: Sequence[Proposal]) -> Question:
    """A command is offered only for a reading that has passed its checks and has no rival."""
    standing = [proposal for proposal in found if not proposal.doubts]
    doubts = list(dict.fromkeys(proposal.doubts[0] for proposal in found if proposal.doubts))[:3]
    choices = _choices(standing[:_MOST_CHOICES]) if standing else []
    if len(found) == len(standing) == 1:
        problem = f"No column is plainly named as the effect, but {found[0].effect!r} passes the checks."
        return Question(problem, found[0].answer, choices)
    if not standing:
        is_named = any(proposal.naming == Naming.PLAIN and proposal.effect for proposal in found)
        other_columns = f"To read other columns, name them with --effect or --columns. {_likeliest(table)}"
        return Question(" ".join(doubts if is_named else [*doubts, other_columns]))
    if len(found) == 2 and found[0].effect == found[1].effect != "":
        problem = (
            f"Column {found[0].effect!r} may hold ratios, which must be pooled as logarithms. Give --ratio if it does "
            "and any standard error or variance is the logarithm's. Give --no-ratio if the numbers can be averaged as "
            "they are."
        )
    else:
        problem = "The file can be read in more than one way. Choose, by adding the options of a reading."
    return Question(" ".join([*doubts, problem]), choices=choices)


def decide(table: Table, options: ReadOptions) -> Proposal:
    """The table's one reading, or a `Question`."""
    statistics = proposals.statistics_in(table, options)
    raw = proposals.group_columns(statistics)
    effects = [name for name, naming in proposals.named_effects(table, raw).items() if naming == Naming.PLAIN]
    if options.effect:
        effects = [match_column(table.headers, options.effect, "--effect")]
        if effects[0] in raw and not options.names_precision:
            raise Question(f"Column {effects[0]!r} describes one group. Leave out --effect to compare the two groups.")
    references = _references(table, statistics)

    def checked(found: Sequence[Proposal]) -> list[Proposal]:
        return [one for proposal in found for one in check_reported(table, proposal, references, options)]

    reported = [] if options.asks_for_statistics else checked(list(proposals.reported(table, raw, options)))
    reported = [proposal for proposal in reported if proposal.scale == options.scale is not None] or reported
    has_plain = any(proposal.naming == Naming.PLAIN for proposal in reported)
    guesses = []
    if not (has_plain or options.effect or options.asks_for_statistics):
        guesses = list(proposals.guessed(table, raw, options))
    suspects = {*effects, *(proposal.effect for proposal in reported + guesses)}
    computed = [
        check_computed(table, proposal, suspects, options)
        for proposal in ([] if has_plain and options.effect else _from_statistics(table, statistics, effects, options))
    ]
    rivals = _rivals(table, reported, computed)
    # Where readings agree, take the one that has been through the least arithmetic.
    for best in sorted(rivals, key=lambda one: (bool(one.measure), bool(one.is_ratio), not one.precision.spreads)):
        if not best.doubts and all(_covers(best, other) for other in rivals):
            used = {*best.columns, *(name for proposal in rivals for name in proposal.columns)}
            if agreeing := [other.effect for other in rivals if other.effect not in ("", best.effect)]:
                best.passed.append(f"It agrees with {listed(map(repr, agreeing))}.")
            if unused := [other.effect for other in reported if other.effect not in used and other.naming]:
                best.passed.append(f"Not used, as less complete or less plainly named: {listed(map(repr, unused))}.")
            return best
    if not has_plain and all(proposal.doubts for proposal in rivals):
        rivals = [*computed, *reported, *checked(guesses[: 2 * _MOST_CHOICES])]
    raise _question(table, rivals) if rivals else _which_columns(table, statistics, effects, options)
