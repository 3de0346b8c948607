import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb_reports.rendering import quarto
from tests.session.stand_ins import made_up_fit, variant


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


@pytest.fixture(scope="session")
def _troubled(stock):
    """Thirteen indices, three pooled scenarios, cautions and failed tests; no sampler is run."""
    years = np.arange(len(stock.indices))
    indices = {f"CODE{n}": np.exp(np.sin(years / (3 + n)) - n * years / 400) for n in range(13)}
    data = stock.replace(indices=pd.DataFrame(indices, index=stock.indices.index), se=None)
    names = ("Base case", "Low r", "High r")
    session = jb.Session.from_fits(
        {name: made_up_fit(data, variant(at), 1, jb.Sampling()) for at, name in enumerate(names)}
    )
    session.weights = dict.fromkeys(names, 1)
    session.projection_settings = ProjectionSettings(catch=(1, 2, 4), catch_basis="recent")
    return session


@pytest.fixture
def troubled(_troubled):
    return _troubled.snapshot()
