# %% [markdown]
# # When the step model is wrong
#
# **The question.** Most simulations so far drew their data from the step model itself. Real researchers also p-hack,
# and real journals follow no single step. Which method still finds the mean?
#
# **The answer.** None is best everywhere. Under p-hacking the step model corrects far too much, and the [adjusted
# mean](averaging.py) is much safer. But it leads only where the true effect is small, and results are both hacked and
# censored. Where there is none, the model average is far better, and the adjusted mean often finds one. For larger
# effects, simple methods match it or beat it.
#
# We use two designs that other people published, as the benchmark of @benchmark2025 specifies them. Besides the methods
# of earlier chapters, we run the *fixed-effect mean*, which weights each study by its precision alone, and *WAAP*
# [@stanley2017], which is that mean for just the studies with 80% power. The *RMSE* is the size of a typical error. An
# error beyond 10 counts as 10, and nothing else is trimmed.

# %% tags=["parameters"] smoke={"replications": 20} standard={"replications": 20}
studies = 60
mu = 0.2  # the true mean
tau = 0.2  # the standard deviation of the true effects
hacking = "high"  # "none", "medium" or "high"
censoring = "none"  # likewise
replications = 100

scale = "full"  # which build's simulation results are read
seed = 20250530
reads = ["carter", "bom"]

# %% tags=["hide-input"]
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_grid
from workflow.book.summaries import in_order, mean_and_median, rates

out = Outputs(scale)
out.note_changes("stress", globals())

# %% [markdown]
# ## p-hacking and censoring
#
# In the design of @carter2019, some researchers hack. They try a second outcome, drop outliers, split by a moderator
# and add participants, until a result is significant. Journals then *censor*: they publish with a chance that falls
# smoothly as the p-value rises. Hacking and censoring each have three levels, and there are 10 to 800 studies. **This
# design was in view when the adjusted mean was chosen,** so it is no independent test of it.

# %% [markdown]
# ### One condition, in the open
#
# We draw literatures of 60 studies with a true mean of 0.2, heavy hacking and no censoring, and fit the methods with
# the usual variances, as they are commonly used. The two averages always take the effect-free ones.

# %%
import numpy as np
import pandas as pd

import compendium
from compendium.simulation import benchmark_data
from compendium.simulation.factors import checked_condition
from workflow.book.levels import at_levels
from workflow.book.rivals import USUAL, beside_the_best_rival, on_equal_terms
from workflow.book.stored import read_results, stored_at
from workflow.replication.step_tables import with_errors, z_scores

CONDITION = checked_condition({"studies": studies, "mu": mu, "tau": tau, "hacking": hacking, "censoring": censoring})
samples = benchmark_data.carter(CONDITION, replications, np.random.default_rng(seed))
AS_PUBLISHED = {"direction": "positive", "effect_free": False}

errors = []
for sample in samples.frames():
    fits = {
        "RE" + USUAL: compendium.random_effects(sample, knapp_hartung=False),
        "trim-and-fill" + USUAL: compendium.trim_and_fill(sample, **AS_PUBLISHED),
        "WAAP" + USUAL: compendium.waap(sample, **AS_PUBLISHED),
        "PET/PEESE" + USUAL: compendium.pet_peese(sample, "study", **AS_PUBLISHED),
        "Hedges1992" + USUAL: compendium.selection_model(sample, vcov="model", **AS_PUBLISHED),
        "p-uniform*" + USUAL: compendium.p_uniform_star(sample, interval="profile", **AS_PUBLISHED),
        "model-average": compendium.model_average(sample, direction="positive"),
        "adjusted-mean": compendium.adjusted_mean(sample, direction="positive"),
    }
    errors.append({method: fit.rows["mu"].estimate - mu for method, fit in fits.items()})

errors = pd.DataFrame(errors).clip(-10, 10)
here = pd.DataFrame({"value": errors.mean(), "mcse": errors.sem()}).rename_axis("method")
stored = on_equal_terms(stored_at("carter", CONDITION, criterion="bias")).set_index("method")

