# %% [markdown]
# # Step-function selection models on dependent effects
#
# Studies often report several effects, and report the significant ones more readily. This notebook fits the
# models of Pustejovsky, Citkowicz and Joshi (2025) to one meta-analysis. Snakemake runs it for the ego
# depletion effects of Carter et al. (2015), which the paper uses, and for Lehmann et al. (2018).

# %% tags=["parameters"]
example = "lehmann2018"  # or "ego_depletion"
scale = "standard"
seed = 1
available = []  # the upstream files that could be had

# %%
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import compendium
from compendium import plots
from compendium.workflow import upstream
from compendium.workflow.argl_check import check_argl
from compendium.workflow.outputs import Outputs
from compendium.workflow.tables import interval, number

out = Outputs(scale)
in_paper = example == "ego_depletion" and "ego-depletion" in available
if in_paper:
    data = upstream.ego_depletion(upstream.require("ego-depletion"))
elif example == "ego_depletion":
    out.finding("missing", upstream.SOURCES["ego-depletion"].how_to_get())
    out.finding("substitute", "The rest of this notebook shows the bundled data of Lehmann et al. instead.")
    data = compendium.load_example("lehmann2018")
else:
    data = compendium.load_example(example)
out.finding("sample", f"There are {len(data)} effects from {data.study.nunique()} studies.")

# %% [markdown]
# ## The model
#
# Before selection, an effect is $N(\mu, \tau^2 + v_i)$. Its chance of being reported depends on its one-sided
# p-value, through a step function. With one step at .025, an effect that is not significant is reported
# $\lambda_1$ times as often as one that is. A second step at .5 gives negative effects their own weight.
#
# The model describes one effect at a time. Dependence within a study is left to the standard errors and the
# bootstrap. CML maximises the sum of the effects' log-likelihoods; ARGL instead weights each effect by
# $1/\lambda$ in an ordinary Gaussian likelihood.

# %%
STEPS = {"one step": (0.025,), "two steps": (0.025, 0.5)}
REPLICATES = 199 if scale == "smoke" else 1999
fits = {
    (model, method): compendium.selection_model(data, steps, method, cluster="study")
    for model, steps in STEPS.items()
    for method in ("CML", "ARGL")
}
boots = {key: fit.bootstrap("two-stage", REPLICATES, rng=seed) for key, fit in fits.items()}
fits["one step", "CML"]

# %% [markdown]
# The funnel plot shows why a model is needed: selection thins the white centre, where effects are not
# significant. Beside it are the two fitted step functions (compare the paper's Figure 1).

# %%
figure = Figure(figsize=(6.5, 3.2))
axes = figure.subplot_mosaic([["funnel", model] for model in STEPS])
plots.funnel_plot(data, axes["funnel"])
for model in STEPS:
    plots.selection_plot(boots[model, "CML"], axes[model]).set(title=f"CML, {model}", ylabel="Relative chance")
out.figure(figure, "funnel-and-steps")

# %% [markdown]
# ## The paper's Table 1
#
# Robust intervals come from the cluster sandwich. Bootstrap intervals are percentiles of two-stage
# resamples: studies first, then effects within them. CHE and CHE-ISCW do not adjust for selection, and
# PET/PEESE adjusts by regression on precision.

# %%
comparisons = {
    ("no steps", "CHE"): compendium.che(data, "study"),
    ("no steps", "CHE-ISCW"): compendium.che(data, "study", weighting="iscw"),
    ("no steps", "PET/PEESE"): compendium.pet_peese(data, "study"),
}
frames = {key: fit.to_frame().loc[["mu"]] for key, fit in comparisons.items()}
for key, fit in fits.items():
    limits = boots[key].to_frame()
    frames[key] = fit.to_frame().assign(boot_low=limits.ci_low, boot_high=limits.ci_high)
ours = pd.concat(frames, names=["model", "method", "parameter"])


def as_printed(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "estimate (SE)": [
                number(r.estimate, 2) + (f" ({r.se:.2f})" if r.se > 0 else "") for r in rows.itertuples()
            ],
            "robust interval": [interval(r.ci_low, r.ci_high, 2) for r in rows.itertuples()],
            "bootstrap interval": [interval(r.boot_low, r.boot_high, 2) for r in rows.itertuples()],
        },
        index=rows.index,
    )


