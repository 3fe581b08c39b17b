"""What a method says about itself. The analysis, the report, calibration and the studies read nothing else."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import pandas as pd

from ..estimators.results import Result
from ..estimators.scales import Direction
from ..simulation.samples import Estimates, Samples

Progress = Callable[[str, float], None]  # the work under way, and the share of it just finished
Dependence = Literal["independent", "dependent"]
_Made = TypeVar("_Made")


class Request(NamedTuple):
    """One data set with the user's choices, under the names that the public functions give them."""

    data: pd.DataFrame
    cluster: str | None = None
    effect: str = "yi"
    variance: str | None = None
    se: str | None = None
    p: str | None = None
    cutoff: str | None = None
    direction: Direction | None = None
    steps: tuple[float, ...] = (0.025,)
    rho: float = 0.8
    level: float = 0.95
    replicates: int = 1999
    seed: int = 1
    n: str | None = None
    scale: str | None = None
    prior_scale: float | None = None
    progress: Progress = lambda task, share: None

    @property
    def alpha(self) -> float:
        return self.steps[0]

    def choices_for(self, function: Callable[..., object]) -> dict[str, Any]:
        """Those that the function has a parameter for."""
        offered = self._asdict() | {"alpha": self.alpha, "rng": self.seed}
        return {name: offered[name] for name in inspect.signature(function).parameters if name in offered}

    def run(self, function: Callable[..., _Made], **more: Any) -> _Made:
        return function(**self.choices_for(function) | more)


@dataclass(frozen=True, kw_only=True)
class Method:
    """An estimator of the mean."""

    key: str  # in result tables and JSON; it never changes
    label: str
    colour: str  # methods that never share a figure may share a colour
    summary: str  # a phrase that explains the label
    suits: tuple[Dependence, ...]
    adjusts: bool  # for selective reporting
    extrapolates: bool = False  # to a study of infinite size, so any difference between small and large ones is bias
    fit: Callable[[Request], Result]  # on one data set; the result has a row `mu`
    on_block: Callable[[Samples], Mapping[str, Estimates]]  # on simulated samples, by parameter; one is `mu`
    sentence: str  # for a methods paragraph; it may hold {rho}, {steps} and {replicates}
    interval: Literal["Wald", "bootstrap", "posterior", "profile", "inverted-test"] = "Wald"  # that of `fit`
    references: tuple[str, ...] = ()
    runs_slowly: bool = False  # calibration gives such a method a share of the samples
    uses_study_variance: bool = False  # `on_block` gives all of a study's effects one variance, which `fit` does not
