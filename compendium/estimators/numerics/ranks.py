"""Kendall's rank correlation. SciPy has it too, but importing scipy.stats would add 0.5 s to a report."""

import math

import numpy as np

from .arrays import Floats, Integers


def _inversions(ranks: Integers) -> int:
    """The pairs that are out of order. Each is counted at the highest bit in which its two ranks differ."""
    count = 0
    for bit in range(int(ranks.max()).bit_length()):
        ordered = ranks[np.argsort(ranks >> (bit + 1), kind="stable")]
        higher_bits = ordered >> (bit + 1)
        is_one = (ordered >> bit) & 1
        ones_before = np.cumsum(is_one) - is_one
        ones_before -= ones_before[np.searchsorted(higher_bits, higher_bits)]
        count += int(ones_before[is_one == 0].sum())
    return count


def kendall_tau(x: Floats, y: Floats) -> tuple[float, float]:
    """tau-b, and its z under independence, allowing for ties (Kendall, 1970)."""
    n = float(len(x))
    _, x_ranks, x_ties = np.unique(x, return_inverse=True, return_counts=True)
    _, y_ranks, y_ties = np.unique(y, return_inverse=True, return_counts=True)
    _, joint_ties = np.unique(x_ranks * len(y_ties) + y_ranks, return_counts=True)
    s, t, both = (ties.astype(float) for ties in (x_ties, y_ties, joint_ties))
    pairs = n * (n - 1) / 2
    x_pairs, y_pairs, joint_pairs = (ties @ (ties - 1) / 2 for ties in (s, t, both))
    if pairs in (x_pairs, y_pairs):
        return math.nan, math.nan
    score = pairs - x_pairs - y_pairs + joint_pairs - 2 * _inversions(y_ranks[np.lexsort((y_ranks, x_ranks))])
    variance = (2 * pairs * (2 * n + 5) - s @ ((s - 1) * (2 * s + 5)) - t @ ((t - 1) * (2 * t + 5))) / 18
    variance += x_pairs * y_pairs / pairs
    variance += (s @ ((s - 1) * (s - 2))) * (t @ ((t - 1) * (t - 2))) / (18 * pairs * (n - 2))
    return score / math.sqrt((pairs - x_pairs) * (pairs - y_pairs)), score / math.sqrt(variance)
