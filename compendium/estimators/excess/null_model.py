"""The model without selection, and the selection model's score for lambda at lambda = 1.

The mean is x' beta, where x is 1 unless there are moderators. With u = 1 / (v + tau2), an effect's power is P = Q(c),
for the c of `numerics/normal.py`. The expected count is E = sum(P), and the observed one is O. Then

    a = dE / dbeta = sum(phi(c) sqrt(u) x),    b = dE / dtau2 = sum(c phi(c) u) / 2,    I = sum(u^2) / 2,
    var(E - O) = sum(P (1 - P)) - a' (X'UX)^-1 a - b^2 / I.

With the mean's weights w and residuals e, an effect's efficient score is  P - O + w e x' (X'WX)^-1 a + S b / I,
where S is its score for tau2.

In Pustejovsky's draft on the test of excess significance, P is Equation 1, E - O is Equation 7 at lambda = 1, the
variance is the denominator of Equation 8, and the efficient score is the F of Equation 10. We mend two slips there:
its last term of the variance is twice too large, and its F has the mean's term twice and none for tau2.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..blocks import Block
from ..heterogeneity import EDGE, likelihood_tau2
from ..numerics.arrays import Flags, Floats
from ..numerics.normal import LOG_ROOT_TWO_PI
from ..random_effects.meta_regression import Regression, best_tau2


class NullFit(NamedTuple):
    """A number for each sample of a block."""

    tau2: Floats
    interior: Flags  # False if tau2 had no root above -min(vi)
    expected: Floats
    observed: Floats
    variance: Floats  # of expected minus observed, if the model holds and was fitted by ML
    scores: Floats  # one for each effect


def _inverse_information(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """(X'WX)^-1 for samples that share the design x, and each effect's leverage x' (X'WX)^-1 x."""
    outer = (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)
    inverse = np.linalg.inv((weights.reshape(-1, len(x)) @ outer).reshape(-1, x.shape[1], x.shape[1]))
    return inverse.astype(float), (inverse.reshape(len(inverse), -1) @ outer.T).ravel()


def _project(block: Block, x: Floats | None, weights: Floats, values: Floats) -> Floats:
    """x' (X'WX)^-1 X' values, for each effect."""
    if x is None:
        return block.by_effect(block.totals(values) / block.totals(weights))
    inverse, _ = _inverse_information(x, weights)
    return (np.einsum("spq,sq->sp", inverse, values.reshape(-1, len(x)) @ x) @ x.T).ravel()


def _tau2(block: Block, x: Floats | None, method: str) -> tuple[Floats, Flags]:
    if method == "fe":
        return np.zeros(len(block.starts)), np.ones(len(block.starts), bool)
    restricted = method in ("wls", "reml")
    negative = method in ("ml", "reml")
    if x is not None:
        model = Regression(block.y.reshape(-1, len(x)), block.v.reshape(-1, len(x)), x, restricted)
        return best_tau2(model, -(1 - EDGE) * block.v.min() if negative else 0.0)
    tau2, interior = np.array([likelihood_tau2(y, v, restricted, negative) for y, v, _ in block.each()]).T
    return tau2, interior > 0


def null_fit(
    block: Block, significant: Flags, critical: Floats | float, method: str, x: Floats | None = None
) -> NullFit:
    """Fit by "fe", "wls" (fixed-effect weights, REML tau2 cut at 0), or "ml" or "reml" (tau2 may be negative).

    An effect's cut-off is `critical` sqrt(v). "ml-cut" is ML with tau2 cut at 0. `x` is a design that all the samples
    share, if the mean is a regression.
    """
    y, v, _ = block
    has_fixed_weights = method in ("fe", "wls")
    tau2, interior = _tau2(block, x, method)
    u = 1 / (v + block.by_effect(tau2))
    w = 1 / v if has_fixed_weights else u
    mean = _project(block, x, w, w * y)
    c = (critical * np.sqrt(v) - mean) * np.sqrt(u)
    smaller_tail = ndtr(-abs(c))
    power = np.where(c > 0, smaller_tail, 1 - smaller_tail)
    slope = np.exp(-(c**2) / 2 - LOG_ROOT_TWO_PI) * np.sqrt(u)
    b = block.totals(c * slope * np.sqrt(u)) / 2
    information = block.totals(u**2) / 2
    squares = (y - mean) ** 2
    if not method.startswith("ml"):  # REML's equation adds each effect's leverage
        squares += block.by_effect(1 / block.totals(u)) if x is None else _inverse_information(x, u)[1]
    through_mean = w * (y - mean) * _project(block, x, w, slope)
    through_tau2 = u * (u * squares - 1) * block.by_effect(b / information / 2)
    variance = block.totals(smaller_tail * (1 - smaller_tail) - slope * _project(block, x, u, slope))
    return NullFit(
        tau2=tau2,
        interior=interior | has_fixed_weights,
        expected=block.totals(power),
        observed=block.totals(significant),
        variance=variance - b**2 / information,
        scores=power - significant + through_mean + through_tau2,
    )
