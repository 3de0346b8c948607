import subprocess
import sys
import time

import pytest

import jabbanb as jb
from jabbanb.session import autosave
from jabbanb.session.autosave import Autosave, recoverable
from tests.session.stand_ins import VERSION_1

KERNEL = """
import sys, time
import jabbanb as jb
from jabbanb.session.autosave import Autosave

session = jb.Session.load(sys.argv[1])
Autosave(session, delay=0)
session.rename(session.base_case, "Not yet saved")
for peels in range(10_000):
    session.peels = peels % 9 + 1
    time.sleep(0.005)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts autosaves that write only when flushed."""
    monkeypatch.setenv(autosave.FOLDER_VARIABLE, str(tmp_path))
    started = []

    def start(session, **options):
        started.append(Autosave(session, delay=3600, **options))
        return started[-1]

    yield start
    for each in started:
        each.close()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def test_work_is_recovered_after_its_process_is_killed(start, tmp_path):
    with subprocess.Popen([sys.executable, "-c", KERNEL, VERSION_1]) as kernel:
        try:
            wait_for(lambda: list(tmp_path.glob("*.jabbanb")))
            assert recoverable() == []
            # The kill comes while a later copy is being written.
            wait_for(lambda: list(tmp_path.glob("*.part")))
        finally:
            kernel.kill()
    (recovery,) = wait_for(recoverable)
    session = recovery.load()
    assert "Simulated" in recovery.description
    assert session.base_case == "Not yet saved" and session.unsaved
    assert session.cached("fit").draws().equals(jb.Session.load(VERSION_1).cached("fit").draws())
    recovery.discard()
    assert list(tmp_path.iterdir()) == []


def test_two_sessions_keep_their_own_copies(start, session):
    other = session.snapshot()
    other.seed = 2
    for each in [start(session), start(other)]:
        each.close()
    assert sorted(each.load().seed for each in recoverable()) == [1, 2]


def test_saved_work_is_not_offered(start, session, tmp_path):
    saver = start(session)
    saver.flush()
    assert saver.path.exists() and session.unsaved and recoverable() == []
    session.save(tmp_path / "mine.jabbanb")
    saver.close()
    assert not saver.path.exists() and recoverable() == []


def test_a_folder_that_cannot_be_written_is_reported_and_tried_again(start, session, tmp_path):
    blocked = tmp_path / "blocked"
    blocked.touch()
    saver = start(session, folder=blocked)
    saver.flush()
    assert saver.error.startswith("Autosave failed")
    blocked.unlink()
    saver.flush()
    assert saver.error is None and saver.path.exists()


def test_only_the_oldest_autosaves_are_cleared_away(start, session, tmp_path, monkeypatch):
    monkeypatch.setattr(autosave, "MOST_KEPT", 2)
    mine = session.save(tmp_path / "mine.jabbanb")
    for seed in range(2, 7):
        session.seed = seed
        start(session).close()
        time.sleep(0.02)  # Some file systems keep coarse times.
    assert [each.load().seed for each in recoverable()] == [6, 5, 4]
    assert mine.exists()


def test_a_damaged_copy_does_not_hide_the_others(start, session, tmp_path):
    start(session).close()
    (tmp_path / "autosave-0.jabbanb").write_bytes(b"PK")
    assert len(recoverable()) == 1
