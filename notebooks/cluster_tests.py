# %% [markdown]
# # A test of selection for dependent effects
#
# **The question.** [The score test](tes.ipynb) assumes independent effects. What should we do when studies report
# several?
#
# **The answer.** Sum the scores within each study, and find the p-value by simulation. Summing alone is not enough, and
# even then there are too many false alarms when the mean is large. Both steps are our addition.
#
# ## Summing within studies
#
# Effects from one study tend to be significant together, so the count varies more than for independent effects. The
# efficient scores $F_i$ show how much, if we add them up within each study $j$ before squaring:
#
# $$Z = \frac{E - O}{\sqrt{\sum_j \left(\sum_{i \in j} F_i\right)^2}}.$$
#
# In this chapter the *robust score test* means this $Z$. The obvious reference for it is the t distribution, with one
# degree of freedom fewer than there are studies. A rival keeps the model's own variance and multiplies it by the
# *design effect*, the ratio of the sum above to $\sum_i F_i^2$.
#
# ## The first design
#
# - **Aims.** To see whether these tests keep their error rate.
# - **Data-generating process.** That of [the dependent-effects study](dependent.ipynb), with outcomes that correlate at
#   0.8.
# - **Estimands.** Whether $\lambda$ is below 1.
# - **Methods.** Tests that ignore the clusters; $Z$ referred to t, to the normal, or to its values when each study's
#   sum is given a random sign; the design-effect version; the step model's Wald test of $\log\lambda$; and Egger's
#   regression of effects on their standard errors.
# - **Performance measures.** Size and power at a one-sided .05. We aim for a size of .03 to .07. The table is for 30
#   studies or more.

# %% tags=["parameters"]
scale = "full"
reads = ["cluster_tests", "simulated_test"]

# %% tags=["hide-input"]

from compendium.simulation.studies.cluster_tests import FEWEST_STUDIES, MOST_POWER
from workflow.outputs import Outputs
from workflow.panels import panel_grid
from workflow.summaries import fresh_test_rates, size_summary

out = Outputs(scale)
results = out.results("cluster_tests")
rates = results[(results.criterion == "rejection") & (results.level == 0.05)]
out.facts(fewest=FEWEST_STUDIES)
GATED = "score-robust-ml if recommended"
enough = rates[(rates.studies >= FEWEST_STUDIES) & (rates.method != GATED)]
power = enough[enough.lambda1 < 1].pivot_table("value", "method", "lambda1", sort=False)
table = size_summary(enough).join(power.rename(columns="power, λ = {:g}".format))
out.table(table.rename_axis("test"), "size-and-power", study="cluster_tests")
SHOWN = ["naive score-parametric", "score-robust-ml", "score-robust-ml design-effect", "CML Wald", "Egger CR2"]
null = rates[rates.lambda1 == 1]
out.figure(
    panel_grid(
        null,
        "studies",
        "sample_size",
        "mu",
        SHOWN,
        "Rejection rate at .05, no selection",
        out.effort("cluster_tests", null),
        reference=0.05,
        limits=(0, 0.3),
    ),
    "size",
)
out.figure(
    panel_grid(
        rates[rates.lambda1 < 1],
        "studies",
        "lambda1",
        "mu",
        SHOWN[1:],
        "Power at .05",
        out.effort("cluster_tests", rates[rates.lambda1 < 1]),
        limits=(0, 1.03),
    ),
    "power",
)

# %% tags=["hide-input"]
within = table["share in 0.03-0.07"]
largest = table["largest"]
out.finding(
    "size",
    f"From {FEWEST_STUDIES} studies up, tests that ignore the clusters reject a true null up to "
    f"{largest.filter(like='naive').max():.1%} of the time, and even the score test up to "
    f"{largest['naive score-parametric']:.0%}. Referred to t, the clustered test's size is within 0.03 to 0.07 in "
    f"{within['score-robust-ml']:.0%} of the conditions, and ranges from {table.smallest['score-robust-ml']:.3f} to "
    f"{largest['score-robust-ml']:.3f}. With a sign-flip in place of the t reference, the largest size is "
    f"{largest['score-robust-ml sign-flip']:.3f}.",
)
out.finding(
    "design_effect",
    f"Inflating the score test's variance by the design effect instead keeps the size in range in "
    f"{within['score-robust-ml design-effect']:.0%} of the conditions, and never above "
    f"{largest['score-robust-ml design-effect']:.3f}.",
)
strongest = power.iloc[:, 0]
out.finding(
    "power",
    f"At λ = {power.columns[0]:g}, power averages {strongest['score-robust-ml']:.0%}, against "
    f"{strongest['Egger CR2']:.0%} for a cluster-robust Egger test and {strongest['CML Wald']:.0%} for CML's Wald "
    f"test, whose size reaches {largest['CML Wald']:.2f}.",
)

