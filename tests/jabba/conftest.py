import pytest

from jabbanb.fitting import api
from tests.jabba.r_files import jabba_fit, rdata


@pytest.fixture
def saved_fit(fitted, tmp_path):
    path = tmp_path / "last_year.rdata"
    path.write_bytes(rdata(jabba=jabba_fit(fitted)))
    return path


@pytest.fixture
def fits_made(monkeypatch, fitted):
    """Every fit gets the shared fit's draws, and its scenario is listed."""
    made = []

    def fit(data, scenario, *, seed, **_):
        made.append(scenario)
        return type(fitted)(data, scenario, seed, fitted.posterior.sampled, fitted.record)

    monkeypatch.setattr(api, "fit", fit)
    return made
