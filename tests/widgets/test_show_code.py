"""The code under Show code runs as it stands, and gives what is on screen."""

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb_widgets import CmsyPanel, DataPanel, StatusPanel


@pytest.fixture
def without_fitting(monkeypatch):
    class Unfitted:
        summary = str

    monkeypatch.setattr(jb, "fit", lambda *_, **__: Unfitted, raising=False)


def test_it_reproduces_the_fit(drive, session, fitted):
    driver = drive(StatusPanel, session)
    pd.testing.assert_frame_equal(driver.run_code()["fit"].summary(), fitted.summary())
    assert "build_jabba(" in driver.text


@pytest.mark.usefixtures("without_fitting")
@pytest.mark.parametrize("uploaded", [False, True])
def test_it_reads_the_files_with_their_overrides(uploaded, drive, tmp_path, monkeypatch):
    files = jb.example("recovery").to_csv(tmp_path / "stock")
    driver = drive(DataPanel)
    if uploaded:
        driver.upload("Drop or choose data files", *files.values())
        monkeypatch.chdir("stock")
    else:
        driver.set("Or name them", "stock")
    whole = driver.settle().session.data
    driver.set(f"Catch > {whole.catch_columns[0]}", False)
    assert driver.run_code()["data"].fingerprint == driver.session.data.fingerprint
    driver.press("Undo")
    assert driver.run_code()["data"].fingerprint == whole.fingerprint
    assert "jabbanb-upload" not in driver.text


@pytest.mark.usefixtures("without_fitting")
def test_pasted_data_come_from_the_session_file(drive):
    driver = drive(DataPanel)
    rows = "".join(f"{year},{year - 1990}\n" for year in range(2000, 2010))
    driver.set("Paste or add one table > Pasted text", f"year,catch\n{rows}")
    driver.press("Read the pasted text")
    driver.settle().session.save("assessment.jabbanb")
    assert driver.run_code()["data"] == driver.session.data
    assert "Save the session first" in driver.text


@pytest.mark.parametrize("sampling", [jb.Sampling(), jb.Sampling(ess=500)])
def test_the_cmsy_panel_shows_cmsy(sampling, drive, stock):
    session = jb.Session(stock)
    session.cmsy_settings = jb.CmsySettings(r=(0.1, 0.5), end=(0.3, 0.7))
    session.seed, session.sampling = 4, sampling
    names = drive(CmsyPanel, session).run_code()
    assert repr(names["result"]) == repr(session.cmsy())
    assert "fit" not in names
