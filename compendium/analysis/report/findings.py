"""What an analysis holds."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import ndtr

from ...estimators.direction import Source
from ...estimators.effects import Effects
from ...estimators.exact_tests import EXACT_P
from ...estimators.moderators import Moderators
from ...estimators.results import Result, Row, widened
from ...estimators.scales import STANDARDISED, Direction, Scale, scale_called
from ...estimators.selection.fit_and_bootstrap import SelectionFit
from ..calibration import Calibration
from ..catalogue import ADJUSTED_MEAN, BY_KEY, CML, HEDGES1992, ONE_STEP, TWO_STEP, suited_to
from ..reading.conditions import UNMET
from ..request import Request
from . import cautions
from .accounts import ACCOUNTS, Alternative, Conclusion, conclusion_of

STRONGEST_SELECTION = 200  # times as likely to be reported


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
    direction_source: Source = "given"
    measure: str | None = None  # a key of SCALES
    by: str | None = None

    @staticmethod
    def of(request: Request, effects: Effects, moderators: Moderators = None, by: str | None = None) -> "Settings":
        return Settings(
            cluster=request.cluster,
            steps=request.steps,
            direction=effects.direction,
            moderators=moderators,
            p=request.p or (None if effects.test_df is None else EXACT_P),
            rho=request.rho,
            level=request.level,
            replicates=request.replicates,
            seed=request.seed,
            direction_source=effects.direction_source or "given",
            measure=effects.scale,
            by=by,
        )


class Headline(NamedTuple):
    """The adjusted mean, with limits that span every account's interval."""

    method: str
    estimate: float
    ci_low: float
    ci_high: float


class Heterogeneity(NamedTuple):
    tau: float
    i2: float
    prediction_low: float  # for the true effect of a new study, with no allowance for selection
    prediction_high: float
    tau_between: float  # `tau` is the two levels together
    tau_within: float  # NaN without clusters
    q: float
    q_df: int
    q_p_value: float


class SelectionNeeded(NamedTuple):
    """How many times as likely a significant result must be to be reported. Infinite if over STRONGEST_SELECTION."""

    for_mean: float  # to bring the mean to zero
    for_limit: float  # to bring its interval to zero


class Influence(NamedTuple):
    study: str
    estimate: float  # the adjusted mean without it
    tried: int  # how many studies were left out in turn


class Outliers(NamedTuple):
    cutoff: float  # for the size of a studentised deleted residual
    effects: pd.DataFrame  # `label`, `yi` and `residual` of those beyond it, by their row, the most extreme first
    without: pd.DataFrame | None = None  # the answer's usable means without them, as in `Findings.to_frame`
    option: str | None = None  # how to leave them out


