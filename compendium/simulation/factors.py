"""The levels that the factors of our simulations may take."""

from numbers import Real
from typing import Any

from ..estimators.errors import InputError
from .engine import Condition

# Each factor's lowest and highest level. Whole numbers here ask for whole levels.
RANGES: dict[str, tuple[float, float]] = {
    "mu": (-10.0, 10.0),
    "slope": (-10.0, 10.0),
    "tau": (0.0, 10.0),
    "omega_ratio": (0.0, 100.0),
    "rho": (0.01, 0.99),
    "lambda1": (0.0, 1.0),
    "pub": (0.0, 1.0),
    "selected": (0.0, 1.0),
    "studies": (3, 100_000),
    "group_size": (3, 2000),
    "per_study": (1, 100),
}


def _checked_level(factor: str, level: Any) -> Any:
    if factor not in RANGES:
        return level
    low, high = RANGES[factor]
    is_count = isinstance(high, int)
    if not isinstance(level, Real) or not low <= float(level) <= high or (is_count and float(level) % 1):
        kind = "a whole number" if is_count else "a number"
        raise InputError(f"{factor} is {level!r}; give {kind} from {low:g} to {high:,g}.")
    return round(float(level)) if is_count else float(level)


def checked_condition(condition: Condition) -> dict[str, Any]:
    """The condition, once its numbers are known to be in range. A level that is a word is checked by its generator."""
    return {factor: _checked_level(factor, level) for factor, level in condition.items()}
