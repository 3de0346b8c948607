"""`Session`: an assessment in progress, with each result computed once."""

import io
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from threading import Event, Lock
from typing import Any, Self

import pandas as pd

from jabbanb.analyses.bridge.analysis import NO_START
from jabbanb.analyses.bridge.result import Bridge
from jabbanb.analyses.bridge.revisions import revisions
from jabbanb.analyses.cmsy.result import Cmsy
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.refits.jackknife import Jackknife
from jabbanb.analyses.reproduction.outcome import Reproduction
from jabbanb.analyses.ss3.grid import Ss3Grid
from jabbanb.checking import known, require
from jabbanb.data.stock import StockData
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting.executor import Fits
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress
from jabbanb.session.cache import Entry, Key, ResultCache, installed_versions
from jabbanb.session.editor import Change, Editor, mismatches
from jabbanb.session.file import archive, contents
from jabbanb.session.file.atomic import Pace, replacing
from jabbanb.session.results import Results, refuse_failures
from jabbanb.session.state import RESULTS, State
from jabbanb.session.updating import YearlyUpdate

Bar = Progress | bool | None
FilePath = str | os.PathLike[str]
CHECKPOINT_SECONDS = 5.0
SPARES = {kind: result.spares for kind, result in RESULTS.items()}


