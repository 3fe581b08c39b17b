"""The scales that effects come on. The argument `scale=` names one, and the column `yi_scale` is its default."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .errors import InputError, check_choice, listed

Direction = Literal["positive", "negative"]  # the side that is favoured for reporting
SCALE_COLUMN = "yi_scale"
STANDARDISED = "standardised-difference"
AMERICAN_SPELLING = "standardized-difference"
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
    STANDARDISED: Scale("standardised mean difference", 1.0, True),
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
    "other": Scale("effect size"),
}
UNKNOWN_SCALE = SCALES["other"]


def in_our_spelling(scale: Any) -> Any:
    return STANDARDISED if isinstance(scale, str) and scale == AMERICAN_SPELLING else scale


def scale_called(scale: str | None) -> Scale:
    scale = in_our_spelling(scale)
    check_choice("scale", scale, (None, *SCALES))
    return UNKNOWN_SCALE if scale is None else SCALES[scale]


def record_scale(data: pd.DataFrame, scale: str | None) -> None:
    """A column outlasts a merge and a saved file, which `attrs` does not. It is empty if the scale is unknown."""
    data[SCALE_COLUMN] = scale


def scale_of(data: pd.DataFrame, effect: str = "yi", scale: str | None = None) -> str | None:
    """The scale of the column `effect`: the one given, or else the one that the data record for `yi`."""
    if scale is not None or SCALE_COLUMN not in data.columns:
        scale_called(scale)
        return in_our_spelling(scale)
    if effect != "yi" and "yi" in data.columns and not data[effect].equals(data["yi"]):
        return None
    distinct = dict.fromkeys(np.asarray(data[SCALE_COLUMN]).ravel().tolist())
    recorded = list(dict.fromkeys(in_our_spelling(name) for name in distinct if pd.notna(name)))
    if len(recorded) > 1:
        raise InputError(
            f"Column {SCALE_COLUMN!r} names several scales: {listed(recorded)}. Effects on different scales cannot be "
            "pooled, so convert them to one, or keep the rows of one."
        )
    for name in recorded:
        check_choice(f"Column {SCALE_COLUMN!r}", name, SCALES)
    return next(iter(recorded), None)
