# %% [markdown]
# # Several effects a study, when the step model is wrong
#
# **The question.** Does the [adjusted mean](averaging.py) work when each study reports several effects? And how does
# it compare with its rivals when the step model's assumptions fail, one at a time?
#
# **The answer.** It works once its likelihood is tempered for the repeated evidence. Where there is an effect, it is
# on average the most accurate method here. Where there is none, RoBMA's ensemble is far better. And if negative results
# are hidden, the adjusted mean and the step model can both find an absent effect nearly every time.

# %% tags=["parameters"] smoke={"replications": 20} standard={"replications": 20}
departure = "one outlier"  # "none", or another row of the table of departures below, in lower case
mu = 0.0  # the true mean
tau = 0.3  # the standard deviation of true effects between studies
lambda1 = 0.2  # the chance that a non-significant effect is reported
studies = 30
sample_size = "small"  # "small" or "typical"
replications = 100

scale = "full"  # which build's simulation results are read
seed = 20250530
reads = ["departures"]

# %% tags=["hide-input"]
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_grid
from workflow.book.summaries import rates

out = Outputs(scale)
out.note_changes("departures", globals())

# %% [markdown]
# ## Counting the evidence once
#
# The adjusted mean multiplies the effects' densities as if they were independent. With correlated effects, that counts
# the same evidence several times. So each density is raised to a power of at most 1, which we find in two steps.
#
# First, an effect in a study of $m$ effects starts from the count $c_i = 1 / (1 + 0.8 (m - 1))$. That is what it would
# be worth if the study's effects correlated at 0.8. It keeps one large study from outvoting the rest.
#
# Second, the data correct that guess. Take the mean with weights $u_i = c_i / (\tau^2 + v_i)$, and its residuals $e_i$.
# Let $h_i$ be an effect's share of the weight, and $h_j$ that of study $j$. The *design effect* $D$ is the mean's
# variance when we allow for the studies, over its variance when we trust the counts:
#
# $$D = \sum_j \frac{\left(\sum_{i \in j} u_i e_i\right)^2}{1 - h_j} \Bigg/ \sum_i \frac{(u_i e_i)^2}{c_i (1 - h_i)}.$$
#
# An effect's power is $c_i / D$. We compute it for studies of mental disorders and reoffending [@assink2016].

# %%
import numpy as np
import pandas as pd

import compendium
from workflow.book.stored import read_results, stored_at
from workflow.external import upstream

available = upstream.obtain()  # the names of the other people's files that could be had

data = compendium.load_example("assink2016")
v = data.vi / (1 + data.yi**2 / 8)  # the effect-free variances
tau2 = compendium.random_effects(data.assign(vi=v)).rows["tau2"].estimate

m = data.groupby("study").yi.transform("size")
c = 1 / (1 + 0.8 * (m - 1))
u = c / (tau2 + v)
h = u / u.sum()
scores = u * (data.yi - h @ data.yi)

by_study = scores.groupby(data.study).sum() ** 2 / (1 - h.groupby(data.study).sum())
apart = scores**2 / (c * (1 - h))
design_effect = by_study.sum() / apart.sum()
powers = np.minimum(1, c / design_effect)

fit = compendium.adjusted_mean(data, cluster="study", scale="standardised-difference")
assert np.isclose(powers.sum(), fit.details["counted_as"])

# %% tags=["hide-input"]
out.facts(example_effects=len(data), example_studies=data.study.nunique(), example_counted=powers.sum())

# %% [markdown]
# These {{ example_effects }} effects from {{ example_studies }} studies count as {{ example_counted:.1f }} independent
# ones, here and in the package. As a check, let us take independent effects and report each of them three times.

# %%
once = compendium.load_example("bangertdrowns2004").assign(study=lambda data: range(len(data)))
thrice = pd.concat([once] * 3)
fits = {
    "Each effect once": compendium.adjusted_mean(once),
    "Three times, as if independent": compendium.adjusted_mean(thrice),
    "Three times, with the studies named": compendium.adjusted_mean(thrice, cluster="study"),
}
copies = pd.DataFrame(
    [(fit.rows["mu"].estimate, fit.rows["mu"].ci_low, fit.rows["mu"].ci_high) for fit in fits.values()],
    pd.Index(list(fits), name="Data"),
    ["Adjusted mean", "Lower limit", "Upper limit"],
)
copies["Effects counted"] = [round(fit.details["counted_as"]) for fit in fits.values()]

