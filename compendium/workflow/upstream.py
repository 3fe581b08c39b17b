"""Other people's files: pinned, checksummed, and fetched only when needed."""

import hashlib
import os
import shutil
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..numerics.kernel_cache import cache_root


class Source(NamedTuple):
    content: str
    url: str
    sha256: str

    @property
    def filename(self) -> str:
        return self.url.rpartition("/")[2]

    def how_to_get(self) -> str:
        return (
            f"{self.content} ({self.filename}) could not be had. Build again with a network connection, or save "
            f"{self.url} in a folder and name that folder in COMPENDIUM_DATA_MIRROR."
        )


class ChecksumError(RuntimeError):
    """A file is not the one that was pinned."""


_HOST = "https://raw.githubusercontent.com"
_METASELECTION = f"{_HOST}/jepusto/metaselection/a48c1258635faaf8946f944d93b8a93177472203/research"
SOURCES = {
    "ego-depletion": Source(
        "The ego depletion effects of Carter et al.",
        f"{_METASELECTION}/step-function-paper/ego-depletion/Carter-et-al-data.rds",
        "a7eaba85a4028bc841f6664c24455d4f0212072243215327c0b7176d3aef092a",
    ),
    "study-sizes": Source(
        "The What Works Clearinghouse sample sizes",
        f"{_METASELECTION}/step-function-simulations/wwc_es.RData",
        "aeae3761681ff6efdfb3997db8fd9a8a7f5484a5dfdbf09a5c205f07299f37c7",
    ),
    "authors-dependent": Source(
        "The authors' bias and RMSE results",
        f"{_METASELECTION}/step-function-simulations/sim-step-function-point-estimator-results.rds",
        "cb08c070440109e9da4ae876234bd2c69749dd1493c3e397af7094065388c87f",
    ),
    "authors-bootstrap": Source(
        "The authors' coverage results",
        f"{_HOST}/jepusto/metaselection/29cad0b596cd9f8d289f814f0512143d734a8215/research"
        "/step-function-simulations/sim-step-function-bootstrap-performance-results.rds",
        "5234d1419634466a0e62c7ea09f090d9f31000c87ae9d916774400c49696e1d5",
    ),
    "authors-tes": Source(
        "The author's type I error rates",
        f"{_HOST}/jepusto/metascore/8feff452cfebe598f0413221ba4d7248786afd84"
        "/paper-3PSM-and-excess-significance-test/Type-I-error-results.Rdata",
        "961ccc162c5e9ed4aa37c73ac45b648864ec70eecb85991d78e36d1a4ff76d4d",
    ),
    "rabelo": Source(
        "The effects of Rabelo et al.",
        f"{_HOST}/mllewis/kvarven_reanalysis/7429319e9dc13d9ab8d024a3f87bd08eafba6d36/data/analysis_2/Meta/Rabelo.csv",
        "9874673c68f50f9a97c4616d0b15bfd831b1abff5bfbfb93e6d67fd9537f6998",
    ),
}


def _verify(path: Path, source: Source, origin: object) -> None:
    found = hashlib.sha256(path.read_bytes()).hexdigest()
    if found != source.sha256:
        raise ChecksumError(f"{origin} has SHA-256 {found}, not {source.sha256}. Delete or replace that copy.")


def fetch(source: Source, timeout: float = 15) -> Path | None:
    """The file from the cache, the mirror or its URL, in that order; None if it cannot be had."""
    cached = cache_root() / "upstream" / source.filename
    if cached.exists():
        _verify(cached, source, cached)
        return cached
    folder = os.environ.get("COMPENDIUM_DATA_MIRROR")
    mirrored = Path(folder) / source.filename if folder else None
    cached.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cached.parent) as scratch:
        copy = Path(scratch) / source.filename
        if mirrored and mirrored.exists():
            _verify(Path(shutil.copyfile(mirrored, copy)), source, mirrored)
        elif os.environ.get("COMPENDIUM_OFFLINE") == "1":
            return None
        else:
            import pooch

            try:
                pooch.HTTPDownloader(timeout=timeout)(source.url, str(copy), None)
            except OSError:  # requests' errors derive from it
                return None
            _verify(copy, source, source.url)
        return copy.replace(cached)


def require(name: str) -> Path:
    path = fetch(SOURCES[name])
    if path is None:
        raise FileNotFoundError(SOURCES[name].how_to_get())
    return path


def available() -> list[str]:
    """The names of the files that can be had, all of which are now in the cache."""
    with ThreadPoolExecutor(len(SOURCES)) as pool:  # a dead network then costs one timeout
        return [name for name, path in zip(SOURCES, pool.map(fetch, SOURCES.values()), strict=True) if path]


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


def study_sizes(path: Path) -> pd.DataFrame:
    return read_r(path)["wwc_es"][["n", "n_ES"]].astype(float)
