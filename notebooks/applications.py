# %% [markdown]
# # Methods for independent effects
#
# Van Aert and van Assen apply four methods to two meta-analyses in their Table 4. We rebuild that table, add
# profile intervals for p-uniform\*, and apply every test of selective reporting.

# %% tags=["parameters"]
scale = "standard"
available = []  # the upstream files that could be had

# %%
import pandas as pd

import compendium
from compendium.results import format_p
from compendium.workflow import upstream
from compendium.workflow.outputs import Outputs
from compendium.workflow.tables import interval, number

out = Outputs(scale)
published = out.published("applications.csv").set_index(["data", "method", "parameter"])


def fit_all(data: pd.DataFrame) -> dict[str, compendium.Result]:
    return {
        "RE": compendium.random_effects(data, "PM", knapp_hartung=True),
        "p-uniform": compendium.p_uniform(data),
        "p-uniform* plug-in": compendium.p_uniform_star(data, interval="plug-in"),
        "p-uniform*": compendium.p_uniform_star(data),
        "Hedges1992": compendium.selection_model(data, vcov="model"),
    }


def beside_published(fits: dict[str, compendium.Result], name: str) -> pd.DataFrame:
    ours = pd.concat({method: fit.to_frame() for method, fit in fits.items()}, names=["method", "parameter"])
    ours = ours.query("parameter in ['mu', 'tau2']")
    columns = {}
    for who, rows in {"ours": ours, "published": published.loc[name].reindex(ours.index)}.items():
        columns[who] = [f"{number(r.estimate)} {interval(r.ci_low, r.ci_high)}".strip() for r in rows.itertuples()]
        columns[f"statistic, {who}"] = rows.statistic
        columns[f"p, {who}"] = rows.p_value.map(format_p)
    return pd.DataFrame(columns, index=ours.index)


# %% [markdown]
# ## Writing to learn (Bangert-Drowns et al., 2004)

# %%
samples = {"Bangert-Drowns": compendium.load_example("bangertdrowns2004")}
fits = fit_all(samples["Bangert-Drowns"])
out.table(beside_published(fits, "bangertdrowns2004"), "bangertdrowns")
plug_in, profile = (fits[name].rows["mu"] for name in ("p-uniform* plug-in", "p-uniform*"))
out.finding(
    "intervals",
    f"The published p-uniform* interval, {interval(plug_in.ci_low, plug_in.ci_high)}, holds τ² at its estimate; "
    f"the profile interval is {interval(profile.ci_low, profile.ci_high)}.",
)
p = fits["p-uniform*"].rows["tau2"].p_value
out.finding("boundary", f"Because τ² = 0 lies on a boundary, we halve its test's p-value, from {2 * p:.3f} to {p:.3f}.")

# %% [markdown]
# The estimates, intervals and statistics match to the printed digits, but for one limit. RE's lower one seems to
# have been rounded twice: metafor gives our value, and prints it to four decimals with a final 5.
# Hedges1992's p-value sits on a rounding boundary too. There are also two deliberate differences, stated
# above, and one addition: Hedges1992 gets an interval for $\tau^2$, built on the log scale.
#
# ## Weight and importance (Rabelo et al., 2015)
#
# The authors' own coding of these effects could not be had. This is another coding of the same studies, by
# Kvarven, Strømland and Johannesson (2020), so the numbers cannot match. Nearly all its effects are just
# significant, and the adjusted means then hang on exactly how far each lies past its cut-off.

# %%
if "rabelo" in available:
    samples["Rabelo"] = compendium.read_effects(upstream.require("rabelo"), quiet=True)
    fits = fit_all(samples["Rabelo"])
    out.table(beside_published(fits, "rabelo"), "rabelo")
    means = {name: fits[name].rows["mu"].estimate for name in ("RE", "p-uniform*")}
    out.finding(
        "rabelo",
        f"In this coding {fits['p-uniform'].details['significant']} of {len(samples['Rabelo'])} effects are "
        f"significant, and p-uniform* lowers the mean from {means['RE']:.2f} to {means['p-uniform*']:.2f}.",
    )
    print(*(f"{name}: {text}" for name, fit in fits.items() for text in fit.warnings), sep="\n")
else:
    out.finding("missing", upstream.SOURCES["rabelo"].how_to_get())

# %% [markdown]
# The published Hedges1992 standard error for Rabelo is smaller than the unadjusted one, which an adjustment
# cannot be. With $\tau^2$ at 0 we hold it there and invert the information for the other two parameters.
#
# ## Tests of selective reporting
#
# All but two of the tests compare the number of significant effects with the number expected. They differ in
# the model behind that expectation and in the variance. The original test (`tes-fe`) assumes no heterogeneity,
# so it expects too few in the writing data, and finds by far the largest excess.

# %%
tables = {}
for name, data in samples.items():
    tests = compendium.selection_tests(data).to_frame()
    bias_test = compendium.p_uniform(data).rows["bias-test"]
    tests.loc["p-uniform", ["statistic", "p_value"]] = bias_test.statistic, bias_test.p_value
    counts = [f"{r.observed:.0f} / {r.expected:.1f}" if r.expected > 0 else "" for r in tests.itertuples()]
    tables |= {f"{name}: O / E": counts, f"{name}: z": tests.statistic, f"{name}: p": tests.p_value.map(format_p)}
out.table(pd.DataFrame(tables).rename_axis("test"), "tests")
