"""When the reader is unsure it asks, and says which options would answer."""

import shlex
from collections.abc import Callable, Mapping, Sequence

from ..errors import InputError

Answer = Mapping[str, str | bool | list[str]]  # options of the reader
BLANK = "COLUMN"  # in an answer, for the user to fill in


def as_flags(answer: Answer) -> list[str]:
    flags = []
    for name, value in answer.items():
        if isinstance(value, bool):
            flags.append(f"--{name}" if value else f"--no-{name}")
        else:
            for text in [value] if isinstance(value, str) else value:
                flags += [f"--{name}", text]
    return flags


def as_keywords(answer: Answer) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in answer.items())


class Question(InputError):
    """`choices` are rival answers, each with what it would give. `answer` is the only one, or a pattern to fill in."""

    def __init__(self, problem: str, answer: Answer | None = None, choices: Sequence[tuple[Answer, str]] = ()) -> None:
        self.problem = problem
        self.answer = answer or {}
        self.choices = choices
        super().__init__(problem + self.list_choices(lambda choice: shlex.join(as_flags(choice))))

    @property
    def is_pattern(self) -> bool:
        return any(BLANK in flag for flag in as_flags(self.answer)) and not self.choices

    def list_choices(self, spell: Callable[[Answer], str]) -> str:
        return "".join(f"\n  {spell(choice)}\n      {result}" for choice, result in self.choices)
