"""The error that bad input raises, and the wording its messages share."""

from collections.abc import Collection, Iterable
from numbers import Integral

import numpy as np

Seed = int | np.random.Generator | np.random.SeedSequence | None


class InputError(ValueError):
    """The data or an option cannot be used. The message says where, and what to do."""


def listed(items: Iterable[object], most: int = 8) -> str:
    """'a, b, c', cut short with a count when there are many."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def rows_named(labels: Collection[object], most: int = 8) -> str:
    return f"row{'s' if len(labels) > 1 else ''} {listed(labels, most)}"


def check_choice(option: str, value: object, choices: Collection[object]) -> None:
    if not any(value is choice or (isinstance(value, str) and value == choice) for choice in choices):
        raise InputError(f"{option} is {value!r}; choose one of {', '.join(map(repr, choices))}.")


def check_count(option: str, value: object, example: int, least: int = 2) -> None:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{option} is {value!r}; give a whole number of {least} or more, such as {example}.")


def check_probability(option: str, value: float, example: float) -> None:
    try:
        valid = 0 < value < 1
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError(f"{option} is {value!r}; give a number between 0 and 1, such as {example}.")


def checked_rng(rng: Seed, default: Seed = None) -> Seed:
    """The source of random numbers, ready for `default_rng`."""
    if rng is None:
        return default
    try:
        np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed is {rng!r}; give a whole number of 0 or more, or a NumPy Generator.") from None
    return rng


def whole_seed(rng: Seed, default: int) -> int:
    """`checked_rng` as a number that a report can record. A Generator is asked to draw one."""
    value = checked_rng(rng, default)
    return int(value if isinstance(value, Integral) else np.random.default_rng(value).integers(2**32))
