"""The joint step model beside CML and its variants, in the source's design and in other worlds."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from compendium.estimators.defaults import ALPHA
from compendium.estimators.inputs import oriented, prepare
from compendium.estimators.joint.fitting import JointModel, root_of_ratio
from compendium.estimators.joint.joint_selection_model import weight_row
from compendium.estimators.joint.likelihood import KAPPA, LAMBDA
from compendium.estimators.moderators import design
from compendium.estimators.numerics.arrays import Floats
from compendium.estimators.random_effects.che import che
from compendium.estimators.results import Row
from compendium.estimators.selection.selection_model import selection_model
from compendium.simulation import dependent_data
from compendium.simulation.departures_data import ASSUMED_RHO
from compendium.simulation.engine import Condition, Draws, Study, TableRow
from compendium.simulation.methods.unadjusted import CHE_ISCW
from compendium.simulation.performance import mean, median, point_criteria, root_mean_square
from compendium.simulation.studies.dependent import LIMITS

from . import joint_data

REPLICATES = 199
_WIDTHS = 10  # of each block's profile intervals are found; the others are only tested at the truth
Found = dict[tuple[str, str], float]


class Literatures(NamedTuple):
    samples: Sequence[pd.DataFrame]
    truth: float
    unadjusted: Sequence[Row]  # by CHE-ISCW
    seeds: Sequence[int]


def _scored(method: str, row: Row, truth: float) -> Found:
    """A missing interval is a miss."""
    found = {
        "estimate": row.estimate,
        "coverage": row.ci_low <= truth <= row.ci_high,
        "width": row.ci_high - row.ci_low,
    }
    return {(method, name): value for name, value in found.items()}


def joint_results(data: pd.DataFrame, moderators: list[str] | None, truth: float, wants_width: bool) -> Found:
    """What `joint_selection_model` gives by default and with kappa = 1, for the last coefficient."""
    effects = prepare(data, "yi", None, None, cluster="study", effect_free=True)
    effects = oriented(data, effects, "positive", "p")
    model = JointModel(effects, ALPHA, design(data, moderators, "moderators", effects))
    best, without_lambda, without_kappa = model.nested_fits({})
    place, critical = len(moderators or ()), stdtrit(model.df, 0.975)
    found: Found = {
        ("joint", f"{name} test"): weight_row(math.exp(best.theta[weight]), best, without).p_value < 0.05
        for name, weight, without in (("lambda", LAMBDA, without_lambda), ("kappa", KAPPA, without_kappa))
    }
    for method, fit, held in (("joint", best, {}), ("joint, kappa 1", without_kappa, {KAPPA: 0.0})):
        covers = root_of_ratio(fit, model.profiled(fit, held, place, truth)) < critical
        limits = [model.limit(fit, held, place, side * critical) if wants_width else math.nan for side in (-1, 1)]
        found[method, "estimate"] = fit.theta[place] if fit.converged else math.nan
        found[method, "coverage"], found[method, "width"] = covers and fit.converged, limits[1] - limits[0]
    return found


def _rivals(data: pd.DataFrame, moderators: list[str] | None, truth: float, seed: int) -> Found:
    """All but the published CML have the joint model's variances and cut-offs. CML has its two-stage bootstrap."""
    fit = partial(
        selection_model, data, cluster="study", moderators=moderators, p="p", direction="positive", vcov="robust"
    )
    cml = fit()
    results = {
        "CML as published": fit(effect_free=False),
        "CML": cml.bootstrap("two-stage", REPLICATES, seed) if cml.converged else cml,
        "CML capped": fit(fixed_lambdas=1.0) if cml.rows["lambda1"].estimate > 1 else cml,
        "CML with weak priors": fit(priors="weak"),
        "CML with 1 / k": fit(weights="share"),
    }
    name = "mu:x" if moderators else "mu"
    scores = (_scored(method, result.rows[name], truth) for method, result in results.items())
    return {label: value for score in scores for label, value in score.items()}


def _analyse(literatures: Literatures) -> Draws:
    """Every method knows which effects their studies found significant."""
    found = []
    for number, (data, seed) in enumerate(zip(literatures.samples, literatures.seeds, strict=True)):
        study = data.study.to_numpy()
        data = data.assign(p=np.where(data.significant, ALPHA / 2, 0.5), share=1 / np.bincount(study)[study])
        moderators = ["x"] if "x" in data else None
        joint = joint_results(data, moderators, literatures.truth, number < _WIDTHS)
        unadjusted = _scored(CHE_ISCW.key, literatures.unadjusted[number], literatures.truth)
        found.append(joint | _rivals(data, moderators, literatures.truth, seed) | unadjusted)
    return {label: np.array([one[label] for one in found], float) for label in found[0]}


def _summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    """Bias and RMSE are winsorized, as in the source. `raw_rmse` only holds an error to 1."""
    for (method, name), values in draws.items():
        if name == "estimate":
            for row in point_criteria(values, condition["mu"], LIMITS["mu"], winsorize=True):
                yield method, *row
            yield method, "raw_rmse", *root_mean_square((values - condition["mu"]).clip(-1, 1))
        else:
            yield method, name, *(median(values) if name == "width" else mean(values))


def _in_source(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Literatures:
    samples = dependent_data.generate(pools, condition, count, rng)
    means = CHE_ISCW.on_block(samples)["mu"]
    assert means.low is not None and means.high is not None
    rows = [Row(mu, math.nan, low, high) for mu, low, high in zip(means.estimate, means.low, means.high, strict=True)]
    return Literatures(list(samples.frames()), condition["mu"], rows, rng.integers(2**32, size=count).tolist())


def _unadjusted(data: pd.DataFrame) -> Row:
    data = data.assign(vi=prepare(data, "yi", None, None, effect_free=True).pooled_effect_variances())
    fit = che(data, "study", ASSUMED_RHO, "iscw", moderators=["x"] if "x" in data else None)
    return fit.rows["mu:x" if "x" in data else "mu"]


def _in_worlds(pools: dict[str, Floats], condition: Condition, count: int, rng: np.random.Generator) -> Literatures:
    samples = joint_data.generate(pools, condition, count, rng)
    rows = [_unadjusted(data) for data in samples]
    return Literatures(samples, condition["mu"], rows, rng.integers(2**32, size=count).tolist())


def studies(pools: dict[str, Floats]) -> list[Study]:
    keys = ("method", "criterion")
    worlds = ("departure", "mu", "tau", "lambda1", "studies", "sample_size")
    return [
        Study("joint", dependent_data.FACTORS, keys, partial(_in_source, pools), _analyse, _summarise),
        Study("joint_worlds", worlds, keys, partial(_in_worlds, pools), _analyse, _summarise),
    ]
