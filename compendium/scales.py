"""The scales that effects come on. A DataFrame remembers its own under `attrs["measure"]`."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .errors import check_choice

_LOG_ODDS_PER_SD = math.pi / math.sqrt(3)  # the logistic distribution's standard deviation
_LOG_HAZARD_PER_SD = math.pi / math.sqrt(6)  # the extreme-value distribution's


class Scale(NamedTuple):
    name: str
    large_effect: float | None = None  # the equivalent of a standardised difference of 1
    se_follows_effect: bool = False  # whether the estimate enters its own standard error
    own_name: str = ""  # what users think in, if the analysis works on a transformation of it
    to_own: Callable[[float], float] = float

    @property
    def is_transformed(self) -> bool:
        return bool(self.own_name)

    @property
    def is_log_ratio(self) -> bool:
        return self.to_own is exp_or_infinity


def exp_or_infinity(x: float) -> float:
    return math.inf if x > 700 else math.exp(x)


SCALES = {
    "standardised-difference": Scale("standardised mean difference", 1.0, True),
    "mean-difference": Scale("mean difference"),
    "risk-difference": Scale("risk difference"),
    "fisher-z": Scale("Fisher's z", math.asinh(0.5), False, "correlation", math.tanh),
    "correlation": Scale("correlation", 1 / math.sqrt(5), True),
    "partial-correlation": Scale("partial correlation", 1 / math.sqrt(5), True),
    "odds-ratio": Scale("log odds ratio", _LOG_ODDS_PER_SD, True, "odds ratio", exp_or_infinity),
    # For a rare event, a risk ratio is an odds ratio.
    "risk-ratio": Scale("log risk ratio", _LOG_ODDS_PER_SD, True, "risk ratio", exp_or_infinity),
    "hazard-ratio": Scale("log hazard ratio", _LOG_HAZARD_PER_SD, True, "hazard ratio", exp_or_infinity),
    "rate-ratio": Scale("log rate ratio", _LOG_HAZARD_PER_SD, True, "rate ratio", exp_or_infinity),
    "response-ratio": Scale("log response ratio", None, True, "response ratio", exp_or_infinity),
    "ratio": Scale("log ratio", None, True, "ratio", exp_or_infinity),
}
UNKNOWN_SCALE = Scale("effect size")


def scale_called(measure: str | None) -> Scale:
    check_choice("The measure", measure, (None, *SCALES))
    return UNKNOWN_SCALE if measure is None else SCALES[measure]
