"""When the reader is unsure it asks, and says which options would answer."""

from collections.abc import Mapping, Sequence

from ...estimators.errors import InputError
from ..wording import IS_COMMAND, printable, spelled

Answer = Mapping[str, str | bool | list[str]]  # options of the reader


def as_options(answer: Answer) -> str:
    return (" " if IS_COMMAND.get() else ", ").join(spelled(name, value) for name, value in answer.items())


class Question(InputError):
    """`choices` are rival answers, each with what it would give. `answer` is the only one that stands."""

    def __init__(self, problem: str, answer: Answer | None = None, choices: Sequence[tuple[Answer, str]] = ()) -> None:
        self.problem = problem
        self.answer = answer or {}
        self.choices = choices
        lines = [problem, *(f"  {as_options(choice)}\n      {result}" for choice, result in choices)]
        if answer and not choices and not IS_COMMAND.get():  # the command prints itself, with the answer in it
            lines.append(f"For example: {as_options(answer)}")
        super().__init__("\n".join(lines))

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would bury the question."""
        return printable(str(self)).splitlines()
