"""`Frame`: the header and status line around the Workbench, or around a panel on its own."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from threading import Event

import ipywidgets as widgets

from jabbanb.display.view import View
from jabbanb.fitting.status import CAUTION
from jabbanb.session.exhibits.drawing import missing_needs
from jabbanb.wording import listed
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.controls import Action, Choice, Control, Switch
from jabbanb_widgets.forms.fields import Attempt
from jabbanb_widgets.forms.form import Form
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.shell.browser import Browser
from jabbanb_widgets.shell.headline import headline
from jabbanb_widgets.shell.recovery import recovery_controls
from jabbanb_widgets.shell.results import Activity, Want
from jabbanb_widgets.shell.saving import save_in_place
from jabbanb_widgets.shell.workspace import Workspace


class Frame:
    """With `eager`, it keeps the scenario in focus fitted and hindcast, whatever tab is open."""

    def __init__(
        self, root: widgets.Box, workspace: Workspace, attempt: Attempt, *, eager: bool
    ) -> None:
        self.workspace = workspace
        self.browser = styled(Browser(workspace.hold_slider), "jb-browser")
        self.announce: Callable[[str], None] = lambda words: None
        """Tells the user what a button of the header did."""
        self.shown = True
        self.other_method = False
        """Beside CMSY's or SS3's results, the scenario's figures would be taken for theirs."""
        self._root, self._eager = root, eager
        self._title = styled(widgets.HTML(), "jb-title")
        self.headline = styled(widgets.HTML(), "jb-headline")
        self.status = styled(widgets.HTML(), "jb-status")
        self.forms = [Form(attempt, "jb-bar") for _ in range(4)]
        chooser, history, fitting, offer = (form.widget for form in self.forms)
        top = [self._title, chooser, self.headline, styled(history, "jb-history"), self.browser]
        bars = [styled(widgets.Box(top), "jb-header"), styled(offer, "jb-offer")]
        self.header = styled(widgets.Box(bars), "jb-bars")
        self.footer = styled(widgets.Box([self.status, fitting]), "jb-footer")
        self._headline_moment: Hashable = None
        styled(root, "jb-root")
        root._view_count = 0
        root.observe(self._views_changed, "_view_count")
        workspace.add(self)

    def _views_changed(self, change: dict[str, int]) -> None:
        # Running a cell again leaves the old widget alive with no view: it must stop working.
        if self.shown != (change["new"] > 0):
            self.shown = change["new"] > 0
            self.workspace.views_changed()
        if change["new"] > change["old"]:
            with self.workspace.lock:
                markup.resend(self._root)

    def describe(self) -> None:
        data = self.workspace.session.data
        title = markup.tag("strong", "jabbanb" if data is None else data.name or "Unnamed stock")
        if data is not None and data.simulated and "simulated" not in data.name.lower():
            title += markup.tag("small", "simulated")
        self._title.value = title
        markup.set_class(self._root, "jb-unsaved", self._unsaved)
        described = (self._chooser(), self._history(), self._fitting(), self._offer())
        for form, controls in zip(self.forms, described, strict=True):
            form.show(controls)
        self._mark_headline()
        markup.set_class(self.headline, "jb-withheld", self.other_method)
        self.show_progress()

    def _chooser(self) -> Iterator[Control]:
        workspace, session = self.workspace, self.workspace.session

        def choose(name: str | None) -> None:
            workspace.choose_ensemble() if name is None else workspace.set_focus(name)

        options: dict[str | None, str] = {name: name for name in session.scenarios}
        if workspace.has_ensemble:
            options[None] = "Weighted ensemble"
        if options:
            yield Choice(
                "Scenario",
                None if workspace.ensemble_leads else workspace.focus,
                choose,
                options=options,
                help="The scenario that the panels edit and show, or the ensemble.",
            )

    def _history(self) -> Iterator[Control]:
        session = self.workspace.session

        def step(move: Callable[[], str | None]) -> None:
            if (move() or "").startswith("Open"):
                # This is another session now, which must not be saved over that file unasked.
                self.workspace.file = None

        undo, redo = session.next_undo, session.next_redo
        yield Action(
            "Undo",
            partial(step, session.undo),
            enabled=bool(undo),
            help=f"Undo: {undo or 'nothing'}",
        )
        yield Action(
            "Redo",
            partial(step, session.redo),
            enabled=bool(redo),
            help=f"Redo: {redo or 'nothing'}",
        )
        if self._eager:
            state = "There are unsaved changes" if self._unsaved else "Everything is saved"
            file = self.workspace.file
            about = f"{state}. The file is {file}." if file else f"{state}."
            yield Action("Save", self._save, enabled=self._unsaved, help=about)

    @property
    def _unsaved(self) -> bool:
        session = self.workspace.session
        return self._eager and session.unsaved and bool(session.data or session.ss3_runs)

    def _save(self) -> None:
        self.announce(f"Saved in {save_in_place(self.workspace)}")

    def _fitting(self) -> Iterator[Control]:
        workspace = self.workspace
        busy = workspace.results.activity is not None
        showing = workspace.show_code
        yield Action(
            "Show code",
            partial(setattr, workspace, "show_code", not showing),
            primary=showing,
            help="The Python, and the R JABBA call, that reproduce this scenario.",
        )
        if workspace.focus is not None and not self.other_method:
            yield from workspace.ghosts.controls(workspace.session, workspace.focus)
        yield Switch(
            "Auto-fit",
            workspace.auto_fit,
            workspace.set_auto_fit,
            help="Refit after every change. Switch it off to make several changes first.",
        )
        yield Action("Fit", workspace.fit_now, enabled=not busy, primary=not workspace.auto_fit)
        yield Action("Stop", workspace.stop, enabled=busy, help="Stop, and switch auto-fit off.")

    def _offer(self) -> Iterator[Control]:
        workspace = self.workspace
        if self._eager and workspace.offer_recovery and workspace.first_recovery:
            yield from recovery_controls(workspace, workspace.first_recovery)
            later = partial(setattr, workspace, "offer_recovery", False)
            yield Action("Not now", later, help="It stays under Save and open.")

    def wants(self, view: View) -> list[Want]:
        if not self._eager or view.scenario is None or view.session.data is None:
            return []
        if self.workspace.ensemble_leads:
            return missing_needs(view, ["ensemble"])
        return [("fit", view.scenario), ("hindcast", view.scenario)]

    def show_progress(self) -> None:
        activity = self.workspace.results.activity
        self.status.value = progress_html(activity) if activity else self._verdict()

    def _verdict(self) -> str:
        workspace, name = self.workspace, self.workspace.focus
        fit = workspace.session.cached("fit", name) if name else None
        if name is None or workspace.session.data is None:
            words, tone = "Nothing to fit yet", "idle"
        elif workspace.ensemble_leads:
            words, tone = _ensemble_verdict(workspace)
        elif fit is not None:
            verdict = "Converged, with caution" if fit.caveat == CAUTION else fit.caveat
            verdict, words = verdict or "Converged", for_workbench(" ".join(fit.messages))
            words = words if words.startswith(verdict) else f"{verdict}. {words}"
            words = words.replace("max_iterations", "“Most iterations” in Save and open")
            tone = "bad" if not fit.converged else "caution" if fit.messages else "good"
        elif failure := workspace.results.failure(("fit", name)):
            words, tone = f"Not fitted. {failure}", "bad"
        else:
            words, tone = "Not fitted with these settings.", "caution"
        if self.other_method:
            words = f"Production model: {words}" if name else "No production model"
        if workspace.autosave.error:
            words, tone = f"{workspace.autosave.error} {words}", "bad"
        return markup.tag("p", words, f"jb-verdict jb-{tone}", role="status")

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        html = headline(self.workspace, view)
        if html is None:
            return
        with self.workspace.lock:
            self._headline_moment = moment
            self.headline.value = html
            self._mark_headline()

    def _mark_headline(self) -> None:
        """Overtaken figures are struck out, unless newer ones are being computed."""
        workspace = self.workspace
        overtaken = self._headline_moment != workspace.moment
        coming = workspace.results.activity is not None
        markup.set_class(self.headline, "jb-stale", overtaken and not coming)
        markup.set_class(self.headline, "jb-updating", overtaken and coming)

    def close(self) -> None:
        self.workspace.remove(self)


def _ensemble_verdict(workspace: Workspace) -> tuple[str, str]:
    pool = workspace.session.cached("ensemble")
    if pool is None:
        weighted = [("fit", name) for name, weight in workspace.session.weights.items() if weight]
        failures = (
            f"{want[1]}: {why}" for want in weighted if (why := workspace.results.failure(want))
        )
        failure = next(failures, workspace.results.failure(("ensemble", None)))
        return (
            f"The ensemble is not fitted with these settings. {failure}",
            "bad" if failure else "caution",
        )
    if unconverged := [name for name, fit in pool.members.items() if not fit.converged]:
        return f"Not converged: {listed(unconverged)}, in the ensemble.", "bad"
    notes = for_workbench(" ".join([*pool.cautions, *pool.notices]))
    words = f"Converged: all {len(pool.members)} scenarios of the ensemble. {notes}"
    return words, "caution" if notes else "good"


def progress_html(activity: Activity) -> str:
    share = round(100 * activity.share)
    bar = f'<div class="jb-progress"><div style="width: {max(share, 4)}%"></div></div>'
    return bar + markup.tag("p", activity.words, "jb-working", role="status")
