"""A fitted selection model and its bootstrap."""

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..defaults import REPLICATES
from ..errors import InputError, Seed, check_choice, check_count, checked_rng, listed
from ..numerics import bootstrap_intervals as intervals
from ..numerics import newton, resampling
from ..numerics.arrays import Flags, Floats, Integers
from ..results import Result, Row, Status, rows_to_frame
from .fitting import standard_errors
from .model_arrays import ROBUST, Fits
from .model_setup import ModelSetup

Kind = Literal["two-stage", "cluster", "fractional"]
Interval = Literal["percentile", "basic", "studentized", "bca"]
Advance = Callable[[int], None] | None
_CELLS_AT_ONCE = 24_000  # resamples x effects: a batch stays in the processor's cache
_MOST_FAILED = 0.1  # beyond this share, the replicates that are left are no fair sample of all


class Parameters(NamedTuple):
    """How the kernels' coefficients are shown."""

    names: tuple[str, ...]
    signs: Floats  # -1 for the mean's coefficients when the direction is negative
    logged: Flags  # estimated as a logarithm, shown as tau2 or lambda
    fixed: Flags

    def shown(self, values: Floats) -> Floats:
        """From the working scale to the reported one; parameters lie along the last axis."""
        with np.errstate(over="ignore"):
            return np.where(self.logged, np.exp(values), values)


