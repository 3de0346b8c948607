import pytest

import jabbanb as jb
from jabbanb_widgets.workspace import Workspace
from tests.widgets.driver import Driver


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
