"""The merge of an edited Word file with a new rendering, on documents of a few lines."""

from functools import cache
from io import BytesIO

import docx
import pytest
from docx.enum.text import WD_BREAK

from jabbanb_reports.folder import Folder
from jabbanb_reports.rendering.pandoc import pandoc, run_program
from jabbanb_reports.styles.files import write_styles
from jabbanb_reports.word.merging import merge
from jabbanb_reports.word.opening import opened
from jabbanb_reports.word.record import Origin, saved, stamped
from tests.reports.editing import (
    add_figure,
    as_word_saves,
    cells,
    comments,
    delete,
    lines,
    paragraph_with,
    png,
    track_insertion,
)

PAPER = """
# Status

MSY was estimated at {msy} t, and B/B~MSY~ at 1.04 (@fig-kobe).[^note]

[^note]: A note.

The stock is {status}, as the table of {year} shows (@tbl-risk).

Catches peaked in {year} and have fallen ever since that year.

{more}

# Exhibits {{.unnumbered .new-page}}

::: {{#tbl-risk}}
::: {{.ruled shares="{shares}" points="{points}"}}
{table}
:::

Risks.
:::

{figure}

![The Kobe plot for {year}.]({colour}.png){{#fig-kobe}}
"""
OLD = {
    "msy": "29,300", "status": "overfished", "year": 2015, "colour": "red", "figure": "",
    "more": "## Peels\n\nFive peels were run.",
    "shares": "0.2 0.2 0.2", "points": 9,
    "table": "|Catch|2020|2025|\n|-|-|-|\n|low|1%|2%|\n"
    '|mid|[30%]{shade="#FFFFAA"}|40%|\n|old|5%|6%|',
}  # fmt: skip
NEW = {
    "msy": "31,000", "status": "not overfished", "year": 2016, "colour": "green",
    "figure": "![Catches.](blue.png){#fig-catch}",
    "more": "## Outlook\n\n- A [point](https://example.org).^[Another note.]",
    "shares": "0.2 0.2 0.2 0.2", "points": 8,
    "table": "|Catch|2020|2025|2030|\n|-|-|-|-|\n|new|0%|0%|0%|\n|low|3%|2%|9%|\n"
    '|mid|[70%]{shade="#880000"}|45%|8%|',
}  # fmt: skip


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("merging")
    write_styles(Folder(folder), "iotc", "CODE")
    for colour, size in {"red": (600, 400), "green": (600, 500), "blue": (60, 40)}.items():
        (folder / f"{colour}.png").write_bytes(png(colour, size))
    options = ["--lua-filter=style/house.lua", "--reference-doc=style/reference.docx", "-tdocx"]
    render = cache(lambda text: run_program([pandoc(), *options, "-o-"], folder, text=text))
    return lambda values: render(PAPER.format(**values))


@pytest.fixture
def document(rendered):
    return docx.Document(BytesIO(stamped(rendered(OLD), Origin())))


@pytest.fixture
def refreshed(rendered):
    def run(document, values=NEW):
        document, record = opened(saved(document), "paper.docx")
        merged = merge(document, record, docx.Document(BytesIO(rendered(values))), Origin())
        return docx.Document(BytesIO(saved(document))), merged

    return run


def pictures(document):
    parts = document.part.related_parts
    return [parts[each].blob for each in document.element.xpath("//a:blip/@r:embed")]


@pytest.mark.parametrize("save", [lambda document: None, as_word_saves])
def test_an_unedited_file_comes_to_read_as_a_new_one(document, refreshed, rendered, save):
    save(document)
    after, merged = refreshed(document)
    new = docx.Document(BytesIO(rendered(NEW)))
    assert lines(after) == lines(new)
    assert cells(after.tables[0]) == cells(new.tables[0])
    assert set(after.tables[0]._tbl.xpath(".//w:r//w:sz/@w:val")) == {"16"}
    assert pictures(after) == pictures(new)
    assert after.inline_shapes[1].height == pytest.approx(new.inline_shapes[1].height, rel=0.01)
    assert after.element.xpath("//w:tc[.//w:color/@w:val='FFFFFF']//w:shd/@w:fill") == ["880000"]
    assert paragraph_with(after, "A point").hyperlinks[0].url == "https://example.org"
    assert len(set(after.element.xpath("//w:footnoteReference/@w:id"))) == 2
    assert not comments(after)
    assert {
        "Status, “MSY was estimated at”: 29,300 → 31,000",
        "Table 1, mid, 2020: 30% → 70%",
        "Figure 2: redrawn",
    } <= set(map(str, merged.changes))
    assert not refreshed(after)[1].is_changed


def test_formatting_and_comments_stay_on_the_words_that_change(document, refreshed):
    paragraph = paragraph_with(document, "29,300")
    for run in paragraph.runs:
        run.underline = True
    document.add_comment(paragraph.runs, "Check this.", "Chair")
    document.inline_shapes[0].width = width = 999_000
    as_word_saves(document)
    after, _ = refreshed(document)
    paragraph = paragraph_with(after, "31,000")
    assert all(run.underline for run in paragraph.runs if run.text)
    assert [run.text for run in paragraph.runs if run.font.subscript] == ["MSY"]
    assert len(paragraph._p.xpath(".//w:commentReference | .//w:footnoteReference")) == 2
    assert comments(after, "Chair") == ["Check this."]
    assert after.inline_shapes[1].width == width


