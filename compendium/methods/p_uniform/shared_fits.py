"""Effects with their cut-offs, and the fits that p-uniform and p-uniform* share."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, gammainc, gammaincc, gammaincinv, ndtr, ndtri

from ...errors import check_probability
from ...numerics.jit import Floats, Integers
from ...numerics.newton import UNBOUNDED, Limits, workspace
from ...results import Row
from ..inputs import Effects, column, numbers, refuse_rows
from ..samples import Estimates, Samples
from .block_loops import LikelihoodFits, MomentFits, fill_likelihood_fits, fill_moment_fits
from .moment_equations import FISHER, IRWIN_HALL, Sample, location_statistic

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


def measured_from(samples: Samples, mean: float) -> Samples:
    """The samples shifted so that a test of zero is a test of `mean`."""
    return replace(samples, y=samples.y - mean, cutoff=samples.cutoff - mean)


def each_sample(samples: Samples) -> list[Sample]:
    side = np.where(samples.significant, 1.0, -1.0)
    return [Sample(samples.y[own], samples.v[own], samples.cutoff[own], side[own]) for own in samples.slices()]


def alone(sample: Sample) -> Samples:
    starts = np.array([[0, len(sample.y)]])
    return Samples(sample.y, sample.v, starts, sample.side > 0, sample.cutoff, sample.v)


def first_row(estimates: Estimates, df: float = math.nan) -> Row:
    """The first sample's numbers."""
    estimate, low, high, p_value, statistic = (
        math.nan if part is None else float(part[0])
        for part in (estimates.estimate, estimates.low, estimates.high, estimates.p_value, estimates.statistic)
    )
    return Row(estimate, math.nan, low, high, statistic, math.nan if math.isnan(estimate) else df, p_value)


PLUG_IN_ROW, PROFILE_ROW = range(2)


def likelihood_fits(
    samples: Samples, level: float, heterogeneous: bool = True, plug_in: bool = False, for_tau2: bool = True
) -> LikelihoodFits:
    """Profile inference for mu always; for tau2, and plug-in inference, as asked."""
    count = len(samples)
    fits = LikelihoodFits(
        np.empty(count, np.int64), np.empty(count), np.empty(count), np.full((count, 2, 2, 3), np.nan)
    )
    wanted = np.outer([plug_in, True], [True, for_tau2 and heterogeneous])
    work = workspace(Limits(lower=np.zeros(2), upper=np.ones(2), leverage=np.array([0.0, 1.0])))
    side = np.where(samples.significant, 1.0, -1.0)
    fill_likelihood_fits(
        samples.block, samples.cutoff, side, heterogeneous, _chi_square(level), wanted, work, np.zeros(2), fits
    )
    return fits


def likelihood_estimates(fits: LikelihoodFits, row: int = PROFILE_ROW) -> tuple[Estimates, Estimates]:
    """For mu and tau2. Both tests refit the other parameter, whichever interval is asked for."""
    (mu_low, mu_high, _), (tau2_low, tau2_high, _) = fits.inference[:, row].transpose(1, 2, 0)
    (_, _, no_effect), (_, _, homogeneous) = fits.inference[:, PROFILE_ROW].transpose(1, 2, 0)
    if row == PLUG_IN_ROW:  # an unbounded likelihood has no estimate to plug in
        mu_low, mu_high, tau2_low, tau2_high = np.where(
            fits.status == UNBOUNDED, np.nan, [mu_low, mu_high, tau2_low, tau2_high]
        )
    homogeneous = np.where(fits.tau2 == 0, 0.0, homogeneous)
    # tau2 = 0 is on the boundary: half of the statistic's null distribution is a point mass at 0.
    boundary_p = np.where(fits.tau2 == 0, 1.0, chdtrc(1, homogeneous) / 2)
    return (
        Estimates(fits.mu, mu_low, mu_high, chdtrc(1, no_effect), statistic=no_effect),
        Estimates(fits.tau2, tau2_low, tau2_high, boundary_p, statistic=homogeneous),
    )


@cache
def _chi_square(level: float) -> float:
    return float(chdtri(1, 1 - level))


