"""Run an ensemble's models on one sample, and mix their posteriors."""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..heterogeneity import rough_fit
from ..numerics.arrays import Flags, Floats
from ..results import Row
from .ensembles import HACKING_ALPHA, MODELS, TAU_PRIOR_SCALE, TWO_SIDED, Ensemble
from .error_groups import error_groups
from .hacking_integral import hacking_table
from .posterior import BINS, MU_SLOTS, TAU_SLOTS, Data, Posteriors, Scratch, fill_posteriors, mixture_quantile
from .shapes import SHAPES
from .step_integral import MOST_STEPS, hermite_rules

MU, LOG_TAU = range(2)
_KINDS = np.array([bias.kind for bias, _ in MODELS])
_SHAPES = SHAPES[[shape for _, shape in MODELS]]
_STEP_COUNTS = np.array([len(bias.steps) for bias, _ in MODELS])
_IS_TWO_SIDED = _KINDS == TWO_SIDED
# Each model's steps, filled out with 1, which no p-value passes.
_STEPS = np.array([(*bias.steps, 1.0, 1.0, 1.0)[:MOST_STEPS] for bias, _ in MODELS])
_CRITICAL = np.where(_STEPS < 1, -ndtri(_STEPS / (1 + _IS_TWO_SIDED[:, None])), 0.0)
_PRIOR_POWERS = np.maximum(_STEP_COUNTS[:, None] - np.arange(1, MOST_STEPS + 1), 0)
_ALL_STEPS = np.unique([HACKING_ALPHA, *_STEPS.flat, *(_STEPS / 2).flat, *(1 - _STEPS / 2).flat])  # one-sided
MOST_APART = 3000  # effects; the integrals take time in proportion
_MOST_MERGED_POWER = 200  # the error of merging grows with it
_RULES, _RULE_SIZES = hermite_rules()


def _power_past_steps(p: Floats, powers: Floats) -> Floats:
    """For each model and step, the total power of the effects whose p-values lie beyond it."""
    order = np.argsort(p)
    from_here_on = np.append(powers[order][::-1].cumsum()[::-1], 0.0)
    return from_here_on[np.searchsorted(p[order], _STEPS, side="right")]


def _with_alike_merged(y: Floats, v: Floats, p: Floats, powers: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Effects within 5% in their standard errors and 0.1 in z, and between the same steps, become one of their power.

    That loses a thousandth of their sampling variance, which is far within the quadrature's error.
    """
    cells = pd.DataFrame({"se": np.log(v) // 0.1, "z": y / np.sqrt(v) // 0.1, "interval": _ALL_STEPS.searchsorted(p)})
    cell = cells.groupby(list(cells)).ngroup().to_numpy()
    total = np.bincount(cell, powers).astype(float)
    y, v, p = (np.bincount(cell, powers * values) / total for values in (y, v, p))
    return y, v, p, total


def posteriors(y: Floats, v: Floats, p: Floats, powers: Floats, scale: float, ensemble: Ensemble) -> Posteriors:
    """`p` is one-sided. The result is in units of `scale`."""
    if len(y) > MOST_APART and powers.sum() <= _MOST_MERGED_POWER:
        y, v, p, powers = _with_alike_merged(y, v, p, powers)
    order = np.argsort(p > HACKING_ALPHA, kind="stable")
    y, v, p, powers = y[order] / scale, v[order] / scale**2, p[order], powers[order]
    se = np.sqrt(v)
    significant = np.count_nonzero(p <= HACKING_ALPHA)
    group_se, group_weights = error_groups(se, powers)
    others = powers[significant:].sum()
    data = Data(y, v, se, powers, group_se, group_weights, others, -ndtri(HACKING_ALPHA), ensemble.small_effect)
    past_two_sided = _power_past_steps(2 * np.minimum(p, 1 - p), powers)
    ratio_powers = np.where(_IS_TWO_SIDED[:, None], past_two_sided, _power_past_steps(p, powers)) + _PRIOR_POWERS
    scratch = Scratch(
        rules=_RULES,
        rule_sizes=_RULE_SIZES,
        hacking_table=hacking_table(),
        hacking_terms=np.empty((2, 4, significant)),
        shape_terms=np.empty((3, 2, len(y))),
        below=np.empty((MOST_STEPS, len(group_se))),
        mode=np.empty(MOST_STEPS),
        nodes=np.empty(_RULES.shape[1:]),
        mu_values=np.empty((TAU_SLOTS, MU_SLOTS)),
        tau_values=np.empty(TAU_SLOTS),
        rows=np.empty((TAU_SLOTS, 6)),
    )
    shape = (len(MODELS), 2, 2)
    means, lowest, bin_width = np.zeros((3, *shape, 2))
    out = Posteriors(np.full(shape, -math.inf), means, lowest, bin_width, np.zeros((*shape, 2, BINS + 2)))
    _, unit, eta, _ = rough_fit(y, v)
    rough_tau = math.sqrt(unit * math.expm1(eta) + (TAU_PRIOR_SCALE / 2) ** 2)
    wanted = np.flatnonzero(ensemble.chances)
    step = 1.5 / math.sqrt(powers.sum())  # in log tau
    fill_posteriors(data, wanted, _KINDS, _STEP_COUNTS, _CRITICAL, ratio_powers, _SHAPES, rough_tau, step, scratch, out)
    return out


def model_probabilities(found: Posteriors, ensemble: Ensemble, among: Flags | bool = True) -> Floats:
    """By model, by whether mu is free, and by whether tau is. `among` is broadcast over those three axes."""
    with np.errstate(divide="ignore"):
        logs = found.log_evidence + np.log(ensemble.chances[:, None, None] * among)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def posterior_row(found: Posteriors, probabilities: Floats, parameter: int, level: float, scale: float) -> Row:
    """The mean and the central interval of mu or tau, which is exactly 0 in some of the models."""
    widths = found.bin_width[..., parameter].flatten()
    weights = np.where(widths > 0, probabilities.ravel(), 0.0)
    lowest = found.lowest[..., parameter].flatten()
    cdf = np.ascontiguousarray(found.cdf[..., parameter, :].reshape(len(weights), -1))
    at_zero = 1 - weights.sum()
    limits = []
    for probability in (0.5 - level / 2, 0.5 + level / 2):
        quantile = partial(mixture_quantile, weights, lowest, widths, cdf)
        if parameter == LOG_TAU:
            limits.append(math.exp(quantile(probability - at_zero)) if probability > at_zero else 0.0)
        elif probability < 1 - at_zero and (negative := quantile(probability)) < 0:
            limits.append(negative)
        else:
            limits.append(max(quantile(probability - at_zero), 0.0) if probability > at_zero else 0.0)
    mean = float(probabilities.ravel() @ found.means[..., parameter].ravel())
    return Row(scale * mean, ci_low=scale * limits[0], ci_high=scale * limits[1])
