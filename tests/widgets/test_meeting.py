"""What a meeting sees: charts that follow a drag, ghosts, the ensemble, and Save in the header."""

import json
import os

import pytest

import jabbanb as jb
from jabbanb.display.ghost import COLOUR
from jabbanb.display.spec import to_json
from jabbanb_widgets import PriorsPanel, Workbench
from jabbanb_widgets.shell.results import Results
from tests.session.stand_ins import made_up_fit, variant
from tests.widgets.driver import until

R = "Growth rate r > Median"
GHOSTED = ("kobe", "trajectories", "prior_posterior")


@pytest.fixture
def three(stock):
    """Scenarios A, B and C, with made-up fits. A's settings can be changed to those of another."""
    fits = {}
    for at, name in enumerate("ABC"):
        made = made_up_fit(stock, variant(100 * at), at + 1, jb.Sampling())
        fits[name] = jb.Fit(stock, made.scenario, 1, made.posterior.sampled, made.record)
    return jb.Session.from_fits(fits)


def b_bmsy(result):
    return f"{result.status()['B_Bmsy'].median():.2f}"


def header(driver):
    driver.settle()
    return " ".join(driver.text.split())


def hold(driver, held):
    driver.widget.frame.browser._handle_custom_msg({"held": held}, [])


def test_a_drag_is_one_undo_however_long_it_pauses(drive, session, monkeypatch):
    clock = iter(range(0, 10**6, 60))
    monkeypatch.setattr("jabbanb_widgets.shell.workspace.monotonic", lambda: next(clock))
    driver, at_first = drive(PriorsPanel, session), session.scenarios
    for positions in ((150, 160, 170), (180, 190)):
        before = session.scenarios
        hold(driver, True)
        for position in positions:
            driver.field(R).slider.value = position
        hold(driver, False)
    driver.press("Undo")
    assert session.scenarios == before != at_first
    driver.press("Undo")
    assert session.scenarios == at_first


def test_charts_and_header_follow_a_drag_as_previews(drive, session, monkeypatch):
    monkeypatch.setattr("jabbanb_widgets.shell.results._RESTING_SECONDS", 300)
    driver = drive(PriorsPanel, session, auto_fit=True).settle()
    first, slider = session.fit(), driver.field(R).slider
    unseen = driver.cards["index_fits"]
    unseen._handle_custom_msg({"type": "view", "shown": False}, [])
    hold(driver, True)
    for _ in range(2):
        before = {key: driver.cards[key].content for key in GHOSTED}
        slider.value += 2
        until(lambda old=before: all(driver.cards[key].content != old[key] for key in GHOSTED))
        assert {driver.cards[key].state for key in GHOSTED} == {"preview"}
        assert "Preview" in driver.text
        assert f"{b_bmsy(first)} → " in driver.text
    assert (unseen.state, unseen.message, session.cached("fit")) == ("stale", "", None)
    unseen._handle_custom_msg({"type": "view", "shown": True}, [])
    until(lambda: unseen.state == "preview")

    # The very next position leaves them as previews: nothing is faded or struck out in between.
    monkeypatch.setattr(Results, "_show_preview", lambda *arguments: None)
    slider.value += 2
    assert driver.states == {"preview"}
    assert "jb-stale" not in driver.widget.frame.headline._dom_classes
    driver.set("Auto-fit", False)
    assert driver.settle().states == {"stale"}
    assert "jb-stale" in driver.widget.frame.headline._dom_classes


def test_the_ghost_is_the_fit_before_the_last_change_or_the_pinned_one(drive, three):
    a, b, c = (b_bmsy(three.fit(name)) for name in "ABC")
    assert len({a, b, c}) == 3
    driver = drive(PriorsPanel, three)
    assert "→" not in header(driver)
    driver.set(R, 0.3)
    driver.set(R, variant(100).r.median)
    assert f"{a} → {b}" in header(driver)
    for key in GHOSTED:
        assert driver.content(key)["ghost"].startswith("Previous fit")
        assert COLOUR in driver.cards[key].content
    assert COLOUR not in to_json(driver.panel.gallery.for_download(driver.cards["kobe"]).chart)
    three.peels = 3
    assert f"{a} → {b}" in header(driver)

    driver.press("Pin")
    assert "→" not in header(driver)
    driver.set("Scenario", "C")
    assert f"{b} → {c}" in header(driver)
    assert driver.content("kobe")["ghost"].startswith("Pinned: A")
    driver.set("Show changes", False)
    assert "→" not in header(driver)
    assert COLOUR not in driver.cards["kobe"].content
    driver.set("Show changes", True)
    driver.press("Unpin")
    assert "→" not in header(driver)


def test_the_ensemble_leads_the_header_and_the_advice(drive, three):
    driver = drive(Workbench, three, tab="Status and advice")
    assert None not in driver.field("Scenario").control.options
    three.weights = {"A": 1, "B": 1, "C": 0}
    three.projection_settings = jb.ProjectionSettings(years=3)
    first = three.ensemble()
    driver.set("Scenario", "Weighted ensemble")
    assert f"B/Bmsy {b_bmsy(first)}" in header(driver)
    leading = ("kobe", "trajectories", "management_quantities", "status")
    assert list(driver.cards) == [f"ensemble_{key}" for key in leading]
    driver.page("Strategy matrices")
    assert "the ensemble" in driver.settle().content("ensemble_matrix_green")["caption"]
    three.weights = {"A": 1, "B": 0, "C": 3}
    assert f"{b_bmsy(first)} → {b_bmsy(three.ensemble())}" in header(driver)
    driver.tab("Priors")
    assert "The scenario here is A" in header(driver)
    three.weights = {}
    assert driver.get("Scenario") == "A"


def test_save_in_the_header_replaces_only_its_own_file(drive, three, tmp_path):
    (other := tmp_path / "assessment.jabbanb").write_text("Another's work")
    driver = drive(Workbench, three)
    own = tmp_path / "assessment-2.jabbanb"
    for peels in (3, 4):
        three.peels = peels
        assert "jb-unsaved" in driver.widget._dom_classes
        driver.press("Save")
        assert "jb-unsaved" not in driver.widget._dom_classes
        assert f"Saved in {own}" in driver.text
        assert jb.Session.load(own).peels == peels
    assert other.read_text() == "Another's work"
    os.utime(own, (0, 0))
    three.peels = 5
    driver.press("Save")
    assert "saved over" in driver.error
    assert jb.Session.load(own).peels == 4


def test_the_quick_json_of_a_chart_is_altairs(drive, three):
    for card in drive(PriorsPanel, three).settle().cards.values():
        quick, slow = (
            json.loads(to_json(card.drawn.chart)),
            card.drawn.chart.to_dict(validate=False),
        )
        assert (quick["vconcat"], quick["datasets"]) == (slow["vconcat"], slow["datasets"])
        assert quick.get("params") == slow.get("params")
