"""Check a DataFrame and turn it into the arrays that kernels take."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..errors import InputError, check_choice, listed, rows_named
from ..numerics.arrays import Flags, Floats, Integers
from ..results import Cause, cause_of, caution
from ..scales import STANDARDISED, scale_of
from .exact_tests import CUTOFF, EXACT_P, TEST_DF, has_t_tests, outdated, own_tests, stored_tails
from .labels import study_codes
from .variances import own_factors, without_own_term

_TINY_VARIANCE = 1e-3  # of the median one
_USUAL_ALPHA = 0.025
_USUAL_Z = float(-ndtri(_USUAL_ALPHA))
Direction = Literal["positive", "negative"]
UNKNOWN_SCALE_WARNING = caution(
    Cause.UNKNOWN_SCALE,
    "The effects' scale is not known, and this result depends on it. Name it with scale=, as in "
    "scale='standardised-difference', or give scale='other'. A table loses its recorded scale in a merge, and when "
    "most of its effects are new.",
)


@dataclass(frozen=True)
class Effects:
    """Effects in cluster order, signed so that positive values are the ones favoured for reporting."""

    y: Floats
    v: Floats
    p: Floats  # one-sided
    weights: Floats
    starts: Integers  # cluster j is starts[j]:starts[j + 1]
    order: Integers  # each effect's position in the user's data
    row_names: pd.Index  # in the user's order
    sign: float
    clustered: bool
    warnings: tuple[str, ...]  # for the methods that depend on significance or on the direction
    scale: str | None = None  # a key of SCALES; only `on_scale` looks for it

    @property
    def clusters(self) -> int:
        return len(self.starts) - 1

    def in_given_order(self) -> tuple[Floats, Floats]:
        """y and v in the order of the user's rows."""
        place = np.argsort(self.order)
        return self.y[place], self.v[place]

    def describe(self) -> str:
        counted = f"{len(self.y)} effect{'s' if len(self.y) > 1 else ''}"
        return f"{counted} in {self.clusters} clusters" if self.clustered else counted

    def spike_warnings(self, tau2: float) -> tuple[str, ...]:
        """Name the rows that decide a fit with this tau2 alone, because their standard errors are tiny."""
        total = self.v + tau2
        if total.min() >= _TINY_VARIANCE * total.max():  # as is usual, and the median is slow to find
            return ()
        tiny = total < _TINY_VARIANCE * np.median(total)
        if not tiny.any() or (1 / total[tiny]).sum() < 0.95 * (1 / total).sum():
            return ()
        rows = rows_named(self.row_names[np.sort(self.order[tiny])])
        return (
            caution(
                Cause.TINY_ERRORS,
                f"The fit rests almost wholly on {rows}, where the standard error is far below the others. Check it.",
            ),
        )

    def require(self, method: str, *, effects: int, clusters: int = 0) -> None:
        """Refuse a sample that is too small for the method."""
        used = np.count_nonzero(self.weights)
        if used < effects:
            raise InputError(
                f"Too few effects: {method} needs at least {effects}, and the data have {used}. "
                "Add effects or fit a simpler model."
            )
        found = np.count_nonzero(np.add.reduceat(self.weights, self.starts[:-1]))
        if found < clusters:
            raise InputError(
                f"Too few clusters: {method} needs at least {clusters}, and the data have {found}. "
                "Check that the cluster column names each effect's study."
            )


