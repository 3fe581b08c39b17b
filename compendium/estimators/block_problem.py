"""The one-step model for every sample of a block."""

from typing import NamedTuple

import numpy as np

from ..kernels import resampling
from ..kernels.blocks import Block, Specifics, fill_one_step_fits, fill_rough_fits
from ..kernels.jit import Flags, Floats
from ..kernels.model import DESIGN
from ..kernels.newton import workspace
from ..kernels.selection import Fits, blank_fits, blank_scratch
from .problem import one_step_limits, one_step_model, one_step_starting_points


class BlockProblem(NamedTuple):
    block: Block
    level: Floats
    specifics: Specifics

    def fit(self, reweighted: bool = False, drops_empty: bool = True) -> Fits:
        """A row for each sample: what `one_step_problem(...).fit()` gives for it."""
        (samples, bounds), widest = self.block.starts.shape, int(self.block.sizes.max())
        template = one_step_model(np.ones((DESIGN, widest)), np.empty(1), 1.0)
        template = template._replace(reweighted=reweighted, drops_empty=drops_empty)
        fits, whole = blank_fits(samples, 3, layers=2), resampling.original(np.full(bounds, widest))
        work, scratch = workspace(self.specifics.limits[0].copy()), blank_scratch(3, widest, widest, bounds - 1)
        fill_one_step_fits(*self, template, work, whole, fits, scratch)
        return fits


def block_problem(block: Block, level: Floats | Flags, critical: Floats | float) -> BlockProblem:
    """`level` is 1 for a non-significant effect and 0 otherwise; `critical` may differ between samples."""
    rough = np.empty((4, len(block.starts)))
    fill_rough_fits(block, rough)
    mean, unit, eta, ceiling = rough
    specifics = Specifics(
        np.full(len(unit), critical), unit, one_step_limits(ceiling), one_step_starting_points(mean, eta)
    )
    return BlockProblem(block, np.asarray(level, dtype=float), specifics)