# %% [markdown]
# The first figure is size, and the second power. Ignoring the clusters, in grey, gives far too many false alarms. The
# robust score test referred to t is too cautious when few effects could be significant, at the left, and too eager when
# nearly all would be, at the right. Its distribution is lopsided there, and no symmetric reference can mend that.
# Egger's test keeps its size, but has little power against this kind of selection.
#
# Could we use the t reference only where it errs least? The table keeps just the samples with enough studies and not
# too many effects expected to be significant. That does not rescue it.

# %% tags=["hide-input"]
passed = null[null.method == GATED].dropna(subset="value")
by_mean = passed.groupby("mu").value.agg(conditions="size", mean="mean", smallest="min", largest="max")
out.table(by_mean, "under-the-rule", study="cluster_tests")
worst = passed.loc[passed.value.idxmax()]
out.finding(
    "gated",
    f"One could use the t reference only with at least {FEWEST_STUDIES} studies, when at most {MOST_POWER:.0%} of the "
    f"effects are expected to be significant. Among the samples that pass that rule, its size ranges from "
    f"{passed.value.min():.3f} to {worst.value:.3f}. The worst condition has μ = {worst.mu:g}, τ = {worst.tau:g} and "
    f"{worst.studies} {worst.sample_size} studies, and {worst.replications} of its samples pass.",
)

# %% [markdown]
# ## Simulating the reference
#
# We need not guess the distribution of $Z$. We can simulate it.
#
# 1. Fit the model without selection, and estimate how strongly a study's residuals correlate.
# 2. Draw many new sets of effects from that model, with the data's own studies and standard errors.
# 3. Fit the model again and compute $Z^*$ for each of the $B$ sets.
#
# The p-value counts the data as one more draw:
#
# $$p = \frac{1 + \text{the number of } Z^* \le Z}{1 + B}.$$

# %%
import compendium

tests = compendium.selection_tests(compendium.load_example("lehmann2018"), cluster="study")
tests.to_frame().loc[["score-robust-ml", "score-simulated"], ["statistic", "p_value"]].round(3)

# %% [markdown]
# ## The second design
#
# - **Aims.** To check the simulated test in conditions that played no part in choosing it.
# - **Data-generating process.** As before. We chose between simulating $Z$ and simulating the design-effect statistic
#   on one grid. The fresh grid has other means and heterogeneities, outcomes that correlate at 0.3 or 0.9, and no
#   variance within studies or as much as between them. It has 15, 40 or 120 studies.
# - **Estimands.** Whether $\lambda$ is below 1.
# - **Methods.** Both statistics, each simulated and each referred to t. To save time $B$ is 99 here, which costs a
#   little power; the package takes 999.
# - **Performance measures.** Size and power at a one-sided .05.

# %% tags=["hide-input"]
simulated = out.results("simulated_test")
fresh = fresh_test_rates(simulated)
choosing = simulated.query("criterion == 'rejection' and level == 0.05").drop(fresh.index)
out.table(size_summary(choosing), "choosing", study="simulated_test")

# %% [markdown]
# That is the grid on which we chose. The two simulated tests differ little, and we took the one whose statistic is
# simpler. The rest is for the fresh grid.

# %% tags=["hide-input"]
fresh_power = fresh[fresh.lambda1 < 1].groupby("method").value.mean()
summary = size_summary(fresh).assign(power=fresh_power)
out.table(summary, "fresh", study="simulated_test")
fresh_null = fresh[fresh.lambda1 == 1]
TESTS = ["score-robust-ml", "score-robust-ml design-effect", "score-simulated"]
figure = panel_grid(
    fresh_null,
    "studies",
    "sample_size",
    "mu",
    TESTS,
    "Rejection rate at .05, no selection",
    out.effort("simulated_test", fresh_null),
    reference=0.05,
    limits=(0, 0.2),
)
out.figure(figure, "fresh-size")
ours = fresh_null[fresh_null.method == "score-simulated"]
worst = ours.loc[ours.value.idxmax()]
out.finding(
    "simulated",
    f"On the fresh grid, the simulated test's size averages {ours.value.mean():.3f}. It exceeds 0.07 in "
    f"{(ours.value > 0.07).sum()} of {len(ours)} conditions and falls below 0.03 in {(ours.value < 0.03).sum()}. The "
    f"worst is {worst.value:.3f} (Monte Carlo SE {worst.mcse:.3f}), with μ = {worst.mu:g}, τ = {worst.tau:g}, "
    f"ρ = {worst.rho:g}, ω²/τ² = {worst.omega_ratio:g} and {worst.studies} {worst.sample_size} studies. Its power "
    f"averages {fresh_power['score-simulated']:.1%}, against {fresh_power['score-robust-ml design-effect']:.1%} for "
    f"the design-effect test, whose size reaches {summary.largest['score-robust-ml design-effect']:.3f}.",
)

# %% [markdown]
# The simulated test, in purple, is in range more often than its rivals, and is the one that `compendium analyze`
# reports, from 15 studies up. It misses our aim of at most .07 everywhere. It is a little too eager on average, and
# clearly so with a large mean and many small studies, where its rivals err as much. One suspect, which we have not
# tested, is that a standardised difference enters its own standard error, while the simulation holds the standard
# errors fixed. Treat a p-value just under .05 with caution.
