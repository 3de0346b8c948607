import gc
from threading import Event

import ipywidgets
import pytest

import jabbanb as jb
from jabbanb.fitting import api
from jabbanb.session.session import Session
from jabbanb_widgets import DiagnosticsPanel, PriorsPanel, StatusPanel, Workbench
from tests.widgets.driver import PATIENCE, until


@pytest.fixture
def held_fits(monkeypatch):
    """Full fits wait until they are released, and then finish even if they were cancelled."""
    real, release, started = Session.result, Event(), []

    def result(self, kind, name=None, *, cancel=None, progress=None):
        if kind != "fit":
            return real(self, kind, name, cancel=cancel, progress=progress)
        started.append((self.scenarios[name].r.median, cancel))
        progress(0.02, "Compiling the model")
        release.wait(PATIENCE)
        return real(self, kind, name)

    monkeypatch.setattr(Session, "result", result)
    yield release, started
    release.set()


def test_a_change_gives_a_preview_then_the_fit_then_mase(drive, session, held_fits):
    release, started = held_fits
    driver = drive(Workbench, session).settle()
    before = driver.content("kobe")
    driver.set("Growth rate r > Median", 0.33)
    assert driver.states == {"stale"}
    driver.set("Auto-fit", True)
    until(lambda: driver.states == {"preview"} and started and "Preview" in driver.text)
    assert driver.content("kobe")["caption"].startswith("Preview.")
    until(lambda: "Compiling the model" in driver.text)
    driver.download("kobe", "svg")
    assert b"Preview" in driver.downloads["kobe-preview.svg"]
    assert session.cached("fit") is None

    release.set()
    assert driver.settle().states == {"current"}
    assert driver.content("kobe") != before
    assert "Preview" not in driver.text + driver.cards["kobe"].content
    assert f"{session.cached('hindcast').mase().loc['joint', 'mase']:.3g}" in driver.text


def test_a_late_result_never_replaces_a_newer_one(drive, session, held_fits):
    release, started = held_fits
    driver = drive(PriorsPanel, session, auto_fit=True).settle()
    original = driver.content("kobe")
    driver.set("Growth rate r > Median", 0.33)
    until(lambda: started)
    driver.set("Growth rate r > Median", 0.36)
    driver.set("Growth rate r > Median", 0.3)
    until(lambda: driver.states == {"current"})
    release.set()
    driver.settle()
    assert [(median, cancel.is_set()) for median, cancel in started] == [(0.33, True)]
    assert (driver.states, driver.content("kobe")) == ({"current"}, original)


def test_changing_tab_does_not_restart_the_fit(drive, session, held_fits):
    release, started = held_fits
    session.update(None, r=jb.LogNormal(median=0.33, log_sd=0.3))
    driver = drive(Workbench, session, auto_fit=True)
    until(lambda: started)
    driver.tab("Production")
    assert not started[0][1].is_set()
    driver.press("Stop")
    assert started[0][1].is_set()
    assert not driver.get("Auto-fit")
    release.set()


def test_with_auto_fit_off_charts_are_stale_until_fit_is_pressed(drive, session):
    driver = drive(PriorsPanel, session).settle()
    before = driver.content("kobe")
    driver.set("Growth rate r > Median", 0.33)
    assert (driver.settle().states, driver.content("kobe")) == ({"stale"}, before)
    assert "Press Fit" in driver.cards["kobe"].message
    assert session.cached("fit") is None
    driver.download("kobe", "svg")
    assert "out of date" in driver.error
    assert not driver.downloads
    driver.press("Fit")
    assert driver.settle().states == {"current"}
    driver.set("Growth rate r > Median", 0.35)
    assert driver.settle().states == {"stale"}


def test_an_unconverged_fit_is_marked_everywhere(drive, session):
    session.sampling = jb.Sampling(draws=400, max_iterations=400)
    driver = drive(StatusPanel, session, auto_fit=True).settle()
    assert driver.states == {"unconverged"}
    assert "Not converged" in driver.panel.frame.headline.value
    assert "Not converged" in driver.panel.frame.status.value
    assert "Raise “Most iterations” in Save and open" in driver.text
    session.hindcast()
    headline = driver.settle().panel.frame.headline.value
    assert "MASE, not converged" in headline
    assert "peel" not in headline
    driver.download("management_quantities", "csv")
    assert list(driver.downloads) == ["management_quantities-not-converged.csv"]


def test_a_failed_fit_keeps_the_last_charts_and_is_not_tried_again(drive, session, monkeypatch):
    calls = []

    def refuse(*arguments, **options):
        calls.append(1)
        raise jb.InputError("These priors cannot sustain the catch.")

    driver = drive(PriorsPanel, session, auto_fit=True).settle()
    before = driver.content("kobe")
    monkeypatch.setattr(api, "preview", refuse)
    monkeypatch.setattr(api, "fit", refuse)
    driver.set("Growth rate r > Median", 0.02)
    driver.settle().panel.refresh()
    assert (driver.settle().states, driver.content("kobe")) == ({"stale"}, before)
    assert "cannot sustain" in driver.cards["kobe"].message
    assert "cannot sustain" in driver.text
    assert len(calls) == 2
    driver.press("Undo")
    assert driver.settle().states == {"current"}


def test_too_many_peels_is_explained_on_the_page_that_needs_them(drive, session):
    session.peels = 60
    driver = drive(DiagnosticsPanel, session, auto_fit=True)
    driver.page("Retrospective")
    assert "peels" in driver.settle().cards["retrospective"].message


def test_panels_and_scripts_share_one_session(drive, session):
    priors, diagnostics = drive(PriorsPanel, session), drive(DiagnosticsPanel, session)
    priors.set("Growth rate r > Median", 0.4)
    assert diagnostics.get("Growth rate r > Median") == "0.4"
    session.update("Base case", r=jb.Resilience(level="Low"), indices=["Survey"])
    assert priors.get("Growth rate r > Class") == "Low"
    assert not diagnostics.get("Longline")
    session.rename("Base case", "S1")
    assert priors.get("Scenario") == "S1"


def test_hidden_tabs_are_neither_built_nor_drawn_and_are_marked_on_return(drive, session):
    driver = drive(Workbench, session).settle()
    assert len(driver.widget._panels) == 1
    driver.page("Priors alone")
    card = driver.settle().cards["prior_densities"]
    kobe, before = driver.panel.gallery._cards["kobe"], card.content
    driver.tab("Production")
    session.update(None, r=jb.LogNormal(median=0.4, log_sd=0.3))
    assert driver.settle() and card.content == before
    driver.tab("Priors")
    assert driver.settle() and card.content != before
    driver.page("Effect on the fit")
    assert kobe.state == "stale"


def test_a_widget_whose_output_was_cleared_stops_working(drive, session):
    driver = drive(PriorsPanel, session, auto_fit=True).settle()
    driver.widget._view_count = 1
    driver.widget._view_count = 0
    session.update(None, r=jb.LogNormal(median=0.4, log_sd=0.3))
    assert driver.settle() and session.cached("fit") is None


def test_widgets_do_not_pile_up_and_closing_frees_them_all(drive, session):
    def alive():
        gc.collect()
        return len(ipywidgets.widgets.widget._instances)

    at_first = alive()
    driver = drive(Workbench, session).settle()
    opened = alive()
    for _ in range(5):
        driver.set("Growth rate r", "Resilience")
        driver.set("Growth rate r", "Lognormal, log-sd")
    assert alive() == opened
    driver.widget.close()
    assert alive() == at_first
