"""A whole paper in each style and format."""

import re
import shutil
from zipfile import ZipFile

import docx
import pandas as pd
import pptx
import pypdf
import pytest
from docx.shared import Cm, Pt

import jabbanb as jb
from jabbanb.display.table import Table
from jabbanb.rounding import number
from jabbanb_reports import export, render
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.writing.grids import PAGE, pipe_tables
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.pages import TEXT_WIDTH, Picture, width_shares
from jabbanb_reports.writing.stretching import SLIDE_FIGURE
from tests.reports.reading import text_of

PAPERS = ("docx", "pdf", "html")


@pytest.fixture(scope="module")
def whole(_assessed, tmp_path_factory):
    session, steps = _assessed.snapshot(), []
    session.paper = jb.PaperDetails(
        authors=[jb.Author(name="First Author", affiliations="An Institute")],
        document_code="IOTC-2026-WPB24-01",
    )
    result = export(
        session,
        tmp_path_factory.mktemp("whole"),
        style="iotc",
        title="A billfish paper",
        formats=FORMATS,
        renderer="builtin",
        progress=lambda share, step: steps.append(share),
    )
    return result, steps


def test_the_folder_holds_its_sources_and_says_what_rendered_it(whole):
    result, steps = whole
    names = {path.name for path in result.folder.iterdir()}
    assert {"paper.qmd", "slides.qmd", "session.jabbanb", "references.bib", "style"} <= names
    assert (result.folder / "tables" / "estimates.csv").is_file()
    assert "built-in" in result.renderer
    assert steps == sorted(steps)
    assert steps[-1] == 1
    assert jb.Session.load(result.folder / "session.jabbanb").cached("hindcast") is not None


@pytest.mark.parametrize("key", PAPERS)
def test_the_paper_has_its_parts_and_no_raw_code(whole, fitted, key):
    text = text_of(whole[0].files[key])
    for part in (
        "A billfish paper", "First Author", "An Institute", "IOTC-2026-WPB24-01", "Abstract",
        "1. Introduction", "2.1 Data", "3.1 Convergence", "5. References", "Winker, H.",
        "Appendix A", "To the author", number(fitted.summary()["median"]["MSY"]),
    ):  # fmt: skip
        assert part in text
    assert not re.search(r"@\w+-|\?\?|:::|\{[#.]|\bnan\b|np\.float|paper\.\w+\(|\*\*", text)


@pytest.mark.parametrize("kind", ["Figure", "Table"])
def test_exhibits_are_numbered_in_the_order_that_the_text_cites_them(whole, kind):
    paragraphs = docx.Document(whole[0].files["docx"]).paragraphs
    numbers = {True: [], False: []}
    for paragraph in paragraphs:
        is_caption = paragraph.style.name.endswith("Caption")
        for cited in re.findall(rf"{kind}s?\s(\d+(?:(?:, | and )\d+)*)", paragraph.text):
            numbers[is_caption] += map(int, re.findall(r"\d+", cited))
    assert len(numbers[True]) >= 6
    assert numbers[True] == list(range(1, len(numbers[True]) + 1))
    assert list(dict.fromkeys(numbers[False])) == numbers[True]


def test_every_picture_is_embedded_with_alt_text(whole):
    files = whole[0].files
    document = docx.Document(files["docx"])
    descriptions = document.element.xpath(".//wp:docPr/@descr")
    assert len(descriptions) == len(document.inline_shapes) > 10
    assert all(descriptions)
    assert document.styles["Image Caption"].paragraph_format.keep_together
    assert document.sections[0].page_width == pytest.approx(Cm(21), rel=1e-3)
    for key in ("html", "revealjs"):
        page = files[key].read_text(encoding="utf-8")
        assert not re.search(r"<(script|link|img)[^>]* (src|href)=\"(?!data:)", page)
        assert page.count('src="data:image/svg') > 10
    assert "Reveal.initialize" in page


def test_slides_are_numbered_and_their_figures_fill_them(whole):
    _, *slides = pptx.Presentation(whole[0].files["pptx"]).slides
    assert all(slide.element.xpath('.//p:ph[@type="sldNum"]') for slide in slides)
    pictures = [shape for slide in slides for shape in slide.shapes if hasattr(shape, "image")]
    room = Pt(SLIDE_FIGURE[0]) * Pt(SLIDE_FIGURE[1])
    assert len(pictures) > 10
    assert min(each.width * each.height for each in pictures) > 0.9 * room


def test_the_executive_summary_has_the_second_page_to_itself(whole):
    second, third = (
        page.extract_text() for page in pypdf.PdfReader(whole[0].files["pdf"]).pages[1:3]
    )
    assert "Executive summary" in second and "Cautions." in second and "Introduction" not in second
    assert "1. Introduction" in third