def _irwin_hall_quantile(count: int, probability: float) -> float:
    """By Newton's method on the exact distribution. Importing scipy.stats for it would add 0.5 s to a report."""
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


class MomentTest(NamedTuple):
    statistic: Floats  # as it is reported: a z for Irwin-Hall
    p_larger: Floats  # against a larger true mean, or smaller probabilities q
    p_smaller: Floats


def moment_test(kind: int, count: Integers | int, total: Floats) -> MomentTest:
    if kind == IRWIN_HALL:
        z = (total - count / 2) / np.sqrt(count / 12)
        return MomentTest(z, ndtr(z), ndtr(-z))
    lower = gammainc(count, total)
    upper = gammaincc(count, total)
    return MomentTest(total, upper, lower) if kind == FISHER else MomentTest(total, lower, upper)


def _moment_fits(samples: Samples, kind: int, level: float, heterogeneous: bool) -> MomentFits:
    count = len(samples)
    fits = MomentFits(*np.full((2, count, 3), np.nan), *np.full((2, count), np.nan))
    targets = np.array([moment_targets(kind, size, level) for size in samples.block.sizes.tolist()]).reshape(-1, 3)
    side = np.where(samples.significant, 1.0, -1.0)
    fill_moment_fits(samples.block, samples.cutoff, side, heterogeneous, kind, targets, np.empty(2), fits)
    return fits


def common_mean_by_moments(samples: Samples, kind: int, level: float) -> Estimates:
    """p-uniform, from each sample's significant effects, with its one-sided test."""
    counts = samples.block.totals(samples.significant).astype(np.int64)
    has_any = counts > 0
    ends = counts[has_any].cumsum()
    y, v, cutoff = (values[samples.significant] for values in (samples.y, samples.v, samples.cutoff))
    significant = Samples(y, v, np.column_stack([ends - counts[has_any], ends]), np.ones(len(y), bool), cutoff, v)
    fits = _moment_fits(significant, kind, level, heterogeneous=False)
    test = moment_test(kind, counts[has_any], fits.no_effect)
    columns = np.full((5, len(samples)), np.nan)
    columns[:, has_any] = *fits.mu.T, test.p_larger, test.statistic
    mu, low, high, p_value, statistic = columns
    return Estimates(mu, low, high, p_value, statistic=statistic)


def moment_estimates(samples: Samples, kind: int, level: float) -> tuple[Estimates, Estimates]:
    """p-uniform*'s mu and tau2, whose intervals and tests hold the other parameter at its estimate."""
    fits = _moment_fits(samples, kind, level, heterogeneous=True)
    no_effect = moment_test(kind, samples.block.sizes, fits.no_effect)
    homogeneous = moment_test(kind, samples.block.sizes, fits.homogeneous)
    two_sided = 2 * np.minimum(no_effect.p_larger, no_effect.p_smaller)
    mu, mu_low, mu_high = fits.mu.T
    tau2, tau2_low, tau2_high = fits.tau2.T
    return (
        Estimates(mu, mu_low, mu_high, two_sided, statistic=no_effect.statistic),
        Estimates(tau2, tau2_low, tau2_high, homogeneous.p_smaller, statistic=homogeneous.statistic),
    )


def bias_test(significant: Sample, kind: int, pooled: float) -> Row:
    """Whether the significant effects are smaller than the fixed-effect mean of all effects implies."""
    test = moment_test(kind, len(significant.y), np.array([location_statistic(significant, kind, pooled, 0.0)]))
    return Row(statistic=test.statistic.item(), p_value=test.p_smaller.item())


def against_the_data_warning(mu: float, sample: Sample) -> list[str]:
    """The papers' advice for an estimate that lies far on the side away from the significant effects."""
    y, v, _, side = sample
    if not (side > 0).any() or not mu < min(0.0, y.min()) - 0.5 * float(np.median(np.sqrt(v))):
        return []
    return [
        "The estimate lies well beyond zero, on the side away from every effect. P-values just under alpha "
        "cause this; van Aert and van Assen advise reading it as no evidence of an effect, that is, as 0."
    ]
