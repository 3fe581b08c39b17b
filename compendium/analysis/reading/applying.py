"""Apply the chosen reading: give the columns their types, and add `yi` and `vi`."""

from collections.abc import Collection

import pandas as pd

from ...estimators.errors import rows_named
from ...estimators.scales import Direction
from .designs import reported_design
from .effect_sizes import DESIGN_COLUMNS, MEASURES, effect_sizes, make_room
from .numbers import as_text
from .precision import FISHER, LOG, PLAIN, Interval, in_order_of_use
from .proposals import Proposal
from .table import Table

_FIRST_ROWS = 5
_TAKEN = {PLAIN: "{} effects", LOG: "the logarithms of {} ratios", FISHER: "Fisher's z of {} correlations"}


def _as_typed(cells: pd.Series) -> pd.Series:
    """Only an empty cell is missing, because a category may be called None or NA."""
    return pd.Series([as_text(cell) or None for cell in cells.tolist()], cells.index)


def typed(table: Table, whole: Table, as_numbers: Collection[str], as_labels: Collection[str]) -> pd.DataFrame:
    """Numbers where a column holds nothing else but gaps, and otherwise the text as typed.

    `whole` has the rows that were left out too. Without its words a column may be numbers, but codes stay codes.
    """
    columns = {}
    for name, values in table.numbers.items():
        were_codes = (
            len(table) < len(whole) and name in whole.headers and not (whole.text[name].any() and values.count())
        )
        if name in as_numbers:
            columns[name] = values
        elif table.holds_labels(name) or (were_codes and whole.holds_labels(name)):
            columns[name] = _as_typed(table.cells[name])
        elif name in as_labels:
            columns[name] = _as_typed(table.cells[name]).where(values.notna())
        else:
            columns[name] = values.astype(int) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values
    return pd.DataFrame(columns)


def with_effects(
    data: pd.DataFrame, table: Table, proposal: Proposal, scale: str | None, alpha: float, direction: Direction
) -> pd.DataFrame:
    """In a mixture, the rows that are computed keep their design, from which an analysis derives their tests."""
    parts = [
        effect_sizes(data.loc[part.y.index], part.measure, alpha=alpha, direction=direction, **part.statistics)
        for part in proposal.parts
        if part.measure
    ]
    computed = pd.concat(parts).sort_index() if parts else pd.DataFrame()
    if len(computed) == len(data):
        return computed
    added = {"yi": proposal.y, "vi": proposal.v}
    replaced = [name for name, values in added.items() if name in data and not (data[name] == values).all()]
    # A file saved from `effect_sizes` has columns that describe its own yi and vi, and no others.
    is_as_saved = proposal.columns == ["yi", "vi"] and not replaced
    data = make_room(data, [] if is_as_saved else [*replaced, *DESIGN_COLUMNS])
    design = computed.filter(DESIGN_COLUMNS).combine_first(reported_design(table, proposal, scale))
    known = {name: design[name] for name in DESIGN_COLUMNS if name in design and name not in data}
    return data.assign(**added, **known)


def _source(table: Table, proposal: Proposal) -> str:
    rows = proposal.y.index
    if proposal.measure:
        sources = ", ".join(key if key == name else f"{key} = {name!r}" for key, name in proposal.statistics.items())
        return f"Computed {MEASURES[proposal.measure].name} for {len(rows)} rows from {sources}."
    spreads, limits = proposal.precision
    taken = f"Took {_TAKEN[proposal.link].format(len(rows))} from {proposal.effect!r}"
    uses: list[str] = []
    for name in in_order_of_use(table, spreads):
        if len(used := rows[table.numbers[name][rows] > 0]):
            where = f" in {rows_named(used)}" if uses else ""
            uses.append(f"{'standard errors' if spreads[name] == 'se' else 'variances'} from {name!r}{where}")
            rows = rows.difference(used)
    if limits:
        level = Interval(table, proposal.effect, limits).level
        where = f" in {rows_named(rows)}" if uses else ""
        uses.append(f"standard errors from the {level:.0%} limits in {limits[0]!r} and {limits[1]!r}{where}")
    first, *others = uses
    return " ".join([f"{taken}, and {first}.", *(f"Took {use}." for use in others)])


def sources(table: Table, proposal: Proposal) -> str:
    """A note on where the effects came from."""
    own, *fillers = proposal.parts
    filled = [f"For {rows_named(one.y.index)}: {_source(table, one)}" for one in fillers]
    return " ".join([_source(table, own), *filled] if len(own.y) else filled)


def first_rows(data: pd.DataFrame, table: Table, shown: list[str], is_ratio: bool) -> list[dict[str, str]]:
    """The first rows' cells in the `shown` columns, beside what was made of them."""
    return [
        {
            "Row in file": str(row),
            **{name: as_text(table.cells.at[row, name]) for name in shown},
            "Log ratio used" if is_ratio else "Effect used": f"{data.at[row, 'yi']:.4g}",
            "SE used": f"{data.at[row, 'vi'] ** 0.5:.4g}",
        }
        for row in data.index[:_FIRST_ROWS]
    ]
