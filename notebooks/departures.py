# %% [markdown]
# # Dependent effects, when the step model is wrong
#
# **The question.** Does [the model average](averaging.ipynb) work when studies report several effects? And what happens
# to it, and to the step model, when their assumptions fail one at a time?
#
# **The answer.** It works if its likelihood is tempered by the design effect. Its intervals then cover more often than
# the step model's sandwich intervals under every departure that we try. No method copes with all of them.
#
# ## Tempering
#
# The model average multiplies the effects' densities as if they were independent. With correlated effects, that counts
# the same evidence several times. The *design effect* $D$ says how many times: it is the variance of the mean with the
# clusters, over its variance without them. With weights $u_i = 1/(\tau^2 + v_i)$ and residuals $e_i$, and apart from a
# small-sample correction,
#
# $$D = \frac{\sum_j \left(\sum_{i \in j} u_i e_i\right)^2}{\sum_i (u_i e_i)^2},$$
#
# where $j$ runs over the studies. We raise the likelihood to the power $1/D$. This is our addition. If every effect is
# simply reported three times, $D$ is about 3, and the copies change next to nothing.

# %% tags=["parameters"]
scale = "full"
reads = ["departures"]

# %% tags=["hide-input"]
import pandas as pd

import compendium
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.panels import panel_grid
from workflow.summaries import by_factor, cells, overall

out = Outputs(scale)

# %%
once = compendium.load_example("bangertdrowns2004").assign(study=lambda data: range(len(data)))
thrice = pd.concat([once] * 3)
fits = {
    "each effect once": compendium.model_average(once),
    "three times, ignoring that": compendium.model_average(thrice),
    "three times, tempered": compendium.model_average(thrice, cluster="study"),
}
pd.DataFrame({name: fit.to_frame().estimate for name, fit in fits.items()}).round(3)

# %% [markdown]
# We chose this rule by a small simulation.
#
# - **Aims.** To choose how to allow for clusters.
# - **Data-generating process.** That of [the dependent-effects study](dependent.ipynb), with studies of typical size.
# - **Estimands.** The mean $\mu$.
# - **Methods.** The model average, tempered by the design effect, by the mean number of effects a study, by the design
#   effect at an assumed correlation of 0.8, or not at all. All have the cap of 100 effects.
# - **Performance measures.** Bias, RMSE, coverage, width and interval score.

# %% tags=["hide-input"]
temperings = overall(out.results("tempering"))
out.table(temperings, "tempering", study="tempering")
out.finding(
    "tempering",
    f"Tempered by the design effect, the average's intervals cover {temperings.coverage['model-average']:.1%}. With "
    f"only the cap of 100 effects they cover {temperings.coverage['model-average untempered']:.1%}.",
)

# %% [markdown]
# The three temperings do about equally well. We take the design effect, because it needs no assumed correlation.
#
# ## Four departures
#
# - **Aims.** To try what the step-function paper leaves open.
# - **Data-generating process.** As before, with small studies and one departure at a time. With *two steps*, a negative
#   effect is reported a quarter as often as another non-significant one. *Skewed effects* are exponential instead of
#   normal. Under *selection by study*, each significant effect gives its study's other effects another chance of being
#   reported. With a *wrong correlation*, outcomes correlate at 0.2 where the methods assume 0.8.
# - **Estimands.** The mean $\mu$.
# - **Methods.** CHE, CHE-ISCW, PET/PEESE, the one-step model with sandwich intervals, and the model averages. Trim and
#   fill, WAAP and p-uniform\* ignore the clusters, as they must.
# - **Performance measures.** As before. Nothing is winsorized.

# %% tags=["hide-input"]
results = out.results("departures")
SHOWN = ["CHE", "PET/PEESE", "CML", "model-average"]
figure = panel_grid(
    cells(results, "mu", "bias"),
    "lambda1",
    "mu",
    "departure",
    SHOWN,
    "Bias of the mean",
    out.effort("departures"),
    reference=0,
)
out.figure(figure, "bias")

# %% [markdown]
# In the first column the step model is true, and has little bias. A second step that it does not know of leaves it too
# high when the mean is small. Skewed effects make it too low when the mean is large and selection strong. A wrong
# correlation does not matter to it, since it assumes none. The model average is not unbiased: it stays too high under
# strong selection, and pulls a small mean down when there is none. It gains by being less noisy.

# %% tags=["hide-input"]
tables = {criterion: by_factor(results, criterion, "departure") for criterion in ("rmse", "coverage", "interval_score")}
for criterion, table in tables.items():
    print(f"{for_readers(criterion)}, by departure")
    out.table(table, criterion.replace("_", "-"))
covered = tables["coverage"].loc["model-average"]
lowest = cells(results, "mu", "coverage").query("method == 'model-average'").nsmallest(1, "value").iloc[0]
means = overall(results)
out.finding(
    "departures",
    f"Over {out.effort('departures')}, the model average has an RMSE of {means.rmse['model-average']:.3f}, against "
    f"{means.rmse['CML']:.3f} for the step model and {means.rmse['CHE']:.3f} with no adjustment. It covers "
    f"{covered['none']:.1%} under one-step selection. Its worst departure is {covered.idxmin()}, at "
    f"{covered.min():.1%}, and its worst single condition covers {lowest.value:.0%}.",
)

# %% [markdown]
# RoBMA's ensemble, tempered in the same way, does a little better here than ours. Nothing in this design is p-hacked,
# so our extra model has nothing to find. The methods that ignore the clusters cover far too seldom, whatever the
# departure.
