"""The Quarto branch: with a stand-in everywhere, and with Quarto itself where it is installed."""

import json
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from jabbanb_reports import Paper, RenderError, export, refresh
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.rendering import builtin, quarto
from jabbanb_reports.rendering.cells import run_cells
from jabbanb_reports.rendering.document import Document
from tests.reports.reading import text_of

REAL = quarto.find_quarto()
needs_quarto = pytest.mark.skipif(REAL is None, reason="Quarto is not installed")


@pytest.fixture
def fake(tmp_path, monkeypatch):
    script, folder = Path(__file__).with_name("fake_quarto.py"), tmp_path / "bin"
    folder.mkdir()
    if os.name == "nt":
        (folder / "quarto.cmd").write_text(f'@"{sys.executable}" "{script}" %*', encoding="utf-8")
    else:
        launcher = f'#!/bin/sh\nexec "{sys.executable}" "{script}" "$@"\n'
        (folder / "quarto").write_text(launcher, encoding="utf-8")
        (folder / "quarto").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    found = shutil.which("quarto")
    if quarto.find_quarto() != found:
        monkeypatch.setattr(quarto, "find_quarto", lambda: found)
    return found


@pytest.fixture(params=["stand-in", pytest.param("real", marks=needs_quarto)])
def program(request):
    return request.getfixturevalue("fake") if request.param == "stand-in" else REAL


def run(program, folder, *arguments):
    return subprocess.run(
        [program, "render", "paper.qmd", "--to", "docx", *arguments],
        cwd=folder,
        env={**os.environ, "QUARTO_PYTHON": sys.executable},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


def test_quarto_is_used_when_found_and_given_this_python(fake, unfitted, tmp_path, monkeypatch):
    monkeypatch.setenv("FAKE_QUARTO", json.dumps(["Output created", 0]))
    result = export(unfitted, tmp_path / "paper", sections="record")
    assert result.renderer == "Quarto 1.10.0"
    assert [path.read_text(encoding="utf-8") for path in result.files.values()] == [
        sys.executable
    ] * 3
    assert not list(result.folder.glob("rendering-*"))


@pytest.mark.parametrize(
    ("said", "code"),
    [("ERROR: kernel died", 1), ("WARNING Unable to resolve crossref @thm-x", 0)],
)
def test_a_failure_in_quarto_keeps_the_previous_output(
    fake, unfitted, tmp_path, monkeypatch, said, code
):
    options = {"formats": "docx", "sections": "record"}
    paper = export(unfitted, tmp_path / "paper", renderer="builtin", **options).files["docx"]
    previous = paper.read_bytes()
    monkeypatch.setenv("FAKE_QUARTO", json.dumps([f"\x1b[31m{said}\x1b[0m", code]))
    with pytest.raises(RenderError, match=f"^{said}\n"):
        export(unfitted, paper.parent, **options)
    assert paper.read_bytes() == previous
    assert not list(paper.parent.glob("rendering-*"))


def test_quartos_own_stack_does_not_hide_the_reason(fake, unfitted, tmp_path, monkeypatch):
    stack = ["    at async renderFiles (file:///opt/quarto/bin/quarto.js:78081:23)"] * 20
    said = "\n".join(["The text refers to @fig-map", "Stack trace:", *stack])
    monkeypatch.setenv("FAKE_QUARTO", json.dumps([said, 1]))
    with pytest.raises(RenderError, match=r"^The text refers to @fig-map\nNo document"):
        export(unfitted, tmp_path / "paper", formats="docx", sections="record")


def test_a_failed_download_is_named_as_the_cause(fake, unfitted, tmp_path, monkeypatch):
    said = "[WARNING] Could not fetch resource https://example.org/plotly.js"
    monkeypatch.setenv("FAKE_QUARTO", json.dumps([said, 0]))
    with pytest.raises(RenderError, match=r"(?s)network could not be reached.*plotly"):
        export(unfitted, tmp_path / "paper", formats="html", sections="record")


def test_a_bare_render_ends_by_making_its_word_file_refreshable(
    unfitted, tmp_path, monkeypatch, capsys
):
    export(unfitted, tmp_path, formats="html", sections="record", renderer="builtin")
    document = Document.read(tmp_path / "paper.qmd").with_assignments(["style = 'iccat'"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.docx").write_bytes(
        builtin.convert(document, run_cells(document, {}), "docx")
    )
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_FILES", "paper.docx")
    runpy.run_path("style/after-render.py")
    assert "paper.html was made from other" in capsys.readouterr().err
    assert refresh(unfitted, "paper.docx", renderer="builtin").earlier is None


@needs_quarto
def test_a_project_above_the_folder_does_not_take_its_documents(unfitted, tmp_path):
    (tmp_path / "_quarto.yml").write_text("project:\n  output-dir: _site\n", encoding="utf-8")
    made = export(unfitted, tmp_path / "paper", formats="docx", sections="record")
    assert made.files["docx"].is_file()
    assert {path.name for path in tmp_path.iterdir()} == {"_quarto.yml", "paper"}


def test_a_moved_folder_takes_parameters_from_the_command_line(program, unfitted, tmp_path):
    unfitted.rename("Schaefer", "007")
    title = "{{< env HOME >}} `{python} 1+1`"
    export(unfitted, tmp_path / "paper", title=title, formats=(), sections="priors")
    moved = (tmp_path / "paper").rename(tmp_path / "réunion 2026")
    done = run(program, moved, "-P", "base_case:007", "-P", "style:iccat")
    assert done.returncode == 0, done.stderr
    text = text_of(moved / "paper.docx")
    assert all(part in text for part in (title, "SCRS/YYYY/NNN", "base case (007)", "Table 1."))
    done = run(program, moved, "-P", "base_cse:007")
    assert done.returncode != 0
    assert "Did you mean 'base_case'" in done.stderr


def edit_in_word(path):
    with zipfile.ZipFile(path) as original:
        members = [(each, original.read(each)) for each in original.infolist()]
    with zipfile.ZipFile(path, "w") as edited:
        for each, content in members:
            edited.writestr(each, content.replace(b"Discussion", b"Our discussion"))
    return path.read_bytes()


def test_a_bare_render_first_keeps_what_was_edited(program, unfitted, tmp_path, monkeypatch):
    options = {"formats": ("docx", "pdf"), "sections": "record", "renderer": "builtin"}
    folder = tmp_path / "paper"
    docx, pdf = export(unfitted, folder, **options).files.values()
    annotated = pdf.read_bytes() + b"\n9 0 obj (A note) endobj\n%%EOF"
    pdf.write_bytes(annotated)
    kept = {edit_in_word(docx), annotated}
    assert run(program, folder).returncode == 0
    assert "Our discussion" not in text_of(docx)

    # The first cell of the next two renders. What Quarto itself wrote needs no copy.
    monkeypatch.chdir(folder)
    Paper({})
    assert {path.read_bytes() for path in folder.glob("kept/*")} == kept
    kept.add(edit_in_word(docx))
    Paper({})
    assert {path.read_bytes() for path in folder.glob("kept/*")} == kept


@needs_quarto
def test_both_renderers_give_the_same_paper(assessed, tmp_path):
    options = {"formats": FORMATS, "sections": "model,status,projections"}
    ours = export(assessed, tmp_path / "built-in", renderer="builtin", **options)
    theirs = export(assessed, tmp_path / "quarto", renderer="quarto", **options)
    assert text_of(theirs.files["docx"]) == text_of(ours.files["docx"])
    for path in theirs.files.values():
        assert "MSY was estimated" in text_of(path)
