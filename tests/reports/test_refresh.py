"""Refreshing an exported paper, wherever it has been and whatever is wrong with it."""

import re
import shutil
from concurrent.futures import CancelledError
from threading import Event

import docx
import pytest

import jabbanb as jb
from jabbanb.cli import main
from jabbanb_reports import PaperWarning, RenderError, export, refresh, render
from jabbanb_reports.folder import Folder
from jabbanb_reports.late_sections import deleted_cells
from jabbanb_reports.sections.registry import SECTIONS
from jabbanb_reports.styles.files import write_styles
from tests.reports.editing import (
    add_figure,
    comments,
    needs_libreoffice,
    paragraph_with,
    through_libreoffice,
    track_insertion,
)
from tests.reports.reading import started, text_of
from tests.reports.test_reexport import add_prose, edit


@pytest.fixture(scope="module")
def _exported(stock, scenario, tmp_path_factory):
    session, folder = jb.Session(stock), tmp_path_factory.mktemp("refresh")
    session.add("Fox", scenario)
    export(session, folder, style="iccat", formats="docx", sections="priors", renderer="builtin")
    return folder


@pytest.fixture
def paper(_exported, tmp_path):
    return shutil.copytree(_exported, tmp_path / "paper") / "paper.docx"


@pytest.fixture
def revised(stock, scenario):
    session = jb.Session(stock.replace(catch_table=2 * stock.catch_table))
    session.add("Fox", scenario)
    return session


@needs_libreoffice
def test_edits_saved_by_libreoffice_stay_and_the_numbers_follow(unfitted, revised, tmp_path):
    unfitted.remove("Schaefer")
    paper = export(unfitted, tmp_path / "paper", formats="docx", sections="data,priors")
    document = docx.Document(paper.files["docx"])
    peak = f"{float(f'{unfitted.data.catch.max():.3g}'):,.0f}"
    reworded = paragraph_with(document, peak)
    track_insertion(reworded, " Discards are not included.")
    document.add_comment(reworded.runs, "Is this right?", "Chair")
    add_figure(paragraph_with(document, "Material and methods"), "black", "A map.")
    paragraph_with(document, "introduce the stock").text = "Billfish are caught by longline."
    document.save(tmp_path / "paper from the chair.docx")
    copy = through_libreoffice(tmp_path / "paper from the chair.docx", tmp_path / "inbox")
    before, session_file = copy.read_bytes(), (paper.folder / "session.jabbanb").read_bytes()

    done = refresh(revised, copy)
    after, text = docx.Document(copy), text_of(copy)
    assert "612,000" in text
    assert "306,000" not in text
    assert all(part in text for part in ("by longline.", "Figure 1. A map.", "Figure 2. ", peak))
    assert after.element.xpath("//w:ins//w:t/text()") == [" Discards are not included."]
    assert comments(after, "Chair") == ["Is this right?"]
    assert any(f"{float(f'{revised.data.catch.max():.3g}'):,.0f}" in c for c in comments(after))
    assert done.earlier.read_bytes() == before
    assert done.changes["outcome"].eq("redrawn").any()
    assert "612,000" in done.list_of_changes.read_text("utf-8-sig")
    assert (paper.folder / "session.jabbanb").read_bytes() == session_file


def test_the_command_refreshes_in_the_style_that_was_exported(paper, revised, tmp_path, capsys):
    revised.paper = revised.paper.replace(document_code="SCRS/2026/007")
    session = revised.save(tmp_path / "revised.jabbanb")
    assert not main(["report", str(session), "--out", str(paper.parent), "--refresh"])
    assert "306,000" in capsys.readouterr().out
    assert all(part in text_of(paper) for part in ("612,000", "SCRS/2026/007", "KEYWORDS"))
    assert jb.Session.load(paper.with_name("session.jabbanb")).data == revised.data
    content = paper.read_bytes()
    assert refresh(revised, paper).earlier is None
    assert paper.read_bytes() == content


