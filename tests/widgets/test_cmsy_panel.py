import pytest

import jabbanb as jb
from jabbanb_widgets import CmsyPanel
from tests.cmsy_input import CATCH, IDS
from tests.widgets.driver import Driver


@pytest.fixture
def driver():
    panel = CmsyPanel(jb.Session())
    yield Driver(panel)
    panel.close()


def test_moving_a_depletion_range_redraws(driver, stock):
    driver.session.set_data(stock)
    driver.set("Run CMSY", True)
    before = driver.settle().content("cmsy_pairs")
    assert "rule of thumb" in driver.text
    driver.set("B/K in the last year > Lowest", 0.35)
    assert driver.settle().content("cmsy_pairs") != before
    assert driver.session.cmsy().assumptions.end.low == 0.35
    assert not driver.get("B/K in the last year > Rule of thumb")

    driver.set("B/K in the last year > Highest", 0.1)
    assert "lower bound" in driver.error
    assert driver.session.cmsy_settings.end[1] > 0.35


def test_one_drag_is_one_undo_step(drive, stock, monkeypatch):
    monkeypatch.setattr("jabbanb_widgets.shell.workspace._GESTURE_SECONDS", float("inf"))
    session = jb.Session(stock)
    session.cmsy_settings = before = jb.CmsySettings(r="Medium", end=(0.01, 0.7))
    driver = drive(CmsyPanel, session)
    slider = driver.field("B/K in the last year > Lowest").slider
    # Back through where it began, and on through a value that is refused.
    for position in (20, 0, 40, 200, 100):
        slider.value = position
    assert session.cmsy_settings.end == (0.505, 0.7)
    driver.press("Undo")
    assert session.cmsy_settings == before


def test_messages_stay_while_the_next_result_is_computed(driver, stock):
    driver.session.set_data(stock)
    driver.set("Run CMSY", True)
    driver.settle()
    with driver.workspace.lock:
        driver.set("Resilience", "Low")
        assert "CMSY: The default" in driver.text
    driver.set("Run CMSY", False)
    assert "CMSY: The default" not in driver.settle().text


def test_a_stock_is_chosen_from_the_two_files(driver, tmp_path):
    paths = [tmp_path / "id.csv", tmp_path / "catch.csv"]
    for path, text in zip(paths, (IDS.replace("CPUE", "None"), CATCH), strict=True):
        path.write_text(text, "utf-8")
    driver.upload("Drop or choose the catch and ID files", paths[0])
    assert "waits for the other file" in driver.text
    driver.upload("Drop or choose the catch and ID files", paths[1])
    driver.set("Stock", "NA")
    assert (driver.session.data.name, driver.session.cmsy_settings.mid[0]) == ("NA", 2000)

    driver.set("B/K in a year between > Year", 1992)
    driver.set("B/K in a year between > Lowest", 0.01)
    driver.set("B/K in a year between > Highest", 0.02)
    assert "mid range (0.01–0.02 in 1992)" in driver.settle().cards["cmsy_pairs"].message
