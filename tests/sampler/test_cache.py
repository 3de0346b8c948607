import os
import shutil

import pytest

from jabbanb.sampler.generic import cache, engine


@pytest.fixture
def stored(fitted, tmp_path, monkeypatch):
    """A structure whose program is alone in a fresh cache."""
    monkeypatch.setenv("JABBANB_CACHE", str(tmp_path))
    structure, program = next(each for each in engine._programs.items() if cache._path(each[0]))
    cache.store(structure, program)
    return structure


def test_a_damaged_file_is_ignored(stored):
    assert cache.load(stored) is not None
    (path,) = cache.folder().iterdir()
    path.write_bytes(path.read_bytes()[:-100])
    assert cache.load(stored) is None


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Windows has no POSIX permissions")
def test_a_folder_that_others_can_write_to_is_not_trusted(stored):
    cache.folder().chmod(0o777)
    assert cache.load(stored) is None


@pytest.mark.parametrize(
    ("edited", "noticed"),
    [
        ("model/equations.py", True),
        ("scenario/conversions.py", True),
        ("scenario/density.py", True),
        ("arrays.py", True),
        ("sampler/generic/hmc.py", True),
        ("sampler/stock/lookup.py", True),
        ("fitting/result.py", False),
        ("cli/fit.py", False),
    ],
)
def test_an_edit_to_any_source_of_the_program_is_noticed(
    stored, tmp_path, monkeypatch, edited, noticed
):
    stored_as = cache._path(stored)
    copy = tmp_path / "jabbanb"
    shutil.copytree(cache._ROOT / "jabbanb", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / edited).write_bytes((copy / edited).read_bytes() + b"CHANGED = 1\n")
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    monkeypatch.setattr(cache, "_digest", cache._digest.__wrapped__)
    assert (cache._path(stored) != stored_as) == noticed


def test_the_sources_are_those_that_the_import_linter_finds():
    graph = pytest.importorskip("grimp").build_graph("jabbanb", cache_dir=None)
    for module in ("jabbanb.sampler.generic.engine", "jabbanb.sampler.stock.target"):
        assert graph.find_upstream_modules(module) <= set(cache.sources(module))
