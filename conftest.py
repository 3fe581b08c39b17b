"""Settings shared by the tests, the doctests and nbval."""

import os
import re

import pytest
from hypothesis import settings

from workflow import authors, upstream

os.environ["COMPENDIUM_OFFLINE"] = "1"  # tests contact loopback only
os.environ.pop("COMPENDIUM_WRITE", None)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# The upstream files that each rendered notebook reads, if it was built with them.
READS = {
    "ego_depletion": {"ego-depletion"},
    "applications": {"rabelo"},
    "kvarven": {"replications", *map(str.lower, upstream.REPLICATED)},
    "replication": {"study-sizes", *authors.NAMES},
}


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    absent = set(upstream.SOURCES) - set(upstream.available())
    for item in items:
        if item.path.suffix == ".ipynb" and item.path.stem in READS:
            built_with = re.findall(r"available = \[(.*?)\]", item.path.read_text(encoding="utf-8"), re.DOTALL)[-1]
            if needs := sorted(name for name in absent & READS[item.path.stem] if name in built_with):
                item.add_marker(pytest.mark.skip(reason=f"needs the upstream file(s) {', '.join(needs)}"))
