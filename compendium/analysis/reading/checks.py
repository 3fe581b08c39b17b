"""Check a proposed reading against the rest of the file.

A check that fails is a doubt about a guess. About a plainly named effect and precision it is at most a warning,
because paired, clustered and adjusted estimates do not follow from the raw statistics or the sample sizes.
"""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...estimators.errors import listed, rows_named
from ...estimators.scales import SCALES, scale_called
from ..wording import either, spelled
from . import evidence
from .effect_sizes import MEASURES
from .headers import (
    EFFECT_SCALES,
    LOG_RATIOS,
    OPEN_EFFECTS,
    RATIOS,
    effect_name,
    plain_name,
    stem_of,
    telling_name,
    words,
)
from .likeness import rank_correlation
from .options import ReadOptions
from .precision import FISHER, LOG, LOPSIDED, PLAIN, Interval, Precision, errors_from, variances_from
from .proposals import ONE_GROUP, Naming, Proposal
from .statistic_headers import GROUP_WORDS, SIZES
from .study_columns import is_identifier, looks_like_arms
from .table import Table

_LARGE_CHANGE = 0.8  # in standard deviations; the mean of a positive quantity is seldom less
_CHANGE_WORDS = {"pre", "post", "change", "diff", "difference", "gain"}


def _stated(table: Table, effect: str) -> tuple[str, set[str]]:
    """Where the file says what kind of effect this is, and the names that it gives."""
    name = telling_name(table.headers[effect])
    return ("its header", {name}) if name in EFFECT_SCALES else evidence.metric_column(table)


def stated_scale(table: Table, effect: str) -> str | None:
    names = _stated(table, effect)[1]
    scales = {EFFECT_SCALES.get(name) for name in names}
    has_means = sum(bool({"sd", "mean"} & set(words(name))) for name in table.numeric) > 2
    is_logged = telling_name(table.headers[effect]) == "rr" and (table.numbers[effect] < 0).any()
    may_be_response_ratio = "rr" in names and (has_means or is_logged)
    if may_be_response_ratio or (len(scales) > 1 and names <= RATIOS.keys()):
        return "ratio"
    return scales.pop() if len(scales) == 1 else None


def _could_be_ratios(values: pd.Series) -> bool:
    """All positive, and gathered around 1."""
    return len(values) >= 4 and bool((values > 0).all()) and 0.55 <= values.median() <= 1.8


def _ratio_by_numbers(table: Table, proposal: Proposal, raw: Sequence[Proposal]) -> bool | None:
    """Whether other columns repeat the effect's logarithm, or the effect as it is. None if they do neither."""
    values = table.numbers[proposal.effect].dropna()
    logged = LOG.apply(values)
    rounding = table.rounding(proposal.effect)
    errors = errors_from(table, proposal.precision.spreads)
    others = (table.numbers[name] for name in table.numeric if effect_name(name).name and name != proposal.effect)
    raw_ratios = [reference for reference in raw if scale_called(reference.scale).is_log_ratio]
    if any(((other.loc[values.index] - logged).abs() < 0.01 + rounding / values).mean() > 0.8 for other in others):
        return True
    if evidence.reproducing(logged, rounding / values, raw_ratios, None):
        return True
    if evidence.statistic_column(table, logged, errors):
        return True
    return False if evidence.reproducing(values, rounding, raw, None) else None


def _of_logarithms(spreads: Collection[str]) -> list[str]:
    return [spread for spread in map(plain_name, spreads) if re.search("log|ln", spread)]


