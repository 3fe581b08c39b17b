"""What to ask when no reading stands, or several do."""

import itertools
import re
from collections.abc import Collection, Sequence

import pandas as pd

from ...estimators.errors import listed, rows_named
from ...estimators.scales import scale_called
from ..wording import either, spelled
from .candidates import as_statistic
from .checks import stated_scale
from .effect_sizes import MEASURES, measure_for, possible_measures
from .evidence import not_a_comparison
from .headers import CLEAR_EFFECTS, EFFECTS, effect_name, spreads_in, stem_of, telling_name
from .layouts import columns_and_layouts
from .options import ReadOptions
from .precision import is_named_for
from .proposals import Naming, Proposal, Statistics, computed
from .questions import Answer, Question
from .study_columns import is_identifier, looks_like_arms
from .table import Table

_MOST_CHOICES = 8
_MOST_DOUBTS = 3
_FROM_TOTAL = {"r": "correlation", "d": "d-equal-groups", "g": "g-equal-groups"}
_NUMBER_WITH_SIGNS = re.compile(r"\W*\d")  # as in 0.25* or <0.1


def choices_among(rivals: Sequence[Proposal]) -> list[tuple[Answer, str]]:
    """Each rival's options, with its values in the first rows that tell the rivals apart."""
    values = pd.concat([proposal.y for proposal in rivals], axis=1).sort_index()
    differs = values.round(2).nunique(axis=1, dropna=False) > 1
    rows = values.index[differs if differs.any() else ~differs][:3]
    choices = []
    for proposal in rivals:
        shown = (f"{proposal.y[row]:.3g} (SE {proposal.se[row]:.3g})" if row in proposal.y else "none" for row in rows)
        name = scale_called(proposal.scale).name if proposal.is_ratio is not False else "the number as it is"
        result = f"{name}, usable in {len(proposal.y)} rows; in {rows_named(rows)} it is {listed(shown)}"
        choices.append((proposal.answer, result))
    return choices


def _spoilt(table: Table) -> str:
    """A sentence on a column that is named like an effect or a precision, but holds numbers mixed with other signs."""
    for name in (name for name in table.headers if name not in table.numeric):
        is_precision = any(
            not stem or stem in map(stem_of, table.headers) or stem in EFFECTS for _, stem in spreads_in(name)
        )
        cells = table.cells[name][table.text[name]]
        if (effect_name(name).is_plain or is_precision) and cells.map(_NUMBER_WITH_SIGNS.match).notna().mean() > 0.5:
            return f"Column {name!r} is non-numeric, with cells such as {cells.iloc[0][:40]!r}. "
    return ""


def from_total_size(table: Table, effects: list[str], statistics: Statistics, options: ReadOptions) -> Question | None:
    """The offer for an effect that has only a sample size, which gives a precision on two scales."""
    effect, *others = [name for name in effects if telling_name(name) in CLEAR_EFFECTS] or effects or [""]
    if not effect or others or _spoilt(table):
        return None
    scale = options.scale or stated_scale(table, effect)
    keys = (
        [as_statistic(table, effect, scale)]
        if scale
        else ["r", "d"]
        if table.numbers[effect].abs().max() <= 1
        else ["d"]
    )
    sizes = {"n": statistics.get("n", [])}
    found = [one for key in keys if key for one in computed(table, sizes | {key: [effect]}, [_FROM_TOTAL[key]])]
    if not (found := [proposal for proposal in found if len(proposal.y)]):
        return None
    problem = f"Column {effect!r} has no precision beside it; {either('variance', 'se')} would name one."
    if "r" in keys:
        problem += " Correlations need only their sample sizes."
    if keys != ["r"]:
        problem += (
            f" Standardised differences need both groups' sizes, named with {spelled('columns')}. Failing those, you "
            f"can assume that {MEASURES['d-equal-groups'].assumption}, and that {sizes['n'][0]!r} is their total."
        )
    answer = found[0].answer if scale and len(found) == 1 else None
    return Question(problem, answer, choices_among(found))


