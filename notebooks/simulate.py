# %% [markdown]
# # One shard of a simulation study
#
# A *study* tries some methods on made-up meta-analyses, whose truth we know. Its design, in `designs.yaml`, crosses
# factors such as the true mean and the number of studies, and each combination is a *condition*. Snakemake deals the
# conditions out to *shards*, runs this notebook once for each, and joins their tables.
#
# For every condition, a shard does three things.
#
# 1. **Generate** a block of meta-analyses, each with the condition's true values and its way of reporting.
# 2. **Analyse** them with each of the study's methods. These two steps repeat until there are enough replications.
# 3. **Summarise** how each method did: its bias, error, coverage or rejection rate, with a Monte Carlo standard error.
#
# Every block has its own random numbers, so the results do not depend on how a study is split. To see the three steps
# written out for one condition, read [the chapter on dependent effects](dependent.py).

# %% tags=["parameters"]
study = "tes"
design = {
    "grids": [{"studies": [40], "mu": [0.2], "tau": [0.2], "lambda1": [0.2, 1.0]}],
    "smoke": {"replications": 100, "shards": 1},
}
scale = "smoke"
seed = 1
shard = 0
real_sizes = False  # whether primary studies' sizes come from the upstream records, or from stand-ins
output = None

# %% [markdown]
# ## What this shard runs
#
# These are the study's three functions, and this shard's conditions.

# %%
import pandas as pd

from workflow.simulating.shards import STUDIES, conditions_of_shard, run_shard

conditions = conditions_of_shard(design, scale, shard)
print(f"Shard {shard} of the study {study!r}, at the {scale} scale, with the seed {seed}")
print(f"Conditions: {len(conditions)}. Replications of each: {design[scale]['replications']}.")
for step in ("generate", "analyse", "summarise"):
    function = getattr(STUDIES[study], step)
    function = getattr(function, "func", function)  # some have had arguments filled in
    print(f"To {step}: {function.__module__}.{function.__name__}")
pd.DataFrame(list(conditions.values()))

# %% [markdown]
# ## The results
#
# There is a row for each condition, method and criterion. [The manual](../docs/workflow.md#Result-tables) explains the
# criteria.

# %%
table = run_shard(study, design, scale, seed, shard, real_sizes)
if output:
    table.to_pickle(output)
table.head(12)
