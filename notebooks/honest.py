# %% [markdown]
# # When nothing is biased
#
# **The question.** Most comparisons of methods use biased literatures, which reward any method that shrinks an
# estimate. What does the [adjusted mean](averaging.py) do to a literature in which everything was reported?
#
# **The answer.** It adds error, except where the true effect is 0, and most for a moderate effect and few studies.
# Trim and fill does less harm there. PET/PEESE and the model average do far more. One kind of honest literature fools
# every adjustment: that in which each study was sized for its own effect.

# %% tags=["parameters"] smoke={"replications": 20} standard={"replications": 20}
literature = "equal sites"  # or another of the eight in designs.yaml, such as "sized for the effect"
mu = 0.5  # the true mean
tau = 0.15  # the standard deviation of the true effects
lambda1 = 1.0  # the chance that a non-significant study is reported
studies = 30
replications = 100

scale = "full"  # which build's simulation results are read
seed = 20250530
reads = ["honest"]

# %% tags=["hide-input"]
from matplotlib.figure import Figure

from workflow.book.labels import METHOD_COLOURS, for_readers
from workflow.book.outputs import Outputs
from workflow.book.panels import PAGE_WIDTH

out = Outputs(scale)
out.note_changes("honest", globals())

# %% [markdown]
# ## Eight kinds of honest literature
#
# Most kinds have something that could pass for bias. The effects are Hedges' g, except in the last row.
#
# | Kind | Its studies | Why it might look biased | In view when the method was chosen |
# | --- | --- | --- | --- |
# | Large effects | Groups of 8 to 39, and a true mean of 0.8 to 2 | A large effect has a large standard error | Yes |
# | Large skewed effects | The same, with a long right tail of true effects | The left tail seems to be missing | Yes |
# | Equal sites | Groups of 47 to 53 | Standard errors differ only because the effects do | Yes |
# | Registered reports | Groups of 20 to 250 | It should not | Yes |
# | Sized for the effect | 80% power for a good guess at its effect | Small studies have larger true effects | Yes |
# | Paired | 12 to 80 people, each measured twice | The effect enters its variance four times as strongly | No |
# | Paired, undeclared | The same, taken for two groups | Most of that dependence is left in | No |
# | Odds ratios | Trials with 25 to 500 people an arm | An odds ratio enters its own standard error too | No |

# %% [markdown]
# ## One condition, in the open
#
# We draw 30 sites of equal size, with a true mean of 0.5, and report them all. The *RMSE* is the root of the mean
# squared error, so it is the size of a typical error. Random effects and trim and fill get the usual variances here.

# %%
import numpy as np
import pandas as pd

import compendium
from compendium.simulation import honest_data
from compendium.simulation.factors import checked_condition
from workflow.book.levels import at_levels
from workflow.book.rivals import USUAL, on_equal_terms
from workflow.book.stored import read_results, stored_at
from workflow.book.summaries import by_factor, rate_and_worst, rates
from workflow.replication.step_tables import with_errors

CONDITION = checked_condition({"literature": literature, "mu": mu, "tau": tau, "lambda1": lambda1, "studies": studies})
samples = honest_data.honest(CONDITION, replications, np.random.default_rng(seed))
AS_STORED = {"direction": "positive", "effect_free": samples.own_term > 0}  # odds ratios have no effect-free variances

errors = []
for sample in samples.frames():
    fits = {
        "RE" + USUAL: compendium.random_effects(sample, knapp_hartung=False),
        "trim-and-fill" + USUAL: compendium.trim_and_fill(sample, scale="other", direction="positive"),
        "model-average": compendium.model_average(sample, **AS_STORED),
        "adjusted-mean": compendium.adjusted_mean(sample, **AS_STORED),
    }
    errors.append({method: fit.rows["mu"].estimate - mu for method, fit in fits.items()})

errors = pd.DataFrame(errors).clip(-10, 10)
squares = errors**2
here = pd.DataFrame({"value": np.sqrt(squares.mean()), "mcse": squares.sem() / (2 * np.sqrt(squares.mean()))})
stored = on_equal_terms(stored_at("honest", CONDITION, criterion="rmse")).set_index("method")

# %% tags=["hide-input"]
table = with_errors({"RMSE here": here, "stored": stored}, digits=4).assign(**{"bias here": errors.mean()})
out.table(
    table.rename(index=lambda key: key.removesuffix(USUAL)).rename_axis("method"),
    "one-condition",
    4,
    caption=f"The RMSE in the {len(errors)} replications above, and in our stored full-scale run if that included this "
    "condition. Monte Carlo standard errors are in brackets.",
)

