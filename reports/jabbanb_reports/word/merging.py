"""The merge of a whole document: what is updated, inserted, removed, or left with a comment."""

from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from docx.oxml.ns import qn

from jabbanb_reports.word.adopting import Adopter
from jabbanb_reports.word.blocks import (
    is_blank,
    remove,
    restore_page_starts,
    starts_page,
    with_spacing,
)
from jabbanb_reports.word.changes import Change
from jabbanb_reports.word.comments import add_comment, is_annotated, withdraw_comments
from jabbanb_reports.word.matching import find_in_file, find_successors, unmoved
from jabbanb_reports.word.numbering import mark_number, renumber
from jabbanb_reports.word.passages import (
    BOOKMARK,
    PARAGRAPH,
    TABLE,
    Passage,
    heading_level,
    name_pictures,
    read_passages,
    style_names,
    style_of,
)
from jabbanb_reports.word.record import Origin, Record, header_passages, write_record
from jabbanb_reports.word.tables import is_untouched, update_table
from jabbanb_reports.word.text import ATOM, TOKEN, readable, text_of, wording
from jabbanb_reports.word.updating import Updater, as_generated, is_same_picture

_OBSOLETE = "The current results have no such passage. It has edits or notes, so it was left."
_WORDS_QUOTED = 14


@dataclass(frozen=True)
class Merged:
    changes: list[Change]
    comments: int
    broken_references: list[str]
    """The opening words of each paragraph that refers to something that is gone."""
    is_changed: bool
    pictures: dict[str, bytes]
    """New figures that comments point to, by the name to keep each under."""


def merge(document: Any, record: Record, source: Any, origin: Origin) -> Merged:
    """Bring `document` up to date with the newly rendered `source`, and give it a new record."""
    restore_page_starts(document)
    before = document.element.xml
    name_pictures(source)
    header = [each.text for each in header_passages(source)]
    merger = _Merger(document, record.passages, source)
    passages = merger.run()
    updater = merger.updater
    _update_header(updater, record.header, source)
    numbers, broken = renumber(document)
    for paragraph, text, label in updater.comments:
        lines = [readable(line, numbers, label) for line in text.split("\n")]
        add_comment(document, paragraph, "\n".join(lines))
    write_record(document, Record(origin=origin, passages=passages, header=header))
    is_changed = bool(updater.changes) or origin != record.origin or document.element.xml != before
    names = {each.label: _exhibit_name(each, numbers) for each in passages if each.kind == "text"}

    def shown(change: Change) -> Change:
        words = {
            name: readable(getattr(change, name), numbers, change.where)
            for name in ("context", "before", "after")
        }
        where = names.get(change.where, "") if BOOKMARK.fullmatch(change.where) else change.where
        return replace(change, where=where or "Tables and figures", **words)

    quotes = [_quote(readable(text_of(each), numbers)) for each in dict.fromkeys(broken)]
    return Merged(
        list(map(shown, updater.changes)),
        len(updater.comments),
        quotes,
        is_changed,
        updater.pictures,
    )


