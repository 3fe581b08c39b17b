# %% [markdown]
# # Simulation: bootstrap intervals
#
# With few studies, cluster-robust intervals are too narrow. This study resamples each simulated meta-analysis
# in three ways and builds four kinds of interval. As in the paper, coverage at 49 to 399 replicates is regressed
# on 1/B and read off at 1,999. It rebuilds Figure 5 of Pustejovsky, Citkowicz and Joshi (2025).

# %% tags=["parameters"]
scale = "standard"

# %%
from matplotlib.figure import Figure

from compendium import style
from compendium.workflow import headlines
from compendium.workflow.outputs import Outputs
from compendium.workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("bootstrap")
effort = out.effort("bootstrap")
coverage = results[results.criterion == "coverage"]
out.facts(effort=effort)

# These are all one estimator's intervals, so colour marks the resampling scheme.
SCHEMES = {"robust": style.GREY, "fractional": style.ORANGE, "cluster": style.GREEN, "two-stage": style.BLUE}


def percentile_figure(estimator: str, parameter: str, symbol: str) -> Figure:
    rows = coverage[(coverage.method == estimator) & (coverage.parameter == parameter)]
    rows = rows[rows.interval.isin(["robust", "percentile"])].assign(method=rows.bootstrap.replace("none", "robust"))
    label = f"Coverage of {symbol} by {estimator}"
    return panel_grid(rows, "studies", "tau", "mu", list(SCHEMES), label, effort, reference=0.95, colours=SCHEMES)


out.figure(percentile_figure("CML", "mu", "μ"), "cml")
out.figure(percentile_figure("ARGL", "mu", "μ"), "argl")

# %% [markdown]
# ## All intervals for the mean
#
# `studentized` follows the published procedure, in which a study drawn twice enters a replicate's sandwich as one
# study of double weight. That overstates every replicate's standard error by about $\sqrt 2$, and shortens the
# interval. `studentized-corrected` counts the two copies as two studies; it is what the package gives.

# %%
mean = coverage[coverage.parameter == "mu"]
table = mean.pivot_table("value", "interval", ["method", "bootstrap"], sort=False)
flat = table.set_axis([f"{method}, {kind}" for method, kind in table.columns], axis=1)
out.table(flat.drop(index="robust", columns=["CML, none", "ARGL, none"]), "intervals", study="bootstrap")
cml = table["CML"]
fewest = mean.query("method == 'CML' and studies == studies.min()").groupby(["bootstrap", "interval"]).value.mean()
out.finding("measured", headlines.bootstrap(out))
out.finding(
    "coverage",
    f"Extrapolated to 1,999 replicates, CML's two-stage percentile intervals cover "
    f"{cml['two-stage']['percentile']:.1%} on average, against {cml['cluster']['percentile']:.1%} for the cluster "
    f"bootstrap, {cml['fractional']['percentile']:.1%} for the fractional one and {cml['none']['robust']:.1%} for the "
    f"sandwich. With {mean.studies.min()} studies they still cover {fewest['two-stage', 'percentile']:.1%}.",
)
out.finding(
    "studentized",
    f"Counting each drawn copy of a study as its own cluster raises the coverage of studentized cluster-bootstrap "
    f"intervals from {cml['cluster']['studentized']:.1%} to {cml['cluster']['studentized-corrected']:.1%}.",
)
failed = results.query("criterion == 'failed_replicates' and parameter == 'mu'").groupby("method").value
out.finding(
    "failures",
    f"On average {failed.mean()['CML']:.3%} of CML replicates and {failed.mean()['ARGL']:.3%} of ARGL replicates "
    f"fail; in the worst condition, {failed.max().max():.1%} do.",
)

# %% [markdown]
# ## Heterogeneity and the selection weight
#
# Intervals for these are less trustworthy. With a large mean, a sample may hold no non-significant effect; then
# every resample lacks one too, and the interval for $\lambda$ is the single point 0.

# %%
out.figure(percentile_figure("CML", "log_tau2", "τ²"), "cml-tau2")
out.figure(percentile_figure("CML", "log_lambda1", "λ"), "cml-lambda")
