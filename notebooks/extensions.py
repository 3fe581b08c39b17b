# %% [markdown]
# # Richer models, and which method suits the data
#
# **The question.** Does the adjusted mean depend on the selection model that we choose? And can we tell which method
# suits one data set?
#
# **The answer.** It does depend on the model, enough to change its sign here. Simulating data like one's own shows what
# each method would gain or lose.
#
# The data are the effects of the colour red on attractiveness (Lehmann et al., 2018). The richer models follow the R
# package metaselection.

# %% tags=["parameters"]
scale = "full"
seed = 1

# %% tags=["hide-input"]
import pandas as pd
from matplotlib.figure import Figure

import compendium
from compendium import plots
from workflow.outputs import Outputs
from workflow.tables import interval

out = Outputs(scale)
data = compendium.load_example("lehmann2018")
REPLICATES = 49 if scale == "smoke" else 999

# %% [markdown]
# ## One model with more parts
#
# Each parameter of [the step model](selection.ipynb) can depend on a study's characteristics $x_i$:
#
# $$\mu_i = x_i^\top \beta, \qquad \log \tau_i^2 = x_i^\top \gamma, \qquad \log \lambda_i = x_i^\top \zeta.$$
#
# For example, pre-registered experiments should be less selected. Here that estimate rests on a single significant
# pre-registered effect.

# %%
compendium.selection_model(data, cluster="study", selection_moderators="preregistered")

# %% [markdown]
# *Weak priors* steady such an estimate, by adding a mild penalty on extreme values to the likelihood. Heterogeneity can
# differ between experiments with a within- and a between-participants *design*. A weight can also be assumed instead of
# estimated. And the *beta-density* model of Citkowicz and Vevea (2017) replaces the step by a smooth curve in the
# one-sided p-value. Its two $\lambda$s are shapes, not chances: both are 1 without selection, and a $\lambda_1$ below 1
# favours small p-values.
#
# $$w(p) = p^{\lambda_1 - 1} (1 - p)^{\lambda_2 - 1}.$$

# %% tags=["hide-input"]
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
        f"resamples failed, of {REPLICATES}": resampled.details["failed"],
    }
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
out.table(table, "models")
out.finding(
    "models", f"Across these models the adjusted mean runs from {table['mean'].min():.2f} to {table['mean'].max():.2f}."
)

# %% [markdown]
# ## Calibration
#
# This part is our addition. No method wins everywhere, so we simulate meta-analyses like this one.
#
# - **Aims.** To compare the methods on data like these.
# - **Data-generating process.** The standard errors and the studies' sizes are the data's own. The mean and $\tau$ lie
#   on either side of their estimates. There is no selection, or a moderate or a strong step, or else half the studies
#   redraw their estimates until they are significant, which is *p-hacking*.
# - **Estimands.** The mean $\mu$.
# - **Methods.** Those of the earlier chapters, and two that come later: [an average over models](averaging.ipynb) and
#   [a test of selection](cluster_tests.ipynb).
# - **Performance measures.** Winsorized bias and RMSE, and the coverage of 95% intervals.

# %% tags=["hide-input"]
calibration = compendium.calibrate(data, "study", replications=20 if scale == "smoke" else 1000, rng=seed)
figure = Figure(figsize=(6.5, 2.8))
for ax, criterion in zip(figure.subplots(1, 3), ("bias", "rmse", "coverage"), strict=True):
    plots.calibration_plot(calibration, ax, criterion=criterion).set_xlabel("λ")
    ax.get_legend().remove()
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure.supxlabel(f"{calibration.replications:,} replications a scenario; bars span the scenarios.", fontsize=7.5)
out.figure(figure, "calibration")
out.table(calibration.summary().assign(replications=calibration.replications), "calibration")
out.finding("calibration", f"We ran {calibration.describe()}")
print("Under p-hacking")
out.table(calibration.under_hacking(), "calibration-hacked")

# %% [markdown]
# Selection grows stronger from left to right. The unadjusted means drift upwards and their intervals stop covering. The
# step models stay near the truth, but they are noisier when there is no selection. The step models do not allow for
# p-hacking.
