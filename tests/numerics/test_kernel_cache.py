import tempfile

import numpy as np
import pytest
from numba.core import caching

from compendium.methods.random_effects import heterogeneity
from compendium.methods.random_effects.heterogeneity import weighted_mean
from compendium.numerics import kernel_cache
from compendium.numerics.jit import kernel
from compendium.sources import source_digest


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Run a kernel as a new process would, and say whether its code came from the cache."""
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path))

    def run():
        fresh = kernel(weighted_mean.py_func)
        assert fresh(np.array([1.0, 3.0]), np.ones(2), 0.0)[0] == 2
        return bool(fresh.stats.cache_hits)

    return run


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 0), ("nbi", 40), ("nbc", 500)])
def test_a_damaged_file_is_a_miss_and_is_replaced(was_cached, tmp_path, suffix, kept):
    assert not was_cached()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert [was_cached(), was_cached()] == [False, True]


def test_a_cache_that_cannot_be_written_is_still_read(was_cached, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError  # file modes would not stop root

    with monkeypatch.context() as read_only:
        read_only.setattr(tempfile, "TemporaryFile", refuse)
        assert [was_cached(), was_cached()] == [False, False]
    was_cached()
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert was_cached()


@pytest.mark.parametrize("name", ["_CacheLocator", "CompileResultCacheImpl"])
def test_numbas_own_cache_stands_in_if_a_private_class_goes(was_cached, tmp_path, monkeypatch, name):
    monkeypatch.delattr(caching, name)
    monkeypatch.setattr(kernel_cache, "_forgiving_cache", kernel_cache._forgiving_cache.__wrapped__)
    assert type(kernel(weighted_mean.py_func)._cache) is caching.FunctionCache
    assert [was_cached(), was_cached()] == [False, True]
    (index,) = tmp_path.rglob("*.nbi")
    assert source_digest(heterogeneity.__file__) in str(index)  # so a change in a helper's file is still noticed
