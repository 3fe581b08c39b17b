"""Write a report without destroying anything else."""

import errno
import os
import shutil
import threading
import zlib
from contextlib import suppress
from pathlib import Path

from ...estimators.errors import InputError

SUFFIXES = (".html", ".htm", ".docx", ".tex")


def _seal(content: bytes) -> bytes:
    return b"%% compendium may replace this file while its checksum is %08x\n" % zlib.crc32(content)


SEAL_LENGTH = len(_seal(b""))


def sealed(content: bytes) -> bytes:
    """People edit a .tex or .docx report into a manuscript. The seal at its end shows that nobody has."""
    return content + _seal(content)


def _may_replace(path: Path, suffix: str) -> bool:
    """Whether it is empty, a web page, or a document that is just as we wrote it."""
    if not path.is_file():
        return False
    if suffix in (".docx", ".tex"):
        content = path.read_bytes()
        return not content or content == sealed(content[:-SEAL_LENGTH])
    with path.open("rb") as stream:
        start = stream.read(2000).lstrip(b"\xef\xbb\xbf \t\r\n")
    return b"\x00" not in start if suffix else not start or start.lower().startswith((b"<!doctype html", b"<html"))


def check_destination(out: Path, source: Path | None = None) -> None:
    try:
        target = out.resolve()
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(f"Cannot write {str(out)!r}. Give a file name in a folder that exists.")
        is_source = source is not None and target.exists() and source.exists() and target.samefile(source)
        suffix = out.suffix.lower()
        if suffix not in ("", *SUFFIXES):
            raise InputError(f"Cannot write {str(out)!r}. Give a name that ends in .html, .docx or .tex.")
        if is_source or (target.exists() and not _may_replace(target, suffix)):
            raise InputError(f"Writing {str(out)!r} could overwrite your own work. Give another name.")
    except (OSError, RuntimeError) as error:  # the latter is a loop of links
        raise InputError(f"Cannot write {str(out)!r}: {error}. Choose another name.") from error


def with_remedy(error: OSError) -> str:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return f"{error.strerror or error}. {'Free some space, or write elsewhere' if is_full else 'Choose another place'}."


def write_whole(out: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves an earlier report as it was. A link stays a link."""
    target = out.resolve()
    draft = target.with_name(f".compendium-{os.getpid()}-{threading.get_ident()}")
    try:
        draft.touch()
        if target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(f"Cannot write {str(out)!r}: it is read-only. Choose another name.")
            shutil.copymode(target, draft)
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {str(out)!r}: {with_remedy(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
