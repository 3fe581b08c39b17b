"""Set the one-step model up for every sample of a block, and fit it."""

import math
from typing import NamedTuple

import numpy as np

from ...numerics import resampling
from ...numerics.jit import Flags, Floats
from ...numerics.newton import workspace
from ..blocks import Block
from ..random_effects.heterogeneity import fill_rough_fits, has_uneven_variances
from .block_loop import Specifics, fill_one_step_fits
from .fitting import blank_fits, blank_scratch
from .model_arrays import DESIGN, HETEROGENEITY, Fits
from .model_setup import one_step_limits, one_step_model, one_step_starting_points, with_rival_starts


class BlockSetup(NamedTuple):
    block: Block
    level: Floats
    specifics: Specifics

    def fit(self, reweighted: bool = False, drops_empty: bool = True) -> Fits:
        """A row for each sample: what `one_step_setup(...).fit()` gives for it."""
        samples, bounds = self.block.starts.shape
        widest = int(self.block.sizes.max())
        template = one_step_model(np.ones((DESIGN, widest)), np.empty(1), 1.0)
        template = template._replace(reweighted=reweighted, drops_empty=drops_empty)
        fits = blank_fits(samples, 3, layers=2)
        whole = resampling.original(np.full(bounds, widest))
        work = workspace(one_step_limits(math.inf))  # the loop puts in each sample's own bounds
        scratch = blank_scratch(3, widest, widest, bounds - 1)
        fill_one_step_fits(self.block, self.level, self.specifics, template, work, whole, fits, scratch)
        return fits


def _with_rival_starts(block: Block, initial: Floats, unit: Floats, ceiling: Floats) -> Floats:
    if not has_uneven_variances(block).any():
        return initial
    own = [
        with_rival_starts(initial[s], block.y[first:end], block.v[first:end], unit[s], ceiling[s])
        for s, (first, end) in enumerate(block.starts[:, [0, -1]])
    ]
    most = max(map(len, own))
    return np.array([np.resize(starts, (most, 3)) for starts in own])  # a sample with fewer repeats its own


def block_setup(block: Block, level: Floats | Flags, critical: Floats | float) -> BlockSetup:
    """`level` is 1 for a non-significant effect and 0 otherwise; `critical` may differ between samples."""
    samples = len(block.starts)
    rough = np.empty((4, samples))
    fill_rough_fits(block, rough)
    mean, unit, eta, ceiling = rough
    limits = one_step_limits(math.inf)
    specifics = Specifics(
        critical=np.full(samples, critical),
        unit=unit,
        lower=np.tile(limits.lower, (samples, 1)),
        upper=np.tile(limits.upper, (samples, 1)),
        initial=_with_rival_starts(block, one_step_starting_points(mean, eta), unit, ceiling),
    )
    specifics.upper[:, HETEROGENEITY] = ceiling
    return BlockSetup(block, np.asarray(level, dtype=float), specifics)
