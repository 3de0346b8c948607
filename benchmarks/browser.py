"""Real servers and a real Chromium, cut off from the network, for journeys and benchmarks."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Browser, Locator, Page, Route, expect, sync_playwright

from jabbanb.session.session import Session

PATIENCE = 300
"""Seconds. It is only ever used up by a failure, so it allows for a very busy machine."""
CHROMIUM_VARIABLE = "JABBANB_CHROMIUM"
_JUPYTER_SETTINGS = {
    "jupyter_server_config.json": {
        "LabApp": {"expose_app_in_browser": True},
        "JupyterNotebookApp": {"expose_app_in_browser": True},
    },
    # Its offer of news would cover a corner of the Workbench.
    "lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings": {
        "fetchNews": "false"
    },
}
_OUTSIDE = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1[:/])")


def chromium_path() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get(CHROMIUM_VARIABLE) or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(),
            args=[
                "--disable-background-networking",
                "--disable-component-update",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        )
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Server:
    process: psutil.Popen
    folder: Path
    address: str
    token: str
    prefix: str = "/"

    def url(self, path: str = "", query: str = "") -> str:
        return f"{self.address}{self.prefix}{path}?token={self.token}{query and '&'}{query}"

    def kernels(self) -> list[psutil.Process]:
        found = []
        for child in self.process.children(recursive=True):
            with suppress(psutil.Error):
                found += [child] if "ipykernel_launcher" in child.cmdline() else []
        return found

    def stop(self) -> None:
        _kill(self.process)


@contextmanager
def serving(command: Sequence[str], folder: Path) -> Iterator[Server]:
    """Run `jabbanb lab` or `jabbanb app` in a folder, with Jupyter settings of its own."""
    private = folder / ".jupyter"
    for name, settings in _JUPYTER_SETTINGS.items():
        (private / name).parent.mkdir(parents=True, exist_ok=True)
        (private / name).write_text(json.dumps(settings), encoding="utf-8")
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    own = {name: str(private) for name in names} | {"JABBANB_AUTOSAVE": str(private / "autosave")}
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = private / "server.log"
    options = ["--no-browser", f"--port={port}", *["--allow-root"] * (command[0] == "lab")]
    with log.open("wb") as output:
        process = psutil.Popen(
            [sys.executable, "-m", "jabbanb", *command, *options],
            cwd=folder,
            env={**os.environ, **own},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        prefix = command[command.index("--base-url") + 1] if "--base-url" in command else "/"
        yield Server(process, folder, *_printed_address(process, log), prefix)
    finally:
        _kill(process)


def _kill(process: psutil.Popen) -> None:
    with suppress(psutil.Error):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                each.kill()
    process.wait()


def _printed_address(process: psutil.Popen, log: Path) -> tuple[str, str]:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and process.poll() is None:
        printed = log.read_text(encoding="utf-8", errors="replace")
        if found := re.search(r"(http://127\.0\.0\.1:\d+)\S*\?token=(\w+)\s", printed):
            with suppress(OSError):
                socket.create_connection(("127.0.0.1", urlsplit(found[1]).port or 80)).close()
                return found[1], found[2]
        time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{log.read_text(encoding='utf-8')}")


@dataclass
class Screen:
    """A projector-sized page with the Workbench on it."""

    page: Page
    blocked: list[str] = field(default_factory=list)
    """Every request that tried to leave this computer."""

    @property
    def root(self) -> Locator:
        return self.page.locator(".jb-root")

    @property
    def panel(self) -> Locator:
        return self.root.locator(".jb-panel:visible")

    def run_notebook(self, url: str) -> None:
        self.page.goto(url)
        self.run_cells()

    def run_cells(self) -> None:
        """Run all the cells, and wait for a Workbench that was not there before."""
        # Cells that are run before the kernel is ready are dropped without a word.
        self.page.wait_for_function(
            """() => {
                const context = window.jupyterapp?.shell.currentWidget?.sessionContext;
                return context?.isReady && context.session?.kernel?.status === "idle";
            }"""
        )
        self.root.evaluate_all("(roots) => roots.forEach((root) => (root.dataset.old = true))")
        self.page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
        expect(self.page.locator(".jb-root:not([data-old])")).to_have_count(1)
        expect(self.root).to_have_count(1)

    def tab(self, title: str) -> None:
        tabs = self.root.locator("> .jb-tabs")
        tabs.get_by_role("button", name=title, exact=True).click()
        expect(self.root.locator(f".jb-panel-{title.lower().replace(' ', '-')}")).to_be_visible()

    def open_page(self, title: str, first_card: str) -> None:
        self.panel.locator(".jb-pages").get_by_role("button", name=title, exact=True).click()
        expect(self.card(first_card)).to_be_attached()

    def button(self, name: str) -> Locator:
        """A panel's own, where the header has one of the same name."""
        return self.root.locator("button.widget-button:visible").get_by_text(name, exact=True).last

    def group(self, label: str) -> Locator:
        heading = self.page.locator("> .jb-top").get_by_text(label, exact=True)
        return self.panel.locator(".jb-group").filter(has=heading)

    def field(self, label: str) -> Locator:
        return self.root.locator(".jb-field:visible").get_by_label(label, exact=True)

    def enter(self, group: str, label: str, text: str) -> None:
        box = self.group(group).get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")

    def card(self, key: str) -> Locator:
        return self.panel.locator(f'.jb-card[data-exhibit="{key}"]')

    def wait_for_cards(self) -> None:
        """Until the open page has cards, and every one shows a full fit."""
        drawn = '[data-state="current"], [data-state="caution"]'
        expect(self.panel.locator(f".jb-card:is({drawn})").first).to_be_attached()
        unsettled = f':not({drawn}, [data-state="absent"])'
        expect(self.panel.locator(f".jb-card{unsettled}")).to_have_count(0)

    def wait_until_idle(self) -> None:
        expect(self.root.locator(".jb-verdict")).to_contain_text("Converged")


@contextmanager
def screen(browser: Browser) -> Iterator[Screen]:
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE * 1000)
    shown = Screen(context.new_page())

    def block(route: Route) -> None:
        shown.blocked.append(route.request.url)
        route.abort()

    context.route(_OUTSIDE, block)
    shown.page.on(
        "websocket", lambda ws: shown.blocked.append(ws.url) if _OUTSIDE.match(ws.url) else None
    )
    try:
        yield shown
    finally:
        context.close()


@contextmanager
def app_showing(session: Session) -> Iterator[tuple[Server, Screen]]:
    """`jabbanb app` on a session, once its first fit is on screen."""
    with TemporaryDirectory() as folder:
        file = session.save(Path(folder) / "session.jabbanb")
        with (
            serving(["app", str(file)], file.parent) as server,
            chromium() as browser,
            screen(browser) as shown,
        ):
            shown.page.goto(server.url())
            shown.wait_for_cards()
            shown.wait_until_idle()
            yield server, shown
