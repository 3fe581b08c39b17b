"""Two ways to generate selectively reported effects, and how to match them (Pustejovsky, 2026)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr, ndtri

from ..estimators.errors import InputError, Seed, check_count, checked_rng
from ..estimators.inputs import check_steps
from ..estimators.numerics.arrays import Floats

Numbers = float | Sequence[float]


class StandardErrors(NamedTuple):
    """A discrete distribution of standard errors before selection. A plain list means equal chances."""

    values: Floats
    probabilities: Floats


def poisson_standard_errors(mean_size: float) -> StandardErrors:
    """2 / sqrt(n), for a sample size n that is Poisson and at least 1.

    Parameters
    ----------
    mean_size : float
        The mean of the Poisson distribution.

    Returns
    -------
    StandardErrors
        The possible standard errors and their probabilities.
    """
    if not 0 < mean_size < 1e7:
        raise InputError(f"mean_size is {mean_size!r}; give a positive sample size, such as 30.")
    n = np.arange(1, mean_size + 12 * math.sqrt(mean_size) + 20)
    mass = np.exp(n * math.log(mean_size) - mean_size - gammaln(n + 1))
    return StandardErrors(2 / np.sqrt(n), mass / mass.sum())


class _Population:
    """Effects before selection. Arrays have a row for each standard error and a column for each interval."""

    def __init__(self, mu: float, tau: float, se: StandardErrors | ArrayLike, steps: Numbers) -> None:
        values, chances = se if isinstance(se, StandardErrors) else (se, np.ones(np.size(se)))
        self.se = np.array(values, float, ndmin=1)
        self.chances = np.array(chances, float, ndmin=1)
        if not (self.se.size and self.se.shape == self.chances.shape and np.isfinite(self.se + self.chances).all()):
            raise InputError("se must hold finite standard errors, with one probability for each.")
        if (self.se <= 0).any() or (self.chances < 0).any() or not self.chances.any():
            raise InputError("Standard errors must be positive, and their probabilities zero or more.")
        if not (math.isfinite(mu) and 0 <= tau < math.inf):
            raise InputError(f"mu is {mu!r} and tau is {tau!r}; give finite numbers, with tau zero or more.")
        self.chances /= self.chances.sum()
        self.sd = np.hypot(tau, self.se)
        self.mu = mu
        critical = -ndtri([0, *check_steps(steps, "steps"), 1])
        self.edges = (self.se[:, None] * critical - mu) / self.sd[:, None]  # descending, standardised
        self.masses = np.diff(ndtr(-self.edges), axis=1)

    def per_step(self, values: Numbers, name: str) -> Floats:
        array = np.array(values, float, ndmin=1)
        steps = self.masses.shape[1] - 1
        if array.shape != (steps,) or not (np.isfinite(array) & (array >= 0)).all():
            raise InputError(f"{name} is {values!r}; give {steps} number(s) of zero or more, one for each step.")
        return array

    def stochastic(self, lambdas: Numbers) -> Floats:
        """The joint distribution of a reported effect's standard error and interval."""
        return _normalised(self.chances[:, None] * self.masses * [1, *self.per_step(lambdas, "lambdas")])

    def researchers(self, proportions: Numbers, redraw_se: bool) -> tuple[Floats, list[Floats]]:
        """Each kind of researcher's share and joint distribution. Kind h reports intervals 0 to h."""
        shares = self.per_step(proportions, "proportions")
        if shares.sum() > 1 + 1e-12:
            raise InputError(f"proportions {proportions!r} add up to more than 1. Lower them.")
        joints = []
        for kind in range(len(shares) + 1):
            allowed = self.masses * (np.arange(len(shares) + 1) <= kind)
            joints.append(_normalised(self.chances[:, None] * (allowed if redraw_se else _normalised(allowed, 1))))
        return np.array([max(1 - shares.sum(), 0), *shares]), joints

    def draw(self, joint: Floats, count: int, rng: np.random.Generator) -> pd.DataFrame:
        """Choose cells of `joint`, then invert the normal within each: the same as redrawing until reported."""
        row, interval = np.divmod(rng.choice(joint.size, count, p=joint.ravel()), joint.shape[1])
        z = -ndtri(ndtr(-self.edges[row, interval]) + (1 - rng.random(count)) * self.masses[row, interval])
        y = self.mu + self.sd[row] * z
        se = self.se[row]
        return pd.DataFrame({"yi": y, "vi": se**2, "p_one_sided": ndtr(-y / se)})


