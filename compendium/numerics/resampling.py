"""Resamples of clustered effects. Effects are in cluster order; cluster j is `starts[j]:starts[j + 1]`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import Floats, Integers, inlined, kernel


class Resamples(NamedTuple):
    """Row b describes resample b as a list of drawn clusters, each an independent unit."""

    counts: Floats  # how often each effect occurs
    members: Integers  # drawn cluster j holds the effects members[bounds[b, j]:bounds[b, j + 1]]
    bounds: Integers
    copies: Floats  # how often each drawn cluster occurs
    keeps_clusters: bool  # whether the drawn clusters are the original ones, whole and in order


def weighted_clusters(starts: Integers, copies: Floats) -> Resamples:
    """Resamples that keep each cluster whole and count it `copies[b, j]` times."""
    counts = copies.take(np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1]), axis=1, mode="clip")
    return Resamples(counts, np.arange(starts[-1]), starts[None].repeat(len(copies), axis=0), copies, True)


def original(starts: Integers) -> Resamples:
    """The sample itself."""
    effects = int(starts[-1])
    return Resamples(np.ones((1, effects)), np.arange(effects), starts[None], np.ones((1, len(starts) - 1)), True)


def all_but_one(starts: Integers, left_out: Integers) -> Floats:
    return (np.arange(len(starts) - 1) != left_out[:, None]).astype(float)


def exponential_copies(starts: Integers, replicates: int, rng: np.random.Generator) -> Floats:
    return rng.standard_exponential((replicates, len(starts) - 1))


def multinomial_copies(starts: Integers, replicates: int, rng: np.random.Generator) -> Floats:
    copies = np.zeros((replicates, len(starts) - 1))
    _count_draws(_random_words(copies.size, rng), copies)
    return copies


def fractional(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    return weighted_clusters(starts, exponential_copies(starts, replicates, rng))


def cluster(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    return weighted_clusters(starts, multinomial_copies(starts, replicates, rng))


def _random_words(count: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """Uniform 32-bit integers. (word * n) >> 32 picks one of n things, evenly to within n / 2^32."""
    return rng.integers(2**64, size=count // 2 + 1, dtype=np.uint64).view(np.uint32)


def two_stage(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    """Draw clusters with replacement, then effects with replacement within each drawn cluster."""
    shape = (replicates, len(starts) - 1)
    words = _random_words(shape[0] * shape[1], rng)
    bounds = np.empty((replicates, len(starts)), np.int64)
    _lay_out_clusters(starts, words, bounds)
    counts = np.zeros((replicates, starts[-1]))
    members = np.zeros(bounds[-1, -1], np.int64)
    _draw_within(starts, words, _random_words(len(members), rng), counts, members, bounds)
    return Resamples(counts, members, bounds, np.ones(shape), False)


@inlined
def _pick(word: np.uint32, among: int) -> np.uint64:
    return np.uint64(word) * np.uint64(among) >> np.uint64(32)


@kernel
def _count_draws(words: NDArray[np.uint32], copies: Floats) -> None:
    clusters = copies.shape[1]
    for b in range(len(copies)):
        row = words[b * clusters :]
        for j in range(clusters):
            copies[b, _pick(row[j], clusters)] += 1.0


@kernel
def _lay_out_clusters(starts: Integers, words: NDArray[np.uint32], bounds: Integers) -> None:
    clusters = len(starts) - 1
    end = 0
    for b in range(len(bounds)):
        bounds[b, 0] = end
        row = words[b * clusters :]
        for j in range(clusters):
            drawn = _pick(row[j], clusters)
            end += starts[drawn + np.uint64(1)] - starts[drawn]
            bounds[b, j + 1] = end


@kernel
def _draw_within(
    starts: Integers,
    cluster_words: NDArray[np.uint32],
    effect_words: NDArray[np.uint32],
    counts: Floats,
    members: Integers,
    bounds: Integers,
) -> None:
    # Flat loops, with each drawn cluster marked at its first member: a loop per cluster would mispredict.
    clusters = len(starts) - 1
    for b in range(len(bounds)):
        row = cluster_words[b * clusters :]
        for j in range(clusters):
            members[np.uint64(bounds[b, j])] = _pick(row[j], clusters) + np.uint64(1)
        own = members[bounds[b, 0] : bounds[b, -1]]
        words = effect_words[bounds[b, 0] :]
        marked = 0
        for m in range(len(own)):
            marked = marked * (own[m] == 0) + own[m]
            first = starts[np.uint64(marked - 1)]
            own[m] = np.uint64(first) + _pick(words[m], starts[np.uint64(marked)] - first)
        for m in range(len(own)):
            counts[b, np.uint64(own[m])] += 1.0


SCHEMES = {"two-stage": two_stage, "cluster": cluster, "fractional": fractional}
