"""What a user's method may return, and the parameters that are read from it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.columns import as_numbers
from ..estimators.errors import InputError
from ..estimators.results import Result, Row

Answer = float | Sequence[float] | Result | Mapping[str, Any]
OwnMethod = Callable[[pd.DataFrame], Answer]
Rows = dict[str, Row]  # by parameter
UNNAMED = ""  # the parameter of a bare number, which the design decides

# Other scales on which a parameter can be scored: each name's parameter, and the change of scale.
_RESCALED: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "tau2": ("tau", np.square),
    "tau": ("tau2", np.sqrt),
    "log_tau2": ("tau2", np.log),
    "log_lambda1": ("lambda1", np.log),
}


def _as_row(answer: Any) -> Row:
    if isinstance(answer, Row):
        return answer
    if isinstance(answer, np.ndarray | np.number | pd.Series | Sequence | float | int):
        values = as_numbers(answer)
        if np.asarray(answer).dtype.kind in "fiu" and values.shape == (1,):
            return Row(values[0])
        if np.asarray(answer).dtype.kind in "fiu" and values.shape == (3,):
            return Row(values[0], ci_low=values[1], ci_high=values[2])
    raise InputError(
        f"Your function returned {answer!r}. Return a number, (estimate, lower limit, upper limit), a dict of those "
        "by parameter, or a Result. Return NaN where it has no answer."
    )


def rows_of(answer: Answer) -> Rows:
    """Each parameter's row. `tau2` is always the whole heterogeneity, so CHE's two parts are added, without limits."""
    if not isinstance(answer, Result | Mapping):
        return {UNNAMED: _as_row(answer)}
    given = answer.rows if isinstance(answer, Result) else answer
    rows = {str(parameter): _as_row(row) for parameter, row in given.items()}
    if {"tau2", "omega2"} <= set(rows):
        rows["tau2"] = Row(rows["tau2"].estimate + rows["omega2"].estimate)
    return rows


def row_for(parameter: str, rows: Rows) -> Row | None:
    """The parameter's own row, or else one that is carried over from another scale."""
    if parameter in rows or parameter not in _RESCALED:
        return rows.get(parameter)
    source, rescale = _RESCALED[parameter]
    if source not in rows:
        return None
    row = rows[source]
    with np.errstate(divide="ignore"):
        estimate, low, high = rescale(np.maximum([row.estimate, row.ci_low, row.ci_high], 0))
    return Row(estimate, ci_low=low, ci_high=high)