def _normalised(masses: Floats, axis: int | None = None) -> Floats:
    total = masses.sum(axis=axis, keepdims=True)
    if not (total > 0).all():
        raise InputError("No effect could ever be reported. Raise mu, tau or the chance of being reported.")
    return masses / total


def stochastic_selection(
    count: int,
    mu: float,
    tau: float,
    se: StandardErrors | ArrayLike,
    lambdas: Numbers,
    steps: Numbers = (0.025,),
    *,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw `count` reported effects, when one past step h is kept with relative chance `lambdas[h]`.

    Before selection an effect is N(mu, tau^2 + se^2), as in McShane, Böckenholt and Hansen (2016).

    Parameters
    ----------
    count : int
        How many reported effects to draw.
    mu, tau : float
        The mean and the standard deviation of the true effects.
    se : StandardErrors or sequence of float
        The distribution of standard errors before selection. Plain numbers have equal chances.
    lambdas : float or sequence of float
        For each step, the chance that an effect past it is reported, relative to one below the first step.
    steps : float or sequence of float
        One-sided p-values, ascending.
    rng : int or Generator, optional
        The source of random numbers. Without it, each call gives other draws.

    Returns
    -------
    DataFrame
        The columns `yi`, `vi` and `p_one_sided`.

    Examples
    --------
    >>> bool((stochastic_selection(50, 0.2, 0.1, [0.2, 0.3], lambdas=0, rng=1).p_one_sided < 0.025).all())
    True
    """
    check_count("count", count, 100, least=1)
    population = _Population(mu, tau, se, steps)
    return population.draw(population.stochastic(lambdas), count, np.random.default_rng(checked_rng(rng)))


def mixture_selection(
    count: int,
    mu: float,
    tau: float,
    se: StandardErrors | ArrayLike,
    proportions: Numbers,
    steps: Numbers = (0.025,),
    *,
    redraw_se: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw effects from fixed shares of researchers, as in Stanley and Doucouliagos (2014).

    Kind 0 reports only p-values below the first step, and kind h those below step h + 1; the last kind
    reports everything.

    Parameters
    ----------
    count : int
        How many reported effects to draw.
    mu, tau : float
        The mean and the standard deviation of the true effects.
    se : StandardErrors or sequence of float
        The distribution of standard errors before selection. Plain numbers have equal chances.
    proportions : float or sequence of float
        The shares of kinds 1 and up. They are rounded at random to whole effects.
    steps : float or sequence of float
        One-sided p-values, ascending.
    redraw_se : bool
        Whether a researcher who tries again draws a new standard error too.
    rng : int or Generator, optional
        The source of random numbers. Without it, each call gives other draws.

    Returns
    -------
    DataFrame
        The columns `yi`, `vi` and `p_one_sided`, and each effect's kind of `researcher`.

    Examples
    --------
    >>> mixture_selection(10, 0.2, 0.1, [0.2, 0.3], proportions=0.3, rng=1).researcher.tolist()
    [0, 0, 0, 0, 0, 0, 0, 1, 1, 1]
    """
    check_count("count", count, 100, least=1)
    population = _Population(mu, tau, se, steps)
    generator = np.random.default_rng(checked_rng(rng))
    shares, joints = population.researchers(proportions, redraw_se)
    ends = np.minimum(np.floor(np.round(count * shares.cumsum(), 9) + generator.random()), count).astype(int)
    parts = [
        population.draw(joint, size, generator).assign(researcher=kind)
        for kind, (joint, size) in enumerate(zip(joints, np.diff(ends, prepend=0), strict=True))
    ]
    return pd.concat(parts, ignore_index=True)


def mixing_proportions(
    mu: float, tau: float, se: StandardErrors | ArrayLike, lambdas: Numbers, steps: Numbers = (0.025,)
) -> Floats:
    """The `proportions` that fill each p-value interval as `lambdas` do.

    pi_h = (lambda_h - lambda_(h+1)) P(p < step h + 1) / P(reported), with a last lambda of 0 and step of 1.

    Parameters
    ----------
    mu, tau : float
        The mean and the standard deviation of the true effects.
    se : StandardErrors or sequence of float
        The distribution of standard errors before selection. Plain numbers have equal chances.
    lambdas : float or sequence of float
        For each step, the chance that an effect past it is reported, relative to one below the first step.
    steps : float or sequence of float
        One-sided p-values, ascending.

    Returns
    -------
    ndarray
        One share for each step, as `mixture_selection` takes them.

    Examples
    --------
    >>> mixing_proportions(0.2, 0.1, poisson_standard_errors(30), lambdas=0.2).round(3)
    array([0.743])
    """
    population = _Population(mu, tau, se, steps)
    weights = np.array([1, *population.per_step(lambdas, "lambdas"), 0])
    if (np.diff(weights) > 0).any():
        raise InputError(f"No mixture matches lambdas {lambdas!r}: they must not exceed 1 or rise with p.")
    below = (population.chances @ population.masses).cumsum()
    return _normalised((weights[:-1] - weights[1:]) * below)[1:]


def expected_results(
    mu: float,
    tau: float,
    se: StandardErrors | ArrayLike,
    *,
    lambdas: Numbers | None = None,
    proportions: Numbers | None = None,
    steps: Numbers = (0.025,),
    redraw_se: bool = True,
) -> dict[str, float]:
    """Closed-form expectations of a reported effect, under `lambdas` or under `proportions`.

    Parameters
    ----------
    mu, tau : float
        The mean and the standard deviation of the true effects.
    se : StandardErrors or sequence of float
        The distribution of standard errors before selection. Plain numbers have equal chances. Give a single one to
        condition on it.
    lambdas, proportions : float or sequence of float, optional
        Give one of them: the former as for `stochastic_selection`, or the latter as for `mixture_selection`.
    steps : float or sequence of float
        One-sided p-values, ascending.
    redraw_se : bool
        Whether a researcher who tries again draws a new standard error too.

    Returns
    -------
    dict
        The share that is `significant` at the first step, the `mean`, the `weighted_mean` with the true weights 1 /
        (tau^2 + se^2), and the `mean_se`.

    Examples
    --------
    >>> round(expected_results(0.2, 0.1, [0.2], lambdas=1)["mean"], 9)
    0.2
    """
    population = _Population(mu, tau, se, steps)
    if lambdas is not None and proportions is None:
        joint = population.stochastic(lambdas)
    elif proportions is not None and lambdas is None:
        joint = np.tensordot(*population.researchers(proportions, redraw_se), axes=1)
    else:
        raise InputError("Give either lambdas, for stochastic selection, or proportions, for a mixture.")
    density = np.exp(-0.5 * population.edges**2) / math.sqrt(2 * math.pi)
    boost = np.divide(joint, population.masses, out=np.zeros_like(joint), where=joint > 0)
    excess = population.sd * (boost * np.diff(density, axis=1)).sum(axis=1)
    chances = joint.sum(axis=1)
    weights = population.sd**-2
    return {
        "significant": float(joint[:, 0].sum()),
        "mean": float(mu + excess.sum()),
        "weighted_mean": float(mu + weights @ excess / (weights @ chances)),
        "mean_se": float(chances @ population.se),
    }
