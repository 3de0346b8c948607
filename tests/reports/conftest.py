import pytest

import jabbanb as jb
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb_reports.rendering import quarto


@pytest.fixture(autouse=True)
def _without_quarto(request, monkeypatch):
    """A Quarto on this computer must not change which renderer a test exercises."""
    if "test_quarto" not in request.node.nodeid:
        monkeypatch.setattr(quarto, "find_quarto", lambda: None)


@pytest.fixture(scope="session")
def _assessed(fitted):
    session = jb.Session.from_fits({"Fox": fitted})
    session.add("007", fitted.scenario.replace(production="schaefer"))
    session.projection_settings = ProjectionSettings(catch=(20000, 28000, 36000))
    session.peels = 2
    session.fit_all()
    return session


@pytest.fixture
def assessed(_assessed):
    """Two fitted scenarios with projections. Edits stay in the test; results are shared."""
    return _assessed.snapshot()


@pytest.fixture
def unfitted(stock, scenario):
    """Enough for the sections that need no fit, with which an export takes a moment."""
    session = jb.Session(stock)
    session.add("Fox", scenario)
    session.add("Schaefer", scenario.replace(production="schaefer"))
    return session
