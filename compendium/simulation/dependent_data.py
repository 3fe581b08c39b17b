"""Meta-analyses of dependent effects, as in Pustejovsky, Citkowicz and Joshi (2025, section 4.1)."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..estimators.errors import InputError, check_choice
from ..estimators.numerics.arrays import Floats
from ..estimators.scales import STANDARDISED
from ..estimators.variances import EQUAL_GROUPS
from .correlated_outcomes import NORMAL, OUTCOMES, fill_studies
from .engine import Condition
from .samples import CRITICAL_Z, Samples

ALPHA = 0.025
FACTORS = ("mu", "tau", "omega_ratio", "rho", "lambda1", "studies", "sample_size")
_CORRELATION_SD = 0.05
_DIVISORS = {"typical": 1, "small": 3}


def stand_in_sizes() -> pd.DataFrame:
    """615 made-up designs with the quantiles of the What Works Clearinghouse's, for when those cannot be had."""
    at = [0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1]
    ranks = np.linspace(0, 1, 615)
    n = np.interp(ranks, at, [37, 49, 79, 211, 731, 1459, 2254, 2295])
    outcomes = np.interp(ranks, at, [1, 1, 2, 3, 6, 9, 19, 48])
    return pd.DataFrame({"n": n, "n_ES": outcomes[np.arange(615) * 382 % 615]}).round()  # a stride decorrelates


def design_pools(sizes: pd.DataFrame) -> dict[str, Floats]:
    """For each level of `sample_size`, the rows (n, outcomes, critical t) that studies are drawn from."""
    scaled = {name: np.round(sizes.n.to_numpy(float) / divisor) for name, divisor in _DIVISORS.items()}
    return {name: np.column_stack([n, sizes.n_ES, -stdtrit(n - 2, ALPHA)]) for name, n in scaled.items()}


def total_heterogeneity(condition: Condition) -> float:
    """tau^2 + omega^2, which is the marginal model's tau2."""
    return condition["tau"] ** 2 * (1 + condition["omega_ratio"])


def check_some_are_reported(condition: Condition) -> None:
    """For a generator that draws until it has enough. With a mean of 0 or more, one effect in forty is significant."""
    if not 0 <= condition["lambda1"] <= 1 or (condition["lambda1"] == 0 and condition["mu"] < 0):
        raise InputError(f"{dict(condition)} needs lambda1 from 0 to 1, and above 0 if mu is negative.")


def correlation_shapes(rho: float) -> tuple[float, float]:
    """Of the beta distribution from which a study draws its outcomes' correlation. Its mean is rho."""
    concentration = rho * (1 - rho) / _CORRELATION_SD**2 - 1
    return rho * concentration, (1 - rho) * concentration


def generate(
    pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator, shape: int = NORMAL
) -> Samples:
    check_choice("sample_size", condition["sample_size"], pools)
    pool = pools[condition["sample_size"]]
    studies = int(condition["studies"])
    mu, tau, rho, lambda1 = (float(condition[name]) for name in ("mu", "tau", "rho", "lambda1"))
    shapes = correlation_shapes(rho)
    if min(shapes) <= 0 or studies < 3:
        raise InputError(f"{dict(condition)} needs rho inside (0, 1), and 3 or more studies.")
    check_some_are_reported(condition)
    omega = tau * math.sqrt(condition["omega_ratio"])
    room = np.empty((4, count * studies * int(pool[:, OUTCOMES].max())))
    starts = np.empty(count * studies + 1, np.int64)
    fill_studies(rng, pool, mu, tau, omega, shapes, lambda1, shape, room, starts)
    y, v, null_variance, nonsignificant = room[:, : starts[-1]]
    rows = starts[studies * np.arange(count)[:, None] + np.arange(studies + 1)]
    return Samples(
        y,
        v,
        rows,
        significant=nonsignificant == 0,
        cutoff=CRITICAL_Z * np.sqrt(v),
        study_variance=null_variance,
        clustered=True,
        own_term=EQUAL_GROUPS,
        scale=STANDARDISED,
        rho=rho,
    )