# %% tags=["hide-input"]
out.table(
    with_errors({"bias here": here, "stored": stored}, digits=4).rename(index=lambda key: key.removesuffix(USUAL)),
    "one-condition",
    caption=f"Bias in the {len(errors)} replications above, and in our stored full-scale run if that included this "
    "condition. Monte Carlo standard errors are in brackets.",
)

# %% [markdown]
# The short run agrees with the stored one, as nearly as its replications allow. Random effects is too high, and the
# step model and the adjusted mean are too low.
#
# ### Bias
#
# Now we load every condition. All the methods get the same effect-free variances; [an appendix](stress_grids.py) also
# gives the usual ones.

# %%
carter = on_equal_terms(read_results("carter", scale))
bias = at_levels(carter, criterion="bias")
hacked_bias = at_levels(bias, hacking="high").groupby("method").value.mean()
selected_bias = at_levels(bias, hacking="none", censoring="high", mu=0.0).groupby("method").value.mean()
uncensored_bias = at_levels(bias, hacking="high", censoring="none").groupby("method").value.mean()

# %% tags=["hide-input"]
IN_FIGURES = ["RE", "Hedges1992", "model-average", "adjusted-mean"]
effort = out.effort("carter")
out.figure(
    panel_grid(bias, "mu", None, "hacking", IN_FIGURES, "Bias of the mean", effort, summary="mean", reference=0),
    "carter-bias",
    caption="Bias under p-hacking and censoring, by the true mean. Each panel averages over the three levels of "
    "censoring.",
    alt="Three panels of bias against the true mean. Random effects is too high throughout, most of all for small "
    "effects. The step model is near zero without hacking, and far too low with it. The model average stays near zero "
    "in all three. So does the adjusted mean, except that it is too high for small effects without hacking.",
)
out.facts(
    hacked_step_bias=hacked_bias["Hedges1992"],
    censored_face_bias=selected_bias["RE"],
    censored_adjusted_bias=selected_bias["adjusted-mean"],
    uncensored_adjusted_bias=uncensored_bias["adjusted-mean"],
)

# %% [markdown]
# Without hacking, the step model removes most of the bias. With hacking, it reads the crowd of just-significant results
# as severe selection. Under heavy hacking its bias averages {{ hacked_step_bias:.2f }}. The two averages include a
# model of hacking, and stay much nearer.
#
# The averages over censoring hide two faults of the adjusted mean. With heavy hacking and no censoring it lands too
# low, by a bias of {{ uncensored_adjusted_bias:.2f }}. With heavy censoring, no hacking and no true effect, it leaves
# {{ censored_adjusted_bias:.2f }} of random effects' bias of {{ censored_face_bias:.2f }}. These journals hide negative
# results most of all, and the adjusted mean has no model of that.
#
# ### Accuracy

# %%
METHODS = ["RE", "FE", "trim-and-fill", "WAAP", "PET/PEESE", "Hedges1992", "p-uniform*"]
METHODS += ["model-average psma", "model-average", "adjusted-mean"]
carter_rmse = at_levels(carter, criterion="rmse")
carter_by_mean = at_levels(carter_rmse, mu=[0.0, 0.2, 0.5, 0.8]).pivot_table("value", "mu", "method")
carter_winners = beside_the_best_rival(carter_rmse, ["mu", "studies"], unadjusted="RE").sort_index()

# %% tags=["hide-input"]
out.table(
    mean_and_median(in_order(carter_rmse, METHODS), "method", "mu"),
    "carter-rmse",
    caption="RMSE under p-hacking and censoring, by the true mean: the mean over the conditions, with the median in "
    "brackets.",
    study="carter",
)
out.table(
    carter_winners,
    "carter-winners",
    caption="RMSE under p-hacking and censoring, by the true mean and the number of studies. 'Worst' is the adjusted "
    "mean's worst condition. The best rival may use either kind of variance. 'Uncapped' has no cap of 100 effects.",
    study="carter",
)
out.facts(
    null_adjusted=carter_by_mean.at[0.0, "adjusted-mean"],
    null_average=carter_by_mean.at[0.0, "model-average"],
    null_face=carter_by_mean.at[0.0, "RE"],
    small_adjusted=carter_by_mean.at[0.2, "adjusted-mean"],
    small_average=carter_by_mean.at[0.2, "model-average"],
    moderate_adjusted=carter_by_mean.at[0.5, "adjusted-mean"],
    moderate_trim=carter_by_mean.at[0.5, "trim-and-fill"],
)

