"""The normal density and tail in single precision, which fits twice as many numbers in a vector.

phi(c) = 2^power, with power = -(c^2 / 2 + log sqrt(2 pi)) / log 2, and Q(|c|) = phi(c) M(|c|) as in `normal.py`.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .elementary import Intrinsic, polynomial, reinterpret
from .jit import inlined
from .normal import LOG_ROOT_TWO_PI, PIVOT, mills_coefficients

# A plain Python number would widen the arithmetic to double precision.
single: Any = np.float32
ZERO, QUARTER, HALF, ONE, TWO = map(single, (0, 0.25, 0.5, 1, 2))

_MILLS = tuple(map(single, mills_coefficients(10)))
_PIVOT = single(PIVOT)
_POWERS_OF_TWO = tuple(single(math.log(2) ** n / math.factorial(n)) for n in range(7))
_SLOPE = single(-0.5 / math.log(2))
_INTERCEPT = single(-LOG_ROOT_TWO_PI / math.log(2))
_ROUNDER = single(1.5 * 2**23 + 127)  # adding it leaves the nearest integer's exponent field in the low bits
_LOWEST = single(-60)  # products of smaller densities would be subnormal, and slow


@intrinsic
def _to_bits(typing_context: object, x: types.Float) -> Intrinsic:
    return types.int32(types.float32), reinterpret


@intrinsic
def _from_bits(typing_context: object, bits: types.Integer) -> Intrinsic:
    return types.float32(types.int32), reinterpret


to_bits: Any = _to_bits
from_bits: Any = _from_bits


@inlined
def density_and_tail(c: float) -> tuple[float, float]:
    """phi(c) and Q(|c|), to about six digits; both are zero once |c| passes 9."""
    power = _SLOPE * c * c + _INTERCEPT
    shifted = power + _ROUNDER
    inverse = ONE / (abs(c) + _PIVOT)
    density = polynomial(power - (shifted - _ROUNDER), _POWERS_OF_TWO) * from_bits(np.int32(to_bits(shifted) << 23))
    density = density if power > _LOWEST else ZERO
    return density, density * inverse * polynomial((abs(c) - _PIVOT) * inverse, _MILLS)
