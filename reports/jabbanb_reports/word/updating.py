"""Bringing one passage up to date, given it as generated, as found in the file, and as new."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from docx.oxml.ns import qn

from jabbanb_reports.folder import KEPT
from jabbanb_reports.word.adopting import Adopter
from jabbanb_reports.word.changes import Change, differences
from jabbanb_reports.word.comments import is_annotated, withdraw_comments
from jabbanb_reports.word.passages import Passage
from jabbanb_reports.word.rewriting import rewrite
from jabbanb_reports.word.text import equations, find, symbols, text_of, wording

UPDATED, COMMENTED = "updated", "in a comment"
_REWORDED = "This was edited, so it was left as it is. With the current results it would read:\n"
_SAME_SHAPE = 0.005
_AFTER_SHADE = {
    qn("w:tc"): "w:noWrap w:tcMar w:textDirection w:tcFitText w:vAlign w:hideMark w:tcPrChange",
    qn("w:p"): "w:tabs w:spacing w:ind w:contextualSpacing w:jc w:outlineLvl w:rPr w:sectPr",
}


@dataclass
class Updater:
    """It gathers the changes and the comments to leave, whose texts still hold fields."""

    document: Any
    adopt: Adopter
    where: str = ""
    changes: list[Change] = field(default_factory=list)
    comments: list[tuple[Any, str, str]] = field(default_factory=list)
    """Each is a paragraph, a text, and the label of the passage that it is about."""
    pictures: dict[str, bytes] = field(default_factory=dict)

    def note(self, outcome: str, before: str = "", after: str = "", context: str = "") -> None:
        self.changes.append(Change(self.where, context, before, after, outcome))

    def comment(self, there: Passage, text: str, label: str = "") -> None:
        withdraw_comments(self.document, there.paragraphs[0])
        self.comments.append((there.paragraphs[0], text, label))

    def text(self, old: Passage, there: Passage, new: Passage, cell: str = "") -> None:
        """A paragraph, or the cell of a table at the place `cell`."""
        keep_equations = equations(old.text) == equations(new.text)
        begun_from = as_generated(old, there, keep_equations)
        is_news = wording(old.text) != wording(new.text) or not keep_equations
        if begun_from is not None and self._rewritten(there, new, keep_equations):
            self._restyle(old, there, new)
            self._note_words(begun_from, new, UPDATED, cell)
        elif wording(there.text) != wording(new.text) or not keep_equations:
            new.earlier = old.earlier or (old.text if is_news else None)
            if is_news and there.text.strip():
                self.comment(there, _REWORDED + new.text, new.label)
                self._note_words(old.text, new, COMMENTED, cell)

    def picture(self, old: Passage, there: Passage, new: Passage) -> None:
        if there.text == new.text:
            return
        if not is_same_picture(old, there):
            new.earlier = old.earlier or old.text
            if old.text != new.text:
                image = self.adopt.image(new.node)
                name = f"figure-{new.text[:8]}.{image.partname.ext}"
                self.pictures[name] = image.blob
                self.comment(
                    there,
                    "This picture was replaced, so it was left as it is. With the current results "
                    f"the figure has changed: it is {KEPT}/{name}, beside this file.",
                )
                self.note(COMMENTED, "the earlier figure", "a new one")
        elif new.text != (there.text if there.text == old.earlier else old.text):
            self._redraw(old, there.node, new)
            self.note("redrawn")

    def _rewritten(self, there: Passage, new: Passage, keep_equations: bool) -> bool:
        if wording(there.text) == wording(new.text) and keep_equations:
            return True
        ours, theirs = (
            [each for each in side.paragraphs if text_of(each).strip()] or side.paragraphs[:1]
            for side in (new, there)
        )
        if len(ours) != len(theirs) and is_annotated(there.node):
            return False
        for paragraph, source in zip(theirs, ours, strict=False):
            withdraw_comments(self.document, paragraph)
            rewrite(paragraph, source, self.adopt, keep_equations)
        for source in reversed(ours[len(theirs) :]):
            theirs[-1].addnext(self.adopt(source))
        for paragraph in theirs[len(ours) :]:
            paragraph.getparent().remove(paragraph)
        return True

    def _restyle(self, old: Passage, there: Passage, new: Passage) -> None:
        """Colours carry meaning, as in a strategy matrix, so they follow the numbers."""
        node = there.node
        if there.style == old.style != new.style and new.node.style:
            node.style = self.adopt.style(new.node.style)
        if there.shade == old.shade != new.shade:
            is_cell = node.tag == qn("w:tc")
            properties = node.get_or_add_tcPr() if is_cell else node.get_or_add_pPr()
            properties.remove_all("w:shd")
            for shade in find(new.node, "*/w:shd"):
                properties.insert_element_before(deepcopy(shade), *_AFTER_SHADE[node.tag].split())
            colour = next(iter(find(new.node, ".//w:r/w:rPr/w:color")), None)
            for run in find(node, ".//w:r[w:t]"):
                run.get_or_add_rPr().remove_all("w:color")
                if colour is not None:
                    run.rPr.get_or_add_color().attrib.update(colour.attrib)

    def _note_words(self, before: str, new: Passage, outcome: str, cell: str) -> None:
        if not cell:
            for context, was, now in differences(before, new.text):
                self.note(outcome, was, now, context)
        elif wording(before) != wording(new.text):
            self.note(outcome, before, new.text, cell)

    def _redraw(self, old: Passage, drawing: Any, new: Passage) -> None:
        """Its place, wrapping and border stay, and so does a width that someone chose."""
        (image,) = find(drawing, ".//pic:blipFill/a:blip")
        (extent,) = find(drawing, "*/wp:extent")
        replaced = set(find(image, "descendant-or-self::*/@r:embed"))
        image.getparent().replace(image, self.adopt(find(new.node, ".//pic:blipFill/a:blip")[0]))
        for unused in replaced - set(find(drawing, "//@r:*")):
            del self.document.part.rels[unused]
        width, height = int(extent.get("cx")), int(extent.get("cy"))
        new_width = new.width if abs(width - old.width) <= _SAME_SHAPE * old.width else width
        stretch = new_width / max(width, 1) * _shape(new) / _shape(old)
        for size in [extent, *find(drawing, ".//pic:spPr/a:xfrm/a:ext")]:
            size.attrib.update({"cx": str(new_width), "cy": str(round(height * stretch))})
        (properties,) = find(drawing, "*/wp:docPr")
        if wording(properties.get("descr", "")) == old.description:
            properties.set("descr", new.description)


def as_generated(old: Passage, there: Passage, any_equations: bool = True) -> str | None:
    """The generated text that it still has, or None if someone has reworded it."""
    for text in (old.text, old.earlier) if there.before_tracking is None else ():
        is_same = text is not None and wording(text) == wording(there.text)
        if is_same and (any_equations or symbols(text or "") == symbols(there.text)):
            return text
    return None


def is_same_picture(old: Passage, there: Passage) -> bool:
    """Word's Compress Pictures leaves one of the same name and shape, with fewer pixels."""
    is_compressed = (
        old.label == there.label != ""
        and 0 < there.pixels[0] < old.pixels[0]
        and abs(_shape(there) / _shape(old) - 1) < _SAME_SHAPE
    )
    return there.text in (old.text, old.earlier) or is_compressed


def _shape(picture: Passage) -> float:
    return picture.pixels[1] / picture.pixels[0] if all(picture.pixels) else 1
