"""p-uniform, p-uniform* and their variants, described for the catalogue."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import chdtrc

from ...results import Result, Row
from ...style import GREEN, ORANGE, PINK
from ..description import Method, Request
from ..samples import Estimates, Samples, as_tau, estimates_from_rows
from .moment_equations import FISHER, IRWIN_HALL, Sample, mean_at
from .p_uniform import moment_test, p_uniform
from .p_uniform_star import likelihood_rows, moment_rows, p_uniform_star
from .shared_fits import (
    LikelihoodFit,
    each_sample,
    maximum_likelihood,
    measured_from,
    moment_mean,
    only_significant,
    search_range,
)

_LEVEL = 0.95


def _fit_p_uniform(request: Request) -> Result:
    return p_uniform(
        request.data, request.steps[0], p=request.p, cutoff=request.cutoff, level=request.level, **request.columns
    )


def _fit_p_uniform_star(request: Request) -> Result:
    return p_uniform_star(
        request.data, request.steps[0], p=request.p, cutoff=request.cutoff, level=request.level, **request.columns
    )


def _irwin_hall_row(sample: Sample) -> Row:
    if not len(sample.y):
        return Row()
    mu, low, high = moment_mean(sample, IRWIN_HALL, 0.0, _LEVEL, search_range(sample))
    return Row(mu, ci_low=low, ci_high=high, p_value=moment_test(sample, IRWIN_HALL, 0.0).p_larger)


def _irwin_hall_against(truth: float, sample: Sample) -> tuple[float, float]:
    if not len(sample.y):
        return math.nan, math.nan
    centred = measured_from(sample, truth)
    search = search_range(centred)
    error = mean_at(centred, IRWIN_HALL, 0.0, len(sample.y) / 2, search.centre, search.reach)
    test = moment_test(centred, IRWIN_HALL, 0.0)
    return truth + error, 2 * min(test.p_larger, test.p_smaller)


def _likelihood_against(truth: float, sample: Sample) -> tuple[float, float]:
    fit = maximum_likelihood(measured_from(sample, truth), level=0.0, heterogeneous=True)
    return truth + fit.mu, chdtrc(1, fit.profile_mu.statistic)


def _tested(estimates_and_p: list[tuple[float, float]]) -> dict[str, Estimates]:
    """An interval that inverts a test covers the true mean exactly when the test does not reject it."""
    estimate, p = np.array(estimates_and_p).T
    return {"mu": Estimates(estimate, covers=np.where(np.isnan(p), np.nan, p >= 1 - _LEVEL))}


def _mean_and_tau(rows: list[tuple[Row, Row]]) -> dict[str, Estimates]:
    mu, tau2 = zip(*rows, strict=True)
    return {"mu": estimates_from_rows(mu), "tau": as_tau(estimates_from_rows(tau2))}


def _p_uniform_on_block(samples: Samples) -> dict[str, Estimates]:
    significant = map(only_significant, samples.shared(each_sample))
    if samples.true_mean is not None:
        return _tested([_irwin_hall_against(samples.true_mean, sample) for sample in significant])
    return {"mu": estimates_from_rows([_irwin_hall_row(sample) for sample in significant])}


def _likelihood_fits(samples: Samples) -> list[LikelihoodFit]:
    return [maximum_likelihood(sample, _LEVEL, heterogeneous=True) for sample in samples.shared(each_sample)]


def _likelihood_on_block(interval: str, samples: Samples) -> dict[str, Estimates]:
    if samples.true_mean is not None and interval == "profile":
        return _tested([_likelihood_against(samples.true_mean, sample) for sample in samples.shared(each_sample)])
    return _mean_and_tau([likelihood_rows(fit, interval) for fit in samples.shared(_likelihood_fits)])


def _moments_on_block(kind: int, samples: Samples) -> dict[str, Estimates]:
    return _mean_and_tau([moment_rows(sample, kind, _LEVEL) for sample in samples.shared(each_sample)])


P_UNIFORM = Method(
    key="p-uniform",
    label="p-uniform",
    colour=PINK,
    summary="uses the significant effects alone, and assumes that they share one true effect",
    suits=("independent",),
    adjusts=True,
    fit=_fit_p_uniform,
    on_block=_p_uniform_on_block,
    sentence="We applied p-uniform with the Irwin-Hall estimator (van Assen, van Aert, & Wicherts, 2015).",
    references=(
        "van Assen, M. A. L. M., van Aert, R. C. M., & Wicherts, J. M. (2015). Meta-analysis using effect size "
        "distributions of only statistically significant studies. Psychological Methods, 20, 293-309.",
    ),
)
P_UNIFORM_STAR = Method(
    key="p-uniform*",
    label="p-uniform*",
    colour=GREEN,
    summary="models each effect given whether it is significant, and allows true effects to vary",
    suits=("independent",),
    adjusts=True,
    fit=_fit_p_uniform_star,
    on_block=partial(_likelihood_on_block, "profile"),
    sentence="We applied p-uniform* (van Aert & van Assen, 2026), with profile-likelihood intervals.",
    references=(
        "van Aert, R. C. M., & van Assen, M. A. L. M. (2026). Correcting for publication bias in a meta-analysis with "
        "the p-uniform* method. Psychonomic Bulletin & Review, 33, 102.",
    ),
)

# Variants that only the simulations run.
PLUG_IN = replace(
    P_UNIFORM_STAR,
    key="p-uniform* plug-in",
    label="p-uniform*, plug-in interval",
    colour=ORANGE,
    on_block=partial(_likelihood_on_block, "plug-in"),
)
STAR_IRWIN_HALL = replace(
    P_UNIFORM_STAR,
    key="p-uniform* Irwin-Hall",
    label="p-uniform*, Irwin-Hall moments",
    on_block=partial(_moments_on_block, IRWIN_HALL),
)
STAR_FISHER = replace(
    P_UNIFORM_STAR,
    key="p-uniform* Fisher",
    label="p-uniform*, Fisher moments",
    on_block=partial(_moments_on_block, FISHER),
)
P_UNIFORM_EXACT = replace(P_UNIFORM, key="p-uniform exact", label="p-uniform, exact cut-offs")
STAR_EXACT = replace(P_UNIFORM_STAR, key="p-uniform* exact", label="p-uniform*, exact cut-offs")
