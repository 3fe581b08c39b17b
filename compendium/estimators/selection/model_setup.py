"""Set a selection model up for the kernels: its tables, bounds and starting points."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri

from ..blocks import Block
from ..heterogeneity import likelihood_tau2, rival_variances, rough_fit, weighted_mean
from ..moderators import Design
from ..numerics import resampling
from ..numerics.arrays import Flags, Floats, Integers
from ..numerics.newton import Workspace, workspace
from ..numerics.resampling import Resamples
from .any_weight_likelihood import empty_terms
from .fitting import fill_influence, fit_resamples
from .model_arrays import (
    DESIGN,
    EFFECT,
    HETEROGENEITY,
    LANES,
    LEVEL,
    MEAN,
    NOTHING,
    SE,
    SELECTION,
    VARIANCE,
    WEIGHT,
    Fits,
    Model,
    OneStep,
    OneStepTerms,
    Searches,
)
from .priors import Priors, add_priors, prior_row

_ONE_STEP_ROLES = (MEAN, HETEROGENEITY, SELECTION)
_IDENTITY = np.eye(3)
_BETA_NODES = 40


class ModelSetup(NamedTuple):
    """A model with its bounds, clusters and starting points."""

    model: Model
    work: Workspace  # a parameter whose bounds coincide is fixed
    starts: Integers
    initial: Floats

    def fit(self) -> Fits:
        """Fit the sample itself, from every starting point."""
        whole = resampling.originals(self.starts[None])
        return fit_resamples(self.model, self.work, Searches(self.initial), whole, self.starts)

    def penalty(self, theta: Floats) -> float:
        """What the priors add to the log-likelihood."""
        unused = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
        return add_priors(self.model.priors, self.model.to_user, theta, *unused) if len(self.model.priors) else 0.0

    def influence(self) -> Floats:
        """Each effect's first-order pull on theta. Call it straight after `fit`, whose workspace it reads."""
        influence = np.empty((len(self.model.role), self.starts[-1]))
        fill_influence(self.model, self.work, np.empty(len(influence)), influence)
        return influence

    def refit(
        self, parent: Fits, influence: Floats, resamples: Resamples, layers: int, leading: int | None = None
    ) -> Fits:
        """Fit resamples from the parent's solution, moved by the influence of the effects they hold."""
        searches = Searches(np.concatenate([parent.theta, self.initial[:1]]))
        return fit_resamples(self.model, self.work, searches, resamples, self.starts, influence, layers, leading)

    def reweighted(self) -> "ModelSetup":
        """The same setup for ARGL."""
        return self._replace(model=self.model._replace(reweighted=True))

    def with_fixed_lambdas(self, lambdas: Sequence[float]) -> "ModelSetup":
        lower, upper, initial = self.work.lower.copy(), self.work.upper.copy(), self.initial.copy()
        selection = np.array(self.model.role) >= SELECTION
        lower[selection] = upper[selection] = initial[:, selection] = np.log(lambdas)
        work = workspace(lower, upper, self.work.leverage)
        present = np.ones_like(self.model.present)  # an earlier fit may have dropped an empty interval
        return ModelSetup(self.model._replace(drops_empty=False, present=present), work, self.starts, initial)


