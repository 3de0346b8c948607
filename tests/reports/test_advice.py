"""The advice leads: in the summary, on one page, and from the ensemble if there is one."""

import json
import re
import shutil
import subprocess

import pypdf
import pytest

import jabbanb as jb
from jabbanb.analyses.projection.tables import catch_ceiling
from jabbanb.analyses.status.kobe import COLOURS, median_quadrant
from jabbanb.cli import main
from jabbanb.display.table import Table
from jabbanb.fitting.cautions import BRIEFS, Caution
from jabbanb.rounding import number
from jabbanb_reports import export
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.summary import summary_sentences
from tests.reports.reading import NO_REFITS, started, text_of, unescaped, written
from tests.session.stand_ins import made_up_fit, variant

CITATION = re.compile(r"\[(@(?:fig|tbl)-[^\]]*)\]")
# An estimate or a percentage; not a year, a count, an interval's width or a test's level.
NUMBER = re.compile(r"(?<![\w.,])(\d+[.,][\d,.]*\d|\d+(?=%))(?!% (?:CI|interval))")
# These two are worked out from what the cited figure shows.
DERIVED = re.compile(r"It averaged [^(]*|\d+% of the median MSY|\(\d+% of recent catch")
PLOTTED = {"median", "catch"}


def numbers_in(shown):
    if isinstance(shown, Table):
        words = f"{shown.cells.to_string()} {shown.caption}"
    else:
        chart = shown.chart.to_dict(validate=False)
        rows = [row for rows in chart["datasets"].values() for row in rows]
        plotted = [number(row[key]) for row in rows for key in row.keys() & PLOTTED if row[key]]
        labels = [value for row in rows for value in row.values() if isinstance(value, str)]
        words = " ".join([shown.alt_text, json.dumps(chart["vconcat"]), *plotted, *labels])
    return set(re.findall(r"\d[\d,.]*\d|\d", words))


@pytest.mark.parametrize(("style", "weights"), [("iotc", {}), ("iccat", {"Fox": 3, "007": 1})])
def test_every_number_in_the_results_is_in_the_exhibit_cited_for_it(
    assessed, tmp_path, style, weights
):
    assessed.weights = weights
    assessed.previous_assessment = jb.PreviousAssessment(year=2018, MSY=10000, B_Bmsy=1.2)
    paper = started(assessed, tmp_path, style=style, sections="-convergence,-jackknife")
    text, exhibits, _ = written(paper)
    data = text[text.index("## Data") : text.index("## Model")]
    checked = 0
    for paragraph in (data + text[text.index("## Model fit") :]).split("\n\n"):
        *pieces, rest = CITATION.split(DERIVED.sub("", paragraph))
        assert not NUMBER.findall(rest), rest
        for claim, labels in zip(pieces[::2], pieces[1::2], strict=True):
            cited = [exhibits[label[5:]] for label in labels.split("; ")]
            shown = set().union(*map(numbers_in, cited))
            # A matrix rounds to 0 and 100, where the text says less than 1% and more than 99%.
            shown |= {near for near, end in (("1", "0"), ("99", "100")) if end in shown}
            assert set(NUMBER.findall(claim)) <= shown, (claim, labels)
            checked += len(NUMBER.findall(claim))
    assert checked > 60


def test_the_recent_catch_of_the_matrix_has_its_unit_and_years(assessed):
    recent = assessed.data.catch.iloc[-3:].mean()
    words = f"the recent catch of {recent:,.0f} t, the mean of 2021–2023"
    assert all(words in jb.table(assessed, key).caption for key in ("risk_matrix", "largest_catch"))


@pytest.mark.parametrize("style", ["iotc", "iccat"])
def test_an_ensemble_leads_with_one_set_of_matrices_and_one_catch(
    assessed, tmp_path, monkeypatch, style
):
    monkeypatch.setattr(Draft, "image", lambda self, name, figure: name)
    assessed.weights = {"Fox": 1, "007": 3}
    paper = started(assessed, tmp_path, style=style, sections="ensemble,status,projections")
    (text, exhibits, _), slides = written(paper), unescaped(paper.slides())
    pooled = jb.project(assessed.ensemble(), assessed.projection_settings, seed=assessed.seed)
    assert catch_ceiling(pooled.largest_catch()) != catch_ceiling(
        assessed.projection().largest_catch()
    )
    for each in (text, slides):
        stated = set(re.findall(r"largest constant catch[^.]* is ([\d,]+) t", each))
        assert stated == {catch_ceiling(pooled.largest_catch())}
        first = re.search(r"MSY was estimated at ([\d,]+)", each)[1]
        assert first == number(assessed.ensemble().summary()["median"]["MSY"])
    assert all(name.startswith("ensemble") for name in exhibits if re.search("matrix|proj", name))
    assert text.index("{#sec-ensemble}") < text.index("{#sec-status}")
    whose = [title.split(": ")[-1] for title in re.findall(r"^## (.*)", slides, re.M)]
    assert whose == ["Summary", *["the ensemble"] * 5, *["the base case (Fox)"] * 3]


