"""The weighted average of the adequately powered studies (WAAP)."""

import numpy as np
import pandas as pd

from ..blocks import Block
from ..defaults import LEVEL
from ..errors import check_probability
from ..inputs import check_direction, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..numerics.arrays import Flags, Floats
from ..results import Result, wald_row, withheld
from ..scales import Direction

_POWERED = 2.8  # 1.96 + 0.84: an effect this many standard errors from zero is found with 80% power


def weighted_means(block: Block, included: Flags) -> tuple[Floats, Floats, Floats]:
    """Each sample's inverse-variance mean, a standard error from its residuals, and their df."""
    weights = included / block.v
    df = block.totals(included) - 1
    mean = block.totals(weights * block.y) / block.totals(weights)
    residual_variance = block.totals(weights * (block.y - block.by_effect(mean)) ** 2) / df
    return mean, np.sqrt(residual_variance / block.totals(weights)), df


def adequately_powered(block: Block) -> Flags:
    """The effects that WAAP averages: all of a sample's, if fewer than two have the power."""
    mean, _, _ = weighted_means(block, np.ones(len(block.y), bool))
    powered = np.sqrt(block.v) <= block.by_effect(abs(mean)) / _POWERED
    return powered | (block.by_effect(block.totals(powered)) < 2)


def waap(
    data: pd.DataFrame,
    *,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> Result:
    """Average the effects that had 80% power, and so little need of selection (Stanley et al., 2017).

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    direction : {"positive", "negative"}, optional
        It changes nothing here, and is accepted because every estimator takes it.
    level : float
        The level of each confidence interval.

    Returns
    -------
    Result
        Row `wls` is the inverse-variance mean of all effects, with a standard error from the residuals and a t
        interval. Row `mu` is the same for the effects with SE <= abs(wls) / 2.8, or `wls` if there are fewer than two.

    Examples
    --------
    >>> from compendium import load_example
    >>> round(waap(load_example("hackshaw1998")).rows["mu"].estimate, 3)
    0.186
    """
    check_probability("level", level, 0.95)
    check_direction(direction)
    effects = prepare(data, effect, variance, se, scale=scale, effect_free=effect_free)
    effects.require("WAAP", effects=2)
    title = "Weighted average of the adequately powered studies"
    if has_too_few_events(effects):
        return withheld(title, effects.assumptions(), ("wls", "mu"), TOO_FEW_EVENTS, effects.details())
    block = Block.of_rows(effects.y[None], effects.pooled_effect_variances())
    powered = adequately_powered(block)
    rows = {}
    for name, included in (("wls", np.ones(len(data), bool)), ("mu", powered)):
        mean, error, df = weighted_means(block, included)
        rows[name] = wald_row(mean.item(), error.item(), level, df.item())
    count = int((np.sqrt(block.v) <= abs(rows["wls"].estimate) / _POWERED).sum())
    warnings = effects.spike_warnings(0.0)
    if count < 2:
        warnings += ("Fewer than two studies are adequately powered, so this is the weighted mean of all.",)
    return Result(
        title,
        f"{count} adequately powered of {effects.assumptions()}; {100 * level:g}% intervals",
        rows,
        warnings=warnings,
        details={"powered": count, **effects.details()},
    )
