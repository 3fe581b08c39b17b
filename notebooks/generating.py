# %% [markdown]
# # Two ways to generate selectively reported results
#
# **The question.** Simulation studies create publication bias in two different ways. Can their results be compared?
#
# **The answer.** Yes. A formula converts one process's parameter into the other's. A single effect then has the same
# distribution under both, and only the variation between meta-analyses differs.
#
# This chapter follows Pustejovsky (2026).
#
# ## The two processes
#
# Under *stochastic selection*, a significant effect is always reported, and any other survives with chance $\lambda$.
# That is [the step model](selection.ipynb). If $P$ is the chance that a study is significant before selection, the
# share of significant effects among the reported ones is
#
# $$\frac{P}{P + \lambda (1 - P)}.$$
#
# Under *mixture selection*, a fixed share $\pi$ of researchers report whatever they find. The rest try again until the
# result is significant. The share of significant effects is then
#
# $$\pi P + (1 - \pi).$$
#
# ## The conversion
#
# Setting the two shares equal gives
#
# $$\pi = \frac{\lambda}{P + \lambda (1 - P)}.$$
#
# Here is that formula by hand, for studies whose sizes are Poisson with mean 30, and then from the package.

# %% tags=["parameters"]
scale = "full"
seed = 1

# %% tags=["hide-input"]
from itertools import product

import numpy as np
import pandas as pd
import seaborn
from matplotlib.figure import Figure
from scipy.stats import norm

from compendium import simulation, style
from workflow.outputs import Outputs

out = Outputs(scale)

# %%
se = simulation.poisson_standard_errors(30)
power = se.probabilities @ norm.sf(1.96 * se.values, 0.2, np.hypot(0.1, se.values))  # at mu = 0.2 and tau = 0.1
by_hand = 0.2 / (power + 0.2 * (1 - power))  # at lambda = 0.2
print(f"{by_hand:.3f}", f"{simulation.mixing_proportions(0.2, 0.1, se, lambdas=0.2)[0]:.3f}")

# %% tags=["hide-input"]
lambdas = np.linspace(0, 1, 51)
MEANS = [0, 0.2, 0.4, 0.6]

figure = Figure(figsize=(6.5, 2.1))
axes = figure.subplots(1, 4, sharey=True)
for (ax, mu), (tau, colour) in product(
    zip(axes, MEANS, strict=True), zip([0, 0.1, 0.2, 0.3, 0.4], style.PALETTE, strict=False)
):
    shares = [simulation.mixing_proportions(mu, tau, se, weight)[0] for weight in lambdas]
    ax.plot(lambdas, shares, color=colour, label=f"τ = {tau:g}")
    ax.set(title=f"μ = {mu:g}", xlabel="λ")
axes[0].set_ylabel("Share who report all, π")
axes[0].legend()
out.figure(figure, "one-step")

# %% [markdown]
# The curves bow far above the diagonal when the mean is small. Then few studies are significant by themselves, and a
# handful of selective researchers supply as many significant results as severe censoring would. So one value of $\pi$
# means different strengths of selection in different conditions of a simulation.
#
# ## A second step
#
# With a second step at a p-value of .5, negative effects get their own weight $\lambda_2$. A third kind of researcher
# then reports any positive effect. Call their share $\pi_1$, and that of those who report everything $\pi_2$. Matching
# each interval's share gives $\pi_1 = (\lambda_1 - \lambda_2) P_+ / A$ and $\pi_2 = \lambda_2 / A$, where $P_+$ is the
# chance of a positive effect and $A$ the chance of being reported. In the figure, $\lambda_2 = \lambda_1 / 2$.

# %% tags=["hide-input"]
figure = Figure(figsize=(6.5, 4))
axes = figure.subplots(3, 4, sharex=True, sharey=True)
for ax, (tau, mu) in zip(axes.flat, product([0, 0.2, 0.4], MEANS), strict=True):
    shares = np.array([simulation.mixing_proportions(mu, tau, se, [x, x / 2], (0.025, 0.5)) for x in lambdas])
    labels = ["π₂: report all", "π₁: report positive effects"]
    areas = ax.stackplot(lambdas, shares[:, 1], shares[:, 0], colors=style.PALETTE, labels=labels)
    ax.set(title=f"μ = {mu:g}, τ = {tau:g}", ylim=(0, 1), xlim=(0, 1))