def test_a_copy_needs_its_folder_only_for_the_authors_own_source(
    paper, revised, tmp_path, monkeypatch
):
    plain = shutil.copy(paper, tmp_path / "plain.docx")
    add_prose(paper.parent, "Our words in the source.")
    render(paper.parent, formats="docx", style="iotc")
    own = shutil.copy(paper, tmp_path / "own.docx")
    refresh(revised, own)
    assert all(part in text_of(own) for part in ("Our words in the", "612,000", "IOTC-YYYY"))
    monkeypatch.setenv("JABBANB_CACHE", str(tmp_path / "another computer"))
    with pytest.raises(RenderError, match="Put it in the folder"):
        refresh(revised, own)
    refresh(revised, plain)
    assert "612,000" in text_of(plain)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.with_name("~$paper.docx").touch(), "is open in another program"),
        (lambda path: path.write_bytes(path.read_bytes()[:3000]), "is damaged"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0 and more"), "has a password"),
        (lambda path: docx.Document().save(path), "earlier version.*export the paper again"),
        (lambda path: add_prose(path.parent, "See @fig-nowhere."), "@fig-nowhere"),
    ],
)
def test_a_failure_leaves_the_file_as_it_was(paper, revised, spoil, reason):
    spoil(paper)
    before = paper.read_bytes()
    with pytest.raises(RenderError, match=reason):
        refresh(revised, paper)
    assert paper.read_bytes() == before
    assert not (paper.parent / "kept").exists()


def test_neither_a_save_meanwhile_nor_a_cancellation_is_overwritten(paper, revised):
    cancel, before = Event(), paper.read_bytes()
    with pytest.raises(CancelledError):
        refresh(revised, paper, cancel=cancel, progress=lambda share, step: cancel.set())
    assert paper.read_bytes() == before
    with pytest.raises(RenderError, match="saved during the refresh"):
        refresh(revised, paper, progress=lambda share, step: paper.write_bytes(b"newer"))
    assert paper.read_bytes() == b"newer"


def test_a_parameter_for_one_format_names_the_documents_left_behind(paper):
    with pytest.warns(PaperWarning, match="paper.docx was made from other.*its own interval"):
        render(paper.parent, formats="html", interval=0.8)
    assert not render(paper.parent, formats="html").notices


def test_a_section_in_the_authors_own_words_keeps_its_exhibits(paper, revised):
    cell = '```{python}\n#| output: asis\nprint(paper.methods("priors"))\n```'
    source = paper.with_name("paper.qmd")
    for instead, is_kept in ((cell, True), ("Our priors.", True), ("", False)):
        original = source.read_bytes()
        edit(source, cell, instead)
        cells = started(revised, paper.parent, sections="priors")
        prose = "".join(
            map(cells.methods, re.findall(r'methods\("(\w+)', source.read_text("utf-8")))
        )
        assert bool(prose) == (instead == cell)
        assert ("#tbl-priors-table" in cells.tables()) == is_kept
        source.write_bytes(original)


def test_a_results_cell_that_is_just_deleted_gets_a_notice(paper):
    cell = '```{python}\n#| output: asis\nprint(paper.results("status"))\n```'
    edit(paper.with_name("paper.qmd"), cell, "<!-- Later -->")
    (notice,) = deleted_cells(SECTIONS.values(), Folder(paper.parent))
    assert "figures and tables are left out" in notice
    edit(paper.with_name("paper.qmd"), "<!-- Later -->", "The stock is well (@fig-kobe).")
    assert not deleted_cells(SECTIONS.values(), Folder(paper.parent))


def test_word_adds_no_numbers_to_those_that_an_authors_earlier_filter_types(paper):
    folder = Folder(paper.parent)

    def is_numbered():
        write_styles(folder, "iotc", "CODE")
        styles = docx.Document(paper.parent / "style" / "reference.docx").styles
        return bool(styles["Heading 1"].element.xpath(".//w:numPr"))

    assert is_numbered()
    (paper.parent / "style" / "house.lua").write_text("-- The author's", encoding="utf-8")
    assert not is_numbered()
