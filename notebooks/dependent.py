# %% [markdown]
# # Simulation: estimators for dependent effects
#
# Each simulated study draws its size and number of outcomes from What Works Clearinghouse records. Outcomes are
# correlated, and each non-significant one is reported with probability $\lambda$. We compare the two step-model
# estimators with CHE-ISCW, which does not adjust, and PET/PEESE. This rebuilds Table 2 and Figures 2 to 4 of
# Pustejovsky, Citkowicz and Joshi (2025), and the figures that their sections 5.2 and 5.3 describe.

# %% tags=["parameters"]
scale = "standard"

# %%
import numpy as np
import pandas as pd

from compendium.workflow.outputs import Outputs
from compendium.workflow.panels import panel_grid

out = Outputs(scale)
results = out.results("dependent")
effort = out.effort("dependent")
METHODS = ["CHE-ISCW", "PET/PEESE", "CML", "ARGL"]
FACTORS = list(out.record("dependent")["grids"][0])
out.facts(effort=effort)


def cells(parameter: str, criterion: str) -> pd.DataFrame:
    return results[(results.parameter == parameter) & (results.criterion == criterion)]


def scaled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(value=rows.value * np.sqrt(rows.studies), mcse=rows.mcse * np.sqrt(rows.studies))


def levels(table: pd.DataFrame) -> list[str]:
    return [", ".join(x if isinstance(x, str) else f"{x:g}" for x in sorted(set(table[name]))) for name in FACTORS]


design = pd.DataFrame({"estimators": levels(results), "bootstrap": levels(out.results("bootstrap"))}, FACTORS)
out.table(design.rename_axis("factor"), "design")

# %% [markdown]
# ## The mean
#
# Bias and RMSE are winsorized, as published: an estimate more than 2.5 interquartile ranges beyond a quartile counts as
# that fence. This flatters a method that now and then gives a wild estimate, as the step models do.
#
# A fit on a boundary, such as $\tau^2 = 0$, is an estimate. So is an unbounded likelihood: its mean counts as an
# extreme value, which winsorizing pulls in. Only a solver's failure is left out, and it is counted here.

# %%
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
    panel_grid(cells("mu", "bias"), "lambda1", "tau", "mu", METHODS, "Bias of the mean", effort, reference=0),
    "bias",
    png=True,
)

# %% [markdown]
# Adjustment costs precision, so the step models pay off only where there is bias to remove. RMSE is multiplied
# by the root of the number of studies, to put meta-analyses of all sizes on one scale.

# %%
out.figure(
    panel_grid(scaled(cells("mu", "rmse")), "lambda1", "tau", "mu", METHODS, "Scaled RMSE of the mean", effort), "rmse"
)
rmse = cells("mu", "rmse").pivot(index=FACTORS, columns="method", values="value").reset_index()
wins = rmse.assign(win=rmse["CHE-ISCW"] > rmse.CML)
out.finding(
    "rmse",
    f"CML is more accurate than CHE-ISCW in {wins.query('lambda1 <= 0.2 and mu <= 0.2').win.mean():.0%} of the "
    f"conditions with λ and μ at most 0.2, and in {wins.query('lambda1 == 1').win.mean():.0%} of those without "
    f"selection. It is more accurate than ARGL in {(rmse.CML < rmse.ARGL).mean():.0%} of all conditions.",
)

# %% [markdown]
# Cluster-robust intervals for the step models improve as studies are added. Those of the biased methods get worse,
# because they shrink around the wrong value.

# %%
coverage = cells("mu", "coverage")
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
# ## Heterogeneity and the selection weight
#
# Both are judged on the log scale, where an estimate of 0 is infinitely wrong. We count any estimate below
# $10^{-6}$ as $10^{-6}$. Where many estimates are 0 (small $\tau$, or hardly a non-significant effect), that
# convention sets the size of the bias, so read it beside the share at the limit.

# %%
for parameter, symbol, methods in [
    ("log_tau2", "log τ²", ["CHE", "CML", "ARGL"]),
    ("log_lambda1", "log λ", ["CML", "ARGL"]),
]:
    name = parameter.replace("_", "-")
    out.figure(
        panel_grid(cells(parameter, "bias"), "lambda1", "tau", "mu", methods, f"Bias of {symbol}", effort, reference=0),
        f"{name}-bias",
    )
    out.figure(
        panel_grid(
            scaled(cells(parameter, "rmse")), "lambda1", "tau", "mu", methods, f"Scaled RMSE of {symbol}", effort
        ),
        f"{name}-rmse",
    )

# %% [markdown]
# The same comparison as ratios: above 1, a method is less accurate than CML in that condition. The Monte Carlo SE
# treats the two RMSEs as independent, and so overstates the noise.

# %%
for parameter, symbol, methods in [("log_tau2", "log τ²", ["CHE", "ARGL"]), ("log_lambda1", "log λ", ["ARGL"])]:
    rows = cells(parameter, "rmse")
    rows = rows.merge(rows.loc[rows.method == "CML", [*FACTORS, "value", "mcse"]], on=FACTORS, suffixes=("", "_cml"))
    ratio = rows.value / rows.value_cml
    rows = rows.assign(value=ratio, mcse=ratio * np.hypot(rows.mcse / rows.value, rows.mcse_cml / rows.value_cml))
    figure = panel_grid(
        rows, "lambda1", "tau", "mu", methods, f"RMSE of {symbol}, over CML's", effort, reference=1, limits=(0, 4)
    )
    out.figure(figure, f"{parameter.replace('_', '-')}-rmse-ratio")

# %%
others = results[results.parameter != "mu"].query("criterion in ['at_limit', 'bias', 'rmse', 'intervals', 'coverage']")
means = others.pivot_table("value", ["parameter", "method"], "criterion", sort=False)
out.table(means, "other-parameters", study="dependent")
covered = means.coverage.xs("CML", level="method")
out.finding(
    "others",
    f"Where they exist, CML's robust intervals cover log τ² {covered['log_tau2']:.0%} of the time and log λ "
    f"{covered['log_lambda1']:.0%}.",
)