class _Merger:
    def __init__(self, document: Any, old: list[Passage], source: Any) -> None:
        self.document, self.old, self.new = document, old, read_passages(source)
        self.updater = Updater(document, Adopter(source, document))
        present = read_passages(document)
        places = find_in_file(old, present)
        self.found = {at: present[place] for at, place in places.items()}
        self.unmoved = unmoved(places)
        self.successors = find_successors(old, self.new)
        self.styles = style_names(document)
        self.generated = {each.block for each in self.found.values()}

    def run(self) -> list[Passage]:
        """The passages to record: the new ones, and those obsolete that must be remembered."""
        predecessors = {to: at for at, to in self.successors.items()}
        # New text follows a passage that someone moved, but a new section does not.
        last = last_in_order = previous = heading = None
        for place, new in enumerate(self.new):
            heading = new if new.kind == "heading" else heading
            self.updater.where = new.exhibit or (
                wording(heading.text) if heading else "Front matter"
            )
            at = predecessors.get(place)
            if at is None:
                # What belongs to a deleted section or exhibit goes with it.
                new.deleted = bool(previous and previous.deleted) and (
                    bool(heading and heading.deleted and new is not heading)
                    or bool(previous and new.exhibit and new.exhibit == previous.exhibit)
                )
                if not new.deleted:
                    after: Any = last_in_order if new is heading else last
                    last = self._insert(new, after, previous)
                    last_in_order = last if after is last_in_order else last_in_order
            elif at in self.found:
                self._update(self.old[at], self.found[at], new)
                last = self.found[at].block
                last_in_order = last if at in self.unmoved else last_in_order
            else:
                new.deleted, new.earlier = True, self.old[at].earlier or self.old[at].text
            previous = new
        ranked = {(place, -1): new for place, new in enumerate(self.new)}
        for at in self._retire():
            follows = max((each for each in self.successors if each < at), default=-1)
            ranked[self.successors.get(follows, -1), at] = self.old[at]
        return [ranked[rank] for rank in sorted(ranked)]

    def _update(self, old: Passage, there: Passage, new: Passage) -> None:
        if new.kind == "table":
            update_table(self.updater, old, there, new)
        elif new.kind == "picture":
            self.updater.picture(old, there, new)
        else:
            self.updater.text(old, there, new)
            if new.label:
                mark_number(there.node, new.label, next(self.updater.adopt.identifiers))

    def _insert(self, new: Passage, last: Any, previous: Passage | None) -> Any:
        """Put it after the block `last`, and after whatever people wrote under that."""
        source = new.block
        # A picture in a table or a paragraph came with that.
        if previous is not None and previous.block is source:
            return last
        is_continued = previous is not None and new.exhibit and new.exhibit == previous.exhibit
        if last is not None:
            ends = self._ends_spacing if is_continued else lambda each: self._ends_text(each, new)
            last = [last, *takewhile(lambda each: not ends(each), last.itersiblings())][-1]
        for block in with_spacing(source):
            copy = self.updater.adopt(block)
            self.document.element.body.insert(0, copy) if last is None else last.addnext(copy)
            last = copy
            self.generated.add(copy)
        if new.label and new.kind == "text":
            mark_number(last, new.label, next(self.updater.adopt.identifiers))
        if new.kind in ("heading", "text"):
            self.updater.note("added", after=_quote(new.text))
        return last

    def _ends_spacing(self, block: Any) -> bool:
        return not is_blank(block) or starts_page(block)

    def _ends_text(self, block: Any, new: Passage) -> bool:
        level = heading_level(style_of(block, self.styles))
        is_last = block.tag == qn("w:sectPr")
        is_above = bool(level) and level <= (new.level or level)
        return block in self.generated or is_above or is_last or starts_page(block)

    def _retire(self) -> list[int]:
        """Remove what is obsolete and untouched. The rest is remembered, in case it returns."""
        obsolete = [at for at in range(len(self.old)) if at not in self.successors]
        edited = [at for at in obsolete if at in self.found and self._is_edited(at)]
        whole = {self.old[at].exhibit for at in edited} - {""}
        remembered = []
        for at in reversed(obsolete):
            old, there = self.old[at], self.found.get(at)
            self.updater.where = old.exhibit or self._section_of(at)
            if there is None or at in edited or old.exhibit in whole or self._heads_text(there):
                if there is not None and at in edited and not old.obsolete:
                    self.updater.comment(there, _OBSOLETE)
                old.obsolete, old.deleted = True, there is None
                remembered.append(at)
            else:
                remove(there, self.document)
                if old.kind in ("heading", "text"):
                    self.updater.note("removed", _quote(_without_number(old)))
        return remembered

    def _is_edited(self, at: int) -> bool:
        old, there = self.old[at], self.found[at]
        if old.kind == "picture":
            return not is_same_picture(old, there) or is_annotated(there.paragraphs[0])
        is_same = is_untouched(old, there) if old.kind == "table" else as_generated(old, there)
        if is_same and old.kind != "table":
            withdraw_comments(self.document, there.node)
        return not is_same or is_annotated(there.node)

    def _heads_text(self, there: Passage) -> bool:
        """Whether it is a heading with something still under it."""
        if there.kind != "heading":
            return False
        for block in there.block.itersiblings(PARAGRAPH, TABLE):
            if not is_blank(block):
                return not 0 < heading_level(style_of(block, self.styles)) <= there.level
        return False

    def _section_of(self, at: int) -> str:
        headings = [each.text for each in self.old[: at + 1] if each.kind == "heading"]
        return wording(headings[-1]) if headings else "Front matter"


def _update_header(updater: Updater, generated: list[str], source: Any) -> None:
    """The document's code is there. Word allows no comment in a header."""
    updater.where, new = "Page header", header_passages(source)
    for text, fresh in zip(generated, new, strict=True) if len(generated) == len(new) else ():
        for there in header_passages(updater.document):
            old = there.model_copy(update={"text": text})
            if as_generated(old, there) is not None:
                updater.text(old, there, fresh.model_copy(update={"shade": there.shade}))


def _exhibit_name(caption: Passage, numbers: dict[str, str]) -> str:
    counter = ATOM.search(caption.text)
    return f"{counter[2]} {numbers[caption.label]}" if counter and caption.label in numbers else ""


def _without_number(passage: Passage) -> str:
    return ATOM.split(passage.text, maxsplit=1)[-1].lstrip(".: ") if passage.label else passage.text


def _quote(text: str) -> str:
    spaces = [at for at, token in enumerate(TOKEN.findall(text)) if token == " "]
    if len(spaces) <= _WORDS_QUOTED:
        return f"“{text}”"
    return f"“{''.join(TOKEN.findall(text)[: spaces[_WORDS_QUOTED]])}…”"
