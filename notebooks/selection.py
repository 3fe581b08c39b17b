# %% [markdown]
# # The step model, built by hand
#
# **The question.** Suppose that journals print every significant result, but only some of the rest. What does that do
# to a meta-analysis, and can it be undone?
#
# **The answer.** It cuts a step into the distribution of the reported effects, and pushes their mean up. A model that
# includes the step can estimate the mean before selection, at the price of a wider interval.
#
# This chapter builds the methods of @pustejovsky2025 in NumPy and SciPy. Equations have the numbers that they have
# there. Each part ends by asserting that the package, whose code is faster and harder to read, gives the same answer.

# %% tags=["parameters"]
step = 0.025  # an effect counts as significant if its one-sided p-value is below this
estimator = "CML"  # or "ARGL", for the bootstrap's interval
resamples = 1999

scale = "full"  # which build's simulation results are read
seed = 20250530

# %% tags=["hide-input"]
from compendium.analysis import style
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_row

out = Outputs(scale)
out.note_changes("selection", globals())

# %%
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import optimize
from scipy.stats import norm

import compendium

# %% [markdown]
# ## Before and after selection
#
# Each study reports an effect $y_i$, with a sampling variance $v_i$, which is its standard error squared. The
# *random-effects model* lets the true effects vary around a mean $\mu$. Their variance $\tau^2$ is called the
# *heterogeneity*. An effect is then normal, with mean $\mu$ and variance $\tau^2 + v_i$.
#
# Call an effect *significant* if it exceeds $1.96\sqrt{v_i}$, so that its one-sided p-value is below .025. The chance
# of that is its *power*. With $\Phi$ for the standard normal distribution function, Equation 8 gives it as
#
# $$P_i = 1 - \Phi\left(\frac{1.96\sqrt{v_i} - \mu}{\sqrt{\tau^2 + v_i}}\right).$$
#
# Now give each effect a *weight* $w_i$, its relative chance of being reported. The weight is 1 for a significant effect
# and $\lambda$ for any other. A reported effect has the normal density $N$ times that weight, rescaled to have an area
# of 1. This is the *step model* of @hedges1992, and Equations 5 and 7 of our source:
#
# $$f(y_i) = \frac{w_i\, N(y_i;\, \mu,\, \tau^2 + v_i)}{A_i}, \qquad A_i = P_i + \lambda (1 - P_i).$$

# %%
CRITICAL = norm.isf(step)  # 1.96 for a step at .025


def power(v: np.ndarray, mu: float, tau2: float) -> np.ndarray:
    return norm.sf((CRITICAL * np.sqrt(v) - mu) / np.sqrt(tau2 + v))


def density(y: np.ndarray, v: np.ndarray, mu: float, tau2: float, lam: float) -> np.ndarray:
    w = np.where(y > CRITICAL * np.sqrt(v), 1, lam)
    P = power(v, mu, tau2)
    return w * norm.pdf(y, mu, np.sqrt(tau2 + v)) / (P + lam * (1 - P))


TRUE_MEAN = 0.2
grid = np.linspace(-0.7, 1.1, 900)
before = density(grid, v=0.2**2, mu=TRUE_MEAN, tau2=0.15**2, lam=1)
after = density(grid, v=0.2**2, mu=TRUE_MEAN, tau2=0.15**2, lam=0.2)
reported_mean = np.average(grid, weights=after)

# %% tags=["hide-input"]
figure, (ax,) = panel_row(1, height=2.1)
ax.fill_between(grid, before, color=style.GREY, alpha=0.3, linewidth=0, label="all effects")
ax.plot(grid, after, color=style.BLUE, label="reported effects")
ax.axvline(TRUE_MEAN, color=style.GREY, linestyle="--", label="true mean")
ax.axvline(reported_mean, color=style.BLUE, linestyle="--", label="mean of the reported")
ax.set(xlabel="Effect", ylabel="Density")
ax.legend()
out.figure(
    figure,
    "density",
    caption="The distribution of effects before and after selection, when one non-significant effect in five is "
    "reported.",
    alt="A grey bell curve and a blue curve. The blue one lies below the grey up to the threshold of significance, "
    "and there jumps far above it. Its mean lies to the right of the true mean.",
)
out.facts(true_mean=TRUE_MEAN, reported_mean=reported_mean)

