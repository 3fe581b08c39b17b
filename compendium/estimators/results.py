"""What every estimator returns."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr, stdtrit


class Status(StrEnum):
    """How a fit ended. Anything but CONVERGED comes with a warning that explains it."""

    CONVERGED = "converged"
    BOUNDARY = "boundary"  # a valid fit in which, say, tau2 or a lambda is zero
    UNBOUNDED = "unbounded"
    NOT_IDENTIFIED = "not identified"
    NOT_CONVERGED = "not converged"
    WITHHELD = "withheld"  # the method is known to fail on such data


class Cause(StrEnum):
    """A feature of the data that several methods warn of. An analysis mentions each once."""

    NONE_SIGNIFICANT = "none significant"
    ALL_SIGNIFICANT = "all significant"
    NO_HETEROGENEITY = "no heterogeneity"
    TINY_ERRORS = "tiny standard errors"
    AGAINST_DIRECTION = "against the direction"
    UNKNOWN_SCALE = "unknown scale"
    ASSUMED_DIRECTION = "assumed direction"
    ROUTINE = "routine"  # it concerns a detail that the report does not show, or shows elsewhere


class Caution(str):
    """A warning that knows its cause."""

    cause: Cause


def caution(cause: Cause, text: str) -> Caution:
    warning = Caution(text)
    warning.cause = cause
    return warning


def cause_of(warning: str) -> Cause | None:
    return warning.cause if isinstance(warning, Caution) else None


class Row(NamedTuple):
    """One parameter or test; NaN where a column does not apply."""

    estimate: float = math.nan
    se: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    statistic: float = math.nan
    df: float = math.nan
    p_value: float = math.nan

    def in_direction(self, sign: float) -> "Row":
        """The estimate and interval in the user's sign."""
        if sign > 0:
            return self
        return self._replace(estimate=-self.estimate, ci_low=-self.ci_high, ci_high=-self.ci_low)


@lru_cache
def _critical_z(level: float) -> float:
    return float(ndtri(0.5 + level / 2))


def wald_row(estimate: float, se: float, level: float, df: float = math.nan) -> Row:
    """An interval and a two-sided test of zero, from the normal or, given df, from Student's t."""
    statistic = estimate / se if se > 0 else math.nan
    if math.isnan(df):
        critical = _critical_z(level)
        tail = math.erfc(abs(statistic) / math.sqrt(2)) / 2
    else:
        critical = stdtrit(df, 0.5 + level / 2)
        tail = stdtr(df, -abs(statistic))
    return Row(estimate, se, estimate - critical * se, estimate + critical * se, statistic, df, 2 * tail)


def widened(estimate: Any, low: Any, high: Any, variances: np.ndarray, level: float) -> tuple[Any, Any]:
    """Limits, or arrays of them, no closer than if all effects were independent and shared one true value.

    A method's own interval can shrink to nothing when a few effects happen to agree.
    """
    margin = ndtri(0.5 + level / 2) / math.sqrt((1 / variances).sum())
    with np.errstate(invalid="ignore"):
        is_narrow = np.isfinite(estimate) & (high - low < 2 * margin * (1 - 1e-9))
    wider = np.minimum(low, estimate - margin), np.maximum(high, estimate + margin)
    return np.where(is_narrow, wider[0], low), np.where(is_narrow, wider[1], high)


def format_number(value: float, digits: int = 3) -> str:
    """Fixed decimals where they show enough of the number, and scientific notation elsewhere."""
    if math.isnan(value):
        return ""
    if value == 0 or 10 ** (1 - digits) <= abs(value) < 1e5:
        return f"{value + 0.0:.{digits}f}"
    return f"{value:.{digits - 1}g}" if abs(value) < 1 else f"{value:.{digits}g}"


def format_p(value: float) -> str:
    return "" if math.isnan(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


def format_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """A result table as text, without the columns that are empty throughout."""
    formats = dict.fromkeys(("p_value", "p_two_sided"), format_p)
    formats |= dict.fromkeys(("df", "observed", "expected"), _format_count)
    shown = frame.loc[:, frame.notna().any() | (frame.columns == "estimate") & frame.isna().all(axis=None)]
    return pd.DataFrame({name: shown[name].map(formats.get(name, format_number)) for name in shown})


def _format_count(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.1f}".removesuffix(".0")


@dataclass(repr=False, eq=False)
class Result:
    """Estimates or tests, with the fit's status and warnings.

    `details` holds the numbers that have no row, such as counts and I2.
    """

    title: str
    description: str
    rows: Mapping[str, Row]
    status: Status = Status.CONVERGED
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def converged(self) -> bool:
        """Whether there are estimates, on a boundary or not."""
        return self.status in (Status.CONVERGED, Status.BOUNDARY)

    def to_frame(self) -> pd.DataFrame:
        """The estimates or tests as a table.

        Returns
        -------
        DataFrame
            A row for each parameter or test, with NaN where a column does not apply.
        """
        return rows_to_frame(self.rows)

    def __repr__(self) -> str:
        lines = [self.title, self.description, "", format_frame(self.to_frame()).to_string(), ""]
        return "\n".join([*lines, f"Status: {self.status}", *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        warnings = "".join(f"<li>{escape(text)}</li>" for text in self.warnings)
        return (
            f"<p><strong>{escape(self.title)}</strong><br>{escape(self.description)}</p>"
            f"{format_frame(self.to_frame()).to_html(border=0)}<p>Status: {self.status}</p>"
            + (f"<ul>{warnings}</ul>" if warnings else "")
        )


def withheld(title: str, description: str, rows: Iterable[str], reason: str, details: Mapping[str, Any]) -> Result:
    """A result with these rows empty, for data on which the method is known to fail."""
    return Result(title, description, dict.fromkeys(rows, Row()), Status.WITHHELD, (reason,), details)


def rows_to_frame(rows: Mapping[str, Row]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(Row._fields), dtype=float)
