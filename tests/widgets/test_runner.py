from concurrent.futures import CancelledError
from threading import Event

from jabbanb_widgets.shell.runner import Runner
from tests.widgets.driver import PATIENCE


def test_the_newest_job_cancels_the_running_one_and_replaces_those_waiting():
    runner, started, release, log = Runner("test"), Event(), Event(), []

    def slow(cancel):
        started.set()
        release.wait(PATIENCE)
        log.append(("slow", cancel.is_set()))

    runner.submit(slow)
    started.wait(PATIENCE)
    for number in range(5):
        runner.submit(lambda cancel, number=number: log.append((number, cancel.is_set())))
    release.set()
    assert runner.wait(PATIENCE)
    assert log == [("slow", True), (4, False)]


def test_a_job_that_fails_or_gives_up_does_not_stop_later_ones(caplog):
    runner, done = Runner("test"), []
    for error in (CancelledError(), ValueError("broken")):

        def fail(cancel, error=error):
            raise error

        runner.submit(fail)
        runner.wait(PATIENCE)
    runner.submit(done.append)
    runner.wait(PATIENCE)
    assert len(done) == 1
    assert [record.exc_info[0] for record in caplog.records] == [ValueError]


def test_a_closed_runner_takes_no_more_work():
    runner, done = Runner("test"), []
    runner.close()
    runner.submit(done.append)
    assert runner.wait(PATIENCE)
    assert not done
