import os
from contextlib import ExitStack

import pytest

import jabbanb as jb
from benchmarks.browser import CHROMIUM_VARIABLE, chromium, chromium_path
from jabbanb_widgets.shell.workspace import Workspace
from tests.widgets.driver import Driver
from tests.widgets.host import Host


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("JABBANB_AUTOSAVE", str(tmp_path / "autosave"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def session(fitted):
    """One scenario, already fitted."""
    session = jb.Session.from_fits({"Base case": fitted})
    session.peels = 2
    return session


@pytest.fixture
def drive():
    """Opens a panel or the Workbench, with auto-fit off unless asked, and closes it afterwards."""
    drivers = []

    def opened(kind, session=None, *, auto_fit=False, **options):
        session = jb.Session() if session is None else session
        workspace = Workspace.of(session)
        workspace.auto_fit = auto_fit
        drivers.append(Driver(kind(session, **options)))
        return drivers[-1]

    yield opened
    for driver in drivers:
        driver.widget.close()
    for driver in drivers:
        driver.settle()


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing(f"Chromium is not on the PATH, and {CHROMIUM_VARIABLE} is not set")
    with chromium() as launched:
        yield launched


@pytest.fixture
def start(browser, tmp_path):
    """Starts a host, and afterwards checks that no page reached for the network."""
    hosts = []
    with ExitStack() as stack:

        def started(name, *arguments):
            hosts.append(Host(name, browser, stack, tmp_path, *arguments))
            return hosts[-1]

        yield started
    assert [url for host in hosts for shown in host.screens for url in shown.blocked] == []
