"""How each result follows from a state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Any

from jabbanb.analyses.analysis import Job, Result
from jabbanb.errors import InputError
from jabbanb.fitting.executor import Fits, fit_many
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress, reporting
from jabbanb.session.cache import Entry, Key, ResultCache
from jabbanb.session.state import FIT, RESULTS, State


@dataclass(frozen=True)
class Results:
    """The results of one state. An edit made meanwhile cannot mix two states in one result."""

    state: State
    cache: ResultCache
    progress: Progress | bool | None = None
    cancel: Event | None = None
    executor: Any = None

    def cached(self, kind: str, name: str | None = None) -> Any:
        key = self.state.key(kind, name)
        entry = self.cache.get(key)
        if entry is None:
            return None
        if kind != "fit" or entry.result.data == self.state.data:
            return entry.result
        # The same numbers were read again under another name or unit.
        old = entry.result
        fit = Fit(self.state.stock, old.scenario, old.seed, old.posterior.sampled, old.record)
        self.cache.swap(key, Entry(fit, entry.versions))
        return fit

    def get(self, kind: str, name: str | None = None) -> Any:
        """A result, computed now unless it is kept."""
        result, state = RESULTS[kind], self.state
        # With no data, a result of the data alone has a better error to give.
        can_run = result.of != "data" or result.basis or state.data is not None
        if can_run and result.unset and any(getattr(state, n) is None for n in result.settings):
            raise InputError(result.unset)
        if (kept := self.cached(kind, name)) is not None:
            return kept
        with reporting(self.progress) as report:
            compute = partial(self._compute, result, name)
            return self.cache.once(state.key(kind, name), compute, report, self.cancel)

    def _compute(self, result: Result, name: str | None, report: Progress) -> Any:
        state = self.state
        settings = [getattr(state, each) for each in result.settings]
        weights = state.members(result.kind, name)
        source = self
        if result.basis:
            data, scenario = result.basis(*settings)
            state = State(data, {result.kind: scenario}, seed=state.seed, sampling=state.sampling)
            source, weights = replace(self, state=state), {result.kind: 1.0}
        if result is FIT:
            settings, weights = [state.scenarios[state.name(name)]], {}
        if result.of == "ensemble" and not weights:
            raise InputError("An ensemble needs scenarios, and the session has none. Add some.")
        if result.of == "advice" and not weights:
            raise InputError("The session has no scenario yet. Add one first.")
        unfitted = sum(source.cached("fit", each) is None for each in weights)
        share = unfitted / (unfitted + result.cost)
        first = source._part(report, 0, share)
        if result.of == "ensemble" or len(weights) > 1:
            fits: Mapping[str, Fit] = refuse_failures(first.fit_all(list(weights)))
        else:
            fits = {each: first.get("fit", each) for each in weights}
        rest = _scaled(report, share, 1)
        running = rest, self.cancel, self.executor, partial(self._of_each, list(fits), rest)
        job = Job(state.stock, fits, weights, state.seed, state.sampling, *running)
        return result.compute(job, *settings)

    def _of_each(self, names: Sequence[str], report: Progress, kind: str) -> dict[str, Any]:
        found = {}
        for at, name in enumerate(names):
            part = self._part(report, at / len(names), (at + 1) / len(names))
            try:
                found[name] = part.get(kind, name)
            except InputError as error:
                raise InputError(f"Scenario '{name}': {error}") from None
        return found

    def _part(self, report: Progress, start: float, end: float) -> "Results":
        """For a step that fills the bar from `start` to `end`."""
        part = _scaled(report, start, end)
        return Results(self.state, self.cache, part, self.cancel, self.executor)

    def fit_all(self, names: Sequence[str], on_fit: Callable[[], None] = lambda: None) -> Fits:
        state = self.state
        keys = {name: state.key("fit", name) for name in names}
        # Scenarios that are alike are fitted under the first one's name.
        first_names = {key: name for name, key in reversed(keys.items())}
        failed: dict[Key, str] = {}

        def keep(name: str, fit: Fit) -> None:
            self.cache.put({keys[name]: Entry(fit)})
            on_fit()

        # A fit made on its own can report its steps, such as compiling.
        alone = len(keys) == 1 and self.executor is None
        with reporting(self.progress) as report:
            with self.cache.claiming([] if alone else keys.values(), report) as claim:
                if claim.keys:
                    made = fit_many(
                        state.stock,
                        {first_names[key]: state.scenarios[first_names[key]] for key in claim.keys},
                        executor=self.executor,
                        on_fit=keep,
                        seed=state.seed,
                        sampling=state.sampling,
                        progress=claim.progress,
                        cancel=self.cancel,
                        warn=False,
                    )
                    failed = {keys[name]: why for name, why in made.failures.items()}
            fits = {}
            for name in (name for name in names if keys[name] not in failed):
                try:
                    # Besides collecting the fits, this waits for any that another thread had begun.
                    fits[name] = self._part(report, 0 if alone else 1, 1).get("fit", name)
                except InputError as error:
                    failed[keys[name]] = str(error)
        return Fits(fits, {name: failed[key] for name, key in keys.items() if key in failed})


def refuse_failures(fits: Fits) -> Fits:
    if fits.failures:
        reasons = "\n".join(f"{name}: {why}" for name, why in fits.failures.items())
        raise InputError(f"These scenarios could not be fitted; any others are kept.\n{reasons}")
    return fits


def _scaled(report: Progress, start: float, end: float) -> Progress:
    return lambda share, step: report(start + share * (end - start), step)
