"""Keep the rows that meet conditions such as `year>=2000`. The text is parsed, and never evaluated."""

import operator
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...estimators.errors import InputError, listed, rows_named
from ...estimators.labels import label_key
from ..wording import IS_COMMAND, spelled
from .headers import match_column, plain_name
from .numbers import as_text, is_missing, parse_column
from .options import Pairs, as_pairs
from .study_columns import names_studies
from .table import Table

ROW = "@row"  # stands for the row's number, as messages give it
COMPUTED = ("yi", "vi", "sei")
UNMET = "it does not meet "  # starts the reason for which a condition leaves a row out
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RELATION = re.compile(r"!=|<=|>=|==|[<>=]")


class Condition(NamedTuple):
    name: str  # a header, ROW, or one of COMPUTED
    relation: str
    value: str

    def __str__(self) -> str:
        return f"{self.name} {self.relation} {self.value or '(empty)'}"


def _known(name: str, headers: Collection[str]) -> str:
    """A column of the file comes before a computed one of the same name."""
    if name in (ROW, *COMPUTED) and name not in map(plain_name, headers):
        return name
    return match_column(headers, name, spelled("where"))


def _parse(text: str, headers: Collection[str]) -> Condition:
    """A header may hold a sign itself, as `age<65` does, so the longest name that is a column's counts."""
    splits = [(text[: sign.start()].strip(), sign[0], text[sign.end() :].strip()) for sign in _RELATION.finditer(text)]
    if not splits or not splits[-1][0]:
        raise InputError(
            f"{spelled('where')} is {text!r}; write it as in outcome=mood or 'year>=2000'. The signs are =, !=, <, <=, "
            "> and >=, and all but the first need quotes in a shell."
        )
    names = set(map(plain_name, headers))
    name, relation, value = next((split for split in reversed(splits) if plain_name(split[0]) in names), splits[0])
    return Condition(_known(name, headers), "=" if relation == "==" else relation, value)


def conditions_in(where: Pairs, headers: Collection[str]) -> list[Condition]:
    if isinstance(where, Mapping):
        return [Condition(_known(name, headers), "=", value) for name, value in as_pairs(where)]
    return [_parse(str(text), headers) for text in ([where] if isinstance(where, str) else where)]


def _number(text: str) -> float:
    """NaN if the text is no number."""
    number = parse_column([text], set(), None)[0]
    return np.nan if number is None else number


def _listed_rows(table: Table, value: str) -> pd.Series:
    """The rows in a list such as 4,9,12-15."""
    numbers = table.cells.index.to_series()
    found = pd.Series(False, numbers.index)
    for part in value.split(","):
        span = re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part)
        if not span or not (within := numbers.between(int(span[1]), int(span[2] or span[1]))).any():
            raise InputError(
                f"The table has no row {part!r}. Its rows run from {numbers.min()} to {numbers.max()}, and are listed "
                f"as in '{ROW}!=4,9,12-15'."
            )
        found |= within
    return found


def _equal(table: Table, condition: Condition) -> pd.Series:
    """A value that no row has is probably a slip, unless it is a number to leave out."""
    name, relation, value = condition
    if name not in table.headers:
        return _listed_rows(table, value)
    texts = table.cells[name].map(as_text)
    number = _number(value)
    is_that_number = table.numbers[name] == number
    if not table.holds_labels(name):
        matches = is_that_number | (table.numbers[name].isna() & is_missing(value))
    else:
        # Codes 1.1 and 1.10 are two, but 0 and 0.00 are one. Categories may differ in case alone, and studies may not.
        matches = (texts == value) | (is_that_number & (number % 1 == 0))
        if names_studies(name) or not matches.any():
            matches |= texts.isin([text for text in texts.unique() if label_key(text) == label_key(value)])
        if not matches.any() and table.text[name].any():
            matches = is_that_number
    if not matches.any() and (relation == "=" or (value and np.isnan(number))):
        values = listed(map(repr, texts.unique()), 20)
        raise InputError(
            f"No row has {name!r} equal to {value!r}. Its values are: {values}."
            + (f" To compare, write it as in {spelled('where', 'year>=2000')}." if _RELATION.match(value) else "")
        )
    return matches


def _ordered(table: Table, condition: Condition) -> pd.Series:
    """An empty cell meets no comparison."""
    name, relation, value = condition
    if np.isnan(bound := _number(value)):
        raise InputError(f"In {str(condition)!r}, {value!r} is not a plain number. Give one condition at a time.")
    if name not in table.headers:
        return _ORDERINGS[relation](table.cells.index.to_series(), bound)
    if (is_text := table.text[name]).any():
        raise InputError(
            f"{str(condition)!r} compares numbers, but {name!r} holds text in {rows_named(is_text.index[is_text])}, "
            f"such as {table.cells[name][is_text].iloc[0][:40]!r}. Correct it, or choose rows with = or !=."
        )
    return _ORDERINGS[relation](table.numbers[name], bound)


def rows_where(table: Table, conditions: Sequence[Condition]) -> Table:
    """Keep the rows that meet every condition. Of several values that one column is to equal, any will do."""
    tests: dict[str, pd.Series] = {}
    for name in dict.fromkeys(one.name for one in conditions if one.relation == "="):
        wanted = [one for one in conditions if (one.name, one.relation) == (name, "=")]
        tests[" or ".join(map(str, wanted))] = pd.concat([_equal(table, one) for one in wanted], axis=1).any(axis=1)
    tests |= {str(one): ~_equal(table, one) for one in conditions if one.relation == "!="}
    for name, _, value in (one for one in conditions if one.name in table.headers and not names_studies(one.name)):
        spellings = {text for text in map(as_text, table.cells[name].unique()) if text.casefold() == value.casefold()}
        if value in spellings and (others := spellings - {one.value for one in conditions}):
            table = table.with_warning(f"In {name!r}, {listed(map(repr, sorted(others)))} does not count as {value!r}.")
    for text, meets in tests.items():
        table = _kept(table, meets[table.cells.index], text)
    # These come last, so that the others can leave out a row with text in a number's place.
    for condition in (one for one in conditions if one.relation in _ORDERINGS):
        table = _kept(table, _ordered(table, condition), str(condition))
    return table


def _kept(table: Table, meets: pd.Series, condition: str) -> Table:
    if not meets.any():
        raise InputError(f"None of the {len(table)} rows left has {condition}. Change or drop that {spelled('where')}.")
    table = table.with_note(f"Kept the {meets.sum()} of {len(table)} rows where {condition}.")
    return table.without(~meets, UNMET + condition)


def effects_where(table: Table, data: pd.DataFrame, conditions: Sequence[Condition]) -> Table:
    """`rows_where` for conditions on the `yi` and `vi` that were made from the table, and on their standard error."""
    made = pd.DataFrame({"yi": data.yi, "vi": data.vi, "sei": data.vi**0.5})
    return rows_where(table.with_numbers(made), conditions) if conditions else table


def without_rows(numbers: Iterable[int]) -> str:
    """The option that leaves out these rows of a file."""
    return spelled("where", f"{ROW}!={','.join(map(str, numbers))}")


def leaving_out(index: pd.Index, positions: Iterable[int]) -> str:
    """How this user can leave out the rows at these positions of the analysed data."""
    places = sorted(map(int, positions))
    if IS_COMMAND.get():
        return without_rows(index[places])
    if index.is_unique and index.dtype.kind in "iu":
        return f"data.drop(index={index[places].tolist()})"
    return f"data.reset_index(drop=True).drop(index={places})"
