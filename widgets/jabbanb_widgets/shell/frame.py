"""`Frame`: the header and status line around the Workbench, or around a panel on its own."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from threading import Event

import ipywidgets as widgets

from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.display.table import MISSING, number, percent
from jabbanb.display.view import View
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import CAUTION
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.controls import Action, Choice, Control, Switch
from jabbanb_widgets.forms.fields import Attempt
from jabbanb_widgets.forms.form import Form
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.shell.browser import Browser
from jabbanb_widgets.shell.recovery import recovery_controls
from jabbanb_widgets.shell.results import Activity, Want
from jabbanb_widgets.shell.workspace import Workspace


class Frame:
    """With `eager`, it keeps the scenario in focus fitted and hindcast, whatever tab is open."""

    def __init__(
        self, root: widgets.Box, workspace: Workspace, attempt: Attempt, *, eager: bool
    ) -> None:
        self.workspace = workspace
        self.browser = styled(Browser(), "jb-browser")
        self.shown = True
        self.other_method = False
        """Beside CMSY's or SS3's results, the scenario's figures would be taken for theirs."""
        self._root, self._eager = root, eager
        self._title = styled(widgets.HTML(), "jb-title")
        self.headline = styled(widgets.HTML(), "jb-headline")
        self.status = styled(widgets.HTML(), "jb-status")
        self.forms = [Form(attempt, "jb-bar") for _ in range(4)]
        chooser, history, fitting, offer = (form.widget for form in self.forms)
        top = [self._title, chooser, self.headline, history, self.browser]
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
        described = (self._chooser(), self._history(), self._fitting(), self._offer())
        for form, controls in zip(self.forms, described, strict=True):
            form.show(controls)
        markup.set_class(self.headline, "jb-stale", self._headline_moment != self.workspace.moment)
        markup.set_class(self.headline, "jb-withheld", self.other_method)
        self.show_progress()

    def _chooser(self) -> Iterator[Control]:
        workspace, session = self.workspace, self.workspace.session
        if session.scenarios:
            yield Choice(
                "Scenario",
                workspace.focus,
                workspace.set_focus,
                options={name: name for name in session.scenarios},
                help="The scenario that the panels edit and show.",
            )

    def _history(self) -> Iterator[Control]:
        session = self.workspace.session
        showing = self.workspace.show_code
        yield Action(
            "Show code",
            partial(setattr, self.workspace, "show_code", not showing),
            primary=showing,
            help="The Python, and the R JABBA call, that reproduce this scenario.",
        )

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

    def _fitting(self) -> Iterator[Control]:
        workspace = self.workspace
        busy = workspace.results.activity is not None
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
        return [("fit", view.scenario), ("hindcast", view.scenario)]

    def show_progress(self) -> None:
        activity = self.workspace.results.activity
        self.status.value = progress_html(activity) if activity else self._verdict()

    def _verdict(self) -> str:
        workspace, name = self.workspace, self.workspace.focus
        fit = workspace.session.cached("fit", name) if name else None
        if name is None or workspace.session.data is None:
            words, tone = "Nothing to fit yet", "idle"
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
        session, name = view.session, view.scenario
        html = ""
        if name is not None and session.data is not None:
            fit = session.cached("fit", name) or self.workspace.results.preview(session, name)
            if fit is None:
                return
            html = _headline(fit, session.cached("hindcast", name))
        with self.workspace.lock:
            self._headline_moment = moment
            self.headline.value = html
            markup.set_class(self.headline, "jb-stale", moment != self.workspace.moment)

    def close(self) -> None:
        self.workspace.remove(self)


def progress_html(activity: Activity) -> str:
    share = round(100 * activity.share)
    bar = f'<div class="jb-progress"><div style="width: {max(share, 4)}%"></div></div>'
    return bar + markup.tag("p", activity.words, "jb-working", role="status")


def _headline(fit: Fit, hindcast: Hindcast | None) -> str:
    medians = fit.draws()[["B_Bmsy", "F_Fmsy", "MSY"]].median()
    figures = {
        "B/Bmsy": f"{medians['B_Bmsy']:.2f}",
        "F/Fmsy": f"{medians['F_Fmsy']:.2f}",
        f"MSY ({fit.data.unit})": number(medians["MSY"]),
        "P(green)": percent(fit.kobe()["green"]),
        # The full caveat lists the peels, and would push Undo off the screen.
        "MASE, not converged" if hindcast is not None and hindcast.caveat else "MASE": _mase(
            hindcast
        ),
    }
    items = "".join(
        f"<div>{markup.tag('small', name)}{markup.tag('strong', value)}</div>"
        for name, value in figures.items()
    )
    caveat = f"{fit.caveat}, caution" if fit.record.preview and fit.cautions else fit.caveat
    mark = markup.tag("span", caveat, "jb-caveat") if caveat else ""
    year = f'<div class="jb-year"><small>Year</small><strong>{fit.years[-1]}</strong></div>'
    return f'{mark}<div class="jb-figures" title="Medians in {fit.years[-1]}">{year}{items}</div>'


def _mase(hindcast: Hindcast | None) -> str:
    if hindcast is None or hindcast.empty:
        return MISSING
    return number(hindcast.mase()["mase"]["joint"])
