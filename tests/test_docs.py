import re
from pathlib import Path

import pytest

import jabbanb
import jabbanb_reports
import jabbanb_widgets

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("package", [jabbanb, jabbanb_reports, jabbanb_widgets])
def test_every_public_name_exists_and_is_in_the_reference(package):
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert re.search(rf"`{name}[`(]", reference), name


def test_every_setting_is_described():
    page = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    assert [name for name in jabbanb.Scenario.model_fields if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target
