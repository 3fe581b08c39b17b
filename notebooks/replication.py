# %% [markdown]
# # Do the published simulations replicate?
#
# **The question.** We wrote every estimator and generator anew. Do we get the numbers that the authors got?
#
# **The answer.** For the mean, nearly always, except with one estimator. For heterogeneity and the selection weight,
# less often. We tried two explanations for the differences, and neither accounts for them.
#
# We compare with the authors' stored results for [the dependent-effects study](dependent.ipynb), [the bootstrap
# study](bootstrap.ipynb) and [the tests](tes.ipynb), and with the printed tables for [p-uniform\*](puniform.ipynb). A
# *cell* is one performance measure of one method in one condition. Both values carry Monte Carlo error, so we compute
#
# $$z = \frac{\text{ours} - \text{published}}{\sqrt{\text{SE}_\text{ours}^2 + \text{SE}_\text{published}^2}}.$$
#
# Were both simulations of the same thing, $z$ would have mean 0 and standard deviation 1. A cell *agrees* if $z$ lies
# within 3, or if the difference is at most 0.005 for bias and RMSE or 0.02 for a rate.

# %% tags=["parameters"]
scale = "full"
reads = "every study"
available = []  # the upstream files that could be had

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from compendium import style
from workflow import authors, conventions, headlines, shards, upstream
from workflow.agreement import agreement, compare_studies, every_cell, published_tables, side_by_side
from workflow.config import DEFAULT_STUDIES
from workflow.outputs import Outputs

out = Outputs(scale)
if missing := [upstream.SOURCES[name].how_to_get() for name in authors.NAMES if name not in available]:
    out.finding("missing", " ".join(missing))
published = published_tables(out, available)
compared = compare_studies(out, published)

# %% [markdown]
# ## Overview
#
# Every published cell is counted. A smaller build has larger Monte Carlo errors, and so agrees more easily.

# %% tags=["hide-input"]
everything = every_cell(compared)
overview = agreement(everything, ["about", "study"]).drop(columns=["published", "ours"])
overview["replications"] = [f"{out.record(study)['replications']:,}" for _, study in overview.index]
out.table(overview, "overview")
out.finding("agreement", headlines.replication(everything))
out.facts(step_model=headlines.step_model(out), bootstrap=headlines.bootstrap(out))

figure = Figure(figsize=(6.5, 1.9))
edges = np.linspace(-6, 6, 49)
for ax, (study, cells) in zip(
    figure.subplots(1, len(compared), squeeze=False, sharey=True)[0], everything.groupby("study"), strict=False
):
    ax.hist(cells.z.dropna().clip(-6, 6), edges, density=True, color=style.SKY)
    ax.plot(edges, np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi), color=style.BLACK, linewidth=0.8)
    ax.set(title=f"{study}\n{out.record(study)['replications']:,} replications", xlabel="z", yticks=[])
out.figure(figure, "z-scores")

# %% [markdown]
# The bars at the two ends collect the cells that lie far out. Between them, the histograms have about the shape of the
# black normal curve. The bootstrap study agrees least: our intervals for ARGL often cover more than the published ones.
#
# ## Dependent effects
#
# The comparison methods and CML's mean agree almost everywhere. ARGL does not, and we do not know why. The R package's
# [Jacobian](ego_depletion.ipynb), the matrix of derivatives in the sandwich, is wrong, which spoils its standard
# errors, but a Jacobian does not move the root of an equation. The package also takes its solver's last iterate
# unchecked; we have not run it to see whether that matters.

# %% tags=["hide-input"]
if "dependent" in compared:
    cells = compared["dependent"]
    out.table(agreement(cells, ["parameter", "method", "criterion"]), "dependent", study="dependent")
    for method in ("CML", "ARGL"):
        rmse = cells.query("method == @method and parameter == 'mu' and criterion == 'rmse'")
        off = rmse[~rmse.agrees]
        out.finding(
            f"{method.lower()}_rmse",
            f"The RMSE of {method}'s mean disagrees in {len(off):,} of {len(rmse):,} conditions, and ours is the "
            f"larger in {(off.difference > 0).sum()} of those. The cause is unknown.",
        )
