"""Finding the characters that no installed font can draw. Typst would print boxes silently."""

import unicodedata
from functools import cache
from typing import Any

_LAST_LATIN = "\u017f"
_CJK = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
_SYMBOLS = 'one with these symbols, such as "Noto Sans Symbols" or "Noto Emoji"'


@cache
def installed_fonts() -> Any:
    """Typst's list of fonts, which is slow enough to make only once."""
    import typst

    return typst.Fonts()


def font_notices(text: str) -> list[str]:
    """A sentence for each font that this text needs and the computer lacks."""
    unusual = sorted(
        character
        for character in set(text)
        if character > _LAST_LATIN and unicodedata.category(character)[0] in "LNPS"
    )
    by_font: dict[str, list[str]] = {}
    for character in _undrawable(unusual):
        by_font.setdefault(_font_for(character), []).append(character)
    return [
        f"No installed font can draw {' '.join(characters[:12])}, so the PDF and the figures "
        f"show boxes instead. Install a font ({font}), restart Python and export again."
        for font, characters in by_font.items()
    ]


def _undrawable(characters: list[str]) -> list[str]:
    import typst

    if not characters:
        return []
    try:
        # An archival PDF may not have missing glyphs, so here Typst does complain.
        source = (
            f"#set document(date: datetime(year: 2000, month: 1, day: 1))\n{' '.join(characters)}"
        )
        typst.compile(source.encode(), font_paths=installed_fonts(), pdf_standards="a-2b")
    except typst.TypstError:
        half = len(characters) // 2
        return (
            _undrawable(characters[:half]) + _undrawable(characters[half:]) if half else characters
        )
    return []


def _font_for(character: str) -> str:
    script = unicodedata.name(character, "").partition(" ")[0]
    if script.startswith(_CJK):
        return '"Noto Sans CJK"'
    return f'"Noto Sans {script.title()}"' if script and character.isalpha() else _SYMBOLS
