"""Prose that a chair would pass: nothing said twice, and no sentence that only a program writes."""

import json
import re
from collections import Counter

import docx
import numpy as np
import pandas as pd
import pypdf
import pytest

import jabbanb as jb
from jabbanb.analyses.inputs.trends import index_trends
from jabbanb.display.harvest import f_as_h
from jabbanb.display.table import Table
from jabbanb.fitting.status import StatusDraws
from jabbanb_reports import export
from jabbanb_reports.sections.data import catch_trend, index_trend
from jabbanb_reports.sections.status import history
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal, with_species
from jabbanb_reports.writing.pages import Picture
from jabbanb_reports.writing.wording import chance_range
from tests.reports.reading import NO_REFITS, started, unescaped, written


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    monkeypatch.setattr(Draft, "_picture", lambda *given: Picture(600, 300, ""))


@pytest.fixture(scope="module")
def told(_troubled, tmp_path_factory):
    """The text, captions and appendices of a paper with much to say."""
    paper = started(_troubled, tmp_path_factory.mktemp("told"), style="iccat", sections=NO_REFITS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Draft, "_picture", lambda *given: Picture(600, 300, ""))
        return *written(paper), unescaped(paper.appendices())


def test_a_thing_is_said_once(told):
    text, _, captions, appendices = told
    body = text[text.index("## Data") :]
    whole = " ".join([text, *captions, appendices])
    for words in ("held at a floor", "Options apply from", "The recent level is"):
        assert whole.count(words) == 1, words
    assert " ".join([body, *captions]).count("explains none of the variation") == 1
    assert captions[-1].startswith("Caution: see the text.")
    # The stand-ins share their draws, so the base case's status reads as the ensemble's does.
    body = re.sub(r"## Reference points.*?##", "", body, flags=re.S)
    counts = Counter(re.split(r"(?<=\.)\s+", body))
    assert [each for each, count in counts.items() if count > 1] == []


def test_what_scenarios_share_is_not_listed_for_each(told):
    text, exhibits, _, appendices = told
    assert "also failed for the same series in Low r and High r" in text
    assert text.count("Low r and High r") <= 3
    assert "CODE" not in exhibits["scenarios-table"].cells.to_string()
    assert "All fit the same 13 indices." in exhibits["scenarios-table"].caption
    assert appendices.count("fits the same indices as the base case") == 2


def test_a_long_list_of_indices_is_given_by_its_difference(troubled):
    troubled.update("Low r", indices=list(troubled.data.indices)[1:])
    listed = jb.table(troubled, "scenarios_table").cells["Indices"]
    assert listed.tolist()[1:] == ["as the first; without CODE0", "as the first"]


def test_appendices_are_in_the_order_of_mention_and_hold_the_convergence_table(told):
    text, exhibits, _, appendices = told
    letters = re.findall(r"^# Appendix (\w)", appendices, re.M)
    mentioned = list(dict.fromkeys(re.findall(r"Appendix (\w)", text)))
    assert letters == sorted(letters) and mentioned == letters[:-1] and len(mentioned) >= 2
    assert re.findall(r"^## (.*) \{", appendices, re.M) == ["Base case", "Low r", "High r"]
    assert "convergence" not in exhibits and "{#tbl-convergence}" in appendices


def test_the_methods_cite_the_sampler_the_criteria_and_the_software(told, troubled, tmp_path):
    works = ("neal2011", "vehtari2017", "spiegelhalter2002", "phan2019", "bradbury2018")
    assert all(f"@{each}" in told[0] for each in works)
    (tmp_path / "references.bib").write_text("@misc{phan2019, title={Ours}}", encoding="utf-8")
    text, *_ = written(started(troubled, tmp_path, sections="model"))
    assert "NumPyro [@phan2019] and JAX." in text


@pytest.mark.parametrize(
    ("shares", "english", "french"),
    [
        ((0.001, 0.01), "at most 1%", "d’au plus 1%"),
        ((0.97, 1), "at least 97%", "d’au moins 97%"),
        ((0.4, 0.59), "between 40% and 59%", "comprise entre 40% et 59%"),
        ((0, 0.002), "<1%", "inférieure à 1%"),
        (
            (0, 1),
            "anywhere from near zero to near certainty",
            "de presque nulle à presque certaine",
        ),
    ],
)
def test_a_range_of_probabilities_has_no_inequality_for_an_end(shares, english, french):
    assert [unescaped(chance_range(shares, each)) for each in ("en", "fr")] == [english, french]


def test_what_never_happened_is_said_with_never():
    status = StatusDraws(np.array([2019, 2020]), np.full((3, 2), 1.5), np.full((3, 2), 1.5))
    biomass, fishing = history(status)
    assert biomass.endswith("never fell below 1.") and fishing.endswith("above 1 throughout.")


