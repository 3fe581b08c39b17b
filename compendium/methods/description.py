"""What a method says about itself. The analysis, the report, calibration and the studies read nothing else."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypedDict

import pandas as pd

from ..results import Result
from ..style import BLACK
from .inputs import Direction
from .samples import Estimates, Samples

Progress = Callable[[str, float], None]  # the work under way, and the share of it just finished
Dependence = Literal["independent", "dependent"]


class Columns(TypedDict):
    """The keywords that every estimator takes."""

    effect: str
    variance: str | None
    se: str | None
    direction: Direction


class Request(NamedTuple):
    """One data set with the user's choices, from which each method takes what it needs."""

    data: pd.DataFrame
    columns: Columns
    cluster: str | None
    p: str | None
    cutoff: str | None
    steps: tuple[float, ...]  # the first is the significance level
    rho: float
    level: float
    replicates: int
    seed: int
    progress: Progress
    prior_scale: float | None = None


@dataclass(frozen=True, kw_only=True)
class Named:
    """How an estimator or a test appears to readers."""

    key: str  # in result tables and JSON; it never changes
    label: str
    colour: str = BLACK  # methods that never share a figure may share a colour


@dataclass(frozen=True, kw_only=True)
class Method(Named):
    """An estimator of the mean."""

    summary: str  # a phrase that explains the label
    suits: tuple[Dependence, ...]
    adjusts: bool  # for selective reporting
    extrapolates: bool = False  # to a study of infinite size, so any difference between small and large ones is bias
    fit: Callable[[Request], Result]  # on one data set; the result has a row `mu`
    on_block: Callable[[Samples], Mapping[str, Estimates]]  # on simulated samples, by parameter; one is `mu`
    sentence: str  # for a methods paragraph; it may hold {rho}, {steps} and {replicates}
    interval: Literal["confidence", "credible"] = "confidence"
    references: tuple[str, ...] = ()
    runs_slowly: bool = False  # calibration gives such a method a share of the samples
