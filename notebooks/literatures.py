# %% [markdown]
# # Real literatures
#
# **The question.** A simulation rewards the method whose assumptions it shares. What do the methods make of real
# literatures, with their outliers and skew? Do they correct those that are inflated, and leave the others alone?
#
# **The answer.** None does both. The [adjusted mean](averaging.py) gives no absurd answer here, but it leaves much of
# the inflation in. The model average comes nearer to the replications, but it also turns large,
# well-established effects into negative ones. Where everything was reported, the step model does the least harm.
#
# **Almost all of these data were in view when the adjusted mean was chosen.** Table 1 marks the two exceptions. So
# this chapter shows how the method behaves, and is no independent test of it.

# %% tags=["parameters"]
scale = "full"  # which build's simulation results are read

# %% tags=["hide-input"]
from matplotlib.figure import Figure

from compendium.analysis import style
from workflow.book.labels import METHOD_COLOURS
from workflow.book.outputs import Outputs
from workflow.book.panels import panel_row
from workflow.book.tables import interval, number

out = Outputs(scale)
out.note_changes("literatures", globals())

# %% [markdown]
# ## The methods
#
# The *face value* is the ordinary random-effects mean, or CHE where a study has several effects. The step model and
# PET/PEESE then allow for the studies too. Trim and fill [@duval2000], WAAP [@stanley2017] and p-uniform\* cannot.
#
# The three averages use the effect-free variances. Every other method is run twice, with those and with the usual ones.
# Neither choice is always the kinder: taking the own term out of a huge effect's variance gives that effect great
# weight.

# %%
import numpy as np
import pandas as pd

from workflow.book.rivals import USUAL, every_estimate, label
from workflow.external import real_literatures

FACE_VALUE = "RE" + USUAL


def by_method(estimates: pd.DataFrame, column: str = "estimate") -> pd.DataFrame:
    """A row for each literature, and a column for each method."""
    wide = estimates.pivot(index="literature", columns="method", values=column)
    return wide.loc[estimates.literature.unique()].rename_axis("Literature")


literatures = real_literatures.bundled()
estimates = every_estimate(literatures)
examples = by_method(estimates)
examples[[FACE_VALUE, "model-average", "adjusted-mean"]].rename(columns=label).round(2)

# %% tags=["hide-input"]
RIVALS = ["Hedges1992", "p-uniform*", "trim-and-fill", "WAAP", "PET/PEESE"]
AVERAGES = ["model-average psma", "model-average", "adjusted-mean"]


def overview(literatures: dict[str, real_literatures.Literature], estimates: pd.DataFrame) -> pd.DataFrame:
    wide, low, high = (by_method(estimates, column) for column in ("estimate", "low", "high"))
    return pd.DataFrame(
        {
            "Chosen on": ["yes" if found.used_in_choosing else "no" for found in literatures.values()],
            "Effects": [f"{len(found.data):,}" for found in literatures.values()],
            "Face value": wide[FACE_VALUE],
            "Step model": wide["Hedges1992" + USUAL],
            "Model average": wide["model-average"],
            "Adjusted mean": wide["adjusted-mean"],
            "Its interval": [
                interval(*pair, 2) for pair in zip(low["adjusted-mean"], high["adjusted-mean"], strict=True)
            ],
            "Benchmark": [found.benchmark for found in literatures.values()],
        }
    ).rename_axis("Literature")


def against(estimates: pd.DataFrame, targets: pd.Series, methods: list[str], across: str, up: str) -> Figure:
    figure, axes = panel_row(len(methods), height=2.1, sharey=True)
    for ax, key in zip(axes, methods, strict=True):
        ax.axline((0, 0), slope=1, color=style.GREY, linewidth=0.6, linestyle="--")
        ax.plot(targets, by_method(estimates)[key], "o", color=METHOD_COLOURS[key], markersize=3.5)
        ax.set(title=label(key), xlabel=across)
    axes[0].set_ylabel(up)
    return figure


