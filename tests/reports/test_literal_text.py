"""Whatever users type is shown as typed, in every format."""

import re
import unicodedata
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pytest
import typst
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb_reports import PaperWarning, export
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.rendering import fonts
from jabbanb_reports.writing.markup import literal, with_symbols
from tests.reports.reading import text_of

SYNTAX = [
    "{{< env HOME >}}", "{{< include x >}}", "`{python} 1+1`", "`r 1`", "*a*", "_b_", "**c**",
    "$x^2$", "[d](e)", "![f](g)", "@fig-kobe", "[@fox1970]", "<b>", "</td>", "<!--", "&amp;", "#h",
    "#let", "1.", "- ", "= ", "+ ", "/ ", "//", "/*", "|", ":::", "---", "--", "...", "\\", "\\n",
    '"q"', "'", "^s^", "~t~", "k: v", "%", ";", "(", "]", "{", "}", "Bmsy", "é", "ñ", "R", "7", " ",
]  # fmt: skip
hostile = (
    st.lists(st.sampled_from(SYNTAX), min_size=1, max_size=5)
    .map(lambda parts: " ".join("".join(parts).split()))
    .filter(lambda text: 0 < len(text) <= 50)
)


def squeezed(text):
    """A PDF breaks lines anywhere and joins letters into ligatures."""
    return "".join(unicodedata.normalize("NFKC", text).split())


@settings(
    max_examples=4,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(hostile, min_size=16, max_size=16, unique=True))
@example(
    [f"{a} {b}{c}".strip() for a, b, c in zip(SYNTAX, SYNTAX[16:], SYNTAX[32:48], strict=False)]
)
def test_titles_authors_and_names_appear_literally_in_every_format(stock, texts):
    title, code, author, place, keyword, *names = texts
    indices, scenarios = names[:3], names[3:]
    renamed = dict(zip(stock.indices, indices, strict=True))
    data = stock.replace(indices=stock.indices.rename(columns=renamed), se=None)
    session = jb.Session(data)
    for at, name in enumerate(scenarios):
        session.add(name, jb.Scenario(indices=[indices[at % 3]]))
    session.paper = jb.PaperDetails(
        authors=[jb.Author(name=author, affiliations=place)], document_code=code, keywords=keyword
    )
    formats = [key for key in FORMATS if not key.startswith("summary")]
    with TemporaryDirectory() as folder:
        result = export(session, folder, title=title, formats=formats, sections="priors")
        for key, path in result.files.items():
            shown = squeezed(text_of(path))
            on_slides = [title, code, author, *names]
            for text in on_slides if path.stem == "slides" else texts:
                assert squeezed(text) in shown, (key, text)
        source = Path(folder, "paper.qmd").read_text(encoding="utf-8")
        assert "{{<" not in source
        assert not re.search(r"`\{python\} ", source)


@given(st.text(max_size=40))
def test_escaped_text_is_one_line_with_no_live_punctuation(text):
    left = re.sub(r"\[\\[{}]\]\{\}|\\[^{}]", "", literal(text))
    assert not re.search(r"[\x00-\x1f!-/:-@\[-`{-~]", left)


def test_symbols_are_subscripted_except_inside_names():
    assert with_symbols("B/Bmsy for Low Bmsy", ["Low Bmsy"]) == r"B\/B~MSY~ for Low Bmsy"


def test_a_name_that_is_a_formula_is_text_in_the_csv(unfitted, tmp_path):
    unfitted.rename("Fox", "=1+1")
    export(unfitted, tmp_path, formats=(), sections="priors")
    table = pd.read_csv(tmp_path / "tables" / "scenarios-table.csv", header=None, dtype=str)
    assert "'=1+1" in table.to_numpy()
    assert "=1+1" not in table.to_numpy()


def test_a_missing_font_is_named(unfitted, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", lambda: typst.Fonts(include_system_fonts=False))
    assert fonts.font_notices("Muñoz, Łukasz, ψ ≥ σ – Ångström") == []
    with pytest.warns(PaperWarning, match="明 李.*Noto Sans CJK"):
        result = export(unfitted, tmp_path, title="李明", formats="pdf", sections="record")
    assert len(result.notices) == 1
