"""The tests that the studies themselves ran, recovered from their effects and variances.

Only a t test's degrees of freedom are kept, in a column. The p-value and the cut-off are derived when they are needed,
so they hold for either direction, at any level, and after an effect has been corrected by hand.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from .numerics.arrays import Floats
from .scales import STANDARDISED
from .variances import without_own_term

# Columns that `effect_sizes` adds.
TEST_DF = "test_df"
EXACT_P = "p_one_sided"
CUTOFF = "cutoff"
T_TESTED = (STANDARDISED, "fisher-z", "partial-correlation")


def hedges_correction(df: Floats) -> Floats:
    return np.exp(gammaln(df / 2) - gammaln((df - 1) / 2)) / np.sqrt(df / 2)


class _TTest(NamedTuple):
    statistic: Floats
    to_effect: Callable[[Floats], Floats]  # from a value of the statistic


class OwnTests(NamedTuple):
    """Each study's test of its effect y: by t where it has degrees of freedom, and otherwise of y / sqrt(v)."""

    y: Floats
    v: Floats
    scale: str | None = None
    df: Floats | None = None
    c: Floats | float = 0.0  # as in `variances.py`, for a standardised difference

    def _t_test(self, df: Floats) -> _TTest:
        y, v = self.y, self.v
        if self.scale == STANDARDISED:
            unit = hedges_correction(df) * np.sqrt(without_own_term(y, v, self.c))
            return _TTest(y / unit, lambda t: unit * t)
        if self.scale == "fisher-z":  # v = 1 / (n - 3), and t = sqrt(n - 2) sinh(y)
            root_df = np.sqrt(1 / v + 1)
            return _TTest(root_df * np.sinh(y), lambda t: np.arcsinh(t / root_df))
        root_df = (1 - y**2) / np.sqrt(v)  # of a partial correlation
        return _TTest(root_df * y / np.sqrt(1 - y**2), lambda t: t / np.hypot(t, root_df))

    def p_values(self) -> Floats:
        """One-sided, and small for a positive y."""
        wald = ndtr(-self.y / np.sqrt(self.v))
        if self.df is None:
            return wald
        with np.errstate(all="ignore"):
            exact = stdtr(self.df, -self._t_test(self.df).statistic)
        return np.where(np.isnan(exact), wald, exact)

    def cutoffs(self, alpha: float) -> Floats:
        """The effects whose p-values would be alpha. Without a t test, that y solves y = z sqrt(v0 (1 + c y^2))."""
        without_term = -ndtri(alpha) * np.sqrt(without_own_term(self.y, self.v, self.c))
        # In the tiniest studies no y solves it: nothing can be significant, and the cut-off is out of reach.
        wald = without_term / np.sqrt(np.maximum(1 - self.c * without_term**2, 1e-6))
        if self.df is None:
            return wald
        distinct, places = np.unique(self.df, return_inverse=True)  # a quantile of t is slow to find
        with np.errstate(all="ignore"):
            exact = self._t_test(self.df).to_effect(-stdtrit(distinct, alpha)[places])
        return np.where(np.isnan(exact), wald, exact)
