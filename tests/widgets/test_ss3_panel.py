import pytest

import jabbanb as jb
from jabbanb_widgets import Ss3Panel
from tests.ss3_output import Output
from tests.widgets.driver import Driver


@pytest.fixture
def driver():
    panel = Ss3Panel(jb.Session())
    panel.session.mvln_settings = jb.MvlnSettings(draws=500)
    yield Driver(panel)
    panel.close()


def test_runs_from_a_folder_give_status_and_then_matrices(driver, tmp_path):
    for catch in (500, 4000):
        Output(catch=catch).write(tmp_path / f"tac{catch}")
    driver.set("Folder", "mistyped")
    assert "mistyped" in driver.settle().error
    assert driver.get("Folder") == "mistyped"
    driver.set("Folder", f'"{tmp_path}"')
    assert driver.settle().get("Folder") == ""
    before = driver.settle().content("ss3_kobe")
    assert "near collapse" in driver.text
    driver.set("Years and draws > Biomass", "Next year")
    assert driver.settle().content("ss3_kobe") != before

    for catch in (500, 4000):
        driver.set(f"Run: tac{catch} > Forecast catch", catch)
    driver.page("Forecasts")
    assert "ss3_matrix_green" in driver.settle().cards
    assert driver.session.ss3().catch_levels == [500, 4000]

    driver.set("Run: tac500 > Name", "tac4000")
    assert "already" in driver.error
    driver.set("Run: tac500 > Name", "<b>Low</b>")
    driver.press("Run: tac4000 > Remove")
    assert list(driver.session.ss3_runs) == ["<b>Low</b>"]
    assert "<b>Low" not in driver.settle().markup


def test_uploaded_files_are_read_or_refused(driver, tmp_path):
    report, covar = sorted(Output().write(tmp_path, packed=True).iterdir(), key=lambda p: p.name)
    driver.upload("Drop or choose one run's files", report)
    assert "no covar.sso" in driver.settle().error
    driver.upload("Drop or choose one run's files", report, covar)
    assert not driver.settle().error
    assert driver.session.ss3().last_year == 2012
    driver.set("Name for the next upload", " Steep ")
    driver.upload("Drop or choose one run's files", report, covar)
    runs = driver.settle().session.ss3_runs
    assert list(runs) == [each.run.name for each in runs.values()]
    assert list(runs) == ["Run of 6 Jan 2025, 09:00", "Steep"]
    driver.session.save("assessment.jabbanb")
    assert driver.run_code()["runs"].kobe() == driver.session.ss3().kobe()
