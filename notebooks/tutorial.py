# %% [markdown]
# # Your own meta-analysis, in Jupyter
#
# ## Read a file
#
# `read_effects` takes a CSV file or a spreadsheet as it is, and says which columns it chose. Here we write a small
# untidy file to read.

# %% tags=["parameters"]
seed = 1

# %%
import tempfile
from pathlib import Path

import compendium

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "effects.csv"
    path.write_text("Made-up effects\n\nStudy;d;SE\nA;0,52;0,21\nB;−0,10;0,15\nC;NA;0,3\nD;,35;0,12\n", "utf-8")
    small = compendium.read_effects(path)
small

# %% [markdown]
# ## Everything at once
#
# `analyze` runs the methods that suit the data, and opens with its answer. Name the column of studies as the cluster if
# a study has several effects. `analysis.to_html()` gives the full report.

# %%
data = compendium.load_example("lehmann2018")
analysis = compendium.analyze(data, cluster="study", seed=seed)
analysis

# %% [markdown]
# ## One method at a time
#
# Every result carries its status and warnings, and `.to_frame()` gives its numbers. With few studies, prefer the
# bootstrap's intervals to the robust ones.

# %%
fit = compendium.selection_model(data, steps=(0.025,), cluster="study", moderators="gender")
fit

# %%
fit.bootstrap(rng=seed).to_frame().dropna(axis=1).round(3)

# %% [markdown]
# ## Plots
#
# Each plot draws on the axes you give it, and returns them for you to adjust.

# %%
from matplotlib import pyplot

from compendium import plots

figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
plots.funnel_plot(data, left).set_title("Red and attractiveness")
plots.sensitivity_plot(compendium.sensitivity_curve(data, cluster="study"), right)
pyplot.show()