# %% [markdown]
# The short run agrees with the stored one, as nearly as its replications allow.
#
# ## What the adjusted mean costs
#
# Now we load every condition. All the methods get the same effect-free variances; [an appendix](stress_grids.py) also
# gives the usual ones. Random effects is the right model here, and sets the standard.

# %%
results = on_equal_terms(read_results("honest", scale))
honest = at_levels(results, lambda1=1.0)
rmse = at_levels(honest, criterion="rmse")
SIZED = "sized for the effect"
METHODS = ["RE", "trim-and-fill", "Hedges1992", "p-uniform*", "PET/PEESE", "model-average", "adjusted-mean"]

by_condition = rmse.pivot(index=["literature", "mu", "tau", "studies"], columns="method", values="value")
ordinary, sized = by_condition.drop(SIZED), by_condition.loc[SIZED]


def cost(conditions: pd.DataFrame) -> float:
    """How much larger the adjusted mean's RMSE is than that of random effects."""
    return conditions["adjusted-mean"].mean() / conditions["RE"].mean() - 1


by_mean = ordinary.groupby("mu").apply(cost)
by_mean_and_studies = ordinary.groupby(["mu", "studies"]).apply(cost).unstack()
worst = (ordinary["adjusted-mean"] / ordinary["RE"] - 1).groupby("mu").max()

# %% tags=["hide-input"]
table = by_mean_and_studies.add_prefix("Studies: ").assign(**{"All": by_mean, "Worst condition": worst})
out.table(
    table.map(lambda share: f"{share:.0%}".replace("-", "−"), na_action="ignore").fillna(""),
    "cost",
    caption="How much larger the adjusted mean's RMSE is than that of random effects when everything is reported, by "
    "the true mean and the number of studies. The literatures that were sized for their effects are left out.",
    study="honest",
)
out.facts(
    cost_at_zero=-by_mean[0.0],
    least_cost=by_mean.drop(0.0).min(),
    most_cost=by_mean.max(),
    dearest_mean=by_mean.idxmax(),
    worst_cost=worst.max(),
    sized_cost=cost(sized),
    sized_worst_cost=(sized["adjusted-mean"] / sized["RE"] - 1).max(),
)

# %% [markdown]
# At a true mean of 0 the prior helps, and the error is {{ cost_at_zero:.0% }} smaller than that of random effects. At
# every other true mean it is larger, by {{ least_cost:.0% }} to {{ most_cost:.0% }}. The cost peaks at a true mean of
# {{ dearest_mean }}. In the worst single condition it is {{ worst_cost:.0% }}.

# %% tags=["hide-input"]
figure = Figure(figsize=(PAGE_WIDTH, 3.8))
axes = figure.subplots(2, 4, sharey=True)
for ax, (kind, rows) in zip(axes.flat, rmse.groupby("literature", sort=False), strict=False):
    lines = rows.pivot_table("value", "mu", "method")
    for method, marker in zip(
        ["RE", "Hedges1992", "PET/PEESE", "model-average", "adjusted-mean"], "os^Dv", strict=True
    ):
        dashes = "--" if method == "PET/PEESE" else "-"  # its colour is near the model average's
        colour = METHOD_COLOURS[method]
        ax.plot(lines[method], dashes, marker=marker, markersize=3, color=colour, label=for_readers(method))
    ax.set(title=kind.capitalize(), yscale="log")
    ax.set_yticks([0.03, 0.1, 0.3, 1, 3], ["0.03", "0.1", "0.3", "1", "3"])
    ax.margins(x=0.08)
    ax.locator_params(axis="x", nbins=3)
    ax.grid(axis="y")
figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
figure.supxlabel(f"True mean effect, μ\n{out.effort('honest', rmse)}. Points: mean over the other factors.", size=7.5)
figure.supylabel("RMSE, on a logarithmic scale", size=8)
out.figure(
    figure,
    "rmse",
    caption="The typical error of five methods when everything is reported, by the true mean effect.",
    alt="Eight panels, one for each kind of literature. The adjusted mean's line runs just above that of random "
    "effects, and the step model's mostly above that. The model average starts lowest and then climbs past them. "
    "PET/PEESE is highest, and for sites of equal size it is far above the rest.",
)
out.table(
    by_factor(rmse[rmse.literature != SIZED].sort_values("mu"), "rmse", "mu").loc[METHODS],
    "rmse",
    caption="RMSE when everything is reported, by the true mean, without the literatures that were sized for their "
    "effects. The kinds of literature differ between columns, so compare down a column.",
    study="honest",
)
equal_sites = by_condition.loc["equal sites"].mean()
out.facts(
    equal_sites_face=equal_sites["RE"],
    equal_sites_pet_peese=equal_sites["PET/PEESE"],
    equal_sites_pet_peese_usual=equal_sites["PET/PEESE" + USUAL],
)

# %% [markdown]
# Among the adjustments, the model average wins at a true mean of exactly 0, where half of its prior lies. It is well
# behind everywhere else. Trim and fill beats the adjusted mean for true means of 0.35 and 0.5, and is about as good for
# larger ones. The step model and p-uniform\* are mostly noisier than either.
#
# PET/PEESE fails worst for sites of equal size, which leave it no range of sizes to extrapolate from. Its RMSE is
# {{ equal_sites_pet_peese:.1f }} there, against {{ equal_sites_face:.2f }} for random effects. With the usual variances
# it is {{ equal_sites_pet_peese_usual:.1f }}, so the variance formula is only a small part of that failure.
#
# ## Intervals and false alarms
#
# An interval's *coverage* is how often it holds the true mean, which should be 95% of the time. We count a *false
# alarm* when an average puts the odds of bias above ten to one.

# %%
coverage = at_levels(honest, criterion="coverage").groupby(["method", "literature"], sort=False).value
alarms = at_levels(honest, criterion="alarms").groupby(["method", "literature"], sort=False).value
covered, least_covered = coverage.mean()["adjusted-mean"], coverage.min()["adjusted-mean"]
alarmed = alarms.mean()["adjusted-mean"]

# %% tags=["hide-input"]
columns = {
    f"Coverage: {for_readers(method).lower()}": rate_and_worst(coverage.mean()[method], coverage.min()[method])
    for method in ("RE", "adjusted-mean", "model-average")
} | {
    f"False alarms: {for_readers(method).lower()}": rate_and_worst(alarms.mean()[method], alarms.max()[method])
    for method in ("adjusted-mean", "model-average")
}
out.table(
    pd.DataFrame(columns),
    "coverage",
    caption="Coverage and false alarms when everything is reported: the mean over the conditions, with the worst "
    "condition in brackets.",
    study="honest",
)
out.facts(
    least_coverage=covered.drop(SIZED).min(),
    worst_coverage=least_covered.drop(SIZED).min(),
    sized_coverage=covered[SIZED],
    sized_worst_coverage=least_covered[SIZED],
)

# %% [markdown]
# In each of seven kinds, the adjusted mean's intervals cover at least {{ least_coverage:.0% }} of the time on average.
# In their worst condition they cover {{ worst_coverage:.0% }}. False alarms are rare.
#
# The eighth kind is a real limit. If researchers can guess their own effects and plan for them, then small studies have
# large effects and most results are just significant. Selection leaves the same marks. The adjusted mean's error is
# then {{ sized_cost:.0% }} above that of random effects, and {{ sized_worst_cost:.0% }} at worst. Its intervals cover
# {{ sized_coverage:.0% }}, and {{ sized_worst_coverage:.0% }} at worst. No method here covers well. Only knowledge of
# how the studies were planned can tell the two apart.
#
# ## It still corrects when it should
#
# A method could pass all of this by never adjusting. So we run the three kinds that played no part in the choice again,
# with selection: a non-significant study is reported only one time in five. The second table asks how often an interval
# excludes 0. With no true effect that is a false finding, and with a true effect it is the method's *power*.

# %%
selected = at_levels(results, lambda1=0.2)
selected_rmse = by_factor(selected, "rmse", "mu").loc[METHODS]
selected_bias = by_factor(selected, "bias", "mu").loc[METHODS]

found = at_levels(results[results.literature != SIZED], criterion="excludes_zero")
groups = {
    "μ = 0: no selection": at_levels(found, mu=0.0, lambda1=1.0),
    "μ = 0: selection": at_levels(found, mu=0.0, lambda1=0.2),
    "μ = 0.2: no selection": at_levels(found, mu=0.2, lambda1=1.0),
    "μ = 0.2: selection": at_levels(found, mu=0.2, lambda1=0.2),
}
_, false_findings, power, _ = (rows.groupby("method").value.mean() for rows in groups.values())

