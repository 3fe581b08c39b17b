"""p-uniform: the mean at which significant effects' conditional p-values are uniform."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...errors import check_choice, check_probability
from ...numerics.jit import Floats
from ...results import Cause, Result, Row, Status, caution
from ..inputs import Direction, prepare
from ..random_effects.heterogeneity import weighted_mean
from ..samples import Samples
from .block_loops import search_range
from .moment_equations import COMPLEMENT, FISHER, IRWIN_HALL, Sample, log_upper_tails, mean_at
from .shared_fits import (
    against_the_data_warning,
    alone,
    bias_test,
    classify,
    common_mean_by_moments,
    first_row,
    likelihood_estimates,
    likelihood_fits,
    measured_from,
    only_significant,
)

Estimator = Literal["irwin-hall", "fisher", "fisher-complement", "ML", "KS", "AD"]
MOMENTS = {"irwin-hall": IRWIN_HALL, "fisher": FISHER, "fisher-complement": COMPLEMENT}
_NAN = math.nan


def _by_moments(sample: Sample, kind: int, pooled: float, level: float) -> tuple[Row, Row]:
    return first_row(common_mean_by_moments(alone(sample), kind, level)), bias_test(sample, kind, pooled)


def _by_likelihood(sample: Sample, pooled: float, level: float) -> tuple[Row, Row]:
    def mean_row(samples: Samples) -> Row:
        mu, _ = likelihood_estimates(likelihood_fits(samples, level, heterogeneous=False))
        return first_row(mu, df=1)

    bias = mean_row(measured_from(alone(sample), pooled))
    return mean_row(alone(sample)), Row(statistic=bias.statistic, df=bias.df, p_value=bias.p_value)


def kolmogorov_smirnov(log_q: Floats) -> float:
    q = np.exp(np.sort(log_q))
    steps = np.linspace(0, 1, len(log_q) + 1)
    return float(max((steps[1:] - q).max(), (q - steps[:-1]).max()))


def anderson_darling(log_q: Floats) -> float:
    ordered = np.sort(log_q)
    count = len(log_q)
    log_rest = np.log(np.maximum(-np.expm1(ordered), 1e-300))
    return float(-count - (2 * np.arange(count) + 1) @ (ordered + log_rest[::-1]) / count)


def anderson_darling_tail(x: float) -> float:
    """The limiting upper tail, by the approximation of Marsaglia and Marsaglia (2004)."""
    if x < 2:
        series = np.polyval([0.00168691, -0.011672, 0.0347962, -0.0649821, 0.247105, 2.00012], x)
        return float(1 - math.exp(-1.2337141 / x) / math.sqrt(x) * series)
    return -math.expm1(-math.exp(np.polyval([-0.0003146, 0.008056, -0.082433, 0.43424, -2.30695, 1.0776], x)))


def _by_distance(sample: Sample, method: str, pooled: float, level: float) -> tuple[Row, Row]:
    from scipy import optimize, stats  # slow to import, and only these two methods need them

    y, v, cutoff, _ = sample
    search = search_range(sample)
    log_q = np.empty(len(y))
    measure = kolmogorov_smirnov if method == "KS" else anderson_darling
    tail: Callable[[float], float] = stats.kstwo(len(y)).sf if method == "KS" else anderson_darling_tail
    critical = optimize.brentq(lambda x: tail(x) - (1 - level), 1e-6, 50)

    def distance(mu: float) -> float:
        log_upper_tails(y, v, cutoff, mu, log_q)
        return measure(log_q)

    # A grid that is fine near the Irwin-Hall estimate and reaches the edge of the search.
    anchor = np.clip(
        mean_at(sample, IRWIN_HALL, 0.0, len(y) / 2, search.centre, search.reach), y.min() - search.reach, y.max()
    )
    scale = math.sqrt(search.unit / len(y))
    grid = anchor + scale * np.sinh(np.linspace(-1, 1, 401) * math.asinh(search.reach / scale))
    distances = np.array([distance(mu) for mu in grid])
    best = int(distances.argmin())
    mu = -math.inf
    if 0 < best < len(grid) - 1:
        bounds = (grid[best - 1 : best + 2 : 2] - grid[best]) / scale
        shift = optimize.minimize_scalar(
            lambda x: distance(grid[best] + scale * x), bounds=bounds, options={"xatol": 1e-9}
        )
        mu = grid[best] = grid[best] + scale * shift.x
        distances[best] = shift.fun

    def limit(inside: int, outside: int) -> float:
        if not 0 <= outside < len(grid):
            return (outside - inside) * math.inf
        return optimize.brentq(lambda x: distance(x) - critical, grid[inside], grid[outside], xtol=1e-10 * scale)

    kept = np.flatnonzero(distances < critical).tolist()
    low, high = (limit(kept[0], kept[0] - 1), limit(kept[-1], kept[-1] + 1)) if kept else (_NAN, _NAN)
    null = distance(0.0)
    bias = distance(pooled)
    return Row(mu, _NAN, low, high, null, _NAN, tail(null)), Row(statistic=bias, p_value=tail(bias))


def p_uniform(
    data: pd.DataFrame,
    alpha: float = 0.025,
    method: Estimator = "irwin-hall",
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    direction: Direction = "positive",
    level: float = 0.95,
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
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values, if they are not those of the normal distribution.
    cutoff : str, optional
        The column of the smallest significant effects, as `effect_sizes` gives them.
    direction : {"positive", "negative"}
        The sign that is favoured for reporting. Results keep the data's sign.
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
    0.245
    """
    check_choice("method", method, (*MOMENTS, "ML", "KS", "AD"))
    check_probability("level", level, 0.95)
    effects = prepare(data, effect, variance, se, p=p, direction=direction)
    everything = classify(data, effects, alpha, p, cutoff)
    sample = only_significant(everything)
    df = len(effects.y) - 1
    title = f"p-uniform ({method})"
    details = {"significant": len(sample.y)}
    description = f"{len(sample.y)} significant of {effects.describe()}; {100 * level:g}% interval"
    if not len(sample.y):
        reason = caution(
            Cause.NONE_SIGNIFICANT,
            f"No effect is significant at one-sided {alpha:g} in the {direction} direction, so there is no estimate.",
        )
        rows = dict.fromkeys(("mu", "bias-test"), Row())
        return Result(title, description, rows, Status.NOT_IDENTIFIED, (*effects.warnings, reason), details)

    pooled, _, q = weighted_mean(effects.y, effects.v, 0.0)
    if method in MOMENTS:
        mu, bias = _by_moments(sample, MOMENTS[method], pooled, level)
    else:
        mu, bias = (
            _by_likelihood(sample, pooled, level) if method == "ML" else _by_distance(sample, method, pooled, level)
        )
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
            f"The effects are heterogeneous (I2 = {1 - df / q:.0%}). p-uniform assumes one true effect and "
            "exaggerates the mean otherwise; prefer p-uniform*."
        )
    rows = {"mu": mu.in_direction(effects.sign), "bias-test": bias}
    return Result(title, description, rows, status, tuple(warnings), details)
