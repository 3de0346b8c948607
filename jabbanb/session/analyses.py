"""How each result follows from a state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any

from jabbanb.advice.ensemble import Ensemble, ensemble
from jabbanb.advice.projection import Projection
from jabbanb.diagnostics.hindcast import Hindcast, hindcast
from jabbanb.diagnostics.jackknife import Jackknife, jackknife
from jabbanb.errors import InputError
from jabbanb.fitting import api
from jabbanb.fitting.executor import Fits, fit_many
from jabbanb.fitting.result import Fit
from jabbanb.methods.cmsy_result import Cmsy
from jabbanb.progress import Progress, reporting
from jabbanb.session.cache import Entry, Key, Kind, ResultCache
from jabbanb.session.state import State


@dataclass(frozen=True)
class Analyses:
    """The results of one state. An edit made meanwhile cannot mix two states in one result."""

    state: State
    cache: ResultCache
    progress: Progress | bool | None = None
    cancel: Event | None = None
    executor: Any = None

    def cached(self, kind: Kind, name: str | None = None) -> Any:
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

    def _once(self, kind: Kind, name: str | None, compute: Callable[[Progress], Any]) -> Any:
        result = self.cached(kind, name)
        if result is None:
            with reporting(self.progress) as report:
                result = self.cache.once(self.state.key(kind, name), compute, report, self.cancel)
        return result

    def _part(self, report: Progress, start: float, end: float) -> "Analyses":
        """For a step that fills the bar from `start` to `end`."""
        part = _scaled(report, start, end)
        return Analyses(self.state, self.cache, part, self.cancel, self.executor)

    def fit(self, name: str | None) -> Fit:
        state = self.state

        def compute(report: Progress) -> Fit:
            scenario = state.scenarios[state.name(name)]
            return api.fit(state.stock, scenario, **self._sampler(report))

        return self._once("fit", name, compute)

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
                        **self._sampler(claim.progress),
                    )
                    failed = {keys[name]: why for name, why in made.failures.items()}
            fits = {}
            for name in (name for name in names if keys[name] not in failed):
                try:
                    # Besides collecting the fits, this waits for any that another thread had begun.
                    fits[name] = self._part(report, 0 if alone else 1, 1).fit(name)
                except InputError as error:
                    failed[keys[name]] = str(error)
        return Fits(fits, {name: failed[key] for name, key in keys.items() if key in failed})

    def hindcast(self, name: str | None) -> Hindcast:
        return self._refits("hindcast", name, hindcast, peels=self.state.peels)

    def jackknife(self, name: str | None) -> Jackknife:
        return self._refits("jackknife", name, jackknife)

    def _refits(self, kind: Kind, name: str | None, run: Callable[..., Any], **options: Any) -> Any:
        def compute(report: Progress) -> Any:
            share = 0.2 if self.cached("fit", name) is None else 0.0
            fit = self._part(report, 0, share).fit(name)
            rest = _scaled(report, share, 1)
            return run(
                fit,
                executor=self.executor,
                progress=rest,
                cancel=self.cancel,
                warn=False,
                **options,
            )

        return self._once(kind, name, compute)

    def projection(self, name: str | None) -> Projection:
        settings, seed = self.state.projection_settings, self.state.seed
        if settings is None:
            raise InputError("No projection is set up. Set the session's projection_settings.")

        def compute(report: Progress) -> Projection:
            return Projection(self._part(report, 0, 1).fit(name), settings, seed)

        return self._once("projection", name, compute)

    def ensemble(self) -> Ensemble:
        weights = self.state.members
        if not weights:
            raise InputError("An ensemble needs scenarios, and the session has none. Add some.")

        def compute(report: Progress) -> Ensemble:
            fits = self._part(report, 0, 1).fit_all(list(weights))
            refuse_failures(fits)
            return ensemble(fits, weights)

        return self._once("ensemble", None, compute)

    def cmsy(self) -> Cmsy:
        data, settings = self.state.stock, self.state.cmsy_settings
        if settings is None:
            raise InputError("CMSY is not set up. Set the session's cmsy_settings.")

        def compute(report: Progress) -> Cmsy:
            # Imported here so that opening a saved session does not wait for JAX.
            from jabbanb.methods.cmsy import run_cmsy

            return run_cmsy(data, settings, **self._sampler(report))

        return self._once("cmsy", None, compute)

    def _sampler(self, report: Progress) -> dict[str, Any]:
        # A warning that the user has made an error must not cost the result, so it comes later.
        return {
            "seed": self.state.seed,
            "sampling": self.state.sampling,
            "progress": report,
            "cancel": self.cancel,
            "warn": False,
        }


def refuse_failures(fits: Fits) -> None:
    if fits.failures:
        reasons = "\n".join(f"{name}: {why}" for name, why in fits.failures.items())
        raise InputError(f"These scenarios could not be fitted; any others are kept.\n{reasons}")


def _scaled(report: Progress, start: float, end: float) -> Progress:
    return lambda share, step: report(start + share * (end - start), step)
