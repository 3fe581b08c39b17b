# %% [markdown]
# # Two ways to generate selectively reported results
#
# Under **stochastic selection**, each non-significant effect survives with probability $\lambda$. Under **mixture
# selection**, a fixed share $\pi$ of researchers report whatever they find, and the rest try again until the result
# is significant. Pustejovsky (2026) shows how to choose $\pi$ so that both give the same share of significant
# effects. We redraw his two figures, summing over the Poisson sample sizes where he samples them.

# %% tags=["parameters"]
scale = "standard"
seed = 1

# %%
from itertools import product

import numpy as np
import pandas as pd
import seaborn
from matplotlib.figure import Figure

from compendium import simulation, style
from compendium.workflow.outputs import Outputs

out = Outputs(scale)
se = simulation.poisson_standard_errors(30)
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
# With a second step at .5 there are three kinds of researcher. Here $\lambda_2 = \lambda_1 / 2$.

# %%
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
out.finding("proportions", f"The note's worked examples come to π = {one:.4f} and π = ({two[0]:.4f}, {two[1]:.4f}).")

# %% [markdown]
# ## What the processes share
#
# We simulate meta-analyses with widely varying precision, so that selection has something to act on. A third
# process is the mixture in which a researcher who tries again keeps the same sample size.

# %%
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

# %%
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
# The note's footnote 2 expects the two processes to leave different distributions of standard errors. That holds
# only for the third process. With the standard error redrawn, the mixture's density is the selection weight times
# the original density, which is the stochastic process's.
