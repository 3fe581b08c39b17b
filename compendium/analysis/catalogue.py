"""Every method of an analysis. One that is listed in METHODS joins the report and calibration."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, cast

from ..estimators.averaging.adjusted_mean import adjusted_mean
from ..estimators.averaging.model_average import model_average
from ..estimators.joint.joint_selection_model import joint_selection_model
from ..estimators.p_uniform.p_uniform import p_uniform
from ..estimators.p_uniform.p_uniform_star import p_uniform_star
from ..estimators.random_effects.che import che
from ..estimators.random_effects.random_effects import random_effects
from ..estimators.results import Result
from ..estimators.small_study.pet_peese import pet_peese
from ..estimators.small_study.trim_and_fill import trim_and_fill
from ..estimators.small_study.waap import waap
from ..simulation.methods import averages, small_study, step_model, unadjusted
from ..simulation.methods import p_uniform as on_cutoffs
from ..simulation.samples import BlockMethod
from .request import Request
from .style import BLACK, BLUE, BROWN, GREEN, GREY, ORANGE, PINK, PURPLE, RED, SKY


@dataclass(frozen=True, kw_only=True)
class Method:
    """An estimator of the mean. `report/references.py` has what a methods paragraph says of it."""

    key: str  # in JSON; it never changes
    simulated: BlockMethod | None  # for calibration
    fit: Callable[[Request], Result]  # on one data set; the result has a row `mu`
    label: str
    colour: str  # methods that never share a figure may share a colour
    summary: str  # a phrase that explains the label
    suits: tuple[Literal["independent", "dependent"], ...]
    adjusts: bool  # for selective reporting
    extrapolates: bool = False  # to a study of infinite size, so any difference between small and large ones is bias
    interval: Literal["Wald", "bootstrap", "posterior", "profile", "inverted-test"] = "Wald"  # that of `fit`
    runs_slowly: bool = False  # calibration gives such a method a share of the samples
    uses_study_variance: bool = False  # `simulated` gives all of a study's effects one variance, which `fit` does not


RANDOM_EFFECTS = Method(
    key=unadjusted.RANDOM_EFFECTS.key,
    simulated=unadjusted.RANDOM_EFFECTS,
    fit=lambda r: random_effects(r.data, **r.common),
    label="Random effects",
    colour=GREY,
    summary="the usual model, which takes the reported effects at face value",
    suits=("independent",),
    adjusts=False,
)
CHE = Method(
    key=unadjusted.CHE.key,
    simulated=unadjusted.CHE,
    fit=lambda r: che(r.data, cast(str, r.cluster), r.rho, **r.common),
    label="Random effects (CHE)",
    colour=GREY,
    summary="correlated and hierarchical effects, which takes the reported effects at face value",
    suits=("dependent",),
    adjusts=False,
    uses_study_variance=True,
)
CHE_ISCW = replace(
    CHE,
    key=unadjusted.CHE_ISCW.key,
    simulated=unadjusted.CHE_ISCW,
    fit=lambda r: che(r.data, cast(str, r.cluster), r.rho, "iscw", **r.common),
    label="Precision-weighted (CHE-ISCW)",
    colour=BLACK,
    summary="the same model with more weight on large studies",
)
ADJUSTED_MEAN = Method(
    key=averages.ADJUSTED_MEAN.key,
    simulated=averages.ADJUSTED_MEAN,
    fit=lambda r: adjusted_mean(r.data, r.cluster, prior_scale=r.prior_scale, p=r.p, **r.common),
    label="Adjusted mean",
    colour=PURPLE,
    summary="weighs full reporting, selection on significance and p-hacking by how well each predicts the data",
    suits=("independent", "dependent"),
    adjusts=True,
    interval="posterior",
    runs_slowly=True,
)
HEDGES1992 = Method(
    key=step_model.HEDGES1992.key,
    simulated=step_model.HEDGES1992,
    fit=lambda r: r.with_bootstrap(r.step_model(), "the step model"),
    label="Step model",
    colour=BLUE,
    summary="a selection model in which the chance of being reported drops at the significance threshold",
    suits=("independent",),
    adjusts=True,
    interval="bootstrap",
)
CML = replace(
    HEDGES1992, key=step_model.CML.key, simulated=step_model.CML, label="Step model (CML)", suits=("dependent",)
)
ARGL = replace(
    CML,
    key=step_model.ARGL.key,
    simulated=step_model.ARGL,
    fit=lambda r: r.with_bootstrap(r.step_model("ARGL"), "ARGL"),
    label="Step model (ARGL)",
    colour=ORANGE,
    summary="the same model, fitted by giving more weight to the kinds of effect that are seldom reported",
)
TWO_STEP = replace(
    HEDGES1992,
    key="two-step",
    simulated=None,
    fit=lambda r: r.bootstrapped_at((r.alpha, 0.5), "the two-step model"),
    label="Two-step model",
    colour=SKY,
    summary="the step model with a second drop, for results in the other direction",
    suits=("independent", "dependent"),
)
ONE_STEP = replace(  # the answer needs it if the user gave the step model more steps
    TWO_STEP,
    key="one-step",
    fit=lambda r: r.bootstrapped_at([r.alpha], "the one-step model"),
    label="One-step model",
    colour=BLUE,
    summary=HEDGES1992.summary,
    suits=(),
)
JOINT = Method(
    key="joint",
    simulated=None,
    fit=lambda r: joint_selection_model(r.data, cast(str, r.cluster), alpha=r.alpha, p=r.p, **r.common),
    label="Joint step model",
    colour=GREEN,
    summary="our own, experimental model of a study's effects together, in which whole studies can be hidden too",
    suits=("dependent",),
    adjusts=True,
    interval="profile",
)
P_UNIFORM = Method(
    key=on_cutoffs.P_UNIFORM.key,
    simulated=on_cutoffs.P_UNIFORM,
    fit=lambda r: p_uniform(r.data, r.alpha, p=r.p, cutoff=r.cutoff, **r.common),
    label="p-uniform",
    colour=PINK,
    summary="uses the significant effects alone, and assumes that they share one true effect",
    suits=("independent",),
    adjusts=True,
    interval="inverted-test",
)
P_UNIFORM_STAR = Method(
    key=on_cutoffs.P_UNIFORM_STAR.key,
    simulated=on_cutoffs.P_UNIFORM_STAR,
    fit=lambda r: p_uniform_star(r.data, r.alpha, p=r.p, cutoff=r.cutoff, **r.common),
    label="p-uniform*",
    colour=GREEN,
    summary="models each effect given whether it is significant, and allows true effects to vary",
    suits=("independent",),
    adjusts=True,
    interval="profile",
)
TRIM_AND_FILL = Method(
    key=small_study.TRIM_AND_FILL.key,
    simulated=small_study.TRIM_AND_FILL,
    fit=lambda r: trim_and_fill(r.data, **r.common),
    label="Trim and fill",
    colour=ORANGE,
    summary="adds mirror images of extreme effects until the funnel is symmetric",
    suits=("independent",),
    adjusts=True,
    runs_slowly=True,
)
WAAP = Method(
    key=small_study.WAAP.key,
    simulated=small_study.WAAP,
    fit=lambda r: waap(r.data, **r.common),
    label="Powered studies (WAAP)",
    colour=SKY,
    summary="the weighted mean of the studies that had 80% power",
    suits=("independent",),
    adjusts=True,
)
PET_PEESE = Method(
    key=small_study.PET_PEESE.key,
    simulated=small_study.PET_PEESE,
    fit=lambda r: pet_peese(r.data, r.cluster, r.rho, n=r.n, **r.common),
    label="PET/PEESE",
    colour=RED,
    summary="a regression on precision, extrapolated to a study of infinite size",
    suits=("independent", "dependent"),
    adjusts=True,
    extrapolates=True,
    uses_study_variance=True,
)
MODEL_AVERAGE = Method(
    key=averages.MODEL_AVERAGE.key,
    simulated=averages.MODEL_AVERAGE,
    fit=lambda r: model_average(r.data, r.cluster, prior_scale=r.prior_scale, p=r.p, **r.common),
    label="Model average",
    colour=BROWN,
    summary="like the adjusted mean, but it also weighs hidden negative results, PET and PEESE, and no effect at all",
    suits=("independent", "dependent"),
    adjusts=True,
    extrapolates=True,
    interval="posterior",
    runs_slowly=True,
)

TEST_LABELS = {
    "tes-fe": "Excess significance, original",
    "tes-fe-binomial": "Excess significance, original, binomial",
    "tes-wls": "Excess significance with heterogeneity",
    "tes-wls-binomial": "Excess significance with heterogeneity, binomial",
    "lrt": "Likelihood-ratio test",
    "score-parametric": "Score test",
    "score-robust-ml": "Robust score test",
    "score-robust-reml": "Robust score test, REML",
    "score-robust-wls": "Robust score test, fixed weights",
    "score-simulated": "Simulated score test",
    "score-design-effect": "Score test with a design effect",
}
FUNNEL_LABELS = {
    "egger": "Egger's test",
    "egger-mixed": "Egger's test with heterogeneity",
    "egger-n": "Egger's test on sample size",
    "begg": "Begg's rank test",
    "egger-robust": "Egger's test, cluster-robust",
    "egger-robust-n": "Egger's test on sample size, cluster-robust",
}
METHODS = (
    RANDOM_EFFECTS,
    CHE,
    CHE_ISCW,
    ADJUSTED_MEAN,
    HEDGES1992,
    CML,
    ONE_STEP,
    TWO_STEP,
    ARGL,
    JOINT,
    P_UNIFORM,
    P_UNIFORM_STAR,
    TRIM_AND_FILL,
    WAAP,
    PET_PEESE,
    MODEL_AVERAGE,
)
BY_KEY = {method.key: method for method in METHODS}
LABELS = {method.key: method.label for method in METHODS} | TEST_LABELS | FUNNEL_LABELS
COLOURS = {method.key: method.colour for method in METHODS}


def suited_to(clustered: bool) -> list[Method]:
    dependence = "dependent" if clustered else "independent"
    return [method for method in METHODS if dependence in method.suits]
