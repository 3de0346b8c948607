"""What the summary gives is chosen, and never follows from what was merely tried."""

from pathlib import Path

import pytest

import jabbanb as jb
from jabbanb.display.view import View
from jabbanb_reports import export
from jabbanb_reports.folder import Folder
from jabbanb_reports.sections.registry import chosen_sections, with_section
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.front_matter import summary_sentences
from tests.reports.reading import text_of
from tests.session.stand_ins import VERSION_1
from tests.ss3_output import Output


@pytest.fixture
def tried(unfitted):
    unfitted.cmsy_settings = jb.CmsySettings(r="Medium")
    unfitted.add_ss3("Run", Output().read())
    return unfitted


def summary_and_sections(session, choice=None):
    view = View(session, session.base_case, (session.base_case,))
    draft = Draft(view, chosen_sections(choice, view), Folder(Path()))
    return " ".join(summary_sentences(draft, "en")), list(draft.sections)


def test_cmsy_has_its_section_and_is_in_the_summary_only_by_choice():
    session = jb.Session.load(VERSION_1)
    assert "CMSY" in summary_and_sections(session, "status,cmsy")[0]
    session.paper = jb.PaperDetails()
    summary, sections = summary_and_sections(session)
    assert "CMSY" not in summary and "cmsy" in sections
    assert "CMSY" in summary_and_sections(session, "cmsy")[0]


def test_a_section_ticked_back_leaves_the_usual_choice():
    without = with_section(jb.PaperDetails(), "cmsy", False)
    assert "cmsy" not in without.sections and "status" in without.sections
    assert with_section(without, "cmsy", True) == jb.PaperDetails()


def test_an_export_follows_the_sections_and_interval_of_the_session(tried, tmp_path):
    tried.paper = jb.PaperDetails(sections=["priors"], interval=0.8)
    text = text_of(export(tried, tmp_path, formats="docx").files["docx"])
    assert "Prior" in text and "CMSY" not in text and "Record of the analysis" not in text
    assert "\ninterval = 0.8\n" in (tmp_path / "paper.qmd").read_text("utf-8")
