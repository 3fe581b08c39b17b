# %% [markdown]
# # Simulation: p-uniform\*
#
# Van Aert and van Assen compare p-uniform\* with the random-effects model (RE), p-uniform and the selection model
# of Hedges (1992). Studies have 50 people a group, and a non-significant one goes unpublished with probability
# `pub`. This rebuilds their Tables 1 to 3 and Figures 1 to 8.
#
# At `pub` = 1 the likelihoods are nearly flat and estimates can be infinite. For averages and RMSE we count a
# mean beyond ±2, or a $\tau$ above 2, as that limit. The published figures depend on an optimiser's bounds in
# the same way. Rates are among the replications that gave an interval or a test.

# %% tags=["parameters"]
scale = "standard"

# %%
import pandas as pd

from compendium.workflow import headlines
from compendium.workflow.outputs import Outputs
from compendium.workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("puniform")
effort = out.effort("puniform")
sizes = sorted(set(results.studies))
SIZES = [k for k in (10, 60) if k in sizes] or sizes[:1]
ESTIMATORS = ["RE", "p-uniform", "p-uniform*", "Hedges1992"]
out.facts(effort=effort)


def cells(parameter: str, criterion: str, table: pd.DataFrame = results) -> pd.DataFrame:
    return table[(table.parameter == parameter) & (table.criterion == criterion)]


# %% [markdown]
# ## Estimates (Figures 1 to 8)

# %%
for parameter, symbol in [("mu", "μ"), ("tau", "τ")]:
    methods = [name for name in ESTIMATORS if parameter == "mu" or name != "p-uniform"]
    for k in SIZES:
        bias, rmse = (cells(parameter, criterion).query("studies == @k") for criterion in ("bias", "rmse"))
        shown = out.effort("puniform", bias)
        average = bias.assign(value=bias.value + bias[parameter])
        label = f"{symbol}, {k} studies"
        out.figure(
            panel_grid(
                average, "pub", "tau", "mu", methods, f"Average estimate of {label}", shown, reference=parameter
            ),
            f"{parameter}-average-{k}",
        )
        out.figure(panel_grid(rmse, "pub", "tau", "mu", methods, f"RMSE of {label}", shown), f"{parameter}-rmse-{k}")

# %% [markdown]
# ## Intervals and tests (Tables 1 to 3)
#
# The published p-uniform\* intervals hold the other parameter at its estimate: they are the `plug-in` rows. RE,
# p-uniform and Hedges1992 test one-sidedly at .05, and p-uniform\* two-sidedly. An interval for $\tau$ that
# rejects even 0 is empty, and counts as a miss.

# %%
INTERVALS = ["RE", "p-uniform", "p-uniform* plug-in", "p-uniform*", "Hedges1992"]
for name, parameter, criterion, methods in [
    ("mu-coverage", "mu", "coverage", INTERVALS),
    ("rejection", "mu", "rejection", ESTIMATORS),
    ("tau-coverage", "tau", "coverage", ["RE", "p-uniform* plug-in", "p-uniform*"]),
]:
    rows = cells(parameter, criterion)
    rows = rows[rows.studies.isin(SIZES) & rows.method.isin(methods)]
    table = rows.pivot_table("value", ["studies", "tau", "method"], ["mu", "pub"], sort=False)
    print(f"{criterion.capitalize()} for {parameter}; {effort}")
    out.table(table.set_axis([f"μ {mu:g}, pub {pub:g}" for mu, pub in table.columns], axis=1), name, study="puniform")

# %%
coverage = cells("mu", "coverage")
out.figure(
    panel_grid(coverage, "pub", "tau", "mu", INTERVALS, "Coverage of 95% intervals for μ", effort, reference=0.95),
    "coverage",
)
out.finding("profile", headlines.profile_intervals(out))
total = coverage[coverage.pub == 1].groupby("method").value.min()
out.finding(
    "extreme",
    f"When none is published, the lowest coverage is {total['p-uniform* plug-in']:.0%} for plug-in intervals and "
    f"{total['p-uniform*']:.0%} for profile intervals. Given the exact cut-offs of the t test it is "
    f"{total['p-uniform* exact']:.0%}, but the intervals are then often unbounded.",
)

# %% [markdown]
# ## All variants, and unequal sample sizes
#
# The moment estimators solve for uniform conditional probabilities, and have only plug-in intervals. The `exact`
# variants use the critical t as their cut-off, where the others use 1.96 standard errors. The last columns repeat
# the study with groups of 25 to 300, as in the paper's footnote 3. All are averages over `pub` below 1.

# %%
unequal = out.results("puniform_unequal")
columns = {
    f"{criterion}{suffix}": cells("mu", criterion, table).query("pub < 1").groupby("method", sort=False).value.mean()
    for suffix, table in [("", results[results.studies.isin(unequal.studies)]), (", unequal", unequal)]
    for criterion in ("convergence", "bias", "rmse", "coverage")
}
out.table(pd.DataFrame(columns), "variants", study="puniform")
out.finding("unequal_effort", f"Unequal sizes: {out.effort('puniform_unequal')}.")

# %% [markdown]
# ## Two studies
#
# The hardest case has one significant effect and one that is not. The paper treats it in a supplement; this grid
# is ours.

# %%
two = out.results("two_studies").query("method in @INTERVALS and criterion in ['convergence', 'bias', 'coverage']")
table = two.pivot_table("value", "method", ["parameter", "criterion"], sort=False).drop(columns=("tau", "convergence"))
out.table(
    table.set_axis([f"{criterion}, {parameter}" for parameter, criterion in table.columns], axis=1),
    "two-studies",
    study="two_studies",
)
star = table.loc["p-uniform*"]
out.finding(
    "two",
    f"With one significant and one non-significant study ({out.effort('two_studies')}), p-uniform* gives an estimate "
    f"{star['mu', 'convergence']:.1%} of the time. Its bias is {star['mu', 'bias']:.2f} for μ and "
    f"{star['tau', 'bias']:.2f} for τ, and its profile interval for μ covers {star['mu', 'coverage']:.0%}.",
)
