"""Run a little of each study, so that the jobs that follow do not all compile at once: compile_kernels.py STUDY..."""

import gc
import sys

from compendium.simulation import engine
from workflow.simulating.designs import DESIGNS, conditions
from workflow.simulating.shards import STUDIES

if __name__ == "__main__":
    gc.disable()  # the compiler makes millions of objects, and the process is short
    for study in sys.argv[1:]:
        engine.run(STUDIES[study], conditions(DESIGNS[study], "smoke")[:1], replications=2, seed=0)
