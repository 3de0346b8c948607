"""The CMSY panel."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from jabbanb.analyses.cmsy.reading import CmsyFiles, is_id_file
from jabbanb.analyses.cmsy.settings import CmsySettings, Depletion, assume
from jabbanb.errors import InputError
from jabbanb.scenario.priors import RESILIENCE
from jabbanb_widgets.forms.controls import Choice, Control, Files, Group, Note, Number, Switch
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.forms.value_controls import help_for, settings_controls
from jabbanb_widgets.panels.paper import cmsy_switches
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.show_code import cmsy_code

_SHARES = (0.01, 1.0)
_RULES = {
    "start": "0.5–0.9 for a catch that starts before 1960, otherwise 0.2–0.6.",
    "end": "Set by the last catch over the largest.",
}


class CmsyPanel(Panel):
    """CMSY and CMSY.BSM, redrawn as their ranges move.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import CmsyPanel
    >>> panel = CmsyPanel(jb.Session())
    """

    title = "CMSY"
    requires = "nothing"
    other_method = True

    def prepare(self) -> None:
        self._files: CmsyFiles | None = None
        self._lone: Path | None = None
        self._messages: list[str] = []

    def code(self) -> Iterator[Control]:
        return cmsy_code(self.workspace)

    def controls(self) -> Iterator[Control]:
        settings, has_data = self.session.cmsy_settings, self.session.data is not None
        if not has_data:
            yield Note("Load a stock in the Data panel, or give CMSY's own two files here.")
        else:
            about = "It estimates r, K and MSY from the catch and from beliefs about depletion."
            yield Switch("Run CMSY", settings is not None, self._switch, help=about)
        if has_data and settings is not None:
            yield from cmsy_switches(self.workspace)
            yield Group("Productivity, r", [*self._productivity(settings)])
            yield from self._depletion(settings)
            yield Group("CMSY.BSM", [*self._bsm(settings)])
        yield Group("CMSY's own files", [*self._two_files()])

    def _switch(self, on: bool) -> None:
        self.session.cmsy_settings = CmsySettings(r="Medium") if on else None

    def _change(self, name: str, value: Any) -> None:
        if (settings := self.session.cmsy_settings) is not None:
            new = settings.replace(**{name: value})
            self.session.assign("cmsy_settings", new, merge=self.workspace.continues_gesture)

    def _productivity(self, settings: CmsySettings) -> Iterator[Control]:
        (low, high), change = settings.r_range, partial(self._change, "r")
        yield Choice(
            "Resilience",
            settings.r if isinstance(settings.r, str) else None,
            lambda level: change(level or (low, high)),
            options={None: "Own range of r", **{level: level for level in RESILIENCE}},
            help="A FishBase class: a range of r.",
        )
        yield Number("Lowest", low, lambda new: change((new, high)), slider=(0.01, 1.5), log=True)
        yield Number("Highest", high, lambda new: change((low, new)), slider=(0.01, 1.5), log=True)

    def _depletion(self, settings: CmsySettings) -> Iterator[Control]:
        # Settings left from other data may not suit these, and must stay open to correction.
        start, default_mid, end = assume(
            self.data, settings.replace(mid="default", index=None)
        ).depletion
        mid = default_mid
        if isinstance(settings.mid, tuple):
            year, low, high = settings.mid
            mid = Depletion(name="mid", year=year, low=low, high=high, default=False)
        given = None if settings.mid is None else "default" if mid.default else "own"
        own = (mid.year, mid.low, mid.high)
        between: list[Control] = [
            Choice(
                "Range",
                given,
                lambda kind: self._change("mid", own if kind == "own" else kind),
                options={None: "None", "default": "Rule of thumb", "own": "Own range"},
            )
        ]
        if given:
            move = partial(self._change, "mid")
            between.append(Number("Year", mid.year, lambda new: move((new, *own[1:])), whole=True))
            between += self._range(mid)
        yield Group("B/K in the first year", self._with_default(start))
        yield Group("B/K in a year between", between)
        yield Group("B/K in the last year", self._with_default(end))

    def _range(self, each: Depletion) -> list[Control]:
        def move(low: float, high: float) -> None:
            self._change(each.name, (each.year, low, high) if each.name == "mid" else (low, high))

        return [
            Number("Lowest", each.low, partial(move, high=each.high), slider=_SHARES),
            Number("Highest", each.high, partial(move, each.low), slider=_SHARES),
        ]

    def _with_default(self, each: Depletion) -> list[Control]:
        def choose(default: bool) -> None:
            self._change(each.name, None if default else (each.low, each.high))

        about = _RULES[each.name]
        return [Switch("Rule of thumb", each.default, choose, help=about), *self._range(each)]

    def _bsm(self, settings: CmsySettings) -> Iterator[Control]:
        names = [*map(str, self.data.indices.columns), *filter(None, [settings.index])]
        yield Choice(
            "Index",
            settings.index,
            partial(self._change, "index"),
            options={None: "None", **{name: name for name in names}},
            help=help_for(settings, "index"),
        )
        if settings.index is not None:
            labels = {"absolute": "Absolute biomass", "q_years": "Years that set q"}
            yield from settings_controls(
                settings, partial(setattr, self.session, "cmsy_settings"), labels
            )

    def _two_files(self) -> Iterator[Control]:
        about = "The stock that you choose replaces the session's data and CMSY's ranges."
        yield Files("Drop or choose the catch and ID files", self._open, help=about)
        if self._lone:
            yield Note(f"{self._lone.name} waits for the other file.", "warning")
        if self._files is not None:
            names, data = self._files.names, self.session.data
            yield Choice(
                "Stock",
                data.name if data is not None and data.name in names else None,
                self._choose,
                options={None: "Choose…", **{name: name for name in names}},
            )

    def dropped(self, paths: list[Path]) -> None:
        if len(paths) == 2 and any(map(is_id_file, paths)):
            self._open(paths)
        else:
            super().dropped(paths)

    def _open(self, paths: list[Path]) -> None:
        if len(paths) == 1 and self._lone and is_id_file(self._lone) != is_id_file(paths[0]):
            paths = [self._lone, *paths]
        self._lone = paths[0] if len(paths) == 1 else None
        if self._lone:
            return
        if len(paths) != 2:
            raise InputError("CMSY has two files, the catch and the ID file. Give just those.")
        self._files = CmsyFiles(*paths)
        if len(self._files.names) == 1:
            self._choose(self._files.names[0])

    def _choose(self, name: str | None) -> None:
        if self._files is not None and name is not None:
            data, settings = self._files.stock(name)
            self.session.set_data(data)
            self.session.cmsy_settings = settings

    def sheet(self) -> Iterator[Control]:
        result = self.session.cached("cmsy")
        # They stay while the next result is computed, or the charts would jump at every change.
        if result is not None or self.workspace.results.activity is None:
            estimates = {} if result is None else result.estimates
            self._messages = [
                f"{method}: {words}"
                for method, each in estimates.items()
                for words in each.messages
            ]
        yield from (Note(for_workbench(words), "warning") for words in self._messages)
