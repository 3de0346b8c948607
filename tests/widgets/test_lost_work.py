"""Each way that work could be lost in a browser, and the way back to it."""

import json
from contextlib import suppress

import pytest
from playwright.sync_api import expect

import jabbanb as jb
from jabbanb_widgets import SessionPanel, Workbench
from tests.widgets.driver import until

R = "Growth rate r"


def edit(shown, median):
    shown.field("Auto-fit").uncheck()
    shown.enter(R, "Median", median)


def expect_median(shown, median):
    expect(shown.group(R).get_by_label("Median", exact=True)).to_have_value(median)


def wait_for_autosave(folder, median):
    def medians():
        copies = (folder / ".jupyter" / "autosave").glob("*.jabbanb")
        for copy in copies:
            with suppress(jb.InputError):  # A copy is deleted once it has been recovered.
                yield jb.Session.load(copy).scenarios["Base case"].r.median

    until(lambda: float(median) in medians())


def close(shown, other, server):
    """Close a page, and wait until the server has noticed."""
    kernel = json.loads(shown.page.locator("#jupyter-config-data").text_content())["kernelId"]
    shown.page.close()
    about = server.url(f"api/kernels/{kernel}")
    until(lambda: not other.page.request.get(about).json().get("connections"))


def expect_one_banner(shown, words):
    expect(shown.root.get_by_role("alert")).to_contain_text(words)
    expect(shown.root.locator(".jb-status")).to_be_hidden()
    expect(shown.root.locator(".jb-figures")).to_be_hidden()
    marks = shown.page.locator(".jupyter-widgets-disconnected").evaluate_all(
        "(all) => all.map((each) => getComputedStyle(each, '::before').content)"
    )
    assert set(marks) <= {"none"}


def test_the_app_returns_each_tab_to_its_work_and_ends_abandoned_kernels(start, session, tmp_path):
    given = session.save(tmp_path / "given.jabbanb")
    host = start("voila", str(given))
    first = host.open()
    (kernel,) = host.server.kernels()
    edit(first, "0.51")
    first.page.reload()
    expect_median(first, "0.51")
    first.group(R).get_by_label("Median", exact=True).fill("0.52")
    first.page.reload()
    expect_median(first, "0.52")
    assert host.server.kernels() == [kernel]

    wait_for_autosave(tmp_path, "0.52")
    second = host.open(first.page.url)
    expect_median(second, "0.52")
    edit(second, "0.61")
    wait_for_autosave(tmp_path, "0.61")
    close(second, first, host.server)
    second = host.open()
    expect(second.group(R)).to_be_visible()
    # On a slow machine the closed tab's kernel may have ended already.
    if second.button("Recover").count():
        second.button("Recover").click()
    expect_median(second, "0.61")
    second.page.close()

    kernel.kill()
    expect_one_banner(first, "Reload the page")
    first.root.get_by_role("button", name="Reload").click()
    expect(first.root.get_by_role("alert")).to_have_count(0)
    expect_median(first, "0.52")
    until(lambda: len(host.server.kernels()) == 1)
    first.tab("Save and open")
    expect(first.panel.get_by_role("button", name="Recover")).to_have_count(1)
    first.button("Save").click()
    expect(first.panel).to_contain_text("Saved in")
    assert jb.Session.load(given).scenarios["Base case"].r.median == 0.52

    first.tab("Priors")
    edit(first, "0.53")
    wait_for_autosave(tmp_path, "0.53")
    host.server.stop()
    expect_one_banner(first, "start “jabbanb app” again and press Recover")
    until(lambda: len(jb.recoverable(tmp_path / ".jupyter" / "autosave")) == 2)
    again = start("voila", str(given)).open()
    again.button("Recover").click()
    expect_median(again, "0.53")


def test_lab_offers_the_work_after_its_cell_runs_again_or_its_kernel_dies(start, tmp_path):
    host = start("lab")
    shown = host.open()
    edit(shown, "0.51")
    expect(shown.button("Undo")).to_have_attribute("title", "Undo: Edit 'Base case'")
    # The second run leaves an untouched copy, which must not hide the work.
    for _ in range(2):
        shown.run_cells()
        shown.field("Auto-fit").uncheck()
        expect_median(shown, "0.3")
    shown.button("Recover").click()
    expect_median(shown, "0.51")

    edit(shown, "0.52")
    wait_for_autosave(tmp_path, "0.52")
    (kernel,) = host.server.kernels()
    kernel.kill()
    expect_one_banner(shown, "Run All Cells, then press Recover")
    shown.page.get_by_role("dialog").get_by_role("button").last.click()
    shown.run_cells()
    shown.button("Recover").click()
    expect_median(shown, "0.52")

    host.server.stop()
    expect_one_banner(shown, "The connection to Jupyter is lost")


@pytest.mark.parametrize("sign", ["its view goes", "its cell runs again"])
def test_work_that_left_the_screen_is_offered(sign, drive, session, monkeypatch):
    def running(*cell):
        monkeypatch.setattr("jabbanb_widgets.shell.workspace._running_cell", lambda: cell)

    running("first cell", "run 1")
    old = drive(Workbench, session)
    old.widget._view_count = 1
    running("first cell" if sign == "its cell runs again" else "second cell", "run 2")
    new = drive(Workbench)
    if sign == "its view goes":
        assert "Unsaved work" not in new.text
        old.widget._view_count = 0
    new.press("Recover")
    assert new.session.scenarios == session.scenarios
    old.widget.close()
    assert jb.recoverable() == []


def test_saving_asks_first_if_another_workbench_has_saved_over_the_file(drive, session, tmp_path):
    file = session.save(tmp_path / "assessment.jabbanb")
    one, other = drive(SessionPanel), drive(SessionPanel)
    for seed, driver in enumerate((one, other), start=5):
        driver.press("Open")
        driver.session.seed = seed
    one.press("Save")
    other.press("Save")
    assert jb.Session.load(file).seed == 5
    other.press("Replace it")
    assert jb.Session.load(file).seed == 6