def with_both_variances(values: pd.Series, digits: int) -> pd.Series:
    """Each method's value, and in brackets its value with the usual variances."""
    text = values.map(lambda value: number(value, digits))
    return pd.Series(
        {
            key: text[key] + (f" ({text[key + USUAL]})" if key not in AVERAGES else "")
            for key in ["RE", *RIVALS, *AVERAGES]
        }
    ).rename_axis("method")


out.facts(
    zeros_face=examples.at["Writing, with zeros", FACE_VALUE],
    zeros_adjusted=examples.at["Writing, with zeros", "adjusted-mean"],
    zeros_average=examples.at["Writing, with zeros", "model-average"],
    red_face_change=examples[FACE_VALUE]["The colour red"] - examples[FACE_VALUE]["Red, less its largest"],
    red_adjusted_change=abs(
        examples["adjusted-mean"]["The colour red"] - examples["adjusted-mean"]["Red, less its largest"]
    ),
)

# %% [markdown]
# The examples are writing to learn [@bangertdrowns2004], the colour red [@lehmann2018], passive smoking
# [@hackshaw1998], whose effects are log odds ratios, and mental disorders and reoffending [@assink2016]. Two rows are
# changed copies.
#
# - Some authors code a non-significant effect as 0. If we do that to the writing studies, no effect is left just below
#   0, and the model average infers a mass of hidden negative results. It gives {{ zeros_average:.2f }}, where the face
#   value is {{ zeros_face:.2f }} and the adjusted mean {{ zeros_adjusted:.2f }}.
# - Without its one largest effect, the face value for red falls by {{ red_face_change:.2f }}. The adjusted mean moves
#   by {{ red_adjusted_change:.3f }}, because its heavy-tailed models had already discounted that effect.

# %% [markdown] needs="literatures"
# ## Long tails, and benchmarks
#
# Three more literatures have a long tail of very large effects: shared book reading [@noble2019], the effect of ageing
# on executive function [@maldonado2020], and that of carbon dioxide on the growth of trees [@curtis1998]. Their true
# means are not known, but there is little doubt that the last two are positive.
#
# Another three have a *benchmark*, measured where no result could be hidden. For money priming it is the mean of the
# preregistered studies, which we keep out of the literature [@lodder2019]. For antidepressants it is the mean of all
# the trials that were registered with the FDA, of which the journals printed only some [@turner2008]. For ego depletion
# [@carter2015] it is the large replication that @kvarven2020 list.

# %%
more = real_literatures.without_a_benchmark() | real_literatures.with_a_benchmark()
literatures |= more
estimates = pd.concat([estimates, every_estimate(more)])
named = by_method(estimates)

# %% tags=["hide-input"]
out.table(
    overview(literatures, estimates),
    "overview",
    2,
    caption="Ten real literatures, and the two changed copies. The face value and the step model use the usual "
    "variances. 'Chosen on' says whether the data were in view when the adjusted mean was chosen.",
)
every_rival = {
    label(key): named[key].map(lambda value: number(value, 2))
    + named[key + USUAL].map(lambda value: f" ({number(value, 2)})")
    for key in RIVALS
}
out.table(
    pd.DataFrame(every_rival | {"RoBMA's ensemble": named["model-average psma"]}),
    "rivals",
    2,
    caption="The other methods' estimates with the effect-free variances, and in brackets with the usual ones.",
)
for fact, name in {
    "ageing": "Ageing",
    "reading": "Shared reading",
    "money": "Money priming",
    "ego": "Ego depletion",
    "trials": "Antidepressants",
}.items():
    out.facts(**{f"{fact}_face": named.at[name, FACE_VALUE], f"{fact}_benchmark": literatures[name].benchmark})
    out.facts(
        **{f"{fact}_adjusted": named.at[name, "adjusted-mean"], f"{fact}_average": named.at[name, "model-average"]}
    )
out.facts(reading_step_effect_free=named.at["Shared reading", "Hedges1992"])

