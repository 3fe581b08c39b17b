"""Our simulation results beside published ones."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from . import authors
from .outputs import Outputs

# A cell agrees within three joint Monte Carlo SEs, or within a margin too small to matter.
MARGINS = {"bias": 0.005, "rmse": 0.005, "coverage": 0.02, "coverage_399": 0.02, "rejection": 0.02}
_TOPICS = {"mu": "the mean", "tau": "heterogeneity", "log_tau2": "heterogeneity", "log_lambda1": "the selection weight"}


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """The cells that both tables have, with `difference`, `z` and `agrees`."""
    keys = [name for name in published if name not in ("value", "mcse", "replications")]
    numeric = {name: float for name in keys if pd.api.types.is_numeric_dtype(published[name])}
    ours, published = (table.astype(numeric).round(dict.fromkeys(numeric, 6)) for table in (ours, published))
    cells = ours.dropna(subset="value").merge(published, on=keys, suffixes=("", "_published"), validate="1:1")
    # A rate of 0 or 1 has an estimated SE of 0, so rates take the binomial SE at the published rate.
    rate = cells.value_published.clip(0, 1)
    own = cells.mcse.where(cells.criterion.isin(["bias", "rmse"]), np.sqrt(rate * (1 - rate) / cells.replications))
    joint = np.hypot(own, cells.mcse_published)
    difference = cells.value - cells.value_published
    return cells.assign(
        difference=difference,
        z=difference / joint.where(joint > 0),
        agrees=difference.abs() <= np.fmax(3 * joint, cells.criterion.map(MARGINS)),
    )


def agreement(cells: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    summary = cells.groupby(groups).agg(
        cells=("agrees", "size"),
        published=("value_published", "mean"),
        ours=("value", "mean"),
        mean_z=("z", "mean"),
        sd_z=("z", "std"),
        agree=("agrees", "mean"),
    )
    return summary.assign(
        mean_z=summary.mean_z.map("{:z.2f}".format),
        sd_z=summary.sd_z.map("{:.2f}".format),
        agree=summary.agree.map("{:.1%}".format),
    ).rename(columns={"mean_z": "mean z", "sd_z": "SD of z"})


def published_tables(out: Outputs, available: Collection[str]) -> dict[str, pd.DataFrame]:
    """Every published result that can be had, under the name of our study that repeats it."""
    stored = [name for name in authors.NAMES if name in available]
    tables = {name.removeprefix("authors-"): authors.stored_results(name) for name in stored}
    tables["puniform"] = out.published("puniform.csv.gz")
    if "bootstrap" in tables:
        # The authors stored every method's robust coverage with their bootstrap results.
        is_robust = tables["bootstrap"].interval == "robust"
        robust = tables["bootstrap"][is_robust].drop(columns=["bootstrap", "interval"])
        tables["bootstrap"] = tables["bootstrap"][~is_robust]
        tables["dependent"] = pd.concat([tables.get("dependent"), robust])
    return tables


def compare_studies(out: Outputs, published: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    compared = {}
    for study, table in published.items():
        ours = out.results(study)
        if study == "dependent":
            # CHE-ISCW takes its variances from CHE's fit, so our table lists them once.
            shared = ours.query("method == 'CHE' and parameter == 'log_tau2'")
            ours = pd.concat([ours, shared.assign(method="CHE-ISCW")])
        compared[study] = side_by_side(ours, table)
    return compared


def every_cell(compared: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All studies' cells, with what each is `about`. Coverage at 399 replicates would count its cell twice."""
    cells = pd.concat(table.assign(study=study) for study, table in compared.items())
    cells = cells[cells.criterion != "coverage_399"]
    return cells.assign(about=cells.parameter.map(_TOPICS).fillna("tests of selection"))