def _ratio_or_not(table: Table, proposal: Proposal, raw: Sequence[Proposal], options: ReadOptions) -> list[bool | None]:
    """Whether to take logarithms: both answers if the file cannot tell. The numbers decide before the names."""
    if options.ratio is not None:
        return [options.ratio]
    effect = proposal.effect
    spreads, limits = proposal.precision
    values = table.numbers[effect].dropna()
    name = telling_name(table.headers[effect])
    is_other_scale = options.scale and not SCALES[options.scale].is_log_ratio and name not in RATIOS
    if is_other_scale or (values < 0).any() or name not in ("", *OPEN_EFFECTS, *RATIOS):
        return [None]
    if (verdict := _ratio_by_numbers(table, proposal, raw)) is not None:
        return [verdict or None]
    stated = _stated(table, effect)[1]
    logged_errors = _of_logarithms(spreads)
    says_ratio = options.scale or stated & RATIOS.keys() or any(stem_of(effect) in text for text in logged_errors)
    symmetry = Interval(table, effect, limits).favours(LOG) if limits else None
    if symmetry is not None and (symmetry or not says_ratio or options.scale):
        return [symmetry or None]
    if says_ratio:
        return [True] if logged_errors or (limits and symmetry is None) else [True, False]
    errors = errors_from(table, spreads)[values.index].dropna()
    fits_as_it_is = evidence.statistic_column(table, values, errors) or evidence.scale_from_sizes(
        table, values[errors.index], errors, 0
    )
    if stated or fits_as_it_is or (options.effect and options.names_precision and not limits):
        return [None]
    return [True, False] if _could_be_ratios(values) and (limits or values.min() < 1 < values.max()) else [None]


def _has_fisher_limits(table: Table, proposal: Proposal, options: ReadOptions) -> bool:
    """Whether these are correlations whose only precision is limits that were computed as Fisher's z."""
    spreads, limits = proposal.precision
    if spreads or not limits or options.scale not in (None, "fisher-z"):
        return False
    is_correlation = stated_scale(table, proposal.effect) == "correlation"
    return is_correlation and bool(Interval(table, proposal.effect, limits).favours(FISHER))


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
                f"Choose one with {either('variance', 'se')}."
            )
            return
    for first, second in itertools.combinations(spreads, 2):
        if table.complete(first, second):  # without a row in common, nothing was compared
            proposal.passed.append(f"Columns {first!r}, {second!r} give the same standard errors.")


def _check_symmetry(proposal: Proposal, asymmetry: pd.Series) -> None:
    lopsided = asymmetry > LOPSIDED
    scale = proposal.link.name
    # A slight but steady skew betrays a transformed ratio, such as a percentage change, and rules out a guess.
    tolerance = 0.03 if proposal.naming is Naming.GUESSED else LOPSIDED
    if (asymmetry > tolerance).mean() > 0.5:
        proposal.doubts.append(
            f"The limits of {proposal.effect!r} are not symmetric on the {scale} scale, so they give no standard "
            f"error. Ratios need {spelled('ratio', True)}, and a percentage change must be turned into a ratio first. "
            "For correlations, give the sample sizes or standard errors instead."
        )
    elif lopsided.any():
        where = rows_named(lopsided.index[lopsided])
        proposal.warnings.append(f"The interval is lopsided on the {scale} scale in {where}. Check for a slip.")
    else:
        proposal.passed.append(f"The confidence limits are symmetric on the {scale} scale.")


def _gap(variances: pd.Series, others: pd.Series) -> float:
    """The relative difference between two sets of standard errors. NaN if they have no row in common."""
    return LOG.apply(variances / others).abs().quantile(0.75) / 2


