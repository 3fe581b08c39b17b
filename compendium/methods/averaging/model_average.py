"""The mean effect, averaged over models with and without an effect, heterogeneity and several kinds of bias."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...errors import InputError, check_choice, check_probability
from ...numerics.jit import Floats, Integers
from ...results import Result, Row
from ...scales import scale_called
from ...style import BLACK, PINK, PURPLE
from ..description import Method, Request
from ..inputs import Direction, Effects, prepare
from ..random_effects.heterogeneity import likelihood_tau2
from ..samples import Estimates, Samples, estimates_from_rows
from .ensembles import ENSEMBLES, FAMILIES
from .mixture import LOG_TAU, MU, model_probabilities, posterior_row, posteriors
from .posterior import Posteriors

MOST_EFFECTS = 100  # chosen on the design of Carter et al. alone
Ensemble = Literal["extended", "psma"]
Tempering = Callable[[Floats, Floats, Integers], float]  # from y, v and the clusters' starts, to a design effect


def scale_from_data(y: Floats, v: Floats) -> float:
    """A large effect, where the measure is unknown. Both terms are near 1 for typical standardised differences."""
    return max(4 * math.sqrt(np.median(v)), 2 * math.sqrt(np.mean(y**2)))


def design_effect(y: Floats, v: Floats, starts: Integers) -> float:
    """How many times the clusters inflate the variance of the random-effects mean; at least 1."""
    studies = len(starts) - 1
    tau2, _ = likelihood_tau2(y, v, True, False)
    weights = 1 / (v + tau2)
    scores = weights * (y - weights @ y / weights.sum())
    if studies == len(y) or not scores.any():
        return 1.0
    # Each sum of squares is corrected for its units' leverage on the mean.
    leverage = weights / weights.sum()
    clustered = np.add.reduceat(scores, starts[:-1]) ** 2 / np.maximum(1 - np.add.reduceat(leverage, starts[:-1]), 1e-3)
    return max(float(clustered.sum() / (scores**2 / np.maximum(1 - leverage, 1e-3)).sum()), 1.0)


def _power(effects: int, inflation: float, most_effects: float | None) -> float:
    return min(1 / inflation, (most_effects or math.inf) / effects)


def check_prior_scale(scale: float | None) -> None:
    if scale is not None and not (isinstance(scale, Real) and 1e-30 < scale < 1e30):
        raise InputError(f"prior_scale is {scale!r}; give the size of a large effect, such as 1.")


def _prior_scale(data: pd.DataFrame, effects: Effects, given: float | None) -> tuple[float, str]:
    check_prior_scale(given)
    if given is not None:
        return float(given), "given"
    scale = scale_called(data.attrs.get("measure"))
    if scale.large_effect is not None:
        return scale.large_effect, "the usual value"
    return scale_from_data(effects.y, effects.v), "taken from the data"


def model_average(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    ensemble: Ensemble = "extended",
    prior_scale: float | None = None,
    most_effects: float | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
) -> Result:
    """Average over models of bias, each weighted by how well it predicts the data (Bartoš et al., 2023).

    The models cross an effect or none, heterogeneity or none, and no bias, six step functions, PET or PEESE.
    That is the ensemble "psma" of the R package RoBMA. Ours, "extended", adds p-hacking (Moss and De Bin, 2019).
    The integrals are taken by quadrature, so the result involves no random numbers.

    Rows `mu` and `tau` are posterior means with central intervals. They count the models in which the parameter is
    0, so a small effect is shrunk towards 0; `mu-if-effect` leaves those out. `P(effect)`, `P(heterogeneity)` and
    `P(bias)` each start from 1/2. The last is split among `P(selection)`, `P(small-study effects)` and `P(p-hacking)`.

    Parameters
    ----------
    cluster : a column of study labels. The likelihood is then raised to one over the mean's design effect, which
        is our addition.
    prior_scale : the size of a large effect, which is the SD of mu's prior. The default is 1 for standardised
        differences and its equivalent for another measure in `data.attrs["measure"]`. Otherwise it is the larger of
        four median standard errors and twice the effects' root mean square. `details` says which was used.
    most_effects : count the data as at most this many independent effects, by tempering the likelihood (Miller and
        Dunson, 2019). With hundreds of effects the exact posterior settles on one model, however wrong they all are,
        and its interval is too narrow. `analyze` uses 100.

    Examples
    --------
    >>> from compendium import load_example
    >>> model_average(load_example("bangertdrowns2004"), ensemble="psma").rows["P(bias)"].estimate > 0.9
    True
    """
    check_choice("ensemble", ensemble, ENSEMBLES)
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, cluster=cluster, p=p, direction=direction)
    effects.require("the model average", effects=2, clusters=2)
    scale, source = _prior_scale(data, effects, prior_scale)
    inflation = design_effect(effects.y, effects.v, effects.starts) if effects.clustered else 1.0
    if most_effects is not None and not (isinstance(most_effects, Real) and most_effects >= 2):
        raise InputError(f"most_effects is {most_effects!r}; give a number of 2 or more, such as {MOST_EFFECTS}.")
    power = _power(len(data), inflation, most_effects)
    found = posteriors(effects.y, effects.v, effects.p, scale, power)
    probabilities = model_probabilities(found, ensemble)
    if_effect = model_probabilities(found, ensemble, given_effect=True)
    by_bias = probabilities.sum(axis=(1, 2))
    chances = {
        "effect": probabilities[:, 1].sum(),
        "heterogeneity": probabilities[:, :, 1].sum(),
        "bias": by_bias[1:].sum(),
    }
    chances |= {family: by_bias[family == FAMILIES].sum() for family in FAMILIES[1:].tolist()}
    rows = {
        "mu": posterior_row(found, probabilities, MU, level, scale).in_direction(effects.sign),
        "tau": posterior_row(found, probabilities, LOG_TAU, level, scale),
        "mu-if-effect": posterior_row(found, if_effect, MU, level, scale).in_direction(effects.sign),
        **{f"P({name})": Row(min(float(chance), 1.0)) for name, chance in chances.items()},
    }
    warnings = effects.warnings + effects.spike_warnings(rows["tau"].estimate ** 2)
    if abs(np.median(effects.y)) > 3 * scale:
        warnings += (
            f"The effects are far larger than the prior scale of {scale:.3g}, which pulls the mean towards 0.",
        )
    return Result(
        f"Model average ({ensemble})",
        f"{effects.describe()}; prior scale {scale:.3g} ({source}); {100 * level:g}% credible intervals",
        rows,
        warnings=warnings,
        details={
            "ensemble": ensemble,
            "prior_scale": scale,
            "prior_scale_source": source,
            "design_effect": inflation,
            "counted_as": power * len(data),
        },
    )


def fit_average(request: Request, prior_scale: float | None = None) -> Result:
    scale = prior_scale or request.prior_scale
    return model_average(
        request.data,
        request.cluster,
        prior_scale=scale,
        most_effects=MOST_EFFECTS,
        p=request.p,
        level=request.level,
        **request.columns,
    )


def posteriors_on_block(
    samples: Samples, tempering: Tempering = design_effect, most_effects: float | None = MOST_EFFECTS
) -> list[tuple[Posteriors, float]]:
    found = []
    for own, starts in zip(samples.slices(), samples.starts, strict=True):
        y = samples.y[own]
        v = samples.v[own]
        scale = samples.large_effect or scale_from_data(y, v)
        inflation = tempering(y, v, starts - starts[0]) if samples.clustered else 1.0
        found.append((posteriors(y, v, ndtr(-y / np.sqrt(v)), scale, _power(len(y), inflation, most_effects)), scale))
    return found


def averaged(ensemble: Ensemble, by_sample: list[tuple[Posteriors, float]]) -> dict[str, Estimates]:
    rows = [posterior_row(found, model_probabilities(found, ensemble), MU, 0.95, scale) for found, scale in by_sample]
    return {"mu": estimates_from_rows(rows)._replace(p_value=None)}


def _capped_on_block(samples: Samples) -> dict[str, Estimates]:
    return averaged("extended", samples.shared(posteriors_on_block))


def _uncapped(samples: Samples) -> list[tuple[Posteriors, float]]:
    if samples.block.sizes.max() <= MOST_EFFECTS:
        return samples.shared(posteriors_on_block)
    return posteriors_on_block(samples, most_effects=None)


def _uncapped_on_block(ensemble: Ensemble, samples: Samples) -> dict[str, Estimates]:
    return averaged(ensemble, samples.shared(_uncapped))


MODEL_AVERAGE = Method(
    key="model-average",
    label="Model average",
    colour=PURPLE,
    summary="weighs models of no bias, selection, small-study effects and p-hacking by how well each predicts the data",
    suits=("independent", "dependent"),
    adjusts=True,
    fit=fit_average,
    on_block=_capped_on_block,
    runs_slowly=True,
    sentence=(
        "We averaged over the Bayesian models of RoBMA-PSMA (Bartoš et al., 2023) and a model of p-hacking (Moss & De "
        "Bin, 2019), by quadrature, tempering the likelihood so that the data counted as at most 100 independent "
        "effects."
    ),
    references=(
        "Bartoš, F., Maier, M., Wagenmakers, E.-J., Doucouliagos, H., & Stanley, T. D. (2023). Robust Bayesian "
        "meta-analysis: Model-averaging across complementary publication bias adjustment methods. Research Synthesis "
        "Methods, 14, 99-116.",
        "Moss, J., & De Bin, R. (2019). Modelling publication bias and p-hacking. arXiv:1911.12445.",
    ),
)
UNCAPPED = replace(
    MODEL_AVERAGE,
    key="model-average uncapped",
    label="Model average, uncapped",
    colour=BLACK,
    on_block=partial(_uncapped_on_block, "extended"),
)
PSMA = replace(
    MODEL_AVERAGE,
    key="model-average psma",
    label="RoBMA's ensemble",
    colour=PINK,
    on_block=partial(_uncapped_on_block, "psma"),
)
