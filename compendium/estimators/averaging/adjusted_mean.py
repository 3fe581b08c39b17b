"""The mean effect, averaged over ways in which results may have been reported."""

import pandas as pd

from ..defaults import LEVEL
from ..errors import check_probability
from ..inputs import UNKNOWN_SCALE_WARNING, oriented, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..results import Result, withheld
from ..scales import Direction
from .ensembles import IS_BIASED, REPORTING
from .mixture import model_probabilities
from .weighing import FEWEST_STUDIES, MOST_EFFECTS, as_result, bias_rows, mean_row, weigh_effects


def adjusted_mean(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    scale: str | None = None,
    prior_scale: float | None = None,
    most_effects: float | None = MOST_EFFECTS,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Estimate the mean effect, allowing for selection on significance and for p-hacking.

    It averages over models, each weighted by how well it predicts the data. Half of the prior probability says that
    everything was reported. A quarter goes to three step functions of the p-value (Bartoš et al., 2023), and a quarter
    to p-hacking (Moss and De Bin, 2023). Under each, true effects may be normal, skewed or heavy-tailed. The integrals
    are taken by quadrature, so the result involves no random numbers.

    It does not correct selection on the sign of a result, which cannot be told from skewed true effects. Unlike
    `model_average`, it does not take a difference between small and large studies as bias in itself, and gives no
    probability to a mean of exactly 0.

    For standardised differences the variances leave out each effect's own term, which would look like selection
    (Pustejovsky and Rodgers, 2019). Each effect's p-value stays its own.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str, optional
        The column of study labels. An effect then counts for less, the more effects its study has.
    scale : str, optional
        What the effects are, such as "standardised-difference", "fisher-z", "odds-ratio" (for its logarithm) or
        "other". The default is the column `yi_scale`, which `read_effects` and `effect_sizes` set.
    prior_scale : float, optional
        The size of a large effect. The default is 1 for standardised differences, and its equivalent for another
        known measure. Otherwise it is the larger of four median standard errors and twice the effects' root mean
        square.
    most_effects : float or None
        Count the data as at most this many independent effects, by tempering the likelihood (Miller and Dunson,
        2019). Untempered, hundreds of effects settle on one model, however wrong all the models are.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values. The default is the exact ones after `effect_sizes`, and otherwise normal ones.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to.
    level : float
        The probability within each credible interval.

    Returns
    -------
    Result
        Rows `mu` and `tau` are posterior means with central credible intervals. `mu-if-no-bias` is the same average
        over just the models in which everything is reported, so only its distance from `mu` is due to bias.
        `P(bias)` starts from 1/2, and is the sum of `P(selection)` and `P(p-hacking)`. `details` has the scale, the
        prior scale and the tempering.

    Examples
    --------
    >>> from compendium import load_example
    >>> round(adjusted_mean(load_example("hackshaw1998")).rows["mu"].estimate, 2)
    0.19
    """
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, cluster=cluster, scale=scale, effect_free=effect_free)
    effects = oriented(data, effects, direction, p)
    effects.require("the adjusted mean", effects=FEWEST_STUDIES, clusters=FEWEST_STUDIES)
    if has_too_few_events(effects):
        return withheld("Adjusted mean", effects.assumptions(), ("mu", "tau"), TOO_FEW_EVENTS, effects.details())
    if effects.scale is None:
        effects = effects._replace(warnings=(*effects.warnings, UNKNOWN_SCALE_WARNING))
    weighed, source = weigh_effects(REPORTING, effects, prior_scale, most_effects)
    probabilities = model_probabilities(weighed.posteriors, REPORTING)
    if_no_bias = model_probabilities(weighed.posteriors, REPORTING, among=~IS_BIASED[:, None, None])
    rows = {
        "mu-if-no-bias": mean_row(weighed, if_no_bias, level).in_direction(effects.sign),
        **bias_rows(probabilities, ("selection", "p-hacking")),
    }
    return as_result("Adjusted mean", effects, weighed, source, probabilities, level, rows, {})
