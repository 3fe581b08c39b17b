"""When two labels name the same study."""

import re
import unicodedata

import pandas as pd

from .numerics.arrays import Integers

_NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")  # one between digits stays, so that "1 12" is not "11 2"


def label_key(label: object) -> str:
    """The label without what a reader would not notice: its case, its spaces and its Unicode form."""
    text = unicodedata.normalize("NFKC", str(label)).casefold()
    return _NEEDLESS_SPACE.sub("", " ".join(text.split()))


def study_codes(labels: pd.Series) -> Integers:
    """Number the studies from 0, in order of appearance. A missing label gets -1."""
    codes, distinct = labels.array.factorize()
    if labels.dtype.kind in "fiub" or not len(distinct):
        return codes
    studies = pd.Index([label_key(label) for label in distinct], dtype=object).factorize()[0]
    codes[codes >= 0] = studies[codes[codes >= 0]]
    return codes
