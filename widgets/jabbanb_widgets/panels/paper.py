"""The Paper panel."""

import io
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from jabbanb.analyses.ensemble.exhibits import is_pooled
from jabbanb.errors import InputError
from jabbanb.progress import Progress
from jabbanb.session.session import Session
from jabbanb_reports.formats import FORMATS
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Code,
    Control,
    Files,
    Group,
    Note,
    Pages,
    Row,
    Switch,
    Text,
)
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.forms.typed_paths import read_path
from jabbanb_widgets.forms.value_controls import setting
from jabbanb_widgets.panels.paper_details import detail_controls
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.workspace import Workspace

if TYPE_CHECKING:
    from jabbanb_reports import Exported, Refreshed

LARGEST_DOWNLOAD = 500 * 2**20
_HARVEST_LABELS = {"F": "F/Fmsy", "H": "H/Hmsy"}
_STYLES = {"iotc": "IOTC", "iccat": "ICCAT"}


def presentation(session: Session) -> Iterator[Control]:
    """The house style and interval width, which the charts on screen share with the paper."""
    paper, change = session.paper, partial(setattr, session, "paper")
    widths = {share: f"{100 * share:g}%" for share in sorted({0.8, 0.9, 0.95, paper.interval})}
    yield Row(
        [
            setting(paper, "style", "House style", change, options=_STYLES),
            Choice(
                "Intervals",
                paper.interval,
                lambda share: change(paper.replace(interval=share)),
                options=widths,
                help="The width of credible intervals. IOTC's management table keeps its 80%.",
            ),
        ]
    )


def section_switch(workspace: Workspace, key: str, label: str, help: str = "") -> Control:
    """Whether the paper has this section."""
    from jabbanb_reports.sections.registry import chosen_keys, with_section

    session = workspace.session

    def tick(on: bool) -> None:
        session.paper = with_section(session.paper, key, on)

    return Switch(label, key in chosen_keys(session.paper.sections or None), tick, help=help)


def cmsy_switches(workspace: Workspace) -> Iterator[Control]:
    session = workspace.session
    yield section_switch(workspace, "cmsy", "A section on CMSY")
    change = partial(setattr, session, "paper")
    yield setting(session.paper, "cmsy_in_summary", "CMSY in the summary", change)


