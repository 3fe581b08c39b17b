"""An analysis's numbers as text, on the scale of the analysis and on the user's own."""

import math
from collections.abc import Callable

import numpy as np

from ...estimators.scales import exp_or_infinity
from .findings import Findings


def significant_digits(value: float, digits: int = 3) -> str:
    """Without an exponent, unless the number is absurdly large or small."""
    if not 1e-6 <= abs(value) < 1e9:
        return f"{value:z.{digits}g}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else np.format_float_positional(rounded, trim="-")


def times(ratio: float) -> str:
    """How many times as likely. The data never tell extreme ratios apart."""
    return "over 100" if ratio > 100 else "under 0.01" if ratio < 0.01 else significant_digits(ratio, 2)


def fixed_decimals(size: float) -> Callable[[float], str]:
    """A format for numbers whose errors are about this large. All get the same decimals, and thousands are marked."""
    if not 1e-6 < size < 1e12:
        return lambda value: "" if math.isnan(value) else significant_digits(value)
    magnitude = math.floor(math.log10(size))
    decimals = max(3, 1 - magnitude) if magnitude < 0 else max(2 - magnitude, 0)
    return lambda value: "" if math.isnan(value) else f"{value:z,.{decimals}f}" if abs(value) < 1e15 else f"{value:.3g}"


def ratio_format(error: float) -> Callable[[float], str]:
    """Shows the ratios of logarithms whose errors are about this large."""
    decimals = max(2, math.ceil(-math.log10(error) + 0.7)) if 1e-9 < error < math.inf else 2

    def shown(logarithm: float) -> str:
        ratio = exp_or_infinity(logarithm)
        if not math.isfinite(ratio):
            return "∞" if ratio > 0 else ""
        return f"{ratio:.{decimals}f}" if 0.1 <= ratio < 1000 else significant_digits(ratio, 2)

    return shown


def with_limits(number: Callable[[float], str], estimate: float, low: float, high: float) -> str:
    """An estimate with its limits, for a table. It is empty if there is no estimate."""
    return (number(estimate) + (f" ({number(low)} to {number(high)})" if low < high else "")).replace("inf", "∞")


class Numerals:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.scale = findings.scale
        self.level = f"{100 * findings.settings.level:g}%"
        error = math.sqrt(findings.data.vi.median())
        self._format, self._ratio = fixed_decimals(error), ratio_format(error)

    def plain(self, value: float) -> str:
        return self._format(value).replace("inf", "∞")

    def own(self, value: float) -> str:
        if self.scale.is_log_ratio:
            return self._ratio(value)
        return self.plain(self.scale.to_own(value))

    def cell(self, estimate: float, low: float, high: float) -> str:
        return with_limits(self.own, estimate, low, high)

    @property
    def header(self) -> str:
        """Of a column of such cells."""
        return f"{self.scale.own_name.capitalize() or 'Mean'} ({self.level} interval)"

    @property
    def mean_name(self) -> str:
        return f"pooled {self.scale.own_name}" if self.scale.is_transformed else "mean effect"

    @property
    def no_effect(self) -> str:
        return f"{self.scale.to_own(0.0):g}"


def stated_p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