def _variances(table: Table, proposal: Proposal, options: ReadOptions) -> pd.Series:
    """From the spreads, and from the limits in rows that have none. The proposal keeps only the columns used."""
    spreads, limits = proposal.precision
    given = variances_from(table, spreads)
    if not limits:
        return given
    effects = table.numbers[proposal.effect]
    interval = Interval(table, proposal.effect, limits)
    implied = interval.errors(proposal.link).reindex(given.index) ** 2
    asymmetry = interval.asymmetry(proposal.link)
    only_given = (effects.notna() & given.notna() & implied.isna()).sum()
    only_implied = (given.isna() & implied.notna()).sum()
    is_named = options.variance or options.se
    if proposal.is_ratio and only_given and _gap(given / effects**2, implied) < min(_gap(given, implied), 0.1):
        given = given / effects**2
        proposal.warnings.append(
            f"By the limits, {listed(map(repr, spreads))} is the ratio's own, so it was converted."
        )
    gap = _gap(given, implied)
    do_clash = gap > 0.25 or asymmetry.median() > LOPSIDED
    # A ratio's standard error may not be its logarithm's.
    limits_know_better = only_implied > only_given or (proposal.is_ratio and not gap < 0.025)
    if not spreads or (limits_know_better and not is_named and (do_clash or not only_given)):
        proposal.precision = Precision({}, limits)
        _check_symmetry(proposal, asymmetry)
        return implied
    if gap > 0.25:
        proposal.warnings.append(
            f"Column {next(iter(spreads))!r} does not fit the confidence limits in {limits[0]!r} and "
            f"{limits[1]!r}. To use the limits instead, name them with {spelled('lower')} and {spelled('upper')}."
        )
    elif gap < 0.1:
        proposal.passed.append("The standard errors fit the confidence limits.")
    elif proposal.is_ratio and np.isnan(gap) and not (options.ratio or _of_logarithms(spreads)):
        proposal.doubts.append(
            f"Some ratios have limits and others have {listed(map(repr, spreads))}. Give {spelled('ratio', True)} if "
            f"that is the logarithm's, or use the limits alone with {spelled('lower')} and {spelled('upper')}."
        )
    if do_clash or not only_implied:
        proposal.precision = Precision(spreads)
        return given
    _check_symmetry(proposal, asymmetry)
    return given.fillna(implied)


def _could_explain(reference: Proposal, scale: str | None) -> bool:
    """Small effects on different scales look alike, so some raw statistics are too weak to overrule a stated scale."""
    is_weak = reference.measure in ONE_GROUP or scale in ("hazard-ratio", "rate-ratio", "partial-correlation")
    return not is_weak or scale in (None, reference.scale)


def _find_scale(table: Table, proposal: Proposal, raw: Sequence[Proposal], options: ReadOptions) -> None:
    """From the raw statistics, or else from what the file says, or else from the sample sizes."""
    scale = "fisher-z" if proposal.link is FISHER else stated_scale(table, proposal.effect)
    spread = next(iter(proposal.precision.spreads), None)
    rounding = table.rounding(spread) if spread and proposal.precision.spreads[spread] == "se" else 0
    raw = [reference for reference in raw if _could_explain(reference, options.scale or scale)]
    if match := evidence.reproducing(proposal.y, proposal.rounding, raw, options.scale or scale):
        scale = match.scale
        proposal.reproduced_by = match.statistics
        source = f"the raw statistics in {listed(map(repr, match.columns))}"
        proposal.passed.append(f"The effects follow from {source}.")
        if not spread and abs((proposal.se / match.se).median() - 1) > 0.12:
            proposal.warnings.append(f"The limits do not fit {source}. Check that they are at the level stated here.")
    elif not proposal.is_ratio:
        by_sizes = evidence.scale_from_sizes(table, proposal.y, proposal.se, rounding)
        if by_sizes and scale in (None, by_sizes):
            scale = by_sizes
            proposal.passed.append(f"The standard errors follow from the sample sizes, as a {SCALES[scale].name}'s do.")
    proposal.scale = "ratio" if proposal.is_ratio and not scale_called(scale).is_log_ratio else scale
    if options.scale and scale and proposal.scale not in ("ratio", options.scale):
        clash = f"By the file, {proposal.effect!r} holds a {SCALES[scale].name}, not {spelled('scale', options.scale)}."
        if match:
            proposal.doubts.append(
                f"{clash} Leave out {spelled('scale')}, or compute the effects with {spelled('measure')}."
            )
        else:
            proposal.warnings.append(clash)


