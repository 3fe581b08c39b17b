"""Resamples of clustered effects. Effects are in cluster order; cluster j is `starts[j]:starts[j + 1]`."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Integers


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
    clusters = len(starts) - 1
    drawn = _pick(clusters, replicates * clusters, rng)
    return _tally(drawn, clusters, replicates, clusters)


def fractional(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    return weighted_clusters(starts, exponential_copies(starts, replicates, rng))


def cluster(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    return weighted_clusters(starts, multinomial_copies(starts, replicates, rng))


def two_stage(starts: Integers, replicates: int, rng: np.random.Generator) -> Resamples:
    """Draw clusters with replacement, then effects with replacement within each drawn cluster."""
    clusters = len(starts) - 1
    drawn = _pick(clusters, replicates * clusters, rng)
    sizes = np.diff(starts)[drawn]
    ends = sizes.cumsum().reshape(replicates, clusters)
    bounds = np.column_stack([np.append(0, ends[:-1, -1]), ends])
    members = _pick(sizes.repeat(sizes), ends[-1, -1], rng)  # places within their clusters
    members += starts[drawn].repeat(sizes)
    counts = _tally(members, bounds[:, -1] - bounds[:, 0], replicates, starts[-1])
    return Resamples(counts, members, bounds, np.ones((replicates, clusters)), False)


def _pick(among: Integers | int, count: int, rng: np.random.Generator) -> Integers:
    """Draw `count` numbers below `among`, evenly to within among / 2^32.

    `rng.integers` would give other draws from the same seed, and so change the stored results.
    """
    words = rng.integers(2**64, size=count // 2 + 1, dtype=np.uint64).view(np.uint32)
    drawn = words[:count].astype(np.int64)
    drawn *= among
    drawn >>= 32
    return drawn


def _tally(draws: Integers, lengths: Integers | int, rows: int, columns: int) -> Floats:
    """How often each column was drawn for each row. The rows' draws lie end to end, and have these lengths."""
    cells = np.repeat(columns * np.arange(rows), lengths)
    cells += draws
    return np.bincount(cells, minlength=rows * columns).reshape(rows, columns).astype(float)


SCHEMES = {"two-stage": two_stage, "cluster": cluster, "fractional": fractional}
