"""What the command shows while people wait."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, TaskID

from . import compiling
from .methods.description import Progress as Advance


@contextmanager
def progress_display() -> Iterator[Advance]:
    """Bars on a terminal. Elsewhere, a line for each task once the work has taken a few seconds."""
    console = Console(stderr=True)
    tasks = dict[str, TaskID]()
    announced = set()
    started = console.get_time()
    bars = Progress(console=console, transient=True, disable=not console.is_terminal)

    def advance(task: str, share: float) -> None:
        if task not in tasks:
            tasks[task] = bars.add_task(task, total=1)
        bars.advance(tasks[task], share)
        if not console.is_terminal and task not in announced and console.get_time() > started + 3:
            announced.add(task)
            print(f"{task}...", file=sys.stderr)

    with compiling.announced_and_shared():
        if console.is_terminal:
            with bars:
                yield advance
        else:
            yield advance
