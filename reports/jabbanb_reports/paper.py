"""`Paper`: what the cells of paper.qmd and slides.qmd call."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import Any

from jabbanb.analyses.status.kobe import in_style
from jabbanb.display.exhibit import Figure
from jabbanb.display.labels import marked
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.errors import InputError, suggestion
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.rounding import number, percent
from jabbanb.session.exhibits.drawing import compute_needs
from jabbanb.session.session import Session
from jabbanb_reports.errors import RenderError
from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.late_sections import PARTS, Cells, deleted_cells
from jabbanb_reports.parameters import SESSION_FILE, checked_names, scenario_named, view_of
from jabbanb_reports.provenance import note_run
from jabbanb_reports.sections.executive_summary import alone
from jabbanb_reports.sections.registry import SECTIONS, chosen_sections
from jabbanb_reports.styles.files import write_styles
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.front_matter import document_code, front_matter
from jabbanb_reports.writing.markup import blocks
from jabbanb_reports.writing.pages import HEADING
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.slides import deck

HOST = "__jabbanb_host__"


@dataclass
class Host:
    """What an export lends to the cells that it runs. Under Quarto they start from nothing."""

    folder: Folder
    sessions: dict[Path, Session] = field(default_factory=dict)
    on_step: Callable[[str], None] = lambda step: None
    cancel: Event | None = None
    needs_png: bool = True
    notices: list[str] = field(default_factory=list)
    source: str = ""
    """The name of the document whose cells are running."""


def prepare(
    session: Session,
    parameters: Mapping[str, Any],
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> tuple[View, list[Section]]:
    """Check the parameters, and compute whatever the chosen sections need and the session lacks."""
    view = view_of(session, parameters)
    sections = chosen_sections(parameters["sections"], view)
    compute_needs(view, [need for each in sections for need in each.needs], progress, cancel)
    return view, sections


class Paper:
    """The generated parts of a paper, each as Markdown for an `output: asis` cell to print.

    Make it before the parameters cell and `start` it after. Whatever was assigned in between is
    taken as a parameter, which is how a misspelt one is caught: Quarto accepts any name.

    Parameters
    ----------
    names
        The document's `globals()`, in which its parameters are assigned.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import Paper
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> session = jb.Session.from_fits({"Base case": fit})
    >>> saved = session.save("session.jabbanb")

    In the cells of paper.qmd:

    >>> paper = Paper(globals())
    >>> sections = ["status"]
    >>> paper.start()
    >>> msy = paper.estimate("MSY")
    """

    def __init__(self, names: dict[str, Any]) -> None:
        self._names, self._before = names, dict(names)
        self._host: Host = names.get(HOST) or _on_its_own()
        self._started: Draft | None = None
        self._replaced: set[tuple[str, str]] = set()
        if HOST not in names:
            self._host.folder.protect_documents()
            _to_console(self._host.folder.notices)

    def start(self) -> None:
        """Read the parameters and the session, and write the style files."""
        parameters = checked_names(
            {
                name: value
                for name, value in self._names.items()
                if not name.startswith("_")
                and value is not self
                and (name not in self._before or self._before[name] is not value)
            }
        )
        host, folder = self._host, self._host.folder
        path = folder.path / str(parameters["session_file"])
        if path not in host.sessions:
            host.sessions[path] = Session.load(path)
        session = host.sessions[path]
        view, sections = prepare(
            session, parameters, lambda share, step: host.on_step(step), host.cancel
        )
        if host.source == FORMATS["docx"].source:
            host.notices = deleted_cells(sections, folder)
        if HOST not in self._names:
            _to_console(host.notices)
        if host.source:
            note_run(folder, host.source, view, parameters)
        if session.unsaved and path == folder.path / SESSION_FILE and folder.intact(SESSION_FILE):
            # Quarto runs the cells again for each format, which should not mean fitting again.
            save_session(folder, session)
        write_styles(folder, view.style, document_code(view))
        folder.save_record()
        self._started = Draft(view, sections, folder, self._step, host.needs_png)

    @property
    def session(self) -> Session:
        """The session, with any projection parameters applied."""
        return self._draft.session

    def front_matter(self) -> str:
        """The document's code, authors, summary and keywords, and the executive summary."""
        return front_matter(self._draft)

    def executive_summary(self) -> str:
        """The one page of advice, as a document of its own."""
        return alone(self._draft)

    def methods(self, key: str) -> str:
        """A section's methods under its heading, or nothing if it is left out or empty."""
        return self._printed(key, "methods", lambda each: f"## {each.methods_title or each.title}")

    def results(self, key: str) -> str:
        """A section's results under its heading, or nothing if it is left out or empty."""
        return self._printed(key, "results", lambda each: f"## {each.title} {{#sec-{each.key}}}")

    def include(self, key: str) -> None:
        """Add an exhibit of the catalogue to the tables or figures, to cite as `@fig-its-key`."""
        self._draft.see(key)

    def tables(self) -> str:
        """Every table cited so far, in the order of first mention."""
        return self._exhibits(Table, "Tables")

    def figures(self) -> str:
        """Every figure cited so far, in the order of first mention."""
        return self._exhibits(Figure, "Figures")

    def appendices(self) -> str:
        draft = self._draft
        with_appendix = [section for section in draft.sections.values() if section.appendix]
        parts: list[str] = []
        for section in with_appendix:
            classes = ".unnumbered" + (
                " .new-page" if not parts or section.key == "appendices" else ""
            )
            heading = f"# {draft.appendix(section.key)}. {section.title} {{{classes}}}"
            parts.append(self._written(section, "appendix", heading))
        return self._recorded(parts)

    def slides(self) -> str:
        return self._recorded([deck(self._draft)])

    def estimate(self, quantity: str, scenario: str | None = None) -> str:
        """A rounded median for the author's own prose, such as "29,300" for "MSY"."""
        fit = self._fit(scenario)
        medians = fit.summary()["median"]
        return marked(number(_chosen(quantity, medians.to_dict())), fit.caveat)

    def probability(self, quadrant: str, scenario: str | None = None) -> str:
        """The probability of a Kobe quadrant in the last year, such as "42%" for "green"."""
        fit = self._fit(scenario)
        return marked(
            percent(_chosen(quadrant, in_style(fit.kobe(), self._draft.view.style))), fit.caveat
        )

    @property
    def _draft(self) -> Draft:
        if self._started is None:
            raise RenderError(
                "The cell with paper.start() is missing. Put it after the parameters."
            )
        return self._started

    def _step(self, step: str) -> None:
        stop_if_cancelled(self._host.cancel)
        self._host.on_step(step)

    def _fit(self, scenario: str | None) -> Fit:
        known = list(self.session.scenarios)
        name = self._draft.view.scenario if scenario is None else scenario_named(scenario, known)
        return self.session.fit(name, warn=False)

    def _printed(self, key: str, part: str, heading: Callable[[Section], str]) -> str:
        cells, texts = Cells(self._host.folder, part), []
        for each in cells.beside(_chosen(key, SECTIONS).key):
            if each.key != key and cells.replaced(each.key):
                self._cite_exhibits_of(each, part, cells)
            else:
                texts.append(self._written(each, part, heading(each)))
        return blocks(texts)

    def _cite_exhibits_of(self, section: Section, part: str, cells: Cells) -> None:
        """For a section in the author's own words. Its generated text is written and dropped."""
        draft, host = self._draft, self._host
        if section.key in draft.sections and (section.key, part) not in self._replaced:
            self._replaced.add((section.key, part))
            aside = Draft(draft.view, draft.sections.values(), host.folder, self._step, False)
            list(getattr(section, part)(aside))
            for name, shown in aside.cited.items():
                if not cells.has_own_exhibit(name):
                    draft.cited.setdefault(name, shown)

    def _written(self, section: Section, part: str, heading: str) -> str:
        write = getattr(section, part)
        if section.key not in self._draft.sections or write is None:
            return ""
        body = blocks(self._draft.written(section, write(self._draft)))
        return blocks([heading, body]) if body else ""

    def _exhibits(self, kind: type, heading: str) -> str:
        for part in PARTS:
            cells = Cells(self._host.folder, part)
            for key in filter(cells.replaced, SECTIONS):
                self._cite_exhibits_of(SECTIONS[key], part, cells)
        cited = {name: each for name, each in self._draft.cited.items() if isinstance(each, kind)}
        parts = self._draft.laid_out(cited, HEADING)
        return self._recorded([f"# {heading} {{.unnumbered .new-page}}", *parts]) if parts else ""

    def _recorded(self, parts: Iterable[str]) -> str:
        try:
            return blocks(parts)
        finally:
            self._host.folder.save_record()


def _on_its_own() -> Host:
    folder = Folder(Path.cwd())
    # Before version 1.8, Quarto does not name the document.
    name = os.environ.get("QUARTO_DOCUMENT_FILE", FORMATS["docx"].source)
    is_known = name in {each.source for each in FORMATS.values()} and (folder.path / name).is_file()
    return Host(folder, source=name if is_known else "")


def _to_console(notices: Iterable[str]) -> None:
    # What a cell prints would go into the paper; this goes to Quarto's console.
    for notice in notices:
        print(notice, file=sys.__stderr__ or sys.stderr, flush=True)


def save_session(folder: Folder, session: Session) -> None:
    if folder.edited(SESSION_FILE):
        folder.keep_copy(SESSION_FILE)
    folder.adopt(session.save(folder.path / SESSION_FILE).name)


def _chosen(name: str, known: Mapping[Any, Any]) -> Any:
    if name not in known:
        raise InputError(f"The paper has no '{name}'. {suggestion(str(name), known)}")
    return known[name]
