# %% [markdown]
# # Richer selection models, and which method suits the data
#
# The models here go beyond the four source texts; they follow the R package metaselection. The calibration at the
# end is our addition. The data are Lehmann et al.'s effects of the colour red on attractiveness.

# %% tags=["parameters"]
scale = "standard"
seed = 1

# %%
import pandas as pd
from matplotlib.figure import Figure

import compendium
from compendium import plots
from compendium.workflow.outputs import Outputs
from compendium.workflow.tables import interval

out = Outputs(scale)
data = compendium.load_example("lehmann2018")
REPLICATES = 49 if scale == "smoke" else 999

# %% [markdown]
# ## One model with more parts
#
# Pre-registered experiments should be less selected. A moderator of $\log\lambda$ lets the weight differ, though here
# it rests on a single significant pre-registered effect.

# %%
compendium.selection_model(data, cluster="study", selection_moderators="preregistered")

# %% [markdown]
# Weak priors steady such an estimate. Heterogeneity can have moderators too; a weight can be assumed instead of
# estimated; and the beta density replaces the steps by a smooth curve.

# %%
models = {
    "one step": {},
    "weak priors": {"priors": "weak"},
    "λ by pre-registration": {"selection_moderators": "preregistered", "priors": "weak"},
    "τ² by design": {"heterogeneity_moderators": "design"},
    "λ fixed at 0.2": {"fixed_lambdas": 0.2},
}
fits = {name: compendium.selection_model(data, cluster="study", **options) for name, options in models.items()}
fits["beta density"] = compendium.beta_selection_model(data, "study")
rows = {}
for name, fit in fits.items():
    robust = fit.rows["mu"]
    resampled = fit.bootstrap(replicates=REPLICATES, rng=seed)
    rows[name] = {
        "mean": robust.estimate,
        "robust interval": interval(robust.ci_low, robust.ci_high),
        "bootstrap interval": interval(resampled.rows["mu"].ci_low, resampled.rows["mu"].ci_high),
        f"failed of {REPLICATES}": resampled.details["failed"],
    }
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
out.table(table, "models")
out.finding(
    "models", f"Across these models the adjusted mean runs from {table['mean'].min():.2f} to {table['mean'].max():.2f}."
)

# %% [markdown]
# ## Calibration
#
# No method wins everywhere, so we simulate meta-analyses with these very standard errors and cluster sizes.

# %%
calibration = compendium.calibrate(data, "study", replications=20 if scale == "smoke" else 1000, rng=seed)
figure = Figure(figsize=(6.5, 2.5))
for ax, criterion in zip(figure.subplots(1, 3), ("bias", "rmse", "coverage"), strict=True):
    plots.calibration_plot(calibration, ax, criterion=criterion).set_xlabel("λ")
    ax.get_legend().remove()
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=5)
figure.supxlabel(f"{calibration.replications:,} replications a scenario; bars span the scenarios.", fontsize=7.5)
out.figure(figure, "calibration")
out.table(calibration.summary().assign(replications=calibration.replications), "calibration")
out.finding("calibration", f"We ran {calibration.describe()}")
print(*calibration.assumptions, sep="\n")