# %% [markdown]
# The winner depends on the true mean.
#
# - **At 0, the model average wins,** with an RMSE of {{ null_average:.3f }}. The adjusted mean has
#   {{ null_adjusted:.3f }}, and random effects {{ null_face:.3f }}.
# - **At 0.2, the adjusted mean wins on average,** at every number of studies. It has {{ small_adjusted:.3f }}, against
#   {{ small_average:.3f }} for the model average. But it wins only where hacking and censoring act together. With
#   hacking alone, trim and fill is better. With censoring alone, the model average is.
# - **At 0.5, trim and fill wins,** with {{ moderate_trim:.3f }} against {{ moderate_adjusted:.3f }}. Its lead is
#   largest with few studies. At 0.8 the two are level on average.
#
# The adjusted mean's lead over random effects comes from the censored literatures. Without censoring, random effects is
# the more accurate wherever there is a true effect. The step model's means are far above its medians, because it fails
# hugely when studies are few.
#
# ### Intervals
#
# An interval's *coverage* is how often it holds the true mean. That should be 95%, however many studies there are.

# %%
coverage = at_levels(carter, criterion="coverage")
covered = coverage.pivot_table("value", "mu", "method")
worst_coverage = at_levels(coverage, method="adjusted-mean").value.min()

# %% tags=["hide-input"]
out.figure(
    panel_grid(coverage, "studies", None, "mu", IN_FIGURES, "Coverage", effort, summary="mean", reference=0.95),
    "carter-coverage",
    caption="Coverage of 95% intervals under p-hacking and censoring, by the number of studies and the true mean.",
    alt="Four panels of coverage against the number of studies. It falls steeply with more studies for random effects "
    "and the step model. For the adjusted mean it stays higher, but well below 95% for small true effects. The model "
    "average is highest.",
)
out.facts(
    least_coverage=covered["adjusted-mean"].min(),
    most_coverage=covered["adjusted-mean"].max(),
    worst_coverage=worst_coverage,
)

# %% [markdown]
# More studies make an interval narrower but do not remove its bias, so coverage falls. The two averages count their
# data as at most 100 effects, which halts that fall. Even so, the adjusted mean covers only {{ least_coverage:.0% }} of
# the time at a true mean of 0, and {{ worst_coverage:.0% }} in its worst condition. At 0.8 it covers
# {{ most_coverage:.0% }}.
#
# ## Regressions from economics
#
# In the design of @bom2019, each of 5 to 800 studies reports a regression slope. The true slopes have a mean of 0 or 1,
# and a standard deviation $\tau$ of up to 4. Up to three quarters of the studies are run again until the slope is
# significant. A slope has no usual size, so the averages take their prior scale from the data. This design was not in
# view when the adjusted mean was chosen, but other simulated slopes were.

# %%
bom = on_equal_terms(read_results("bom", scale))
bom_rmse = at_levels(bom, criterion="rmse")
unbiased = at_levels(bom_rmse, selected=0.0).pivot_table("value", ["mu", "tau", "studies"], "method")
bom_by_mean = at_levels(bom_rmse, mu=[0.0, 1.0]).pivot_table("value", "mu", "method")
bom_winners = beside_the_best_rival(bom_rmse, ["mu", "studies"], unadjusted="RE").sort_index()

# %% tags=["hide-input"]
out.table(
    mean_and_median(in_order(bom_rmse, METHODS), "method", "mu"),
    "bom-rmse",
    caption="RMSE for regression slopes, by the true mean: the mean over the conditions, with the median in brackets. "
    "The few conditions with a huge τ raise every method's mean.",
    study="bom",
)
out.table(
    bom_winners,
    "bom-winners",
    caption="RMSE for regression slopes, by the true mean and the number of studies.",
    study="bom",
)
out.facts(
    slopes_null_adjusted=bom_by_mean.at[0.0, "adjusted-mean"],
    slopes_null_average=bom_by_mean.at[0.0, "model-average"],
    slopes_one_adjusted=bom_by_mean.at[1.0, "adjusted-mean"],
    slopes_worst_cost=(unbiased["adjusted-mean"] / unbiased["RE"] - 1).max(),
    slopes_one_fixed=bom_by_mean.at[1.0, "FE"],
)

