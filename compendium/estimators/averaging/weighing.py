"""From effects to an ensemble's posterior: the prior scale, the tempering, and the rows that both averages report."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..effects import Effects
from ..errors import InputError
from ..numerics.arrays import Floats, Integers
from ..results import Result, Row
from ..scales import scale_called
from .ensembles import FAMILIES, IS_BIASED, Ensemble
from .mixture import LOG_TAU, MU, posterior_row, posteriors
from .posterior import Posteriors
from .tempering import dependence_powers

FEWEST_STUDIES = 3
MOST_EFFECTS = 100  # chosen on the design of Carter et al. alone


class Weighed(NamedTuple):
    """One sample's posteriors, with the choices that they rest on."""

    posteriors: Posteriors
    prior_scale: float
    design_effect: float
    counted_as: float  # so many independent effects


def weigh(
    ensemble: Ensemble,
    y: Floats,
    v: Floats,
    p: Floats,
    starts: Integers | None,
    prior_scale: float | None,
    most_effects: float | None,
) -> Weighed:
    # Both terms are near 1 for typical standardised differences.
    scale = prior_scale or max(4 * math.sqrt(np.median(v)), 2 * math.sqrt(np.mean(y**2)))
    powers = np.ones(len(y)) if starts is None else dependence_powers(y, v, starts)
    inflation = float(len(y) / powers.sum())
    powers *= min(1.0, (most_effects or math.inf) / powers.sum())
    return Weighed(posteriors(y, v, p, powers, scale, ensemble), float(scale), inflation, float(powers.sum()))


def check_prior_scale(scale: float | None) -> None:
    if scale is not None and not (isinstance(scale, Real) and 1e-30 < scale < 1e30):
        raise InputError(f"prior_scale is {scale!r}; give the size of a large effect, such as 1.")


def weigh_effects(
    ensemble: Ensemble, effects: Effects, prior_scale: float | None, most_effects: float | None
) -> tuple[Weighed, str]:
    """The posteriors for a user's data, and where the prior scale came from."""
    check_prior_scale(prior_scale)
    if most_effects is not None and not (isinstance(most_effects, Real) and most_effects >= 2):
        raise InputError(f"most_effects is {most_effects!r}; give a number of 2 or more, such as {MOST_EFFECTS}.")
    scale = prior_scale or scale_called(effects.scale).large_effect
    source = "given" if prior_scale else "the usual value" if scale else "taken from the data"
    starts = effects.starts if effects.clustered else None
    # These models put each cut-off at z sqrt(v), which is near the study's own only for the effect-free v.
    v = effects.v if effects.own_term is None else effects.effect_free_variances()
    return weigh(ensemble, effects.y, v, effects.p_values(), starts, scale, most_effects), source


def mean_row(weighed: Weighed, probabilities: Floats, level: float) -> Row:
    return posterior_row(weighed.posteriors, probabilities, MU, level, weighed.prior_scale)


def chance_row(probabilities: Floats) -> Row:
    return Row(min(float(probabilities.sum()), 1.0))


def bias_rows(probabilities: Floats, families: Sequence[str]) -> dict[str, Row]:
    by_family = {f"P({family})": chance_row(probabilities[family == FAMILIES]) for family in families}
    return {"P(bias)": chance_row(probabilities[IS_BIASED]), **by_family}


def as_result(
    title: str,
    effects: Effects,
    weighed: Weighed,
    source: str,
    probabilities: Floats,
    level: float,
    more_rows: dict[str, Row],
    more_details: dict[str, Any],
) -> Result:
    scale = weighed.prior_scale
    tau = posterior_row(weighed.posteriors, probabilities, LOG_TAU, level, scale)
    warnings = effects.warnings + effects.spike_warnings(tau.estimate**2)
    if abs(np.median(effects.y)) > 3 * scale:
        warnings += (
            f"The effects are far larger than the prior scale of {scale:.3g}, which pulls the mean towards 0.",
        )
    return Result(
        title,
        f"{effects.assumptions()}; prior scale {scale:.3g} ({source}); {100 * level:g}% credible intervals",
        {"mu": mean_row(weighed, probabilities, level).in_direction(effects.sign), "tau": tau, **more_rows},
        warnings=warnings,
        details={
            **more_details,
            **effects.details(),
            "prior_scale": scale,
            "prior_scale_source": source,
            "design_effect": weighed.design_effect,
            "counted_as": weighed.counted_as,
        },
    )