@dataclass(repr=False, eq=False, kw_only=True)
class SelectionFit(Result):
    """A fitted selection model. `details` has the log-likelihood and the count in each p-value interval."""

    level: float
    _setup: ModelSetup
    _fits: Fits
    _parameters: Parameters

    def bootstrap(
        self, kind: Kind = "two-stage", replicates: int = REPLICATES, rng: Seed = None, *, progress: Advance = None
    ) -> "Bootstrap":
        """Refit the model to resamples of its clusters.

        Parameters
        ----------
        kind : {"two-stage", "cluster", "fractional"}
            Draw clusters and then effects within them, draw whole clusters, or give each cluster an Exp(1) weight.
        replicates : int
            How many resamples to draw.
        rng : int or Generator, optional
            The source of random numbers. Without it, each call gives other draws.
        progress : callable, optional
            It is called with the number of replicates just finished.

        Returns
        -------
        Bootstrap
            The fit's rows with percentile intervals. `.to_frame(interval)` gives other intervals.
        """
        check_choice("kind", kind, resampling.SCHEMES)
        check_count("replicates", replicates, 1999)
        if not self.converged:
            raise InputError(f"There is no estimate to bootstrap: the fit's status is '{self.status}'.")
        generator = np.random.default_rng(checked_rng(rng))
        replay = copy.deepcopy(generator)
        fits = self._resample(kind, replicates, generator, 0, progress, most_failed=_MOST_FAILED * replicates)
        count = len(fits.status)
        failed = int((fits.status > newton.UNBOUNDED).sum())
        unbounded = int((fits.status == newton.UNBOUNDED).sum())
        shared = {key: self.details[key] for key in ("family", "steps", "counts", "scale", "effect_free", "direction")}
        return Bootstrap(
            self.title,
            f"{self.details['sample']}; {self.level:.0%} percentile intervals from {count} {kind} "
            f"bootstrap replicates ({failed} failed)",
            status=self.status if failed < count else Status.NOT_CONVERGED,
            warnings=(*self.details["fit_warnings"], *_replicate_warnings(count, failed, unbounded, self.level)),
            details={**shared, "kind": kind, "replicates": count, "failed": failed, "unbounded": unbounded},
            fit=self,
            _estimates=fits.estimate * self._parameters.signs,
            _replay=replay,
        )

    @cached_property
    def _influence(self) -> Floats:
        return self._setup.influence()

    def _resample(
        self,
        kind: Kind,
        count: int,
        rng: np.random.Generator,
        layers: int,
        progress: Advance = None,
        most_failed: float = math.inf,
    ) -> Fits:
        scheme = resampling.SCHEMES[kind]
        starts = self._setup.starts
        return self._refit(count, lambda rows: scheme(starts, len(rows), rng), layers, progress, most_failed)

    def _refit(
        self,
        count: int,
        draw: Callable[[Integers], resampling.Resamples],
        layers: int,
        progress: Advance = None,
        most_failed: float = math.inf,
    ) -> Fits:
        """It stops early once more than `most_failed` have no solution, since a failure is the slowest outcome."""
        batch = max(1, _CELLS_AT_ONCE // int(self._setup.starts[-1]))
        parts = []
        failed = 0
        for first in range(0, count, batch):
            drawn = draw(np.arange(first, min(first + batch, count)))
            parts.append(self._setup.refit(self._fits, self._influence, drawn, layers))
            if progress:
                progress(len(drawn.copies))
            failed += int((parts[-1].status > newton.UNBOUNDED).sum())
            if failed > most_failed:
                break
        return Fits.stacked(parts)


def _replicate_warnings(count: int, failed: int, unbounded: int, level: float) -> Iterable[str]:
    if failed > _MOST_FAILED * count:
        yield (
            f"{failed} of {count} replicates had no solution, and the rest would give falsely narrow "
            "intervals, so there are none. This happens when a category or a p-value interval holds only a study or "
            "two. Merge it with another, or simplify the model."
        )
        return
    if failed:
        yield f"{failed} of {count} replicates had no solution and are left out of the intervals."
    if unbounded:
        yield (
            f"In {unbounded} of {count} replicates the likelihood had no maximum. "
            "They count as infinite estimates where their direction is known."
        )
    if (count - failed + 1) * (1 - level) / 2 < 1 - 1e-9:
        yield f"There are too few replicates for a {level:.0%} interval: its limits are the extreme ones."


@dataclass(repr=False, eq=False, kw_only=True)
class Bootstrap(Result):
    """Bootstrap replicates of a selection model; `se` is their standard deviation.

    `details` counts the replicates that failed and those with an unbounded likelihood. If over a tenth fail, the
    drawing stops, and there are no intervals or standard errors.
    """

    fit: SelectionFit
    _estimates: Floats  # on the working scale, one row a replicate
    _replay: np.random.Generator  # as it was before the replicates were drawn
    rows: dict[str, Row] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rows = self._rows("percentile")

    @property
    def replicates(self) -> pd.DataFrame:
        """Each replicate's estimates; NaN for one that failed."""
        return pd.DataFrame(self.fit._parameters.shown(self._estimates), columns=self.fit._parameters.names)

    def to_frame(self, interval: Interval = "percentile") -> pd.DataFrame:
        """The fit's estimates with bootstrap intervals.

        Parameters
        ----------
        interval : {"percentile", "basic", "studentized", "bca"}
            Basic and studentized intervals are built on the log scale for tau2 and lambda.

        Returns
        -------
        DataFrame
            A row for each parameter. Only the percentile interval exists for an estimate on a boundary;
            `attrs["warnings"]` names any that are missing.
        """
        check_choice("interval", interval, intervals.INTERVALS)
        frame = rows_to_frame(self.rows if interval == "percentile" else self._rows(interval))
        missing = frame.index[frame.ci_low.isna() & ~self.fit._parameters.fixed]
        reason = f"No {interval} interval for {listed(missing)}: the estimate is on a boundary or missing."
        frame.attrs["warnings"] = [*self.warnings, *([reason] if len(missing) and not self._is_withheld else [])]
        return frame

    @property
    def _is_withheld(self) -> bool:
        return bool(self.details["failed"] > _MOST_FAILED * self.details["replicates"])

    @cached_property
    def _errors(self) -> Floats:
        """Only studentized intervals need each replicate's sandwich, so the replicates are run again for it."""
        fits = self.fit._resample(self.details["kind"], len(self._estimates), copy.deepcopy(self._replay), 2)
        return standard_errors(fits, ROBUST)

    @cached_property
    def _acceleration(self) -> Floats:
        starts = self.fit._setup.starts

        def draw(rows: Integers) -> resampling.Resamples:
            return resampling.weighted_clusters(starts, resampling.all_but_one(starts, rows))

        jackknife = self.fit._refit(len(starts) - 1, draw, 0)
        return intervals.acceleration((jackknife.estimate * self.fit._parameters.signs).T)

    def _rows(self, interval: Interval) -> dict[str, Row]:
        fit = self.fit
        parameters = self.fit._parameters
        if self._is_withheld:
            return {name: Row(fit.rows[name].estimate) for name in parameters.names}
        replicates = np.ascontiguousarray(self._estimates.T)
        estimate = fit._fits.estimate[0] * parameters.signs
        if interval == "percentile":
            limits = intervals.percentile(replicates, fit.level)
        elif interval == "basic":
            limits = intervals.basic(estimate, replicates, fit.level)
        elif interval == "studentized":
            se = standard_errors(fit._fits, ROBUST)[0]
            limits = intervals.studentized(estimate, se, replicates, self._errors.T, fit.level)
        else:
            limits = intervals.bca(estimate, replicates, self._acceleration, fit.level)
        low, high = parameters.shown(limits.T)
        rows = {}
        for index, name in enumerate(parameters.names):
            rows[name] = Row(fit.rows[name].estimate)
            if not parameters.fixed[index] and not math.isnan(rows[name].estimate):
                spread = _spread(replicates[index], parameters.logged[index])
                rows[name] = Row(rows[name].estimate, spread, low[index], high[index])
        return rows


def _spread(replicates: Floats, logged: bool) -> float:
    with np.errstate(over="ignore"):
        values = replicates[~np.isnan(replicates)]
        values = np.exp(values) if logged else values
        return math.nan if len(values) < 2 else math.inf if np.isinf(values).any() else values.std(ddof=1)
