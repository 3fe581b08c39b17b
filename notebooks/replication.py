# %% [markdown]
# # Replication report
#
# We set our simulation results beside the published ones: the authors' stored results for the step-function paper
# and the excess significance draft, and the printed Tables 1 to 3 of the p-uniform\* paper. The two empirical
# tables are compared in the `ego_depletion` and `applications` notebooks.
#
# A cell's z is the difference over the joint Monte Carlo SE. Were both simulations of the same thing, z would have
# mean 0 and SD 1. A cell *agrees* if it lies within three such SEs, or within 0.005 (bias, RMSE) or 0.02 (rates).

# %% tags=["parameters"]
scale = "standard"
available = []  # the upstream files that could be had

# %%
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from compendium import style
from compendium.workflow import authors, upstream
from compendium.workflow.agreement import agreement, side_by_side
from compendium.workflow.outputs import Outputs

out = Outputs("replication", scale)
published = {name.removeprefix("authors-"): authors.stored_results(name) for name in authors.NAMES if name in available}
published["puniform"] = out.published("puniform.csv.gz")
if missing := [upstream.SOURCES[name].how_to_get() for name in authors.NAMES if name not in available]:
    out.finding("missing", " ".join(missing))
if "bootstrap" in published:
    # The authors stored every method's robust coverage with their bootstrap results.
    is_robust = published["bootstrap"].interval == "robust"
    robust = published["bootstrap"][is_robust].drop(columns=["bootstrap", "interval"])
    published["bootstrap"] = published["bootstrap"][~is_robust]
    published["dependent"] = pd.concat([published.get("dependent"), robust])
compared = {study: side_by_side(out.results(study), table) for study, table in published.items()}


def expected_to_differ(cells: pd.DataFrame) -> pd.Series:
    flat = cells.method.str.startswith("p-uniform*") & (cells.get("pub", 0) == 1)
    return cells.method.isin(["ARGL", "Hedges1992"]) | flat


# %% [markdown]
# ## Overview
#
# Three groups are set apart because the originals' numbers rest on a fault or on an optimiser's bounds: ARGL,
# Hedges1992, and p-uniform\* when no non-significant study is published. Each is taken up below.

# %%
everything = pd.concat(
    cells.assign(study=study, group=np.where(expected_to_differ(cells), "set apart", "comparable"))
    for study, cells in compared.items()
).query("criterion != 'coverage_399'")
overview = agreement(everything, ["group", "study"]).drop(columns=["published", "ours"])
overview["replications"] = [f"{out.record(study)['replications']:,}" for _, study in overview.index]
out.table(overview, "overview")
comparable = everything[everything.group == "comparable"]
out.finding("agreement", f"Of {len(comparable):,} comparable cells, {comparable.agrees.mean():.1%} agree.")

figure = Figure(figsize=(6.5, 1.9))
edges = np.linspace(-6, 6, 49)
for ax, (study, cells) in zip(
    figure.subplots(1, len(compared), squeeze=False, sharey=True)[0], comparable.groupby("study"), strict=False
):
    ax.hist(cells.z.dropna().clip(-6, 6), edges, density=True, color=style.SKY)
    ax.plot(edges, np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi), color=style.BLACK, linewidth=0.8)
    ax.set(title=f"{study}\n{out.record(study)['replications']:,} replications", xlabel="z", yticks=[])
out.figure(figure, "z-scores")

# %% [markdown]
# ## Dependent effects
#
# **ARGL.** The R package's Jacobian is wrong, which spoils its standard errors and can mislead its solver, whose
# last iterate it takes unchecked. **CML** departs in a few cells, where our RMSE is the smaller. They gather where
# selection is strong and heterogeneity small, so that estimates often lie on a boundary, which an optimiser working
# on log scales cannot reach. That is the likely cause, but we have not run the authors' code to confirm it.

# %%
if "dependent" in compared:
    cells = compared["dependent"]
    out.table(agreement(cells, ["method", "criterion"]), "dependent", study="dependent")
    rmse = cells.query("method == 'CML' and criterion == 'rmse'")
    out.table(agreement(rmse, ["lambda1", "tau"]), "cml-rmse", study="dependent")
    off = rmse[~rmse.agrees]
    out.finding(
        "cml",
        f"CML's RMSE disagrees in {len(off)} of {len(rmse):,} conditions. Ours is the smaller in "
        f"{(off.difference < 0).sum()} of them, and {(off.lambda1 <= 0.1).sum()} have λ of 0.1 or less, where "
        "estimates often lie on a boundary that the authors' optimiser can only approach.",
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
# ## Bootstrap intervals
#
# The authors' stored results hold the cluster and fractional bootstraps, not the two-stage one. We follow two
# details of their procedure that those results reveal. Their studentized intervals cover far less than their
# percentile ones, as happens when a replicate's sandwich squares the resampling weights. And their coverage dips at
# 299 replicates, as happens when ranks are rounded inwards; that also tilts the extrapolation upwards.

# %%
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

# %%
if "tes" in compared:
    out.table(agreement(compared["tes"], ["method"]), "tes", study="tes")

# %% [markdown]
# ## p-uniform\*
#
# With `pub` = 1, p-uniform\*'s likelihood is often unbounded, and the published rates depend on where the optimiser
# was stopped. For Hedges1992, weightr fixes an empty interval's weight at 0.01 where we estimate it as 0, and we
# drop $\tau^2$ from the information matrix when it is estimated as 0.

# %%
cells = compared["puniform"]
out.table(
    agreement(cells.assign(pub=np.where(cells.pub == 1, "1", "below 1")), ["method", "parameter", "criterion", "pub"]),
    "puniform",
    study="puniform",
)

# %% [markdown]
# Studies are selected on an exact t test, but the published p-uniform rates match cut-offs of 1.96 standard errors,
# which is what the method uses when it is given only effects and variances. We simulate both.

# %%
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

# %%
STUDIES = ["dependent", "bootstrap", "tes", "puniform", "puniform_unequal", "two_studies", "cluster_tests"]
records = pd.DataFrame([out.record(study) for study in STUDIES], pd.Index(STUDIES, name="study"))
made = records[["conditions", "replications", "seed"]]
if "cpu_seconds" in records:
    made = made.assign(
        **{
            "CPU minutes": records.cpu_seconds / 60,
            "commit": records.commits.map(lambda c: ", ".join(x[:8] for x in c)),
        }
    )
    out.finding("cost", f"All the simulations took {records.cpu_seconds.sum() / 3600:.1f} CPU-hours.")
out.table(made, "runs", digits=1)
