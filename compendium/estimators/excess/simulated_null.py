"""A clustered score test whose p-value comes from simulating the fitted model without selection.

The simulated effects have the data's clusters and standard errors. Each is normal with the fitted mean and variance,
and those of one study are correlated as the data's standardised residuals are.
"""

import math

import numpy as np

from ..blocks import Block
from ..numerics.arrays import Flags, Floats, Integers
from .null_model import null_fit
from .statistics import Test, clustered_test

_CELLS_AT_ONCE = 50_000
_MOST_CORRELATION = 0.99


def _within_study_correlation(residuals: Floats, starts: Integers) -> float:
    """One minus the share of the variance that lies within studies."""
    sizes = np.diff(starts)
    within = residuals - (np.add.reduceat(residuals, starts[:-1]) / sizes).repeat(sizes)
    spare = len(residuals) - len(sizes)
    return float(np.clip(1 - within @ within / spare, 0, _MOST_CORRELATION)) if spare else 0.0


def _in_standard_order(y: Floats, v: Floats, starts: Integers) -> tuple[Integers, Integers]:
    """An order of the effects, and its clusters' starts, that the order of a file's rows does not change."""
    sizes = np.diff(starts)
    by_study = np.lexsort((np.minimum.reduceat(y, starts[:-1]), np.minimum.reduceat(v, starts[:-1]), sizes))
    return np.lexsort((y, v, np.argsort(by_study).repeat(sizes))), np.append(0, sizes[by_study].cumsum())


def simulated_test(
    y: Floats,
    v: Floats,
    starts: Integers,
    significant: Flags,
    critical: Floats | float,
    x: Floats | None,
    draws: int,
    rng: np.random.Generator,
) -> Test:
    """The test for one sample. `x` is the design of a regression, if the mean is one."""
    order, starts = _in_standard_order(y, v, starts)
    y = y[order]
    v = v[order]
    critical = np.broadcast_to(critical, y.shape)[order]
    x = None if x is None else x[order]
    design = np.ones((len(y), 1)) if x is None else x
    sample = Block(y, v, starts[None])
    fit = null_fit(sample, significant[order], critical, "ml-cut", x)
    z = clustered_test(sample, fit).statistic
    sd = np.sqrt(v + fit.tau2)
    mean = design @ np.linalg.lstsq(design / sd[:, None], y / sd)[0]
    correlation = _within_study_correlation((y - mean) / sd, starts)
    simulated = []
    at_once = max(_CELLS_AT_ONCE // len(y), 1)
    for done in range(0, draws, at_once):
        count = min(at_once, draws - done)
        shared = rng.standard_normal((count, len(starts) - 1)).repeat(np.diff(starts), axis=1)
        noise = math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * rng.standard_normal((count, len(y)))
        rows = mean + sd * noise
        others = Block.of_rows(rows, v, starts)
        refits = null_fit(others, (rows >= critical * np.sqrt(v)).ravel(), np.tile(critical, count), "ml-cut", x)
        simulated.append(clustered_test(others, refits).statistic)
    reference = np.concatenate(simulated)
    # The sample counts as one of the draws, which makes the test exact if the fitted model is true.
    as_low, as_high = (
        np.where(np.isnan(z), np.nan, (1 + side.sum()) / (draws + 1)) for side in (reference <= z, reference >= z)
    )
    return Test(z, as_low, np.minimum(2 * np.minimum(as_low, as_high), 1.0), fit.expected)
