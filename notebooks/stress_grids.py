# %% [markdown]
# # Appendix: every method under stress
#
# This appendix is for looking things up. It adds the methods, measures and splits that the chapters on
# [p-hacking](stress.py), [several effects a study](departures.py) and [honest literatures](honest.py) leave out.
#
# The *interval score* is an interval's width, plus 40 times any distance by which it misses the true mean, so lower is
# better. *Trim and fill* [@duval2000] adds mirror images of extreme effects. *RoBMA's ensemble* [@bartos2023] is the
# model average without the model of p-hacking, and without the cap of 100 effects.

# %% tags=["parameters"]
scale = "full"  # which build's simulation results are read
reads = ["carter", "bom", "departures", "honest"]

# %% tags=["hide-input"]
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_grid

out = Outputs(scale)
out.note_changes("stress_grids", globals())

# %% [markdown]
# ## Beside the published results
#
# The published columns are those of @benchmark2025, with 1,000 replications. That benchmark uses the usual variances,
# so the rivals have them here too. It leaves out fits that failed, and its RoBMA scales the priors differently, so only
# the simple methods need match ours. These means are over all true effects. They serve to check our generators, and not
# to rank the methods.

# %%
from compendium.simulation.studies.robustness import EFFECT_FREE
from workflow.book.levels import at_levels
from workflow.book.rivals import USUAL, on_equal_terms
from workflow.book.stored import read_published, read_results
from workflow.book.summaries import by_factor, overall

benchmark = read_published("benchmark.csv").set_index(["study", "method"])
benchmark = benchmark.rename(columns={"bias": "published bias", "rmse": "published RMSE"})
beside_published = {}
for study in ("carter", "bom"):
    results = read_results(study, scale)
    as_published = results[~results.method.str.endswith(EFFECT_FREE)]
    beside_published[study] = overall(as_published).join(benchmark.loc[study])

# %% tags=["hide-input"]
for study, design in (("carter", "Carter et al."), ("bom", "Bom and Rachinger")):
    caption = f"The design of {design}: means over the conditions. The three unadjusted means match the published ones."
    out.table(beside_published[study], study, caption=caption, study=study)

# %% [markdown]
# ## Both kinds of variance
#
# The chapters give every method the effect-free variances. Here each rival's RMSE with the usual ones stands beside it.
# The averages were run only with the former. With several effects a study, CHE and CHE-ISCW always use the former.
# Regression slopes have no such choice.

# %%
carter, bom, departures, honest = (on_equal_terms(read_results(study, scale)) for study in reads)
unselected = at_levels(honest, lambda1=1.0, mu=[0.0, 0.2, 0.5])
unselected = unselected[unselected.literature != "sized for the effect"]

both_variances = {}
for study, results in (("carter", carter), ("departures", departures), ("honest", unselected)):
    rmse = by_factor(results, "rmse", "mu")
    is_usual = rmse.index.str.endswith(USUAL)
    usual = rmse[is_usual].rename(index=lambda key: key.removesuffix(USUAL))
    both_variances[study] = rmse[~is_usual].add_prefix("Effect-free: ").join(usual.add_prefix("Usual: "))

# %% tags=["hide-input"]
for study, caption in {
    "carter": "RMSE under p-hacking and censoring, by the variances and the true mean.",
    "departures": "RMSE with several effects a study. Trim and fill, WAAP and p-uniform* ignore the clusters, as they "
    "must.",
    "honest": "RMSE when everything is reported, without the literatures that were sized for their effects.",
}.items():
    out.table(both_variances[study], f"{study}-variances", caption=caption, study=study)

# %% [markdown]
# ## By the number of studies

# %%
carter, departures = (results[~results.method.str.endswith(USUAL)] for results in (carter, departures))
carter_rmse = by_factor(carter, "rmse", "studies")
carter_coverage = by_factor(carter, "coverage", "studies")
departures_rmse = by_factor(departures, "rmse", "studies")
departures_coverage = by_factor(departures, "coverage", "studies")
honest_rmse = at_levels(honest, lambda1=1.0, criterion="rmse").pivot_table("value", ["literature", "studies"], "method")

# %% tags=["hide-input"]
out.table(
    carter_rmse,
    "carter-rmse",
    caption="RMSE under p-hacking and censoring. More studies do little for a biased method.",
    study="carter",
)
out.table(
    carter_coverage,
    "carter-coverage",
    caption="Coverage under p-hacking and censoring. Without the cap, that of the model average falls as studies are "
    "added.",
    study="carter",
)
out.table(
    departures_rmse.add_prefix("RMSE: ").join(departures_coverage.add_prefix("Coverage: ")),
    "departures",
    caption="RMSE and coverage with several effects a study.",
    study="departures",
)
out.table(
    honest_rmse[["RE", "trim-and-fill", "Hedges1992", "model-average", "adjusted-mean"]],
    "honest",
    caption="RMSE when everything is reported.",
    study="honest",
)

# %% [markdown]
# ## By the kind of bias
#
# Where several conditions share a point, it marks their median, a thick bar their middle half, and a thin line their
# range.

# %% tags=["hide-input"]
SHOWN = ["RE", "Hedges1992", "model-average", "adjusted-mean"]
rows = at_levels(carter, criterion="bias")
label = "Bias of the mean"
out.figure(
    panel_grid(rows, "mu", "hacking", "censoring", SHOWN, label, out.effort("carter"), reference=0, limits=(-0.6, 0.6)),
    "carter-bias",
    caption="Bias under p-hacking and censoring, cut off at ±0.6. The top left panel has no bias of any kind.",
    alt="A grid of nine panels. Random effects is too high wherever there is censoring. The step model is far too low "
    "in the rows with p-hacking.",
)
rows = at_levels(bom, criterion="rmse")
out.figure(
    panel_grid(rows, "tau", "mu", "selected", ["FE", *SHOWN], "RMSE of the mean", out.effort("bom"), limits=(0, 2)),
    "bom-rmse",
    caption="RMSE for regression slopes, cut off at 2. Every method's error grows with the heterogeneity.",
    alt="A grid of eight panels, in each of which the errors rise with heterogeneity. The model average is lowest in "
    "the row with a true mean of 0.",
)
rows = at_levels(departures, criterion="bias")
dependent = ["CHE", "CML", "model-average", "adjusted-mean"]
out.figure(
    panel_grid(rows, "lambda1", "departure", "mu", dependent, label, out.effort("departures"), reference=0),
    "departures-bias",
    caption="Bias with several effects a study. In the first row, the step model is true.",
    alt="A grid of panels, by departure and true mean. Bias is largest under strong selection, and for random effects. "
    "With two steps, and with selection on sign, the step model and the adjusted mean are too high as well.",
)

# %% tags=["checks"]
if out.is_committed_run:
    for table in beside_published.values():
        assert (table.rmse - table["published RMSE"])[["mean", "FE", "RE"]].abs().max() < 0.005
    most_studies = carter_coverage.iloc[:, -1]
    assert most_studies["model-average uncapped"] < most_studies["model-average"] - 0.1, "the cap keeps the coverage up"
