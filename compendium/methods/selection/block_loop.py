"""The compiled loop that fits the one-step model to every sample of a block, reusing one set of arrays.

With 60 studies a sample, that is 2.4 times as fast as setting each one up in Python.
The equations are in `one_step_likelihood.py`. Index s is a sample, i an effect and j a cluster.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.jit import Floats, kernel, over_samples
from ...numerics.newton import Workspace
from ...numerics.resampling import Resamples
from ..blocks import Block
from .fitting import Scratch, fit_each
from .model_arrays import EFFECT, LEVEL, SE, VARIANCE, Fits, OneStep

_BEFORE_UNIT = OneStep._fields.index("unit")
_AFTER_UNIT = _BEFORE_UNIT + 1


@kernel
def _take_sample(block: Block, level: Floats, s: int, data: Floats, whole: Resamples) -> None:
    """Copy a sample to the front of `data`, and give the columns after it a count of zero."""
    first = block.starts[s, 0]
    end = block.starts[s, -1]
    y = block.y[first:end]
    v = block.v[first:end]
    own_level = level[first:end]
    for i in range(len(y)):
        data[EFFECT, i] = y[i]
        data[VARIANCE, i] = v[i]
        data[SE, i] = np.sqrt(v[i])
        data[LEVEL, i] = own_level[i]
    for i in range(data.shape[1]):
        whole.counts[0, i] = i < len(y)
    for j in range(block.starts.shape[1]):
        whole.bounds[0, j] = block.starts[s, j] - first


class Specifics(NamedTuple):
    """What differs between the samples' one-step models, one row each."""

    critical: Floats
    unit: Floats
    lower: Floats
    upper: Floats
    initial: Floats


@over_samples
def fill_one_step_fits(
    block: Block,
    level: Floats,
    specifics: Specifics,
    template: OneStep,
    work: Workspace,
    whole: Resamples,
    fits: Fits,
    scratch: Scratch,
) -> None:
    """Fit each sample afresh. `template`, `whole` and `scratch` have room for the largest."""
    for s in range(len(block.starts)):
        _take_sample(block, level, s, template.data, whole)
        model = OneStep(*(template[:_BEFORE_UNIT] + (specifics.unit[s],) + template[_AFTER_UNIT:]))  # type: ignore  # noqa: RUF005
        model.critical[0] = specifics.critical[s]
        initial = specifics.initial[s]
        end = s + 1
        for p in range(3):
            work.lower[p], work.upper[p] = specifics.lower[s, p], specifics.upper[s, p]
        row = Fits(
            fits.estimate[s:end], fits.covariance[s:end], fits.status[s:end], fits.theta[s:end], fits.objective[s:end]
        )
        fit_each(model, work, initial, initial[:0], whole, whole.bounds[0], row, scratch)
