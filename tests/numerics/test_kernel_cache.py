import importlib
import os
import py_compile
import sys
import tempfile
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import caching

from compendium import sources
from compendium.estimators.heterogeneity import weighted_mean
from compendium.estimators.random_effects import heterogeneity
from compendium.estimators.numerics import kernel_cache
from compendium.estimators.numerics.jit import kernel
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


def with_zeros(content):
    start = len(content) // 4
    return content[:start] + bytes(64) + content[start + 64 :]


@pytest.mark.parametrize("damage", [lambda content: b"", lambda content: content[:500], with_zeros])
def test_a_damaged_file_is_a_miss_and_is_replaced(was_cached, tmp_path, damage):
    assert not was_cached()
    (path,) = tmp_path.rglob("*.nbc")
    assert damage(path.read_bytes()) != path.read_bytes()
    path.write_bytes(damage(path.read_bytes()))
    assert [was_cached(), was_cached()] == [False, True]


MODULES = {
    "constant": "HUNDREDS = 1",
    "tens": "from compendium.numerics.jit import helper\n@helper\ndef tens(): return 1",
    "number": "from compendium.numerics.jit import kernel\nfrom .constant import HUNDREDS\nfrom .tens import tens\n"
    "@kernel\ndef number(): return 100 * HUNDREDS + 10 * tens() + 1",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A kernel that gives 111, with a digit from each of three files. `start` imports it as a new process would."""
    folder = tmp_path / "trial"
    folder.mkdir()
    for name, text in MODULES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ["trial", *(f"trial.{name}" for name in MODULES)]:
            sys.modules.pop(name, None)
        sources._text.cache_clear()
        sources._matches_bytecode.cache_clear()

    def start():
        forget()
        monkeypatch.setattr(sources, "_STAMPS_AT_START", {path: sources._stamp(path) for path in folder.glob("*.py")})
        return importlib.import_module("trial.number")

    def write(name, digit):
        (folder / f"{name}.py").write_text(MODULES[name][:-1] + digit)

    yield SimpleNamespace(start=start, write=write, folder=folder)
    forget()


@pytest.mark.parametrize("was_compiled", [False, True])
@pytest.mark.parametrize(("name", "edited"), [("number", 112), ("tens", 121), ("constant", 211)])
def test_an_edit_that_is_reloaded_and_undone_runs_once_and_is_not_kept(project, name, edited, was_compiled):
    module = project.start()
    if was_compiled:
        module.number()
    project.write(name, "2 ")
    importlib.reload(sys.modules[f"trial.{name}"])
    importlib.reload(module)
    project.write(name, "1")
    assert module.number() == edited
    assert project.start().number() == 111
    fresh = project.start().number
    assert fresh() == 111
    assert fresh.stats.cache_hits


def test_a_helper_that_is_reloaded_after_its_kernel_was_declared_does_not_reach_the_cache(project):
    (project.folder / "tens.py").write_text(MODULES["tens"][:-1] + "DIGIT\nDIGIT = 1")
    original = (project.folder / "tens.py").read_text()
    module = project.start()
    (project.folder / "tens.py").write_text(original + " + 1")
    importlib.reload(sys.modules["trial.tens"])
    assert module.number() == 121
    (project.folder / "tens.py").write_text(original)
    assert project.start().number() == 111


def test_old_bytecode_that_python_takes_for_current_is_not_kept(project):
    path = project.folder / "constant.py"
    project.write("constant", "2")
    bytecode = py_compile.compile(path, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    written = path.stat().st_mtime
    project.write("constant", "1")
    os.utime(path, (written, written))
    assert project.start().number() == 211
    os.remove(bytecode)
    assert project.start().number() == 111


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