def _one_step_model(
    y: Floats, v: Floats, level: NDArray[Any], critical: Floats, unit: float, weights: Floats | float, se: Floats | None
) -> OneStep:
    """The three-parameter model by CML; `level` is 1 for a non-significant effect and 0 otherwise.

    An effect's cut-off is `critical` times its `se`, which by default is sqrt(v).
    """
    data = np.empty((DESIGN, len(y)))
    data[EFFECT] = y
    data[VARIANCE] = v
    data[SE] = np.sqrt(v) if se is None else se
    data[LEVEL] = level
    data[WEIGHT] = weights
    width = (len(y) // LANES + 2) * LANES
    return OneStep(
        data=data,
        table=np.empty((DESIGN, width)),
        scores=np.zeros((3, width)),
        used=np.zeros(1, np.int64),
        present=np.ones(2),
        critical=critical,
        role=_ONE_STEP_ROLES,
        to_user=_IDENTITY,
        priors=NOTHING,
        nodes=NOTHING,
        terms=OneStepTerms(np.empty(width), np.empty(width), np.empty(width)),
        unit=np.array([unit]),
        offset=1.0,
        reweighted=False,
        drops_empty=True,
    )


def one_step_start(y: Floats, v: Floats) -> tuple[float, float, list[tuple[float, float, float]]]:
    """The unit of variance and eta's ceiling, as in `rough_fit`, and the values of theta to start from."""
    mean, unit, eta, ceiling = rough_fit(y, v)
    # Given tau2 the likelihood is concave, so rival maxima differ in tau2: start on both sides of eta too.
    initial = [(mean, eta, 0.0), (mean, 0.0, 0.0), (mean, eta + 1.0, 0.0)]
    if len(rivals := rival_variances(y, v)):
        # ARGL takes the first solution, so the best fit without selection leads.
        variances = (likelihood_tau2(y, v, False, False)[0], *rivals)
        initial[:0] = [(weighted_mean(y, v, x)[0], min(math.log1p(x / unit), ceiling), 0.0) for x in variances]
    return unit, ceiling, initial


def one_step_workspace(floor: float = 0.0, ceiling: float = math.inf, reach: float = math.inf) -> Workspace:
    """mu is free, eta lies between the first two bounds, and log lambda within `reach` of 0. At eta = 0, tau2 is 0."""
    return workspace(lower=[-math.inf, floor, -reach], upper=[math.inf, ceiling, reach], leverage=(0.0, 1.0, 1.0))


def one_step_setup(
    y: Floats,
    v: Floats,
    level: NDArray[Any],
    starts: Integers,
    critical: Floats,
    weights: Floats | float = 1.0,
    se: Floats | None = None,
) -> ModelSetup:
    unit, ceiling, initial = one_step_start(y, v)
    model = _one_step_model(y, v, level, critical, unit, weights, se)
    return ModelSetup(model, one_step_workspace(ceiling=ceiling), starts, np.array(initial))


def fit_block(
    block: Block,
    level: Flags,
    searches: Searches,
    work: Workspace,
    layers: int,
    se: Floats | None = None,
    **settings: Any,
) -> Fits:
    """Fit the one-step model to each sample, with one set of arrays. `settings` are fields of the model."""
    model = _one_step_model(block.y, block.v, level, np.empty(1), math.nan, 1.0, se)._replace(**settings)
    return fit_resamples(model, work, searches, resampling.originals(block.starts), block.starts[0], layers=layers)


def _beta_nodes(truncation: Sequence[float]) -> Floats:
    high, low = -ndtri(truncation)
    x, weights = np.polynomial.legendre.leggauss(_BETA_NODES)
    z = np.concatenate([[high], (high + low) / 2 + x * (high - low) / 2, [low]])
    return np.column_stack([z, np.pad(weights * (high - low) / 2, 1), log_ndtr(-z), log_ndtr(z)])


def extended_setup(
    simple: ModelSetup, designs: Sequence[Design], priors: Priors | None, sign: float, truncation: Sequence[float]
) -> ModelSetup:
    """Extend a `one_step_setup` to one design per role; a `truncation` selects the beta density."""
    role = np.repeat(np.arange(len(designs)), [part.basis.shape[1] for part in designs])
    covariates = np.hstack([part.basis for part in designs]).T
    to_user = np.zeros((len(role), len(role)))
    for index, part in enumerate(designs):
        to_user[np.ix_(role == index, role == index)] = part.to_user
    leverage = abs(covariates).max(axis=1) * (role >= HETEROGENEITY)
    work = workspace(np.full(len(role), -math.inf), np.full(len(role), math.inf), leverage)

    unit = simple.model.unit[0]
    offset = 1.0
    constants = np.zeros((len(simple.initial), len(designs)))
    constants[:, :SELECTION] = simple.initial[:, :SELECTION]
    if priors or designs[HETEROGENEITY].names:
        constants[:, HETEROGENEITY] = np.log(unit * (np.expm1(constants[:, HETEROGENEITY]) + 0.05))
        unit = 1.0
        offset = 0.0
    else:
        work.lower[role == HETEROGENEITY] = simple.work.lower[HETEROGENEITY]
        work.upper[role == HETEROGENEITY] = simple.work.upper[HETEROGENEITY]
    used = simple.model.data[WEIGHT] > 0
    initial = np.ascontiguousarray(constants[:, role] * covariates[:, used].mean(axis=1))

    prior_rows = [
        prior_row(priors, index, name != "Intercept" and "Intercept" in part.names, sign)
        for index, part in enumerate(designs)
        for name in part.names or ["Intercept"]
        if priors
    ]
    nodes = _beta_nodes(truncation) if truncation else NOTHING
    data = np.vstack([simple.model.data, covariates])
    width = simple.model.table.shape[1]
    model = Model(*simple.model)._replace(
        data=np.ascontiguousarray(data),
        table=np.zeros((len(data), width)),
        scores=np.zeros((len(role), width)),
        present=np.ones(len(designs) - 1),
        role=role,
        to_user=to_user,
        priors=np.array(prior_rows, dtype=float).reshape(-1, 4),
        nodes=nodes,
        terms=empty_terms(len(nodes) or len(designs) - 1, len(designs)),
        unit=np.array([unit]),
        offset=offset,
        drops_empty=not priors and not truncation,
    )
    return ModelSetup(model, work, simple.starts, initial)
