"""Many samples laid end to end, so that a simulation enters a kernel once for all of them."""

from typing import NamedTuple

import numpy as np

from .excess import efficient_scores
from .jit import Flags, Floats, Integers, kernel, over_samples
from .model import EFFECT, LEVEL, SE, VARIANCE, OneStep
from .newton import Workspace
from .random_effects import likelihood_tau2, rough_fit
from .resampling import Resamples
from .selection import Fits, Scratch, fit_each

_BEFORE_UNIT = OneStep._fields.index("unit")
_AFTER_UNIT = _BEFORE_UNIT + 1


class Block(NamedTuple):
    """Cluster j of sample s holds the effects `starts[s, j]:starts[s, j + 1]`."""

    y: Floats
    v: Floats
    starts: Integers

    @classmethod
    def of_rows(cls, y: Floats, v: Floats, starts: Integers | None = None) -> "Block":
        """Samples that are the rows of y and share their clusters. By default each is one cluster."""
        own = np.array([0, y.shape[1]]) if starts is None else starts
        return cls(y.flatten(), np.broadcast_to(v, y.shape).flatten(), own + y.shape[1] * np.arange(len(y))[:, None])

    @property
    def sizes(self) -> Integers:
        return self.starts[:, -1] - self.starts[:, 0]

    def totals(self, values: Floats | Flags) -> Floats:
        """Each sample's sum of a value for each effect."""
        return np.add.reduceat(values, self.starts[:, 0], dtype=float)

    def cluster_totals(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:, :-1].ravel()).reshape(len(self.starts), -1)

    def select(self, chosen: Flags) -> tuple["Block", Flags]:
        """The chosen samples, and which effects those hold."""
        kept, skipped = chosen.repeat(self.sizes), np.cumsum(self.sizes * ~chosen)
        return Block(self.y[kept], self.v[kept], (self.starts - skipped[:, None])[chosen]), kept


@over_samples
def fill_rough_fits(block: Block, out: Floats) -> None:
    """`rough_fit` for each sample, in the columns of `out`."""
    for s in range(len(block.starts)):
        own = slice(block.starts[s, 0], block.starts[s, -1])
        out[0, s], out[1, s], out[2, s], out[3, s] = rough_fit(block.y[own], block.v[own])


@over_samples
def fill_likelihood_tau2(block: Block, restricted: bool, negative: bool, tau2: Floats, interior: Flags) -> None:
    for s in range(len(block.starts)):
        own = slice(block.starts[s, 0], block.starts[s, -1])
        tau2[s], interior[s] = likelihood_tau2(block.y[own], block.v[own], restricted, negative)


@over_samples
def fill_efficient_scores(
    block: Block,
    significant: Floats,
    critical: float,
    tau2: Floats,
    fixed_weights: bool,
    restricted: bool,
    scores: Floats,
    expected: Floats,
    variance: Floats,
) -> None:
    for s in range(len(block.starts)):
        own = slice(block.starts[s, 0], block.starts[s, -1])
        expected[s], variance[s] = efficient_scores(
            block.y[own], block.v[own], significant[own], critical, tau2[s], fixed_weights, restricted, scores[own]
        )


@kernel
def _take_sample(block: Block, level: Floats, s: int, data: Floats, whole: Resamples) -> None:
    """Copy a sample to the front of `data`, and give the columns after it a count of zero."""
    first, end = block.starts[s, 0], block.starts[s, -1]
    y, v, own_level = block.y[first:end], block.v[first:end], level[first:end]
    for i in range(len(y)):
        data[EFFECT, i], data[VARIANCE, i], data[SE, i], data[LEVEL, i] = y[i], v[i], np.sqrt(v[i]), own_level[i]
    for i in range(data.shape[1]):
        whole.counts[0, i] = i < len(y)
    for j in range(block.starts.shape[1]):
        whole.bounds[0, j] = block.starts[s, j] - first


class Specifics(NamedTuple):
    """What differs between the samples' one-step models, one row each."""

    critical: Floats
    unit: Floats
    limits: Floats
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
        model.critical[0], initial, end = specifics.critical[s], specifics.initial[s], s + 1
        for p in range(3):
            work.lower[p], work.upper[p] = specifics.limits[s, 0, p], specifics.limits[s, 1, p]
        row = Fits(
            fits.estimate[s:end], fits.covariance[s:end], fits.status[s:end], fits.theta[s:end], fits.objective[s:end]
        )
        fit_each(model, work, initial, initial[:0], whole, whole.bounds[0], row, scratch)
