"""Exporting again updates the results and loses nothing of the author's."""

from concurrent.futures import CancelledError
from pathlib import Path
from threading import Event

import pytest

import jabbanb as jb
from jabbanb_reports import PaperWarning, RenderError, export
from tests.reports.reading import text_of


@pytest.fixture
def again(unfitted, tmp_path):
    def run(**options):
        return export(unfitted, tmp_path, **{"formats": "docx", "sections": "priors", **options})

    run()
    return run


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def add_prose(folder, text):
    edit(folder / "paper.qmd", "# Discussion\n", f"# Discussion\n\n{text}\n")


def test_revised_data_change_the_numbers_and_keep_the_prose(again, unfitted, stock, tmp_path):
    add_prose(tmp_path, "Our own words, on señales.")
    edit(tmp_path / "paper.qmd", "base_case = None", 'base_case = "Schaefer"')
    edit(tmp_path / "paper.qmd", 'title: "Stock', 'title: "Our stock')
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "map.png").write_bytes(b"the author's")
    source = (tmp_path / "paper.qmd").read_bytes()
    assert "306,000 t" in text_of(tmp_path / "paper.docx")
    unfitted.set_data(stock.replace(catch_table=2 * stock.catch_table))
    text = text_of(again().files["docx"])
    assert all(part in text for part in ("612,000 t", "on señales", "case (Schaefer)", "Our stock"))
    assert "306,000" not in text
    assert (tmp_path / "paper.qmd").read_bytes() == source
    assert (tmp_path / "figures" / "map.png").read_bytes() == b"the author's"


def test_a_new_title_and_style_reach_an_edited_paper(again, tmp_path):
    add_prose(tmp_path, "Our own words.")
    text = text_of(again(title="Second title", style="iccat").files["docx"])
    assert all(part in text for part in ("Second title", "SCRS/YYYY/NNN", "Our own words."))
    assert "IOTC-YYYY" in text_of(again().files["docx"])


def test_a_line_that_both_changed_is_replaced_only_with_a_copy_kept(again, tmp_path):
    edit(tmp_path / "paper.qmd", 'title: "Stock', 'title: "Our stock')
    with pytest.warns(PaperWarning, match="its own title"):
        again(title="Another", formats=())
    (copy,) = (tmp_path / "kept").iterdir()
    assert "Our stock" in copy.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["paper.docx", "tables/priors-table.csv", "session.jabbanb"])
def test_a_result_that_the_author_changed_is_kept_aside(again, tmp_path, name):
    (tmp_path / name).write_bytes(b"tracked changes")
    with pytest.warns(PaperWarning, match=f"{name} was changed.*kept/"):
        again()
    assert [path.read_bytes() for path in (tmp_path / "kept").iterdir()] == [b"tracked changes"]


def test_edited_style_files_and_references_stay_in_use(again, tmp_path):
    edit(tmp_path / "style" / "paper.css", "#eef0f2", "orchid")
    entry = "@book{ours, author={Writer, A.}, year=2020, title={Our book}}"
    (tmp_path / "own-references.bib").write_text(entry, encoding="utf-8")
    add_prose(tmp_path, "As in @ours.")
    page = again(formats="html").files["html"]
    assert "orchid" in page.read_text(encoding="utf-8")
    assert "As in Writer (2020)." in text_of(page)


def test_the_authors_cells_tables_and_inline_code_are_rendered(again, tmp_path):
    (tmp_path / "note.txt").write_text("from a file", encoding="utf-8")
    add_prose(
        tmp_path,
        "```{python}\n#| output: asis\nfrom pathlib import Path\n"
        'print("Read", Path("note.txt").read_text())\n```\n\n'
        "There are `{python} len(paper.session.scenarios)` runs "
        "(@tbl-ours, @sec-ours, @eq-ours).\n\n"
        "## Ours {#sec-ours}\n\n$$a = b$$ {#eq-ours}\n\n{{< pagebreak >}}\n\n"
        "| a | b |\n|---|---|\n| 1 | 2 |\n\n: Our table {#tbl-ours}\n",
    )
    before = Path.cwd()
    for path in again(formats=("docx", "pdf")).files.values():
        text = text_of(path)
        assert "Read from a file There are 2 runs (Table 1, Section 3.1, Equation 1)." in text
        assert "Table 1. Our table" in text
    assert Path.cwd() == before


@pytest.mark.parametrize(
    ("mistake", "reason"),
    [
        ("See @fig-nowhere.", "@fig-nowhere"),
        ("See [@nobody2000].", "nobody2000"),
        ("![Map](missing.png)", "missing.png"),
        ("```{python}\n1 / 0\n```", r"line \d+ failed. ZeroDivisionError"),
        ("```{=typst}\n#no-such-function()\n```", "no-such-function"),
    ],
)
def test_a_failed_render_keeps_every_previous_document(again, tmp_path, mistake, reason):
    previous = (tmp_path / "paper.docx").read_bytes()
    add_prose(tmp_path, mistake)
    with pytest.raises(RenderError, match=f"(?s){reason}.*No document was replaced"):
        again(formats=("docx", "pdf"), title="Newer")
    assert (tmp_path / "paper.docx").read_bytes() == previous
    assert not (tmp_path / "paper.pdf").exists()


def test_a_docx_open_in_word_is_left_alone(again, tmp_path):
    previous = (tmp_path / "paper.docx").read_bytes()
    (tmp_path / "~$paper.docx").touch()
    with pytest.raises(RenderError, match=r"paper\.docx is open"):
        again(title="Newer")
    assert (tmp_path / "paper.docx").read_bytes() == previous


def test_a_lock_met_at_the_last_step_undoes_the_other_formats(again, tmp_path, monkeypatch):
    previous = again(formats="html").files["html"].read_bytes()
    replace = Path.replace

    def as_on_windows(path, target):
        if Path(target).name == "paper.docx":
            raise PermissionError(13, "The process cannot access the file")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(RenderError, match="Close it"):
        again(formats=("html", "docx"), title="Newer")
    assert (tmp_path / "paper.html").read_bytes() == previous
    assert not list(tmp_path.glob("*.part"))


def test_a_cancelled_export_keeps_the_previous_document(again, tmp_path):
    previous, cancel = (tmp_path / "paper.docx").read_bytes(), Event()
    with pytest.raises(CancelledError):
        again(title="Newer", cancel=cancel, progress=lambda share, step: cancel.set())
    assert (tmp_path / "paper.docx").read_bytes() == previous


def test_someone_elses_qmd_is_not_taken_over(unfitted, tmp_path):
    (tmp_path / "paper.qmd").write_text("# My thesis", encoding="utf-8")
    with pytest.raises(jb.InputError, match="another folder"):
        export(unfitted, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["paper.qmd"]