def column(data: pd.DataFrame, name: str, option: str) -> pd.Series:
    """The one column called `name`, which the user chose with `option`."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a pandas DataFrame, not {type(data).__name__}; see read_effects.")
    if not pd.api.types.is_hashable(name):
        raise InputError(f"{option}= takes the name of a column, not its values.")
    if name not in data.columns:
        raise InputError(f"There is no column {name!r}. Name one of these with {option}=: {listed(data.columns, 20)}.")
    values = data[name]
    if isinstance(values, pd.DataFrame):
        raise InputError(f"Several columns are called {name!r}. Rename all but one.")
    return values


def refuse_rows(values: pd.Series, bad: Flags, problem: str, remedy: str) -> None:
    if np.count_nonzero(bad):
        raise InputError(f"Column {values.name!r} {problem} in {rows_named(values.index[bad])}. {remedy}")


def numbers(values: pd.Series) -> Floats:
    """The column as finite floats."""
    if values.dtype.kind in "cmM":
        refuse_rows(values, np.ones(len(values), bool), "is non-numeric", "Choose a column of real numbers.")
    numeric = values if values.dtype.kind in "fiub" else pd.to_numeric(values.astype(object), errors="coerce")
    array = numeric.values if numeric.dtype == np.float64 else numeric.to_numpy(dtype=float, na_value=np.nan)
    if np.count_nonzero(np.isfinite(array)) < len(array):
        missing = values.isna().to_numpy()
        refuse_rows(values, np.isnan(array) & ~missing, "is non-numeric", "Replace the text with a number.")
        refuse_rows(values, missing, "has missing values", "Fill them in, or drop those rows.")
        refuse_rows(values, np.isinf(array), "is infinite", "Correct or drop those rows.")
    return array


def _variances(data: pd.DataFrame, variance: str | None, se: str | None) -> Floats:
    if variance is not None and se is not None:
        raise InputError("Both variance= and se= are given. Give one of them.")
    values = column(data, variance or "vi", "variance") if se is None else column(data, se, "se")
    spread = numbers(values)
    kind = "variance" if se is None else "standard error"
    refuse_rows(values, spread <= 0, "is zero or negative", f"A {kind} must be positive: correct or drop them.")
    refuse_rows(values, (spread < 1e-30) | (spread > 1e30), "is of extreme size", "Change the effects' unit.")
    return spread if se is None else spread**2


def _reported_p(values: pd.Series, y: Floats) -> tuple[Floats, tuple[str, ...]]:
    p = numbers(values)
    refuse_rows(values, (p < 0) | (p > 1), "lies outside 0 to 1", "Give one-sided p-values.")
    contrary = (p - 0.5) * y > 0
    if not contrary.any():
        return p, ()
    return p, (
        f"The p-values in {values.name!r} contradict the effect's sign in {rows_named(values.index[contrary])}."
        " They must be one-sided, and small for effects in the favoured direction.",
    )


def leans_against(y: Floats, v: Floats) -> bool:
    """Whether more effects are significant on the negative side than on the positive."""
    z = y / np.sqrt(v)
    return bool(np.count_nonzero(z <= -_USUAL_Z) > np.count_nonzero(z >= _USUAL_Z))


def _against_direction(direction: Direction) -> str:
    other = "negative" if direction == "positive" else "positive"
    return caution(
        Cause.AGAINST_DIRECTION,
        f"Most significant effects are {other}, but this result assumes that {direction} ones are favoured for "
        f"reporting. If {other} ones are, it is wrong: give direction={other!r}.",
    )


def _about_stored_tests(data: pd.DataFrame, y: Floats, v: Floats, p: str | None, cutoff: str | None) -> Iterator[str]:
    """Warn if the p-values of `effect_sizes` are in use but out of date, or would matter but are not in use."""
    if (p == EXACT_P or cutoff == CUTOFF) and (rows := data.index[outdated(data, y, v)]).size:
        yield (
            f"{EXACT_P!r} and {CUTOFF!r} no longer follow from the effect and its variance in {rows_named(rows)}. "
            "Correct the raw statistics, and run effect_sizes again."
        )
    if p is None and cutoff is None:
        differs = (stored_tails(data) - _USUAL_ALPHA) * (ndtr(-abs(y) / np.sqrt(v)) - _USUAL_ALPHA) < 0
        if differs.any():
            yield caution(
                Cause.NORMAL_TESTS,
                f"This result uses normal p-values, and the studies' own t tests disagree about significance in "
                f"{rows_named(data.index[differs])}. To use those, as analyze does, give p={EXACT_P!r}, and "
                f"cutoff={CUTOFF!r} where that is taken.",
            )


def prepare(
    data: pd.DataFrame,
    effect: str,
    variance: str | None,
    se: str | None,
    *,
    cluster: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    weights: str | None = None,
    direction: Direction = "positive",
) -> Effects:
    """Check the named columns and sort the effects into their clusters."""
    check_choice("direction", direction, ("positive", "negative"))
    sign = 1.0 if direction == "positive" else -1.0
    estimates = column(data, effect, "effect")
    y = sign * numbers(estimates)
    v = _variances(data, variance, se)
    refuse_rows(estimates, abs(y) > 1e30, "is of extreme size", "Change the effects' unit.")
    if not len(y):
        raise InputError("Too few effects: the data have no rows. Check any filter that was applied to them.")
    p_values, warnings = (ndtr(-y / np.sqrt(v)), ()) if p is None else _reported_p(column(data, p, "p"), y)
    if leans_against(y, v):
        warnings += (_against_direction(direction),)
    if effect == "yi" and TEST_DF in data.columns:
        warnings += tuple(_about_stored_tests(data, y, v, p, cutoff))
    prior = np.ones(len(y))
    if weights is not None:
        prior = numbers(column(data, weights, "weights"))
        refuse_rows(data[weights], prior < 0, "is negative", "Weights must be zero or more.")
    if cluster is None:
        codes = np.arange(len(y))
    else:
        labels = column(data, cluster, "cluster")
        codes = study_codes(labels)
        refuse_rows(labels, codes < 0, "has missing values", "Give every effect its study, or drop those rows.")
    order = codes.argsort(kind="stable")
    starts = np.bincount(codes + 1).cumsum()
    return Effects(
        y[order],
        v[order],
        p_values[order],
        prior[order],
        starts,
        order,
        data.index,
        sign,
        cluster is not None,
        warnings,
    )


def on_scale(data: pd.DataFrame, effects: Effects, effect: str, scale: str | None) -> Effects:
    """The effects with their scale, for a method that depends on it."""
    return replace(effects, scale=scale_of(data, effect, scale))


def effect_free_variances(data: pd.DataFrame, effects: Effects) -> Floats:
    """v0 of `variances.py` for standardised differences, and v itself on any other scale."""
    if effects.scale != STANDARDISED:
        return effects.v
    factors = own_factors(data, *effects.in_given_order())
    return without_own_term(effects.y, effects.v, factors[effects.order])


def with_own_tests(data: pd.DataFrame, effects: Effects, effect: str) -> Effects:
    """The effects with the p-values of the studies' own t tests, if the data tell what those were."""
    if not has_t_tests(data, effect, effects.scale):
        return effects
    p, _ = own_tests(data, *effects.in_given_order(), effects.scale)
    warnings = tuple(text for text in effects.warnings if cause_of(text) != Cause.NORMAL_TESTS)
    return replace(effects, p=p[effects.order], warnings=warnings)


def as_numbers(values: object) -> Floats:
    try:
        return np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])


def check_steps(steps: float | Sequence[float | str], option: str) -> tuple[float, ...]:
    given = as_numbers(steps)
    cuts = given.tolist()
    if given.ndim > 1 or not cuts or not all(0 < cut < 1 for cut in cuts):
        raise InputError(f"{option} is {steps!r}; give one-sided p-values between 0 and 1, such as (0.025, 0.5).")
    if cuts != (ordered := sorted(set(cuts))):
        raise InputError(f"{option} {steps!r} are out of order; give them in increasing order: {ordered}.")
    return tuple(cuts)
