"""Tell people that they are waiting for the compiler."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape

_printed = set[str]()
_open = list[str]()


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def notice(text: str) -> Iterator[Callable[[float], None]]:
    """In a notebook, a bar that goes when the wait is over. Elsewhere a line on stderr, once in a process.

    It yields a function that takes the share done so far. A notice inside another shows nothing.
    """
    is_outermost = not _open
    _open.append(text)
    try:
        if is_outermost and in_notebook():
            with _bar(text) as show:
                yield show
        else:
            if is_outermost and text not in _printed:
                _printed.add(text)
                print(text, file=sys.stderr, flush=True)
            yield lambda share: None
    finally:
        _open.pop()


@contextmanager
def _bar(text: str) -> Iterator[Callable[[float], None]]:
    from IPython.display import display  # only a notebook has it

    def content(attributes: str) -> dict[str, str]:
        return {"text/html": f"<label><progress {attributes}></progress> {escape(text)}</label>"}

    handle = display(content(""), raw=True, display_id=True)
    try:
        yield lambda share: handle.update(content(f'value="{share}"'), raw=True)
    finally:
        handle.update({"text/html": ""}, raw=True)
