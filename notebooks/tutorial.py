# %% [markdown]
# # Your own meta-analysis in five minutes
#
# You have a file of effects, and a reviewer asks about publication bias. This notebook goes from that file to a report
# in three steps: read, analyse, save.
#
# It needs only the `compendium` package, which [the overview](../README.md) says how to install. Save a copy of the
# notebook beside your file, fill in the next cell, and run all the cells.

# %%
file = None  # your file, such as "my-review.xlsx"
cluster = None  # the column that names the study, if a study can have several rows
scale = None  # such as "standardised-difference" or "odds-ratio", if the file does not show it
subgroups = None  # a column of categories to compare, if there is one

# %% [markdown]
# Until you name a file, the notebook makes one from a bundled data set, on whether the colour red makes people more
# attractive [@lehmann2018]. Each row is a standardised mean difference, with its standard error.

# %%
from pathlib import Path

import pandas as pd
from IPython.display import display
from matplotlib import pyplot

import compendium
from compendium import plots

if file is None:
    file, cluster, scale, subgroups = "example-red.csv", "Study", "standardised-difference", "Gender"
    red = compendium.load_example("lehmann2018")
    columns = {"Study": red.study, "Gender": red.gender, "Effect": red.yi, "SE": red.vi**0.5}
    pd.DataFrame(columns).round(4).to_csv(file, index=False)

# %% [markdown]
# ## 1. Read the file, and check the reading
#
# `read_effects` takes a CSV file, a spreadsheet or an export from RevMan as it is. It finds the columns, and says which
# it chose and which rows it left out.

# %%
data = compendium.read_effects(file, scale=scale)
pd.DataFrame(data.attrs["first_rows"])

# %% [markdown]
# Compare the last two columns with your file. Everything that follows rests on them. If you got a question instead,
# see [If a file is ambiguous](#if-a-file-is-ambiguous).
#
# ## 2. Analyse
#
# `analyze` runs every method that suits the data. Two of its arguments can change the answer.
#
# - **`cluster`** names the column of studies. Effects from one study are not independent, and the intervals must allow
#   for that. Left out, it is a plainly named column whose labels repeat.
# - **`scale`** says what the effects are. The adjustments need it to judge how large an effect is plausible, and to
#   tell whether an effect enters its own variance. The report states the scale that it assumed.
#
# The first run on a computer takes longer, because it compiles the estimators.

# %%
analysis = compendium.analyze(data, cluster=cluster, scale=scale, by=subgroups)
analysis

# %% [markdown]
# Here is how to read that.
#
# - **The answer is a table of accounts.** Nobody knows how the results were selected, so each row supposes one way.
#   The *face value* is an ordinary meta-analysis. [The *step models*](selection.py) allow for results that went
#   unpublished. [The *adjusted mean*](averaging.py) also allows for p-hacking, which is analysing data until they are
#   significant. The result *holds* if all four find the effect.
# - **Check the direction.** Has the analysis guessed rightly which sign journals favour? If not, add
#   `direction="negative"` or `direction="positive"` to the call.
# - **Report the whole table.** No row is right in all conditions.
#
# Unfold "The whole report" for the other methods and the tests. Below, on the left, is each effect against its standard
# error. On the right is the mean by each method, with its interval.

# %% mystnb={"image": {"alt": "A funnel plot whose imprecise effects lean to the right, and a column of intervals."}}
figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
plots.funnel_plot(analysis, left)
plots.estimates_plot(analysis, right)
pyplot.show()

# %% [markdown]
# In the example, the precise effects lie near zero, and the imprecise ones lean to the right. Every adjustment lowers
# the mean, some much more than others. The saved report explains each method's name.
#
# ## 3. Save the report

# %%
report = f"{Path(file).stem}-report.html"
analysis.save(report, title=Path(file).stem)
print(f"The report is {report}, beside this notebook.")

# %% [markdown]
# The page is one file that you can send to a co-author. It adds the plots, tables to copy, and a paragraph for your
# methods section. For Word or LaTeX, end the name in `.docx` or `.tex`.
#
# You can do all this without Python. The first command shows only the reading, and takes a moment.
#
# ```sh
# compendium check example-red.csv --scale standardised-difference
# compendium analyze example-red.csv --scale standardised-difference \
#     --cluster Study --by Gender --out report.html
# ```
#
# ## Outliers
#
# The analysis flags any effect that lies too far from the other studies, and gives the four means without it. It drops
# nothing from the answer. In these tables, unlike the report, a ratio is its logarithm and a correlation is Fisher's z.

# %%
if analysis.outliers and analysis.outliers.without is not None:
    display(analysis.outliers.effects.round(2))
    display(analysis.outliers.without[["estimate", "ci_low", "ci_high"]].round(3))

# %% [markdown]
# In the example, the effect at the far right of the funnel is flagged. Without it, the face value (CHE) falls, and the
# step model's mean (CML) is less than half as large. The adjusted mean hardly moves. A flag is a reason to check the
# study's report, and no proof of an error.
#
# ## Subgroups
#
# With `by=`, each subgroup gets its own face value and its own adjusted mean.

# %%
if analysis.subgroups is not None:
    display(analysis.subgroups[["studies", "estimate", "ci_low", "ci_high", "adjusted_estimate"]].round(2))

# %% [markdown]
# In the example, the mean is higher in the rows for males, and adjusting narrows the gap. The report tests the
# difference, and finds that it could be chance. For a numeric column, or for several at once, give `moderators=`.
#
# ## If a file is ambiguous
#
# Real files are untidy. This made-up one has a title, decimal commas and two columns that could be the effect.
# `read_effects` copes with the first two. About the last, it asks.

# %%
text = """My review

Study;g_post;g_followup;SE
Study A;0,52;0,31;0,21
Study B;-0,10;0,02;0,15
Study C;0,61;0,25;0,30
Study D;0,35;0,20;0,12
"""
Path("example-untidy.csv").write_text(text)
try:
    compendium.read_effects("example-untidy.csv")
except compendium.InputError as question:
    print(question)

# %% [markdown]
# Copy the options of the reading that you mean into the call.

# %%
compendium.read_effects("example-untidy.csv", effect="g_post", se="SE")

# %% [markdown]
# ## Going further
#
# | To find out | Read |
# | --- | --- |
# | Which files can be read | [Your own data](../docs/own-data.md) |
# | What each part of the report means | [Reading the report](../docs/report.md) |
# | Which method to trust | [Choosing a method](../docs/methods.md) |
# | What else the package can do | [The API](../docs/api.md) |
# | How the methods work | [The book's first chapter](selection.py) |

# %% tags=["checks"]
# Check what the text says of the example.
if file == "example-red.csv":
    means = analysis.to_frame()
    assert (means.estimate[means.adjusted] < means.estimate["CHE"]).all(), "every adjustment lowers the mean"
    assert list(analysis.outliers.effects.yi) == [data.yi.max()], "the effect at the far right is flagged"
    kept = analysis.outliers.without.estimate / means.estimate
    assert kept["CHE"] < 1 and kept["CML"] < 0.5, "without it the face value falls, and the step model's mean halves"
    assert abs(kept["adjusted-mean"] - 1) < 0.1, "the adjusted mean hardly moves"
    gaps = analysis.subgroups[["estimate", "adjusted_estimate"]].diff().loc["Males"]
    assert gaps.estimate > gaps.adjusted_estimate > 0, "the mean is higher for males, and adjusting narrows the gap"
    assert "the subgroups do not clearly differ" in str(analysis), "the difference could be chance"
