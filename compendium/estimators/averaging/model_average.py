"""The mean effect, averaged over models with and without an effect, heterogeneity and several kinds of bias."""

from typing import Literal

import numpy as np
import pandas as pd

from ..defaults import LEVEL
from ..errors import check_choice, check_probability
from ..inputs import UNKNOWN_SCALE_WARNING, oriented, prepare
from ..log_ratios import FAKES_A_TREND, TOO_FEW_EVENTS, can_fake_a_trend, has_too_few_events
from ..results import Result, withheld
from ..scales import Direction
from .ensembles import ENSEMBLES
from .mixture import model_probabilities
from .weighing import FEWEST_STUDIES, MOST_EFFECTS, as_result, bias_rows, chance_row, mean_row, weigh_effects

_HAS_EFFECT = np.array([[False], [True]])


def model_average(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    ensemble: Literal["extended", "psma"] = "extended",
    scale: str | None = None,
    prior_scale: float | None = None,
    most_effects: float | Literal["usual"] | None = "usual",
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Average over models of bias, each weighted by how well it predicts the data (Bartoš et al., 2023).

    The models cross an effect or none, heterogeneity or none, and no bias, six step functions, PET or PEESE. So any
    difference between small and large studies counts as bias. That can badly distort an honest literature, above all
    one whose studies are of similar size: `adjusted_mean` is the safer default.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    ensemble : {"extended", "psma"}
        "psma" is the ensemble of the R package RoBMA. "extended" adds p-hacking (Moss and De Bin, 2023).
    most_effects : float or None
        As for `adjusted_mean`. The usual limit is 100, and with "psma" there is none.
    effect_free : bool, optional
        As for `adjusted_mean`. With "psma" the default is False, and the p-values are then normal ones, as in RoBMA.
    cluster, scale, prior_scale, effect, variance, se, p, direction, level
        As for `adjusted_mean`.

    Returns
    -------
    Result
        Rows `mu` and `tau` are posterior means with central credible intervals. They count the models in which the
        parameter is 0, so a small effect is shrunk towards 0; `mu-if-effect` leaves those out. `P(effect)`,
        `P(heterogeneity)` and `P(bias)` each start from 1/2. The last is the sum of `P(selection)`,
        `P(small-study effects)` and `P(p-hacking)`.

    Examples
    --------
    >>> from compendium import load_example
    >>> model_average(load_example("bangertdrowns2004"), ensemble="psma").rows["P(bias)"].estimate > 0.9
    True
    """
    check_choice("ensemble", ensemble, ENSEMBLES)
    check_probability("level", level, 0.95)
    is_robma = ensemble == "psma"
    effect_free = not is_robma if effect_free is None else effect_free
    limit = (None if is_robma else MOST_EFFECTS) if most_effects == "usual" else most_effects
    effects = prepare(data, effect, variance, se, cluster=cluster, scale=scale, effect_free=effect_free)
    effects = oriented(data, effects, direction, p)
    effects.require("the model average", effects=FEWEST_STUDIES, clusters=FEWEST_STUDIES)
    title = f"Model average ({ensemble})"
    if has_too_few_events(effects) or can_fake_a_trend(effects):
        reason = TOO_FEW_EVENTS if has_too_few_events(effects) else FAKES_A_TREND
        return withheld(title, effects.assumptions(), ("mu", "tau"), reason, effects.details())
    if is_robma and not effect_free:
        effects = effects._replace(test_df=None)
    if effects.scale is None and (prior_scale is None or effect_free):
        effects = effects._replace(warnings=(*effects.warnings, UNKNOWN_SCALE_WARNING))
    weighed, source = weigh_effects(ENSEMBLES[ensemble], effects, prior_scale, limit)
    probabilities = model_probabilities(weighed.posteriors, ENSEMBLES[ensemble])
    if_effect = model_probabilities(weighed.posteriors, ENSEMBLES[ensemble], among=_HAS_EFFECT)
    rows = {
        "mu-if-effect": mean_row(weighed, if_effect, level).in_direction(effects.sign),
        "P(effect)": chance_row(probabilities[:, 1]),
        "P(heterogeneity)": chance_row(probabilities[:, :, 1]),
        **bias_rows(probabilities, ("selection", "small-study effects", "p-hacking")),
    }
    return as_result(title, effects, weighed, source, probabilities, level, rows, {"ensemble": ensemble})
