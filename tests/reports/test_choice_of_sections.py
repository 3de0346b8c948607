"""What the paper reports is chosen, and never follows from what was merely tried."""

import pytest

import jabbanb as jb
from jabbanb.display.view import View
from jabbanb_reports import export
from jabbanb_reports.sections.registry import chosen_sections, own_choice, unreported, with_section
from tests.reports.reading import text_of
from tests.session.stand_ins import VERSION_1
from tests.ss3_output import Output


def view_of(session):
    return View(session, session.base_case, tuple(session.scenarios))


def methods_in(session, choice=None):
    sections = chosen_sections(choice or own_choice(session.paper), view_of(session))
    return [each.key for each in sections if each.key in ("cmsy", "ss3")]


@pytest.fixture
def tried(unfitted):
    unfitted.cmsy_settings = jb.CmsySettings(r="Medium")
    unfitted.add_ss3("Run", Output().read())
    return unfitted


def test_another_method_is_reported_only_if_it_is_chosen(tried):
    assert methods_in(tried) == methods_in(tried, "+scorecard") == []
    assert len(unreported(None, view_of(tried))) == 2
    assert unreported("-cmsy,+ss3", view_of(tried)) == []
    assert methods_in(tried, "+cmsy") == ["cmsy"]
    tried.paper = with_section(view_of(tried), "jackknife", False)
    assert methods_in(tried) == []
    tried.paper = with_section(view_of(tried), "ss3", True)
    assert methods_in(jb.Session.from_bytes(tried.to_bytes())) == ["ss3"]
    tried.paper = with_section(view_of(tried), "jackknife", True)
    assert tried.paper == jb.PaperDetails(other_methods="ss3")


def test_a_method_is_reported_if_there_is_no_other(tried):
    for name in tried.scenarios:
        tried.remove(name)
    assert methods_in(tried) == ["ss3"]
    tried.remove_ss3("Run")
    assert methods_in(tried) == ["cmsy"]


def test_a_session_of_version_1_keeps_the_methods_that_its_paper_had():
    assert methods_in(jb.Session.load(VERSION_1)) == ["cmsy", "ss3"]


def test_an_export_follows_the_sections_and_interval_of_the_session(tried, tmp_path):
    tried.paper = jb.PaperDetails(sections=["priors"], interval=0.8)
    text = text_of(export(tried, tmp_path, formats="docx").files["docx"])
    assert "Prior" in text and "CMSY" not in text and "Record of the analysis" not in text
    assert "\ninterval = 0.8\n" in (tmp_path / "paper.qmd").read_text("utf-8")
