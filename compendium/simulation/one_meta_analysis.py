"""One meta-analysis from the generator of `dependent_data.py`, with all that its studies report."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ..estimators.errors import InputError, Seed, check_choice, checked_rng
from ..estimators.scales import STANDARDISED, record_scale
from .correlated_outcomes import NORMAL, OUTCOMES, SAMPLE_SIZE, fill_studies
from .dependent_data import correlation_shapes, design_pools, total_heterogeneity
from .factors import checked_condition
from .independent_data import MOST_ROUNDS
from .study_sizes import chosen_sizes


def dependent_effects(
    studies: int,
    mu: float,
    tau: float,
    *,
    omega_ratio: float = 0.0,
    rho: float = 0.8,
    lambda1: float = 1.0,
    sample_size: str = "typical",
    slope: float | None = None,
    sizes: pd.DataFrame | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw a meta-analysis whose studies each report several correlated effects, and report them selectively.

    The process is that of Pustejovsky, Citkowicz and Joshi (2025, section 4.1).

    Parameters
    ----------
    studies : int
        How many studies report at least one effect.
    mu, tau : float
        The mean of the true effects, and their standard deviation between studies.
    omega_ratio : float
        Their variance within a study, as a multiple of tau squared.
    rho : float
        The mean correlation of a study's outcomes.
    lambda1 : float
        The chance that an effect is reported if its one-sided p-value is above .025.
    sample_size : {"typical", "small"}
        A small study has a third of the participants.
    slope : float, optional
        Gives each study a standard normal moderator `x`, and adds `slope * x` to its true effects.
    sizes : DataFrame, optional
        Each study draws its sample size `n` and its number of outcomes `n_ES` from these rows. The default is the
        What Works Clearinghouse's records if a build has fetched them, and otherwise stand-ins with their quantiles.
    rng : int or Generator, optional
        The source of random numbers. The default gives another sample at each call.

    Returns
    -------
    DataFrame
        A row for each reported effect: its `study`, Hedges' g in `yi`, its variance `vi`, the study's total sample
        size `n`, the one-sided p-value `p` of its t test, and `x` if there is a slope. `attrs["sizes"]` is "real",
        "stand-ins" or "given", and `attrs["truth"]` has the true values that `compare` scores against.

    Examples
    --------
    >>> data = dependent_effects(30, mu=0.2, tau=0.1, lambda1=0.2, slope=0.1, rng=1)
    >>> list(data), data.study.nunique()
    (['study', 'yi', 'vi', 'n', 'p', 'x', 'yi_scale'], 30)
    """
    factors = {"studies": studies, "mu": mu, "tau": tau, "omega_ratio": omega_ratio, "rho": rho, "lambda1": lambda1}
    condition = checked_condition(factors | {"slope": 0.0 if slope is None else slope})
    sizes, origin = chosen_sizes(sizes)
    pools = design_pools(sizes)
    check_choice("sample_size", sample_size, pools)
    data = _reported(pools[sample_size], condition, np.random.default_rng(checked_rng(rng)))
    if slope is None:
        del data["x"]
    record_scale(data, STANDARDISED)
    means = {"mu": mu} if slope is None else {"mu": mu, "mu:Intercept": mu, "mu:x": slope, "slope": slope}
    variances = {"tau2": total_heterogeneity(condition), "omega2": omega_ratio * tau**2}
    data.attrs = {"sizes": origin, "truth": means | variances | {"lambda1": lambda1}}
    return data


def _reported(pool: np.ndarray, condition: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """Each study is run in full and then selected, so that one which reports nothing takes its size and `x` with it."""
    tau, shapes = condition["tau"], correlation_shapes(condition["rho"])
    omega = tau * math.sqrt(condition["omega_ratio"])
    starts = np.empty(2, np.int64)
    reports = []
    for study in range(int(condition["studies"])):
        for _ in range(MOST_ROUNDS):
            design = pool[rng.integers(len(pool))]
            x = rng.standard_normal()
            effects = np.empty((4, int(design[OUTCOMES])))
            mean = condition["mu"] + condition["slope"] * x
            fill_studies(rng, design[None], mean, tau, omega, shapes, 1.0, NORMAL, effects, starts)
            g, v, null_variance, nonsignificant = effects
            is_reported = (nonsignificant == 0) | (rng.random(len(g)) < condition["lambda1"])
            if is_reported.any():
                break
        else:
            raise InputError(f"With {condition}, almost no study is reported. Weaken the selection.")
        n = design[SAMPLE_SIZE]
        p = stdtr(n - 2, -g / np.sqrt(null_variance))
        reports.append(np.column_stack(np.broadcast_arrays(study, g, v, n, p, x))[is_reported])
    table = pd.DataFrame(np.vstack(reports), columns=["study", "yi", "vi", "n", "p", "x"])
    return table.astype({"study": int, "n": int})