def test_a_matrix_of_the_base_case_stays_if_the_author_cites_it(troubled, tmp_path):
    (tmp_path / "paper.qmd").write_text("As @tbl-risk-matrix shows.", encoding="utf-8")
    _, exhibits, _ = written(started(troubled, tmp_path, sections="ensemble,projections"))
    assert "risk-matrix" in exhibits and "projections" not in exhibits


def at_its_worst(session):
    """Every kind of caution, a fit that did not converge, and long names and lists of options."""
    sampling = jb.Sampling(max_iterations=64, draws=64, ess=64)
    fits = {
        f"Scenario number {at} with a long name": made_up_fit(
            session.data, variant(at), 1, sampling
        )
        for at in range(5)
    }
    for at, fit in enumerate(fits.values()):
        fit.doubts = tuple(Caution(kind, "Found. Check it.") for kind in list(BRIEFS)[at:])
    worst = jb.Session.from_fits(fits)
    worst.weights = dict.fromkeys(fits, 1)
    worst.projection_settings = jb.ProjectionSettings(
        catch=range(5000, 65000, 5000), rules=[jb.HarvestRule()], years=20, risk_years=(3, 5, 20)
    )
    worst.paper = jb.PaperDetails(
        title="A long title for an assessment of a billfish " * 3,
        stock_name="the billfish of the western and central Indian Ocean (*Xiphias gladius*)",
    )
    return worst


def test_iccats_summary_is_under_180_words_and_has_no_index_codes(troubled, tmp_path):
    for session in (troubled, at_its_worst(troubled)):
        draft = started(session, tmp_path, style="iccat", sections=NO_REFITS)._draft
        english, *others = (" ".join(summary_sentences(draft, each)) for each in ("en", "fr", "es"))
        assert len(english.split()) < 180
        assert "Caution" in english and "13 indices failed the runs test" in english
        assert not any("CODE" in text for text in (english, *others))
    assert "did not converge" in english


@pytest.mark.parametrize("style", ["iotc", "iccat"])
def test_the_executive_summary_has_its_five_parts(assessed, tmp_path, style):
    fit, sections = assessed.fit(), "executive_summary,status,projections"
    paper = started(assessed, tmp_path, style=style, sections=sections)
    page = unescaped(paper.front_matter()).split("# Executive summary")[1]
    quadrant = median_quadrant(fit.status_draws())
    colour = COLOURS["yellow" if (style, quadrant) == ("iccat", "orange") else quadrant]
    assert f'[B/B~MSY~ = {number(fit.summary()["median"]["B_Bmsy"])}]{{shade="{colour}"}}' in page
    assert f"Kobe green: {fit.kobe()['green']:.0%}" in page
    assert ("Kobe orange" in page) == (style == "iotc")
    matrix = jb.table(assessed, "risk_matrix" if style == "iotc" else "matrix_green")
    rows = re.sub(r'\[(\d+)\]\{shade="#\w+"\}', r"\1", page)
    assert all(f"| {' | '.join(row[1:])} |" in rows for row in matrix.cells.to_numpy())
    assert "Mean catch 2019–2023" in page and "**Cautions.**" in page


def test_the_executive_summary_alone_stays_on_one_page(troubled, tmp_path):
    worst = at_its_worst(troubled)
    both = ("summary-docx", "summary-pdf")
    files = export(worst, tmp_path / "iotc", formats=both, sections=NO_REFITS).files
    assert len(pypdf.PdfReader(files["summary-pdf"]).pages) == 1
    for path in files.values():
        text = text_of(path)
        assert all(part in text for part in ("did not converge", "Only part of the matrix"))
        assert "Introduction" not in text
    if office := shutil.which("soffice"):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = [office, profile, "--headless", "--convert-to", "pdf", files["summary-docx"]]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        assert len(pypdf.PdfReader(tmp_path / "summary.pdf").pages) == 1
    arguments = ["--to", "summary-pdf", "--style", "iccat"]
    assert main(["report", str(tmp_path / "iotc"), *arguments]) == 0
    assert "green Kobe quadrant under each option" in text_of(files["summary-pdf"])
    assert len(pypdf.PdfReader(files["summary-pdf"]).pages) == 1
