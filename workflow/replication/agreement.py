"""Our simulation results beside published ones."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from compendium.simulation.dependent_data import FACTORS

from ..book.stored import read_published, read_results
from ..simulating.designs import DESIGNS
from . import authors

# A cell agrees within three joint Monte Carlo SEs, or within a margin too small to matter.
MARGINS = {"bias": 0.005, "rmse": 0.005, "coverage": 0.02, "coverage_399": 0.02, "rejection": 0.02}
# Coverage with fewer replicates comes from the same intervals as `coverage`, and would count them again.
_REPEATS = ("coverage_199", "coverage_399")

STUDY_NAMES = {
    "dependent": "Point estimates",
    "bootstrap": "Intervals",
    "two_stage": "Two-stage intervals",
    "tes": "Tests of selection",
    "puniform": "p-uniform* study",
}
PUBLISHED_DESIGNS = ("dependent", "bootstrap", "tes", "puniform", "puniform_unequal")
THE_MEAN, OTHER_PARAMETERS, FALSE_ALARMS = "the mean", "τ or λ", "false alarms"
_ESTIMATORS = {
    "CML": "CML",
    "ARGL": "ARGL",
    **dict.fromkeys(("CHE", "CHE-ISCW", "PET", "PEESE", "PET/PEESE"), "Comparison methods"),
    "RE": "Random effects",
    "p-uniform": "p-uniform",
    **dict.fromkeys(("p-uniform*", "p-uniform* plug-in"), "p-uniform*"),
    "Hedges1992": "Step model",
}
_ALL_TESTS = "All tests"
# For the names of the facts that the paper quotes.
SHORT_NAMES = {
    "CML": "cml",
    "ARGL": "argl",
    "Comparison methods": "comparison",
    "Random effects": "re",
    "p-uniform": "puniform",
    "p-uniform*": "star",
    "Step model": "step",
    _ALL_TESTS: "tests",
    THE_MEAN: "mean",
    OTHER_PARAMETERS: "other",
    FALSE_ALARMS: "size",
}


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """The cells that both tables have, with `difference`, `z`, `tolerance` and `agrees`."""
    keys = [name for name in published if name not in ("value", "mcse", "replications")]
    numeric = {name: float for name in keys if pd.api.types.is_numeric_dtype(published[name])}
    ours, published = (table.astype(numeric).round(dict.fromkeys(numeric, 6)) for table in (ours, published))
    cells = ours.dropna(subset="value").merge(published, on=keys, suffixes=("", "_published"), validate="1:1")
    # A rate of 0 or 1 has an estimated SE of 0, so rates take the binomial SE at the published rate.
    rate = cells.value_published.clip(0, 1)
    own = cells.mcse.where(cells.criterion.isin(["bias", "rmse"]), np.sqrt(rate * (1 - rate) / cells.replications))
    joint = np.hypot(own, cells.mcse_published)
    difference = cells.value - cells.value_published
    tolerance = np.fmax(3 * joint, cells.criterion.map(MARGINS))
    return cells.assign(
        difference=difference,
        z=difference / joint.where(joint > 0),
        tolerance=tolerance,
        agrees=difference.abs() <= tolerance,
    )


def published_tables(available: Collection[str], scale: str) -> dict[str, pd.DataFrame]:
    """Every published result that can be had, under the name of our study that repeats it at this scale."""
    stored = {name.removeprefix("authors-").replace("-", "_"): name for name in authors.NAMES if name in available}
    tables = {study: authors.stored_results(name) for study, name in stored.items() if scale in DESIGNS[study]}
    return tables | {"puniform": read_published("puniform.csv.gz")}


def compare_studies(published: Mapping[str, pd.DataFrame], scale: str) -> dict[str, pd.DataFrame]:
    compared = {}
    for study, table in published.items():
        ours = read_results(study, scale)
        if study == "bootstrap":
            # The authors stored the comparison methods' coverage here. We measure it in the other study.
            others = read_results("dependent", scale, criterion="coverage")
            others = others[~others.method.isin(ours.method)]
            ours = pd.concat([ours, others.assign(bootstrap="none", interval="robust")])
        compared[study] = side_by_side(ours, table)
    return compared


def every_cell(compared: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All studies' cells, each once, with its `study`, its `estimator` and what it is `about`."""
    cells = pd.concat([table.assign(study=study) for study, table in compared.items()], ignore_index=True)
    cells = cells[~cells.criterion.isin(_REPEATS)]
    is_test = cells.study == "tes"
    return cells.assign(
        estimator=cells.method.map(_ESTIMATORS).mask(is_test, _ALL_TESTS),
        about=np.select([is_test, cells.parameter == "mu"], [FALSE_ALARMS, THE_MEAN], OTHER_PARAMETERS),
    )


def overview(cells: pd.DataFrame) -> pd.DataFrame:
    """For each study, estimator and subject of `every_cell`: its `cells`, the share that `agree`, and the SD of z.

    The share `within_chance` is that which agrees without the help of MARGINS.
    """
    rank = {name: place for place, name in enumerate([*STUDY_NAMES, *_ESTIMATORS.values(), THE_MEAN])}
    is_close = (cells.z.abs() <= 3) | (cells.difference == 0)
    shares = (
        cells.assign(is_close=is_close)
        .groupby(["study", "estimator", "about"])
        .agg(cells=("agrees", "size"), agree=("agrees", "mean"), within_chance=("is_close", "mean"), sd_z=("z", "std"))
    )
    return shares.sort_index(key=lambda level: level.map(rank))


def left_out(published: Mapping[str, pd.DataFrame], cells: pd.DataFrame) -> pd.DataFrame:
    """For each study, how many of its stored cells are in `every_cell`, and how many we have nothing to set against."""
    stored = pd.Series({study: (~table.criterion.isin(_REPEATS)).sum() for study, table in published.items()})
    compared = cells.groupby("study").size().reindex(stored.index, fill_value=0)
    return pd.DataFrame({"compared": compared, "left out": stored - compared}).rename_axis("study")


def averages(cells: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Each group's `published` value and `ours`, averaged over its cells."""
    return cells.groupby(groups).agg(published=("value_published", "mean"), ours=("value", "mean"))


def rmse_ratios(cells: pd.DataFrame, parameter: str) -> pd.DataFrame:
    """ARGL's RMSE over CML's in each condition of the study of point estimates, as `published` and in `ours`."""
    rmse = cells[(cells.criterion == "rmse") & (cells.parameter == parameter)]
    by_method = averages(rmse, ["method", *FACTORS])
    return by_method.loc["ARGL"] / by_method.loc["CML"]
