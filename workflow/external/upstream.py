"""Fetch the files in `pinned_files.py` when they are needed, check them, and read them."""

import logging
import os
import shutil
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd
import requests

from compendium.estimators.numerics.jit import cache_root

from .pinned_files import SOURCES, Source

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "IProgress not found")  # in a notebook, of a progress bar that we never show
    import pooch

_FALLBACK = Path("build/upstream")
_RETRIES = 2

pooch.get_logger().setLevel(logging.WARNING)


class ChecksumError(RuntimeError):
    """A file is not the one that was pinned."""


class _WebPageError(RuntimeError):
    """A network answered with a page of its own."""


def _download(url: str, draft: str, store: pooch.Pooch, timeout: float) -> None:
    pooch.HTTPDownloader(timeout=timeout, chunk_size=2**16)(url, draft, store)
    if Path(draft).read_bytes().lstrip()[:100].lower().startswith((b"<!doctype html", b"<html")):
        raise _WebPageError


def _reason(error: Exception) -> str:
    if isinstance(error, _WebPageError):
        return "a web page came in its place, as when a network wants you to log in"
    if isinstance(error, requests.HTTPError):
        return f"the server answered {error.response.status_code}"
    if isinstance(error, requests.exceptions.SSLError):
        return f"the server's certificate or encryption was not accepted ({error})"
    # A wait that runs out in the middle of the file comes as a ConnectionError.
    if isinstance(error, requests.Timeout) or "Read timed out" in str(error):
        return "the server did not answer in time"
    if isinstance(error, requests.exceptions.ChunkedEncodingError) or "Connection aborted" in str(error):
        return "the server broke off before the end of the file"
    return "there is no connection" if isinstance(error, requests.ConnectionError) else str(error)


def writable_folder() -> Path:
    """The cache's folder for upstream files, or one under build/ if the cache is read-only."""
    folder = cache_root() / "upstream"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = _FALLBACK.absolute()
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def fetch(source: Source, timeout: float = 15) -> Path | None:
    """The file from the cache, the mirror or its URL, in that order; None if it cannot be had."""
    copies = [folder / source.filename for folder in (cache_root() / "upstream", _FALLBACK.absolute())]
    cached = next(filter(Path.exists, copies), None) or writable_folder() / source.filename
    store = pooch.Pooch(
        cached.parent,
        "",
        {source.filename: f"sha256:{source.sha256}"},
        {source.filename: source.url},
        allow_updates=False,
    )
    mirror = os.environ.get("COMPENDIUM_DATA_MIRROR")
    origin: Path | str
    try:
        if cached.exists():
            origin = cached
            store.fetch(source.filename)
        elif mirror and (origin := Path(mirror) / source.filename).exists():
            store.fetch(source.filename, downloader=lambda url, draft, _: shutil.copyfile(origin, draft))
        elif os.environ.get("COMPENDIUM_OFFLINE") != "1":
            origin = source.url
            store.retry_if_failed = _RETRIES
            store.fetch(source.filename, downloader=partial(_download, timeout=timeout))
    except (requests.RequestException, _WebPageError) as error:
        print(f"Could not download {source.filename}: {_reason(error)}.", file=sys.stderr)
    except ValueError as error:
        remedy = "The server sent another file." if origin == source.url else "Delete or replace that copy."
        raise ChecksumError(f"{origin} does not have the pinned SHA-256, {source.sha256}. {remedy}") from error
    return cached if cached.exists() else None


def require(name: str) -> Path:
    path = fetch(SOURCES[name])
    if path is None:
        raise FileNotFoundError(SOURCES[name].how_to_get())
    return path


def available() -> list[str]:
    """The names of the files that are in the cache or the mirror. Asking starts no download."""
    folders = [cache_root() / "upstream", _FALLBACK]
    if mirror := os.environ.get("COMPENDIUM_DATA_MIRROR"):
        folders.append(Path(mirror))
    return [name for name, source in SOURCES.items() if any((folder / source.filename).exists() for folder in folders)]


def fetch_all() -> None:
    """Put every file that can be had in the cache."""
    with ThreadPoolExecutor(len(SOURCES)) as pool:  # a dead network then costs one timeout
        list(pool.map(fetch, SOURCES.values()))


@cache
def obtain() -> list[str]:
    """For a chapter: the names of the files that are at hand, after one try at downloading any that are not."""
    if len(available()) < len(SOURCES):
        fetch_all()
    return available()


def read_r(path: Path, **options: Any) -> Any:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tibbles are read as the data frames that they are
        return (rdata.read_rds if path.suffix == ".rds" else rdata.read_rda)(path, **options)


def ego_depletion(path: Path) -> pd.DataFrame:
    """The published effects below 2, which is the step-function paper's sample."""
    everything = read_r(path)
    kept = everything[(everything.pub_type == 1) & (everything.yi < 2)]
    return pd.DataFrame({"study": kept.study_id, "yi": kept.yi, "vi": kept.vi}).reset_index(drop=True)
