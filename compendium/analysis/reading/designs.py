"""What a file shows of the studies behind its reported effects: their sizes, and the form of their variances."""

import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...estimators.scales import STANDARDISED
from ...estimators.variances import OWN_FACTOR
from .effect_sizes import MEASURES, study_sizes
from .proposals import Proposal
from .statistic_headers import SIZE_COLUMN, find_statistics
from .study_columns import is_identifier
from .table import Table

_MOST_COUNTS = 10  # columns; every choice of four is tried
_TRIED_ROWS = 20
_FROM_COUNTS = {"odds-ratio": ["cells", "counts"], "risk-ratio": ["risk-ratio"], "rate-ratio": ["rate-ratio"]}


def _counts_behind(table: Table, proposal: Proposal, scale: str | None) -> dict[str, str]:
    """Four columns of counts, under any headers, that give both the log ratios and their standard errors."""
    keys = [key for its, keys in _FROM_COUNTS.items() for key in keys if scale in (its, "ratio", None)]
    names = [name for name in table.numeric if keys and table.is_whole(name) and not is_identifier(name)]
    rows = proposal.y.index[:_TRIED_ROWS]
    if len(names) < 4 or len(rows) < 3:
        return {}
    choices = np.array(list(itertools.permutations(range(min(len(names), _MOST_COUNTS)), 4)))
    counts = table.numbers.loc[rows, names].to_numpy().T[choices.T]  # by statistic, choice and row
    y, se = proposal.y[rows].to_numpy(), proposal.se[rows].to_numpy()
    fits = []
    for measure in (MEASURES[key] for key in keys):
        with np.errstate(all="ignore"):
            sizes = measure.compute(**dict(zip(measure.needs, counts, strict=True)))
            gaps = np.maximum(abs(abs(sizes.y) - abs(y)), abs(np.sqrt(sizes.v) - se)) / se
        misfits = np.quantile(np.nan_to_num(gaps, nan=1, posinf=1), 0.75, axis=1)
        columns = {need: names[place] for need, place in zip(measure.needs, choices[misfits.argmin()], strict=True)}
        fits.append((misfits.min(), columns))
    misfit, columns = min(fits, key=lambda fit: fit[0])
    return columns if misfit < 0.1 else {}


def _own_factors(table: Table, proposal: Proposal) -> pd.Series | None:
    """The c of `variances.py`, in the rows whose variance is that of two independent groups of the given sizes."""
    found = find_statistics(table.numbers[table.numeric])
    if not {"n1", "n2"} <= found.keys():
        return None
    n1, n2 = (table.numbers[found[key]].where(lambda n: n >= 1) for key in ("n1", "n2"))
    inverse_n = 1 / n1 + 1 / n2
    usual = np.sqrt(inverse_n + proposal.y**2 / (2 * (n1 + n2)))
    # The textbooks' formulas differ by a few per cent.
    fits = (proposal.se / usual - 1).abs() < 0.1
    return (1 / (2 * (n1 + n2) * inverse_n)).where(fits) if fits.any() else None


def reported_design(table: Table, proposal: Proposal, scale: str | None) -> pd.DataFrame:
    """The columns `yi_n` and `vi_own_factor`, as far as they are known."""

    def sizes_from(statistics: Mapping[str, str]) -> pd.Series | None:
        return study_sizes({key: table.numbers[name] for key, name in statistics.items()}, table.numbers[table.numeric])

    sizes = sizes_from(proposal.reproduced_by)
    design = {
        SIZE_COLUMN: sizes_from(_counts_behind(table, proposal, scale)) if sizes is None else sizes,
        OWN_FACTOR: _own_factors(table, proposal) if scale == STANDARDISED else None,
    }
    return pd.DataFrame({name: values for name, values in design.items() if values is not None}, table.cells.index)