# %% tags=["hide-input"]
out.table(copies, "copies", caption="The adjusted mean of 48 effects, and of three copies of each.")

# %% [markdown]
# Taken as independent, the copies narrow the interval, and only the cap of 100 effects limits the harm. With the
# studies named, they change next to nothing.
#
# ## Eight departures
#
# We take the small studies of [the chapter on dependent effects](dependent.py), with 15 to 60 of them, and break the
# step model in one way at a time. The last column says whether data like these were in view when the adjusted mean was
# chosen.
#
# | Departure | What changes | In view |
# | --- | --- | --- |
# | Two steps | A negative effect is reported a quarter as often as another non-significant one | Yes |
# | Skewed effects | True effects are exponential, not normal | Yes |
# | Selection by study | Each significant effect gives its study's other effects another chance | Yes |
# | Wrong correlation | Outcomes correlate at 0.2, where the methods assume 0.8 | Yes |
# | One outlier | One effect lies 1.2 to 2.5 above the true mean | Yes |
# | Heavy tails | True effects follow a t distribution with 3 degrees of freedom | No |
# | One very large study | One study measures 100 outcomes | Yes |
# | Selection on sign | Every positive effect is reported, and a negative one with chance $\lambda$ | Yes |
#
# ## One condition, in the open
#
# The generator is that chapter's, with the departure added. We draw from it, fit the adjusted mean and CHE, which is
# the random-effects mean for such data, and repeat. The *RMSE* is the size of a typical error.

# %%
from compendium.simulation.departures_data import with_departure
from compendium.simulation.dependent_data import design_pools
from compendium.simulation.factors import checked_condition
from workflow.book.levels import at_levels
from workflow.book.rivals import beside_the_best_rival, on_equal_terms
from workflow.replication.step_tables import study_sizes, with_errors

CONDITION = checked_condition(
    {"departure": departure, "mu": mu, "tau": tau, "lambda1": lambda1, "studies": studies, "sample_size": sample_size}
)
pools = design_pools(study_sizes(available))
samples = with_departure(pools, CONDITION, replications, np.random.default_rng(seed))

errors = []
for sample in samples.frames():
    unadjusted = compendium.che(sample.assign(vi=sample.vi / (1 + sample.yi**2 / 8)), "study", rho=0.8)
    adjusted = compendium.adjusted_mean(sample, cluster="study", scale="standardised-difference", direction="positive")
    errors.append({"CHE": unadjusted.rows["mu"].estimate - mu, "adjusted-mean": adjusted.rows["mu"].estimate - mu})

errors = pd.DataFrame(errors).clip(-10, 10)
squares = errors**2
here = pd.DataFrame({"value": np.sqrt(squares.mean()), "mcse": squares.sem() / (2 * np.sqrt(squares.mean()))})
stored = on_equal_terms(stored_at("departures", CONDITION, criterion="rmse")).set_index("method")

# %% tags=["hide-input"]
table = with_errors({"RMSE here": here, "stored": stored}, digits=4).assign(**{"bias here": errors.mean()})
out.table(
    table.rename_axis("method"),
    "one-condition",
    4,
    caption=f"The RMSE in the {len(errors)} replications above, and in our stored full-scale run if that included this "
    "condition. Monte Carlo standard errors are in brackets.",
)

# %% [markdown]
# The short run agrees with the stored one, as nearly as its replications allow.
#
# ## Bias and accuracy
#
# Now we load every condition. All the methods get the same effect-free variances. CHE-ISCW is the counterpart of the
# fixed-effect mean, and [the two other averages](averaging.py) put half of their prior on a mean of exactly 0.

# %%
results = on_equal_terms(read_results("departures", scale))
METHODS = ["CHE", "CHE-ISCW", "PET/PEESE", "CML", "model-average psma", "model-average", "adjusted-mean"]
bias = at_levels(results, criterion="bias")
strong_bias = at_levels(bias, lambda1=0.05, mu=0.0).groupby("method").value.mean()

rmse = at_levels(results, criterion="rmse")
by_mean = at_levels(rmse, mu=[0.0, 0.2, 0.5]).pivot_table("value", "mu", "method")
by_studies = beside_the_best_rival(rmse, ["mu", "studies"], unadjusted="CHE")
by_departure = rmse.pivot_table("value", "departure", "method", sort=False)
with_outlier = at_levels(rmse, departure="one outlier").groupby("method").value.mean()

