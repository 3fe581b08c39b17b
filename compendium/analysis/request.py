"""One data set with the user's choices, and how those reach the estimators."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..estimators.defaults import ALPHA, LEVEL, REPLICATES, RHO
from ..estimators.effects import Effects
from ..estimators.inputs import prepare
from ..estimators.moderators import Moderators
from ..estimators.results import Result
from ..estimators.scales import Direction
from ..estimators.selection.fit_and_bootstrap import SelectionFit
from ..estimators.selection.selection_model import selection_model

Progress = Callable[[str, float], None]  # the work under way, and the share of it just finished
_MOST_BOOTSTRAPPED = 1000  # studies; with more, a bootstrap takes minutes to confirm the Wald interval


class Request(NamedTuple):
    data: pd.DataFrame
    cluster: str | None = None
    effect: str = "yi"
    variance: str | None = None
    se: str | None = None
    scale: str | None = None
    p: str | None = None
    cutoff: str | None = None
    n: str | None = None
    direction: Direction | None = None
    steps: tuple[float, ...] = (ALPHA,)
    rho: float = RHO
    level: float = LEVEL
    prior_scale: float | None = None
    replicates: int = REPLICATES
    seed: int = 1
    progress: Progress = lambda task, share: None

    @property
    def alpha(self) -> float:
        return self.steps[0]

    @property
    def about_effects(self) -> dict[str, Any]:
        """The keywords that every estimator and test takes."""
        columns = {"effect": self.effect, "variance": self.variance, "se": self.se}
        return columns | {"scale": self.scale, "direction": self.direction}

    @property
    def common(self) -> dict[str, Any]:
        """The keywords that every estimator takes."""
        return self.about_effects | {"level": self.level}

    def effects(self) -> Effects:
        """In the data's own sign."""
        return prepare(
            self.data,
            self.effect,
            self.variance,
            self.se,
            cluster=self.cluster,
            n=self.n,
            scale=self.scale,
            effect_free=True,
        )

    def step_model(self, estimator: Literal["CML", "ARGL"] = "CML", moderators: Moderators = None) -> SelectionFit:
        return selection_model(
            self.data, self.steps, estimator, self.cluster, moderators=moderators, p=self.p, **self.common
        )

    def bootstrapped_at(self, steps: Iterable[float], task: str) -> Result:
        """The step model with other steps."""
        return self.with_bootstrap(self._replace(steps=tuple(sorted(set(steps)))).step_model(), task)

    def with_bootstrap(self, fit: SelectionFit, task: str) -> Result:
        """The fit with two-stage intervals. It stays as it is if it has no estimate, or needs no bootstrap."""
        has_wald_intervals = any(math.isfinite(row.se) for row in fit.rows.values())
        if not fit.converged or (has_wald_intervals and fit.details["clusters"] > _MOST_BOOTSTRAPPED):
            return fit

        def advance(replicates: int) -> None:
            self.progress(f"Bootstrapping {task}", replicates / self.replicates)

        return fit.bootstrap("two-stage", self.replicates, self.seed, progress=advance)
