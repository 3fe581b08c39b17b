# %% [markdown]
# # Does the step model work with dependent effects?
#
# **The question.** When studies report several correlated effects, and report them selectively, which estimator comes
# closest to the true mean?
#
# **The answer.** If selection really follows the step model, that model removes nearly all the bias and the other
# methods do not. It is noisier, so it loses when there is no selection. Its sandwich intervals are too short unless
# there are many studies.
#
# ## The design
#
# This repeats the simulation of Pustejovsky, Citkowicz and Joshi (2025). The methods are explained in [the
# first](selection.ipynb) and [the second chapter](ego_depletion.ipynb).
#
# - **Aims.** To compare estimators when effects are dependent and selected.
# - **Data-generating process.** Each study takes its sample size and its number of outcomes from a record of the What
#   Works Clearinghouse; "small" studies have a third of that size. True effects vary by $\tau$ between studies and by
#   $\omega$ within them. Outcomes correlate at about $\rho$. A non-significant effect is reported with chance
#   $\lambda$. Studies are drawn until enough have reported something.
# - **Estimands.** The mean $\mu$, the log of the total heterogeneity $\tau^2 + \omega^2$, and $\log\lambda$.
# - **Methods.** The step model by CML and by ARGL; CHE and CHE-ISCW, which do not adjust; PET, PEESE and PET/PEESE.
# - **Performance measures.** Bias, root mean squared error (RMSE), and the coverage and width of 95% cluster-robust
#   intervals.
#
# In three places we follow the authors' code and not their text. The comparison methods are given the true $\rho$, PET
# and PEESE regress on the estimated standard error and variance, and the bootstrap study's smaller $\tau$ is 0.05. The
# table lists the levels for this study, under *estimators*, and for the next chapter's, under *bootstrap*.

# %% tags=["parameters"]
scale = "full"
reads = ["dependent", "bootstrap"]

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_grid
from workflow.summaries import cells, ratio_to

out = Outputs(scale)
results = out.results("dependent")
effort = out.effort("dependent")
METHODS = ["CHE-ISCW", "PET/PEESE", "CML", "ARGL"]
FACTORS = list(out.record("dependent")["grids"][0])


def scaled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(value=rows.value * np.sqrt(rows.studies), mcse=rows.mcse * np.sqrt(rows.studies))


def levels(table: pd.DataFrame) -> list[str]:
    return [", ".join(x if isinstance(x, str) else f"{x:g}" for x in sorted(set(table[name]))) for name in FACTORS]


design = pd.DataFrame({"estimators": levels(results), "bootstrap": levels(out.results("bootstrap"))}, FACTORS)
out.table(design.rename_axis("factor"), "design")

# %% [markdown]
# ## Bias
#
# For estimates $\hat\mu_1, \ldots, \hat\mu_R$ from $R$ simulated meta-analyses,
#
# $$\text{bias} = \frac{1}{R}\sum_r (\hat\mu_r - \mu), \qquad \text{RMSE} = \sqrt{\frac{1}{R}\sum_r (\hat\mu_r -
# \mu)^2}.$$
#
# As published, both are *winsorized*: an estimate more than 2.5 interquartile ranges beyond a quartile counts as that
# fence. This flatters a method that now and then gives a wild estimate, as the step models do. A fit whose likelihood
# has no maximum counts as such an outlier. Only a solver's failure is left out. In the table, *lowest convergence* is
# the worst condition's share of samples with an estimate, and *most unbounded* the largest share of such outliers.

# %% tags=["hide-input"]
summary = results[results.parameter == "mu"].groupby(["criterion", "method"], sort=False).value
overview = pd.DataFrame(
    {
        "lowest convergence": summary.min()["convergence"],
        "most unbounded": summary.max()["at_limit"],
        "mean bias": summary.mean()["bias"],
        "largest |bias|": summary.agg(lambda x: x.abs().max())["bias"],
        "mean RMSE": summary.mean()["rmse"],
        "mean coverage": summary.mean()["coverage"],
        "mean width": summary.mean()["width"],
    }
)
out.table(overview, "overview", study="dependent")
worst = overview["largest |bias|"]
out.finding(
    "bias",
    f"The largest winsorized bias in any condition is {worst['CML']:.2f} for CML and {worst['ARGL']:.2f} for ARGL, "
    f"against {worst['CHE-ISCW']:.2f} for CHE-ISCW and {worst['PET/PEESE']:.2f} for PET/PEESE.",
)
out.figure(
    panel_grid(cells(results, "mu", "bias"), "lambda1", "tau", "mu", METHODS, "Bias of the mean", effort, reference=0),
    "bias",
    png=True,
)

# %% [markdown]
# Each panel is one true mean and one heterogeneity, and selection weakens from left to right. The step models stay at
# zero. CHE-ISCW overestimates when selection is strong. PET/PEESE errs in either direction. In the last column nearly
# everything is significant anyway, so there is less to correct.
#
# ## Accuracy
#
# Adjustment costs precision. RMSE is multiplied by the root of the number of studies, to put meta-analyses of all sizes
# on one scale.

# %% tags=["hide-input"]
out.figure(
    panel_grid(
        scaled(cells(results, "mu", "rmse")), "lambda1", "tau", "mu", METHODS, "Scaled RMSE of the mean", effort
    ),
    "rmse",
)
rmse = cells(results, "mu", "rmse").pivot(index=FACTORS, columns="method", values="value").reset_index()
wins = rmse.assign(win=rmse["CHE-ISCW"] > rmse.CML)
out.finding(
    "rmse",
    f"CML is more accurate than CHE-ISCW in {wins.query('lambda1 <= 0.2 and mu <= 0.2').win.mean():.0%} of the "
    f"conditions with λ and μ at most 0.2, and in {wins.query('lambda1 == 1').win.mean():.0%} of those without "
    f"selection. It is more accurate than ARGL in {(rmse.CML < rmse.ARGL).mean():.0%} of all conditions.",
)

