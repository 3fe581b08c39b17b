"""Check a DataFrame and turn it into `Effects`. The defaults that all estimators share are decided here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .columns import as_numbers, column, numbers, recorded, refuse_rows, sample_sizes
from .direction import Source, lean, opposite, significant_surplus
from .effects import Effects
from .errors import InputError, check_choice, rows_named
from .exact_tests import T_TESTED, TEST_DF
from .labels import study_codes
from .numerics.arrays import Floats
from .results import Cause, caution
from .scales import STANDARDISED, Direction, scale_of
from .variances import OWN_FACTOR, own_factors

UNKNOWN_SCALE_WARNING = caution(
    Cause.UNKNOWN_SCALE,
    "The effects' scale is not known, and this result depends on it. Name it with scale=, as in "
    "scale='standardised-difference', or give scale='other'.",
)


def _variances(data: pd.DataFrame, variance: str | None, se: str | None) -> Floats:
    if variance is not None and se is not None:
        raise InputError("Both variance= and se= are given. Give one of them.")
    values = column(data, variance or "vi", "variance") if se is None else column(data, se, "se")
    spread = numbers(values)
    if spread.min(initial=1) < 1e-30:
        kind = "variance" if se is None else "standard error"
        refuse_rows(values, spread <= 0, "is zero or negative", f"A {kind} must be positive: correct or drop them.")
        refuse_rows(values, spread < 1e-30, "is of extreme size", "Change the effects' unit.")
    return spread if se is None else spread**2


def _study_numbers(data: pd.DataFrame, cluster: str | None) -> np.ndarray:
    if cluster is None:
        return np.arange(len(data))
    labels = column(data, cluster, "cluster")
    codes = study_codes(labels)
    refuse_rows(labels, codes < 0, "has missing values", "Give every effect its study, or drop those rows.")
    return codes


def prepare(
    data: pd.DataFrame,
    effect: str,
    variance: str | None,
    se: str | None,
    *,
    cluster: str | None = None,
    weights: str | None = None,
    n: str | None = None,
    scale: str | None = None,
    effect_free: bool | None = False,
) -> Effects:
    """Check the named columns and sort the effects into their clusters. Correlations become Fisher's z."""
    check_choice("effect_free", effect_free, (None, True, False))
    estimates = column(data, effect, "effect")
    y = numbers(estimates)
    v = _variances(data, variance, se)
    if not len(y):
        raise InputError("Too few effects: the data have no rows. Check any filter that was applied to them.")
    scale = scale_of(data, effect, scale)
    if scale in ("correlation", "partial-correlation"):
        refuse_rows(estimates, abs(y) >= 1, "is not between -1 and 1", "Correct those rows, or name another scale.")
    if scale == "correlation":
        y, v, scale = np.arctanh(y), v / (1 - y**2) ** 2, "fisher-z"
    prior = None
    if weights is not None:
        prior = numbers(column(data, weights, "weights"))
        refuse_rows(data[weights], prior < 0, "is negative", "Weights must be zero or more.")

    # What `effect_sizes` recorded about the design is about yi.
    sizes = sample_sizes(data, n)
    test_df = recorded(data, TEST_DF) if effect == "yi" and scale in T_TESTED else None
    if scale == "partial-correlation" and test_df is None:
        test_df = (1 - y**2) ** 2 / v
    factors = None
    if scale == STANDARDISED:
        factors = own_factors(y, v, recorded(data, OWN_FACTOR) if effect == "yi" else None, sizes)

    codes = _study_numbers(data, cluster)
    order = codes.argsort(kind="stable")
    return Effects(
        y[order],
        v[order],
        None if prior is None else prior[order],
        starts=np.bincount(codes + 1).cumsum(),
        order=order,
        row_names=data.index,
        clustered=cluster is not None,
        scale=scale,
        effect_free=effect_free is not False,
        own_factor=None if factors is None else factors[order],
        test_df=None if test_df is None else test_df[order],
        n=None if sizes is None or np.isnan(sizes).any() else sizes[order],
    )


def check_direction(direction: Direction | None) -> None:
    check_choice("direction", direction, (None, "positive", "negative"))


def _direction_warnings(direction: Direction, source: Source, leaning: Direction | None, surplus: int) -> list[str]:
    other = opposite(direction)
    if leaning == other or (surplus < 0 if direction == "positive" else surplus > 0):
        text = (
            f"The {'data' if leaning == other else 'significant effects'} lean {other}, but this result takes "
            f"{direction} results as favoured for reporting. If {other} ones are, give direction={other!r}."
        )
        return [caution(Cause.AGAINST_DIRECTION, text)]
    if source == "assumed":
        text = f"The data lean neither way, so we assumed that {direction} results are favoured. Give direction=."
        return [caution(Cause.ASSUMED_DIRECTION, text)]
    return []


def oriented(
    data: pd.DataFrame,
    effects: Effects,
    direction: Direction | None,
    p: str | None = None,
    cutoff: str | None = None,
    warnings: Sequence[str] = (),
) -> Effects:
    """The effects with their favoured side made positive, and with any p-values and cut-offs that the user gave.

    Those were computed for one direction, and so tell it. Otherwise it is the side that the data lean to.
    """
    check_direction(direction)
    given_p = given_cutoff = None
    surplus = significant_surplus(effects.y, effects.v)
    implied = leaning = lean(effects.y, effects.v, effects.starts, surplus)
    if p is not None:
        given_p = numbers(column(data, p, "p"))
        refuse_rows(data[p], (given_p < 0) | (given_p > 1), "lies outside 0 to 1", "Give one-sided p-values.")
        given_p = given_p[effects.order]
        implied = "negative" if (given_p - 0.5) @ np.sign(effects.y) > 0 else "positive"
    if cutoff is not None:
        given_cutoff = numbers(column(data, cutoff, "cutoff"))[effects.order]
        implied = "negative" if np.median(given_cutoff) < 0 else "positive"
    chosen = direction or implied or "positive"
    source: Source = "given" if direction else "data" if chosen == leaning else "assumed"
    sign = 1.0 if chosen == "positive" else -1.0
    warnings = [*warnings, *_direction_warnings(chosen, source, leaning, surplus)]
    if given_p is not None and (contrary := (given_p - 0.5) * sign * effects.y > 0).any():
        rows = rows_named(effects.row_names[np.sort(effects.order[contrary])])
        warnings.append(
            f"The p-values in {p!r} contradict the effect's sign in {rows}. They must be one-sided, and small for "
            "effects in the favoured direction."
        )
    return effects._replace(
        y=sign * effects.y,
        sign=sign,
        direction_source=source,
        warnings=tuple(warnings),
        given_p=given_p,
        given_cutoff=None if given_cutoff is None else sign * given_cutoff,
    )


def check_steps(steps: float | Sequence[float | str], option: str) -> tuple[float, ...]:
    given = as_numbers(steps)
    cuts = given.tolist()
    if given.ndim > 1 or not cuts or not all(0 < cut < 1 for cut in cuts):
        raise InputError(f"{option} is {steps!r}; give one-sided p-values between 0 and 1, such as (0.025, 0.5).")
    if cuts != (ordered := sorted(set(cuts))):
        raise InputError(f"{option} {steps!r} are out of order; give them in increasing order: {ordered}.")
    return tuple(cuts)
