import os

import pytest

from jabbanb.fitting import cache, engine


@pytest.fixture
def stored(fitted, tmp_path, monkeypatch):
    """A structure whose program is alone in a fresh cache."""
    monkeypatch.setenv("JABBANB_CACHE", str(tmp_path))
    structure, program = next(iter(engine._programs.items()))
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
