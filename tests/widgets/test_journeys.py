"""Whole journeys in a real browser, against servers started by the real commands."""

import re
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import jabbanb as jb
from jabbanb.session.autosave import recoverable
from tests.shared_files import SHARED
from tests.widgets.driver import until

SWORDFISH = SHARED / "stocks" / "iotc-swordfish"
R = "Growth rate r"


@pytest.fixture
def files(stock, tmp_path):
    if SWORDFISH.is_dir():
        return [SWORDFISH / "CatchSWO_IOTC.csv", SWORDFISH / "cpueSWO_IOTC.csv"]
    return list(stock.to_csv(tmp_path / "stock").values())


def upload(shown, paths):
    with shown.page.expect_file_chooser() as choosing:
        shown.panel.locator(".jb-drop").first.click()
    choosing.value.set_files(paths)


def download(shown, button):
    with shown.page.expect_download() as downloading:
        button.click()
    return downloading.value


def median_of_r(shown):
    return shown.group(R).get_by_label("Median", exact=True)


def load_files(shown, files, folder):
    shown.field("Auto-fit").uncheck()
    shown.tab("Data")
    bad = folder / "catch.csv"
    bad.write_text("year,catch\n2000,10\n2001,<b>ten</b>\n2002,12\n2003,9\n2004,9\n")
    upload(shown, [bad])
    expect(shown.panel.get_by_role("alert")).to_contain_text(re.compile("catch.csv.*<b>ten</b>"))
    upload(shown, files)
    expect(shown.panel.get_by_role("alert")).to_have_count(0)
    first, *_, last = jb.read_stock(*files).catch.index
    expect(shown.panel).to_contain_text(f"{first}–{last}")

    shown.tab("Diagnostics")
    for name in ("JPN.I", "TAI.II", "JPN.II3") if SWORDFISH.is_dir() else ():
        shown.field(name).uncheck()
    shown.field("Production").select_option(label="Fox")
    shown.enter(R, "Median", "0.42")
    shown.field("Peels").fill("2")
    shown.field("Auto-fit").check()
    shown.tab("Priors")
    shown.wait_for_cards()


def drag_the_prior(shown):
    """Back and forth with no pause. What is left on screen must be the last value's fit."""
    before = shown.card("kobe").locator("svg").inner_html()
    track = shown.group(R).locator(".noUi-target").first.bounding_box()
    middle = track["y"] + track["height"] / 2
    shown.group(R).get_by_role("slider").first.hover()
    shown.page.mouse.down()
    for share in (0.9, 0.5, 0.8, 0.6):
        shown.page.mouse.move(track["x"] + share * track["width"], middle, steps=6)
    shown.page.mouse.up()
    shown.group(R).get_by_role("slider").first.press("ArrowRight")
    position = float(shown.group(R).get_by_role("slider").first.get_attribute("aria-valuenow"))
    assert 116 < position < 126
    median = f"{0.01 * 200 ** (position / 200):.3g}"
    expect(median_of_r(shown)).to_have_value(median)
    shown.wait_for_cards()
    assert shown.card("kobe").locator("svg").inner_html() != before
    return median


def save(shown, folder, median):
    shown.wait_until_idle()
    drawn = shown.card("kobe").text_content()
    shown.tab("Save and open")
    shown.button("Save").click()
    expect(shown.panel).to_contain_text("Saved in")
    saved = jb.Session.load(folder / "assessment.jabbanb")
    assert saved.scenarios["Base case"].r.median == float(median)
    assert f"Green {100 * saved.cached('fit').kobe()['green']:.0f}%" in drawn


def crash_and_recover(host, shown, folder):
    shown.field("Auto-fit").uncheck()
    shown.tab("Priors")
    shown.enter(R, "Median", "0.5")
    autosaves = folder / ".jupyter" / "autosave"

    def autosaved():
        sessions = map(jb.Session.load, autosaves.glob("*.jabbanb"))
        return any(each.scenarios["Base case"].r.median == 0.5 for each in sessions)

    until(autosaved)
    (kernel,) = host.server.kernels()
    kernel.kill()
    until(lambda: recoverable(autosaves))
    shown.page.close()
    if host.name != "voila":
        until(lambda: set(host.server.kernels()) - {kernel})
    shown = host.open()
    shown.field("Auto-fit").uncheck()
    shown.button("Recover").click()
    shown.tab("Priors")
    expect(median_of_r(shown)).to_have_value("0.5")
    return shown


def reopen(shown, median):
    shown.tab("Save and open")
    shown.button("Open").click()
    shown.tab("Priors")
    expect(median_of_r(shown)).to_have_value(median)
    # Auto-fit is off, so these can only come from the draws in the file.
    shown.wait_for_cards()