def _no_effect(table: Table) -> str:
    problem = "No column looks like an effect."
    names = [name for name in table.numeric if not is_identifier(name)]
    if all(map(table.is_whole, names)) and looks_like_arms(table.cells):
        return f"{problem} If a row is one arm of a trial, put each trial's two arms side by side in one row."
    if len(names) < 4:  # too few for two groups' statistics
        return f"{problem} Check that the file does not hold {not_a_comparison('proportions, rates or means')}"
    return problem


def which_columns(table: Table, statistics: Statistics, effects: Collection[str], options: ReadOptions) -> Question:
    """The question when nothing could be proposed."""
    if options.scale and (usual := possible_measures(statistics)):
        problem = f"The raw statistics give {MEASURES[usual[0]].scale}, not {spelled('scale', options.scale)}."
    elif options.asks_for_statistics:
        nearest = max(MEASURES, key=lambda key: len(set(MEASURES[key].needs) & options.statistics.keys()))
        measure = options.measure or nearest
        missing = [key for key in measure_for(measure, statistics).needs if key not in statistics]
        if not missing:
            assumption = f" It assumes that {text}." if (text := MEASURES[measure].assumption) else ""
            return Question(f"These columns give {measure}, if it is asked for.{assumption}", {"measure": measure})
        problem = f"The measure {measure} needs {listed(missing)}."
        if not options.measure:
            problem = f"The statistics in {spelled('columns')} are too few for an effect."
    elif effects:
        problem = f"No column looks like the precision of {listed(map(repr, effects))}."
    elif {"t", "df"} <= statistics.keys():
        problem = (
            "The columns hold t statistics with their degrees of freedom. If they come from regressions, give "
            f"{spelled('measure', 'partial-correlation')}. If they compare two groups, name the groups' sizes."
        )
    else:
        problem = _no_effect(table)
    return Question(f"{_spoilt(table)}{problem} {columns_and_layouts(table)}")


def _is_borne_out(table: Table, proposal: Proposal) -> bool:
    """Whether more speaks for a guess than that the other columns are worse."""
    neighbours = set(itertools.pairwise(table.numeric))
    effect, spreads = proposal.effect, proposal.precision.spreads
    is_paired = any((effect, name) in neighbours or is_named_for(table, effect, name) for name in spreads)
    return is_paired or bool(proposal.passed) or proposal.naming is not Naming.GUESSED


def _may_be_joined(first: Proposal, *others: Proposal) -> bool:
    """Whether only an unknown scale keeps reported effects apart from the computed ones in other rows."""
    is_apart = len(others) == 1 and others[0].measure and first.y.index.intersection(others[0].y.index).empty
    return bool(is_apart) and first.scale in (None, "ratio")


def which_reading(table: Table, found: Sequence[Proposal]) -> Question:
    """A command is offered only for a reading that has passed its checks and has no rival."""
    standing = [proposal for proposal in found if not proposal.doubts]
    doubts = list(dict.fromkeys(proposal.doubts[0] for proposal in found if proposal.doubts))[:_MOST_DOUBTS]
    if not standing:
        is_named = any(proposal.naming is Naming.PLAIN and proposal.effect for proposal in found)
        return Question(" ".join(doubts if is_named else [*doubts, columns_and_layouts(table)]))
    choices = choices_among(standing[:_MOST_CHOICES])
    if len(found) == 1:
        answer = found[0].answer if _is_borne_out(table, found[0]) else None
        return Question("No column is plainly named as the effect. One reading fits the file:", answer, choices)
    if [proposal.is_ratio for proposal in found] == [True, False]:
        problem = (
            f"Column {found[0].effect!r} may hold ratios, which must be pooled as logarithms. Give "
            f"{spelled('ratio', True)} if it does and any standard error or variance is the logarithm's. Give "
            f"{spelled('ratio', False)} if the numbers can be averaged as they are."
        )
    elif _may_be_joined(*standing):
        problem = (
            "Two readings cover different rows. To use both, add the options of the reported effects, and name their "
            f"common scale with {spelled('scale')}. To use one, add its options alone:"
        )
    else:
        problem = "The file can be read in more than one way. If one of these is what you mean, add its options:"
    return Question(" ".join([*doubts, problem]), choices=choices)
