"""Results kept under the content that they were computed from."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from platform import python_version
from threading import Event, Lock
from typing import Any, NamedTuple, Protocol
from weakref import WeakSet

from jabbanb import __version__
from jabbanb.progress import Progress, stop_if_cancelled

_POLL_SECONDS = 0.05


class Key(NamedTuple):
    """Everything that decides a result, so a late one can never pass for a newer one."""

    kind: str
    content: Hashable


@cache
def installed_versions() -> Mapping[str, str]:
    """The versions of the packages that decide the numbers."""
    packages = ("jax", "jaxlib", "numpyro", "numpy", "scipy", "pandas")
    versions = {name: metadata.version(name) for name in packages}
    return {"jabbanb": __version__, "python": python_version(), **versions}


@dataclass(frozen=True)
class Entry:
    """A result, with the package versions that computed it."""

    result: Any
    versions: Mapping[str, str] = field(default_factory=installed_versions)


class Owner(Protocol):
    def _current_keys(self) -> Iterable[Key]: ...
    def _result_arrived(self, key: Key) -> None: ...


@dataclass
class _Flight:
    """A computation under way."""

    ended: Event = field(default_factory=Event)
    progress: tuple[float, str] = (0.0, "Waiting")


class Claim(NamedTuple):
    """The results that one thread is to compute, and where it reports so that others can follow."""

    keys: list[Key]
    progress: Progress


class ResultCache:
    """Keeps every result that is current in a session it serves, and `spares` of each kind."""

    def __init__(self, spares: Mapping[str, int]) -> None:
        self._spares = spares
        self._lock = Lock()
        self._owners: WeakSet[Owner] = WeakSet()
        self._entries: dict[Key, Entry] = {}  # least recently used first
        self._flights: dict[Key, _Flight] = {}

    def serve(self, owner: Owner) -> None:
        with self._lock:
            self._owners.add(owner)

    def get(self, key: Key) -> Entry | None:
        with self._lock:
            entry = self._entries.pop(key, None)
            if entry is not None:
                self._entries[key] = entry
            return entry

    def swap(self, key: Key, entry: Entry) -> None:
        """Keep a result in another form. Nothing new has arrived, so nobody is told."""
        with self._lock:
            self._entries[key] = entry

    def put(self, entries: Mapping[Key, Entry]) -> None:
        with self._lock:
            self._entries.update(entries)
            owners = list(self._owners)
            current = set[Key]().union(*(owner._current_keys() for owner in owners))
            spares: Counter[str] = Counter()
            for key in reversed([key for key in self._entries if key not in current]):
                spares[key.kind] += 1
                if spares[key.kind] > self._spares[key.kind]:
                    del self._entries[key]
        for owner in owners:
            for key in entries:
                owner._result_arrived(key)

    @contextmanager
    def claiming(self, keys: Iterable[Key], progress: Progress) -> Iterator[Claim]:
        """Reserve those of `keys` that are neither kept nor being computed by another thread."""
        flight = _Flight()
        with self._lock:
            mine = [key for key in keys if key not in self._entries and key not in self._flights]
            self._flights.update(dict.fromkeys(mine, flight))

        def report(share: float, step: str) -> None:
            flight.progress = share, step
            progress(share, step)

        try:
            yield Claim(mine, report)
        finally:
            with self._lock:
                for key in set(mine):
                    del self._flights[key]
            flight.ended.set()

    def once(
        self, key: Key, compute: Callable[[Progress], Any], progress: Progress, cancel: Event | None
    ) -> Any:
        """The result for `key`. If another thread is computing it, wait and follow its progress.

        Should that thread fail or be cancelled, this one takes the work over.
        """
        while (entry := self.get(key)) is None:
            stop_if_cancelled(cancel)
            with self.claiming([key], progress) as claim:
                if claim.keys:
                    result = compute(claim.progress)
                    self.put({key: Entry(result)})
                    return result
            flight = self._flights.get(key)
            if flight is not None and not flight.ended.wait(_POLL_SECONDS):
                progress(*flight.progress)
        return entry.result
