"""p-uniform, p-uniform* and their variants, described for the catalogue."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...results import Result
from ...style import GREEN, ORANGE, PINK
from ..description import Method, Request
from ..samples import Estimates, Samples, as_tau
from .block_loops import LikelihoodFits
from .moment_equations import FISHER, IRWIN_HALL
from .p_uniform import p_uniform
from .p_uniform_star import p_uniform_star
from .shared_fits import (
    PLUG_IN_ROW,
    PROFILE_ROW,
    common_mean_by_moments,
    likelihood_estimates,
    likelihood_fits,
    measured_from,
    moment_estimates,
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


def _with_tau(mu: Estimates, tau2: Estimates) -> dict[str, Estimates]:
    return {"mu": mu, "tau": as_tau(tau2)}


def _p_uniform_on_block(samples: Samples) -> dict[str, Estimates]:
    return {"mu": common_mean_by_moments(samples, IRWIN_HALL, _LEVEL)}


def _mean_on_block(samples: Samples) -> dict[str, Estimates]:
    if samples.true_mean is None:
        mu, _ = likelihood_estimates(likelihood_fits(samples, _LEVEL, for_tau2=False))
        return {"mu": mu}
    # A profile interval covers the true mean exactly when the likelihood-ratio test does not reject it.
    # The test takes under half the time of the interval, and people wait for it in a calibration.
    error, _ = likelihood_estimates(likelihood_fits(measured_from(samples, samples.true_mean), 0.0, for_tau2=False))
    assert error.p_value is not None
    covers = np.where(np.isnan(error.p_value), np.nan, error.p_value >= 1 - _LEVEL)
    return {"mu": Estimates(samples.true_mean + error.estimate, covers=covers)}


def _both_intervals(samples: Samples) -> LikelihoodFits:
    """One fit serves the profile and the plug-in interval, in about 0.6 of the time of two."""
    return likelihood_fits(samples, _LEVEL, plug_in=True)


def _likelihood_on_block(row: int, samples: Samples) -> dict[str, Estimates]:
    return _with_tau(*likelihood_estimates(samples.shared(_both_intervals), row))


def _moments_on_block(kind: int, samples: Samples) -> dict[str, Estimates]:
    return _with_tau(*moment_estimates(samples, kind, _LEVEL))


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
    on_block=_mean_on_block,
    sentence="We applied p-uniform* (van Aert & van Assen, 2026), with profile-likelihood intervals.",
    references=(
        "van Aert, R. C. M., & van Assen, M. A. L. M. (2026). Correcting for publication bias in a meta-analysis with "
        "the p-uniform* method. Psychonomic Bulletin & Review, 33, 102.",
    ),
)

# Variants that only the simulations run.
STAR_WITH_TAU = replace(P_UNIFORM_STAR, on_block=partial(_likelihood_on_block, PROFILE_ROW))
PLUG_IN = replace(
    P_UNIFORM_STAR,
    key="p-uniform* plug-in",
    label="p-uniform*, plug-in interval",
    colour=ORANGE,
    on_block=partial(_likelihood_on_block, PLUG_IN_ROW),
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
STAR_EXACT = replace(STAR_WITH_TAU, key="p-uniform* exact", label="p-uniform*, exact cut-offs")
