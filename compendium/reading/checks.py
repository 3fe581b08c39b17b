"""Check a proposed reading against the rest of the file.

A check that fails is a doubt about a guess. About a plainly named effect and precision it is at most a warning,
because paired, clustered and adjusted estimates do not follow from the raw statistics or the sample sizes.
"""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from copy import deepcopy

import pandas as pd

from ..errors import listed, rows_named
from ..scales import SCALES, scale_called
from . import evidence
from .headers import EFFECT_SCALES, OPEN_EFFECTS, RATIOS, effect_name, plain_name, telling_name, words
from .options import ReadOptions
from .precision import Interval, Precision, errors_from, logarithm
from .proposals import TWO_GROUPS, Naming, Proposal
from .study_columns import is_identifier, looks_like_arms
from .table import Table

ONE_GROUP = ("one-mean", "one-sample-t")
_CHANGE_WORDS = {"pre", "post", "pretest", "posttest", "change", "diff", "difference", "baseline"}


def _stated(table: Table, effect: str) -> tuple[str, set[str]]:
    """Where the file says what kind of effect this is, and the names that it gives."""
    name = telling_name(table.headers[effect])
    return ("its header", {name}) if name in EFFECT_SCALES else evidence.metric_column(table)


def stated_scale(table: Table, effect: str) -> str | None:
    names = _stated(table, effect)[1]
    scales = {EFFECT_SCALES.get(name) for name in names}
    has_means = sum(bool({"sd", "mean"} & set(words(name))) for name in table.numeric) > 2
    if (len(scales) > 1 and names <= RATIOS.keys()) or (names & {"rr", "logrr"} and has_means):
        return "ratio"  # RR also stands for the response ratio
    return scales.pop() if len(scales) == 1 else None


def _could_be_ratios(values: pd.Series) -> bool:
    """All positive, and gathered around 1."""
    return len(values) >= 4 and bool((values > 0).all()) and 0.55 <= values.median() <= 1.8


def _ratio_or_not(table: Table, proposal: Proposal, raw: Sequence[Proposal], options: ReadOptions) -> list[bool | None]:
    """Whether to take logarithms: both answers if the file cannot tell. The numbers decide before the names."""
    if options.ratio is not None:
        return [options.ratio]
    effect, (spreads, limits) = proposal.effect, proposal.precision
    values = table.numbers[effect].dropna()
    rounding = table.rounding(effect)
    name = telling_name(table.headers[effect])
    stated = _stated(table, effect)[1]
    if options.scale and not SCALES[options.scale].is_log_ratio and name not in RATIOS:
        return [None]
    if (values < 0).any() or (name and name not in OPEN_EFFECTS and name not in RATIOS):
        return [None]
    others = (table.numbers[other] for other in table.numeric if effect_name(other).name and other != effect)
    has_logged_twin = any(
        ((other - logarithm(values)).abs() < 0.01 + rounding / values).mean() > 0.8 for other in others
    )
    raw_ratios = [reference for reference in raw if scale_called(reference.scale).is_log_ratio]
    if has_logged_twin or evidence.reproducing(logarithm(values), rounding / values, raw_ratios, None):
        return [True]
    if evidence.reproducing(values, rounding, raw, None):
        return [None]
    says_ratio = bool(options.scale or stated & RATIOS.keys())
    symmetry = Interval(table, effect, limits).is_ratio() if limits else None
    if symmetry is not None and (symmetry or not says_ratio or options.scale):
        return [symmetry or None]
    if says_ratio:
        has_logged_errors = any(re.search("log|ln", plain_name(spread)) for spread in spreads)
        return [True] if has_logged_errors or (limits and symmetry is None) else [True, False]
    is_named_in_full = options.effect and options.names_precision and not limits
    errors = errors_from(table, spreads).dropna()
    if stated or is_named_in_full or evidence.scale_from_sizes(table, values.reindex(errors.index).dropna(), errors, 0):
        return [None]
    return [True, False] if _could_be_ratios(values) and (limits or values.min() < 1 < values.max()) else [None]


def _spreads_agree(table: Table, proposal: Proposal) -> None:
    """Several columns of variances and standard errors must say the same, to within their rounding."""
    spreads = proposal.precision.spreads
    power = {name: 1.0 if kind == "se" else 0.5 for name, kind in spreads.items()}
    for first, second in itertools.permutations(spreads, 2):
        lowest = (table.numbers[first] - table.rounding(first)).clip(lower=0) ** power[first]
        highest = (table.numbers[second].abs() + table.rounding(second)) ** power[second]
        if (clash := lowest > 1.01 * highest).any():
            proposal.doubts.append(
                f"Columns {first!r} and {second!r} disagree about precision in {rows_named(clash.index[clash])}. "
                "Choose one with --variance or --se."
            )
            return
    if len(spreads) > 1:
        proposal.passed.append(f"Columns {listed(map(repr, spreads))} give the same standard errors.")


