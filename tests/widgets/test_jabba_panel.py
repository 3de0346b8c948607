import io
import zipfile

import pytest

import jabbanb as jb
from jabbanb.scenario.jabba_names import ARGUMENT_NAMES
from jabbanb_widgets import JabbaPanel, Workbench
from tests.jabba.conftest import fits_made, saved_fit  # noqa: F401
from tests.jabba.r_files import held_back_fit, rdata, upload
from tests.widgets.driver import fields_in


@pytest.mark.usefixtures("fits_made")
def test_a_fit_dropped_on_another_box_opens_at_the_check(drive, session, request):
    driver = drive(Workbench, session, tab="Scenarios")
    driver.set("Previous assessment > Compare with it", True)
    driver.upload("Drop or choose its trajectories", request.getfixturevalue("saved_fit"))
    driver.settle().workspace.set_auto_fit(False)
    assert (driver.panel.title, list(session.scenarios)) == ("JABBA", ["S1"])
    session.reproduction()
    assert "reproduced within Monte Carlo error" in driver.settle().text
    assert (list(driver.cards), driver.states) == (
        ["reproduction", "reproduction_biomass", "reproduction_table"],
        {"current"},
    )
    driver.press("Undo")
    assert list(session.scenarios) == ["Base case"]


def test_other_files_say_what_they_hold_and_change_nothing(drive, session, stock, tmp_path):
    driver, path = drive(JabbaPanel, session), tmp_path / "x.rdata"
    whole = rdata(catch=stock.catch_table.reset_index())
    for content, words in ((whole, "a table with the columns"), (whole[:200], "cut short")):
        path.write_bytes(content)
        driver.upload("Drop or choose a saved fit", path)
        assert words in driver.settle().error
    assert list(session.scenarios) == ["Base case"]


@pytest.mark.usefixtures("fits_made")
def test_a_button_removes_a_cause(drive, fitted, stock):
    session = jb.read_jabba(upload(held_back_fit(fitted, stock)))
    driver = drive(JabbaPanel, session, auto_fit=True).settle()
    assert "Likely cause 1" in driver.text
    driver.press("Remove cause 1 and check again")
    assert "other values of q_bounds" in driver.settle().text
    assert session.scenarios["S1"].q_bounds is not None


def test_a_pasted_call_is_a_scenario_and_goes_back_to_r(drive, session):
    driver = drive(JabbaPanel, session)
    driver.set("R code", "input <- build_jabba(catch, cpue, se, r.prior = c(lh$r, 0.4))")
    driver.press("Add as a scenario")
    assert "r.prior = c(lh$r, 0.4)" in driver.text
    assert 'saveRDS(input, "jabba-input.rds")' in driver.text
    driver.set("R code", "r <- 0.42\nbuild_jabba(catch, cpue, se, r.prior = c(r, 0.4))")
    driver.press("Add as a scenario")
    driver.press("Add as a scenario")
    assert list(session.scenarios) == ["Base case", "From JABBA", "From JABBA (2)"]
    assert session.scenarios["From JABBA"].r.median == 0.42
    driver.press("Download a folder for JABBA")
    folder = zipfile.ZipFile(io.BytesIO(driver.downloads["for-jabba.zip"]))
    assert b"r.prior = c(0.42, 0.4)" in folder.read("for-jabba/fit-from-jabba.R")


def test_every_argument_of_jabbas_is_shown_beside_a_control(drive, stock):
    session = jb.Session(stock.replace(auxiliary=stock.indices[["Survey"]].add_prefix("Z ")))
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    session.add("S", jb.Scenario(production="estimated", status_priors=[belief]))
    driver, shown = drive(Workbench, session), ""
    for tab in ("Indices", "Production", "Priors"):
        driver.tab(tab)
        for field in list(fields_in(driver.panel.forms)):
            if getattr(field, "toggle", None):
                field.toggle.click()
        shown += driver.markup
    absent = {name for name in ARGUMENT_NAMES.values() if f'title="{name}"' not in shown}
    assert absent == {"catch", "cpue", "auxiliary"}  # These are tables, ticked by name.
