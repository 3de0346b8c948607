"""Journeys under a path prefix, as JupyterHub and Binder serve a class."""

import re

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.widgets.driver import until
from tests.widgets.test_journeys import download, upload

PREFIX = "/user/student-1/"


def paths_asked(shown):
    asked = []
    shown.page.on("request", lambda request: asked.append(request.url))
    shown.page.on("websocket", lambda socket: asked.append(socket.url))
    return asked


def read_the_manual(shown):
    shown.button("Read the manual").click()
    manual = shown.root.frame_locator(".jb-manual iframe")
    manual.locator("nav a[href='#workbench']").click()
    expect(manual.locator("#workbench h1")).to_be_in_viewport()
    shown.root.locator(".jb-manual").get_by_text("Close").click()


def load_the_sample(shown, folder):
    shown.field("Auto-fit").uncheck()
    sample = download(shown, shown.button("Download a sample layout"))
    sample.save_as(folder / sample.suggested_filename)
    upload(shown, [folder / sample.suggested_filename])
    expect(shown.card("catch")).to_have_attribute("data-state", "current")


def test_the_app_under_a_prefix(start, tmp_path):
    host = start("voila", "--base-url", PREFIX)
    shown = host.open()
    read_the_manual(shown)
    load_the_sample(shown, tmp_path)
    asked = paths_asked(shown)
    shown.page.reload()
    expect(shown.card("catch")).to_have_attribute("data-state", "current")
    assert [url for url in asked if re.match("http|ws", url) and PREFIX not in url] == []
    host.server.stop()
    expect(shown.root.locator(".jb-way-back")).to_contain_text("connection to jabbanb is lost")


def test_a_notebook_under_a_prefix_shows_its_still_once_the_kernel_has_gone(start, tmp_path):
    host = start("lab", "--base-url", PREFIX)
    shown = host.open(host.server.url("lab/tree/a.ipynb"))
    load_the_sample(shown, tmp_path)
    still = shown.page.locator("[class^=jb-still]")
    expect(still.locator("img")).to_be_attached()
    expect(still).to_be_hidden()

    def command(name):
        shown.page.evaluate("(name) => window.jupyterapp.commands.execute(name)", name)

    command("docmanager:save")
    until(lambda: "<img" in (tmp_path / "a.ipynb").read_text(encoding="utf-8"))
    command("notebook:shutdown-kernel")
    expect(shown.root.locator(".jb-way-back")).to_contain_text("The kernel has stopped")
    shown.page.reload()
    expect(still.locator("img")).to_be_visible()
    expect(shown.page.get_by_text(re.compile("Loading widget|model not found"))).to_be_hidden()

    page, _ = HTMLExporter().from_notebook_node(nbformat.read(tmp_path / "a.ipynb", as_version=4))
    assert "Data · " in page
    assert 'src="data:image/svg+xml' in page
    assert "children=" not in page