def export(shown, *, whole):
    shown.tab("Paper")
    shown.field("Title").fill("Stock status under <new> priors")
    if not whole:
        shown.button("Sections").click()
        expect(shown.field("Model fit")).to_be_visible()
        for label in shown.group("Sections").locator(".jb-switch label:visible").all():
            label.locator("input").set_checked("stock status" in label.inner_text())
    shown.button("Export the paper").click()
    expect(
        shown.button("Download paper.docx").or_(shown.panel.get_by_role("alert"))
    ).to_be_visible()
    assert shown.panel.get_by_role("alert").all_inner_texts() == []
    paper = download(shown, shown.button("Download paper.docx"))
    assert paper.suggested_filename == "paper.docx"
    with zipfile.ZipFile(paper.path()) as document:
        text = re.sub("<[^>]+>", "", document.read("word/document.xml").decode())
        figures = [name for name in document.namelist() if name.endswith(".png")]
    assert "Stock status under &lt;new&gt; priors" in text
    assert len(figures) >= (6 if whole else 1)


@pytest.mark.parametrize("name", ["lab", "notebook", "voila"])
def test_from_files_to_paper_through_a_bad_file_a_drag_and_a_crash(name, start, files, tmp_path):
    host = start(name)
    shown = host.open()
    load_files(shown, files, tmp_path)
    # Even beside JupyterLab's sidebar, the priors and the Kobe plot stand side by side.
    left, right = (shown.card(key).bounding_box() for key in ("prior_posterior", "kobe"))
    assert left["y"] == right["y"]
    median = drag_the_prior(shown)
    save(shown, tmp_path, median)
    shown = crash_and_recover(host, shown, tmp_path)
    reopen(shown, median)
    export(shown, whole=name == "lab")


def test_the_app_needs_its_token_links_its_charts_and_works_by_keyboard(start, session, tmp_path):
    session.rename("Base case", "<i>S1</i>")
    host = start("voila", str(session.save(tmp_path / "given.jabbanb")), "--theme=dark")
    listening = host.server.process.net_connections("tcp")
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    stranger = HTTPConnection(urlsplit(host.server.address).netloc)
    stranger.request("GET", "/")
    with closing(stranger), stranger.getresponse() as answer:
        assert (answer.status, answer.headers["Location"][:6]) == (302, "/login")

    shown = host.open()
    shown.wait_for_cards()
    expect(shown.field("Scenario")).to_contain_text("<i>S1</i>")
    expect(shown.root).to_have_css("color", "rgb(255, 255, 255)")
    for beside in (median_of_r(shown), shown.card("kobe"), shown.card("prior_posterior")):
        expect(beside).to_be_in_viewport(ratio=1)
    picture = download(shown, shown.card("kobe").get_by_role("button", name="as PNG"))
    assert picture.path().read_bytes().startswith(b"\x89PNG")
    shown.card("kobe").get_by_role("button", name="Enlarge").click()
    expect(shown.card("kobe").locator("svg")).to_be_in_viewport(ratio=0.99)

    keyboard = shown.page.keyboard
    shown.field("Auto-fit").uncheck()
    shown.button("Depletion ranges").press("Space")
    shown.button("Add range").press("Enter")
    expect(shown.group("Range 1")).to_be_visible()
    expect(shown.button("Add range")).to_be_focused()
    shown.button("Undo").press("Enter")
    expect(shown.group("Range 1")).to_have_count(0)
    expect(shown.button("Undo")).to_be_disabled()
    expect(shown.button("Undo")).to_be_focused()
    # With the kernel held up, Undo is still grey when it is pressed, and the press must count.
    (kernel,) = host.server.kernels()
    kernel.suspend()
    for name in ("Add range", "Undo", "Show code"):
        shown.button(name).press("Enter")
    kernel.resume()
    expect(shown.panel.locator(".jb-code").first).to_be_visible()
    expect(shown.group("Range 1")).to_have_count(0)
    shown.button("Show code").press("Enter")
    shown.root.locator("> .jb-tabs button.mod-active").press("ArrowRight")
    expect(shown.card("index_fits_log")).to_be_attached()
    expect(shown.field("Longline")).to_be_visible()
    for _ in shown.root.locator("> .jb-tabs button:focus ~ button").all():
        keyboard.press("Tab")
    keyboard.press("Tab")
    expect(shown.field("Longline")).to_be_focused()

    shown.open_page("Residuals", "runs_tests")
    shown.wait_for_cards()
    solid = shown.card("residuals").locator('.role-mark.mark-symbol path[opacity="1"]')
    expect(solid).to_have_count(int(session.data.indices.count().sum()))
    shown.card("runs_tests").locator(".role-mark.mark-symbol path").first.dispatch_event("click")
    expect(solid).to_have_count(int(session.data.indices["Longline"].count()))

    shown.open_page("Priors", "prior_posterior")
    shown.wait_for_cards()
    shown.page.wait_for_function(
        """() => {
            const tables = [...document.querySelectorAll(".jb-card .jb-table")];
            return tables.length && tables.every((each) => each.scrollWidth <= each.clientWidth);
        }"""
    )
