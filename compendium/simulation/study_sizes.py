"""The sample sizes `n`, and numbers of outcomes `n_ES`, that simulated studies of dependent effects are given.

The paper takes them from the What Works Clearinghouse's records, which the build downloads. They are not ours to ship.
"""

import hashlib
import os
import warnings
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from ..estimators.errors import InputError
from ..estimators.numerics.jit import cache_root
from .dependent_data import stand_in_sizes

FILENAME = "wwc_es.RData"
SHA256 = "aeae3761681ff6efdfb3997db8fd9a8a7f5484a5dfdbf09a5c205f07299f37c7"
REAL, STAND_INS, GIVEN = "real", "stand-ins", "given"
_SMALLEST_STUDY = 12  # a "small" study has a third of its size, and needs two people in each group


@cache
def read_sizes(path: Path) -> pd.DataFrame:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a tibble is read as the data frame that it is
        return rdata.read_rda(path)["wwc_es"][["n", "n_ES"]].astype(float)


def _real_file() -> Path | None:
    """In the cache or the mirror, if it is the right file and can be read. Nothing is downloaded."""
    folders = [cache_root() / "upstream", os.environ.get("COMPENDIUM_DATA_MIRROR")]
    for path in (Path(folder, FILENAME) for folder in folders if folder):
        if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == SHA256 and find_spec("rdata"):
            return path
    return None


def _checked(sizes: pd.DataFrame) -> pd.DataFrame:
    if isinstance(sizes, pd.DataFrame) and len(sizes) and {"n", "n_ES"} <= set(sizes):
        numbers = sizes[["n", "n_ES"]].apply(pd.to_numeric, errors="coerce").astype(float)
        if (np.isfinite(numbers) & (numbers >= [_SMALLEST_STUDY, 1])).all(axis=None) and not (numbers.n_ES % 1).any():
            return numbers
    raise InputError(
        f"sizes must be a DataFrame with a sample size `n` of {_SMALLEST_STUDY} or more, and a whole number of "
        "outcomes `n_ES` of 1 or more, in each row."
    )


def chosen_sizes(given: pd.DataFrame | None) -> tuple[pd.DataFrame, str]:
    """The user's sizes, or else the real ones, or else the stand-ins; and which of the three they are."""
    if given is not None:
        return _checked(given), GIVEN
    path = _real_file()
    return (read_sizes(path), REAL) if path else (stand_in_sizes(), STAND_INS)