# %% [markdown]
# **Long tails defeat the model average.** It takes ageing from {{ ageing_face:.2f }} to {{ ageing_average:.2f }}, and
# shared reading from {{ reading_face:.2f }} to {{ reading_average:.2f }}. The adjusted mean gives
# {{ ageing_adjusted:.2f }} and {{ reading_adjusted:.2f }}. The effect-free variances are a danger here too, for a
# method with no room for outliers: with them, the step model puts shared reading at {{ reading_step_effect_free:.1f }}.
#
# **Where there is next to no effect, the adjusted mean corrects too little.** It takes money priming from
# {{ money_face:.2f }} to {{ money_adjusted:.2f }}, and the benchmark is {{ money_benchmark:.2f }}. For ego depletion,
# which played no part in choosing it, it gives {{ ego_adjusted:.2f }} against {{ ego_benchmark:.2f }}, and its interval
# misses. The model average and PET/PEESE come close in both. For antidepressants, where the effect is real, the model
# average goes too far: it gives {{ trials_average:.2f }}, the adjusted mean {{ trials_adjusted:.2f }}, and the registry
# {{ trials_benchmark:.2f }}. PET/PEESE is the nearest there.

# %% [markdown] needs="kvarven"
# ## Fifteen large replications
#
# @kvarven2020 paired fifteen meta-analyses in psychology with large preregistered replications. We call a method's
# distance from the replication its error. These data were in view when the adjusted mean was chosen.

# %%
pairs = real_literatures.kvarven()
replications = pd.Series({name: literature.benchmark for name, literature in pairs.items()})
paired = every_estimate(pairs)
errors = by_method(paired).sub(replications, axis=0)
rmse = np.sqrt((errors**2).mean())
misses = (by_method(paired, "low").gt(replications, axis=0) | by_method(paired, "high").lt(replications, axis=0)).sum()

# %% tags=["hide-input"]
out.figure(
    against(
        paired, replications, ["RE", "Hedges1992", "adjusted-mean", "model-average"], "Replication", "Meta-analysis"
    ),
    "pairs",
    caption="Fifteen meta-analyses against their replications. A point is one pair, and on the dashed line the two "
    "agree.",
    alt="Four scatter plots. Nearly all random-effects means lie well above the diagonal. The step model's lie a "
    "little nearer to it, the adjusted means nearer again, and the model averages nearest.",
)
columns = {"mean error": errors.mean(), "rmse": rmse, "largest error": errors.abs().max()}
table = pd.DataFrame({name: with_both_variances(values, 2) for name, values in columns.items()})
out.table(
    table.assign(**{"intervals that miss": with_both_variances(misses, 0)}),
    "errors",
    caption="Each method's estimates minus the replications'. In brackets are the results with the usual variances.",
)
out.facts(
    pairs=len(pairs),
    pairs_face=rmse[FACE_VALUE],
    pairs_step=rmse["Hedges1992" + USUAL],
    pairs_adjusted=rmse["adjusted-mean"],
    pairs_average=rmse["model-average"],
    pairs_zero=np.sqrt((replications**2).mean()),
    pairs_missed=misses["adjusted-mean"],
)

# %% [markdown]
# The typical error, or RMSE, is {{ pairs_face:.2f }} at face value and {{ pairs_adjusted:.2f }} for the adjusted mean,
# whose interval misses the replication in {{ pairs_missed }} of the pairs. The model average wins, with
# {{ pairs_average:.2f }}. Most of these replications found next to nothing, and it gives half of its prior to exactly
# that. Always answering 0 would score {{ pairs_zero:.2f }}, and so beat the face value.
#
# Fifteen pairs are too few to rank the methods finely. And a replication repeats one experiment, so it does not
# estimate quite the same thing as a meta-analysis of many variants. Kvarven et al. report RMSEs of 0.31 for random
# effects, 0.28 for trim and fill and for the step model, and 0.22 for PET/PEESE. With the usual variances, our first
# two are close to theirs. Our step model does better than theirs and our PET/PEESE worse, and we have not traced why.

# %% [markdown] needs="many-labs"
# ## Where nothing was hidden
#
# A comparison on inflated literatures rewards any method that shrinks. In Many Labs 2 [@klein2018], dozens of
# laboratories ran the same experiments, and every result was reported. We take each of {{ sites_effects }} effects as a
# meta-analysis of its sites. A good method stays near the face value. These data, too, were in view in the choice.

