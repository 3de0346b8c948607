"""The house filter alone, and what it must not leave for Quarto's later stages to act on."""

from io import BytesIO

import docx
import pytest

from jabbanb_reports import RenderError
from jabbanb_reports.folder import Folder
from jabbanb_reports.rendering.pandoc import pandoc, run_program
from jabbanb_reports.styles.files import write_styles


@pytest.fixture(scope="module")
def filtered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filter")
    write_styles(Folder(folder), "iotc", "CODE")
    command = [pandoc(), "--lua-filter=style/house.lua", "--wrap=none", "--output=-"]
    return lambda text, writer: run_program([*command, f"--to={writer}"], folder, text=text)


def test_a_picture_on_a_slide_is_not_a_paragraph_that_quarto_would_number(filtered):
    page = filtered('## Catch\n\n![](a.svg){fig-alt="Bars"}', "revealjs").decode()
    assert 'alt="Bars"' in page
    assert "<p><img" not in page


def test_a_last_empty_section_goes_although_quarto_ends_with_a_hidden_block(filtered):
    page = filtered("# Kept\n\nText\n\n# Empty\n\n::: {#vault .hidden}\n:::", "html").decode()
    assert "Empty" not in page
    assert all(part in page for part in ("Kept", "vault"))


def test_a_pdf_through_latex_is_refused_with_the_way_to_make_one(filtered):
    with pytest.raises(RenderError, match="--to typst"):
        filtered("Text", "latex")


def test_references_of_one_kind_share_their_name(filtered):
    floats = [f"::: {{#{name}}}\nBody\n:::" for name in ("fig-a", "fig-b", "fig-c", "tbl-a")]
    text = "[@fig-a; @fig-b; @fig-c; @tbl-a], [@fig-a; @fig-c], @fig-b, [-@fig-c]."
    plain = filtered("\n\n".join([text, *floats]), "plain").decode().replace("\u00a0", " ")
    assert plain.startswith("Figures 1, 2 and 3; Table 1, Figures 1 and 3, Figure 2, 3.")


def test_a_citation_may_follow_a_reference(filtered):
    text = "See @fig-a [@fox1970].\n\n::: {#fig-a}\nBody\n:::\n\n::: {#refs}\n:::"
    written = filtered(text, "markdown").decode().replace("\u00a0", " ")
    assert written.startswith("See [Figure 1](#figure-a) [@fox1970].")
    assert 'id="refs"' in filtered(text, "html").decode()


def test_a_ratio_is_not_broken_across_lines_in_the_pdf(filtered):
    assert filtered("Median B/B~MSY~ fell", "typst").strip() == rb"Median #box[B\/B#sub[MSY]]; fell"


def test_a_cell_can_break_before_its_interval(filtered):
    table = '::: {.ruled shares="0.5" points="9"}\n| K |\n|:-:|\n| 5 []{.break}(4–6) |\n:::'
    assert docx.Document(BytesIO(filtered(table, "docx"))).tables[0].cell(1, 0).text == "5 \n(4–6)"
    assert r"[5 \ \(4–6\)]" in filtered(table, "typst").decode()


def test_symbols_are_text_in_word_and_formulae_stay_formulae(filtered):
    made = filtered(r"The prior on $r$, $\sigma_\text{fix}$ and $\frac{a}{b}$.", "docx")
    document = docx.Document(BytesIO(made))
    assert document.paragraphs[0].text == "The prior on r, σfix and ."
    assert len(document.element.xpath(".//m:oMath")) == 1


def test_the_title_of_a_callout_is_not_a_section(filtered):
    text = "# One\n\n::: {.callout-note}\n## Caveat\nMind.\n:::\n\n## Two\n\nText"
    assert " ".join(filtered(text, "plain").decode().split()) == "1. One Caveat Mind. 1.1 Two Text"
    assert b"@preview" not in filtered(text, "typst")


def test_panels_share_one_number_and_crossref_options_name_it(filtered):
    text = (
        "---\ncrossref: {fig-prefix: Fig., fig-title: Fig., title-delim: ':'}\n---\n\n"
        "[@fig-a; @fig-b], @fig-c\n\n::: {#fig-two layout-ncol=2}\n![Left](a.png){#fig-a}\n\n"
        "![Right](b.png){#fig-b}\n\nBoth\n:::\n\n![Next](c.png){#fig-c}"
    )
    plain = " ".join(filtered(text, "plain").decode().split())
    assert plain.startswith("Figs. 1a and 1b, Fig. 2")
    assert all(part in plain for part in ("(a) Left", "(b) Right Fig. 1: Both", "Fig. 2: Next"))


def test_a_cited_working_paper_keeps_its_code_issue_and_address(tmp_path):
    write_styles(Folder(tmp_path), "iotc", "CODE")
    (tmp_path / "a.bib").write_text(
        "@techreport{a, author={A, A.}, year=2020, title={T}, number={IOTC-2020-WPB18-20}, "
        "url={https://example.org/a}}\n@article{b, author={B, B.}, year=2018, title={U}, "
        "journal={Papers}, volume=75, number=4, pages={1--9}}"
    )
    options = ["--citeproc", "--bibliography=a.bib", "--csl=style/references.csl", "--to=plain"]
    plain = " ".join(run_program([pandoc(), *options], tmp_path, text="@a @b").decode().split())
    assert "T. IOTC-2020-WPB18-20. https://example.org/a" in plain
    assert "Papers 75(4): 1–9." in plain


def test_a_table_from_a_cell_brings_no_script_from_the_web(tmp_path):
    write_styles(Folder(tmp_path), "iotc", "CODE")
    script = '`<script src="https://example.org/require.min.js" async></script>`{=html}'
    command = [pandoc(), "-s", "--lua-filter=style/offline.lua"]
    start = f"---\ntitle: T\nheader-includes:\n- '{script}'\n---\n\n"
    assert b"require" not in run_program(command, tmp_path, text=start + "<table></table>")
    assert b"require" in run_program(command, tmp_path, text=start + "<script>plot()</script>")