@pytest.mark.parametrize(
    "reword",
    [
        lambda paragraph: paragraph.add_run(" We doubt it."),
        lambda paragraph: track_insertion(paragraph, " We doubt it."),
        lambda paragraph: setattr(paragraph, "text", "Something else entirely."),
    ],
)
def test_a_reworded_passage_is_left_with_one_comment(document, refreshed, reword):
    paragraph = paragraph_with(document, "29,300")
    reword(paragraph)
    after, merged = refreshed(document)
    assert after.paragraphs[1].text.replace("2)", "1)") == paragraph.text
    (comment,) = comments(after)
    assert comment.endswith("MSY was estimated at 31,000 t, and B/BMSY at 1.04 (Figure 2).")
    assert "31,000 (in a comment)" in "".join(map(str, merged.changes))
    again, merged = refreshed(after)
    assert comments(again) == [comment]
    assert not merged.is_changed
    (latest,) = comments(refreshed(again, NEW | {"msy": "32,000"})[0])
    assert "32,000" in latest


def test_a_passage_follows_the_results_again_once_its_change_is_rejected(document, refreshed):
    track_insertion(paragraph_with(document, "29,300"), " We doubt it.")
    after, _ = refreshed(document)
    delete(after.element.xpath("//w:ins")[0])
    again, _ = refreshed(after)
    assert "31,000" in again.paragraphs[1].text
    assert not comments(again)


def test_what_was_deleted_stays_out_and_what_was_moved_is_updated_there(document, refreshed):
    delete(paragraph_with(document, "The stock is")._p)
    delete(document.tables[0].rows[1]._tr)
    paragraph_with(document, "The Kobe plot")._p.addnext(paragraph_with(document, "peaked")._p)
    after, _ = refreshed(refreshed(document, OLD | {"status": "depleted"})[0])
    assert not any("The stock is" in line for line in lines(after))
    assert lines(after)[-1].startswith("Catches peaked in 2016")
    assert [row[0] for row in cells(after.tables[0])] == ["Catch", "new", "mid"]
    assert not comments(after)


def test_two_paragraphs_that_were_joined_both_get_their_new_text(document, refreshed):
    second = paragraph_with(document, "peaked")
    paragraph_with(document, "The stock is")._p.extend(second._p.r_lst)
    delete(second._p)
    first, other = comments(refreshed(document)[0])
    assert "not overfished" in first
    assert "peaked in 2016" in other


def test_a_table_keeps_an_edited_cell_and_an_added_row(document, refreshed):
    table = document.tables[0]
    table.cell(1, 1).text = "about 1%"
    table.add_row().cells[0].text = "ours"
    after, _ = refreshed(document)
    assert cells(after.tables[0])[2:] == [
        ["low", "about 1%", "2%", "9%"],
        ["mid", "70%", "45%", "8%"],
        ["ours", "", "", ""],
    ]
    assert comments(after)[0].endswith("\n3%")


def test_a_table_with_merged_cells_is_left_whole(document, refreshed):
    document.tables[0].cell(1, 1).merge(document.tables[0].cell(1, 2))
    after, _ = refreshed(document)
    assert cells(after.tables[0]) == cells(document.tables[0])
    assert "mid | 70% | 45% | 8%" in comments(after)[0]


def test_an_obsolete_section_stays_as_far_as_people_worked_on_it(document, refreshed):
    paragraph_with(document, "Five peels")._p.addnext(
        document.add_paragraph("Our view of the peels.")._p
    )
    after, _ = refreshed(document)
    assert lines(after)[4:8] == ["Outlook", "A point.", "Peels", "Our view of the peels."]
    document.add_comment(paragraph_with(document, "Five peels").runs, "Why five?", "Chair")
    after, _ = refreshed(refreshed(document)[0])
    assert "Five peels were run." in lines(after)
    assert len(comments(after)) == 1


def test_a_page_break_that_libreoffice_moved_still_starts_its_page(document, refreshed):
    delete(document.element.xpath("//w:pageBreakBefore")[0])
    paragraph_with(document, "Five peels").add_run().add_break(WD_BREAK.PAGE)
    after, _ = refreshed(document)
    (start,) = after.element.xpath("//w:p[.//w:pageBreakBefore or .//w:br]")
    assert start.xpath("following-sibling::w:p")[0].text == "Exhibits"


def test_an_authors_figure_renumbers_the_rest_and_a_lost_one_is_reported(document, refreshed):
    add_figure(paragraph_with(document, "peaked"), "black", "A map.")
    after, merged = refreshed(document)
    assert "(Figure 3)" in lines(after)[1]
    assert lines(after)[-1].startswith("Figure 3. The Kobe")
    assert after.element.xpath("//w:fldSimple//w:t/text()") == ["1"]
    assert png("black") in pictures(after)
    assert not merged.broken_references
    delete(after.paragraphs[-1]._p)
    assert "MSY was" in refreshed(after)[1].broken_references[0]


@pytest.mark.parametrize(("size", "is_redrawn"), [((300, 200), True), ((300, 300), False)])
def test_a_compressed_picture_is_redrawn_and_a_replaced_one_is_not(
    document, refreshed, size, is_redrawn
):
    (blip,) = document.element.xpath("//a:blip")
    blip.embed = document.part.get_or_add_image(BytesIO(png("red", size)))[0]
    after, merged = refreshed(document)
    assert list(merged.pictures.values()) == ([] if is_redrawn else [png("green", (600, 500))])
    assert (pictures(after)[-1] != png("red", size)) == is_redrawn
    assert len(comments(after)) == (not is_redrawn)
