"""The JABBA panel."""

from collections.abc import Iterator
from functools import partial

from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.errors import InputError
from jabbanb.jabba.writing import zipped_folder
from jabbanb.scenario.r_calls import Call, call_names, read_calls
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted
from jabbanb_widgets.forms.controls import Action, Choice, Code, Control, Files, Group, Note, Text
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.show_code import reproduction_code

_WELCOME = (
    "Drop a fit that R JABBA saved (.rdata or .rds), a build_jabba input, a list of fits, a "
    "hindcast, or their folder. Its data and settings become a scenario for each run.",
    "jabbanb then fits the same model, and shows here whether it gives JABBA's results.",
)
_CALL = "build_jabba(catch, cpue, se,\n  r.prior = c(0.42, 0.4))"


class JabbaPanel(Panel):
    """Open what R JABBA saved, check that it reproduces, paste its call, or go back to it.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import JabbaPanel
    >>> panel = JabbaPanel(jb.Session())
    """

    title = "JABBA"
    requires = "nothing"

    def prepare(self) -> None:
        self._pasted = ""
        self._said: list[Control] = []

    def controls(self) -> Iterator[Control]:
        session = self.session
        about = "It takes the place of the session, so give several runs together."
        opening: list[Control] = [Files("Drop or choose a saved fit", self.open_jabba, help=about)]
        if (saved := session.jabba_assessment) is not None and len(saved.fitted) > 1:

            def choose(name: str) -> None:
                session.jabba_assessment = saved.checking(name)

            names, about = (
                {name: name for name in saved.fitted},
                "The paper's appendix is about this run.",
            )
            opening.append(
                Choice("Run to check", saved.run.name, choose, options=names, help=about)
            )
        yield Group("Open a JABBA assessment", opening)
        box = Text("R code", self._pasted, self._paste, lines=6, placeholder=_CALL)
        yield Group(
            "Paste the call",
            [box, Action("Add as a scenario", self._add_calls)],
            help="A build_jabba call with the assignments above it, or a whole script.",
        )
        has_model = session.data is not None and bool(session.scenarios)
        yield Group(
            "Back to R",
            [Action("Download a folder for JABBA", self._download_folder, enabled=has_model)],
            help="The tables, and a script for each scenario that runs in JABBA 2.3.5.",
        )

    def sheet(self) -> Iterator[Control]:
        if self._said:
            yield Group("The pasted call", self._said)
        if (saved := self.session.jabba_assessment) is None:
            yield Group("Last year's assessment", [Note(words) for words in _WELCOME])
            return
        yield Group(
            f"Reproduction of “{saved.run.name}”, from {saved.run.file}", [*self._check(saved)]
        )
        if notices := [Note(for_workbench(each)) for each in saved.data.notices]:
            summary = f"What was assumed in reading it ({len(notices)})"
            yield Group("Assumed", notices, folded=True, summary=summary)

    def code(self) -> Iterator[Control]:
        return reproduction_code(self.workspace)

    def _check(self, saved: JabbaAssessment) -> Iterator[Control]:
        if saved.run.result is None:
            yield Note("This is a JABBA input with no fit, so there is nothing to check.")
        if (check := self.session.cached("reproduction")) is None:
            return
        yield Note(check.sentence, "result" if check.verdict == "reproduced" else "warning")
        if saved.run.remedy_note:
            yield Note(saved.run.remedy_note)
        for number, cause in enumerate(check.causes, 1):
            yield Note(f"Likely cause {number}: {cause.text}", "warning")
            if cause.scenario is not None:
                yield Action(
                    f"Remove cause {number} and check again",
                    partial(self.session.apply_remedy, cause),
                    help="Its scenario changes too, unless you have edited it.",
                )
        yield from (Note(for_workbench(caution)) for caution in check.cautions)

    def _paste(self, text: str) -> None:
        self._pasted, self._said = text, []

    def _add_calls(self) -> None:
        calls = read_calls(self._pasted)
        self._said = [control for call in calls for control in _unresolved(call)]
        if self._said:
            return
        if self.session.data is None:
            raise InputError("A call has no data in it. Load its tables in the Data panel first.")
        names = call_names(calls, "From JABBA", self.session.scenarios)
        scenarios = (Scenario.from_jabba(call.settings()) for call in calls)
        self.session.add_all(dict(zip(names, scenarios, strict=True)))
        self.workspace.set_focus(names[0])
        notices = dict.fromkeys(notice for call in calls for notice in call.notices)
        self._said = [Note(f"Added {quoted(*names)}.", "result")]
        self._said += [Note(notice, "warning") for notice in notices]

    def _download_folder(self) -> None:
        self.download("for-jabba.zip", zipped_folder(self.data, self.session.scenarios))


def _unresolved(call: Call) -> Iterator[Control]:
    if not call.unresolved:
        return
    yield Note(f"Nothing was added. Only R can work these out, in the call on line {call.line}:")
    yield from (Note(f"{name} = {why}", "warning") for name, why in call.unresolved.items())
    how = "Write their values in the call. Or run this after it in R, and drop the file here."
    yield Code(how, call.saving_line)
