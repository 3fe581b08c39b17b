"""The shapes that true effects may have. Each is a mixture of two normals, shifted and scaled to mean mu and SD tau.

Part c has the weight w_c, the mean mu + tau m_c and the SD tau s_c. So an effect's density is in closed form:

    f(y) = sum(w_c N(y; mu + tau m_c, v + tau^2 s_c^2))
"""

import math

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.elementary import exp, log
from ..numerics.jit import helper, inlined, summing

NORMAL, SKEWED, HEAVY_TAILED = range(3)
WEIGHT, MEAN, SD = range(3)  # a shape's rows; its columns are the parts
_PRECISION, _LOG_HEIGHT, LOG_SHARE = range(3)  # the rows of `terms`, each with a row for each part


def _standardised(weights: list[float], means: list[float], sds: list[float]) -> Floats:
    centred = np.array(means) - np.dot(weights, means)
    spread = math.sqrt(np.dot(weights, centred**2 + np.square(sds)))
    return np.array([weights, centred / spread, np.array(sds) / spread])


SHAPES = np.array(
    [
        _standardised([1.0, 0.0], [0.0, 0.0], [1.0, 1.0]),
        _standardised([0.7, 0.3], [-0.45, 1.05], [0.5, 1.05]),
        _standardised([0.9, 0.1], [0.0, 0.0], [1.0, 5.0]),
    ]
)


@inlined
def log_add(first: float, second: float) -> float:
    """log(exp(first) + exp(second))."""
    return max(first, second) + log(1.0 + exp(-abs(first - second)))


@helper
def prepare_shape(shape: Floats, v: Floats, tau: float, terms: Floats) -> None:
    """Work out what does not depend on mu."""
    for part in range(2):
        precisions, log_heights = terms[_PRECISION, part], terms[_LOG_HEIGHT, part]
        variance = (tau * shape[SD, part]) ** 2
        log_weight = math.log(shape[WEIGHT, part])
        for i in range(len(v)):
            precisions[i] = 1.0 / (v[i] + variance)
            log_heights[i] = log_weight + 0.5 * log(precisions[i])


@summing
def shape_log_likelihood(shape: Floats, y: Floats, powers: Floats, mu: float, tau: float, terms: Floats) -> float:
    """The sum of power * log f, without its constant. Each part's share of each f is left in `terms`."""
    for part in range(2):
        precisions, log_heights, log_parts = terms[_PRECISION, part], terms[_LOG_HEIGHT, part], terms[LOG_SHARE, part]
        centre = mu + tau * shape[MEAN, part]
        for i in range(len(y)):
            log_parts[i] = log_heights[i] - 0.5 * precisions[i] * (y[i] - centre) ** 2
    first, second = terms[LOG_SHARE, 0], terms[LOG_SHARE, 1]
    total = 0.0
    for i in range(len(y)):
        log_f = log_add(first[i], second[i])
        total += powers[i] * log_f
        first[i] -= log_f
        second[i] -= log_f
    return total
