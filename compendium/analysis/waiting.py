"""What the command shows while people wait."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.progress import Progress, TaskID

from .request import Progress as Advance


@contextmanager
def progress_display() -> Iterator[Advance]:
    """Bars on a terminal. Elsewhere, a line for each task that has taken a few seconds."""
    console = Console(stderr=True)
    tasks = dict[str, TaskID]()
    announced = set()
    started = dict[str, float]()
    bars = Progress(console=console, transient=True, disable=not console.is_terminal)

    def advance(task: str, share: float) -> None:
        if task not in tasks:
            tasks[task] = bars.add_task(task, total=1)
            started[task] = console.get_time()
        bars.advance(tasks[task], share)
        if not console.is_terminal and task not in announced and console.get_time() > started[task] + 2:
            announced.add(task)
            print(f"{task}...", file=sys.stderr)

    with bars if console.is_terminal else nullcontext():
        yield advance
