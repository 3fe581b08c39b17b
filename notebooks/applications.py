# %% [markdown]
# # Two meta-analyses of independent effects
#
# **The question.** What do [p-uniform\*](puniform.ipynb), [the step model](selection.ipynb) and [the tests](tes.ipynb)
# make of real data?
#
# **The answer.** In one meta-analysis, with many non-significant results, they lower the mean a little. In the other,
# where nearly every result is just significant, they lower it a great deal.
#
# Van Aert and van Assen (2026) analyse both in their Table 4, which we rebuild. Each cell is an estimate, its standard
# error where it has one, and its 95% interval. Each statistic tests a value of zero. For the mean it is a t for random
# effects, a z for the step model and a likelihood ratio for p-uniform\*. For p-uniform it is a z on the sum of the
# conditional p-values, which is negative when the mean is positive. For $\tau^2$ it is Cochran's Q or a likelihood
# ratio.

# %% tags=["parameters"]
scale = "full"
available = []  # the upstream files that could be had

# %% tags=["hide-input"]
import pandas as pd

import compendium
from compendium.results import format_p
from workflow import upstream
from workflow.labels import for_readers
from workflow.outputs import Outputs
from workflow.tables import interval, number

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
        columns[who] = [
            " ".join(
                filter(None, [number(r.estimate), f"[{r.se:.3f}]" if r.se > 0 else "", interval(r.ci_low, r.ci_high)])
            )
            for r in rows.itertuples()
        ]
        columns[f"statistic, {who}"] = rows.statistic
        columns[f"p, {who}"] = rows.p_value.map(format_p)
    return pd.DataFrame(columns, index=ours.index)


# %% [markdown]
# ## Writing to learn
#
# Bangert-Drowns et al. (2004) collected experiments on whether writing assignments improve school achievement.

# %% tags=["hide-input"]
samples = {"Bangert-Drowns": compendium.load_example("bangertdrowns2004")}
fits = fit_all(samples["Bangert-Drowns"])
table = beside_published(fits, "bangertdrowns2004")
out.table(table[["ours", "published"]], "bangertdrowns")
out.table(table.drop(columns=["ours", "published"]), "bangertdrowns-tests")
plug_in, profile = (fits[name].rows["mu"] for name in ("p-uniform* plug-in", "p-uniform*"))
out.finding(
    "intervals",
    f"The published p-uniform* interval, {interval(plug_in.ci_low, plug_in.ci_high)}, holds τ² at its estimate; "
    f"the profile interval is {interval(profile.ci_low, profile.ci_high)}.",
)
p = fits["p-uniform*"].rows["tau2"].p_value
out.finding("boundary", f"Because τ² = 0 lies on a boundary, we halve its test's p-value, from {2 * p:.3f} to {p:.3f}.")

# %% [markdown]
# The numbers match to the printed digits, but for two on a rounding boundary: the random-effects lower limit, where
# metafor gives our value, and the step model's p-value. There are also the two deliberate differences just stated. We
# give the step model an interval for $\tau^2$, built on the log scale. For the random-effects $\tau^2$ we give only an
# interval, which describes its skewed uncertainty better than the published standard error.
#
# ## Weight and importance
#
# Rabelo et al. (2015) collected experiments on whether holding something heavy makes a matter seem more important. The
# authors' own coding of these effects could not be had. This is another coding of the same studies, by Kvarven,
# Strømland and Johannesson (2020), so the numbers cannot match.

# %% tags=["hide-input"]
if "rabelo" in available:
    samples["Rabelo"] = compendium.read_effects(upstream.require("rabelo"), quiet=True)
    fits = fit_all(samples["Rabelo"])
    out.table(beside_published(fits, "rabelo")[["ours", "published"]], "rabelo")
    means = {name: fits[name].rows["mu"].estimate for name in ("RE", "p-uniform*")}
    out.finding(
        "rabelo",
        f"In this coding {fits['p-uniform'].details['significant']} of {len(samples['Rabelo'])} effects are "
        f"significant, and p-uniform* lowers the mean from {means['RE']:.2f} to {means['p-uniform*']:.2f}.",
    )
    print(*(f"{for_readers(name)}: {text}" for name, fit in fits.items() for text in fit.warnings), sep="\n")
else:
    out.finding("missing", upstream.SOURCES["rabelo"].how_to_get())

# %% [markdown]
# Nearly all these effects are just significant, and the adjusted means then hang on exactly how far each lies past its
# threshold. The published standard error of the step model is smaller than the unadjusted one, which is not credible
# for an adjustment. With $\tau^2$ estimated as 0, we hold it there and compute the errors of the other two parameters.
#
# ## Tests of selective reporting
#
# O / E is the number of significant effects observed, and the number expected without selection. E differs between the
# tests because they estimate the mean with different weights. A negative z is a sign of selection, except in
# p-uniform's test, where a positive one is.

# %% tags=["hide-input"]
tables = {}
for name, data in samples.items():
    tests = compendium.selection_tests(data).to_frame()
    bias_test = compendium.p_uniform(data).rows["bias-test"]
    tests.loc["p-uniform", ["statistic", "p_value"]] = bias_test.statistic, bias_test.p_value
    counts = [f"{r.observed:.0f} / {r.expected:.1f}" if r.expected > 0 else "" for r in tests.itertuples()]
    tables |= {f"{name}: O / E": counts, f"{name}: z": tests.statistic, f"{name}: p": tests.p_value.map(format_p)}
out.table(pd.DataFrame(tables).rename_axis("test"), "tests")

# %% [markdown]
# The original test of excess significance assumes no heterogeneity. It therefore expects too few significant effects in
# the writing data, and finds by far the largest excess there. The tests that allow for heterogeneity find weak evidence
# at most. In the other meta-analysis, nearly all the tests find an excess.