figure.legend(handles=areas, loc="outside upper center", ncols=2)
figure.supxlabel("λ₁", fontsize=8)
figure.supylabel("Share of researchers", fontsize=8)
out.figure(figure, "two-steps")
one = simulation.mixing_proportions(0.2, 0.1, se, 0.2)[0]
two = simulation.mixing_proportions(0.2, 0.1, se, [0.4, 0.1], (0.025, 0.5))
out.finding(
    "proportions",
    f"The source's examples have μ = 0.2 and τ = 0.1. With λ = 0.2, π = {one:.4f}. With λ₁ = 0.4 and λ₂ = 0.1, (π₁, "
    f"π₂) = ({two[0]:.4f}, {two[1]:.4f}).",
)

# %% [markdown]
# The white area is the share who report only significant results. It grows as selection strengthens, to the left, and
# as power rises, from the first panel to the last.
#
# ## What the processes share
#
# - **Aims.** To check the conversion, and to see where the processes still differ.
# - **Data-generating process.** Meta-analyses of 40 effects whose precision varies widely, with $\mu = 0.2$, $\tau =
#   0.1$ and $\lambda = 0.2$ or its matching $\pi$. In a third process, a researcher who tries again keeps the same
#   sample size.
# - **Estimands.** The share of significant effects, the plain and the weighted mean, and the mean standard error.
# - **Methods.** Closed formulas, and simulation.
# - **Performance measures.** Their agreement, within the Monte Carlo standard error (MCSE), and the spread of the
#   number of significant effects.

# %% tags=["hide-input"]
MU = 0.2
TAU = 0.1
LAMBDA = 0.2
EFFECTS = 40
ERRORS = [0.05, 0.1, 0.2, 0.4]
REPLICATIONS = 50 if scale == "smoke" else 1000
share = simulation.mixing_proportions(MU, TAU, ERRORS, LAMBDA)
rng = np.random.default_rng(seed)
processes = {
    "stochastic": (simulation.stochastic_selection, {"lambdas": LAMBDA}),
    "mixture": (simulation.mixture_selection, {"proportions": share}),
    "mixture, same SE": (simulation.mixture_selection, {"proportions": share, "redraw_se": False}),
}
rows = {}
counts = {}
for name, (generate, options) in processes.items():
    y, v, p = np.array(
        [generate(EFFECTS, MU, TAU, ERRORS, rng=rng, **options).to_numpy().T[:3] for _ in range(REPLICATIONS)]
    ).swapaxes(0, 1)
    expected = simulation.expected_results(MU, TAU, ERRORS, **options)
    counts[name] = (p < 0.025).sum(axis=1)
    simulated = {"significant": (p < 0.025).mean(axis=1), "mean": y.mean(axis=1), "mean_se": np.sqrt(v).mean(axis=1)}
    rows[name] = {}
    for key, values in simulated.items():
        rows[name][f"{key}, formula"] = f"{expected[key]:.4f}"
        rows[name][f"{key}, simulated (MCSE)"] = f"{values.mean():.4f} ({values.std() / REPLICATIONS**0.5:.4f})"
    rows[name]["weighted_mean, formula"] = f"{expected['weighted_mean']:.4f}"
    rows[name]["weighted_mean, simulated"] = f"{np.average(y, weights=1 / (v + TAU**2)):.4f}"
    rows[name]["SD of the significant count"] = f"{counts[name].std():.2f}"
    rows[name]["replications"] = REPLICATIONS
out.table(pd.DataFrame(rows).rename_axis("quantity"), "processes")

# %% tags=["hide-input"]
figure = Figure(figsize=(4.5, 2.3))
ax = figure.add_subplot()
shown = {name: counts[name] for name in ("stochastic", "mixture")}
seaborn.histplot(
    shown, discrete=True, stat="probability", common_norm=False, element="step", palette=style.PALETTE[:2], ax=ax
)
ax.set(xlabel=f"Significant effects among {EFFECTS}, in {REPLICATIONS:,} replications")
out.figure(figure, "counts")
out.finding(
    "shared",
    "Matched in this way, the two processes give a single effect and its standard error the same distribution, "
    "provided that a researcher who tries again also draws a new standard error. They differ between meta-analyses: "
    f"the mixture fixes its shares, so the number of significant effects among {EFFECTS} has a standard deviation of "
    f"{counts['mixture'].std():.1f} against {counts['stochastic'].std():.1f} ({REPLICATIONS:,} replications).",
)

# %% [markdown]
# Both histograms have the same centre, but the mixture's is narrower.
#
# The source expects the two processes to leave different distributions of standard errors. The table shows that this
# holds only for the third process. When the standard error is redrawn too, the mixture's density is the selection
# weight times the original density, which is the stochastic process's.