def _several_kinds(table: Table, effect: str) -> tuple[str, pd.Series] | None:
    """A message that the effects are of several kinds, and each row's kind."""
    source, names = _stated(table, effect)
    mixes_logarithms = names & RATIOS.keys() and names & LOG_RATIOS.keys()
    if stated_scale(table, effect) and not mixes_logarithms:
        return None
    column = next((name for name in table.headers if source == f"column {name!r}"), None)
    if (column := column or evidence.kinds_column(table, effect)) is None:
        return None
    kinds = evidence.kinds_in(table, column)
    return (
        f"According to column {column!r}, the effects in {effect!r} are of several kinds: "
        f"{listed(sorted(kinds.dropna().unique()))}. Keep one kind with {spelled('where')}. If all were converted to "
        f"one scale, give {spelled('scale')}."
    ), kinds


def _check_one_kind(table: Table, proposal: Proposal) -> None:
    """Effects of several kinds may have been converted already, but not if some may be ratios."""
    if found := _several_kinds(table, proposal.effect):
        message, kinds = found
        is_open = telling_name(proposal.effect) in ("", *OPEN_EFFECTS) and not proposal.passed
        has_ratios = proposal.is_ratio is not None or (is_open and evidence.ratios_among_others(proposal.y, kinds))
        (proposal.doubts if has_ratios else proposal.warnings).append(message)


def _misgivings(table: Table, proposal: Proposal, options: ReadOptions) -> Iterator[str]:
    effect, y, se = proposal.effect, proposal.y, proposal.se
    scale = options.scale or proposal.scale
    for name, kind in list(proposal.precision.spreads.items())[:1]:
        is_negative = proposal.naming is not Naming.PLAIN and (table.numbers[name] < 0).any()
        if reason := "it has negative numbers" if is_negative else evidence.size_misgiving(table, y, se, scale):
            yield (
                f"Column {name!r} does not look like the effects' {'standard errors' if kind == 'se' else 'variances'}"
                f": {reason}. Unless the studies' design explains that, name the right column with "
                f"{either('se', 'variance')}."
            )
    if proposal.naming is Naming.GUESSED and GROUP_WORDS.intersection(words(effect)):
        yield f"Column {effect!r} may describe one of two groups."
    if scale in ("correlation", "partial-correlation") and (y.abs() > 1).any():
        yield f"Column {effect!r} is taken for correlations, but is beyond 1 in {rows_named(y.index[y.abs() > 1])}."
    if scale is None:
        if quantity := evidence.one_group_kind(table, proposal):
            yield f"Column {effect!r} seems to hold {evidence.not_a_comparison(quantity)}"
        is_open = proposal.is_ratio is None and telling_name(effect) in ("", *OPEN_EFFECTS)
        if is_open and not proposal.passed and _could_be_ratios(y):
            yield f"The effects in {effect!r} are all positive and near 1. For ratios, give {spelled('ratio', True)}."


def check_reported(
    table: Table, proposed: Proposal, references: Collection[Proposal], options: ReadOptions
) -> Iterator[Proposal]:
    """The checked proposal, or two if it may or may not hold ratios. `references` come from the raw statistics."""
    raw = [reference for reference in references if proposed.effect not in reference.columns]
    values = table.numbers[proposed.effect]
    for is_ratio in _ratio_or_not(table, proposed, raw, options):
        proposal = replace(proposed, is_ratio=is_ratio, passed=[], warnings=[], doubts=[])
        proposal.link = LOG if is_ratio else FISHER if _has_fisher_limits(table, proposal, options) else PLAIN
        proposal.rounding = table.rounding(proposal.effect) * proposal.link.slope(values)
        _spreads_agree(table, proposal)
        proposal.set_values(proposal.link.apply(values), _variances(table, proposal, options))
        _find_scale(table, proposal, raw, options)
        if not options.scale:
            _check_one_kind(table, proposal)
        if statistic := evidence.statistic_column(table, proposal.y, proposal.se):
            proposal.passed.append(f"The effects over their standard errors give {statistic!r}.")
        misgivings = list(_misgivings(table, proposal, options))
        (proposal.warnings if proposal.naming is Naming.PLAIN else proposal.doubts).extend(misgivings)
        if len(totals := evidence.total_rows(proposal.y, proposal.se)):
            proposal.warnings.append(f"The effect in {rows_named(totals)} may be the total of the others. Check it.")
        yield proposal