if "bootstrap" in compared:
    covered = cells[cells.criterion == "coverage"].groupby("method")[["value_published", "value"]].mean()
    out.finding(
        "argl",
        f"With the correct Jacobian, ARGL's robust intervals cover {covered.value['ARGL']:.1%} on average where the "
        f"published ones cover {covered.value_published['ARGL']:.1%}. CML's cover {covered.value['CML']:.1%} "
        f"(published: {covered.value_published['CML']:.1%}).",
    )

# %% [markdown]
# ### Heterogeneity and the selection weight
#
# These are judged on the log scale, where an estimate of 0 needs a convention. We count anything below $10^{-6}$ as
# $10^{-6}$; the authors keep whatever value their optimiser stopped at. To see whether that explains the cells that
# disagree, we simulate some of their conditions again and try other floors.

# %% tags=["hide-input"]
if "authors-dependent" in available:
    record = out.record("dependent")
    factors = list(record["grids"][0])
    logged = cells.query("method == 'CML' and parameter != 'mu'")
    at_floor = out.results("dependent").query("criterion == 'at_limit'")
    logged = logged.merge(at_floor[[*factors, "method", "parameter", "value"]].rename(columns={"value": "at_floor"}))
    off = logged[~logged.agrees]
    chosen = off[factors].drop_duplicates().sample(frac=1, random_state=1).head(12).astype({"studies": int})
    sizes = shards.primary_sizes(not record["stand_in_sizes"])
    floors = [1e-3, 1e-4, 1e-5, 1e-6, 1e-8]
    tried = conventions.with_other_floors(
        chosen.to_dict("records"), floors, sizes, record["replications"], record["seed"]
    )
    targets = off[[*factors, "method", "parameter", "criterion"]].merge(published["dependent"])
    mended = pd.Series({floor: side_by_side(rows, targets).agrees.mean() for floor, rows in tried.groupby("floor")})
    out.finding(
        "floors",
        f"For log τ² and log λ, {logged.agrees.mean():.0%} of CML's cells agree: "
        f"{logged.query('at_floor < 0.01').agrees.mean():.0%} where under 1% of our estimates lie at the floor, and "
        f"{logged.query('at_floor > 0.25').agrees.mean():.0%} where over a quarter do. In {len(chosen)} conditions "
        f"that disagree, the best of {len(floors)} floors mends {mended.max():.0%} of the cells. So the differences "
        "go with estimates of zero, but no single floor explains them.",
    )

# %% [markdown]
# ## Bootstrap intervals
#
# The authors store their two-stage results too, but we could obtain only an earlier file, with the cluster and
# fractional bootstraps. We follow two details of their procedure. In their R package the resampling weights enter a
# replicate's scores, which its sandwich sums by study and squares, so the weights are squared; doing the same
# reproduces their low studentized coverage. And their coverage dips at 299 replicates, as happens when ranks are
# rounded inwards; that also tilts the extrapolation upwards.

# %% tags=["hide-input"]
if "bootstrap" in compared:
    cells = compared["bootstrap"]
    out.table(
        agreement(cells[cells.criterion == "coverage"], ["method", "interval", "bootstrap"]),
        "bootstrap",
        study="bootstrap",
    )
    means = cells.query("method == 'CML' and interval == 'percentile'").groupby("criterion").value_published.mean()
    out.finding(
        "extrapolation",
        f"The extrapolation to 1,999 replicates adds {means['coverage'] - means['coverage_399']:.3f} to the published "
        "percentile coverage at 399.",
    )
    student = cells.query("method == 'CML' and interval == 'studentized' and criterion == 'coverage'")
    out.table(agreement(student, ["lambda1", "tau"]), "studentized", study="bootstrap")
    argl = cells.query("method == 'ARGL' and interval == 'percentile' and criterion == 'coverage'")
    by_kind = argl.groupby("bootstrap")[["value_published", "value"]].mean()
    out.finding(
        "argl_bootstrap",
        f"ARGL's fractional-bootstrap percentile intervals cover {by_kind.value['fractional']:.1%} here against a "
        f"published {by_kind.value_published['fractional']:.1%}; for the cluster bootstrap the figures are "
        f"{by_kind.value['cluster']:.1%} and {by_kind.value_published['cluster']:.1%}.",
    )