# %% tags=["hide-input"]
shown = ["CHE", "CML", "model-average", "adjusted-mean"]
effort = out.effort("departures")
out.figure(
    panel_grid(bias, "lambda1", None, "mu", shown, "Bias of the mean", effort, summary="mean", reference=0),
    "bias",
    caption="Bias with several effects a study, by the strength of selection and the true mean. The second step, "
    "where there is one, acts even at λ = 1. Under selection on sign, λ is a negative effect's chance.",
    alt="Three panels of bias against the chance that a non-significant result is reported. Random effects is far too "
    "high under strong selection. For small means, the adjusted mean is lower but still too high, and the "
    "step model and the model average are nearer to zero.",
)
out.table(
    by_studies,
    "winners",
    caption="RMSE by the true mean and the number of studies, averaged over the other factors. 'Worst' is the adjusted "
    "mean's worst condition. The best rival may use either kind of variance. 'Uncapped' has no cap of 100 effects.",
    study="departures",
)
out.table(
    by_departure[METHODS],
    "by-departure",
    caption="RMSE under each departure, averaged over the other factors. A third of the conditions have a true mean "
    "of 0, which favours the two other averages.",
    study="departures",
)
out.facts(
    strong_bias_face=strong_bias["CHE"],
    strong_bias_adjusted=strong_bias["adjusted-mean"],
    null_adjusted=by_mean.at[0.0, "adjusted-mean"],
    null_robma=by_mean.at[0.0, "model-average psma"],
    small_adjusted=by_mean.at[0.2, "adjusted-mean"],
    small_robma=by_mean.at[0.2, "model-average psma"],
    small_face=by_mean.at[0.2, "CHE"],
    outlier_adjusted=with_outlier["adjusted-mean"],
    outlier_step=with_outlier["CML"],
)

# %% [markdown]
# Under strong selection the adjusted mean removes only a part of the bias. With no true effect, it leaves
# {{ strong_bias_adjusted:.2f }} of CHE's {{ strong_bias_face:.2f }}. It keeps some weight on full reporting and on
# p-hacking, and both call for less correction. The step model is less biased there on average, but it varies far more.
# Selection on sign is the exception: the adjusted mean then removes hardly any of the bias, and the step model adds to
# it.
#
# **At a true mean of 0, RoBMA's ensemble wins,** with an RMSE of {{ null_robma:.3f }} against {{ null_adjusted:.3f }}.
# It does so under every departure and for every number of studies. At 0.2 and 0.5 the adjusted mean is the most
# accurate on average. At 0.2 it has {{ small_adjusted:.3f }}, RoBMA's ensemble {{ small_robma:.3f }} and CHE
# {{ small_face:.3f }}. That lead comes from the selected literatures: with no selection and a true mean of 0.5, CHE is
# better.
#
# One outlier hardly troubles the adjusted mean, whose RMSE is then {{ outlier_adjusted:.2f }}. The step model's rises
# to {{ outlier_step:.2f }}. But with two steps, both other averages beat the adjusted mean.
#
# ## Intervals and false findings
#
# An interval's *coverage* is how often it holds the true mean, which should be 95% of the time. If the true mean is 0,
# each miss is a false finding. Two of the departures hide negative results more than others, and we count those apart.

# %%
coverage = at_levels(results, criterion="coverage")
HIDES_NEGATIVES = ["two steps", "selection on sign"]
covered = (
    at_levels(coverage[~coverage.departure.isin(HIDES_NEGATIVES)], method="adjusted-mean").groupby("departure").value
)

found = at_levels(results, criterion="excludes_zero")
is_on_sign = found.departure.isin(HIDES_NEGATIVES)
is_selected = (found.lambda1 < 1) | (found.departure == "two steps")  # the second step acts even at λ = 1
groups = {
    "μ = 0: no selection": at_levels(found[~is_selected], mu=0.0),
    "μ = 0: selection on significance": at_levels(found[is_selected & ~is_on_sign], mu=0.0),
    "μ = 0: negatives hidden": at_levels(found[is_selected & is_on_sign], mu=0.0),
    "μ = 0.2: no selection": at_levels(found[~is_selected], mu=0.2),
    "μ = 0.2: selection": at_levels(found[is_selected], mu=0.2),
}
_, on_significance, on_sign, power, _ = (rows.groupby("method").value for rows in groups.values())

