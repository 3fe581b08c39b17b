# %% [markdown]
# # The step model on real data
#
# **The question.** How much of a published effect is left once we allow for selective reporting?
#
# **The answer.** In both of our examples, little more than half, with an interval that comes near zero or includes it.
#
# This notebook is run twice. One run takes the *ego depletion* effects of Carter et al. (2015), which ask whether using
# self-control weakens it for the next task. The other takes the effects of the colour red on attractiveness (Lehmann et
# al., 2018). Both are standardised mean differences, with several from some studies. [The first
# chapter](selection.ipynb) explains the step model, CML, ARGL and the bootstrap.

# %% tags=["parameters"]
example = "lehmann2018"  # or "ego_depletion"
scale = "full"
renders = {"ego_depletion": {"example": "ego_depletion"}, "lehmann2018": {"example": "lehmann2018"}}
seed = 1
available = []  # the upstream files that could be had

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import compendium
from compendium import plots
from workflow import upstream
from workflow.argl_check import check_argl
from workflow.outputs import Outputs
from workflow.tables import interval, number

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
print("This run:", "ego depletion" if in_paper else "red and attractiveness")

# %% [markdown]
# ## The model
#
# With one step, at a one-sided p-value of .025, a non-significant effect is reported $\lambda_1$ times as often as a
# significant one. A second step at .5 gives negative effects a weight of their own, $\lambda_2$:
#
# $$w(p) = 1 \text{ if } p \le .025, \qquad \lambda_1 \text{ if } .025 < p \le .5, \qquad \lambda_2 \text{ if } p >
# .5.$$
#
# We fit both models by both estimators, and bootstrap each.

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

# %% tags=["hide-input"]
figure = Figure(figsize=(6.5, 3.2))
axes = figure.subplot_mosaic([["funnel", model] for model in STEPS])
plots.funnel_plot(data, axes["funnel"])
for model in STEPS:
    plots.selection_plot(boots[model, "CML"], axes[model]).set(title=f"CML, {model}", ylabel="Relative chance")
out.figure(figure, "funnel-and-steps")

# %% [markdown]
# On the left is a *funnel plot*: each effect against its standard error, with the precise ones at the top. The shading
# marks two-sided p-values, so significance begins at the outer edge of the darker band; a two-sided .05 is our
# one-sided .025. Many of the imprecise effects line up just beyond that edge, on the right. On the right are the fitted
# weights. They fall after the first step, but the bands show how uncertain that fall is.
#
# ## All the estimates
#
# Three methods are there for comparison. *CHE*, for correlated and hierarchical effects, is the random-effects model
# for dependent effects, with one variance between studies and another within them. *CHE-ISCW* uses inverse sampling
# covariance weights, which give large studies more say. Neither adjusts for selection. The *precision-effect test*,
# PET, regresses the effects on their standard errors, and reads the line off at zero. PEESE does the same with their
# variances. *PET/PEESE* reports PEESE if PET's intercept has a two-sided p below .10, and PET otherwise. For ego
# depletion, this is Table 1 of Pustejovsky, Citkowicz and Joshi (2025).

# %% tags=["hide-input"]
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
# This part applies to the ego depletion data. The paper's text counts 66 effects, but its table reproduces with the 68
# that its selection rule gives. A bootstrap limit has Monte Carlo error, which we measure by repeating the bootstrap.
# The published limit has the same error, and is rounded.

# %% tags=["hide-input"]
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
# ## Why the published standard errors of ARGL differ
#
# ARGL solves three equations at once: the weighted mean of [the first chapter](selection.ipynb), a like one for
# $\tau^2$, and the matching of counts for $\lambda$. Each is a sum over effects that must be zero. The sandwich
# variance is
#
# $$J^{-1} \left(\sum_j S_j S_j^\top\right) J^{-\top},$$
#
# where $S_j$ is study $j$'s contribution to the equations and $J$ is the matrix of their derivatives in the parameters,
# the *Jacobian*. ARGL weights an effect by $1/\lambda$, so the mean's equation depends on $\lambda_h$ only through the
# effects in the $h$-th interval of p-values. The authors' R package sums over all effects instead. We differentiate the
# equations numerically, in plain code that shares nothing with our estimator. Then we spoil the block of $J$ that holds
# the derivatives in $\lambda$, as the package does.

# %% tags=["hide-input"]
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
# Our standard errors equal the numerical ones. For ego depletion, the spoilt block gives every published standard error
# of ARGL, with one step and with two.
