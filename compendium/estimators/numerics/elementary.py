"""exp and log without branches or library calls, which would stop a loop from being vectorised.

With those of `math`, refitting the step model takes 1.7 times as long.

exp(x) = 2^n exp(r), with n the integer nearest x / log 2 and exp(r) from its Taylor series.
log(x) = n log 2 + 2 atanh((m - 1) / (m + 1)), with x = 2^n m and m between sqrt(1/2) and sqrt(2).
Polynomials are evaluated by Estrin's scheme, which pairs terms so that the processor can overlap them.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

from .jit import IS_COMPILED, inlined

_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(14))
_ATANH_SERIES = tuple(2 / (2 * n + 1) for n in range(10))
_LOG2 = math.log(2)
_LOG2_HEAD = math.floor(_LOG2 * 2**32) / 2**32  # times a small integer, this is exact
_LOG2_TAIL = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = 0x4338000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD

Intrinsic = tuple[Signature, Callable[..., Value]]  # a signature, and what emits its machine code


@intrinsic
def _estrin(typing_context: object, x: types.Float, coefficients: types.UniTuple) -> Intrinsic:
    def emit(context: BaseContext, builder: IRBuilder, signature: Signature, arguments: Sequence[Value]) -> Value:
        power = arguments[0]
        flags = ("contract",)
        terms = [builder.extract_value(arguments[1], n) for n in range(len(coefficients))]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            joined = [builder.fadd(a, builder.fmul(b, power, flags=flags), flags=flags) for a, b in pairs]
            terms = joined + terms[2 * len(joined) :]
            power = builder.fmul(power, power)
        return terms[0]

    return coefficients.dtype(coefficients.dtype, coefficients), emit


# polynomial(x, coefficients), lowest power first. An intrinsic is called without its typing context.
polynomial: Any = _estrin if IS_COMPILED else np.polynomial.polynomial.polyval


@inlined
def exp(x: float) -> float:
    """exp(x) for x < 709; zero below -700."""
    shifted = x * (1 / _LOG2) + _ROUNDER
    doublings = shifted - _ROUNDER
    remainder = (x - doublings * _LOG2_HEAD) - doublings * _LOG2_TAIL
    exponent_bits = (np.float64(shifted).view(np.int64) + 1023) << 52
    value = polynomial(remainder, _EXP_SERIES) * np.int64(exponent_bits).view(np.float64)
    return 0.0 if x < -700.0 else value


@inlined
def log(x: float) -> float:
    """log(x) for positive, finite, normal x: 2 atanh((m - 1) / (m + 1)) on the mantissa m."""
    bits: Any = np.float64(x).view(np.int64)
    doublings = (bits - _ROOT_HALF_BITS) >> 52
    mantissa: Any = np.int64(bits - (doublings << 52)).view(np.float64)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    exponent = np.int64(doublings + _ROUNDER_BITS).view(np.float64) - _ROUNDER
    return exponent * _LOG2 + ratio * polynomial(ratio * ratio, _ATANH_SERIES)