# %% [markdown]
# The grey curve is what the studies found, and the blue one is what we get to read. The true mean is {{ true_mean }},
# and the reported effects average {{ reported_mean:.2f }}. At the threshold, the blue curve jumps by a factor of
# $1/\lambda$. No normal curve has such a jump, so the data can tell selection from a larger mean.
#
# ## The likelihood and its maximum
#
# Our example comes with the package. It has {{ effects }} effects of the colour red on how attractive a person looks,
# from {{ studies }} reports, which we call *studies* [@lehmann2018].
#
# Effects from one study are not independent. But each one, taken alone, still has the density $f$, so maximising the
# sum of their log densities still aims at the right values. That sum is the *composite marginal likelihood*, or CML, of
# Equations 9 and 10:
#
# $$\ell(\theta) = \sum_i a_i \log f(y_i), \qquad \theta = (\mu,\ \log\tau^2,\ \log\lambda).$$
#
# The logarithms in $\theta$ keep $\tau^2$ and $\lambda$ positive. Each count $a_i$ is 1 until we come to the bootstrap.

# %%
data = compendium.load_example("lehmann2018").sort_values("study", kind="stable")
y = data.yi.to_numpy()
v = data.vi.to_numpy()
PARAMETERS = ["mu", "tau2", "lambda1"]


def natural(theta: np.ndarray) -> np.ndarray:
    """From theta to mu, tau2 and lambda."""
    return np.array([theta[0], np.exp(theta[1]), np.exp(theta[2])])


def log_densities(theta: np.ndarray) -> np.ndarray:
    return np.log(density(y, v, *natural(theta)))


def maximise(a: np.ndarray) -> np.ndarray:
    start = [y.mean(), np.log(y.var()), 0]
    return optimize.minimize(lambda theta: -a @ log_densities(theta), start, method="Nelder-Mead", tol=1e-8).x


theta_cml = maximise(a=np.ones(len(y)))

cml = compendium.selection_model(data, step, cluster="study", effect_free=False)
assert np.allclose(natural(theta_cml), cml.to_frame().estimate, rtol=1e-5)
assert np.isclose(log_densities(theta_cml).sum(), cml.details["log_likelihood"])
pd.DataFrame({"by hand": natural(theta_cml), "package": cml.to_frame().estimate}).round(4)

# %% [markdown]
# The model estimates that a non-significant effect is reported {{ weight:.2f }} times as often as a significant one.
# That lowers the mean to {{ cml_mean:.2f }}, from the {{ unadjusted:.2f }} that the same model gives with $\lambda$
# held at 1.
#
# ## Reweighting: the ARGL equations
#
# There is a second way. If only one non-significant effect in five is reported, then each that we see stands for five.
# So we can count each effect $1/w_i$ times in an ordinary normal likelihood. With $u_i = 1/(\tau^2 + v_i)$, its slopes
# in $\mu$ and $\log\tau^2$ must be zero (Equations 17 to 20):
#
# $$\sum_i \frac{u_i (y_i - \mu)}{w_i} = 0, \qquad
# \sum_i \frac{\tau^2}{2 w_i} \left(u_i^2 (y_i - \mu)^2 - u_i\right) = 0.$$
#
# That still needs $\lambda$. We choose it so that the number $K$ of non-significant effects equals the number that the
# step model expects (Equations 23 and 24):
#
# $$K - \sum_i \frac{\lambda (1 - P_i)}{A_i} = 0.$$
#
# Together these are the equations of the *augmented, reweighted Gaussian likelihood*, or ARGL.

# %%
not_significant = y <= CRITICAL * np.sqrt(v)


def argl_terms(theta: np.ndarray) -> np.ndarray:
    """A row for each effect, and a column for each of the three equations."""
    mu, tau2, lam = natural(theta)
    u = 1 / (tau2 + v)
    w = np.where(not_significant, lam, 1)
    P = power(v, mu, tau2)
    for_mean = u * (y - mu) / w
    for_heterogeneity = tau2 * (u**2 * (y - mu) ** 2 - u) / (2 * w)
    for_selection = not_significant - lam * (1 - P) / (P + lam * (1 - P))
    return np.column_stack([for_mean, for_heterogeneity, for_selection])


