# %% [markdown]
# # Are too many results significant?
#
# **The question.** Can we detect selective reporting by counting the significant results?
#
# **The answer.** Yes, if the count is compared with the right variance. The original test of excess significance uses
# the wrong one. Its refinement, a score test, keeps close to its error rate and has good power against strong
# selection.
#
# ## The count
#
# Fit the model without selection, and work out each effect's [power](selection.ipynb) $P_i$. We then expect $E = \sum_i
# P_i$ significant effects among the $k$ that we have, and we observe $O$. The *test of excess significance*, or TES
# (Ioannidis and Trikalinos, 2007), treats $O$ as binomial:
#
# $$z = \frac{E - O}{\sqrt{E (k - E) / k}}.$$
#
# A negative $z$ means an excess. The original version assumes that there is no heterogeneity.
#
# ## Why it is a score test
#
# A *score* is the slope of the log-likelihood. If the slope is far from zero at the null value of a parameter, the data
# would rather be elsewhere. Write $O_i$ for 1 if effect $i$ is significant and 0 if not. In the step model,
#
# $$\log f(y_i) = (1 - O_i) \log\lambda - \log(P_i + \lambda (1 - P_i)) + \ldots,$$
#
# where the rest does not involve $\lambda$. The slope at $\lambda = 1$ is $P_i - O_i$. Summed over the effects, that is
# $E - O$. So TES is the step model's score test, as Pustejovsky (n.d.) shows.
#
# ## The right variance
#
# TES forgets that $\mu$ and $\tau^2$ were estimated from the same effects. A sample with more significant effects also
# has a larger mean, so $E$ follows $O$, and $E - O$ varies less than a binomial count.
#
# The *efficient score* allows for this. With $u_i = 1/(\tau^2 + v_i)$ and the residual $e_i = y_i - \hat\mu$, it is
#
# $$F_i = P_i - O_i + \frac{a\, u_i e_i}{\sum_j u_j} + \frac{b\, u_i (u_i e_i^2 - 1)}{\sum_j u_j^2}.$$
#
# Effect $i$ pulls $\hat\mu$ by $u_i e_i / \sum_j u_j$, and $\hat\tau^2$ by the like amount in the last term. Multiplied
# by the slopes $a = \partial E / \partial\mu$ and $b = \partial E / \partial\tau^2$, those pulls say how far it moves
# $E$. They sum to zero, so $\sum_i F_i$ is still $E - O$.
#
# Every version divides $E - O$ by the root of a variance. The *robust score test* takes $\sum_i F_i^2$ as the variance.
# The plain *score test* takes what the model expects that sum to be,
#
# $$\sum_i P_i (1 - P_i) - \frac{a^2}{\sum_j u_j} - \frac{2 b^2}{\sum_j u_j^2}.$$
#
# Let us see both $z$ statistics on meta-analyses with no selection at all.

# %% tags=["parameters"]
scale = "full"
reads = ["tes"]

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.stats import norm

import compendium
from compendium import simulation, style
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_grid, panel_row

out = Outputs(scale)
rng = np.random.default_rng(1)


# %%
def statistics_without_selection() -> pd.Series:
    data = simulation.stochastic_selection(60, mu=0.3, tau=0.2, se=[0.15, 0.2, 0.3], lambdas=1, rng=rng)
    return compendium.selection_tests(data).to_frame().statistic


z = pd.DataFrame([statistics_without_selection() for _ in range(400)])

# %% tags=["hide-input"]
figure, axes = panel_row(2, height=2.0, sharey=True)
edges = np.linspace(-4, 4, 33)
for ax, key in zip(axes, ["tes-wls", "score-parametric"], strict=True):
    ax.hist(z[key], edges, density=True, color=style.SKY)
    ax.plot(edges, norm.pdf(edges), color=style.BLACK)
    ax.axvline(norm.ppf(0.05), color=style.RED, linestyle="--")
    ax.set(title=for_readers(key), xlabel="z", yticks=[])
out.figure(figure, "null-distributions")

