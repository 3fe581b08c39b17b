"""A few standard errors, with weights, that stand for all of them in a sum of smooth functions.

A selection model's normaliser depends on an effect only through its standard error. Gaussian quadrature for the
observed distribution of log(se) makes the sum of the normalisers' logarithms cost the same for any number of effects.
"""

import math

import numpy as np

from ..numerics.arrays import Floats

_WIDEST_PANEL = 4.0  # in log(se)


def _gauss_rule(x: Floats, counts: Floats, nodes: int) -> tuple[Floats, Floats]:
    """By Lanczos's recurrence, whose tridiagonal matrix has the nodes as its eigenvalues."""
    basis = np.empty((nodes, len(x)))
    vector = np.sqrt(counts / counts.sum())
    for n in range(nodes):
        length = math.sqrt(vector @ vector)
        if length < 1e-7:  # the values lie in only n tight groups
            basis = basis[:n]
            break
        basis[n] = vector / length
        vector = x * basis[n]
        vector -= (basis[: n + 1] @ vector) @ basis[: n + 1]
    values, vectors = np.linalg.eigh((basis * x) @ basis.T)
    return values, counts.sum() * vectors[0] ** 2


def error_groups(se: Floats, powers: Floats) -> tuple[Floats, Floats]:
    """The standard errors and their weights, which add up to the effects' powers."""
    logs, places = np.unique(np.log(se), return_inverse=True)
    counts = np.bincount(places, powers).astype(float)
    nodes = []
    weights = []
    first = 0
    while first < len(logs):
        end = int(np.searchsorted(logs, logs[first] + _WIDEST_PANEL))
        x = logs[first:end] - logs[first]
        weight = counts[first:end]
        needed = 2 + int(x[-1] * (1 + 0.3 * math.log(max(weight.sum(), 1.0))))
        if needed < len(x):
            x, weight = _gauss_rule(x, weight, needed)
        nodes.append(logs[first] + x)
        weights.append(weight)
        first = end
    return np.exp(np.concatenate(nodes)), np.concatenate(weights)
