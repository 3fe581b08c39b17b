"""The error that bad input raises, and the wording its messages share."""

from collections.abc import Collection, Iterable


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


def check_probability(option: str, value: float, example: float) -> None:
    try:
        valid = 0 < value < 1
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError(f"{option} is {value!r}; give a number between 0 and 1, such as {example}.")


def printable(text: str) -> str:
    """Text from a user's file, with the characters that would steer a terminal spelled out."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
