"""Check a DataFrame and turn it into the arrays that kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..errors import InputError, check_choice, listed, rows_named
from ..numerics.arrays import Flags, Floats, Integers
from ..results import Cause, caution

_TINY_VARIANCE = 1e-3  # of the median one
Direction = Literal["positive", "negative"]


@dataclass(frozen=True)
class Effects:
    """Effects in cluster order, signed so that positive values are the ones favoured for reporting."""

    y: Floats
    v: Floats
    p: Floats  # one-sided
    weights: Floats
    starts: Integers  # cluster j is starts[j]:starts[j + 1]
    order: Integers  # each effect's position in the user's data
    row_names: pd.Index  # in the user's order
    sign: float
    clustered: bool
    warnings: tuple[str, ...]

    @property
    def clusters(self) -> int:
        return len(self.starts) - 1

    def describe(self) -> str:
        counted = f"{len(self.y)} effect{'s' if len(self.y) > 1 else ''}"
        return f"{counted} in {self.clusters} clusters" if self.clustered else counted

    def spike_warnings(self, tau2: float) -> tuple[str, ...]:
        """Name the rows that decide a fit with this tau2 alone, because their standard errors are tiny."""
        total = self.v + tau2
        tiny = total < _TINY_VARIANCE * np.median(total)
        if not tiny.any() or (1 / total[tiny]).sum() < 0.95 * (1 / total).sum():
            return ()
        rows = rows_named(self.row_names[np.sort(self.order[tiny])])
        return (
            caution(
                Cause.TINY_ERRORS,
                f"The fit rests almost wholly on {rows}, where the standard error is far below the others. Check it.",
            ),
        )

    def require(self, method: str, *, effects: int, clusters: int = 0) -> None:
        """Refuse a sample that is too small for the method."""
        used = self.weights > 0
        if used.sum() < effects:
            raise InputError(
                f"Too few effects: {method} needs at least {effects}, and the data have {used.sum()}. "
                "Add effects or fit a simpler model."
            )
        found = np.count_nonzero(np.add.reduceat(self.weights, self.starts[:-1]))
        if found < clusters:
            raise InputError(
                f"Too few clusters: {method} needs at least {clusters}, and the data have {found}. "
                "Check that the cluster column names each effect's study."
            )


def column(data: pd.DataFrame, name: str, option: str) -> pd.Series:
    """The one column called `name`, which the user chose with `option`."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a pandas DataFrame, not {type(data).__name__}; see read_effects.")
    if not pd.api.types.is_hashable(name):
        raise InputError(f"{option}= takes the name of a column, not its values.")
    if name not in data.columns:
        raise InputError(f"There is no column {name!r}. Name one of these with {option}=: {listed(data.columns, 20)}.")
    values = data[name]
    if isinstance(values, pd.DataFrame):
        raise InputError(f"Several columns are called {name!r}. Rename all but one.")
    return values


def refuse_rows(values: pd.Series, bad: Flags, problem: str, remedy: str) -> None:
    if bad.any():
        raise InputError(f"Column {values.name!r} {problem} in {rows_named(values.index[bad])}. {remedy}")


def numbers(values: pd.Series) -> Floats:
    """The column as finite floats."""
    if values.dtype.kind in "cmM":
        refuse_rows(values, np.ones(len(values), bool), "is non-numeric", "Choose a column of real numbers.")
    numeric = values if values.dtype.kind in "fiub" else pd.to_numeric(values.astype(object), errors="coerce")
    array = numeric.to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(array).all():
        missing = values.isna().to_numpy()
        refuse_rows(values, np.isnan(array) & ~missing, "is non-numeric", "Replace the text with a number.")
        refuse_rows(values, missing, "has missing values", "Fill them in, or drop those rows.")
        refuse_rows(values, np.isinf(array), "is infinite", "Correct or drop those rows.")
    return array


def _variances(data: pd.DataFrame, variance: str | None, se: str | None) -> Floats:
    if variance is not None and se is not None:
        raise InputError("Both variance= and se= are given. Give one of them.")
    values = column(data, variance or "vi", "variance") if se is None else column(data, se, "se")
    spread = numbers(values)
    kind = "variance" if se is None else "standard error"
    refuse_rows(values, spread <= 0, "is zero or negative", f"A {kind} must be positive: correct or drop them.")
    refuse_rows(values, (spread < 1e-30) | (spread > 1e30), "is of extreme size", "Change the effects' unit.")
    return spread if se is None else spread**2


def _reported_p(values: pd.Series, y: Floats) -> tuple[Floats, tuple[str, ...]]:
    p = numbers(values)
    refuse_rows(values, (p < 0) | (p > 1), "lies outside 0 to 1", "Give one-sided p-values.")
    contrary = (p - 0.5) * y > 0
    if not contrary.any():
        return p, ()
    return p, (
        f"The p-values in {values.name!r} contradict the effect's sign in {rows_named(values.index[contrary])}."
        " They must be one-sided, and small for effects in the favoured direction.",
    )


def prepare(
    data: pd.DataFrame,
    effect: str,
    variance: str | None,
    se: str | None,
    *,
    cluster: str | None = None,
    p: str | None = None,
    weights: str | None = None,
    direction: Direction = "positive",
) -> Effects:
    """Check the named columns and sort the effects into their clusters."""
    check_choice("direction", direction, ("positive", "negative"))
    sign = 1.0 if direction == "positive" else -1.0
    estimates = column(data, effect, "effect")
    y = sign * numbers(estimates)
    v = _variances(data, variance, se)
    refuse_rows(estimates, abs(y) > 1e30, "is of extreme size", "Change the effects' unit.")
    if not len(y):
        raise InputError("Too few effects: the data have no rows. Check any filter that was applied to them.")
    p_values, warnings = (ndtr(-y / np.sqrt(v)), ()) if p is None else _reported_p(column(data, p, "p"), y)
    prior = np.ones(len(y))
    if weights is not None:
        prior = numbers(column(data, weights, "weights"))
        refuse_rows(data[weights], prior < 0, "is negative", "Weights must be zero or more.")
    order = np.arange(len(y))
    starts = np.arange(len(y) + 1)
    if cluster is not None:
        labels = column(data, cluster, "cluster")
        codes = pd.factorize(labels.to_numpy())[0]
        refuse_rows(labels, codes < 0, "has missing values", "Give every effect its study, or drop those rows.")
        order = np.argsort(codes, kind="stable")
        starts = np.concatenate([[0], np.bincount(codes).cumsum()])
    return Effects(
        y[order],
        v[order],
        p_values[order],
        prior[order],
        starts,
        order,
        data.index,
        sign,
        cluster is not None,
        warnings,
    )


def as_numbers(values: object) -> Floats:
    try:
        return np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])


def check_steps(steps: float | Sequence[float | str], option: str) -> tuple[float, ...]:
    cuts = as_numbers(steps)
    if cuts.ndim > 1 or not len(cuts) or not ((cuts > 0) & (cuts < 1)).all():
        raise InputError(f"{option} is {steps!r}; give one-sided p-values between 0 and 1, such as (0.025, 0.5).")
    if (cuts[1:] <= cuts[:-1]).any():
        raise InputError(
            f"{option} {steps!r} are out of order; give them in increasing order: {np.unique(cuts).tolist()}."
        )
    return tuple(cuts.tolist())
