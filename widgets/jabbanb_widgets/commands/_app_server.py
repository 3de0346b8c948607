"""Voilà, changed so that a kernel belongs to a browser tab and outlives a reload of its page.

The tab's name is in its address. Voilà itself starts a kernel for every request, and ends one only
if the page manages to say goodbye.
"""

import asyncio
import re
import webbrowser
from dataclasses import dataclass
from threading import Thread
from typing import Any
from urllib.parse import parse_qs
from uuid import uuid4

from jupyter_server.base.handlers import APIHandler
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web
from tornado.httputil import url_concat
from tornado.ioloop import PeriodicCallback
from voila.app import Voila
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.tornado.handler import TornadoVoilaHandler

_SECONDS_TO_LOAD = 180
_SECONDS_TO_RETURN = 15
_SECONDS_TO_LEAVE = 3
_NAME = re.compile("[0-9a-f]{12}")


@dataclass
class _Tab:
    kernel: str
    process: int
    patience: int = _SECONDS_TO_LOAD
    """The seconds that its kernel has left if no page connects."""
    loading: bool = True


class TabKernels(AsyncMappingKernelManager):
    """One kernel for each tab, ended once no page has been connected to it for a while."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._tabs: dict[str, _Tab] = {}
        self._changing = asyncio.Lock()
        # Ticks are counted and no clock is read, so time that the computer sleeps does not count.
        self._ticks = PeriodicCallback(self._end_abandoned, 1000)

    async def start_kernel(self, *, env: dict[str, str], **options: Any) -> str:  # type: ignore[override]
        name = parse_qs(env["QUERY_STRING"])["tab"][-1]
        async with self._changing:
            if not self._ticks.is_running():
                self._ticks.start()
            if name in self._tabs and not await self._works(self._tabs[name]):
                await self._end(name)
            if name not in self._tabs:
                kernel = await super().start_kernel(env=env, **options)
                self._tabs[name] = _Tab(kernel, self._process(kernel))
            tab = self._tabs[name]
            tab.patience, tab.loading = _SECONDS_TO_LOAD, True
            return tab.kernel

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        for tab in self._tabs.values():
            if tab.kernel == kernel_id:
                tab.patience, tab.loading = _SECONDS_TO_RETURN, False

    async def name_for_new_tab(self) -> str:
        """That of a tab just closed, whose work is not on offer yet, or else a new one."""
        if self._tabs:
            # The page that this one replaces may still be hanging up.
            await asyncio.sleep(0.5)
        async with self._changing:
            for name, tab in sorted(self._tabs.items(), key=lambda each: -each[1].patience):
                if not tab.loading and not self._connected(tab) and await self._works(tab):
                    tab.patience, tab.loading = _SECONDS_TO_LOAD, True
                    return name
        return _new_name()

    async def is_open_elsewhere(self, name: str) -> bool:
        """Whether its page stays connected. One that is being reloaded hangs up at once."""
        for _ in range(10 * _SECONDS_TO_LEAVE):
            if name not in self._tabs or not self._connected(self._tabs[name]):
                return False
            await asyncio.sleep(0.1)
        return True

    def _process(self, kernel: str) -> int:
        return getattr(self.get_kernel(kernel).provisioner, "pid", 0)

    def _connected(self, tab: _Tab) -> bool:
        return tab.kernel in self and self.kernel_model(tab.kernel)["connections"] > 0

    async def _works(self, tab: _Tab) -> bool:
        """Jupyter restarts a kernel that died, empty, under the same name."""
        if tab.kernel not in self or self._process(tab.kernel) != tab.process:
            return False
        manager: Any = self.get_kernel(tab.kernel)  # Jupyter types it as the blocking kind.
        return bool(await manager.is_alive())

    async def _end_abandoned(self) -> None:
        async with self._changing:
            for name, tab in list(self._tabs.items()):
                tab.patience -= not self._connected(tab)
                if tab.patience <= 0:
                    await self._end(name)

    async def _end(self, name: str) -> None:
        tab = self._tabs[name]
        works = await self._works(tab)
        del self._tabs[name]
        if tab.kernel in self:
            await self.shutdown_kernel(tab.kernel, now=not works)


def _new_name() -> str:
    return uuid4().hex[:12]


class _Page(TornadoVoilaHandler):
    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        query = {key: self.get_argument(key, strip=False) for key in self.request.query_arguments}
        name, kernels = query.get("tab", ""), self.kernel_manager
        if path:
            await super().get(path)
        elif not _NAME.fullmatch(name):
            self._go_to(query | {"tab": await kernels.name_for_new_tab()})
        elif await kernels.is_open_elsewhere(name):
            self._go_to(query | {"tab": _new_name(), "copy": name})
        else:
            # Reading it sets the cookie, which the page's goodbye must carry.
            _ = self.xsrf_token
            await super().get()

    def _go_to(self, query: dict[str, str]) -> None:
        self.redirect(url_concat(self.base_url, query))


class _Goodbye(APIHandler):
    """A page says goodbye before a reload too, so it ends nothing."""

    @web.authenticated
    def post(self, kernel_id: str) -> None:
        self.set_status(204)


class App(Voila):
    def init_settings(self) -> dict[str, Any]:
        self.voila_configuration.multi_kernel_manager_class = TabKernels
        return dict(super().init_settings())

    def init_handlers(self) -> list[tuple[Any, ...]]:
        ours = {TornadoVoilaHandler: _Page, VoilaShutdownKernelHandler: _Goodbye}
        return [(url, ours.get(kind, kind), *rest) for url, kind, *rest in super().init_handlers()]

    def launch_browser(self) -> None:
        # Voilà's own leaves the token out, and so lands on a login page.
        Thread(target=webbrowser.open, args=(self.display_url,), daemon=True).start()
