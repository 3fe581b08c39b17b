"""The selection model as the kernels see it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..numerics.arrays import Floats, Integers

# Rows of `data` and `table`; a column is an effect. Row DESIGN + p is the covariate of parameter p.
EFFECT, VARIANCE, SE, LEVEL, WEIGHT, DESIGN = range(6)
# What a parameter feeds. Selection parameter h has role SELECTION + h.
MEAN, HETEROGENEITY, SELECTION = range(3)
# Layers of `Fits.covariance`.
ROBUST, MODEL_BASED, POOLED = range(3)

# ARGL weights by 1 / lambda, which can reach 1e70. Past this, its Gaussian equations are scaled down so
# that tolerances keep their meaning; neither the root nor the sandwich changes.
LARGEST_BOOST = 1e3
LANES = 8  # the table is padded to whole vectors with effects of zero weight
NOTHING = np.empty((0, 4))  # a table without rows


class OneStepTerms(NamedTuple):
    """What `one_step_likelihood.py` works out for each effect."""

    precision: Floats
    density: Floats  # phi(c)
    tail: Floats  # the smaller of Phi(c) and Q(c)


class AnyWeightTerms(NamedTuple):
    """What `any_weight_likelihood.py` works out for the effect in hand."""

    predictors: Floats  # by role
    integrals: Floats  # a row for each piece: those of He_0 to He_4 against the weighted normal density
    piece_slopes: Floats  # a row for each piece: d log(weight) / d zeta
    own_slopes: Floats  # the same for the effect itself
    scores: Floats  # by role
    jacobian: Floats


class Model(NamedTuple):
    """Data, specification and working arrays of one selection model.

    tau2 = unit * (exp(eta) - offset), with eta the heterogeneity predictor. An offset of 1 puts
    tau2 = 0 at the bound eta = 0, where a solver can reach it; an offset of 0 is the log link.
    """

    data: Floats  # LEVEL is the p-value's interval, or for the beta density the clipped p-value
    table: Floats  # the columns of `data` that the current resample uses
    scores: Floats  # each parameter's unweighted estimating function, for each column of `table`
    used: Integers  # one number: how many columns of `table` that is
    present: Floats  # 1 for each p-value interval in the model, 0 for one that is given no weight
    critical: Floats  # the z of each step, descending
    role: Any  # of each parameter: a tuple in a OneStep, so that loops over it are unrolled, and otherwise an array
    to_user: Floats  # maps theta to the user's coefficients
    priors: Floats
    nodes: Floats  # beta density only: quadrature z, weight, log p and log(1 - p)
    terms: Any  # OneStepTerms in a OneStep, and otherwise AnyWeightTerms
    unit: Floats  # one number, which a block's loop changes from sample to sample
    offset: float
    reweighted: bool  # ARGL, not CML
    drops_empty: bool  # whether an empty interval gets weight zero, which is its estimate


class OneStep(Model):
    """One step and no moderators or priors: theta is (mu, eta, log lambda). It has no design rows."""


class Searches(NamedTuple):
    """Values of theta to start from. The other fields are for a block, whose samples each have their own settings."""

    initial: Floats
    firsts: Integers = np.empty(0, np.int64)  # sample s starts from the rows initial[firsts[s]:firsts[s + 1]]
    critical: Floats = np.empty(0)
    unit: Floats = np.empty(0)
    ceiling: Floats = np.empty(0)  # of eta


class Fits(NamedTuple):
    """One row a resample. Estimates are the user's coefficients of mu, log tau2 and log lambda."""

    estimate: Floats  # infinite on a boundary, NaN where there is none
    covariance: Floats  # NaN for a parameter that is fixed or on a boundary
    status: Integers
    theta: Floats  # these two only when fitted afresh
    objective: Floats

    @staticmethod
    def stacked(parts: Iterable["Fits"]) -> "Fits":
        return Fits(*map(np.concatenate, zip(*parts, strict=True)))