# %% tags=["hide-input"]
out.table(
    rates(dict(list(coverage.groupby("departure", sort=False))), METHODS, worst="min")
    .T.rename_axis("departure")
    .drop(columns="CHE-ISCW"),
    "coverage",
    caption="How often a 95% interval holds the true mean, under each departure: the mean over the conditions, with "
    "the worst in brackets. The step model has cluster-robust intervals here, without the bootstrap.",
    study="departures",
)
out.table(
    rates(groups, METHODS),
    "findings",
    caption="How often an interval excludes 0, by the true mean and the kind of selection: the mean over the "
    "conditions, with the highest in brackets.",
    study="departures",
)
out.facts(
    least_coverage=covered.mean().min(),
    worst_coverage=covered.min().min(),
    false_adjusted=on_significance.mean()["adjusted-mean"],
    false_adjusted_worst=on_significance.max()["adjusted-mean"],
    sign_false_adjusted=on_sign.mean()["adjusted-mean"],
    sign_false_adjusted_worst=on_sign.max()["adjusted-mean"],
    sign_false_step=on_sign.mean()["CML"],
    sign_false_average_worst=on_sign.max()["model-average"],
    power_adjusted=power.mean()["adjusted-mean"],
    power_average=power.mean()["model-average"],
)

# %% [markdown]
# While selection acts on significance alone, the adjusted mean's intervals hold up. They cover at least
# {{ least_coverage:.0% }} on average under each such departure, and {{ worst_coverage:.0% }} in the worst condition.
#
# **Hidden negative results defeat it.** With no true effect it then finds one {{ sign_false_adjusted:.0% }} of the
# time, and {{ sign_false_adjusted_worst:.0% }} in the worst condition. The step model, with its one step, does so
# {{ sign_false_step:.0% }} of the time. The model average has a step for the sign, and its rate is never above
# {{ sign_false_average_worst:.0% }}. The model average pays with power: in an honest literature it finds a true mean of
# 0.2 only {{ power_average:.0% }} of the time, against {{ power_adjusted:.0% }}.
#
# So the report does not rest on the adjusted mean. Its [conclusion](../docs/accuracy.md) also asks a model with a second
# step, at the sign.
#
# [An appendix](stress_grids.py) has the other methods, and both kinds of variance.
#
# ## Exercise
#
# Suppose that each of many studies reports the same effect twice, and nothing else. What power does each copy get?
# What would it be if the two effects of each study were independent?
#
# <details><summary>Solution</summary>
#
# Every count is $c = 1 / 1.8$, and every $h$ is near 0. With copies, a study adds $(2 u e)^2$ to the numerator of $D$
# and $2 (u e)^2 / c$ to its denominator. So $D = 2 c$, and the power $c / D$ is a half. With independent effects, the
# cross products average zero, so $D$ is about $c$ and the power is about 1. The data overrule the guess of 0.8 both
# times.
#
# </details>

# %% tags=["checks"]
if out.is_committed_run:
    widths = copies["Upper limit"] - copies["Lower limit"]
    assert widths.iloc[1] < widths.iloc[0] and abs(widths.iloc[2] - widths.iloc[0]) < 0.005, (
        "named copies change nothing"
    )
    assert np.allclose(here.value, stored.value[here.index], rtol=3 / np.sqrt(2 * replications)), (
        "within three SEs of an RMSE"
    )
    assert 0 < strong_bias["CML"] < strong_bias["adjusted-mean"] < strong_bias["CHE"]
    assert by_mean.idxmin(axis=1).tolist() == ["model-average psma", "adjusted-mean", "adjusted-mean"]
    for factor in ("departure", "studies"):
        at_zero = at_levels(rmse, mu=0.0).pivot_table("value", factor, "method")
        assert (at_zero.idxmin(axis=1) == "model-average psma").all()
    unselected = at_levels(rmse, mu=0.5, lambda1=1.0).groupby("method").value.mean()
    assert unselected["CHE"] < unselected["adjusted-mean"]
    assert by_departure.at["one outlier", "adjusted-mean"] < 1.1 * by_departure.at["none", "adjusted-mean"]
    two_steps = by_departure.loc["two steps"]
    assert two_steps[["model-average psma", "model-average"]].max() < two_steps["adjusted-mean"]
    assert on_sign.max()[["adjusted-mean", "CML"]].min() > 0.95, "both can find an absent effect nearly every time"
    signed = at_levels(bias, departure="selection on sign", lambda1=0.05, mu=0.0).groupby("method").value.mean()
    assert 0.9 * signed["CHE"] < signed["adjusted-mean"] < signed["CHE"] < signed["CML"]
