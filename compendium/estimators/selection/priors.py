"""Priors for a selection model, used as penalties on its log-likelihood."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Floats
from ..numerics.jit import helper
from .model_arrays import HETEROGENEITY, MEAN

POWER, GAMMA = range(2)  # the kinds of term: -(|x - location| / scale)^shape, or a gamma prior on tau


@dataclass(frozen=True, kw_only=True)
class Priors:
    """Terms added to the log-likelihood. The defaults are `priors="weak"`, made for standardised effects.

    The terms are::

        mu:      -(|mu - mu_centre| / mu_scale)^power
        tau:     tau_shape * (log(tau) - tau / tau_mode)
        lambda:  -(|log(lambda / lambda_mode)| / log_scale)^power

    With moderators these apply to the intercept (or, without one, to every coefficient). A slope is
    centred on zero, with `mu_scale` for the mean and `log_scale` for log tau2 and log lambda.
    """

    mu_centre: float = 0.0
    mu_scale: float = 2.0
    tau_mode: float = 0.2
    tau_shape: float = 1.0
    lambda_mode: float = 0.5
    log_scale: float = 54**0.25
    power: float = 4.0

    def __post_init__(self) -> None:
        centre, *positive = astuple(self)
        if not math.isfinite(centre) or not all(0 < x < math.inf for x in positive) or self.power < 2:
            raise InputError(f"{self} needs finite values, all but mu_centre positive, and power of 2 or more.")


def prior_row(priors: Priors, role: int, is_slope: bool, sign: float) -> tuple[float, float, float, float]:
    """One coefficient's row of `Model.priors`: its kind, location, scale and shape."""
    if role == MEAN:
        return POWER, 0.0 if is_slope else sign * priors.mu_centre, priors.mu_scale, priors.power
    if role == HETEROGENEITY and not is_slope:
        return GAMMA, 0.0, priors.tau_mode / priors.tau_shape, priors.tau_shape
    return POWER, 0.0 if is_slope else math.log(priors.lambda_mode), priors.log_scale, priors.power


@helper
def add_priors(priors: Floats, to_user: Floats, theta: Floats, gradient: Floats, jacobian: Floats) -> float:
    """Add the derivatives of the terms that `Priors` gives, and return their sum."""
    total = 0.0
    for row in range(len(priors)):
        kind, x, scale, shape = priors[row, 0], -priors[row, 1], priors[row, 2], priors[row, 3]
        for p in range(len(theta)):
            x += to_user[row, p] * theta[p]
        if kind == POWER:
            bend = math.pow(abs(x) / scale, shape - 2.0) / (scale * scale)
            total -= bend * x * x
            first = -shape * bend * x
            second = -shape * (shape - 1.0) * bend
        else:
            tau = np.exp(0.5 * x) / scale
            total += 0.5 * shape * x - tau
            first = 0.5 * (shape - tau)
            second = -0.25 * tau
        for p in range(len(theta)):
            gradient[p] += first * to_user[row, p]
            for q in range(len(theta)):
                jacobian[p, q] += second * to_user[row, p] * to_user[row, q]
    return total
