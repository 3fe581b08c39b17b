# %% [markdown]
# # Simulation: tests of excess significance
#
# Pustejovsky's draft shows that the test of excess significance (TES) is the selection model's score test with
# the wrong variance, and proposes better ones. It stops before its results, so the tables and findings here
# are ours. Effects are independent, and all tests are one-sided unless marked.

# %% tags=["parameters"]
scale = "standard"

# %%
import pandas as pd

from compendium.workflow.outputs import Outputs
from compendium.workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("tes")
effort = out.effort("tes")
rates = results[(results.criterion == "rejection") & (results.level == 0.05)]
size = rates[rates.lambda1 == 1]
power = rates[rates.lambda1 < 1]
out.facts(effort=effort)

# %% [markdown]
# ## Size
#
# Without selection, a test at .05 should reject 5% of the time. Power means little for one that does not.

# %%
by_test = size.groupby("method", sort=False).value
levels = results.query("criterion == 'rejection' and lambda1 == 1").pivot_table("value", "method", "level", sort=False)
table = pd.DataFrame(
    {
        **{f"mean size at {level:g}": levels[level] for level in levels},
        "largest at 0.05": by_test.max(),
        "share in 0.03-0.07": by_test.agg(lambda x: x.between(0.03, 0.07).mean()),
        "mean power": power.groupby("method").value.mean(),
        "least computed": results[results.criterion == "convergence"].groupby("method").value.min(),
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
largest = table["largest at 0.05"]
out.finding(
    "size",
    f"At a nominal 5%, the original TES rejects up to {largest['tes-fe']:.1%} of the time under heterogeneity, and "
    f"allowing for heterogeneity makes it reject only {levels[0.05]['tes-wls']:.1%} on average. The robust score "
    f"tests reject up to {largest['score-robust-ml']:.0%} when nearly every effect is significant. The parametric "
    f"score test never exceeds {largest['score-parametric']:.1%}, nor the likelihood-ratio test {largest['lrt']:.1%}.",
)

# %% [markdown]
# ## Power
#
# The figure shows the smallest meta-analyses of the power design. p-uniform's test needs a significant effect and
# a single true effect; heterogeneity pushes it the wrong way.

# %%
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
    f"Averaged over the design, power is {table['mean power']['score-parametric']:.0%} for the parametric score "
    f"test, {table['mean power']['lrt']:.0%} for the likelihood-ratio test, {table['mean power']['tes-wls']:.0%} "
    f"for TES with heterogeneity and {table['mean power']['p-uniform']:.0%} for p-uniform's test. At λ = {mild:g} "
    f"the score test's is {strength[mild]['score-parametric']:.0%}, so a test that does not reject says little.",
)