class Session(Editor):
    """The data, named scenarios, their results and the paper's details. Threads may share it.

    Results are kept under the content that decides them, so none is ever out of date. Its settings
    are attributes to assign: `base_case`, `seed`, `sampling`, `peels`, `weights`,
    `scorecard_weights`, `projection_settings`, `paper`, `previous_assessment`, `cmsy_settings` and
    `mvln_settings`.

    Parameters
    ----------
    data
        The stock. It can be given later, with `set_data`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.add("Base case", jb.Scenario(production="fox"))
    >>> session.seed = 2
    >>> session.save("billfish.jabbanb").name
    'billfish.jabbanb'
    """

    __slots__ = ("_cache", "_failures", "_saved", "_saving", "_ss3")

    def __init__(self, data: StockData | None = None) -> None:
        self._start(State(data), ResultCache(SPARES))

    def _start(self, state: State, cache: ResultCache) -> None:
        super().__init__(state)
        self._cache = cache
        self._failures: dict[Key, str] = {}
        self._saved = state, frozenset[Key]()
        self._saving = Lock()
        self._ss3: tuple[Any, Ss3Grid] | None = None
        cache.serve(self)

    @classmethod
    def _of(
        cls, state: State, stored: Mapping[Key, Entry], cache: ResultCache | None = None
    ) -> Self:
        session = cls.__new__(cls)
        session._start(state, cache or ResultCache(SPARES))
        session._cache.put(stored)
        session._saved = state, frozenset(stored)
        return session

    @classmethod
    def from_fits(cls, fits: Mapping[str, Fit]) -> Self:
        """A session around fits already made to one stock, with the first's seed and sampling.

        Parameters
        ----------
        fits
            The fits, by scenario name.

        Returns
        -------
        Session
            With a scenario for each fit. The first is the base case.

        Examples
        --------
        >>> import jabbanb as jb
        >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
        >>> session = jb.Session.from_fits({"Base case": fit})
        >>> session.base_case
        'Base case'
        """
        session = cls._of(*contents.from_fits(fits))
        session._mark_unsaved()
        return session

    def snapshot(self) -> Self:
        """A copy that later edits to either one do not reach. The two go on sharing results."""
        return self._of(self._state, {}, self._cache)

    def replace_with(self, other: "Session") -> None:
        """Take over all that another session holds, keeping subscribers. It can be undone."""
        require("The session", other, Session, "Open a file with Session.load.")
        state = other._state
        # The results go in first, held by this copy, so that no subscriber sets about refitting.
        holder = self._of(state, other._stored(state), self._cache)
        self._saved = other._saved
        self._edit("Open a session", lambda before: holder._state.parts)

    def fit(
        self,
        name: str | None = None,
        *,
        progress: Bar = None,
        cancel: Event | None = None,
        warn: bool = True,
    ) -> Fit:
        """A scenario's fit. Any `ConvergenceWarning` is given once, when it is first made.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.
        warn
            Give a `ConvergenceWarning` if a fit did not converge or needs a second look.

        Returns
        -------
        Fit
            The one already made, unless something that decides it has changed.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case", jb.Scenario(catch_error="none"))
        >>> quadrants = session.fit().kobe()
        """
        results = self._results(progress, cancel)
        is_new = results.cached("fit", name) is None
        fit = results.get("fit", name)
        if warn and is_new:
            _warn_of({results.state.name(name): fit})
        return fit

    def fit_all(
        self,
        names: Iterable[str] | None = None,
        *,
        executor: Any = None,
        checkpoint: FilePath | None = None,
        skip_failed: bool = False,
        progress: Bar = None,
        cancel: Event | None = None,
        warn: bool = True,
    ) -> Fits:
        """Fits by name, of every scenario by default.

        Each is kept as it arrives, so after an interruption the same call carries on.

        Parameters
        ----------
        names
            The scenarios to fit.
        executor
            A `concurrent.futures.Executor` or a Dask `Client`; threads by default.
        checkpoint
            A file to save the session to as the fits arrive.
        skip_failed
            List fits that failed in the result's `failures`. Otherwise they raise `InputError`,
            once the others are done.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.
        warn
            Give a `ConvergenceWarning` if a fit did not converge or needs a second look.

        Returns
        -------
        Fits
            A mapping from each name to its `Fit`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
        >>> session = jb.Session.from_fits({"Base case": fit})
        >>> session.add("Fox", fit.scenario.replace(production="fox"))
        >>> list(session.fit_all())
        ['Base case', 'Fox']
        """
        results = self._results(progress, cancel, executor)
        state = results.state
        asked = state.scenarios if names is None else [names] if isinstance(names, str) else names
        wanted = [state.name(name) for name in asked]
        new = [name for name in wanted if results.cached("fit", name) is None]
        pace = Pace(CHECKPOINT_SECONDS)

        def save(*, now: bool = False) -> None:
            if checkpoint is not None and (now or pace.wait() == 0):
                with pace.timing():
                    self.save(checkpoint)

        # A path that cannot be written must show before the work, not after it.
        save(now=True)
        try:
            fits = results.fit_all(wanted, on_fit=save)
        finally:
            save(now=True)
        failures = {state.key("fit", name): why for name, why in fits.failures.items()}
        kept = {key: why for key, why in self._failures.items() if key in state.current}
        self._failures = kept | failures
        if not skip_failed:
            refuse_failures(fits)
        if warn:
            _warn_of({name: fit for name, fit in fits.items() if name in new})
        return fits

    def result(
        self,
        kind: str,
        name: str | None = None,
        *,
        executor: Any = None,
        progress: Bar = None,
        cancel: Event | None = None,
    ) -> Any:
        """Any kind of result, such as "hindcast", for a scenario if it belongs to one."""
        known("kind of result", kind, RESULTS)
        return self._results(progress, cancel, executor).get(kind, name)

    def hindcast(
        self, name: str | None = None, *, progress: Bar = None, cancel: Event | None = None
    ) -> Hindcast:
        """Retrospective runs and hindcasts, with the session's number of `peels`.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Hindcast
            As from `jb.hindcast`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
        >>> session = jb.Session.from_fits({"Base case": fit})
        >>> session.peels = 1
        >>> rho = session.hindcast().mohn_rho()
        """
        return self.result("hindcast", name, progress=progress, cancel=cancel)

    def jackknife(
        self, name: str | None = None, *, progress: Bar = None, cancel: Event | None = None
    ) -> Jackknife:
        """Refits that leave out one index at a time.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Jackknife
            As from `jb.jackknife`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
        >>> session = jb.Session.from_fits({"Base case": fit})
        >>> estimates = session.jackknife().summary()
        """
        return self.result("jackknife", name, progress=progress, cancel=cancel)

    def add_years(
        self, *files: Any, keep_others: bool = False, keep_start: bool | None = None, **options: Any
    ) -> pd.DataFrame:
        """The yearly update. The base case, as it stood, becomes the session's `bridge_start`.

        Scenarios are carried over to the new data, with a warning of what to check in them.

        Parameters
        ----------
        *files
            Files or folders of whole revised series, or of the new years alone, in any form that
            `read_stock` takes. Or one `StockData`, which takes the place of the session's.
        keep_others
            Keep the indices that are absent from files which give the whole stock again.
        keep_start
            Whether a bridge that has a start keeps it. By default it does, unless this adds
            later years of catch to an update that had already added some.
        **options
            Those of `read_stock`, with which `catch=`, `cpue=` and `se=` say what a file holds.

        Returns
        -------
        DataFrame
            What changed in the old years, as from `revisions`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> data = jb.example()
        >>> session = jb.Session(data.replace(catch_table=data.catch_table.iloc[:-2]))
        >>> session.add("Base case")
        >>> len(session.add_years(data))
        0
        """
        YearlyUpdate(self).take_files(self, files, options, keep_others, keep_start)
        return self.revisions()

    def revisions(self) -> pd.DataFrame:
        """How the data differ from those at the start of the bridge, new years aside.

        Returns
        -------
        DataFrame
            A row per value: its kind, series and year, the old and new values, the relative
            change, and `what` happened, such as "revised" or "series dropped".

        Examples
        --------
        >>> import jabbanb as jb
        >>> data = jb.example()
        >>> session = jb.Session(data)
        >>> session.add("Base case")
        >>> changes = session.add_years(data.replace(indices=data.indices[["Survey"]]))
        >>> set(session.revisions()["what"])
        {'series dropped'}
        """
        state = self._state
        if state.bridge_start is None:
            raise InputError(NO_START)
        return revisions(state.bridge_start.data, state.stock)

    def bridge(
        self, name: str | None = None, *, progress: Bar = None, cancel: Event | None = None
    ) -> Bridge:
        """From last year's run to a scenario's fit, one change at a time. See `add_years`.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Bridge
            With `summary()`, `trajectories()`, `caveat` and `cautions`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> data = jb.example()
        >>> session = jb.Session(data.replace(catch_table=data.catch_table.iloc[:-1]))
        >>> session.add("Base case", jb.Scenario(catch_error="none"))
        >>> changes = session.add_years(data)
        >>> session.bridge().summary()["change"].tolist()
        ['Previous run', 'New years']
        """
        return self.result("bridge", name, progress=progress, cancel=cancel)

    def projection(
        self, name: str | None = None, *, progress: Bar = None, cancel: Event | None = None
    ) -> Projection:
        """A scenario projected under `projection_settings`.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Projection
            As from `jb.project`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
        >>> session = jb.Session.from_fits({"Base case": fit})
        >>> session.projection_settings = jb.ProjectionSettings(catch=[20000, 28000])
        >>> chance_of_green = session.projection().strategy_matrix()
        """
        return self.result("projection", name, progress=progress, cancel=cancel)

    def ensemble(self, *, progress: Bar = None, cancel: Event | None = None) -> Ensemble:
        """The scenarios pooled by their `weights`, or all of them equally if none are set.

        With `scorecard_weights`, each weight is multiplied by the scenario's points on the
        scorecard, and any hindcast that is missing is run first.

        Parameters
        ----------
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Ensemble
            As from `jb.ensemble`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> data, base = jb.example(), jb.Scenario(catch_error="none")
        >>> fox = base.replace(production="fox")
        >>> fits = {"Schaefer": jb.fit(data, base), "Fox": jb.fit(data, fox)}
        >>> session = jb.Session.from_fits(fits)
        >>> session.weights = {"Schaefer": 1, "Fox": 2}
        >>> quadrants = session.ensemble().kobe()
        """
        return self.result("ensemble", progress=progress, cancel=cancel)

    def reproduction(
        self, run: str | None = None, *, progress: Bar = None, cancel: Event | None = None
    ) -> Reproduction:
        """A run from `read_jabba` beside jabbanb's fit of that run's own data and settings.

        Later changes to the session's data and scenarios do not affect it.

        Parameters
        ----------
        run
            The name that the run had when it was opened; by default the first.
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Reproduction
            The `verdict`, the `estimates`, `trajectories` and `kobe` shares of both programs,
            and the likely `causes` of any difference, which `apply_remedy` takes.

        Examples
        --------
        >>> import jabbanb as jb
        >>> jb.read_jabba("last_year_jabba.rdata").reproduction().verdict
        'reproduced'
        """
        session = self.snapshot()
        if session.jabba_assessment is not None:
            session.jabba_assessment = session.jabba_assessment.checking(run)
        return session.result("reproduction", progress=progress, cancel=cancel)

    def cmsy(self, *, progress: Bar = None, cancel: Event | None = None) -> Cmsy:
        """CMSY under `cmsy_settings`.

        Parameters
        ----------
        progress
            True for a bar, or a function to call with the share done and the step's name.
        cancel
            A `threading.Event`. Setting it stops the work.

        Returns
        -------
        Cmsy
            As from `jb.cmsy`.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.cmsy_settings = jb.CmsySettings(r=(0.15, 0.6), end=(0.2, 0.7))
        >>> estimates = session.cmsy().summary()
        """
        return self.result("cmsy", progress=progress, cancel=cancel)

    def ss3(self) -> Ss3Grid:
        """The Stock Synthesis runs, for delta-MVLN under `mvln_settings`.

        Returns
        -------
        Ss3Grid
            The runs together, with their weights and forecast catches.

        Examples
        --------
        With the output of a Stock Synthesis run in the folder "base":

        >>> import jabbanb as jb
        >>> session = jb.Session()
        >>> session.add_ss3("Base", jb.read_ss3("base"))
        >>> runs = session.ss3()
        """
        state, last = self._state, self._ss3
        if not state.ss3_runs:
            raise InputError("The session has no Stock Synthesis runs. Add one with add_ss3.")
        inputs = list(state.ss3_runs.items()), state.mvln_settings, state.seed
        if last is None or last[0] != inputs:
            last = self._ss3 = inputs, Ss3Grid(state.ss3_runs, state.mvln_settings, state.seed)
        return last[1]

    def cached(self, kind: str, name: str | None = None) -> Any:
        """A result that is ready, or None. It never computes."""
        known("kind of result", kind, RESULTS)
        results = self._results()
        state = results.state
        if RESULTS[kind].of == "scenario" and (name or state.base_case) not in state.scenarios:
            return None
        return results.cached(kind, name)

    def key(self, kind: str, name: str | None = None) -> Key:
        """What decides a result: while it stays equal, work on that result is still wanted."""
        return self._state.key(kind, name)

    def members(self, kind: str) -> dict[str, float]:
        """The scenarios whose fits a kind of result rests on, with their weights."""
        return self._state.members(known("kind of result", kind, RESULTS))

    def problems(self) -> dict[str, str]:
        """Why scenarios cannot be fitted: they do not suit the data, or failed in `fit_all`."""
        state, failures = self._state, self._failures
        unfitted = {key: why for key, why in failures.items() if self._cache.get(key) is None}
        failed = {name: unfitted.get(state.key("fit", name)) for name in state.scenarios}
        return {name: why for name, why in failed.items() if why} | mismatches(state)

    def versions(self, name: str | None = None) -> dict[str, str]:
        """The package versions that made a scenario's fit; without one, those installed."""
        state = self._state
        entry = self._cache.get(state.key("fit", name)) if state.scenarios else None
        return dict(installed_versions() if entry is None else entry.versions)

    @property
    def unsaved(self) -> bool:
        """Whether there are edits or results that were not there at the last save or load."""
        state, (saved, keys) = self._state, self._saved
        return any(state.differences(saved)) or not keys.issuperset(self._stored(state))

    def save(self, path: FilePath) -> Path:
        """Write the session to one file, which is replaced only once the new one is whole.

        Parameters
        ----------
        path
            The file to write, by custom ending in .jabbanb.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.save("billfish.jabbanb").is_file()
        True
        """
        # Without the lock a slow save of an older state could land on top of a newer one.
        with self._saving:
            state = self._state
            stored = self._stored(state)
            with replacing(Path(path)) as stream:
                archive.write(stream, *contents.encode(state, stored))
            self._saved = state, frozenset(stored)
        self._announce([Change("unsaved")])
        return Path(path)

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Open a file written by `save`, in this release or any earlier one.

        Parameters
        ----------
        path
            The session file.

        Returns
        -------
        Session
            With its data, scenarios, settings and stored results.

        Examples
        --------
        >>> import jabbanb as jb
        >>> path = jb.Session(jb.example()).save("billfish.jabbanb")
        >>> jb.Session.load(path).data.name
        'Simulated billfish example'
        """
        with archive.opened(Path(path)) as file:
            return cls._of(*contents.decode(file))

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        state, stream = self._state, io.BytesIO()
        archive.write(stream, *contents.encode(state, self._stored(state)))
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, name: str = "The file") -> Self:
        """Open the content of a session file. Messages call it `name`."""
        with archive.reading(io.BytesIO(content), name) as file:
            return cls._of(*contents.decode(file))

    def _mark_unsaved(self) -> None:
        self._saved = State(), frozenset()

    def _results(
        self, progress: Bar = None, cancel: Event | None = None, executor: Any = None
    ) -> Results:
        return Results(self._state, self._cache, progress, cancel, executor)

    def _stored(self, state: State) -> dict[Key, Entry]:
        found = {key: self._cache.get(key) for key in state.current if RESULTS[key.kind].stored}
        return {key: entry for key, entry in found.items() if entry is not None}

    def _current_keys(self) -> Iterable[Key]:
        return self._state.current

    def _result_arrived(self, key: Key) -> None:
        self._announce(Change(key.kind, name) for name in self._state.current.get(key, ()))

    def __repr__(self) -> str:
        results = self._results()
        state = results.state
        lines = [f"Session: {contents.describe(state)}"]
        for name in state.scenarios:
            fit = results.cached("fit", name)
            status = "not fitted" if fit is None else fit.caveat.upper() or "converged"
            lines.append(f"{'*' if name == state.base_case else ' '} {name}: {status}")
        return "\n".join(lines)


def _warn_of(fits: Mapping[str, Fit]) -> None:
    doubts = [
        f"'{name}': {message}"
        for name, fit in fits.items()
        for message in fit.record.problems + fit.record.warnings
    ]
    if doubts:
        warnings.warn("\n".join(doubts), ConvergenceWarning, stacklevel=3)
