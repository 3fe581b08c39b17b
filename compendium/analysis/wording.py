"""Advice that names an option as this user would give it, and text that is safe to print."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

IS_COMMAND = ContextVar("is_command", default=False)


@contextmanager
def as_command() -> Iterator[None]:
    """Messages that are written within this name the command's flags, and not Python's arguments."""
    token = IS_COMMAND.set(True)
    try:
        yield
    finally:
        IS_COMMAND.reset(token)


def spelled(name: str, value: object = None) -> str:
    """An option as this user would give it: `--prior-scale 2` to the command, and `prior_scale=2` in Python."""
    if not IS_COMMAND.get():
        return f"{name}=" if value is None else f"{name}={value!r}"
    flag = name.replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--no-{flag}" if value is False else f"--{flag}"
    return " ".join(f"--{flag} {shlex.quote(str(one))}" for one in (value if isinstance(value, list) else [value]))


def either(*names: str) -> str:
    return " or ".join(map(spelled, names))


def printable(text: str) -> str:
    """Text from a user's file, with the characters that would steer a terminal spelled out."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
