"""From last year's JABBA fit to this year's paper, in a real browser."""

import re
import zipfile

from playwright.sync_api import expect

from tests.jabba.r_files import jabba_fit, rdata
from tests.widgets.test_journeys import download
from tests.widgets.test_journeys_files import drop

SECTIONS = ("Bridge from the previous run", "Reproduction of the JABBA assessment")


def test_a_saved_fit_is_checked_updated_and_written_up(start, fitted, stock, tmp_path):
    saved, new_year = tmp_path / "last_year.rdata", tmp_path / "catch.csv"
    saved.write_bytes(rdata(jabba=jabba_fit(fitted)))
    year = stock.catch.index[-1] + 1
    new_year.write_text(f"year,catch\n{year},{stock.catch.iloc[-1]}\n")

    shown = start("voila").open()
    # With it on, every fit would be followed by a hindcast.
    shown.field("Auto-fit").uncheck()
    drop(shown.panel.locator(".jb-main"), saved)
    expect(shown.panel).to_contain_text("Reproduction of “S1”")
    shown.button("Fit").click()
    expect(shown.panel).to_contain_text("reproduced within Monte Carlo error")
    expect(shown.card("reproduction_table")).to_contain_text(f"B/Bmsy in {year - 1}")
    expect(shown.card("reproduction").locator("svg").last).to_contain_text("jabbanb")

    shown.tab("Update")
    drop(shown.panel.locator(".jb-drop").first, new_year)
    expect(shown.panel).to_contain_text(f"The catch ends in {year}, not {year - 1}")

    shown.tab("Paper")
    shown.button("Sections").click()
    expect(shown.field(SECTIONS[0])).to_be_checked()
    for label in shown.group("Sections").locator(".jb-switch label:visible").all():
        label.locator("input").set_checked(label.inner_text().strip() in SECTIONS)
    shown.button("Export the paper").click()
    done, failed = shown.button("Download paper.docx"), shown.panel.get_by_role("alert")
    expect(done.or_(failed)).to_be_visible()
    assert failed.all_inner_texts() == []
    with zipfile.ZipFile(download(shown, done).path()) as document:
        text = re.sub("<[^>]+>", "", document.read("word/document.xml").decode())
    assert f"A bridge leads from the previous run, which ended in {year - 1}" in text
    assert "New years" in text
    assert "reproduced within Monte Carlo error" in text
