"""Effects with their cut-offs, and the fits that p-uniform and p-uniform* share."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri, gammaincinv, ndtri

from ...errors import check_probability
from ...numerics.newton import Limits, workspace
from ..inputs import Effects, column, numbers, refuse_rows
from ..random_effects.heterogeneity import rough_fit
from ..samples import Samples
from .conditional_likelihood import Conditional, fit_conditional
from .moment_equations import FISHER, IRWIN_HALL, Sample, mean_at

_REACH = 30.0  # mu is sought this many of the largest tau, or 300 data ranges, from the unadjusted mean
_EXACT_UP_TO = 500


def classify(data: pd.DataFrame, effects: Effects, alpha: float, p: str | None, cutoff: str | None) -> Sample:
    """Give each effect its cut-off and its side of it.

    Without `cutoff` the cut-offs are normal ones. Where a reported p-value contradicts that, the cut-off
    comes from the standard error that the p-value implies.
    """
    check_probability("alpha", alpha, 0.025)
    y = effects.y
    critical = -ndtri(alpha)
    significant = effects.p <= alpha
    cut = critical * np.sqrt(effects.v)
    if cutoff is not None:
        values = column(data, cutoff, "cutoff")
        cut = effects.sign * numbers(values)
        refuse_rows(values, cut * critical < 0, "has the wrong sign", "Give cut-offs for the chosen direction.")
        if p is None:
            significant = y >= cut
    contrary = np.where(significant, y < cut, y > cut) & ~np.isclose(y, cut, rtol=1e-12, atol=0)
    if p is not None and contrary.any():
        if cutoff is None:
            with np.errstate(all="ignore"):
                cut = np.where(contrary, y * critical / -ndtri(effects.p), cut)
            contrary &= ~(np.isfinite(cut) & np.where(significant, y >= cut, y <= cut))
        remedy = "Give one-sided p-values, and cut-offs for the same alpha."
        refuse_rows(data[p], contrary, "contradicts the effect and its cut-off", remedy)
    return Sample(y, effects.v, cut, np.where(significant, 1.0, -1.0))


def only_significant(sample: Sample) -> Sample:
    y, v, cutoff, side = sample
    kept = side > 0
    return Sample(y[kept], v[kept], cutoff[kept], side[kept])


def measured_from(sample: Sample, mean: float) -> Sample:
    """The sample shifted so that a test of zero is a test of `mean`."""
    return sample._replace(y=sample.y - mean, cutoff=sample.cutoff - mean)


def each_sample(samples: Samples) -> list[Sample]:
    side = np.where(samples.significant, 1.0, -1.0)
    return [Sample(samples.y[own], samples.v[own], samples.cutoff[own], side[own]) for own in samples.slices()]


class Search(NamedTuple):
    """Where estimates are sought. One that lies beyond is reported as infinite."""

    centre: float
    reach: float  # for mu
    tau_reach: float
    unit: float
    ceiling: float  # log(1 + tau_reach^2 / unit)


def search_range(sample: Sample) -> Search:
    centre, unit, _, ceiling = rough_fit(sample.y, sample.v)
    tau_reach = math.sqrt(unit * math.expm1(ceiling))
    return Search(centre, _REACH * tau_reach, tau_reach, unit, ceiling)


class Inference(NamedTuple):
    """A parameter's likelihood-ratio interval, and its statistic for a value of zero."""

    low: float
    high: float
    statistic: float


class LikelihoodFit(NamedTuple):
    status: int
    mu: float
    tau2: float
    plug_in_mu: Inference
    plug_in_tau2: Inference
    profile_mu: Inference
    profile_tau2: Inference


def maximum_likelihood(sample: Sample, level: float, heterogeneous: bool) -> LikelihoodFit:
    search = search_range(sample)
    limits = Limits(
        lower=np.array([search.centre - search.reach, 0.0]),
        upper=np.array([search.centre + search.reach, search.ceiling if heterogeneous else 0.0]),
        leverage=np.array([0.0, 1.0]),
    )
    inference = np.full((2, 2, 3), np.nan)
    start = np.array([search.centre, 0.0])
    model = Conditional(*sample, search.unit)
    status, mu, tau2 = fit_conditional(model, workspace(limits), start, _chi_square(level), inference)
    return LikelihoodFit(status, mu, tau2, *map(Inference._make, inference.reshape(4, 3).tolist()))


@cache
def _chi_square(level: float) -> float:
    return float(chdtri(1, 1 - level))


def _irwin_hall_quantile(count: int, probability: float) -> float:
    """By Newton's method on the exact distribution; scipy.stats has it too, but is slow to import."""
    z = ndtri(probability)
    x = count / 2 + math.sqrt(count / 12) * (z - (z**3 - 3 * z) / (20 * count))  # Cornish-Fisher
    if count > _EXACT_UP_TO:
        return float(x)
    if probability > 0.5:
        return count - _irwin_hall_quantile(count, 1 - probability)
    x = min(max(x, 0.5), count / 2)
    for _ in range(100):
        # F_n(x) = (x F_(n-1)(x) + (n - x) F_(n-1)(x - 1)) / n, and the density is their difference.
        points = x - np.arange(count + 1)
        values = (points >= 0).astype(float)
        for n in range(1, count + 1):
            density = values[0] - values[1]
            at = np.clip(points[: len(values) - 1], 0, n)
            values = (at * values[:-1] + (n - at) * values[1:]) / n
        step = (values[0] - probability) / density
        x -= step
        if abs(step) < 1e-12 * count:
            break
    return float(x)


@cache
def moment_targets(kind: int, count: int, level: float) -> tuple[float, float, float]:
    """What the statistic equals at the estimate, at mu's lower limit, and at its upper limit."""
    tail = 0.5 - level / 2
    if kind == IRWIN_HALL:
        low = _irwin_hall_quantile(count, tail)
        return count / 2, low, count - low
    low, high = float(gammaincinv(count, tail)), float(gammaincinv(count, 1 - tail))
    return (float(count), high, low) if kind == FISHER else (float(count), low, high)


def moment_mean(sample: Sample, kind: int, tau2: float, level: float, search: Search) -> list[float]:
    """mu and its two limits at a given tau2."""
    targets = moment_targets(kind, len(sample.y), level)
    return [mean_at(sample, kind, tau2, target, search.centre, search.reach) for target in targets]


def against_the_data_warning(mu: float, sample: Sample) -> list[str]:
    """The papers' advice for an estimate that lies far on the side away from the significant effects."""
    y, v, _, side = sample
    if not (side > 0).any() or not mu < min(0.0, y.min()) - 0.5 * float(np.median(np.sqrt(v))):
        return []
    return [
        "The estimate lies well beyond zero, on the side away from every effect. P-values just under alpha "
        "cause this; van Aert and van Assen advise reading it as no evidence of an effect, that is, as 0."
    ]
