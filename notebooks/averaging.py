# %% [markdown]
# # Averaging over models
#
# **The question.** Every adjustment so far assumes that we know how the bias arose. What if we do not?
#
# **The answer.** Fit many models of bias, and weight each by how well it predicts the data. In two published designs
# where the step model is wrong, this average is far more accurate than the step model. It pays by pulling small true
# effects towards zero.
#
# ## The models
#
# A model makes three choices. The mean $\mu$ is zero or it is not. The heterogeneity $\tau$ is zero or it is not. And
# the bias is one of these:
#
# - **None.**
# - **Selection:** one of six [step functions](selection.ipynb), one-sided or two-sided, whose weights fall as the
#   p-value rises. A two-sided one favours significant results of either sign.
# - **Small-study effects:** the mean rises with the standard error (PET) or with the variance (PEESE).
# - **p-hacking:** a share of the studies keep their true effect, but redraw their estimate until it is significant
#   (Moss and De Bin, 2019).
#
# Each choice starts at even odds, and the three kinds of bias share their half equally. Without p-hacking, these are
# *RoBMA's ensemble* (Bartoš et al., 2023), `psma` in our code. With it, the ensemble is `extended`.
#
# A *prior* is a distribution that says which values were plausible before the data. A mean that is not zero has a
# normal prior, whose standard deviation $s$ is the size of a large effect. It is 1 for standardised differences. A
# $\tau$ that is not zero has a prior with a median near $0.2 s$ and a long right tail: an inverse gamma with shape 1
# and scale $0.15 s$.
#
# ## The weights
#
# A model's *evidence* is the probability that it gave to the data before seeing them. That is its likelihood, averaged
# over the priors of its parameters $\theta$:
#
# $$p(y \mid M) = \int p(y \mid \theta, M)\, p(\theta \mid M)\, d\theta.$$
#
# Bayes' rule turns the evidence into weights, the models' *posterior probabilities*, and the estimate is the weighted
# mean of the models' estimates:
#
# $$P(M \mid y) \propto P(M)\, p(y \mid M), \qquad \hat\mu = \sum_M P(M \mid y)\, E(\mu \mid y, M).$$
#
# We take the integrals as sums over well-placed points, in a few milliseconds. The 95% *credible interval* is the
# middle 95% of the posterior distribution. Here is the result for experiments on writing and learning (Bangert-Drowns
# et al., 2004).

# %% tags=["parameters"]
scale = "full"
reads = ["carter", "bom"]

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.special import ndtr

import compendium
from compendium import style
from compendium.methods.averaging.mixture import MU, model_probabilities, posteriors
from workflow import headlines
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_grid, panel_row
from workflow.summaries import by_factor, cells, overall, ratio_to

out = Outputs(scale)

# %%
data = compendium.load_example("bangertdrowns2004")
compendium.model_average(data)

# %% tags=["hide-input"]
from compendium.methods.averaging.ensembles import BIASES

found = posteriors(data.yi.to_numpy(), data.vi.to_numpy(), ndtr(-data.yi / data.vi**0.5).to_numpy(), scale=1.0)
without_effect, with_effect = model_probabilities(found, "extended").sum(axis=2).T
if_effect = np.average(
    found.means[:, 1, :, MU], axis=1, weights=np.exp(found.log_evidence[:, 1] - found.log_evidence.max())
)
names = [bias.describe() for bias in BIASES]
figure, (left, right) = panel_row(2, height=2.7, sharey=True)
left.barh(names, with_effect, color=style.PURPLE, label="with an effect")
left.barh(names, without_effect, left=with_effect, color=style.GREY, label="with none")
left.set(xlabel="Posterior probability", ylim=(len(names) - 0.4, -0.6))
left.legend()
right.plot(if_effect, names, "o", color=style.PURPLE)
right.axvline(0, color=style.GREY, linewidth=0.6)
right.set(xlabel="Its mean, if there is an effect")
out.figure(figure, "weights")

# %% [markdown]
# The right panel shows how far the models disagree about the mean. The left shows which ones the data favour: mostly
# PET, by which the effect vanishes in a large enough study. Every grey bar is a model with no effect at all, and counts
# as an estimate of exactly 0. That is why the row `mu` is smaller than `mu-if-effect`, the average over just the models
# that have an effect.
#
# ## A cap on certainty
#
# With hundreds of effects, nearly all the weight goes to the one model that fits best, even if it is wrong. The
# interval then shrinks around that model's error. So the report raises the likelihood of $k$ effects to the power
#
# $$\min(1,\; 100 / k),$$
#
# which counts them as at most 100. The idea is that of Miller and Dunson (2019): trust the models to be roughly right,
# but not exactly. "Model average" below has the cap, and `model_average` applies it when given `most_effects=100`. We
# chose the p-hacking model and the cap on the first design below. Only the second is an independent test of them.
#
# ## The first design: p-hacking and censoring
#
# - **Aims.** To compare the methods when researchers hack and journals censor, as in Carter et al. (2019).
# - **Data-generating process.** Two-group studies of varied size. A hacker tries a second outcome, drops outliers,
#   splits by a moderator and adds participants, until a result is significant. Journals then publish with a chance that
#   falls smoothly with the p-value. Hacking and censoring each have three levels, and there are 10 to 800 studies.
# - **Estimands.** The mean $\mu$.
# - **Methods.** Three unadjusted means; the step model and [p-uniform\*](puniform.ipynb); PET/PEESE; *trim and fill*,
#   which adds mirror images of extreme effects; *WAAP*, the mean of the studies with 80% power; and three model
#   averages.
# - **Performance measures.** Bias, RMSE, coverage, width, and the *interval score*: the width plus 40 times any
#   distance by which the interval misses, so that lower is better. Nothing is winsorized, but an error beyond 10 counts
#   as 10.
#
# The published columns are those of PublicationBiasBenchmark (Bartoš, Pawel and Siepe, 2025), which ran 1,000
# replications. It leaves out fits that failed, and its RoBMA scales the priors differently, so only the simple methods
# need match ours.

