"""Effects with their cut-offs, as p-uniform and p-uniform* see them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..columns import refuse_rows
from ..effects import Effects
from ..errors import check_probability
from ..heterogeneity import rough_fit
from ..numerics.arrays import Floats

_REACH = 30.0  # mu is sought this many of the largest tau, or 300 data ranges, from the unadjusted mean


class Sample(NamedTuple):
    y: Floats
    v: Floats
    cutoff: Floats
    side: Floats  # 1 for an effect above its cut-off, -1 for one below


class Search(NamedTuple):
    """Where estimates are sought. One that lies beyond is reported as infinite."""

    centre: float
    reach: float  # for mu
    tau_reach: float
    unit: float
    ceiling: float  # log(1 + tau_reach^2 / unit)


def search_range(sample: Sample) -> Search:
    centre, unit, _, ceiling = rough_fit(sample.y, sample.v)
    tau_reach = math.sqrt(unit * math.expm1(ceiling))
    return Search(centre, _REACH * tau_reach, tau_reach, unit, ceiling)


def classify(data: pd.DataFrame, effects: Effects, alpha: float, p: str | None, cutoff: str | None) -> Sample:
    """Give each effect its cut-off and its side of it.

    Without `cutoff` they are those of the studies' own tests. Where a reported p-value contradicts that, the cut-off
    comes from the standard error that the p-value implies.
    """
    check_probability("alpha", alpha, 0.025)
    y = effects.y
    critical = -ndtri(alpha)
    p_values = effects.p_values()
    significant = p_values <= alpha
    cut = effects.cutoffs(alpha)
    if cutoff is not None:
        refuse_rows(data[cutoff], cut * critical < 0, "has the wrong sign", "Give cut-offs for the chosen direction.")
        if p is None:
            significant = y >= cut
    contrary = np.where(significant, y < cut, y > cut) & ~np.isclose(y, cut, rtol=1e-12, atol=0)
    if p is not None and contrary.any():
        if cutoff is None:
            with np.errstate(all="ignore"):
                cut = np.where(contrary, y * critical / -ndtri(p_values), cut)
            contrary &= ~(np.isfinite(cut) & np.where(significant, y >= cut, y <= cut))
        remedy = "Give one-sided p-values, and cut-offs for the same alpha."
        refuse_rows(data[p], contrary, "contradicts the effect and its cut-off", remedy)
    return Sample(y, effects.pooled_effect_variances(), cut, np.where(significant, 1.0, -1.0))


def only_significant(sample: Sample) -> Sample:
    y, v, cutoff, side = sample
    kept = side > 0
    return Sample(y[kept], v[kept], cutoff[kept], side[kept])


def measured_from(sample: Sample, mean: float) -> Sample:
    """The sample shifted so that a test of zero is a test of `mean`."""
    return sample._replace(y=sample.y - mean, cutoff=sample.cutoff - mean)


def against_the_data_warning(mu: float, sample: Sample) -> list[str]:
    """The papers' advice for an estimate that lies far on the side away from the significant effects."""
    y, v, _, side = sample
    if not (side > 0).any() or not mu < min(0.0, y.min()) - 0.5 * float(np.median(np.sqrt(v))):
        return []
    return [
        "The estimate lies well beyond zero, on the side away from every effect. P-values just under alpha "
        "cause this; van Aert and van Assen advise reading it as no evidence of an effect, that is, as 0."
    ]
