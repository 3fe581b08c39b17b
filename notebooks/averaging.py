# %% [markdown]
# # An adjusted mean, built by hand
#
# **The question.** Each of our sources' methods assumes that we know how the bias arose. What can we do if we do not
# know, or if there may be no bias at all?
#
# **The answer.** Fit several models of how results were reported, and weight each by how well it predicts the data.
# We call the result the *adjusted mean*. The idea is that of robust Bayesian meta-analysis [@bartos2023], and only the
# choice of models is ours. This chapter builds it in NumPy and SciPy. The next four ask how well it works.

# %% tags=["parameters"]
prior_scale = 1.0  # the size of a large effect; the priors for the mean and for tau are multiplied by it

scale = "full"  # which build's simulation results are read

# %% tags=["hide-input"]
from compendium.analysis import style
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_row

out = Outputs(scale)
out.note_changes("averaging", globals())

# %% [markdown]
# ## The data
#
# We use {{ effects }} experiments on whether writing helps pupils to learn [@bangertdrowns2004]. Each gives a
# standardised difference $y_i$.
#
# The usual variance of such a difference is about $v_i (1 + y_i^2 / 8)$, where $v_i$ depends on the sample size alone.
# So a study that finds more gets a larger variance, and that pattern looks like selective reporting. We therefore give
# the models the *effect-free* variance $v_i$, as @pustejovskyrodgers2019 advise. Each study keeps its own p-value,
# since that is what its authors and editors saw.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import compendium

data = compendium.load_example("bangertdrowns2004")
y = data.yi.to_numpy()
p = stats.norm.sf(data.yi / np.sqrt(data.vi))  # one-sided
v = data.vi.to_numpy() / (1 + y**2 / 8)

# %% [markdown]
# ## A grid, and a prior on it
#
# In every model, the true effects have a mean $\mu$ and a standard deviation $\tau$. We try a grid of their values. A
# *prior* says how plausible each pair was before we saw the data.
#
# - For $\mu$, it is equally likely that the effect is small, $N(0, 0.15^2)$, or that it may be large, $N(0, 1)$.
# - For $\tau$, half of the prior is on 0. The other half is an inverse gamma distribution with a long right tail. We
#   stand for it by 20 equally likely values.

# %%
mu = np.linspace(-0.15, 0.45, 61)[:, None, None]  # the axes are mu, tau and the studies
tau = np.append(0, stats.invgamma.ppf(np.arange(0.025, 1, 0.05), 1, scale=0.15 * prior_scale))[None, :, None]

prior_of_mu = (stats.norm.pdf(mu, 0, 0.15 * prior_scale) + stats.norm.pdf(mu, 0, prior_scale)) / 2
prior_of_tau = np.where(tau == 0, 1 / 2, 1 / 40)
prior = (prior_of_mu * prior_of_tau)[..., 0]

# %% [markdown]
# ## Three shapes of true effects
#
# Real literatures have outliers, and often a few very large effects but no very negative one. A model with normal true
# effects can explain such a tail only by supposing that the other side of the curve was hidden. So we let the true
# effects be normal, skewed or heavy-tailed.
#
# Each shape is a mixture of normal parts, shifted and scaled to have mean $\mu$ and standard deviation $\tau$. If part
# $c$ has the share $a_c$, the mean $m_c$ and the standard deviation $s_c$, then an effect has the density
#
# $$g(y_i) = \sum_c a_c\, N(y_i;\, m_c,\, s_c^2 + v_i).$$

# %%
Shape = list[tuple[float, np.ndarray, np.ndarray]]  # each part's share, mean and SD, at every point of the grid


def mixture(shares: list[float], means: list[float], sds: list[float]) -> Shape:
    centred = np.array(means) - np.dot(shares, means)
    spread = np.sqrt(np.dot(shares, centred**2 + np.square(sds)))
    return [(a, mu + tau * m / spread, tau * s / spread) for a, m, s in zip(shares, centred, sds, strict=True)]


shapes = {
    "Normal": mixture([1], [0], [1]),
    "Skewed": mixture([0.7, 0.3], [-0.45, 1.05], [0.5, 1.05]),
    "Heavy-tailed": mixture([0.9, 0.1], [0, 0], [1, 5]),
}

# %% [markdown]
# ## Three stories of how the results were reported
#
# A model's *likelihood* is the density that it gives to the data, at each point of the grid.
#
# **Everything was reported.** Then the likelihood is the product of the densities $g(y_i)$.


# %%
def density(shape: Shape) -> np.ndarray:
    return sum(a * stats.norm.pdf(y, m, np.sqrt(s**2 + v)) for a, m, s in shape)


def all_reported(shape: Shape) -> np.ndarray:
    return density(shape).prod(axis=-1)