# %% tags=["hide-input"]
SHOWN = ["RE", "Hedges1992", "PET/PEESE", "WAAP", "model-average"]
benchmark = (
    out.published("benchmark.csv")
    .set_index(["study", "method"])
    .rename(columns={"bias": "published bias", "rmse": "published RMSE"})
)


def overview(study: str) -> pd.DataFrame:
    results = out.results(study)
    table = overall(results).join(benchmark.loc[study])
    out.table(table, study)
    best = benchmark.loc[study, "published RMSE"]
    ours = table.loc["model-average"]
    uncapped = table.loc["model-average uncapped"]
    out.finding(
        study,
        f"Over {out.effort(study)}, the model average has an RMSE of {ours.rmse:.3f} and covers {ours.coverage:.1%}. "
        f"Without the cap the figures are {uncapped.rmse:.3f} and {uncapped.coverage:.1%}. The best published RMSE is "
        f"{best.min():.3f}, for {for_readers(best.idxmin())}.",
    )
    return results


carter = overview("carter")

# %% tags=["hide-input"]
figure = panel_grid(
    cells(carter, "mu", "bias"),
    "mu",
    "hacking",
    "censoring",
    SHOWN,
    "Bias of the mean",
    out.effort("carter"),
    reference=0,
    limits=(-0.6, 0.6),
)
out.figure(figure, "carter-bias")

# %% [markdown]
# The top left panel has no bias of any kind. Moving right adds censoring, which inflates the random-effects mean and
# which the step model handles well. Moving down adds p-hacking, and the step model breaks. It reads the crowd of
# just-significant results as severe selection, and corrects far too much. The model average stays nearest to zero
# overall.

# %% tags=["hide-input"]
for criterion in ("rmse", "coverage"):
    print(f"{for_readers(criterion)}, by the number of studies")
    out.table(by_factor(carter, criterion, "studies"), f"carter-{criterion}", study="carter")

# %% [markdown]
# The second table shows what the cap is for. Without it, coverage falls steadily as studies are added.
#
# ## The second design: regressions
#
# - **Aims.** To test the average, unchanged, on a design from economics (Bom and Rachinger, 2019).
# - **Data-generating process.** Each study reports a regression slope from 62 to 1,000 observations. An omitted
#   variable makes the true slopes vary, with $\tau$ up to 4. A fixed share of the studies is redrawn until the slope is
#   positive and significant. There are 5 to 800 studies.
# - **Estimands.** The mean $\mu$, which is 0 or 1.
# - **Methods.** As before. A slope has no usual size, so the prior scale is taken from the data: the larger of four
#   median standard errors and twice the root mean square of the effects.
# - **Performance measures.** As before.

# %% tags=["hide-input"]
bom = overview("bom")
figure = panel_grid(
    cells(bom, "mu", "rmse"), "tau", "mu", "selected", SHOWN, "RMSE of the mean", out.effort("bom"), limits=(0, 2)
)
out.figure(figure, "bom-rmse")

# %% [markdown]
# All errors grow with the heterogeneity, along each panel. In the top row the true mean is zero, and the average gains
# most, because it includes that very model. In the bottom row it loses when heterogeneity is large: the data then
# cannot rule zero out, and the estimate is pulled towards it.
#
# ## Where the average loses
#
# Any adjustment is a loss when there is nothing to adjust. These tables have only the conditions without bias.

# %% tags=["hide-input"]
clean = {"carter": carter.query("hacking == 'none' and censoring == 'none'"), "bom": bom.query("selected == 0")}
for study, rows in clean.items():
    rows = rows[rows.method.isin(SHOWN)]
    print(f"The {'first' if study == 'carter' else 'second'} design, without bias")
    both = {for_readers(name): by_factor(rows, name, "mu") for name in ("bias", "rmse")}
    out.table(pd.concat([table.add_prefix(f"{name}, ") for name, table in both.items()], axis=1), f"{study}-clean")
small = cells(clean["carter"], "mu", "bias").query("method == 'model-average' and mu > 0")
small = small[small.mu == small.mu.min()]
losing = {
    study: (
        ratio_to(cells(rows, "mu", "rmse"), "RE", list(out.record(study)["grids"][0]))
        .query("method == 'model-average'")
        .value
        > 1
    ).mean()
    for study, rows in {"carter": carter, "bom": bom}.items()
}
out.finding(
    "loses",
    f"With no bias and a true mean of {small.mu.min():g}, the average errs by {small.value.mean():.3f} on average, and "
    f"by {small.value.min():.3f} at worst. It is less accurate than the random-effects mean in {losing['carter']:.0%} "
    f"of the first design's conditions and {losing['bom']:.0%} of the second's.",
)
out.finding("headline", headlines.model_average(out))
out.finding("coverage", headlines.model_average_coverage(out))

# %% [markdown]
# So the report shows the unadjusted mean beside the average, and also gives the mean if there is an effect.
