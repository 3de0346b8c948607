"""`Ghosts`: the earlier results that stay on screen, to show what a change did."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from jabbanb.session.cache import Key
from jabbanb.session.session import Session
from jabbanb_widgets.forms.controls import Action, Control, Switch


class Ghost(NamedTuple):
    name: str
    key: Key
    result: Any

    @property
    def mark(self) -> Hashable:
        """Tells one ghost from another, without keeping its draws alive."""
        return self.name, self.key


@dataclass
class _Trail:
    """One kind of result as the session is edited: the newest, and that before the last edit."""

    kind: str
    name: str | None = None
    key: Key | None = None
    newest: Ghost | None = None
    previous: Ghost | None = None

    def follow(self, session: Session, name: str | None, same_gesture: bool) -> None:
        key = session.key(self.kind, name)
        if key != self.key and name != self.name:
            self.newest = self.previous = None
        elif key != self.key and not same_gesture:
            self.previous = self.newest
        self.name, self.key = name, key
        if (result := session.cached(self.kind, name)) is not None:
            self.newest = Ghost(f"Previous {self.kind}", key, result)


class Ghosts:
    """The pinned fit if there is one, or else the fit from before the last edit or drag."""

    def __init__(self) -> None:
        self._wanted = True
        self._pinned: Ghost | None = None
        self._data: str | None = None
        self._fit, self._ensemble = _Trail("fit"), _Trail("ensemble")

    def follow(self, session: Session, focus: str | None, same_gesture: bool) -> None:
        data = None if session.data is None else session.data.fingerprint
        if data != self._data:
            self._data, self._pinned = data, None
            self._fit, self._ensemble = _Trail("fit"), _Trail("ensemble")
        if data is not None and focus is not None:
            self._fit.follow(session, focus, same_gesture)
            self._ensemble.follow(session, None, same_gesture)

    def shown(self, session: Session, focus: str | None, kind: str = "fit") -> Ghost | None:
        """The ghost of the fit in focus, or of the ensemble. Nothing is its own ghost."""
        trail, name = (self._fit, focus) if kind == "fit" else (self._ensemble, None)
        ghost = self._pinned or trail.previous
        if ghost is None or not self._wanted or focus is None or session.data is None:
            return None
        if ghost.key == session.key(kind, name):
            return None
        caveat = ghost.result.caveat
        return ghost._replace(name=f"{ghost.name} ({caveat.lower()})") if caveat else ghost

    def controls(self, session: Session, focus: str) -> Iterator[Control]:
        fit = session.cached("fit", focus) if session.data else None

        def pin() -> None:
            self._pinned = Ghost(f"Pinned: {focus}", session.key("fit", focus), fit)
            self._wanted = True

        yield Switch(
            "Show changes",
            self._wanted,
            partial(setattr, self, "_wanted"),
            help="Keep the previous fit, or a pinned one, in the charts and the header.",
        )
        if self._pinned is None:
            about = "Compare every later fit, of any scenario, with this one."
            yield Action("Pin", pin, enabled=fit is not None, help=about)
        else:
            unpin = partial(setattr, self, "_pinned", None)
            yield Action("Unpin", unpin, primary=True, help=f"{self._pinned.name}.")
