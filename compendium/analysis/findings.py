"""What an analysis holds."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ..methods.catalogue import BY_KEY
from ..methods.inputs import Direction
from ..methods.moderators import Moderators
from ..results import Result, Row
from ..simulation.calibration import Calibration


class Settings(NamedTuple):
    cluster: str | None
    steps: tuple[float, ...]
    direction: Direction
    moderators: Moderators
    p: str | None
    rho: float
    level: float
    replicates: int
    seed: int


@dataclass(repr=False, eq=False)
class Findings:
    """What `analyze` found. A part that could not be computed is None or absent, and `failures` says why."""

    data: pd.DataFrame  # `yi` and `vi`
    sample: str
    settings: Settings
    notes: list[str]  # on how the data were read
    data_warnings: list[str]
    results: dict[str, Result] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    tests: Result | None = None
    step_model: Result | None = None  # by maximum likelihood, with its bootstrap if it has an estimate
    regression: Result | None = None
    sensitivity: pd.DataFrame | None = None
    calibration: Calibration | None = None

    def to_frame(self) -> pd.DataFrame:
        """Each method's mean with its interval, tau, and status."""
        rows = {}
        for name, result in self.results.items():
            mu = result.rows["mu"]
            spread = [result.rows.get(part, Row(0.0)).estimate for part in ("tau2", "omega2")]
            tau = math.sqrt(sum(spread)) if "tau2" in result.rows else math.nan
            rows[name] = (BY_KEY[name].adjusts, mu.estimate, mu.ci_low, mu.ci_high, tau, str(result.status))
        columns = ["adjusted", "estimate", "ci_low", "ci_high", "tau", "status"]
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="method"), columns=columns)

    @property
    def warnings(self) -> list[str]:
        """Every warning and failure once, after the names of the methods that gave it."""
        sources: dict[str, list[str]] = {}
        parts = {**self.results, "Tests": self.tests, "Meta-regression": self.regression}
        for name, result in parts.items():
            for text in result.warnings if result else ():
                sources.setdefault(text, []).append(name)
        for name, reason in self.failures.items():
            sources.setdefault(f"Not computed. {reason}", []).append(name)
        return [*self.data_warnings, *(f"{', '.join(names)}: {text}" for text, names in sources.items())]