# %% [markdown]
# **Results were selected by their p-values.** This is the [step model](selection.py). A density is multiplied by its
# result's weight, and divided by the chance that such a study is reported at all. We know neither the steps nor the
# weights. So we take three of the sets of steps of @bartos2023, and average over 64 sets of falling weights.
#
# We leave out their steps at a one-sided p of .5, which hide negative results. Such a step can explain any skew by
# any number of missing studies, and [on real data](literatures.py) it turns large effects into negative ones.


# %%
def with_steps(shape: Shape, steps: list[float], sides: int) -> np.ndarray:
    uniform = stats.qmc.Sobol(len(steps), rng=1).random(64)
    weights = np.column_stack([np.ones(64), -np.sort(-uniform)])
    own_p = p if sides == 1 else 2 * np.minimum(p, 1 - p)
    own_weight = weights[:, np.searchsorted(steps, own_p)].T

    def chance_above(cutoff: np.ndarray) -> np.ndarray:
        return sum(a * stats.norm.sf(cutoff, m, np.sqrt(s**2 + v)) for a, m, s in shape)

    cutoffs = [stats.norm.isf(step / sides) * np.sqrt(v) for step in steps]
    passes = [chance_above(cutoff) + (1 - chance_above(-cutoff) if sides == 2 else 0) for cutoff in cutoffs]
    chance_reported = np.diff(np.stack(passes, axis=-1), prepend=0, append=1) @ weights.T
    return all_reported(shape) * (own_weight / chance_reported).prod(axis=-2).mean(axis=-1)


def selected(shape: Shape) -> np.ndarray:
    return (with_steps(shape, [0.05], 1) + with_steps(shape, [0.025, 0.05], 1) + with_steps(shape, [0.05], 2)) / 3


# %% [markdown]
# **Some results were p-hacked.** A share $\pi$ of the researchers keep their true effect $\theta$, but try one analysis
# after another until their estimate is significant. This is the model of @moss2023; @mathur2024 gives another. The
# density becomes
#
# $$g(y_i) \left(1 - \pi + \pi \cdot [\,y_i \text{ is significant}\,] \cdot
# E\left[\frac{1}{\text{power}(\theta)} \,\middle|\, y_i\right]\right).$$
#
# Given $y_i$ and its part of the mixture, the true effect is normal. So a short weighted sum gives the expectation. We
# average over shares from 0 to 1.

# %%
nodes, node_weights = np.polynomial.hermite_e.hermegauss(11)


def hacked(shape: Shape) -> np.ndarray:
    if_hacked = 0
    for a, m, s in shape:
        trust = s**2 / (s**2 + v)  # how far a true effect follows its own estimate
        theta = (m + trust * (y - m))[..., None] + np.sqrt(trust * v)[..., None] * nodes
        power = stats.norm.sf(stats.norm.isf(0.025) - theta / np.sqrt(v)[:, None])
        boost = np.average(1 / power, axis=-1, weights=node_weights)
        if_hacked += density([(a, m, s)]) * np.where(p <= 0.025, boost, 0)
    if_honest = density(shape)
    shares = np.arange(0.01, 1, 0.02)
    return np.mean([((1 - share) * if_honest + share * if_hacked).prod(axis=-1) for share in shares], axis=0)


# %% [markdown]
# ## Weighing the models
#
# Every story is crossed with every shape. Before the data, we give even odds to full reporting and to bias, and even
# odds to the normal shape and to the other two. Bayes' rule multiplies these probabilities by the prior on the grid and
# by the likelihood. Scaled to sum to 1, the product is the *posterior*.

# %%
stories = {"All reported": all_reported, "Selection": selected, "p-hacking": hacked}
prior_of_story = np.array([1 / 2, 1 / 4, 1 / 4])[:, None, None, None]
prior_of_shape = np.array([1 / 2, 1 / 4, 1 / 4])[None, :, None, None]

likelihood = np.array([[story(shape) for shape in shapes.values()] for story in stories.values()])
posterior = prior_of_story * prior_of_shape * prior * likelihood  # the axes are the story, the shape, mu and tau
posterior /= posterior.sum()

means = mu.ravel()
by_story = posterior.sum(axis=(1, 3))
story_means = by_story @ means / by_story.sum(axis=1)
pd.DataFrame(posterior.sum(axis=(2, 3)), list(stories), list(shapes)).round(2)

# %% tags=["hide-input"]
spacing = means[1] - means[0]
figure, (ax,) = panel_row(1, height=2.3)
looks = zip((style.BLUE, style.ORANGE, style.RED), ("-", "--", ":"), strict=True)
for name, masses, (colour, dashes) in zip(stories, by_story, looks, strict=True):
    ax.plot(means, masses / spacing, dashes, color=colour, label=f"{name}: {masses.sum():.0%}")
