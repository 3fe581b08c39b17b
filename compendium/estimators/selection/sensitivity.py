"""The adjusted mean under assumed strengths of selection."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..defaults import ALPHA
from ..results import Cause, cause_of
from .selection_model import selection_model

_LAMBDAS = (1.0, 0.8, 0.65, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.07, 0.05, 0.035, 0.02)


def sensitivity_curve(
    data: pd.DataFrame, lambdas: Sequence[float] | None = None, alpha: float = ALPHA, **options: Any
) -> pd.DataFrame:
    """Fit the one-step model with lambda fixed at each of `lambdas` (Vevea and Woods, 2005).

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    lambdas : sequence of float, optional
        How often a non-significant effect is reported, relative to a significant one. The default runs from 1, which
        is no selection, to 0.02.
    alpha : float
        The one-sided p-value below which an effect is significant.
    **options
        They go to `selection_model`, as `cluster="study"` does.

    Returns
    -------
    DataFrame
        A row for each lambda: the mean's estimate, standard error and limits, and the fit's status. `attrs` has the
        `direction` that was taken as favoured, and the fits' `warnings`.

    Examples
    --------
    >>> from compendium import load_example
    >>> sensitivity_curve(load_example("bangertdrowns2004"), [1, 0.2]).estimate.round(2).tolist()
    [0.23, 0.09]
    """
    curve = fitted_curve(data, lambdas, alpha=alpha, **options)
    for text in curve.attrs["warnings"]:
        if cause_of(text) in (Cause.AGAINST_DIRECTION, Cause.ASSUMED_DIRECTION) or curve.estimate.isna().all():
            warnings.warn(text, stacklevel=2)  # a table has no place to show it
    return curve


def fitted_curve(
    data: pd.DataFrame, lambdas: Sequence[float] | None = None, *, alpha: float, **options: Any
) -> pd.DataFrame:
    weights = list(_LAMBDAS if lambdas is None else lambdas)
    fits = [selection_model(data, alpha, fixed_lambdas=weight, **options) for weight in weights]
    curve = pd.DataFrame([fit.rows["mu"] for fit in fits], index=pd.Index(weights, name="lambda1"))
    curve = curve[["estimate", "se", "ci_low", "ci_high"]].assign(status=[str(fit.status) for fit in fits])
    curve.attrs["warnings"] = list(dict.fromkeys(text for fit in fits for text in fit.warnings))
    curve.attrs["direction"] = fits[0].details["direction"] if fits else None
    return curve