out.table(as_printed(ours), "estimates")
plain = ours.loc["no steps", "CHE", "mu"]
adjusted = ours.loc["one step", "CML", "mu"]
out.finding(
    "means",
    f"The unadjusted CHE mean is {plain.estimate:.2f}. The one-step model puts it at {adjusted.estimate:.2f} "
    f"{interval(adjusted.boot_low, adjusted.boot_high, 2)}, with non-significant effects reported "
    f"{ours.estimate['one step', 'CML', 'lambda1']:.2f} times as often as significant ones.",
)
failed = sum(boot.details["failed"] for boot in boots.values())
out.finding("failures", f"Each bootstrap has {REPLICATES:,} replicates; over the four, {failed} failed.")

# %% [markdown]
# ## Beside the published values
#
# This part applies to the ego depletion data. The paper's text counts 66 effects, but its table reproduces
# with the 68 that its selection rule gives. A bootstrap limit has Monte Carlo error, which we measure by
# repeating the bootstrap; the published limit has the same error, and is rounded.

# %%
if in_paper:
    published = out.published("ego-depletion.csv").set_index(["model", "method", "parameter"]).loc[ours.index]
    both = {"ours": as_printed(ours), "published": as_printed(published)}
    columns = {f"{name}, {who}": both[who][name] for name in ("estimate (SE)", "bootstrap interval") for who in both}
    out.table(pd.DataFrame(columns), "beside-published")
    iscw = ours.loc["no steps", "CHE-ISCW", "mu"]
    printed = published.loc["no steps", "CHE-ISCW", "mu"]
    out.finding(
        "iscw",
        f"CHE-ISCW's interval is {interval(iscw.ci_low, iscw.ci_high, 2)} here, on {iscw.df:.0f} Satterthwaite degrees "
        f"of freedom, and {interval(printed.ci_low, printed.ci_high, 2)} in the paper. A normal critical value would "
        f"give {interval(iscw.estimate - 1.96 * iscw.se, iscw.estimate + 1.96 * iscw.se, 2)}, but we do not know "
        "whether the authors used one.",
    )
    rng = np.random.default_rng(seed)
    scores = []
    for model in STEPS:
        repeats = [fits[model, "CML"].bootstrap(replicates=REPLICATES, rng=rng).to_frame() for _ in range(10)]
        limits = np.array([frame[["ci_low", "ci_high"]] for frame in repeats])
        printed = published.sort_index().loc[model, "CML"].loc[repeats[0].index, ["boot_low", "boot_high"]]
        error = np.sqrt(limits.var(axis=0, ddof=1) * (1 + 1 / len(repeats)) + 0.01**2 / 12)
        scores += ((printed.to_numpy() - limits.mean(axis=0)) / error).ravel().tolist()
    out.finding(
        "bootstrap",
        f"The {len(scores)} published CML bootstrap limits lie within {np.abs(scores).max():.1f} Monte Carlo "
        f"standard errors of ours, as measured from {len(repeats)} repeats.",
    )

# %% [markdown]
# ## Why the published ARGL standard errors differ
#
# The sandwich is $J^{-1} M J^{-T}$, where $J$ is the derivative of the estimating equations. ARGL weights an
# effect by $1/\lambda$, so the mean's equation depends on $\log\lambda_h$ only through the effects in interval
# $h$. We differentiate the equations numerically, in plain NumPy that shares no code with the estimator. Then
# we spoil that one block as the R package does, by summing over all effects whatever their interval:
# $-\lambda_h \sum_i s_i / w_i^2$, for Gaussian scores $s_i$ and selection weights $w_i$.

# %%
checks = {model: check_argl(data, steps) for model, steps in STEPS.items()}
errors = pd.concat({model: check.errors for model, check in checks.items()}, names=["model"])
if in_paper:
    errors["published"] = published.se.xs("ARGL", level="method").map("{:.2f}".format)
out.table(errors, "argl-errors")
slope = checks["one step"].derivatives.iloc[0]
one = checks["one step"].errors.loc["mu"]
out.finding(
    "argl",
    f"With one step, the derivative of ARGL's equation for the mean in log λ is "
    f"{slope['numerical derivative']:.1f}, which gives a standard error of {one['numerical derivative']:.3f}. "
    f"Summing over all effects, whatever their p-value interval, gives {slope['faulty block']:.1f} and "
    f"{one['faulty block']:.3f}.",
)

# %% [markdown]
# Our analytic standard errors equal the numerical ones. For ego depletion, the spoilt block gives every published
# standard error of ARGL, with one step and with two.
