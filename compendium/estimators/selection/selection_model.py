"""Step-function and beta-density selection models."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..columns import as_numbers
from ..defaults import ALPHA, LEVEL
from ..effects import Effects
from ..errors import InputError, check_choice, check_probability
from ..inputs import check_steps, oriented, prepare
from ..log_ratios import TOO_FEW_EVENTS, has_too_few_events
from ..moderators import Design, Moderators, design, intercept_only, without_gaps
from ..numerics.normal import LOG_ROOT_TWO_PI
from ..results import Row, Status
from ..scales import Direction
from .fit_and_bootstrap import Parameters, SelectionFit
from .fitting import standard_errors
from .model_arrays import HETEROGENEITY, MEAN, MODEL_BASED, ROBUST, SELECTION
from .model_setup import extended_setup, one_step_setup
from .priors import Priors
from .rows_and_warnings import empty_interval_warnings, interval_labels, parameter_rows, status_and_warnings

Vcov = Literal["robust", "model"] | None
_FEW_CLUSTERS = 30
_FEWEST_CLUSTERS = 15


def selection_model(
    data: pd.DataFrame,
    steps: float | Sequence[float] = (ALPHA,),
    estimator: Literal["CML", "ARGL"] = "CML",
    cluster: str | None = None,
    weights: str | None = None,
    moderators: Moderators = None,
    vcov: Vcov = None,
    *,
    heterogeneity_moderators: Moderators = None,
    selection_moderators: Moderators = None,
    priors: Priors | Literal["weak"] | None = None,
    fixed_lambdas: float | Sequence[float] | None = None,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> SelectionFit:
    """Fit a step-function selection model (Hedges, 1992; Pustejovsky, Citkowicz and Joshi, 2025).

    Before selection an effect is N(mu, tau2 + vi). One whose one-sided p-value lies past step h is
    reported lambda_h times as often as one below the first step.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    steps : float or sequence of float
        The one-sided p-values at which the weight changes, ascending.
    estimator : {"CML", "ARGL"}
        Composite marginal likelihood, or the augmented, reweighted Gaussian likelihood.
    cluster : str, optional
        The column of study labels, if a study has several effects.
    weights : str, optional
        The column of prior weights.
    moderators, heterogeneity_moderators, selection_moderators : str or list of str, optional
        Predictors of mu, log tau2 and log lambda: each a formula such as "x + C(g)", or a list of columns.
    vcov : {"robust", "model"}, optional
        The sandwich, or the inverse information. The latter is the default for CML without a cluster. Naming either
        gives its Wald intervals even where they are known to be far too narrow, and would otherwise be withheld.
    priors : Priors or "weak", optional
        Penalties that keep every estimate finite.
    fixed_lambdas : float or sequence of float, optional
        One weight for each step, assumed rather than estimated.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values. The default is the exact ones after `effect_sizes`, and otherwise normal ones.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to. Results keep their sign.
    level : float
        The level of each confidence interval.

    Returns
    -------
    SelectionFit
        Rows `mu`, `tau2`, `lambda1` and so on, with Wald intervals. With moderators they are `mu:x`, `log_tau2:x` and
        `log_lambda1:x`. `.bootstrap()` gives bootstrap intervals.

    Examples
    --------
    >>> from compendium import load_example
    >>> fit = selection_model(load_example("lehmann2018"), cluster="study")
    >>> fit.to_frame().estimate.round(2).to_dict()
    {'mu': 0.17, 'tau2': 0.1, 'lambda1': 0.68}
    """
    check_choice("estimator", estimator, ("CML", "ARGL"))
    cuts = check_steps(steps, "steps")
    data, gaps = without_gaps(data, moderators, heterogeneity_moderators, selection_moderators)
    effects = prepare(
        data, effect, variance, se, cluster=cluster, weights=weights, scale=scale, effect_free=effect_free
    )
    effects = oriented(data, effects, direction, p, warnings=gaps)
    designs = _designs(data, effects, moderators, heterogeneity_moderators, selection_moderators, len(cuts))
    title = f"Step-function selection model ({estimator}), steps at {', '.join(f'{cut:g}' for cut in cuts)}"
    return _fit(title, effects, designs, cuts, False, estimator == "ARGL", vcov, priors, fixed_lambdas, level)


def beta_selection_model(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    truncation: Sequence[float] = (0.025, 0.975),
    weights: str | None = None,
    moderators: Moderators = None,
    vcov: Vcov = None,
    heterogeneity_moderators: Moderators = None,
    selection_moderators: Moderators = None,
    priors: Priors | Literal["weak"] | None = None,
    fixed_lambdas: Sequence[float] | None = None,
    scale: str | None = None,
    effect_free: bool | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction | None = None,
    level: float = LEVEL,
) -> SelectionFit:
    """Fit the beta-density selection model (Citkowicz and Vevea, 2017) by composite marginal likelihood.

    The chance of being reported is proportional to p^(lambda1 - 1) (1 - p)^(lambda2 - 1), for the one-sided p-value.
    No selection is lambda1 = lambda2 = 1.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str, optional
        The column of study labels, if a study has several effects.
    truncation : two floats
        The p-values are clipped to this range.
    weights : str, optional
        The column of prior weights.
    moderators, heterogeneity_moderators, selection_moderators : str or list of str, optional
        Predictors of mu, log tau2 and log lambda: each a formula such as "x + C(g)", or a list of columns.
    vcov : {"robust", "model"}, optional
        The sandwich, or the inverse information. The latter is the default without a cluster. Naming either gives its
        Wald intervals even where they are known to be far too narrow, and would otherwise be withheld.
    priors : Priors or "weak", optional
        Penalties that keep every estimate finite.
    fixed_lambdas : two floats, optional
        lambda1 and lambda2, assumed rather than estimated.
    scale : str, optional
        What the effects are, such as "standardised-difference". The default is the column `yi_scale`.
    effect_free : bool, optional
        Whether to allow for effects that enter their own variances, as standardised differences and ratios do. That is
        the default. False takes the variances as they are, which is the published definition.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p : str, optional
        The column of one-sided p-values. The default is the exact ones after `effect_sizes`, and otherwise normal ones.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting; by default the side that the data lean to. Results keep their sign.
    level : float
        The level of each confidence interval.

    Returns
    -------
    SelectionFit
        Rows `mu`, `tau2`, `lambda1` and `lambda2`, with Wald intervals. `.bootstrap()` gives bootstrap intervals.

    Examples
    --------
    >>> from compendium import load_example
    >>> round(beta_selection_model(load_example("lehmann2018"), "study").rows["mu"].estimate, 2)
    -0.12
    """
    cuts = check_steps(truncation, "truncation")
    if len(cuts) != 2:
        raise InputError(f"truncation is {truncation!r}; give two p-values, such as (0.025, 0.975).")
    data, gaps = without_gaps(data, moderators, heterogeneity_moderators, selection_moderators)
    effects = prepare(
        data, effect, variance, se, cluster=cluster, weights=weights, scale=scale, effect_free=effect_free
    )
    effects = oriented(data, effects, direction, p, warnings=gaps)
    designs = _designs(data, effects, moderators, heterogeneity_moderators, selection_moderators, 2)
    title = f"Beta-density selection model (CML), p clipped to [{cuts[0]:g}, {cuts[1]:g}]"
    return _fit(title, effects, designs, cuts, True, False, vcov, priors, fixed_lambdas, level)


def step_regression(effects: Effects, step: float, mean: Design, fixed_lambda: float | None) -> SelectionFit:
    """The one-step model by maximum likelihood, for effects and moderators that are checked already."""
    designs = [mean, *[intercept_only(len(effects.y))] * 2]
    return _fit("", effects, designs, (step,), False, False, "model", None, fixed_lambda, 0.95)


def _designs(
    data: pd.DataFrame, effects: Effects, mean: Moderators, spread: Moderators, strength: Moderators, count: int
) -> list[Design]:
    if mean is spread is strength is None:
        return [intercept_only(len(effects.y))] * (SELECTION + count)
    return [
        design(data, mean, "moderators", effects),
        design(data, spread, "heterogeneity_moderators", effects),
        *[design(data, strength, "selection_moderators", effects)] * count,
    ]


@lru_cache
def _parameters(terms_by_role: tuple[tuple[str, ...], ...], sign: float, fixed: bool) -> Parameters:
    described = []
    for role, terms in enumerate(terms_by_role):
        base = {MEAN: "mu", HETEROGENEITY: "tau2"}.get(role, f"lambda{role - SELECTION + 1}")
        prefix = base if role == MEAN else f"log_{base}"
        traits = (sign if role == MEAN else 1.0, role != MEAN and not terms, role >= SELECTION and fixed)
        described += [(name, *traits) for name in [f"{prefix}:{term}" for term in terms] or [base]]
    names, *columns = zip(*described, strict=True)
    return Parameters(names, *map(np.array, columns))


def _check_fixed(lambdas: float | Sequence[float], designs: Sequence[Design]) -> list[float]:
    values = as_numbers(lambdas)
    wanted = len(designs) - SELECTION
    if values.shape != (wanted,) or not ((values > 1e-100) & (values < 1e100)).all():
        raise InputError(f"fixed_lambdas is {lambdas!r}; give {wanted} positive weight(s), one for each lambda.")
    if designs[SELECTION].names:
        raise InputError("fixed_lambdas leaves selection_moderators nothing to estimate. Give one or the other.")
    return values.tolist()


def _why_no_wald_intervals(effects: Effects, tau2: float, is_one_sided: bool) -> str | None:
    """The cases in which simulations found them far too narrow."""
    if effects.clustered and effects.clusters < _FEWEST_CLUSTERS:
        return f"there are fewer than {_FEWEST_CLUSTERS} studies"
    if effects.rests_on_one_study(tau2):
        return "one study has over half of the weight"
    return "every effect is significant" if is_one_sided else None


def _fit(
    title: str,
    effects: Effects,
    designs: Sequence[Design],
    cuts: tuple[float, ...],
    is_beta: bool,
    reweighted: bool,
    vcov: Vcov,
    priors: Priors | Literal["weak"] | None,
    fixed_lambdas: float | Sequence[float] | None,
    level: float,
) -> SelectionFit:
    check_probability("level", level, 0.95)
    check_choice("vcov", vcov, (None, "robust", "model"))
    if not isinstance(priors, Priors):
        check_choice("priors", priors, (None, "weak"))
    if reweighted and vcov == "model":
        raise InputError("ARGL maximises no likelihood, so it has no model-based variance. Use vcov='robust'.")
    penalty = Priors() if priors == "weak" else priors
    robust = vcov == "robust" or (vcov is None and (effects.clustered or reweighted))
    terms = tuple(part.names for part in designs)
    is_fixed = fixed_lambdas is not None
    parameters = _parameters(terms, effects.sign, is_fixed)
    free = len(parameters.names) - is_fixed * (len(designs) - SELECTION)
    effects.require("this selection model", effects=free, clusters=free if robust else 2)

    steps = np.array(cuts)
    p = effects.p_values()
    interval = steps.searchsorted(p)
    levels = np.clip(p, cuts[0], cuts[-1]) if is_beta else interval
    weights = 1.0 if effects.weights is None else effects.weights
    v, test_se = effects.pooled_effect_variances(), effects.cutoff_errors(cuts[0])
    setup = one_step_setup(effects.y, v, levels, effects.starts, -ndtri(steps), weights, test_se)
    if len(cuts) > 1 or penalty or any(terms):
        setup = extended_setup(setup, designs, penalty, effects.sign, cuts if is_beta else ())
    if fixed_lambdas is not None:
        setup = setup.with_fixed_lambdas(_check_fixed(fixed_lambdas, designs))
    if reweighted:
        setup = setup.reweighted()

    fits = setup.fit()
    errors = standard_errors(fits, ROBUST if robust else MODEL_BASED)[0].tolist()
    tally = np.bincount(interval[effects.counted], minlength=len(cuts) + 1).tolist()
    counts = dict(zip(interval_labels(cuts), tally, strict=True))
    status, fit_warnings = status_and_warnings(parameters, fits, errors)
    empty = () if is_beta else empty_interval_warnings(counts, setup.model.drops_empty)
    rows = parameter_rows(parameters, fits, errors, level)
    total_weight = len(p) if effects.weights is None else effects.weights.sum()
    log_likelihood = fits.objective[0] - setup.penalty(fits.theta[0]) - LOG_ROOT_TWO_PI * total_weight
    tau2 = rows["tau2"].estimate if "tau2" in rows else math.nan
    warnings = (*effects.warnings, *effects.spike_warnings(tau2), *empty, *fit_warnings)
    on_intervals: tuple[str, ...] = ()
    if has_too_few_events(effects):
        rows, status, warnings = dict.fromkeys(rows, Row()), Status.WITHHELD, (TOO_FEW_EVENTS,)
    elif vcov is None and (
        reason := _why_no_wald_intervals(effects, tau2, not (any(tally[1:]) or is_fixed or penalty))
    ):
        rows = {name: Row(row.estimate) for name, row in rows.items()}
        on_intervals = (f"There are no Wald intervals, which are far too narrow when {reason}. Use .bootstrap().",)
    elif robust and effects.clusters < _FEW_CLUSTERS:
        on_intervals = (f"With only {effects.clusters} studies, robust intervals are too narrow: prefer .bootstrap().",)
    sample = effects.assumptions()
    kind = "model-based" if not robust else "cluster-robust" if effects.clustered else "robust"
    return SelectionFit(
        title + (", with priors" if penalty else "") + (", lambdas fixed" if is_fixed else ""),
        f"{sample}; {kind} standard errors and {100 * level:g}% intervals",
        rows,
        status,
        warnings + on_intervals,
        {
            "sample": sample,
            "family": "beta" if is_beta else "step",
            "clusters": effects.clusters,
            "steps": cuts,
            "counts": counts,
            "log_likelihood": np.nan if reweighted else float(log_likelihood),
            "fit_warnings": warnings,
            **effects.details(),
        },
        level=level,
        _setup=setup,
        _fits=fits,
        _parameters=parameters,
    )
