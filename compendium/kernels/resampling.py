"""Resamples of clustered effects. Effects are in cluster order; cluster j is `starts[j]:starts[j + 1]`."""

from typing import NamedTuple

import numpy as np

from .jit import Floats, Integers, kernel


class Resamples(NamedTuple):
    """Row b describes resample b as a list of drawn clusters, each an independent unit."""

    counts: Floats  # how often each effect occurs
    members: Integers  # drawn cluster j holds the effects members[bounds[b, j]:bounds[b, j + 1]]
    bounds: Integers
    copies: Floats  # how often each drawn cluster occurs
    keeps_clusters: bool  # whether the drawn clusters are the original ones, whole and in order


def weighted_clusters(starts: Integers, copies: Floats) -> Resamples:
    """Resamples that keep each cluster whole and count it `copies[b, j]` times."""
    counts = np.repeat(copies, starts[1:] - starts[:-1], axis=1)
    return Resamples(counts, np.arange(starts[-1]), starts[None].repeat(len(copies), axis=0), copies, True)


def original(starts: Integers) -> Resamples:
    """The sample itself."""
    effects = int(starts[-1])
    return Resamples(np.ones((1, effects)), np.arange(effects), starts[None], np.ones((1, len(starts) - 1)), True)


def leave_one_out(starts: Integers, left_out: Integers) -> Resamples:
    return weighted_clusters(starts, (np.arange(len(starts) - 1) != left_out[:, None]).astype(float))


def fractional(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    return weighted_clusters(starts, rng.standard_exponential((replicates, len(starts) - 1)))


def cluster(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    clusters = len(starts) - 1
    cells = rng.integers(clusters, size=(replicates, clusters)) + clusters * np.arange(replicates)[:, None]
    copies = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape)
    return weighted_clusters(starts, copies.astype(float))


def two_stage(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    """Draw clusters with replacement, then effects with replacement within each drawn cluster."""
    drawn = rng.integers(len(starts) - 1, size=(replicates, len(starts) - 1))
    uniforms = rng.random(int((starts[1:] - starts[:-1])[drawn].sum()))
    counts, members = np.zeros((replicates, starts[-1])), np.empty(len(uniforms), np.int64)
    bounds = np.empty((replicates, len(starts)), np.int64)
    _draw_within(starts, drawn, uniforms, counts, members, bounds)
    return Resamples(counts, members, bounds, np.ones(drawn.shape), False)


@kernel
def _draw_within(
    starts: Integers, drawn: Integers, uniforms: Floats, counts: Floats, members: Integers, bounds: Integers
) -> None:
    end = 0
    for b in range(drawn.shape[0]):
        bounds[b, 0] = end
        for j in range(drawn.shape[1]):
            end += starts[drawn[b, j] + 1] - starts[drawn[b, j]]
            bounds[b, j + 1] = end
        # One flat loop: a loop per cluster would mispredict at every cluster's end.
        j = 0
        for m in range(bounds[b, 0], end):
            j += m >= bounds[b, j + 1]
            first = starts[drawn[b, j]]
            members[m] = first + int(uniforms[m] * (bounds[b, j + 1] - bounds[b, j]))
            counts[b, members[m]] += 1.0


SCHEMES = {"two-stage": two_stage, "cluster": cluster, "fractional": fractional}