@dataclass(repr=False, eq=False)
class Findings:
    """What `analyze` found. A part that could not be computed is None or absent, and `failures` says why."""

    data: pd.DataFrame  # `yi`, `vi`, `label`, `study` and any `group`, in the order of the studies
    sample: str
    settings: Settings
    notes: list[str]  # on how the data were read
    data_warnings: list[str]  # what should stop the reader
    first_rows: list[dict[str, str]] = field(default_factory=list)  # of the file, as they were understood
    found_cluster: bool = False  # whether we chose the cluster, and not the user
    empty_cells: int = 0  # how many effects had 0.5 added to their counts
    sizes_vary: bool = True  # enough to compare small studies with large ones
    results: dict[str, Result] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    tests: Result | None = None
    regression: Result | None = None
    sensitivity: pd.DataFrame | None = None
    calibration: Calibration | None = None
    funnel: Result | None = None
    heterogeneity: Heterogeneity | None = None
    worst_case: Result | None = None  # the unadjusted model on the non-significant effects
    selection_needed: SelectionNeeded | None = None
    influence: Influence | None = None
    prior_sensitivity: dict[float, float] | None = None
    left_out: list[dict[str, Any]] = field(default_factory=list)  # each `reason`, with the file's `rows`
    subgroups: pd.DataFrame | None = None  # a row each: counts, the two means with their limits, `notes`, `tested`
    subgroup_test: Result | None = None  # a meta-regression on the subgroups; its row `omnibus` is the test
    unadjusted_regression: Result | None = None  # `regression` is the step model's
    predictors: pd.DataFrame | None = None  # the regressions' design matrix, in the order of `data`
    numeric_moderators: list[str] = field(default_factory=list)  # the predictors that have a straight line
    outliers: Outliers | None = None
    thresholds: dict[float, Result] = field(default_factory=dict)  # the one-step model, by its step
    alternatives: list[Alternative] = field(default_factory=list)

    @property
    def scale(self) -> Scale:
        return scale_called(self.settings.measure)

    @property
    def heading(self) -> str:
        """The sample, the scale that every result assumes, and the rows that the user's conditions left out."""
        unmet = [(len(one["rows"]), one["reason"]) for one in self.left_out if one["reason"].startswith(UNMET)]
        rows = [f"{count:,} row{'s' * (count > 1)} not meeting {text.removeprefix(UNMET)}" for count, text in unmet]
        chosen = f", leaving out {' and '.join(rows)}" if rows else ""
        return f"{self.sample} ({self.scale.name if self.settings.measure else 'scale unknown'}){chosen}"

    @property
    def has_effect_free_variances(self) -> bool:
        """Whether the adjustments and the tests allowed for each effect's own term in its variance."""
        return self.settings.measure in (STANDARDISED, "partial-correlation")

    @property
    def unadjusted(self) -> str:
        """The key of the method that takes the effects at face value."""
        return next(method.key for method in suited_to(self.settings.cluster is not None) if not method.adjusts)

    @property
    def stepped(self) -> str:
        """The key of the step model with the user's steps."""
        return (HEDGES1992 if self.settings.cluster is None else CML).key

    @property
    def step_model(self) -> Result | None:
        """By maximum likelihood, with its bootstrap if it has an estimate."""
        return self.results.get(self.stepped)

    @property
    def adjusted(self) -> str:
        return ADJUSTED_MEAN.key

    @property
    def average(self) -> Result:
        """The adjusted mean's result, which is there whenever `headline` is."""
        return self.results[self.adjusted]

    def shown(self, row: Row) -> Row:
        """A mean's row, with an interval no narrower than the fixed-effect one."""
        low, high = widened(row.estimate, row.ci_low, row.ci_high, self.data.vi.to_numpy(), self.settings.level)
        if not high - low > row.ci_high - row.ci_low:
            return row
        se = (1 / self.data.vi).sum() ** -0.5  # the test must agree with the interval
        z = row.estimate / se
        return row._replace(
            se=se, ci_low=float(low), ci_high=float(high), statistic=z, df=math.nan, p_value=2 * ndtr(-abs(z))
        )

    def extrapolates_too_far(self, key: str) -> bool:
        """An extrapolation from studies of like size is in the tables with a caution, but in no conclusion."""
        return key in BY_KEY and BY_KEY[key].extrapolates and not self.sizes_vary

    def mean(self, key: str) -> Row:
        row = self.results[key].rows["mu"]
        return row if key == self.adjusted else self.shown(row)

    def interval_kind(self, key: str) -> str:
        """How the interval of `mean` was made, or nothing if there is none."""
        if key not in self.results or not (mean := self.mean(key)).ci_low < mean.ci_high:
            return ""
        own = self.results[key].rows["mu"]
        is_widened = mean.ci_high - mean.ci_low > own.ci_high - own.ci_low
        return ("widened " if is_widened else "") + (
            "Wald" if isinstance(self.results[key], SelectionFit) else BY_KEY[key].interval
        )

    def is_usable(self, key: str) -> bool:
        """Whether a sentence may rest on this method's mean."""
        result = self.results.get(key)
        if result is None or not result.converged or cautions.is_disowned(result) or self.extrapolates_too_far(key):
            return False
        return math.isfinite(self.mean(key).estimate)

    @property
    def account_methods(self) -> list[str]:
        one_step = self.stepped if len(self.settings.steps) == 1 else ONE_STEP.key
        return [self.unadjusted, one_step, TWO_STEP.key, self.adjusted]

    @property
    def accounts(self) -> pd.DataFrame:
        """A row for each account of the reporting: its `method`, and the mean's `estimate`, `ci_low` and `ci_high`."""
        means = [self.mean(key) if self.is_usable(key) else Row() for key in self.account_methods]
        table = pd.DataFrame(means, pd.Index(ACCOUNTS, name="account"))[["estimate", "ci_low", "ci_high"]]
        return table.assign(method=self.account_methods)

    @property
    def conclusion(self) -> Conclusion:
        """It "holds" if all accounts exclude no effect alike, is "unclear" if the first does not, or else "depends"."""
        return conclusion_of(self.accounts)

    @property
    def headline(self) -> Headline | None:
        """The adjusted mean, if there is one."""
        key = self.adjusted
        if key not in self.results or not self.results[key].converged:
            return None
        accounts = self.accounts
        return Headline(key, self.mean(key).estimate, float(accounts.ci_low.min()), float(accounts.ci_high.max()))

    def to_frame(self) -> pd.DataFrame:
        """Each method's mean with its interval, tau, and status."""
        rows = {}
        for key, result in self.results.items():
            mu = self.mean(key)
            variances = [result.rows[name].estimate for name in ("tau2", "omega2") if name in result.rows]
            tau = math.sqrt(sum(variances)) if variances else result.rows.get("tau", Row()).estimate
            rows[key] = (BY_KEY[key].adjusts, mu.estimate, mu.ci_low, mu.ci_high, tau, str(result.status))
        columns = ["adjusted", "estimate", "ci_low", "ci_high", "tau", "status"]
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="method"), columns=columns)

    @property
    def _parts(self) -> dict[str, Result | None]:
        return {
            **self.results,
            "Tests": self.tests,
            "Funnel tests": self.funnel,
            "Subgroup test": self.subgroup_test,
            "Unadjusted meta-regression": self.unadjusted_regression,
            "Meta-regression": self.regression,
        }

    def beside(self, part: str) -> list[str]:
        """The warnings on a method, by its key, or on another part of the analysis, by its name in `failures`."""
        if part in self.failures:
            return [cautions.not_computed(self.failures[part])]
        return [cautions.BARELY_VARY] * self.extrapolates_too_far(part) + cautions.beside(self._parts.get(part))

    def notes_on(self, *parts: str) -> list[str]:
        """These parts' warnings, each once, after the names of those that gave it."""
        return cautions.by_wording({part: self.beside(part) for part in parts})

    @property
    def to_check(self) -> list[str]:
        """The warnings that concern the data, and so every result."""
        return [*self.data_warnings, *cautions.of_the_data(self._parts.values())]

    @property
    def warnings(self) -> list[str]:
        """Those on the data, and every warning and failure of the methods, once."""
        return [*self.to_check, *self.notes_on(*self._parts, *self.failures)]
