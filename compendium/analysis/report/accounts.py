"""What follows from several accounts of how results were reported."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

Conclusion = Literal["holds", "depends", "unclear"]
ACCOUNTS = ("all-reported", "non-significant-hidden", "negative-hidden", "unknown")  # in JSON; they never change


class Alternative(NamedTuple):
    """The accounts under another choice that an analyst could defend."""

    name: Literal["rho", "outliers", "one-study", "prior-scale"]  # in JSON
    choice: Any  # the rho, the labels of the studies that are left out, or the prior scale
    accounts: pd.DataFrame


def sides(accounts: pd.DataFrame) -> pd.Series:
    """1 or -1 where an interval lies wholly above or below no effect, and 0 where it does not or there is none."""
    return np.sign(accounts.ci_low).where(np.sign(accounts.ci_low) == np.sign(accounts.ci_high), 0.0)


def conclusion_of(accounts: pd.DataFrame) -> Conclusion:
    face_value, *others = sides(accounts)
    return "unclear" if face_value == 0 else "holds" if set(others) == {face_value} else "depends"