ax.fill_between(means, by_story.sum(axis=0) / spacing, color=style.PURPLE, alpha=0.15, linewidth=0, label="Their sum")
ax.set(xlabel="Mean effect, μ", ylabel="Posterior density", ylim=(0, None), xlim=(-0.1, 0.45))
ax.legend()
out.figure(
    figure,
    "stories",
    caption="What each story says of the mean effect of writing on learning. The area under a curve is the story's "
    "posterior probability, which the legend gives.",
    alt="Three bell-shaped curves and their sum. That of full reporting peaks near 0.2. Those of selection and "
    "p-hacking peak at smaller means.",
)

# %% [markdown]
# The stories of bias put the mean lower than full reporting does, and these data do not settle which is right. The
# shaded sum keeps that doubt. Its mean is the adjusted mean, and its middle 95% is the *credible interval*.
#
# ## The package agrees
#
# `adjusted_mean` takes the same sums in a few milliseconds. Its points follow the posterior, which with hundreds of
# studies is narrower than any fixed grid.

# %%
by_hand = {
    "mu": by_story.sum(axis=0) @ means,
    "tau": posterior.sum(axis=(0, 1, 2)) @ tau.ravel(),
    "mu-if-no-bias": story_means[0],
    "P(selection)": posterior[1].sum(),
    "P(p-hacking)": posterior[2].sum(),
}
package = compendium.adjusted_mean(data, prior_scale=prior_scale)
both = pd.DataFrame({"by hand": by_hand}).assign(package=package.to_frame().estimate)
assert np.allclose(both["by hand"], both.package, atol=0.01)  # our grid is coarse

face_value = compendium.random_effects(data).rows["mu"].estimate
both.round(4)

# %% tags=["hide-input"]
out.facts(effects=len(data), face_value=face_value, if_no_bias=story_means[0], adjusted=by_hand["mu"])

# %% [markdown]
# The ordinary random-effects mean is {{ face_value:.2f }}, and the adjusted mean is {{ adjusted:.2f }}. Not all of
# that change is due to bias. The row `mu-if-no-bias` averages over just the models of full reporting, and gives
# {{ if_no_bias:.2f }}. The step to there comes from the prior, the shapes and the variances. Only the rest is a
# correction for selection and p-hacking.
#
# ## Three things that the package adds
#
# **Other scales.** The priors above suit standardised differences, where 1 is a large effect. For other measures they
# are multiplied by the *prior scale*, which is the size of a large effect there.
#
# **A cap on certainty.** With hundreds of effects, nearly all the weight would go to one model, even if all are wrong.
# So the likelihood of $k$ effects is raised to the power $100 / k$ when $k$ exceeds 100. This is called *tempering*
# [@miller2019], and it counts the data as at most 100 effects.
#
# **Several effects a study.** These repeat some of the same evidence, so each gets a smaller power. [A later
# chapter](departures.py) shows how.
#
# ## Its nearest rival: the model average
#
# In this book, *RoBMA's ensemble* is the average of @bartos2023. It has the steps at p = .5, and it has PET and PEESE,
# which take any difference between small and large studies as bias. It puts half of the prior on a mean of exactly 0,
# and its true effects are always normal. *The model average* is that ensemble with the model of p-hacking and the cap
# added. Both are readier than the adjusted mean to shrink an estimate. The next chapters show that this helps where
# there is no effect, and can do great harm where there is one.
#
# ## Exercises
#
# **1.** Suppose that you are sure that nobody p-hacked. Find the adjusted mean from `by_story`, without computing any
# likelihood again. Does it rise or fall?
#
# <details><summary>Solution</summary>
#
# Drop the last story, and scale the rest to sum to 1.
#
# ```python
# rest = by_story[:2].sum(axis=0)
# rest @ means / rest.sum()
# ```
#
# It rises, because that story's own mean lies below the average.
#
# </details>
#
# **2.** Run the chapter again with the usual variances, `v = data.vi.to_numpy()`. Predict first: will bias become more
# probable, or less?
#
# <details><summary>Solution</summary>
#
# More. The larger effects now seem to come from less precise studies, as they would under selection. The package does
# the same if it is told that the effects are on some other scale:
#
# ```python
# compendium.adjusted_mean(data, scale="other", prior_scale=1)
# ```
#
# The mean falls too. So it matters that the package knows what your effects measure.
#
# </details>

# %% tags=["checks"]
if out.is_committed_run:
    assert story_means[1:].max() < story_means[0], "the stories of bias give smaller means"
    assert by_story.sum(axis=1).max() < 0.6, "the data do not settle on one story"
    assert by_hand["mu"] < story_means[0] < face_value, "a part of the change is not due to bias"
    assert story_means[2] < by_hand["mu"], "without p-hacking, the adjusted mean rises"
    usual = compendium.adjusted_mean(data, scale="other", prior_scale=1).rows
    assert usual["P(bias)"].estimate > posterior[1:].sum() + 0.05, "the usual variances make bias more probable"
    assert usual["mu"].estimate < by_hand["mu"], "and lower the mean"