# %% [markdown]
# The adjusted mean wins at neither true mean. At 0, the model average has {{ slopes_null_average:.2f }} against its
# {{ slopes_null_adjusted:.2f }}, and RoBMA's ensemble is nearly as far ahead. At 1, the plain fixed-effect mean has
# {{ slopes_one_fixed:.2f }} against its {{ slopes_one_adjusted:.2f }}, and WAAP is as good. With 80 studies or more,
# PET/PEESE is the best there.
#
# ## False findings and false alarms
#
# The worst harm of selective reporting is to make an effect out of nothing. The next table asks how often an interval
# excludes 0 in biased literatures. With no true effect that is a false finding. With one, it is the method's *power*.
# The averages also say how probable bias is. We count a warning when its odds pass ten to one.

# %%
is_biased = (carter.hacking != "none") | (carter.censoring != "none")
hacked = at_levels(carter[is_biased], criterion="excludes_zero")
redrawn = at_levels(bom[bom.selected > 0], criterion="excludes_zero")
findings = {
    "Carter: μ = 0": at_levels(hacked, mu=0.0),
    "Carter: μ = 0.2": at_levels(hacked, mu=0.2),
    "Bom: μ = 0": at_levels(redrawn, mu=0.0),
    "Bom: μ = 1": at_levels(redrawn, mu=1.0),
}
false_by_kind = at_levels(findings["Carter: μ = 0"], method="adjusted-mean")
censored_only = at_levels(false_by_kind, hacking="none").value.mean()
hacked_only = at_levels(false_by_kind, censoring="none").value.mean()
false, power, false_slopes, _ = (rows.groupby("method").value for rows in findings.values())

alarms = {
    "Carter: no bias": at_levels(carter[~is_biased], criterion="alarms"),
    "Carter: biased": at_levels(carter[is_biased], criterion="alarms"),
    "Bom: no bias": at_levels(bom, criterion="alarms", selected=0.0),
    "Bom: biased": at_levels(bom[bom.selected > 0], criterion="alarms"),
}
warned = {name: at_levels(rows, method="adjusted-mean").value for name, rows in alarms.items()}

# %% tags=["hide-input"]
out.table(
    rates(findings, METHODS),
    "findings",
    caption="How often an interval excludes 0 in biased literatures: the mean over the conditions, with the highest in "
    "brackets.",
    study="carter",
)
out.table(
    rates(alarms, ["model-average", "adjusted-mean"]),
    "alarms",
    caption="How often an average warns of bias: the mean over the conditions, with the highest in brackets.",
    study="carter",
)
out.facts(
    false_face=false.mean()["RE"],
    false_adjusted=false.mean()["adjusted-mean"],
    false_adjusted_worst=false.max()["adjusted-mean"],
    false_censored_only=censored_only,
    false_hacked_only=hacked_only,
    false_average=false.mean()["model-average"],
    false_average_worst=false.max()["model-average"],
    slopes_false_adjusted=false_slopes.mean()["adjusted-mean"],
    slopes_false_adjusted_worst=false_slopes.max()["adjusted-mean"],
    power_adjusted=power.mean()["adjusted-mean"],
    power_average=power.mean()["model-average"],
    slopes_alarms_worst=warned["Bom: no bias"].max(),
    slopes_missed=1 - warned["Bom: biased"].mean(),
)