theta_argl = optimize.root(lambda theta: argl_terms(theta).sum(axis=0), x0=theta_cml).x

argl = compendium.selection_model(data, step, estimator="ARGL", cluster="study", effect_free=False)
assert np.allclose(natural(theta_argl), argl.to_frame().estimate, rtol=1e-5)
pd.DataFrame({"by hand": natural(theta_argl), "package": argl.to_frame().estimate}).round(4)

# %% [markdown]
# We started the search at CML's estimate, and that matters. The second equation has the factor $\tau^2$, so any tiny
# $\tau^2$ nearly solves it, and a solver that starts badly can slide there. The package divides the factor out. [A
# later chapter](replication.py) shows how this false root affected the published simulation.
#
# ## The cluster sandwich
#
# Both estimators set a sum of terms to zero, one term for each effect. For CML the terms are the slopes of
# $\log f(y_i)$, called *scores*. Dependence spoils the usual standard error, but whole studies are still independent.
# So add up the terms within each study $j$, to get $S_j$. The spread of those sums shows how much the equations would
# change with other studies. The matrix $H$ of the equations' derivatives turns that into a change in the estimate. This
# is the *sandwich*, or cluster-robust, variance of Equation 16:
#
# $$V = H^{-1} \left(\sum_j S_j S_j^\top\right) H^{-\top}.$$
#
# The last factor is transposed because ARGL's $H$, unlike CML's, is not symmetric. We take every derivative
# numerically, where the package has formulas.


# %%
def derivatives(function: Callable, theta: np.ndarray, h: float = 1e-4) -> np.ndarray:
    """Central differences, with a column for each parameter."""
    slopes = [(function(theta + shift) - function(theta - shift)) / (2 * h) for shift in h * np.eye(3)]
    return np.column_stack(slopes)


def cml_terms(theta: np.ndarray) -> np.ndarray:
    return derivatives(log_densities, theta)


def sandwich_errors(terms: Callable, estimate: np.ndarray) -> np.ndarray:
    S = pd.DataFrame(terms(estimate)).groupby(data.study.to_numpy()).sum().to_numpy()
    H = derivatives(lambda theta: terms(theta).sum(axis=0), estimate)
    V = np.linalg.inv(H) @ S.T @ S @ np.linalg.inv(H).T
    _, tau2, lam = natural(estimate)
    return np.sqrt(V.diagonal()) * [1, tau2, lam]  # the delta method undoes the logarithms


errors = pd.DataFrame(
    {"CML": sandwich_errors(cml_terms, theta_cml), "ARGL": sandwich_errors(argl_terms, theta_argl)}, PARAMETERS
)
assert np.allclose(errors.CML, cml.to_frame().se, rtol=1e-4)
assert np.allclose(errors.ARGL, argl.to_frame().se, rtol=1e-4)
errors.round(4)

# %% [markdown]
# ## One replicate of the two-stage bootstrap
#
# The sandwich needs many studies. With few, Section 2.5 of the source recommends the *two-stage bootstrap*:
#
# 1. Draw as many studies as there are, with replacement.
# 2. Within each drawn study, draw as many effects as it has, with replacement.
# 3. Let $a_i$ count how often effect $i$ was drawn, and maximise Equation 10 again.
#
# The result is one *replicate*. To check it, we give the package the drawn effects as a data set of their own.

# %%
rng = np.random.default_rng(seed)
labels = data.study.to_numpy()
studies = np.unique(labels)

drawn = []
for study in rng.choice(studies, len(studies)):
    its_effects = np.flatnonzero(labels == study)
    drawn.extend(rng.choice(its_effects, len(its_effects)))
replicate = natural(maximise(a=np.bincount(drawn, minlength=len(y))))

refitted = compendium.selection_model(data.iloc[drawn], step, direction="positive", effect_free=False)
by_package = refitted.to_frame().estimate
assert np.allclose(replicate, by_package, rtol=1e-4, atol=1e-4)
pd.DataFrame({"by hand": replicate, "package": by_package}).round(4)

# %% [markdown]
# Repeat that many times, and the middle 95% of the replicates is the *percentile interval*.