# %% [markdown]
# At the left of a panel, where selection is strong, the step models are usually the most accurate. At the right there
# is no bias to remove, and the unadjusted mean wins. The next figure shows the same as ratios to CML's RMSE in each
# condition.

# %% tags=["hide-input"]
ratios = ratio_to(cells(results, "mu", "rmse"), "CML", FACTORS)
figure = panel_grid(
    ratios,
    "lambda1",
    "tau",
    "mu",
    ["CHE-ISCW", "PET/PEESE", "ARGL"],
    "RMSE of the mean, over CML's",
    effort,
    reference=1,
    limits=(0, 4),
)
out.figure(figure, "rmse-ratio")

# %% [markdown]
# Above the dashed line, a method is less accurate than CML. ARGL is close to CML, and mostly a little worse.
#
# ## Coverage

# %% tags=["hide-input"]
coverage = cells(results, "mu", "coverage")
out.figure(
    panel_grid(
        coverage, "studies", "tau", "mu", METHODS, "Coverage of 95% intervals", effort, reference=0.95, limits=(0.5, 1)
    ),
    "coverage",
)
by_size = coverage[coverage.method == "CML"].groupby("studies").value.mean()
out.finding(
    "coverage",
    f"CML's cluster-robust 95% intervals cover {by_size.iloc[0]:.0%} on average with {by_size.index[0]} studies, "
    f"and {by_size.iloc[-1]:.0%} with {by_size.index[-1]}.",
)

# %% [markdown]
# The step models' intervals improve as studies are added, but stay below 95%. Those of the biased methods get worse,
# because they shrink around the wrong value. The figure stops at one half; the next shows how far below that they go.

# %% tags=["hide-input"]
out.figure(
    panel_grid(
        coverage, "studies", "tau", "mu", METHODS, "Coverage of 95% intervals", effort, reference=0.95, limits=(0, 1)
    ),
    "coverage-whole",
)

# %% [markdown]
# With a small mean and strong selection, the unadjusted interval almost never holds the truth.
#
# ## Convergence
#
# A method cannot be judged on the samples where it gave up, so we check how often that happens.

# %% tags=["hide-input"]
converged = cells(results, "mu", "convergence")
out.table(
    converged.pivot_table("value", "method", "studies", aggfunc="min", sort=False).rename(
        columns="lowest, {:g} studies".format
    ),
    "convergence",
    study="dependent",
)

# %% [markdown]
# Each entry is the share of samples with an estimate, in the worst condition with that many studies.
#
# ## Heterogeneity and the selection weight
#
# Both are judged on the log scale, where an estimate of 0 is infinitely wrong. We count any estimate below $10^{-6}$ as
# $10^{-6}$. Where many estimates are 0, that convention sets the size of the bias. The last table gives their *share at
# the limit*.


# %% tags=["hide-input"]
def show(parameter: str, methods: list[str]) -> None:
    symbol = for_readers(parameter)
    bias = cells(results, parameter, "bias")
    ratios = ratio_to(cells(results, parameter, "rmse"), "CML", FACTORS)
    name = parameter.replace("_", "-")
    out.figure(
        panel_grid(bias, "lambda1", "tau", "mu", methods, f"Bias of {symbol}", effort, reference=0), f"{name}-bias"
    )
    out.figure(
        panel_grid(
            scaled(cells(results, parameter, "rmse")),
            "lambda1",
            "tau",
            "mu",
            methods,
            f"Scaled RMSE of {symbol}",
            effort,
        ),
        f"{name}-rmse",
    )
    others = [method for method in methods if method != "CML"]
    figure = panel_grid(
        ratios, "lambda1", "tau", "mu", others, f"RMSE of {symbol}, over CML's", effort, reference=1, limits=(0, 4)
    )
    out.figure(figure, f"{name}-rmse-ratio")


show("log_tau2", ["CHE", "CML", "ARGL"])

# %% [markdown]
# The three figures show bias, RMSE, and RMSE as a ratio. Heterogeneity is hardest to estimate when it is small, in the
# top row, where many estimates are exactly 0.

# %% tags=["hide-input"]
show("log_lambda1", ["CML", "ARGL"])

# %% [markdown]
# The same three figures for $\log\lambda$. The weight is hardest to estimate when the mean is large and selection is
# strong. A sample may then hold no non-significant effect at all, and $\lambda$ is estimated as 0.

# %% tags=["hide-input"]
figure = panel_grid(
    cells(results, "log_lambda1", "coverage"),
    "studies",
    "tau",
    "mu",
    ["CML", "ARGL"],
    "Coverage of log λ",
    effort,
    reference=0.95,
)
out.figure(figure, "log-lambda1-coverage")
others = results[results.parameter != "mu"].query("criterion in ['at_limit', 'bias', 'rmse', 'intervals', 'coverage']")
means = others.pivot_table("value", ["parameter", "method"], "criterion", sort=False)
out.table(means, "other-parameters", study="dependent")
covered = means.coverage.xs("CML", level="method")
out.finding(
    "others",
    f"Where they exist, CML's robust intervals cover log τ² {covered['log_tau2']:.0%} of the time and log λ "
    f"{covered['log_lambda1']:.0%}.",
)

# %% [markdown]
# The figure shows how often the sandwich interval for $\log\lambda$ covers. These rates count only the samples that
# have an interval, and the table gives their share. An estimate of 0 has none.
