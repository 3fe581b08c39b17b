"""Turn reported estimates, with their variances, standard errors or limits, into `yi` and `vi`."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..errors import rows_named
from ..methods.inputs import numbers, refuse_rows
from ..methods.variances import OWN_SHARE
from ..scales import SCALES
from .effect_sizes import make_room
from .evidence import LOPSIDED, Interval, check_spreads_agree, could_be_ratios, precision_doubt
from .headers import EFFECT_SCALES, OPEN_EFFECTS, RATIO_NAMES, effect_name, level_in, plain_name
from .options import ReadOptions
from .questions import Question
from .reported_columns import Reported
from .rows import typed, usable_rows
from .statistic_headers import sample_sizes
from .table import Table

_USUAL_LEVEL = 0.95


def _interval(table: Table, columns: Reported) -> Interval | None:
    if columns.limits is None:
        return None
    known = table.numbers[[columns.effect, *columns.limits]].dropna()
    return Interval(*(known.iloc[:, place] for place in range(3))) if len(known) else None


def _stated_scale(table: Table) -> str | None:
    """RevMan names the ratio in a column of its own."""
    for name, header in table.headers.items():
        if plain_name(header) in ("effectmeasure", "measure", "sm"):
            scales = {
                RATIO_NAMES.get(plain_name(cell).removeprefix("peto")) for cell in table.cells[name] if cell != ""
            }
            return scales.pop() if len(scales) == 1 else None
    return None


def _is_ratio(table: Table, columns: Reported, options: ReadOptions) -> bool:
    """The user's word decides, then the limits' symmetry, then the header."""
    if options.ratio is not None:
        return options.ratio
    effects = table.numbers[columns.effect].dropna()
    name = effect_name(table.headers[columns.effect])
    is_open = name in OPEN_EFFECTS or name is None
    says_ratio = name in RATIO_NAMES or (is_open and _stated_scale(table) is not None)
    if options.scale:
        is_open = is_open and SCALES[options.scale].is_log_ratio
        says_ratio = SCALES[options.scale].is_log_ratio and (is_open or says_ratio)
    if (effects < 0).any() or not (is_open or says_ratio):
        return False
    interval = _interval(table, columns)
    if interval and (verdict := interval.is_ratio()) is not None and (verdict or not says_ratio):
        return verdict
    of_logarithm = any(re.search("log|ln", plain_name(column)) for column in columns.spreads)
    if says_ratio and (of_logarithm or (interval and interval.is_ratio() is None)):
        return True
    named_both = options.effect and options.names_precision and not interval
    if says_ratio or (could_be_ratios(effects) and not named_both and (interval or effects.min() < 1 < effects.max())):
        raise Question(
            f"Column {columns.effect!r} may hold ratios, which must be pooled as logarithms. If it does, and any "
            f"standard error or variance is the logarithm's, give --ratio. If the numbers can be averaged as they are, "
            f"give --no-ratio.",
            {"ratio": True},
        )
    return False


def _variances_from_spreads(table: Table, spreads: Mapping[str, str]) -> tuple[pd.Series, str]:
    variances = pd.Series(np.nan, table.cells.index)
    uses: list[str] = []
    for name, kind in spreads.items():
        values = table.numbers[name][variances.isna()].dropna()
        refuse_rows(values, numbers(values) <= 0, "is zero or negative", "Correct it, or empty the cell.")
        variances = variances.fillna(values**2 if kind == "se" else values)
        if len(values):
            where = f" in {rows_named(values.index)}" if uses else ""
            uses.append(f"{'standard errors' if kind == 'se' else 'variances'} from {name!r}{where}")
    return variances, " and ".join(uses)


def _level(table: Table, limits: Sequence[str]) -> float:
    return level_in(" ".join(table.headers[name] for name in limits)) or _USUAL_LEVEL


def _variances_from_limits(interval: Interval, level: float, is_ratio: bool) -> pd.Series:
    lower, upper = (np.log(end.where(end > 0)) if is_ratio else end for end in (interval.lower, interval.upper))
    return ((upper - lower) / (2 * ndtri(0.5 + level / 2))) ** 2


def _check_limits(table: Table, interval: Interval, is_ratio: bool) -> Table:
    estimate, lower, upper = interval
    remedy = "Correct the numbers, or empty the cells."
    refuse_rows(lower, lower >= upper, f"is not below {upper.name!r}", remedy)
    refuse_rows(estimate, (estimate < lower) | (estimate > upper), "lies outside its confidence limits", remedy)
    if is_ratio:
        refuse_rows(lower, lower <= 0, "is zero or negative", "A ratio's limit must be positive: give it more digits.")
    lopsided = interval.lopsidedness(is_ratio) > LOPSIDED
    scale = "log" if is_ratio else "plain"
    if lopsided.mean() > 0.5:
        raise Question(
            f"The limits of {estimate.name!r} are not symmetric on the {scale} scale, so they give no standard error. "
            "Ratios need --ratio. For correlations or proportions, give the sample sizes or standard errors instead."
        )
    if lopsided.any():
        return table.with_warning(
            f"The confidence interval is lopsided on the {scale} scale in {rows_named(lopsided.index[lopsided])}. "
            "Check for a slip in typing."
        )
    return table


def _uses_limits(table: Table, columns: Reported, is_ratio: bool) -> bool:
    """Limits are the fallback. But a ratio's standard error may not be its logarithm's, and then they know better."""
    interval = _interval(table, columns)
    if not columns.spreads or interval is None:
        return not columns.spreads
    if columns._replace(spreads={}).usable(table) > columns._replace(limits=None).usable(table):
        return True
    if not is_ratio:
        return False
    name, kind = next(iter(columns.spreads.items()))
    given = table.numbers[name] ** (2 if kind == "se" else 1)
    implied = _variances_from_limits(interval, _level(table, columns.limits or ()), is_ratio)
    return not abs(np.log((given / implied).where(given > 0))).quantile(0.75) < 0.05


def _check_against_sizes(table: Table, columns: Reported, data: pd.DataFrame, options: ReadOptions) -> Table:
    sizes = sample_sizes(table.numbers)
    if sizes is None or not columns.spreads:
        return table
    is_standardised = data.attrs["measure"] == "standardised-difference"
    doubt = precision_doubt(np.sqrt(data.vi), sizes, data.yi, is_standardised)
    if doubt is None:
        return table
    name, kind = next(iter(columns.spreads.items()))
    message = (
        f"Column {name!r} does not look like the effects' {'standard errors' if kind == 'se' else 'variances'}: "
        f"{doubt}."
    )
    if options.names_precision or not is_standardised:
        return table.with_warning(message)
    raise Question(f"{message} Say what it is with --se or --variance, or name raw statistics with --columns.")


def reported_effects(
    table: Table, columns: Reported, labels: Sequence[str], options: ReadOptions
) -> tuple[pd.DataFrame, Table]:
    """The data, and the table of the rows used, with its notes."""
    is_ratio = _is_ratio(table, columns, options)
    if columns.limits and not (options.variance or options.se) and _uses_limits(table, columns, is_ratio):
        lower, upper = columns.limits
        columns = columns._replace(spreads={})
        table = usable_rows(table, [[columns.effect], [lower], [upper]])
        interval = Interval(table.numbers[columns.effect], table.numbers[lower], table.numbers[upper])
        table = _check_limits(table, interval, is_ratio)
        level = _level(table, (lower, upper))
        variances = _variances_from_limits(interval, level, is_ratio)
        source = f"standard errors from the {level:.0%} limits in {lower!r} and {upper!r}"
        used = [lower, upper]
    else:
        check_spreads_agree(table, columns.spreads)
        table = usable_rows(table, [[columns.effect], list(columns.spreads)])
        variances, source = _variances_from_spreads(table, columns.spreads)
        used = list(columns.spreads)
    data = typed(table, [columns.effect, *used], labels)
    effects = numbers(data[columns.effect])
    name = effect_name(table.headers[columns.effect]) or ""
    scale = EFFECT_SCALES.get(name)
    if is_ratio:
        refuse_rows(data[columns.effect], effects <= 0, "is zero or negative", "A ratio must be positive.")
        effects = np.log(effects)
        scale = RATIO_NAMES.get(name) or _stated_scale(table) or "ratio"
    elif (
        options.ratio is None
        and not options.scale
        and name in ("", *OPEN_EFFECTS)
        and not columns.limits
        and could_be_ratios(data[columns.effect])
    ):
        table = table.with_warning(
            f"The effects in {columns.effect!r} are all positive and near 1. If they are ratios, give --ratio."
        )
    added = {"yi": effects, "vi": variances}
    replaced = [name for name, values in added.items() if name in data and not (data[name] == values).all()]
    data = make_room(data, [*replaced, OWN_SHARE]).assign(**added)
    data.attrs["measure"] = options.scale or scale
    taken = f"the logarithms of {len(data)} ratios" if is_ratio else f"{len(data)} effects"
    table = table.with_note(f"Took {taken} from {columns.effect!r}, and {source}.")
    return data, _check_against_sizes(table, columns, data, options)
