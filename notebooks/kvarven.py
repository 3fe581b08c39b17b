# %% [markdown]
# # Against fifteen large replications
#
# **The question.** A simulation rewards the method whose assumptions it shares. Which method comes closest to the truth
# in real research?
#
# **The answer.** We cannot know the truth, but a large pre-registered replication is the next best thing. Against
# fifteen of those, every method overestimates on average, and the model averages are among the least wrong. Fifteen
# pairs are too few to rank them finely.
#
# Kvarven, Strømland and Johannesson (2020) paired fifteen meta-analyses in psychology with replications that many
# laboratories ran together. We apply every method to each meta-analysis, with its defaults. Nothing in this project was
# tuned to these data. For a method's estimates $\hat\mu_m$ and the replications' estimates $r_m$,
#
# $$\text{mean error} = \frac{1}{15}\sum_m (\hat\mu_m - r_m), \qquad \text{RMSE} = \sqrt{\frac{1}{15}\sum_m (\hat\mu_m -
# r_m)^2}.$$

# %% tags=["parameters"]
scale = "full"
available = []  # the upstream files that could be had

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

import compendium
from compendium import style
from compendium.methods.catalogue import COLOURS
from workflow import upstream
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_row

out = Outputs(scale)
absent = [name for name in ("replications", *map(str.lower, upstream.REPLICATED)) if name not in available]
if absent:
    out.finding(
        "missing", f"This chapter needs {len(absent)} more upstream file(s). {upstream.SOURCES[absent[0]].how_to_get()}"
    )


# %%
def every_estimate(data: pd.DataFrame) -> pd.Series:
    estimates = compendium.analyze(data, direction="positive", replicates=49).to_frame().estimate
    estimates["model-average uncapped"] = compendium.model_average(data).rows["mu"].estimate
    estimates["model-average psma"] = compendium.model_average(data, ensemble="psma").rows["mu"].estimate
    return estimates


# %% tags=["hide-input"]
if not absent:
    estimates = pd.DataFrame(
        {name: every_estimate(upstream.replicated_meta_analysis(name)) for name in upstream.REPLICATED}
    ).T
    replicated = pd.read_csv(upstream.require("replications")).sort_values("ID").es.set_axis(estimates.index)
    errors = estimates.sub(replicated, axis=0).replace([np.inf, -np.inf], np.nan)
    table = pd.DataFrame(
        {
            "estimated": errors.count(),
            "mean error": errors.mean(),
            "rmse": (errors**2).mean() ** 0.5,
            "largest error": errors.abs().max(),
            "nearer than unadjusted": errors.abs().lt(errors.RE.abs(), axis=0).sum(),
        }
    ).sort_values("rmse")
    out.table(table.rename_axis("method"), "errors")
    figure, axes = panel_row(4, height=2.1, sharey=True)
    for ax, key in zip(axes, ["RE", "Hedges1992", "PET/PEESE", "model-average"], strict=True):
        ax.axline((0, 0), slope=1, color=style.GREY, linewidth=0.6, linestyle="--")
        ax.plot(replicated, estimates[key], "o", color=COLOURS[key])
        ax.set(title=for_readers(key), xlabel="Replication")
    axes[0].set_ylabel("Meta-analysis")
    out.figure(figure, "pairs")
    out.finding(
        "errors",
        f"Against the {len(errors)} replications, the RMSE is {table.rmse['RE']:.2f} with no adjustment, "
        f"{table.rmse['Hedges1992']:.2f} for the step model, {table.rmse['PET/PEESE']:.2f} for PET/PEESE and "
        f"{table.rmse['model-average']:.2f} for the model average, whose largest error is "
        f"{table['largest error']['model-average']:.2f}.",
    )

# %% [markdown]
# Each point is one pair, and a perfect method would put it on the dashed line. Most unadjusted means lie well above it.
# Adjustment moves many of them down, but some stay far too high, and a few are pushed too low.
#
# Kvarven et al. report RMSEs of 0.31 for random effects, 0.28 for trim and fill and for the step model, and 0.22 for
# PET/PEESE. Their implementations differ from ours in detail. Two cautions apply to all of this. A replication repeats
# one experiment, so it does not estimate quite the same thing as a meta-analysis of many variants. And most of these
# replications found small effects, which favours any method that pulls towards zero.
