"""Convert the authors' stored results while the simulations run. The first time, that takes a minute."""

import gc

from workflow.external import upstream
from workflow.replication import authors

if __name__ == "__main__":
    gc.disable()  # reading makes millions of objects, none of them garbage
    for name in set(authors.NAMES) & set(upstream.available()):
        authors.stored_results(name)