# %% [markdown]
# A test works if its histogram matches the black normal curve. It rejects to the left of the dashed line. TES, here
# with heterogeneity allowed for, is too narrow: it hardly ever gets there, and will miss real selection too. The score
# test has the right spread.
#
# If effects depend on known moderators, pass them as `moderators=`. Otherwise two groups of studies with different
# means can pass for selection.
#
# ## The design
#
# The source draft stops before its results, so the findings here are ours.
#
# - **Aims.** To find tests of selection that keep their error rate, and to compare their power.
# - **Data-generating process.** Each study compares two groups of 20 to 100 people and reports one standardised mean
#   difference. True effects are normal, with mean $\mu$ and standard deviation $\tau$. A non-significant study is
#   published with chance $\lambda$.
# - **Estimands.** Whether $\lambda$ is below 1.
# - **Methods.** TES with and without heterogeneity, each with a normal and a binomial reference; the score tests, where
#   the robust one fits the model without selection by maximum likelihood, by REML, or with *fixed weights* $1/v_i$ for
#   the mean, as TES does; the step model's likelihood-ratio test; and the test of [p-uniform](puniform.ipynb), which
#   asks whether the significant effects are smaller than the overall mean implies.
# - **Performance measures.** *Size*, the share of samples rejected when $\lambda = 1$, and the test's *power*, that
#   share when $\lambda < 1$. Tests are one-sided unless marked.
#
# ## Size
#
# A test at .05 should reject 5% of the samples that have no selection. Power means little for one that does not.

# %% tags=["hide-input"]
results = out.results("tes")
rates = results[(results.criterion == "rejection") & (results.level == 0.05)]
size = rates[rates.lambda1 == 1]
power = rates[rates.lambda1 < 1]
by_test = size.groupby("method", sort=False).value
levels = results.query("criterion == 'rejection' and lambda1 == 1").pivot_table("value", "method", "level", sort=False)
table = pd.DataFrame(
    {
        "mean size": levels[0.05],
        "largest size": by_test.max(),
        "share in 0.03-0.07": by_test.agg(lambda x: x.between(0.03, 0.07).mean()),
        "mean power": power.groupby("method").value.mean(),
        "lowest share with a result": results[results.criterion == "convergence"].groupby("method").value.min(),
    }
).loc[levels.index]
out.table(table.rename_axis("test"), "size-and-power", study="tes")
SHOWN = ["tes-fe", "tes-wls", "lrt", "score-parametric", "score-robust-ml"]
out.figure(
    panel_grid(
        size,
        "mu",
        "tau",
        "studies",
        SHOWN,
        "Rejection rate at .05, no selection",
        out.effort("tes", size),
        reference=0.05,
        limits=(0, 0.3),
        numeric_x=True,
    ),
    "size",
)
largest = table["largest size"]
out.finding(
    "size",
    f"At a nominal 5%, the original TES rejects up to {largest['tes-fe']:.1%} of the time under heterogeneity, and "
    f"allowing for heterogeneity makes it reject only {levels[0.05]['tes-wls']:.1%} on average. The robust score "
    f"tests reject up to {largest['score-robust-ml']:.0%} when nearly every effect is significant. The "
    f"score test never exceeds {largest['score-parametric']:.1%}, nor the likelihood-ratio test {largest['lrt']:.1%}.",
)
out.table(levels.rename(columns="mean size at {:g}".format).rename_axis("test"), "levels", study="tes")

# %% [markdown]
# The likelihood-ratio test and the score test follow the dashed line, or fall below it when nearly everything is
# significant. Below the top row, the original TES takes heterogeneity for selection and runs off the axis. The robust
# score test fails at the right of each panel. Its variance then rests on the few non-significant effects, and is
# smallest in just the samples that have fewest.
#
# ## Power

# %% tags=["hide-input"]
fewest = power[power.studies == power.studies.min()]
label = f"Power at .05, {power.studies.min()} studies"
out.figure(
    panel_grid(
        fewest,
        "lambda1",
        "tau",
        "mu",
        ["tes-wls", "lrt", "score-parametric", "score-robust-ml", "p-uniform"],
        label,
        out.effort("tes", fewest),
        limits=(0, 1.03),
        numeric_x=True,
    ),
    "power",
)
strength = power.pivot_table("value", "method", "lambda1", sort=False)
out.table(
    strength.iloc[:, :: max(1, strength.shape[1] // 6)].rename(columns="λ = {:g}".format),
    "power",
    digits=2,
    study="tes",
)
mild = strength.columns[abs(strength.columns - 0.5).argmin()]
out.finding(
    "power",
    f"Averaged over the design, power is {table['mean power']['score-parametric']:.0%} for the score "
    f"test, {table['mean power']['lrt']:.0%} for the likelihood-ratio test, {table['mean power']['tes-wls']:.0%} "
    f"for TES with heterogeneity and {table['mean power']['p-uniform']:.0%} for p-uniform's test. At λ = {mild:g} "
    f"the score test's is {strength[mild]['score-parametric']:.0%}, so a test that does not reject says little.",
)

# %% [markdown]
# The figure shows the smallest meta-analyses of the power design. Power falls as selection weakens, from left to right.
# It is low when the mean is large, since few results are then at risk. The test of p-uniform assumes a single true
# effect, and heterogeneity pushes it the wrong way.