# %%
chosen = compendium.selection_model(data, step, estimator, cluster="study", effect_free=False)
resampled = chosen.bootstrap("two-stage", replicates=resamples, rng=seed)
ordered = np.sort(resampled.replicates["mu"].dropna())
limits = np.quantile(ordered, [0.025, 0.975], method="weibull")  # the 50th and the 1,950th of 1,999
assert np.allclose(limits, [resampled.rows["mu"].ci_low, resampled.rows["mu"].ci_high])

unadjusted = compendium.selection_model(data, step, cluster="study", fixed_lambdas=1, effect_free=False).rows["mu"]
resampled.to_frame()[["estimate", "ci_low", "ci_high"]].round(4)

# %% tags=["hide-input"]
figure, (ax,) = panel_row(1, height=2.1)
ax.hist(ordered, 60, color=style.SKY, density=True)
for height, row, colour, name in [
    (-0.3, resampled.rows["mu"], style.BLUE, "step model, percentile interval"),
    (-0.6, chosen.rows["mu"], style.ORANGE, "step model, sandwich interval"),
    (-0.9, unadjusted, style.GREY, "no adjustment, sandwich interval"),
]:
    ax.plot([row.ci_low, row.ci_high], [height, height], color=colour, linewidth=3, label=name)
ax.set(xlabel="Mean effect of red", yticks=[], ymargin=0.1)
ax.legend(loc="upper right")
out.figure(
    figure,
    "bootstrap",
    caption="The bootstrap replicates of the mean, and three 95% intervals.",
    alt="A histogram with a long tail to the right, and three bars under it. Both intervals of the step model include "
    "zero. The unadjusted interval is shorter, and lies above zero.",
)
out.facts(
    effects=len(data),
    studies=len(studies),
    weight=cml.rows["lambda1"].estimate,
    cml_mean=cml.rows["mu"].estimate,
    unadjusted=unadjusted.estimate,
)

# %% [markdown]
# The unadjusted interval is short and excludes zero. Both intervals of the step model are longer and include it,
# because the data say little about $\lambda$. The bootstrap's can also be lopsided, as the uncertainty often is.
#
# [The next chapter](ego_depletion.py) rebuilds the source's own example. [The one after it](dependent.py) tries
# these methods where we know the truth.
#
# ## Exercises
#
# **1.** Selection does not bias every literature equally. Keep $\tau$, $\lambda$ and the standard error as in Figure 1,
# and raise the true mean from 0.2 to 0.8. What happens to the bias, and why?
#
# <details><summary>Solution</summary>
#
# ```python
# from compendium import simulation
#
# for mu in (0.2, 0.8):
#     reported = simulation.expected_results(mu, 0.15, [0.2], lambdas=0.2)["mean"]
#     print(f"True mean {mu}: bias {reported - mu:.3f}")
# ```
#
# Most of the bias goes. With a large mean almost every effect is significant anyway, so selection has little to remove.
#
# </details>
#
# **2.** Report each effect of red four times, which adds no information. What happens to the standard error of the mean
# if you ignore the studies, and what if you name them?
#
# <details><summary>Solution</summary>
#
# ```python
# import pandas as pd
#
# import compendium
#
# data = compendium.load_example("lehmann2018")
# for cluster in (None, "study"):
#     for table in (data, pd.concat([data] * 4)):
#         fit = compendium.selection_model(table, cluster=cluster, effect_free=False)
#         print(cluster, len(table), round(fit.rows["mu"].se, 3))
# ```
#
# If the studies are ignored, the copies pass for new evidence and the standard error halves. The sandwich does not
# change, because $S_j$ and $H$ both grow fourfold.
#
# </details>

# %% tags=["checks"]
if out.is_committed_run:
    assert cml.rows["mu"].estimate < unadjusted.estimate, "the step model lowers the mean"
    assert unadjusted.ci_low > 0, "the unadjusted interval excludes zero"
    for row in (cml.rows["mu"], resampled.rows["mu"]):
        assert row.ci_low < 0 < row.ci_high, "the step model's intervals include zero"
        assert row.ci_high - row.ci_low > unadjusted.ci_high - unadjusted.ci_low, (
            "they are longer than the unadjusted one"
        )