def test_the_matrix_is_shaded_in_every_format(whole, assessed):
    files = whole[0].files
    shading = jb.table(assessed, "risk_matrix").shading.to_numpy().ravel()
    colour = next(each for each in shading if each)[1:]
    assert f'w:fill="{colour}"' in ZipFile(files["docx"]).read("word/document.xml").decode()
    assert f"background-color: #{colour}" in files["html"].read_text(encoding="utf-8")
    slides = pptx.Presentation(files["pptx"]).slides
    assert any(slide.element.xpath(f'.//a:tcPr//a:srgbClr[@val="{colour}"]') for slide in slides)
    fills = {
        "".join(f"{round(255 * float(part)):02X}" for part in operands)
        for page in pypdf.PdfReader(files["pdf"]).pages[3:12]
        if "Kobe II" in page.extract_text()
        for operands, operator in page.get_contents().operations
        if operator in (b"scn", b"rg")
    }
    assert colour.upper() in fills


def test_a_moved_folder_renders_in_the_other_style_for_another_base_case(whole, assessed, tmp_path):
    moved = shutil.copytree(whole[0].folder, tmp_path / "réunion du groupe" / "été 2026")
    source = (moved / "paper.qmd").read_bytes()
    kobe = (moved / "figures" / "kobe.svg").read_bytes()
    result = render(moved, style="iccat", base_case=7, sections="status,projections")
    for key in PAPERS:
        text = text_of(result.files[key])
        assert all(part in text for part in ("SUMMARY", "RÉSUMÉ", "RESUMEN", "KEYWORDS", "PME"))
        assert (
            f"MSY was estimated at {number(assessed.fit('007').summary()['median']['MSY'])}" in text
        )
        assert "Material and methods" in text
        assert "Convergence" not in text
        assert "References" not in text
    assert "A BILLFISH PAPER" in text_of(result.files["pdf"])
    assert docx.Document(result.files["docx"]).paragraphs[0].runs[0].style.font.all_caps
    assert (moved / "figures" / "kobe.svg").read_bytes() != kobe
    assert (moved / "tables" / "matrix-green.csv").is_file()
    assert not (moved / "tables" / "risk-matrix.csv").exists()
    assert (moved / "paper.qmd").read_bytes() == source


def test_the_authors_own_styles_are_used_and_remembered(unfitted, tmp_path):
    own = docx.Document()
    own.styles["Normal"].font.name = "Garamond"
    own.sections[0].header.paragraphs[0].text = "Our institute"
    own.part._content_type = own.part.content_type.replace("document.main", "template.main")
    own.save(tmp_path / "ours.dotx")
    (tmp_path / "ours.typ").write_text("#set page(footer: [Price: \\$5])", encoding="utf-8")
    (tmp_path / "ours.css").write_text("body { color: teal; }", encoding="utf-8")
    folder, rules = tmp_path / "paper", [tmp_path / "ours.typ", tmp_path / "ours.css"]
    export(
        unfitted,
        folder,
        formats=(),
        sections="record",
        reference_docx=tmp_path / "ours.dotx",
        template=rules,
    )
    files = export(unfitted, folder, sections="record").files
    assert docx.Document(files["docx"]).styles["Normal"].font.name == "Garamond"
    assert text_of(files["docx"]).startswith("Our institute IOTC-YYYY")
    assert "Price: $5" in text_of(files["pdf"])
    assert "teal" in files["html"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.docx", "not a readable"), ("a.tex", "cannot be a template"), ("a.typ", "whole Pandoc")],
)
def test_an_unusable_template_is_refused_before_anything_is_written(
    unfitted, tmp_path, name, message
):
    (tmp_path / name).write_text("$body$", encoding="utf-8")
    with pytest.raises(jb.InputError, match=message):
        export(unfitted, tmp_path / "paper", template=tmp_path / name)
    assert not (tmp_path / "paper").exists()


def test_four_scenarios_stay_in_one_table_by_breaking_before_the_long_intervals():
    column = ["265,000 (155,000–506,000)", "0.347 (0.192–0.967)", "1.26 (0.603–2.38)"]
    cells = pd.DataFrame({"Quantity": ["σ (process error)"] * 3} | dict.fromkeys("ABCD", column))
    (table,) = pipe_tables(Table(cells, cells), PAGE, literal)
    assert table.count(r"265\,000 []{.break}\(155") == table.count(".break") == 4


def test_figures_shrink_to_share_a_page_but_never_to_small_type():
    def scales(*heights):
        shares = width_shares([Picture(600, height, "Caption") for height in heights])
        return [share * TEXT_WIDTH / 600 for share in shares]

    (alone,), pair = scales(600), scales(400, 600)
    assert 0.78 <= pair[0] == pytest.approx(pair[1])
    assert pair[0] < alone
    assert 1000 * pair[0] < 933 - 2 * 50
    assert scales(600, 600) == pytest.approx([alone, alone])
    assert 2000 * scales(2000)[0] < 933 - 50


def test_a_wide_table_is_split_without_losing_a_column():
    cells = pd.DataFrame(
        {"Quantity": ["MSY"], **{f"S{n}": ["29,300 (25,000–35,500)"] for n in range(12)}}
    )
    parts = pipe_tables(Table(cells, cells), PAGE, literal)
    assert len(parts) > 1
    assert all("| Quantity |" in part for part in parts)
    assert re.findall(r"S\d+", "".join(parts)) == list(cells.columns[1:])
    for part in parts:
        assert sum(map(float, re.search(r'shares="(.*?)"', part)[1].split())) <= 1.001