@pytest.mark.parametrize("name", ["2014 assessment", "2016", "Previous assessment"])
def test_the_name_of_an_earlier_assessment_is_quoted(assessed, tmp_path, name):
    assessed.previous_assessment = jb.PreviousAssessment(name=name, MSY=10000)
    text, *_ = written(started(assessed, tmp_path, sections="continuity"))
    label = "" if name == "Previous assessment" else f", labelled “{name}”"
    assert f"was compared with the previous assessment{label} (" in text


@pytest.mark.parametrize(
    ("catch", "words"),
    [
        ([10, 90, 30, 50], "to a peak of 90.0 t in 2001, fell to 30.0 t in 2002, and was 50.0 t"),
        ([90, 50, 30], "highest at the start, 90.0 t in 2000, and fell to 30.0 t in 2002."),
        ([10] * 5 + [15] * 5, "15.0 t over 2005–2009, 50% more than in the five years before."),
        ([7, 7], "Catch was 7.00 t in every year."),
    ],
)
def test_the_trend_in_catch(catch, words):
    series = pd.Series(catch, index=2000 + np.arange(len(catch)), dtype=float)
    assert words in unescaped(" ".join(catch_trend(series, "t")))


def test_the_trends_in_indices():
    years = np.arange(2000, 2020)
    values = {"Down": 0.97**years, "Flat": 2 + (-1.0) ** years, "Up": 1.02**years}
    rows = pd.DataFrame(values, index=pd.Index(years, name="year")).melt(
        var_name="series", ignore_index=False
    )
    rows = rows.reset_index()
    assert index_trends(rows)["rate"][["Down", "Up"]].tolist() == pytest.approx([-0.03, 0.02])
    whole, recent = index_trend(rows)
    assert "Down fell by 3.0% a year; Up rose by 2.0% a year; Flat showed no clear trend" in whole
    assert recent.startswith("From 2010, Down fell")
    assert index_trend(rows[rows["year"] < 2003]) == ()


def test_only_a_scientific_name_is_set_in_italics():
    assert with_species("Of *Xiphias gladius*") == "Of *Xiphias gladius*"
    assert with_species("*T. albacares* *Auxis* spp") == r"*T\. albacares* *Auxis* spp"
    for text in ("*a*", "*Base*", "**Xiphias gladius**", "2*Two by*3", "*Xiphias [g](x)*"):
        assert with_species(text) == literal(text)


def test_names_and_languages_reach_every_format(troubled, tmp_path):
    troubled.paper = jb.PaperDetails(
        title="Swordfish (*Xiphias gladius*) and *this*",
        french_stock_name="l’espadon de l’Atlantique",
        spanish_stock_name="pez espada del Atlántico",
        style="iccat",
    )
    files = export(troubled, tmp_path, sections="model").files
    document = docx.Document(files["docx"])
    title = document.paragraphs[0]
    assert title.text == "Swordfish (Xiphias gladius) and *this*"
    assert "".join(run.text for run in title.runs if run.italic) == "Xiphias gladius"
    page = files["html"].read_text("utf-8")
    assert "<em>Xiphias gladius</em>" in page and re.search(r'<html[^>]* lang="en"', page)
    pdf = pypdf.PdfReader(files["pdf"])
    tags = str([pdf.get_object(at) for at in pdf.xref[0] if at]) + str(
        pdf.pages[0].get_contents().get_data()
    )
    for language, words in (("fr", "le stock d’espadon de l"), ("es", "el stock de pez espada")):
        runs = document.element.xpath(f'.//w:r[w:rPr/w:lang/@w:val="{language}"]')
        assert words in "".join(run.text for run in runs)
        assert re.search(rf'lang="{language}">\s*<p>[^<]*{words}', page)
        assert re.search(rf"/Lang\W+{language}", tags)


def test_h_replaces_f_in_text_tables_and_figures_but_not_in_names(assessed, tmp_path):
    assessed.rename("007", "High F")
    assessed.paper = jb.PaperDetails(harvest_label="H", authors="F. Author")
    text, exhibits, _ = written(started(assessed, tmp_path, style="iccat", sections="-jackknife"))
    shown = [text]
    for each in exhibits.values():
        is_table = isinstance(each, Table)
        body = (
            each.cells.to_string() if is_table else json.dumps(each.chart.to_dict(validate=False))
        )
        shown += [body, each.caption, "" if is_table else each.alt_text]
    whole = " ".join(shown)
    assert all(part in whole for part in ("H/H~MSY~", "H/H~PME~", "$H_t", "H/Hmsy", "High F"))
    rest = whole.replace("High F", "").replace("F. Author", "")
    assert re.findall(r".{20}(?<!\w)F(?:\b|msy|_t|_\\).{20}", rest) == []
    assert b"H/Hmsy" in jb.figure(assessed, "kobe").to_bytes("svg")
    assert "F_Fmsy" in jb.table(assessed, "estimates").values.index


def test_an_index_called_f_keeps_its_name():
    assert f_as_h(["F"])("F gave F/Fmsy, F > 1.4 Fmsy") == "F gave H/Hmsy, H > 1.4 Hmsy"
