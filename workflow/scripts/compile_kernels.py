"""Compile once what a build needs, so that its jobs do not each do so at the same time: compile_kernels.py STUDY..."""

import gc
import sys

import compendium
from compendium.simulation import engine
from workflow.simulating.designs import DESIGNS, conditions
from workflow.simulating.shards import STUDIES

if __name__ == "__main__":
    gc.disable()  # the compiler makes millions of objects, and the process is short
    for study in sys.argv[1:]:
        engine.run(STUDIES[study], conditions(DESIGNS[study], "smoke")[:1], replications=2, seed=0)
    # The chapters also fit step models that no study does.
    data = compendium.load_example("lehmann2018")
    compendium.selection_model(data, (0.025, 0.5), cluster="study").bootstrap(replicates=2)
    compendium.che(data, "study")
