"""Rows of the step model's simulations, ours and the authors', ready to be set side by side."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from compendium.simulation.dependent_data import FACTORS, stand_in_sizes
from compendium.simulation.engine import Condition
from compendium.simulation.study_sizes import read_sizes

from ..book.levels import matching
from ..book.tables import number
from ..external import upstream
from . import authors
from .agreement import side_by_side


def study_sizes(available: Collection[str]) -> pd.DataFrame:
    """The real studies' sample sizes and numbers of outcomes, or else the stand-ins."""
    return read_sizes(upstream.require("study-sizes")) if "study-sizes" in available else stand_in_sizes()


def published_at(name: str, condition: Condition) -> pd.DataFrame:
    """One condition of the authors' results in the upstream file `name`. It is empty if they have none."""
    return matching(authors.stored_results(name), condition)


def with_published(ours: pd.DataFrame, name: str, available: Collection[str]) -> dict[str, pd.DataFrame]:
    """The rows `ours`, and the same cells as `published` in the upstream file `name`.

    The latter are left out if the file cannot be had, or if it lacks some of our conditions.
    """
    if name not in available:
        return {"ours": ours}
    cells = side_by_side(ours, authors.stored_results(name))
    if len(cells.drop_duplicates(list(FACTORS))) < len(ours.drop_duplicates(list(FACTORS))):
        return {"ours": ours}
    return {"ours": ours, "published": cells.assign(value=cells.value_published, mcse=cells.mcse_published)}


def percentile_and_sandwich(rows: pd.DataFrame) -> pd.DataFrame:
    """The measured coverage of those intervals, with a `scheme` that is "sandwich" or the way to resample.

    For a bootstrap this is the coverage with 399 resamples, and not its extrapolation to 1,999.
    """
    is_sandwich = (rows.interval == "robust") & (rows.criterion == "coverage")
    is_percentile = (rows.interval == "percentile") & (rows.criterion == "coverage_399")
    chosen = rows[is_sandwich | is_percentile]
    return chosen.assign(scheme=chosen.bootstrap.replace("none", "sandwich"))


def averaged(rows: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Each group's mean `value` and its `mcse`. The rows of a group must come from independent conditions."""
    grouped = rows.assign(variance=rows.mcse**2).groupby(groups, sort=False)
    return pd.DataFrame({"value": grouped.value.mean(), "mcse": np.sqrt(grouped.variance.sum()) / grouped.size()})


def lowest(rows: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Each group's lowest `value`, and that condition's `mcse`."""
    return rows.sort_values("value").groupby(groups)[["value", "mcse"]].first()


def with_errors(sources: Mapping[str, pd.DataFrame], digits: int = 3) -> pd.DataFrame:
    """Text such as "0.123 (0.004)", with a column for each source and the rows of the first."""
    index = next(iter(sources.values())).index
    columns = {
        name: [
            "" if np.isnan(row.value) else f"{number(row.value, digits)} ({number(row.mcse, digits)})"
            for row in rows.reindex(index).itertuples()
        ]
        for name, rows in sources.items()
    }
    return pd.DataFrame(columns, index)


def z_scores(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """The differences in joint Monte Carlo standard errors, for the rows that both have."""
    first, second = first.align(second, join="inner", axis="index")
    return (first.value - second.value) / np.hypot(first.mcse, second.mcse)


def chance_gaps(short_run: pd.DataFrame, replications: int, long_run: pd.DataFrame) -> pd.Series:
    """The sizes of the `z_scores`. A short run can badly underestimate its error, so that comes from the long one."""
    error = long_run.mcse * np.sqrt(long_run.replications / replications)
    return z_scores(short_run.assign(mcse=error), long_run).abs()