# %% [markdown]
# ## Tests of excess significance
#
# The author's repository holds sizes only, so power has nothing to be compared with.

# %% tags=["hide-input"]
if "tes" in compared:
    out.table(agreement(compared["tes"], ["method"]), "tes", study="tes")

# %% [markdown]
# ## p-uniform\*
#
# The cells that disagree are those of the step model (Hedges1992), and those of p-uniform\* when no non-significant
# study is published (`pub` = 1). Its likelihood is then often unbounded. The authors' optimiser has bounds and ours has
# almost none, but we have not tested whether that is the cause.

# %% tags=["hide-input"]
cells = compared["puniform"]
out.table(
    agreement(cells.assign(pub=np.where(cells.pub == 1, "1", "below 1")), ["method", "parameter", "criterion", "pub"]),
    "puniform",
    study="puniform",
)

# %% [markdown]
# The paper fits the step model, which it calls Hedges1992, with the R package weightr. If no effect is non-significant,
# weightr fixes $\lambda$ at 0.01, where we estimate it as 0. We try that convention.

# %% tags=["hide-input"]
extreme = cells.query("method == 'Hedges1992' and pub == 1")
chosen = extreme[["studies", "mu", "tau", "pub"]].drop_duplicates().astype({"studies": int}).to_dict("records")
replications = min(300, out.record("puniform")["replications"])
tried = side_by_side(conventions.with_weightrs_weight(chosen, replications, seed=1), published["puniform"])
out.finding(
    "weightr",
    f"With only significant studies, {extreme.agrees.sum()} of the step model's {len(extreme)} cells agree. With "
    f"weightr's weight of 0.01 for an empty interval, {tried.agrees.sum()} do ({replications} replications), so the "
    "cause of the rest is unknown.",
)

# %% [markdown]
# Studies are selected on an exact t test, but the published p-uniform rates match cut-offs of 1.96 standard errors,
# which is what the method uses when it is given only effects and variances. We simulate both.

# %% tags=["hide-input"]
ours = out.results("puniform")
exact = ours[ours.method == "p-uniform exact"].assign(method="p-uniform")
variants = pd.concat(
    [
        cells[cells.method == "p-uniform"].assign(cutoff="normal"),
        side_by_side(exact, published["puniform"]).assign(cutoff="exact t"),
    ]
)
out.table(agreement(variants, ["criterion", "cutoff"]), "cutoffs", study="puniform")
shares = variants.groupby("cutoff").agrees.mean()
out.finding(
    "cutoffs",
    f"With normal cut-offs {shares['normal']:.0%} of p-uniform's published rates agree, and with exact ones "
    f"{shares['exact t']:.0%}.",
)

# %% [markdown]
# ## How these results were made

# %% tags=["hide-input"]
STUDIES = list(DEFAULT_STUDIES)
records = pd.DataFrame([out.record(study) for study in STUDIES], pd.Index(STUDIES, name="study"))
made = records[["conditions", "replications", "seed"]]
if "cpu_seconds" in records:
    made = made.assign(
        **{
            "CPU minutes": records.cpu_seconds / 60,
            "commit": records.commits.map(lambda c: ", ".join(x[:8] for x in c)),
        }
    )
    out.finding("cost", headlines.cost(out))
out.table(made, "runs", digits=1)