# %%
sites = every_estimate(real_literatures.many_labs())
face_value = by_method(sites)[FACE_VALUE]
changes = by_method(sites).sub(face_value, axis=0)
moved = np.sqrt((changes**2).mean())
is_clear = by_method(sites, "low") > 0
still_clear = is_clear[is_clear[FACE_VALUE]].sum()
false_alarms = (by_method(sites, "bias") > 10 / 11).sum()  # odds of bias above ten to one

# %% tags=["hide-input"]
out.figure(
    against(sites, face_value, ["Hedges1992", "adjusted-mean", "PET/PEESE", "model-average"], "Face value", "Estimate"),
    "sites",
    caption="Many Labs 2: each method's estimates against the face value, all with the effect-free variances. A point "
    "is one effect, and on the dashed line the method changes nothing.",
    alt="Four scatter plots. For the step model and the adjusted mean, the points lie on the diagonal or close to it. "
    "For PET/PEESE and the model average, several fall well below it.",
)
columns = {"typical change": moved, "largest change": changes.abs().max()}
table = pd.DataFrame({name: with_both_variances(values, 3) for name, values in columns.items()})
out.table(
    table.assign(**{"still clear": with_both_variances(still_clear, 0)}),
    "sites",
    caption="Many Labs 2: how far each method moves from the face value. A typical change is a root mean square. At "
    f"face value, {still_clear[FACE_VALUE]} effects have an interval above 0, and the last column counts those that "
    "keep one. In brackets are the results with the usual variances.",
)
out.facts(
    sites_effects=len(face_value),
    sites_step=moved["Hedges1992"],
    sites_adjusted=moved["adjusted-mean"],
    sites_adjusted_largest=changes["adjusted-mean"].abs().max(),
    sites_average=moved["model-average"],
    sites_average_largest=changes["model-average"].abs().max(),
    sites_average_alarms=false_alarms["model-average"],
)

# %% [markdown]
# The step model and p-uniform\* do the least harm. The step model typically moves an estimate by {{ sites_step:.3f }}.
# The adjusted mean moves it by {{ sites_adjusted:.3f }}, and once by {{ sites_adjusted_largest:.2f }}, though it never
# puts the odds of bias above ten to one. The model average does that {{ sites_average_alarms }} times. It typically
# moves an estimate by {{ sites_average:.2f }}, and once by {{ sites_average_largest:.2f }}.

# %% tags=["checks"]
if out.is_committed_run:
    assert abs(examples["adjusted-mean"]["The colour red"] - examples["adjusted-mean"]["Red, less its largest"]) < 0.02
    assert sum(not literature.used_in_choosing for literature in literatures.values()) == 2 and len(literatures) == 12
    assert (named["adjusted-mean"] > 0).all(), "the adjusted mean gives no absurd answer"
    assert (named.loc[["Ageing", "Growth of trees"], "model-average"] < 0).all(), (
        "the model average reverses large effects"
    )
    distance = named.sub(pd.Series({name: found.benchmark for name, found in more.items()}), axis=0).abs()
    for name in ("Money priming", "Ego depletion"):
        assert distance.loc[name, ["model-average", "PET/PEESE"]].max() < 0.05 < distance.at[name, "adjusted-mean"]
    assert by_method(estimates, "low").at["Ego depletion", "adjusted-mean"] > literatures["Ego depletion"].benchmark
    assert distance.loc["Antidepressants"].idxmin().startswith("PET/PEESE")
    assert errors.notna().all(axis=None) and changes.notna().all(axis=None), "every method gives an estimate"
    assert rmse.idxmin() == "model-average" and np.sqrt((replications**2).mean()) < rmse[FACE_VALUE]
    assert abs(rmse[FACE_VALUE] - 0.31) < 0.01 and abs(rmse["trim-and-fill" + USUAL] - 0.28) < 0.01
    assert rmse["Hedges1992" + USUAL] < 0.28 and rmse["PET/PEESE" + USUAL] > 0.22
    assert set(moved[RIVALS + AVERAGES].nsmallest(2).index) == {"Hedges1992", "p-uniform*"}, "these do the least harm"
    assert false_alarms["adjusted-mean"] == 0