def _computed_doubts(table: Table, proposal: Proposal, reported: Collection[Proposal]) -> Iterator[str]:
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
            yield f"their headers repeat, as if for a second group. If so, name both groups' with {spelled('columns')}."
        if "m" in statistics and (proposal.y > 0).all() and proposal.y.median() > _LARGE_CHANGE:
            yield f"every mean is far above zero. They may be {evidence.not_a_comparison('means')}"
        if "t" in statistics and others:
            yield f"with {listed(map(repr, others), 3)} beside it, the t may be a regression's."
    # A correlation between repeated measurements is positive, and is there to give another column its variance.
    if "r" in statistics and (proposal.y > 0).all():
        for rival in reported:
            # The correlation's own standard error lies between those of r and of Fisher's z.
            share = (rival.se / proposal.se).dropna()
            has_other_errors = share.between(0.95 / np.cosh(proposal.y[share.index]) ** 2, 1.05).mean() < 0.75
            if has_other_errors and rival.precision.spreads and rank_correlation(rival.y, proposal.y) < 0.5:
                yield f"{rival.effect!r} looks like an effect too, and does not follow from them."
        deviations = [parts for parts in map(set, map(words, others)) if parts & {"sd", "sem"} and "age" not in parts]
        has_outcomes = len(deviations) > 1 or any(len(parts) == 1 or parts & _CHANGE_WORDS for parts in deviations)
        is_assumed = proposal.y.nunique() <= min(len(proposal.y) / 4, 5)
        if proposal.y.median() > 0.4 and (has_outcomes or is_assumed):
            yield f"{statistics['r']!r} may be the correlation between repeated measurements, and not their effect."


def check_computed(table: Table, proposal: Proposal, reported: Collection[Proposal], options: ReadOptions) -> Proposal:
    """The proposal, with doubts unless the user asked for it. `reported` holds the other readings."""
    if assumption := MEASURES[proposal.measure].assumption:
        total = proposal.statistics["n"]
        proposal.warnings.append(
            f"It is assumed that {assumption}, and that {total!r} is their total. With unequal groups the variances "
            "are too small, and for paired designs they are wrong."
        )
    for name in (name for key, name in proposal.statistics.items() if key in SIZES):
        sizes = table.numbers[name][proposal.y.index]
        if len(rows := sizes.index[(sizes % 1 > 0) & (sizes < 10)]):
            proposal.warnings.append(
                f"The sample size in {name!r} is a small fraction in {rows_named(rows)}. If its mark separates "
                "thousands, type it without one."
            )
    for name in (name for key, name in proposal.statistics.items() if key in ("r", "d", "g") and not options.scale):
        if found := _several_kinds(table, name):
            proposal.warnings.append(found[0])
    if options.columns and (layout := evidence.other_count_layout(table, proposal.statistics)):
        meant = "only those without an event" if "others1" in layout else "everyone in each group"
        columns = ",".join(map("=".join, layout.items()))
        _, first, _, second = layout.values()
        problem = f"Columns {first!r} and {second!r} seem to count {meant}. If so, give {spelled('columns', columns)}."
        if options.measure:
            proposal.warnings.append(problem)
        else:
            proposal.doubts.append(f"{problem} If not, add {spelled('measure', proposal.measure)}.")
    if options.asks_for_statistics or options.effect:
        return proposal
    if doubt := next(_computed_doubts(table, proposal, reported), None):
        proposal.doubts.append(
            f"Columns {listed(map(repr, proposal.columns))} could give an effect, but {doubt} To compute it all the "
            f"same, give {spelled('measure', proposal.measure)}."
        )
    if proposal.measure in ONE_GROUP:
        proposal.warnings.append(
            "Each row is taken for one group compared with zero. If the studies compared two groups, the effects are "
            f"wrong: name both groups' sizes with {spelled('columns')}."
        )
        if "m" in proposal.statistics and (proposal.y > 0).all():
            proposal.warnings.append(f"Every mean is positive. They may be {evidence.not_a_comparison('means')}")
    return proposal
