# %% [markdown]
# # Which bootstrap interval?
#
# **The question.** The step model's sandwich intervals are too short when there are few studies. Does resampling do
# better, and which kind?
#
# **The answer.** Yes. Percentile intervals from the two-stage bootstrap come close to 95% on average, though not in
# every condition.
#
# ## Three ways to resample, and four intervals
#
# The *cluster* bootstrap draws whole studies with replacement. The *two-stage* bootstrap then also draws effects within
# each drawn study. The *fractional* bootstrap keeps every study, and gives each a random exponential weight, so that no
# resample can lose all its non-significant effects. A resample is also called a *replicate*; a *replication* is one
# simulated meta-analysis.
#
# Let $q_{.025}$ and $q_{.975}$ be quantiles of the resamples' estimates. The *percentile* and *basic* intervals are
#
# $$(q_{.025},\; q_{.975}) \qquad \text{and} \qquad (2\hat\mu - q_{.975},\; 2\hat\mu - q_{.025}).$$
#
# The *studentized* interval does what the basic one does, after dividing each resample's error by its own standard
# error. The *BCa* interval shifts the percentile interval's quantiles to allow for bias and skew.
#
# ## The design
#
# - **Aims.** To find an interval for the step model that keeps its level.
# - **Data-generating process.** That of [the previous chapter](dependent.ipynb), in fewer conditions and with at most
#   60 studies.
# - **Estimands.** The mean $\mu$, and also $\tau^2$ and $\lambda$.
# - **Methods.** CML and ARGL, each with the sandwich and with the three bootstraps and four intervals.
# - **Performance measures.** Coverage of 95% intervals. As in Pustejovsky, Citkowicz and Joshi (2025), coverage with
#   $B$ = 49 to 399 resamples is regressed on $1/B$, and read off at 1,999. That saves time, and works if the coverage
#   lost by using few resamples shrinks like $1/B$. We check it below.
#
# ## Percentile intervals

# %% tags=["parameters"]
scale = "full"
reads = ["bootstrap", "bootstrap_direct"]

# %% tags=["hide-input"]
from matplotlib.figure import Figure

from compendium import style
from workflow import headlines
from workflow.outputs import Outputs
from workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("bootstrap")
effort = out.effort("bootstrap")
coverage = results[results.criterion == "coverage"]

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
# The first figure is for CML and the second for ARGL. Grey is the sandwich. In most panels the order is the same: the
# two-stage bootstrap is nearest the dashed line, then the cluster bootstrap, then the fractional one. The gap is widest
# with 15 studies.
#
# ## All intervals for the mean
#
# `studentized` follows the published procedure, in which a study drawn twice enters a resample's sandwich as one study
# of double weight. That overstates every resample's standard error by about $\sqrt 2$, and so shortens the interval.
# `studentized-corrected` counts the two copies as two studies, as this package does.

# %% tags=["hide-input"]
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

# %% tags=["hide-input"]
KINDS = {
    "percentile": style.BLUE,
    "basic": style.RED,
    "studentized": style.GREY,
    "studentized-corrected": style.GREEN,
    "bca": style.ORANGE,
}
rows = mean.query("method == 'CML' and bootstrap != 'none'")
figure = panel_grid(
    rows.assign(method=rows.interval),
    "studies",
    "bootstrap",
    "mu",
    list(KINDS),
    "Coverage of μ by CML",
    effort,
    reference=0.95,
    colours=KINDS,
)
out.figure(figure, "by-interval")

# %% [markdown]
# Each row is a way to resample. The basic interval and the published studentized one fall furthest short.
#
# ## Does the extrapolation hold?
#
# In a dozen conditions we draw all 1,999 two-stage resamples. On the same samples, we also extrapolate from the first
# 399.

# %% tags=["hide-input"]
direct = out.results("bootstrap_direct")
names = {
    "coverage": "coverage, 1,999",
    "coverage_extrapolated": "extrapolated",
    "coverage_399": "coverage, 399",
    "width": "width, 1,999",
    "width_399": "width, 399",
}
wide = direct.pivot_table("value", ["mu", "tau", "studies"], "criterion")
out.table(wide[list(names)].rename(columns=names), "direct", study="bootstrap_direct")
gap = direct[direct.criterion == "overstatement"]
error = (gap.mcse**2).sum() ** 0.5 / len(gap)
verdict = "overstates coverage" if gap.value.mean() > 2 * error else "cannot be told from the direct measurement"
out.finding(
    "direct",
    f"Measured directly in {len(gap)} conditions, 1,999 replicates cover {wide.coverage.mean():.1%} on average and "
    f"{wide.coverage.min():.1%} at worst. The extrapolation gives {wide.coverage_extrapolated.mean():.1%}. The gap is "
    f"{100 * gap.value.mean():.2f} points, with a Monte Carlo SE of {100 * error:.2f}, so the extrapolation {verdict}.",
)

# %% [markdown]
# ## Heterogeneity and the selection weight

# %% tags=["hide-input"]
out.figure(percentile_figure("CML", "log_tau2", "τ²"), "cml-tau2")
out.figure(percentile_figure("CML", "log_lambda1", "λ"), "cml-lambda")
out.figure(percentile_figure("ARGL", "log_lambda1", "λ"), "argl-lambda")

# %% [markdown]
# These intervals are less trustworthy. For $\tau^2$, in the first figure, the sandwich usually beats every bootstrap.
# The last two figures, for $\lambda$ by CML and by ARGL, collapse when the mean is large. A sample may then hold no
# non-significant effect. Every resample lacks one too, and the interval is the single point 0.