def _standard_errors(table: Table, proposal: Proposal, options: ReadOptions) -> pd.Series:
    """From the spreads or the limits, whichever know better. The proposal keeps only the ones used."""
    spreads, limits = proposal.precision
    errors = errors_from(table, spreads)
    if not limits:
        return errors
    interval = Interval(table, proposal.effect, limits)
    logged = bool(proposal.is_ratio)
    implied = interval.errors(logged)
    gap = logarithm(errors / implied).abs().quantile(0.75)
    # A ratio's standard error may not be its logarithm's.
    limits_know_better = implied.count() > errors.count() or (logged and not gap < 0.025)
    if spreads and (options.variance or options.se or not limits_know_better):
        proposal.precision = Precision(spreads)
        if gap > 0.25:
            proposal.warnings.append(
                f"Column {next(iter(spreads))!r} does not fit the confidence limits in {limits[0]!r} and "
                f"{limits[1]!r}. To use the limits instead, name them with --lower and --upper."
            )
        elif gap < 0.1:
            proposal.passed.append("The standard errors fit the confidence limits.")
        return errors
    proposal.precision = Precision({}, limits)
    lopsided = interval.lopsided(logged)
    scale = "log" if logged else "plain"
    if lopsided.mean() > 0.5:
        proposal.doubts.append(
            f"The limits of {proposal.effect!r} are not symmetric on the {scale} scale, so they give no standard "
            "error. Ratios need --ratio. For correlations, give the sample sizes or standard errors instead."
        )
    elif lopsided.any():
        where = rows_named(lopsided.index[lopsided])
        proposal.warnings.append(f"The interval is lopsided on the {scale} scale in {where}. Check for a slip.")
    else:
        proposal.passed.append(f"The confidence limits are symmetric on the {scale} scale.")
    return implied


def _find_scale(table: Table, proposal: Proposal, raw: Sequence[Proposal], options: ReadOptions) -> None:
    """From the raw statistics, or else from what the file says, or else from the sample sizes."""
    source, names = _stated(table, proposal.effect)
    scale = stated_scale(table, proposal.effect)
    spread = next(iter(proposal.precision.spreads), None)
    if match := evidence.reproducing(proposal.y, proposal.rounding, raw, options.scale or scale):
        scale, source = match.scale, f"the raw statistics in {listed(map(repr, match.columns))}"
        if not spread and abs((proposal.se / match.se).median() - 1) > 0.12:
            proposal.warnings.append(f"The limits do not fit {source}. Check that they are at the level stated here.")
    elif source != "its header" and not proposal.is_ratio:
        rounding = table.rounding(spread) if spread and proposal.precision.spreads[spread] == "se" else 0
        if by_sizes := evidence.scale_from_sizes(table, proposal.y, proposal.se, rounding):
            scale, source = by_sizes, "the way that its standard errors follow from the sample sizes"
    if proposal.is_ratio and not scale_called(scale).is_log_ratio:
        scale, source = "ratio", ""
    if scale and source:
        proposal.passed.append(f"The effect is a {SCALES[scale].name}, going by {source}.")
    if not scale and len(names) > 1 and not options.scale:
        (proposal.warnings if telling_name(proposal.effect) == "yi" else proposal.doubts).append(
            f"According to {source}, the effects in {proposal.effect!r} are of several kinds: {listed(sorted(names))}. "
            "Keep one kind with --where. If all were converted to one scale, name it with --scale."
        )
    if options.scale and scale not in (None, "ratio", options.scale):
        (proposal.doubts if match else proposal.warnings).append(
            f"Column {proposal.effect!r} holds a {SCALES[scale].name}, going by {source}, but --scale says "
            f"{options.scale}." + (" Leave out --scale, or compute the effects with --measure." if match else "")
        )
    proposal.scale = scale