class PaperPanel(Panel):
    """Fill in the working paper's details, export it and download it.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import PaperPanel
    >>> panel = PaperPanel(jb.Session(jb.example()))
    """

    title = "Paper"
    requires = "nothing"

    def prepare(self) -> None:
        self._folder = "paper"
        self._formats = {"docx"}
        self._exported: Exported | None = None
        self._refreshed: Refreshed | None = None
        self._changes = ""
        self._exported_from: object = None
        self._pages: tuple[bytes, ...] = ()
        self._pages_from: object = None

    def controls(self) -> Iterator[Control]:
        yield from presentation(self.session)
        formats = [
            Switch(kind.label, key in self._formats, partial(self._tick_format, key))
            for key, kind in FORMATS.items()
        ]
        paper, change = self.session.paper, partial(setattr, self.session, "paper")
        yield setting(paper, "harvest_label", "Harvest rate", change, options=_HARVEST_LABELS)
        yield Group("Formats", formats)
        yield Text(
            "Folder",
            self._folder,
            partial(setattr, self, "_folder"),
            help="It gets the paper, its Quarto source, figures, tables and this session.",
        )
        if self.working:
            yield Action("Cancel the export", self.stop_working)
        else:
            yield Action("Export the paper", self._export, primary=True)
            yield Action("Preview the pages", self._preview)
        yield Group("Edited in Word?", [*self._refresh_controls()])
        yield Group("Sections", [*self._sections()], folded=True)

    def _refresh_controls(self) -> Iterator[Control]:
        yield Action(
            "Refresh paper.docx",
            lambda: self._refresh(read_path("Folder", self._folder) / FORMATS["docx"].file),
            help="Updates the results in the folder's Word file, and keeps everyone's edits.",
            enabled=not self.working,
        )
        yield Files("Or drop a copy that came back", self.dropped)

    def dropped(self, paths: list[Path]) -> None:
        """A Word file is put in the folder, under a name that is free there, and refreshed."""
        if not any(path.suffix.lower() in (".docx", ".doc", ".odt") for path in paths):
            return super().dropped(paths)
        if len(paths) > 1:
            raise InputError(f"That is {len(paths)} files. Drop one Word file at a time.")
        folder, (path,) = read_path("Folder", self._folder), paths
        # An export would replace one that took the name of its own document.
        taken = {each.file for each in FORMATS.values()}
        names = (path.name if n == 1 else f"{path.stem} ({n}){path.suffix}" for n in count(1))
        name = next(each for each in names if each not in taken and not (folder / each).exists())
        folder.mkdir(parents=True, exist_ok=True)
        return self._refresh(shutil.copyfile(path, folder / name), is_upload=True)

    def _tick_format(self, key: str, on: bool) -> None:
        self._formats = self._formats | {key} if on else self._formats - {key}

    def _sections(self) -> Iterator[Control]:
        from jabbanb_reports.sections.registry import SECTIONS

        view = self.workspace.view(self.session)
        for key, section in SECTIONS.items():
            # A scenario that does not suit the data is explained on export, and in its own tabs.
            with suppress(InputError):
                if section.applies(view):
                    yield section_switch(self.workspace, key, section.title)

    def sheet(self) -> Iterator[Control]:
        # Always there: a new group would rebuild the boxes below it, even in the middle of typing.
        outcome = [*self._outcome()]
        yield Group("The paper", [Note(self._scope()), Row([*self._other_methods()]), *outcome])
        yield from detail_controls(self.session)

    def _scope(self) -> str:
        """The header may name another scenario than the one that the paper is about."""
        session = self.session
        if not session.scenarios:
            return "There is no scenario, so it can report only CMSY or Stock Synthesis results."
        words = f"It leads with '{session.base_case}'"
        if is_pooled(self.workspace.view(session)):
            words = f"It leads with the ensemble. Diagnostics are for '{session.base_case}'"
        elif len(session.scenarios) > 1:
            words += ", the base case, and compares it with every other scenario"
        if session.projection_settings is None:
            words += ". It has no projections until you set catch options in Status and advice"
        return f"{words}."

    def _other_methods(self) -> Iterator[Control]:
        if self.session.cmsy_settings is not None:
            yield from cmsy_switches(self.workspace)
        if self.session.ss3_runs:
            yield section_switch(self.workspace, "ss3", "Report the SS3 runs")

    def _inputs(self) -> object:
        return self.workspace.revision, self.session.paper

    def _export(self) -> None:
        from jabbanb_reports import export

        folder = read_path("Folder", self._folder)
        formats = [key for key in FORMATS if key in self._formats]
        session, inputs = self._frozen()
        self._exported = self._refreshed = None

        def work(progress: Progress, cancel: Event) -> None:
            # The notices are shown here; as warnings they would land in some notebook cell too.
            exported = export(
                session, folder, formats=formats, progress=progress, cancel=cancel, warn=False
            )
            self._exported, self._exported_from = exported, inputs
            if "pdf" in exported.files:
                self._draw_pages(exported.files["pdf"].read_bytes(), inputs, cancel)

        self.in_background("Exporting", work)

    def _refresh(self, file: Path, is_upload: bool = False) -> None:
        from jabbanb_reports import refresh

        self._exported = self._refreshed = None
        session, inputs = self._frozen()
        if not file.is_file():
            raise InputError(
                f"There is no {file} yet. Export the paper first, or drop a Word file."
            )

        def work(progress: Progress, cancel: Event) -> None:
            try:
                refreshed = refresh(session, file, progress=progress, cancel=cancel, warn=False)
            except Exception:
                if is_upload:
                    file.unlink()
                raise
            listing = refreshed.list_of_changes
            self._changes = "" if listing is None else listing.read_text("utf-8-sig")
            self._refreshed, self._exported_from = refreshed, inputs

        self.in_background("Refreshing", work)

    def _preview(self) -> None:
        from jabbanb_reports.preview import draft_pdf

        folder, (session, inputs) = read_path("Folder", self._folder), self._frozen()

        def work(progress: Progress, cancel: Event) -> None:
            self._draw_pages(draft_pdf(session, folder, progress, cancel), inputs, cancel)

        self.in_background("Previewing", work)

    def _draw_pages(self, pdf: bytes, inputs: object, cancel: Event) -> None:
        from jabbanb_reports.preview import page_images

        self._pages, self._pages_from = tuple(page_images(pdf, cancel)), inputs

    def _frozen(self) -> tuple[Session, object]:
        """Edits made while it runs must not get into half of the paper."""
        if any(not author.name.strip() for author in self.session.paper.authors):
            raise InputError("An author has no name. Give one, or remove that author.")
        return self.session.snapshot(), self._inputs()

    def _outcome(self) -> Iterator[Control]:
        if self._exported is not None:
            yield from self._export_outcome(self._exported)
        if self._refreshed is not None:
            yield from self._refresh_outcome(self._refreshed)
        if self._pages and self._pages_from != self._inputs():
            yield Note("These pages are from before the last change. Preview again.", "warning")
        if self._pages:
            yield Pages(
                "The PDF: click a page to enlarge it, and beside it to go back", self._pages
            )

    def _refresh_outcome(self, refreshed: "Refreshed") -> Iterator[Control]:
        if self._exported_from != self._inputs():
            yield Note("The session has changed since this refresh. Refresh again.", "warning")
        yield Note(refreshed.summary)
        yield from (Note(for_workbench(notice), "warning") for notice in refreshed.notices)
        file, listing = refreshed.file, refreshed.list_of_changes
        downloads = [
            Action(f"Download {file.name}", partial(self._download_file, file), primary=True)
        ]
        if listing is not None:
            downloads.append(Action("Download the changes", partial(self._download_file, listing)))
        yield Row(downloads)
        if listing is not None:
            yield Code("What changed", self._changes)

    def _export_outcome(self, exported: "Exported") -> Iterator[Control]:
        if self._exported_from != self._inputs():
            yield Note("The session has changed since this export. Export again.", "warning")
        yield Note(f"Written to {exported.folder.resolve()} by {exported.renderer}.")
        yield from (Note(for_workbench(notice), "warning") for notice in exported.notices)
        downloads = [
            Action(f"Download {path.name}", partial(self._download_file, path), primary=True)
            for path in exported.files.values()
        ]
        whole = partial(self._download_folder, exported.folder)
        yield Row([*downloads, Action("Download the whole folder", whole)])

    def _download_file(self, path: Path) -> None:
        self.download(path.name, path.read_bytes())

    def _download_folder(self, folder: Path) -> None:
        folder, content = folder.resolve(), io.BytesIO()
        paths = [path for path in sorted(folder.rglob("*")) if path.is_file()]
        if sum(path.stat().st_size for path in paths) > LARGEST_DOWNLOAD:
            raise InputError(f"{folder} is too large to download. Copy it from there instead.")
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
            for path in paths:
                packed.write(path, path.relative_to(folder.parent))
        self.download(f"{folder.name}.zip", content.getvalue())
