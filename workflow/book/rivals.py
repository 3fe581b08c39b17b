"""Compare the adjusted mean with its rivals on equal terms.

The averages take each effect's own term out of its variance. Every rival runs twice: as it is commonly used, and with
those same variances. In the stored results, the second run has " effect-free" after its key.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

import compendium
from compendium.estimators.results import Result
from compendium.estimators.scales import STANDARDISED
from compendium.estimators.variances import EQUAL_GROUPS
from compendium.simulation.samples import Samples
from compendium.simulation.studies.robustness import AVERAGES, EFFECT_FREE, with_effect_free_variances

from ..external.real_literatures import Literature
from .labels import METHOD_LABELS

USUAL = " usual"
_RESULTS = ("value", "mcse", "replications", "estimate", "low", "high", "bias")
AS_PUBLISHED: dict[str, Any] = {"effect_free": False, "direction": "positive"}  # as the simulations run them


def on_equal_terms(table: pd.DataFrame) -> pd.DataFrame:
    """Give a rival's key to its effect-free rows, and add " usual" to the key of those with the usual variances.

    On a scale with no own term there was one run, and it serves as both.
    """
    keys = [name for name in table if name not in _RESULTS]
    is_free = table.method.str.endswith(EFFECT_FREE)
    renamed = table.assign(method=table.method.str.removesuffix(EFFECT_FREE))
    equal = pd.concat([renamed[~is_free], renamed[is_free]]).drop_duplicates(keys, keep="last").sort_index()
    usual = table[~is_free & ~table.method.isin([average.key for average in AVERAGES])]
    return pd.concat([equal, usual.assign(method=usual.method + USUAL)], ignore_index=True)


def beside_the_best_rival(errors: pd.DataFrame, by: list[str], unadjusted: str) -> pd.DataFrame:
    """From rows of RMSEs: the adjusted mean's, the unadjusted mean's, and the lowest of any rival's two runs."""
    groups = errors.groupby([*by, "method"], sort=False).value
    means = groups.mean().unstack(sort=False)
    rivals = means.drop(columns="adjusted-mean")
    return pd.DataFrame(
        {
            "Adjusted mean: RMSE": means["adjusted-mean"],
            "Adjusted mean: worst": groups.max().xs("adjusted-mean", level="method"),
            "Unadjusted: RMSE": means[unadjusted],
            "Best rival: RMSE": rivals.min(axis=1),
            "Best rival: method": rivals.idxmin(axis=1).map(label),
        },
        means.index,
    )


def label(key: str) -> str:
    return METHOD_LABELS[key.removesuffix(USUAL)] + (" with usual variances" if key.endswith(USUAL) else "")


def _rivals(data: pd.DataFrame, cluster: str | None, cutoff: str | None = None) -> dict[str, Result]:
    """Trim and fill, WAAP and p-uniform* cannot take clusters, so they treat all effects as independent."""
    by_cr2 = data.assign(row=np.arange(len(data)))
    return {
        "RE": compendium.che(data, cluster) if cluster else compendium.random_effects(data, knapp_hartung=False),
        "Hedges1992": compendium.selection_model(
            data, cluster=cluster, vcov="robust" if cluster else "model", p="p", **AS_PUBLISHED
        ),
        "p-uniform*": compendium.p_uniform_star(data, interval="profile", cutoff=cutoff, **AS_PUBLISHED),
        "trim-and-fill": compendium.trim_and_fill(data, **AS_PUBLISHED),
        "WAAP": compendium.waap(data, **AS_PUBLISHED),
        "PET/PEESE": compendium.pet_peese(by_cr2, cluster or "row", **AS_PUBLISHED),
    }


def _every_fit(literature: Literature) -> dict[str, Result]:
    y, v = literature.data.yi.to_numpy(), literature.data.vi.to_numpy()
    data = literature.data.assign(p=norm.sf(y / np.sqrt(v)))
    cluster = "study" if "study" in data else None
    scale = literature.scale
    averaged: dict[str, Any] = {"scale": scale, "effect_free": scale == STANDARDISED, "direction": "positive"}
    fits = _rivals(data, cluster) | {
        "model-average psma": compendium.model_average(data, cluster, ensemble="psma", **averaged),
        "model-average": compendium.model_average(data, cluster, **averaged),
        "adjusted-mean": compendium.adjusted_mean(data, cluster, **averaged),
    }
    if scale == STANDARDISED:
        free = with_effect_free_variances(replace(Samples.independent(y[None], v[None]), own_term=EQUAL_GROUPS))
        again = _rivals(data.assign(vi=free.v, cutoff=free.cutoff), cluster, "cutoff")
        fits |= {key + EFFECT_FREE: fit for key, fit in again.items()}
    return fits


def every_estimate(literatures: dict[str, Literature]) -> pd.DataFrame:
    """A row for each literature and method: the mean, its limits, and for an average the probability of bias."""
    rows = []
    for name, literature in literatures.items():
        for method, fit in _every_fit(literature).items():
            mean = fit.rows["mu"]
            bias = fit.rows["P(bias)"].estimate if "P(bias)" in fit.rows else np.nan
            rows.append((name, method, mean.estimate, mean.ci_low, mean.ci_high, bias))
    return on_equal_terms(pd.DataFrame(rows, columns=["literature", "method", "estimate", "low", "high", "bias"]))
