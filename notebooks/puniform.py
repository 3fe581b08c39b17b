# %% [markdown]
# # p-uniform and p-uniform\*
#
# **The question.** Can we estimate the mean without estimating how strong the selection is?
#
# **The answer.** Yes, by looking at each effect given whether it is significant. p-uniform\* does so, and removes most
# of the bias while some non-significant studies are published. Its interval must allow for the uncertainty in $\tau$.
#
# ## Conditional p-values are uniform
#
# Selection decides how many significant effects we see. It does not change where they fall beyond the threshold $c_i =
# 1.96\sqrt{v_i}$. So take a significant effect, and ask how likely an even larger one would be, among significant ones:
#
# $$q_i(\mu) = \frac{1 - \Phi((y_i - \mu)/\sqrt{v_i})}{1 - \Phi((c_i - \mu)/\sqrt{v_i})}.$$
#
# This is the effect's rank within its own distribution, counted from the top. Any such rank is uniform between 0 and 1,
# if the distribution is the right one. *p-uniform* (van Assen, van Aert and Wicherts, 2015) looks for the $\mu$ at
# which the $q_i$ average one half.

# %% tags=["parameters"]
scale = "full"
reads = ["puniform", "puniform_unequal", "two_studies"]

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.stats import chi2, norm

import compendium
from compendium import simulation, style
from workflow import headlines
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_grid, panel_row
from workflow.summaries import cells

out = Outputs(scale)

# %%
SE = 0.2
significant = simulation.stochastic_selection(2000, mu=0.3, tau=0, se=[SE], lambdas=0, rng=1).yi


def conditional_p(mu: float) -> np.ndarray:
    return norm.sf(significant, mu, SE) / norm.sf(1.96 * SE, mu, SE)


# %% tags=["hide-input"]
figure, axes = panel_row(3, height=1.8, sharey=True)
for ax, mu, name in zip(axes, [0, 0.3, 0.6], ["too small", "true", "too large"], strict=True):
    ax.hist(conditional_p(mu), np.linspace(0, 1, 11), color=style.PINK)
    ax.set(title=f"μ = {mu:g}: {name}", xlabel="q", yticks=[])
out.figure(figure, "uniform")

# %% [markdown]
# Only the true mean gives a flat histogram. With too small a mean the effects look surprisingly large, and the $q_i$
# pile up near 0. With too large a mean they pile up near 1.
#
# ## What p-uniform\* adds
#
# p-uniform throws the non-significant effects away, and assumes that all studies share one true effect. *p-uniform\**
# (van Aert and van Assen, 2026) drops both restrictions. It takes each effect as normal with variance $\tau^2 + v_i$,
# cut off at the threshold on whichever side it lies. With the [power](selection.ipynb) $P_i$, the likelihood is
#
# $$L(\mu, \tau) = \prod_{\text{significant}} \frac{N(y_i;\, \mu,\, \tau^2 + v_i)}{P_i} \prod_{\text{others}}
# \frac{N(y_i;\, \mu,\, \tau^2 + v_i)}{1 - P_i}.$$
#
# The selection weight $\lambda$ has cancelled. Here is that likelihood for one strongly selected meta-analysis.

# %%
data = simulation.stochastic_selection(60, mu=0.5, tau=0.35, se=[SE], lambdas=0.1, rng=3)
mu, tau = np.meshgrid(np.linspace(-0.3, 0.9, 150), np.linspace(0.1, 0.7, 150))
effect = norm(mu[..., None], np.hypot(tau, SE)[..., None])
chance_of_side = np.where(data.p_one_sided < 0.025, effect.sf(1.96 * SE), effect.cdf(1.96 * SE))
log_likelihood = (effect.logpdf(data.yi.to_numpy()) - np.log(chance_of_side)).sum(axis=-1)

# %% tags=["hide-input"]
figure, (ax,) = panel_row(1, height=2.9)
drop = 2 * (log_likelihood.max() - log_likelihood)
ax.contourf(mu, tau, drop, [0, 1, chi2.isf(0.05, 1), 9], colors=["#B5DDCF", "#D3EBE3", "#F1F1F1"])
ax.contour(mu, tau, drop, [chi2.isf(0.05, 1)], colors=[style.BLACK], linewidths=0.8)
for kind, colour in [("profile", style.GREEN), ("plug-in", style.ORANGE)]:
    rows = compendium.p_uniform_star(data, interval=kind).rows
    limits = [rows["mu"].ci_low, rows["mu"].ci_high]
    height = rows["tau2"].estimate ** 0.5 if kind == "plug-in" else 0.12
    ax.plot(limits, [height, height], color=colour, linewidth=3, label=f"{kind} interval")
    if kind == "profile":
        ax.vlines(limits, height, 0.7, color=colour, linewidth=0.6, linestyle="--")
ax.set(xlabel="μ", ylabel="τ")
ax.legend(loc="lower left")
out.figure(figure, "surface")

