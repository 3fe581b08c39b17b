"""An analysis's numbers as text, on the scale of the analysis and on the user's own."""

import math

from ..results import Row, same_decimals
from .findings import Findings


class Numerals:
    def __init__(self, findings: Findings) -> None:
        self.scale = findings.scale
        self.level = f"{100 * findings.settings.level:g}%"
        self._format = same_decimals(math.sqrt(findings.data.vi.median()))
        self._ratio_decimals = 2 if findings.data.vi.median() > 0.05**2 else 3

    def plain(self, value: float) -> str:
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        return f"{value:.3g}" if abs(value) >= 1e6 else self._format(value)

    def own(self, value: float) -> str:
        if not self.scale.is_transformed or math.isnan(value):
            return self.plain(value)
        own = self.scale.to_own(value)
        if math.isinf(own):
            return "∞"
        if self.scale.to_own(0.0) == 0:
            return f"{own:z.3f}"
        return f"{own:.{self._ratio_decimals}f}" if 0.1 <= own < 1000 else f"{own:.2g}"

    def interval(self, low: float, high: float, own: bool = True) -> str:
        number = self.own if own else self.plain
        return "" if math.isnan(low) or math.isnan(high) else f"{number(low)} to {number(high)}"

    def with_interval(self, row: Row) -> str:
        interval = self.interval(row.ci_low, row.ci_high)
        return self.own(row.estimate) + (f" ({self.level} interval {interval})" if interval else "")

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
