"""What a saved notebook shows of a panel."""

from threading import Event

import pytest

import jabbanb as jb
from jabbanb_widgets import ScenariosPanel, Workbench
from jabbanb_widgets.panels.registry import PANELS
from jabbanb_widgets.shell import still
from jabbanb_widgets.stills.svg import svg_apart
from tests.session.stand_ins import made_up_fit
from tests.widgets.driver import until


@pytest.fixture
def outputs(monkeypatch):
    """The HTML of each still that is shown or updated. A chart's specification is its picture."""
    shown = []

    def show(bundle, **options):
        shown.extend([bundle["text/html"]] if "display_id" in options else [])

    monkeypatch.setattr(still, "display", show)
    monkeypatch.setattr(still, "update_display", show)
    monkeypatch.setattr(still, "QUIET_SECONDS", 0)
    monkeypatch.setattr(still, "svg_apart", lambda spec, cancel: spec.encode())
    return shown


def test_every_tab_has_a_summary_and_other_methods_do_not_borrow_the_models(drive, session):
    driver = drive(Workbench, session)
    green = f"P(green) {session.fit().kobe()['green']:.0%}"
    for kind in PANELS:
        driver.tab(kind.title)
        assert repr(driver.panel).startswith(f"{kind.title} · Simulated billfish example")
        assert (green in repr(driver.widget)) != kind.other_method


def test_a_still_follows_the_work_and_keeps_its_warning(drive, stock, scenario, outputs):
    hurried = made_up_fit(stock, scenario, 1, jb.Sampling(draws=80, max_iterations=80))
    session = jb.Session.from_fits({"<b>S1": hurried})
    driver = drive(Workbench, session, tab="Status and advice")
    driver.widget._ipython_display_()
    until(lambda: "<img" in outputs[-1])
    assert outputs[-1].count("Not converged") == 2
    assert "&lt;b&gt;S1" in outputs[-1]
    session.seed = 2
    until(lambda: "Not fitted with these settings" in outputs[-1])
    assert "<img" not in outputs[-1]


def test_beside_the_ensembles_chart_the_summary_is_the_ensembles(drive, session):
    driver = drive(ScenariosPanel, session)
    driver.press("Low and high r")
    assert "Added Low r and High r." in driver.text
    session.weights = {"Base case": 1, "Low r": 3}
    driver.page("Ensemble")
    status = session.ensemble().status().median()
    assert f"Ensemble\nMedians in 2023: B/Bmsy {status['B_Bmsy']:.2f}" in repr(driver.widget)


def test_drawing_gives_way_to_the_next_change():
    cancel = Event()
    cancel.set()
    assert svg_apart('{"mark": "point"}', cancel) == b""