# %% [markdown]
# The black contour encloses the pairs $(\mu, \tau)$ whose log-likelihood is within 1.92 of the best, which is the
# cut-off for a 95% interval. The region is tilted, since a lower mean with more heterogeneity explains the data nearly
# as well.
#
# The *plug-in* interval holds $\tau$ at its estimate, and so cuts across the region. The *profile* interval lets $\tau$
# move, and is the region's whole shadow. The paper's intervals are plug-in ones. Its authors' R package has since
# changed to profile intervals, which are our default too.
#
# ## The design
#
# This repeats the simulation of van Aert and van Assen (2026).
#
# - **Aims.** To compare p-uniform\* with its rivals.
# - **Data-generating process.** Each study compares two groups of 50 and reports one standardised mean difference. True
#   effects are normal, with mean $\mu$ and standard deviation $\tau$. A non-significant study goes unpublished with a
#   chance of 0, 0.5, 0.9 or 1, which the paper calls `pub`.
# - **Estimands.** $\mu$ and $\tau$.
# - **Methods.** The random-effects model, p-uniform, p-uniform\* and the step model.
# - **Performance measures.** The average estimate, RMSE, coverage, and the rate of rejecting $\mu = 0$. An estimate can
#   be infinite, so a mean beyond ±2 or a $\tau$ above 2 counts as that limit. Rates are among the samples that gave an
#   interval or a test.
#
# ## Estimates

# %% tags=["hide-input"]
results = out.results("puniform")
effort = out.effort("puniform")
sizes = sorted(set(results.studies))
SIZES = [k for k in (10, 60) if k in sizes] or sizes[:1]
ESTIMATORS = ["RE", "p-uniform", "p-uniform*", "Hedges1992"]


def show(parameter: str, methods: list[str]) -> None:
    for k in SIZES:
        bias = cells(results, parameter, "bias").query("studies == @k")
        rmse = cells(results, parameter, "rmse").query("studies == @k")
        average = bias.assign(value=bias.value + bias[parameter])
        label = f"{for_readers(parameter)}, {k} studies"
        shown = out.effort("puniform", bias)
        out.figure(
            panel_grid(
                average, "pub", "tau", "mu", methods, f"Average estimate of {label}", shown, reference=parameter
            ),
            f"{parameter}-average-{k}",
        )
        out.figure(panel_grid(rmse, "pub", "tau", "mu", methods, f"RMSE of {label}", shown), f"{parameter}-rmse-{k}")


show("mu", ESTIMATORS)

# %% [markdown]
# These figures show the average estimate of the mean and its RMSE, for 10 studies and then for 60. The dashed line is
# the truth. The random-effects mean climbs as more studies go unpublished. p-uniform overestimates in the lower rows,
# where true effects vary. p-uniform\* and the step model stay close to each other and to the truth, until no
# non-significant study is left.

# %% tags=["hide-input"]
show("tau", ["RE", "p-uniform*", "Hedges1992"])

# %% [markdown]
# The same four figures for $\tau$. Selection can make the random-effects model see too much heterogeneity or too
# little. The adjusted methods tend to underestimate it, especially with 10 studies.
#
# ## Intervals and tests

# %% tags=["hide-input"]
INTERVALS = ["RE", "p-uniform", "p-uniform* plug-in", "p-uniform*", "Hedges1992"]
coverage = cells(results, "mu", "coverage")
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
# The orange plug-in intervals fall short as selection grows, just as the likelihood surface suggests. The green profile
# intervals stay near the dashed line until nothing but significant studies is left.
#
# The next three tables are the paper's Tables 1 to 3. p-uniform\* tests two-sidedly at .05, and the others one-sidedly.
# An interval for $\tau$ that rejects even 0 is empty, and counts as a miss.

# %% tags=["hide-input"]
for name, parameter, criterion, methods in [
    ("mu-coverage", "mu", "coverage", INTERVALS),
    ("rejection", "mu", "rejection", ESTIMATORS),
    ("tau-coverage", "tau", "coverage", ["RE", "p-uniform* plug-in", "p-uniform*"]),
]:
    rows = cells(results, parameter, criterion)
    rows = rows[rows.studies.isin(SIZES) & rows.method.isin(methods)]
    table = rows.pivot_table("value", ["studies", "tau", "method"], ["mu", "pub"], sort=False)
    print(f"{criterion.capitalize()} for {for_readers(parameter)}; {effort}")
    out.table(table.set_axis([f"μ {mu:g}, pub {pub:g}" for mu, pub in table.columns], axis=1), name, study="puniform")

# %% [markdown]
# ## Variants, and unequal sample sizes
#
# The *moment* variants make the conditional probabilities look uniform instead of maximising the likelihood: they match
# the sum of the $q_i$ (Irwin-Hall) or of their logarithms (Fisher). The variants with *exact cut-offs* take the
# threshold from the t test on which the studies were selected. The last columns repeat the study with groups of 25 to
# 300. All are averages over conditions in which some non-significant studies are published.

# %% tags=["hide-input"]
unequal = out.results("puniform_unequal")
columns = {
    f"{criterion}{suffix}": cells(table, "mu", criterion).query("pub < 1").groupby("method", sort=False).value.mean()
    for suffix, table in [("", results[results.studies.isin(unequal.studies)]), (", unequal", unequal)]
    for criterion in ("convergence", "bias", "rmse", "coverage")
}
out.table(pd.DataFrame(columns), "variants", study="puniform")
out.finding("unequal_effort", f"Unequal sizes: {out.effort('puniform_unequal')}.")

# %% [markdown]
# ## Two studies
#
# The hardest case has one significant effect and one that is not. The paper treats it in a supplement; this grid is
# ours.

# %% tags=["hide-input"]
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