def _misgivings(table: Table, proposal: Proposal, options: ReadOptions) -> Iterator[str]:
    effect, y, se = proposal.effect, proposal.y, proposal.se
    scale = options.scale or proposal.scale
    for name, kind in list(proposal.precision.spreads.items())[:1]:
        if reason := evidence.size_misgiving(table, y, se, scale):
            yield (
                f"Column {name!r} does not look like the effects' {'standard errors' if kind == 'se' else 'variances'}"
                f": {reason}. Unless the studies' design explains that, name the right column with --se or --variance."
            )
        if proposal.is_borrowed:
            yield f"Column {name!r} stands beside another effect. Check that it is the precision of {effect!r} too."
    if scale in ("correlation", "partial-correlation") and (y.abs() > 1).any():
        yield f"Column {effect!r} is taken for correlations, but is beyond 1 in {rows_named(y.index[y.abs() > 1])}."
    if scale is None:
        is_mean = proposal.naming < Naming.PLAIN and {"m", "mean"} & set(words(effect)) and (y > 0).all()
        if kind := evidence.one_group_kind(table, proposal) or ("means" if is_mean else ""):
            yield f"Column {effect!r} seems to hold {evidence.not_a_comparison(kind)}"
        elif proposal.is_ratio is None and telling_name(effect) in ("", *OPEN_EFFECTS) and _could_be_ratios(y):
            yield f"The effects in {effect!r} are all positive and near 1. If they are ratios, give --ratio."


def check_reported(
    table: Table, proposed: Proposal, references: Collection[Proposal], options: ReadOptions
) -> Iterator[Proposal]:
    """The checked proposal, or two if it may or may not hold ratios. `references` come from the raw statistics."""
    raw = [reference for reference in references if proposed.effect not in reference.columns]
    values = table.numbers[proposed.effect]
    for is_ratio in _ratio_or_not(table, proposed, raw, options):
        proposal = deepcopy(proposed)
        proposal.is_ratio = is_ratio
        _spreads_agree(table, proposal)
        proposal.set_values(logarithm(values) if is_ratio else values, _standard_errors(table, proposal, options))
        proposal.rounding = table.rounding(proposal.effect) / (values if is_ratio else 1)
        _find_scale(table, proposal, raw, options)
        found = proposal.warnings if proposal.naming == Naming.PLAIN else proposal.doubts
        found += _misgivings(table, proposal, options)
        if len(totals := evidence.total_rows(proposal.y, proposal.se)):
            proposal.warnings.append(f"The effect in {rows_named(totals)} may be the total of the others. Check it.")
        yield proposal


def _computed_doubts(table: Table, proposal: Proposal, effects: Collection[str]) -> Iterator[str]:
    statistics = proposal.statistics
    others = [name for name in table.numeric if name not in proposal.columns and not is_identifier(name)]
    for key in statistics.keys() & {"t", "d", "g"}:
        if table.is_whole(statistics[key]) and len(table) > 1:
            yield f"{statistics[key]!r} holds whole numbers, as a count would."
    if proposal.measure in ONE_GROUP:
        headers = list(table.headers.values())
        if looks_like_arms(table.cells):
            yield "a row may be one arm of a trial. If so, put each trial's two arms side by side in one row."
        if any(headers.count(name) > 1 for name in proposal.columns):
            yield "their headers repeat, as if for a second group. If so, name both groups' columns with --columns."
        if "m" in statistics and (proposal.y > 0).all():
            yield f"every mean is positive. They may be {evidence.not_a_comparison('means')}"
        if "t" in statistics and others:
            yield f"with {listed(map(repr, others), 3)} beside it, the t may be a regression's."
    # A correlation, say, may be there only to help compute another column's variance.
    for name in others if proposal.measure not in TWO_GROUPS else ():
        is_of_means = bool(_CHANGE_WORDS & set(words(name))) and not table.is_whole(name) and "r" in statistics
        agreement = table.numbers[name].abs().rank().corr(proposal.y.abs().rank(), min_periods=5)
        if (name in effects or is_of_means) and agreement < 0.5:
            yield f"{name!r} looks like an effect too, and does not follow from them."


def check_computed(table: Table, proposal: Proposal, effects: Collection[str], options: ReadOptions) -> Proposal:
    """`effects` are the columns that might be reported effects instead."""
    if options.asks_for_statistics or options.effect:
        return proposal
    if doubt := next(_computed_doubts(table, proposal, effects), None):
        proposal.doubts.append(
            f"Columns {listed(map(repr, proposal.columns))} could give an effect, but {doubt} If they are what you "
            f"mean, give --measure {proposal.measure}."
        )
    if proposal.measure in ONE_GROUP:
        proposal.warnings.append(
            "Each row is taken for one group compared with zero. If the studies compared two groups, the effects are "
            "wrong: name both groups' sizes with --columns."
        )
    return proposal
