"""Tell people that they are waiting for the compiler."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape

ShowShare = Callable[[float], None]  # it takes the share that is done so far


def _show_nothing(share: float) -> None:
    pass


def notice(text: str) -> AbstractContextManager[ShowShare]:
    """In a notebook, a bar that goes when the wait is over. Elsewhere a line on stderr."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if hasattr(kernel, "get_parent"):
        # Papermill and nbval accept no typing. Nobody watches them, and their output must not depend on the cache.
        is_watched = kernel.get_parent().get("content", {}).get("allow_stdin", True)  # type: ignore[union-attr]
        return _bar(text) if is_watched else nullcontext(_show_nothing)
    print(text, file=sys.stderr, flush=True)
    return nullcontext(_show_nothing)


@contextmanager
def _bar(text: str) -> Iterator[ShowShare]:
    from IPython.display import display  # only a notebook has it

    def content(attributes: str) -> dict[str, str]:
        return {"text/html": f"<label><progress {attributes}></progress> {escape(text)}</label>"}

    handle = display(content(""), raw=True, display_id=True)
    try:
        yield lambda share: handle.update(content(f'value="{share}"'), raw=True)
    finally:
        handle.update({"text/html": ""}, raw=True)