# %% [markdown]
# **The adjusted mean makes many false findings.** In Carter's biased literatures it finds an absent effect
# {{ false_adjusted:.0% }} of the time, and {{ false_adjusted_worst:.0% }} in the worst conditions. The rate is
# {{ false_censored_only:.0% }} with censoring alone, and {{ false_hacked_only:.0% }} with hacking alone. Over all
# kinds, random effects does so {{ false_face:.0% }} of the time, but the model average only {{ false_average:.0% }},
# and {{ false_average_worst:.0% }} at worst. For slopes, the adjusted mean's rates are {{ slopes_false_adjusted:.0% }}
# and {{ slopes_false_adjusted_worst:.0% }}. So an adjusted interval that excludes 0 is no proof of an effect, and the
# report asks other models too. In return, the interval finds a true mean of 0.2 in {{ power_adjusted:.0% }} of Carter's
# samples, where the model average manages {{ power_average:.0% }}.
#
# Unbiased literatures seldom get a warning of bias, though one condition of slopes gets {{ slopes_alarms_worst:.0% }}.
# But {{ slopes_missed:.0% }} of the selected samples of slopes get none. The absence of a warning is no sign of
# honesty.
#
# ## Exercise
#
# Half of Bom and Rachinger's conditions have a true mean of exactly 0. Suppose that in your field only one question in
# ten has. Use Table 4 to compare the model average with the fixed-effect mean, first for their design and then for your
# field.
#
# <details><summary>Solution</summary>
#
# With equal shares, the model average is well ahead. With shares of 0.1 and 0.9, the fixed-effect mean is ahead. The
# ranking depends on how common no effect is, and the designer of a simulation chooses that.
#
# </details>

# %% tags=["checks"]
if out.is_committed_run:
    assert z_scores(here, stored).abs().max() < 3, "the short run agrees with the stored one"
    assert np.sign(here.value[["RE" + USUAL, "Hedges1992" + USUAL, "adjusted-mean"]]).tolist() == [1, -1, -1]
    assert hacked_bias["Hedges1992"] < -0.15 and hacked_bias[["model-average", "adjusted-mean"]].abs().max() < 0.05
    unhacked = at_levels(bias, hacking="none").pivot_table("value", "mu", "method")
    assert (unhacked["Hedges1992"] < unhacked["RE"] / 2).all()
    assert carter_by_mean[METHODS].idxmin(axis=1)[:0.5].tolist() == ["model-average", "adjusted-mean", "trim-and-fill"]
    assert abs(carter_by_mean.at[0.8, "adjusted-mean"] - carter_by_mean.at[0.8, "trim-and-fill"]) < 0.003
    lead = carter_winners["Best rival: RMSE"] - carter_winners["Adjusted mean: RMSE"]
    assert (lead[0.2] > 0).all() and lead[0.5].idxmin() == 10
    uncensored = at_levels(carter_rmse, censoring="none", mu=[0.2, 0.5, 0.8]).pivot_table("value", "mu", "method")
    assert (uncensored["RE"] < uncensored["adjusted-mean"]).all()
    assert (covered["adjusted-mean"].idxmin(), covered["adjusted-mean"].idxmax()) == (0.0, 0.8)
    assert bom_by_mean[METHODS].idxmin(axis=1).tolist() == ["model-average", "FE"]
    assert bom_by_mean.at[0.0, "model-average psma"] < 0.7 * bom_by_mean.at[0.0, "adjusted-mean"]
    assert abs(bom_by_mean.at[1.0, "WAAP"] - bom_by_mean.at[1.0, "FE"]) < 0.005
    assert bom_winners.loc[1.0].loc[80:, "Best rival: method"].str.startswith("PET/PEESE").all()
    assert max(warned["Carter: no bias"].mean(), warned["Bom: no bias"].mean()) < 0.05
    lead = bom_by_mean["FE"] - bom_by_mean["model-average"]
    assert lead @ [0.1, 0.9] < 0 < lead.mean(), "the exercise: the ranking turns with the share of null effects"
    small = at_levels(carter_rmse, mu=0.2).pivot_table("value", ["hacking", "censoring"], "method")
    both_act = [hacking != "none" and censoring != "none" for hacking, censoring in small.index]
    assert (small.idxmin(axis=1) == "adjusted-mean").tolist() == both_act
    for kind, rival in (("censoring", "trim-and-fill"), ("hacking", "model-average")):
        alone = small.xs("none", level=kind).drop("none")
        assert (alone[rival] < alone["adjusted-mean"]).all()
    hacking_alone = at_levels(carter_rmse, censoring="none", hacking=["medium", "high"], mu=[0.2, 0.5, 0.8])
    hacking_alone = hacking_alone.groupby("method").value.mean()
    assert hacking_alone["RE"] < hacking_alone["adjusted-mean"], "the paper says so"
