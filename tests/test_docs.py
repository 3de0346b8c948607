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


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    words = re.sub(r"`[^`]*`", "", prose(page))
    for file, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", words):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not section or section in anchors(target), f"{file}#{section}"


def test_every_picture_is_shown_described_and_small():
    shown = [
        (alt_text, (page.parent / file).resolve())
        for page in PAGES
        for alt_text, file in re.findall(r"^!\[(.*)\]\((.*\.png)\)", prose(page), re.MULTILINE)
    ]
    assert {path for _, path in shown} == set(ROOT.glob("docs/images/*.png"))
    for alt_text, path in shown:
        assert alt_text, path.name
        assert path.stat().st_size < 80_000, path.name
