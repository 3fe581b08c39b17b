# %% [markdown]
# # A test of selective reporting for dependent effects
#
# This test is our addition. The robust score test divides the expected minus the observed number of significant
# effects by the root of the summed squares of each effect's efficient score. Summing the scores within each study
# before squaring allows for dependent effects. We try it on the dependent-effects generator.

# %% tags=["parameters"]
scale = "standard"

# %%
import pandas as pd

from compendium.methods.excess.statistics import FEWEST_STUDIES, MOST_POWER
from compendium.workflow.outputs import Outputs
from compendium.workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("cluster_tests")
effort = out.effort("cluster_tests")
rates = results[(results.criterion == "rejection") & (results.level == 0.05)]
out.facts(effort=effort, fewest=FEWEST_STUDIES, most_power=f"{MOST_POWER:.0%}")

# %% [markdown]
# ## Size and power
#
# The aim is a size of .03 to .07 at a nominal .05, from 30 studies up. `score-robust-ml` refers to t with one
# degree of freedom fewer than there are studies; the rows that extend its name try other references. The naive
# tests ignore the clusters. `CML Wald` tests $\log\lambda$ with its sandwich, and has no answer when $\lambda$ is
# estimated as 0. `Egger CR2` regresses effects on the part of their standard errors that does not depend on them.

# %%
GATED = "score-robust-ml if recommended"
enough = rates[(rates.studies >= FEWEST_STUDIES) & (rates.method != GATED)]
size = enough[enough.lambda1 == 1].groupby("method", sort=False).value
power = enough[enough.lambda1 < 1].pivot_table("value", "method", "lambda1", sort=False)
table = pd.DataFrame(
    {
        "mean size": size.mean(),
        "smallest": size.min(),
        "largest": size.max(),
        "share in 0.03-0.07": size.agg(lambda x: x.between(0.03, 0.07).mean()),
        **{f"power, λ = {weight:g}": power[weight] for weight in power},
    }
)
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

# %%
within = table["share in 0.03-0.07"]
largest = table["largest"]
out.finding(
    "size",
    f"From {FEWEST_STUDIES} studies up, tests that ignore the clusters reject a true null up to "
    f"{largest.filter(like='naive').max():.1%} of the time, and even the parametric score test up to "
    f"{largest['naive score-parametric']:.0%}. The clustered test's size is within 0.03 to 0.07 in "
    f"{within['score-robust-ml']:.0%} of the conditions, and ranges from {table.smallest['score-robust-ml']:.3f} to "
    f"{largest['score-robust-ml']:.3f}. With a sign-flip in place of the t reference, the largest size is "
    f"{largest['score-robust-ml sign-flip']:.3f}.",
)
out.finding(
    "design_effect",
    f"Inflating the parametric score test's variance by the design effect instead keeps the size in range in "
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
# ## Where it fails, and where the report uses it
#
# The test is too liberal when nearly every effect would be significant anyway. Its variance then rests on the
# few non-significant effects, and is smallest in just the samples that have fewest. It is conservative at the
# other extreme. Neither a t reference nor a sign-flip mends this, because both are symmetric. We use t, which is
# the less liberal where the test fails and needs no random numbers.
#
# `compendium analyze` shows the test only with enough studies and a moderate expected share of significant
# effects. The table gives its size among the samples that pass that rule, in every condition where any do. The rule
# does not make the test safe: where few samples pass, those that do are the unusual ones.

# %%
passed = null[null.method == GATED].dropna(subset="value")
by_mean = passed.groupby("mu").value.agg(conditions="size", mean="mean", smallest="min", largest="max")
out.table(by_mean, "where-recommended", study="cluster_tests")
worst = passed.loc[passed.value.idxmax()]
out.finding(
    "gated",
    f"`compendium analyze` uses the test with at least {FEWEST_STUDIES} studies, when at most {MOST_POWER:.0%} of the "
    f"effects are expected to be significant. Among the samples that pass that rule, its size ranges from "
    f"{passed.value.min():.3f} to {worst.value:.3f}. The worst condition has μ = {worst.mu:g}, τ = {worst.tau:g} and "
    f"{worst.studies} {worst.sample_size} studies, and {worst.replications} of its samples pass.",
)
