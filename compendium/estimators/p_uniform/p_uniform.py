"""p-uniform: the mean at which significant effects' conditional p-values are uniform."""

import math
from typing import Literal

import pandas as pd
from scipy.special import chdtrc

from ..defaults import ALPHA, LEVEL
from ..errors import check_choice, check_probability
from ..heterogeneity import weighted_mean
from ..inputs import oriented, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..results import Cause, Result, Row, Status, caution, withheld
from ..scales import Direction
from .by_distance import by_distance
from .by_likelihood import likelihood_fit
from .by_moments import bias_test, common_mean
from .cutoffs import Sample, against_the_data_warning, classify, measured_from, only_significant
from .moment_equations import COMPLEMENT, FISHER, IRWIN_HALL

Estimator = Literal["irwin-hall", "fisher", "fisher-complement", "ML", "KS", "AD"]
MOMENTS = {"irwin-hall": IRWIN_HALL, "fisher": FISHER, "fisher-complement": COMPLEMENT}


def _mean_and_bias_test(sample: Sample, method: Estimator, pooled: float, level: float) -> tuple[Row, Row]:
    if method in MOMENTS:
        return common_mean(sample, MOMENTS[method], level), bias_test(sample, MOMENTS[method], pooled)
    if method != "ML":
        return by_distance(sample, method, pooled, level)
    mu, _ = likelihood_fit(sample, level, heterogeneous=False).rows()
    bias, _ = likelihood_fit(measured_from(sample, pooled), level, heterogeneous=False).rows()
    return mu, Row(statistic=bias.statistic, df=bias.df, p_value=bias.p_value)


def p_uniform(
    data: pd.DataFrame,
    alpha: float = ALPHA,
    method: Estimator = "irwin-hall",
    *,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Estimate a common mean from the significant effects alone (van Assen, van Aert and Wicherts, 2015).

    At the true mean, q = P(Y > yi | Y significant) is uniform. Each interval inverts the test that goes with its
    method.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    alpha : float
        The one-sided p-value below which an effect is significant.
    method : {"irwin-hall", "fisher", "fisher-complement", "ML", "KS", "AD"}
        The first three match sum(q), -sum(log q) or -sum(log(1 - q)) to its expectation. The others maximise the
        likelihood, or minimise the Kolmogorov-Smirnov or Anderson-Darling distance.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values. The default is the exact ones after `effect_sizes`, and otherwise normal ones.
    cutoff : str, optional
        The column of the smallest significant effects. The default follows from the same tests as `p`.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to. Results keep their sign.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Row `mu` tests a mean of 0, and row `bias-test` the fixed-effect mean of all effects. The first three methods'
        tests are one-sided.

    Examples
    --------
    >>> from compendium import load_example
    >>> round(p_uniform(load_example("bangertdrowns2004")).rows["mu"].estimate, 3)
    0.28
    """
    check_choice("method", method, (*MOMENTS, "ML", "KS", "AD"))
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, scale=scale, effect_free=effect_free)
    effects = oriented(data, effects, direction, p, cutoff)
    everything = classify(data, effects, alpha, p, cutoff)
    sample = only_significant(everything)
    df = len(effects.y) - 1
    title = f"p-uniform ({method})"
    details = {"significant": len(sample.y), **effects.details()}
    description = f"{len(sample.y)} significant of {effects.assumptions()}; {100 * level:g}% interval"
    if has_too_few_events(effects):
        return withheld(title, description, ("mu", "bias-test"), TOO_FEW_EVENTS, details)
    if not len(sample.y):
        reason = caution(
            Cause.NONE_SIGNIFICANT,
            f"No effect is significant at one-sided {alpha:g} on the {effects.direction} side: there is no estimate.",
        )
        rows = dict.fromkeys(("mu", "bias-test"), Row())
        return Result(title, description, rows, Status.NOT_IDENTIFIED, (*effects.warnings, reason), details)

    pooled, _, q = weighted_mean(everything.y, everything.v, 0.0)
    mu, bias = _mean_and_bias_test(sample, method, pooled, level)
    status = Status.CONVERGED
    warnings = [*effects.warnings, *against_the_data_warning(mu.estimate, sample)]
    if math.isnan(mu.estimate):
        status = Status.NOT_CONVERGED
        warnings.append("The solver found no maximum, so there is no estimate. Try method='irwin-hall'.")
    elif math.isinf(mu.estimate):
        status = Status.UNBOUNDED
        warnings.append("The significant effects lie so close to their cut-offs that no finite mean fits them.")
    elif math.isnan(mu.ci_low):
        warnings.append("No mean makes the p-values look uniform, so the interval is empty.")
    elif math.isinf(mu.ci_high - mu.ci_low):
        warnings.append("The significant effects set no limit on one side, so the interval is infinite.")
    if df and (q > df / 0.5 or chdtrc(df, q) < 0.05):
        warnings.append(
            f"The effects are heterogeneous (Q = {q:.1f} on {df} df). p-uniform assumes one true effect and "
            "exaggerates the mean otherwise; prefer p-uniform*."
        )
    rows = {"mu": mu.in_direction(effects.sign), "bias-test": bias}
    return Result(title, description, rows, status, tuple(warnings), details)
