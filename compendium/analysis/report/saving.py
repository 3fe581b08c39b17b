"""Write a report without destroying anything else."""

import errno
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from ...estimators.errors import InputError

_NOT_PAGES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".dta", ".sav", ".rds", ".docx", ".doc", ".pdf"}


def _is_page(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        start = stream.read(2000).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    is_named_so = path.suffix.lower() in (".html", ".htm") and b"\x00" not in start
    return is_named_so or not start or start.startswith((b"<!doctype html", b"<html"))


def check_destination(out: Path, source: Path | None = None) -> None:
    try:
        target = out.resolve()
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(f"Cannot write {str(out)!r}. Give a file name in a folder that exists.")
        is_source = source is not None and target.exists() and source.exists() and target.samefile(source)
        if is_source or out.suffix.lower() in _NOT_PAGES or (target.exists() and not _is_page(target)):
            raise InputError(
                f"Writing {str(out)!r} could overwrite something that is not a web page. "
                "Give a name that ends in .html."
            )
    except (OSError, RuntimeError) as error:  # the latter is a loop of links
        raise InputError(f"Cannot write {str(out)!r}: {error}. Choose another name.") from error


def with_remedy(error: OSError) -> str:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return f"{error.strerror or error}. {'Free some space, or write elsewhere' if is_full else 'Choose another place'}."


def write_whole(out: Path, text: str) -> None:
    """Replace the file in one step, so that a failure leaves an earlier report as it was. A link stays a link."""
    target = out.resolve()
    draft = target.with_name(f".compendium-{os.getpid()}-{threading.get_ident()}")
    try:
        draft.touch()
        if target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(f"Cannot write {str(out)!r}: it is read-only. Choose another name.")
            shutil.copymode(target, draft)
        draft.write_text(text, encoding="utf-8", errors="replace")
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {str(out)!r}: {with_remedy(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
