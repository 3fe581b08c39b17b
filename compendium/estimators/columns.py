"""Take checked numbers from the columns of a user's table."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .errors import InputError, listed, rows_named
from .numerics.arrays import Flags, Floats

SAMPLE_SIZE = "yi_n"  # the column in which `effect_sizes` and `read_effects` record each effect's total sample size
_LARGEST = 1e30
_SIZE_COLUMNS = ((SAMPLE_SIZE,), ("n1", "n2"), ("n1i", "n2i"), ("n",), ("ni",))


def column(data: pd.DataFrame, name: str, option: str) -> pd.Series:
    """The one column called `name`, which the user chose with `option`."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a pandas DataFrame, not {type(data).__name__}; see read_effects.")
    if not isinstance(name, Hashable):
        raise InputError(f"{option}= takes the name of a column, not its values.")
    try:
        values = data[name]
    except KeyError:
        raise InputError(
            f"There is no column {name!r}. Name one of these with {option}=: {listed(data.columns, 20)}."
        ) from None
    if isinstance(values, pd.DataFrame):
        raise InputError(f"Several columns are called {name!r}. Rename all but one.")
    return values


def refuse_rows(values: pd.Series, bad: Flags, problem: str, remedy: str) -> None:
    if np.count_nonzero(bad):
        raise InputError(f"Column {values.name!r} {problem} in {rows_named(values.index[bad])}. {remedy}")


def _floats(values: pd.Series) -> Floats:
    """NaN for whatever is no number."""
    array = values.values
    if array.dtype == np.float64:
        return array
    if array.dtype.kind in "cmM":
        return np.full(len(array), np.nan)
    numeric = values if array.dtype.kind in "fiub" else pd.to_numeric(values.astype(object), errors="coerce")
    return numeric.to_numpy(dtype=float, na_value=np.nan)


def numbers(values: pd.Series) -> Floats:
    """The column as finite floats, of a size whose powers do not overflow."""
    array = _floats(values)
    if not abs(array).max(initial=0) <= _LARGEST:
        missing = values.isna().to_numpy()
        refuse_rows(values, np.isnan(array) & ~missing, "is non-numeric", "Replace the text with a number.")
        refuse_rows(values, missing, "has missing values", "Fill them in, or drop those rows.")
        refuse_rows(values, np.isinf(array), "is infinite", "Correct or drop those rows.")
        refuse_rows(values, abs(array) > _LARGEST, "is of extreme size", "Change its unit.")
    return array


def recorded(data: pd.DataFrame, name: str) -> Floats | None:
    """A column that the user did not ask for, and so is no cause for an error. It is NaN where it has no number."""
    if name not in data.columns:
        return None
    values = data[name]
    return _floats(values.iloc[:, 0] if isinstance(values, pd.DataFrame) else values)


def sample_sizes(data: pd.DataFrame, n: str | None) -> Floats | None:
    """Each row's total sample size, from the column `n` or else from one of the usual ones. NaN marks a gap."""
    if n is not None:
        values = column(data, n, "n")
        sizes = numbers(values)
        refuse_rows(values, sizes <= 0, "is zero or negative", "Give total sample sizes.")
        return sizes
    present = set(data.columns.tolist())
    for names in _SIZE_COLUMNS:
        if present.issuperset(names):
            sizes = np.sum([recorded(data, name) for name in names], axis=0)  # type: ignore[arg-type]
            return np.where((sizes > 1) & np.isfinite(sizes), sizes, np.nan)
    return None


def as_numbers(values: object) -> Floats:
    try:
        return np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])
