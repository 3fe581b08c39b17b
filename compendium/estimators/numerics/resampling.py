"""Resamples of clustered effects. Effects are in cluster order; cluster j is `starts[j]:starts[j + 1]`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Integers
from .jit import kernel


class Resamples(NamedTuple):
    """Row b describes resample b as a list of drawn clusters, each an independent unit.

    Effects that always occur equally often share a column of `tallies`, so that resamples fit in the processor's cache.
    """

    tallies: Floats  # effect i occurs tallies[b, column[i]] times
    column: Integers
    members: Integers  # drawn cluster j holds the effects members[bounds[b, j]:bounds[b, j + 1]]
    bounds: Integers  # one row, if all resamples share it
    copies: Floats  # how often each drawn cluster occurs
    keeps_clusters: bool  # whether the drawn clusters are the original ones, whole and in order

    @property
    def counts(self) -> Floats:
        """How often each effect occurs."""
        return self.tallies.take(self.column, axis=1)


def weighted_clusters(starts: Integers, copies: Floats) -> Resamples:
    """Resamples that keep each cluster whole and count it `copies[b, j]` times."""
    cluster_of = np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])
    return Resamples(copies, cluster_of, np.arange(starts[-1]), starts[None], copies, True)


def originals(starts: Integers) -> Resamples:
    """Samples as they are, laid end to end, with a row of `starts` for each."""
    once = np.ones((len(starts), starts.shape[1] - 1))
    return Resamples(once, np.zeros(starts[-1, -1], np.int64), np.arange(starts[-1, -1]), starts, once, True)


def all_but_one(starts: Integers, left_out: Integers) -> Floats:
    return (np.arange(len(starts) - 1) != left_out[:, None]).astype(float)


def exponential_copies(starts: Integers, replicates: int, rng: np.random.Generator) -> Floats:
    return rng.standard_exponential((replicates, len(starts) - 1))


def multinomial_copies(starts: Integers, replicates: int, rng: np.random.Generator) -> Floats:
    drawn = _draw_clusters(starts, replicates, rng)
    cells = drawn + drawn.shape[1] * np.arange(replicates)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def two_stage(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    """Draw clusters with replacement, then effects with replacement within each drawn cluster.

    This is the scheme of Pustejovsky, Citkowicz and Joshi (2025), section 2.5.
    """
    drawn = _draw_clusters(starts, replicates, rng)
    ends = np.diff(starts)[drawn].cumsum().reshape(drawn.shape)
    bounds = np.column_stack([np.append(0, ends[:-1, -1]), ends])
    counts = np.zeros((replicates, starts[-1]))
    members = np.empty(ends[-1, -1], np.int64)
    _draw_within(starts, drawn, _random_words(len(members), rng), members, counts)
    return Resamples(counts, np.arange(starts[-1]), members, bounds, np.ones(drawn.shape), False)


def _random_words(count: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """Uniform 32-bit integers. (word * n) >> 32 picks one of n things, evenly to within n / 2^32.

    Drawing with `rng.integers(n)` would give other resamples from the same seed, and so change the stored results.
    """
    return rng.integers(2**64, size=count // 2 + 1, dtype=np.uint64).view(np.uint32)[:count]


def _draw_clusters(starts: Integers, replicates: int, rng: np.random.Generator) -> Integers:
    clusters = len(starts) - 1
    words = _random_words(replicates * clusters, rng).reshape(replicates, clusters)
    return (words.astype(np.int64) * clusters) >> 32


@kernel
def _draw_within(
    starts: Integers, drawn: Integers, words: NDArray[np.uint32], members: Integers, counts: Floats
) -> None:
    """With NumPy's operations, drawing the resamples would take as long as refitting them."""
    m = 0
    for b in range(len(drawn)):
        for j in drawn[b]:
            size = starts[j + 1] - starts[j]
            for _ in range(size):
                members[m] = starts[j] + ((np.int64(words[m]) * size) >> 32)
                counts[b, members[m]] += 1.0
                m += 1


SCHEMES: dict[str, Callable[[Integers, int, np.random.Generator], Resamples]] = {
    "two-stage": two_stage,
    "cluster": lambda starts, count, rng: weighted_clusters(starts, multinomial_copies(starts, count, rng)),
    "fractional": lambda starts, count, rng: weighted_clusters(starts, exponential_copies(starts, count, rng)),
}
