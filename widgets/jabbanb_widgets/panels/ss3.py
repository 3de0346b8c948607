"""The Stock Synthesis panel."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from jabbanb.analyses.ss3.entry import Ss3Entry, free_name, read_entries
from jabbanb.analyses.ss3.reading.api import read_ss3
from jabbanb.analyses.ss3.reading.files import run_folders
from jabbanb.analyses.ss3.run import Ss3Run
from jabbanb.errors import InputError
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Control,
    Files,
    Group,
    Note,
    Number,
    Numbers,
    Text,
)
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.forms.typed_paths import read_paths
from jabbanb_widgets.forms.value_controls import help_for, setting
from jabbanb_widgets.panels.paper import presentation, section_switch
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.show_code import ss3_code

_PAIRING = "F is paired with spawning biomass in the same year or in the next."
_MOST_OPEN, _MOST_NOTICES = 3, 6


class Ss3Panel(Panel):
    """Stock Synthesis runs through delta-MVLN: status, forecasts and verification.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import Ss3Panel
    >>> panel = Ss3Panel(jb.Session(jb.example()))
    """

    title = "SS3"
    requires = "nothing"
    other_method = True

    def prepare(self) -> None:
        self._folders = ""
        self._name = ""

    def controls(self) -> Iterator[Control]:
        runs = self.session.ss3_runs
        about = "A run's folder, or a folder of runs; put ; between several. Then press Enter."
        files = "Report.sso and covar.sso together, plain or gzipped; derived_posteriors.sso too."
        yield Group(
            "Add runs",
            [
                Text("Folder", self._folders, self._add_folders, help=about),
                Text(
                    "Name for the next upload",
                    self._name,
                    partial(setattr, self, "_name"),
                    placeholder="if empty, when it was run",
                ),
                Files("Drop or choose one run's files", self.dropped, help=files),
            ],
        )
        if runs:
            yield section_switch(self.workspace, "ss3", "Report it in the paper")
            yield from presentation(self.session)
            yield Group("Years and draws", [*self._settings()], folded=True)
        if runs and self.session.scenarios:
            settings, change = (
                self.session.mvln_settings,
                partial(setattr, self.session, "mvln_settings"),
            )
            share = setting(
                settings, "production_share", "Production model", change, slider=(0, 0.95)
            )
            about = help_for(settings, "production_share")
            yield Group("Joint ensemble", [share], folded=True, help=about)
        for name, entry in runs.items():
            yield Group(f"Run: {name}", [*self._run(name, entry)], folded=len(runs) > _MOST_OPEN)

    def code(self) -> Iterator[Control]:
        return ss3_code(self.workspace)

    def sheet(self) -> Iterator[Control]:
        notices = self.session.ss3().notices if self.session.ss3_runs else ()
        yield from (Note(for_workbench(each), "warning") for each in notices[:_MOST_NOTICES])
        if more := notices[_MOST_NOTICES:]:
            yield Group(
                "More notices", [Note(for_workbench(each), "warning") for each in more], folded=True
            )

    def _add_folders(self, text: str) -> None:
        def read(progress: Progress, cancel: Event) -> None:
            folders = [run for path in read_paths("Folder", text) for run in run_folders(path)]
            entries = read_entries(folders, self.session.ss3_runs, progress, cancel)
            stop_if_cancelled(cancel)
            self.session.ss3_runs = self.session.ss3_runs | entries
            self._folders = ""

        # It stays in the box until it has been read, so that a slip can be corrected.
        self._folders = text
        if text.strip():
            self.in_background("Reading runs", read)

    def dropped(self, paths: list[Path]) -> None:
        files = {path.name: path for path in paths}
        if len(files) < len(paths):
            raise InputError("Two of these files have the same name. Give one run at a time.")

        def read(progress: Progress, cancel: Event) -> None:
            run = read_ss3(files)
            stop_if_cancelled(cancel)
            name = free_name(self._name.strip() or _by_start(run), self.session.ss3_runs)
            self.session.add_ss3(name, replace(run, details=run.details.replace(name=name)))
            self._name, self._notice = "", f"Added “{name}”. Its name can be changed on the left."

        self.in_background("Reading the run", read)

    def _settings(self) -> Iterator[Control]:
        grid, settings = self.session.ss3(), self.session.mvln_settings
        change = partial(setattr, self.session, "mvln_settings")

        def pair(years: tuple[int, ...]) -> None:
            if len(years) % 2:
                raise InputError("Give the years in pairs: that of F, then that of biomass.")
            change(settings.replace(year_pairs=list(zip(years[::2], years[1::2], strict=True))))

        last, lags = grid.last_year, {0: "Same year", 1: "Next year"}
        yield setting(settings, "year", "Year of F", change, placeholder=str(last))
        yield setting(settings, "biomass_lag", "Biomass", change, options=lags, help=_PAIRING)
        yield Numbers(
            "Year pairs",
            tuple(year for each in settings.year_pairs for year in each),
            pair,
            whole=True,
            placeholder=f"such as {last} {last + 1}",
            help=help_for(settings, "year_pairs"),
        )
        yield setting(settings, "draws", "Draws", change)
        if len(grid.entries) > 1:
            yield Choice(
                "Run to verify",
                grid.focus,
                lambda name: change(settings.replace(focus=name)),
                options={name: name for name in grid.entries},
            )

    def _run(self, name: str, entry: Ss3Entry) -> Iterator[Control]:
        update, taken = partial(self.session.update_ss3, name), entry.run.details.forecast_catch
        ends_at = f" This run's forecast ends at {taken[max(taken)]:,.0f}." if taken else ""
        yield Text("Name", name, partial(self._rename, name))
        yield Number("Weight", entry.weight, lambda weight: update(weight=weight))
        yield Number(
            "Forecast catch",
            entry.catch,
            lambda catch: update(catch=catch),
            optional=True,
            placeholder="none",
            help=f"With one, the run is a row of the strategy matrices.{ends_at}",
        )
        yield Action("Remove", partial(self.session.remove_ss3, name))

    def _rename(self, old: str, new: str) -> None:
        runs, new = self.session.ss3_runs, new.strip()
        if new != old and new in runs:
            raise InputError(f"There is a run called '{new}' already. Choose another name.")
        self.session.ss3_runs = {new if name == old else name: run for name, run in runs.items()}


def _by_start(run: Ss3Run) -> str:
    """Uploads come without their folder, and every run's files have the same names."""
    found = re.fullmatch(r"\w+ (\w+) 0?(\d+) (\d+:\d+):\d+ (\d+)", run.details.started)
    return found.expand(r"Run of \2 \1 \4, \3") if found else "Run"
