"""Journeys in a real browser through the ways that work could be lost or changed unasked."""

import pytest
from playwright.sync_api import expect

import jabbanb as jb
from benchmarks.browser import screen, serving
from tests.widgets.test_journeys import download

# What the browser sends when a file is dragged onto an element. False means that it stays put.
DROP = """(element, [name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    const options = { dataTransfer, bubbles: true, cancelable: true };
    return ["dragover", "drop"].some((type) => element.dispatchEvent(new DragEvent(type, options)));
}"""


@pytest.fixture
def shown(browser, tmp_path):
    with serving(["app"], tmp_path) as server, screen(browser) as shown:
        shown.page.goto(server.url())
        shown.field("Auto-fit").uncheck()
        yield shown
    assert shown.blocked == []


def drop(target, path):
    assert not target.evaluate(DROP, [path.name, list(path.read_bytes())])


def saved(shown, path):
    shown.tab("Save and open")
    download(shown, shown.button("Download a copy")).save_as(path)
    return jb.Session.load(path)


def test_files_add_up_and_nothing_changes_unasked(shown, stock, tmp_path):
    files = stock.to_csv(tmp_path / "stock")
    drop(shown.panel.locator(".jb-drop").first, files["cpue"])
    expect(shown.panel).to_contain_text("cpue.csv waits for the catch")
    drop(shown.panel.locator(".jb-main"), files["catch"])
    expect(shown.panel).to_contain_text("catch.csv was added")
    shown.tab("Scenarios")
    drop(shown.root.locator(".jb-header"), files["se"])
    expect(shown.panel).to_contain_text("se.csv was added")
    drop(shown.page.locator("body"), files["se"])

    shown.tab("Scenarios")
    for name in ("Scenario 2", "Scenario 3"):
        shown.button("New").click()
        expect(shown.field("Name")).to_have_value(name)
    shown.field("Scenario").select_option(label="Base case")
    expect(shown.field("Name")).to_have_value("Base case")
    shown.button("Delete").click()
    shown.field("New base case").select_option(label="Scenario 3")
    shown.button("Delete it").click()
    expect(shown.field("Name")).to_have_value("Scenario 3")

    shown.tab("CMSY")
    shown.field("Run CMSY").check()
    expect(shown.field("CMSY in the summary")).not_to_be_checked()
    session = saved(shown, tmp_path / "first.jabbanb")
    assert session.data == jb.read_stock(**files)
    assert (session.base_case, session.paper.cmsy_in_summary) == ("Scenario 3", False)
    shown.tab("Paper")
    shown.field("CMSY in the summary").check()

    other = jb.Session(jb.example("shark")).save(tmp_path / "shark.jabbanb")
    drop(shown.panel.locator(".jb-main"), other)
    expect(shown.root.locator(".jb-title")).to_contain_text(jb.example("shark").name)
    shown.button("Recover").click()
    expect(shown.field("CMSY in the summary")).to_be_checked()
    assert saved(shown, tmp_path / "second.jabbanb").paper.cmsy_in_summary
