"""Two designs in which the step model is wrong, as PublicationBiasBenchmark has them (Bartoš, Pawel and Siepe)."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import stdtr, stdtrit

from ..estimators.errors import InputError, check_choice
from ..estimators.numerics.arrays import Floats
from ..estimators.scales import STANDARDISED
from ..estimators.variances import EQUAL_GROUPS
from .engine import Condition
from .hacked_studies import LARGEST_GROUP, Reported, fill_reported
from .independent_data import MOST_ROUNDS
from .samples import Samples

# The shares of honest, moderate and aggressive researchers.
HACKING_SHARES = {"none": (1.0, 0.0, 0.0), "medium": (0.3, 0.5, 0.2), "high": (0.1, 0.4, 0.5)}
# The chances of publishing a positive result that is not significant, a negative one, and a very negative one.
CENSORING = {"none": (1.0, 1.0, 1.0), "medium": (0.2, 0.05, 0.5), "high": (0.05, 0.0, 0.2)}
BOM_SIZES = np.array([62, 125, 250, 500, 1000])
_BOM_DESIGNS = 200  # of each size, drawn afresh for each block


@cache
def _critical_t() -> Floats:
    """Two-sided at .05, by df."""
    return -stdtrit(np.maximum(np.arange(2 * LARGEST_GROUP + 100), 1), 0.025)


def _eased(p: Floats, low: float, high: float, start: float, end: float) -> Floats:
    """From `start` at p = low to `end` at p = high, most of the way early on."""
    fraction = np.maximum((p - low) / (high - low), 0)
    return np.where(fraction < 1, end + (start - end) * 2 ** (-10 * fraction), end)


def publication_chance(t: Floats, df: Floats, censoring: str) -> Floats:
    positive, negative, very_negative = CENSORING[censoring]
    is_significant = t > _critical_t()[df.astype(int)]
    chance = np.where(is_significant, 1.0, np.where(t > 0, positive, negative))
    eases = (t < -2.5) | ((t > 1.6) & ~is_significant)  # only these need their costly p-values
    p = 2 * stdtr(df[eases], -abs(t[eases]))
    chance[eases] = np.where(
        t[eases] > 0, _eased(p, 0.05, 0.1, 1.0, positive), _eased(p, 0.001, 0.01, very_negative, negative)
    )
    return chance


def carter(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    """Carter, Schönbrodt, Gervais and Hilgard (2019): p-hacking, and then censoring, until enough are published."""
    check_choice("hacking", condition["hacking"], HACKING_SHARES)
    check_choice("censoring", condition["censoring"], CENSORING)
    needed = count * condition["studies"]
    shares = np.array(HACKING_SHARES[condition["hacking"]])
    published = np.empty((2, 0))
    drawn = 0
    while (missing := needed - published.shape[1]) > 0:
        batch = 10 + int(missing * (drawn + 1) / (published.shape[1] + 1))
        studies = Reported(*np.empty((4, min(batch, 10 * needed))))
        fill_reported(rng, float(condition["mu"]), float(condition["tau"]), shares, _critical_t(), studies)
        kept = rng.random(len(studies.t)) < publication_chance(studies.t, studies.df, condition["censoring"])
        published = np.hstack([published, [studies.d[kept], studies.v[kept]]])
        drawn += len(kept)
    y, v = published[:, :needed].reshape(2, count, -1)
    return replace(Samples.independent(y, v), own_term=EQUAL_GROUPS, scale=STANDARDISED)


def bom(condition: Condition, count: int, rng: np.random.Generator) -> Samples:
    """Bom and Rachinger (2019): regression slopes with an omitted variable, of which a share must be significant.

    The outcome is mu x1 + a x2 + N(0, 100^2), with x2 = x1 + N(0, 50^2) and a ~ N(0, tau^2). Regressed on x1 alone,
    its slope is mu + a and its error variance 100^2 + 50^2 a^2. So x1 matters only through its sum of squares.
    """
    studies = condition["studies"]
    squares = np.array([rng.uniform(100, 200, (_BOM_DESIGNS, n)).var(axis=1) * n for n in BOM_SIZES])
    place = np.tile(np.arange(studies), count)
    must_be_significant = place < math.floor(studies * condition["selected"])
    y, se = np.empty((2, len(place)))
    pending = np.arange(len(place))
    for _ in range(MOST_ROUNDS):
        size = place[pending] % len(BOM_SIZES)
        df = BOM_SIZES[size] - 2
        omitted = condition["tau"] * rng.standard_normal(len(pending))
        true_se = np.hypot(100, 50 * omitted) / np.sqrt(squares[size, rng.integers(_BOM_DESIGNS, size=len(size))])
        y[pending] = condition["mu"] + omitted + true_se * rng.standard_normal(len(pending))
        se[pending] = true_se * np.sqrt(rng.chisquare(df) / df)
        pending = pending[must_be_significant[pending] & (y[pending] < _critical_t()[df] * se[pending])]
        if not len(pending):
            return Samples.independent(y.reshape(count, -1), se.reshape(count, -1) ** 2)
    raise InputError(f"With {dict(condition)}, almost no study is significant. Raise mu or tau.")
