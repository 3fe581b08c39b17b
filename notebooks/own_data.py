# %% [markdown]
# # Selective reporting in your meta-analysis
#
# **The question.** How large is the mean effect, if significant results were more likely to be reported?
#
# **The answer** is in the first lines of the analysis below. Snakemake runs this notebook for each entry under
# `analyses` in `config.yaml`. To explore a file by hand, start from [the tutorial](tutorial.py) instead.

# %% tags=["parameters"]
options = {"file": None, "example": "lehmann2018"}  # those of `compendium analyze`
folder = None  # for the tables and the report

# %% tags=["hide-input"]
from contextlib import chdir

from matplotlib import pyplot

from compendium import plots
from compendium.analysis.from_file import analyze_entry
from compendium.analysis.report.methods_paragraph import methods_paragraph
from compendium.analysis.report.tables import TABLE_NAMES, all_tables
from workflow.book.outputs import Outputs
from workflow.book.tables import write_table

out = Outputs("full")

# %% [markdown]
# ## The analysis
#
# Check which sign the analysis takes journals to favour, and unfold the whole report to see how the file was read.
# [Reading the report](../docs/report.md) explains each part.

# %%
with chdir(out.root):  # a path in config.yaml starts from the project's root
    analysis = analyze_entry(options)
analysis

# %% [markdown]
# ## In pictures
#
# The *step model* lets the chance of being reported drop at the threshold of significance [@hedges1992]. The data say
# little about the size of that drop, so it is worth seeing how the mean changes over a range of sizes.

# %%
figure, axes = pyplot.subplots(2, 2, figsize=(9, 6.5), layout="constrained")
plots.funnel_plot(analysis, axes[0, 0])
plots.estimates_plot(analysis, axes[0, 1])
if analysis.step_model:
    plots.selection_plot(analysis.step_model, axes[1, 0])
if analysis.sensitivity is not None:
    plots.sensitivity_plot(analysis.sensitivity, axes[1, 1])
for ax in axes.flat:
    ax.set_visible(ax.has_data())
out.figure(
    figure,
    "overview",
    caption="Above: each effect against its standard error, and the mean by each method. Below, where they could be "
    "computed: the step model's chance of being reported, and the mean under stronger and weaker selection.",
    alt="A funnel plot, a column of intervals, and up to two plots of selection. The analysis above gives the numbers.",
)

# %% [markdown]
# ## For your paper
#
# This paragraph says what was done, for a methods section. The build also saves the report beside this notebook, with
# each of its tables as CSV and LaTeX.

# %%
print(methods_paragraph(analysis))

# %% tags=["hide-input"]
if folder:
    destination = out.root / folder
    for name in TABLE_NAMES:  # a table that no longer applies must not linger
        for suffix in (".csv", ".tex"):
            (destination / name).with_suffix(suffix).unlink(missing_ok=True)
    for name, table in all_tables(analysis).items():
        write_table(table, destination / name)
    analysis.save(destination / "report.html", title=destination.name)
