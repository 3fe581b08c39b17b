"""Settings shared by the tests, the doctests and nbval."""

import os
from functools import cache

import pytest
from hypothesis import settings

from workflow.book.parameters import built_with
from workflow.external import upstream

os.environ["COMPENDIUM_OFFLINE"] = "1"  # tests contact loopback only
os.environ.pop("COMPENDIUM_WRITE", None)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """A rendered notebook can be checked only with the upstream files that it was given."""
    absent = set(upstream.SOURCES) - set(upstream.available())
    read = cache(built_with)
    for item in items:
        if item.path.suffix == ".ipynb" and (needs := sorted(absent & set(read(item.path)[1]))):
            item.add_marker(pytest.mark.skip(reason=f"was built with the upstream file(s) {', '.join(needs)}"))