# %% tags=["hide-input"]
out.table(
    selected_bias.add_prefix("Bias: ").join(selected_rmse.add_prefix("RMSE: ")),
    "selected",
    caption="Bias and RMSE under selection, in the paired designs and the odds ratios.",
    study="honest",
)
out.table(
    rates(groups, METHODS),
    "findings",
    caption="How often an interval excludes 0: the mean over the conditions, with the highest in brackets. The "
    "literatures that were sized for their effects are left out.",
    study="honest",
)
out.facts(
    false_adjusted=false_findings["adjusted-mean"],
    false_step=false_findings["Hedges1992"],
    power_adjusted=power["adjusted-mean"],
    power_face=power["RE"],
    power_average=power["model-average"],
)

# %% [markdown]
# The adjusted mean removes over half of the bias in small effects. The step model, which is true here, removes nearly
# all of it, and makes fewer false findings: {{ false_step:.0% }} against {{ false_adjusted:.0% }}. But it is much the
# noisier for large effects, where few results are not significant.
#
# Allowing for bias also costs power. In an honest literature with a true mean of 0.2, random effects finds the effect
# {{ power_face:.0% }} of the time, the adjusted mean {{ power_adjusted:.0% }}, and the model average only
# {{ power_average:.0% }}.
#
# ## Exercise
#
# Draw 40 honest sites with 50 people a group and a true effect of 0.8. Compare `random_effects`, `pet_peese` and
# `adjusted_mean`. Why does PET/PEESE fail?
#
# <details><summary>Solution</summary>
#
# ```python
# import numpy as np
# import pandas as pd
#
# import compendium
#
# y = np.random.default_rng(1).normal(0.8, np.sqrt(2 / 50), 40)
# sites = pd.DataFrame({"yi": y, "vi": 2 / 50 + y**2 / 200})
# adjusted = compendium.adjusted_mean(sites, scale="standardised-difference")
# for fit in (compendium.random_effects(sites), compendium.pet_peese(sites), adjusted):
#     print(fit.rows["mu"].estimate)
# ```
#
# The variance is an exact function of the effect, so a regression of one on the other fits almost perfectly. PET/PEESE
# follows that line to a standard error of 0, far outside the data, and gives a large negative mean.
#
# </details>

# %% tags=["checks"]
if out.is_committed_run:
    assert np.allclose(here.value, stored.value[here.index], rtol=3 / np.sqrt(2 * replications)), (
        "within three SEs of an RMSE"
    )
    assert by_mean[0.0] < 0 < by_mean.drop(0.0).min() and by_mean.idxmax() == 0.35
    assert by_mean_and_studies.stack().idxmax() == (0.35, 15), (
        "the cost is highest for a moderate effect and few studies"
    )
    adjustments = ordinary.groupby("mu").mean()[METHODS[1:]]
    assert adjustments.loc[0.0].idxmin() == "model-average"
    assert (adjustments["model-average"] > 1.4 * adjustments["adjusted-mean"]).drop(0.0).all()
    assert (adjustments.loc[[0.35, 0.5]].idxmin(axis=1) == "trim-and-fill").all()
    assert np.allclose(adjustments["trim-and-fill"][0.8:], adjustments["adjusted-mean"][0.8:], atol=0.01)
    noisier = adjustments[["Hedges1992", "p-uniform*"]].min(axis=1)
    assert (noisier > adjustments[["trim-and-fill", "adjusted-mean"]].max(axis=1)).drop(1.0).all()
    assert by_condition["PET/PEESE"].groupby("literature").mean().idxmax() == "equal sites"
    assert equal_sites["PET/PEESE"] > 2 / 3 * equal_sites["PET/PEESE" + USUAL]
    assert alarmed.drop(SIZED).max() < 0.02 and coverage.mean().xs(SIZED, level="literature").max() < 0.9
    small = selected_bias.iloc[:, :2]
    assert (small.loc["adjusted-mean"] < small.loc["RE"] / 2).all() and (
        small.loc["Hedges1992"] < small.loc["RE"] / 5
    ).all()
    assert (selected_rmse.loc["Hedges1992"] > 1.5 * selected_rmse.loc["adjusted-mean"]).iloc[2:].all()
    assert false_findings["Hedges1992"] < false_findings["adjusted-mean"]
