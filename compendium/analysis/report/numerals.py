"""An analysis's numbers as text, on the scale of the analysis and on the user's own."""

import math

import numpy as np

from ...estimators.results import Row, same_decimals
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


class Numerals:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.scale = findings.scale
        self.level = f"{100 * findings.settings.level:g}%"
        self._format = same_decimals(math.sqrt(findings.data.vi.median()))
        self._ratio_decimals = 2 if findings.data.vi.median() > 0.05**2 else 3

    def plain(self, value: float) -> str:
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        return significant_digits(value) if abs(value) >= 1e5 else self._format(value)

    def own(self, value: float) -> str:
        if not self.scale.is_transformed or math.isnan(value):
            return self.plain(value)
        own = self.scale.to_own(value)
        if math.isinf(own):
            return "∞"
        if self.scale.to_own(0.0) == 0:
            return f"{own:z.3f}"
        return f"{own:.{self._ratio_decimals}f}" if 0.1 <= own < 1000 else significant_digits(own, 2)

    def interval(self, low: float, high: float, own: bool = True) -> str:
        number = self.own if own else self.plain
        return "" if math.isnan(low) or math.isnan(high) else f"{number(low)} to {number(high)}"

    def cell(self, estimate: float, low: float, high: float) -> str:
        """An estimate with its limits, for a table. It is empty if there is no estimate."""
        return self.own(estimate) + (f" ({self.own(low)}, {self.own(high)})" if low < high else "")

    def with_interval(self, row: Row, kind: str) -> str:
        interval = self.interval(row.ci_low, row.ci_high)
        return self.own(row.estimate) + (f" ({self.level} {kind} interval {interval})" if interval else "")

    def mean(self, key: str) -> str:
        """A method's estimate, with its own kind of interval."""
        return self.with_interval(self._findings.mean(key), self._findings.interval_kind(key))

    @property
    def mean_name(self) -> str:
        return f"pooled {self.scale.own_name}" if self.scale.is_transformed else "mean effect"

    @property
    def no_effect(self) -> str:
        return f"{self.scale.to_own(0.0):g}"


def stated_p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def chance(probability: float) -> str:
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"
