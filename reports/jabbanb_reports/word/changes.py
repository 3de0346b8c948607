"""The list of what a refresh changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from jabbanb_reports.word.text import ATOM, NUMBER, TOKEN, equations

_TOKENS_BEFORE = 14


@dataclass(frozen=True)
class Change:
    """`where` is a section or an exhibit. `context` is the words before, or a row and column."""

    where: str
    context: str
    before: str
    after: str
    outcome: str

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.where, self.context]))
        if self.outcome in ("added", "removed", "redrawn"):
            return f"{place}: {self.outcome} {self.before or self.after}".strip()
        remark = "" if self.outcome == "updated" else f" ({self.outcome})"
        return f"{place}: {self.before or 'nothing'} → {self.after or 'nothing'}{remark}"


def differences(before: str, after: str) -> Iterator[tuple[str, str, str]]:
    """Each number or phrase that differs: the words that lead to it, and its two versions."""
    old, new = TOKEN.findall(before), TOKEN.findall(after)
    was_masked, masked = [
        ["0" if NUMBER.fullmatch(each) else each for each in side] for side in (old, new)
    ]

    def lead(at: int) -> str:
        start = max(at - _TOKENS_BEFORE, 0)
        words = "".join(new[start:at]).strip()
        return f"“{'…' if start else ''}{words}”" if words else ""

    edits = SequenceMatcher(None, was_masked, masked, autojunk=False).get_opcodes()
    for edit, start, end, new_start, new_end in edits:
        if edit == "equal":
            for at, was in enumerate(old[start:end], start=new_start):
                if was != new[at]:
                    yield lead(at), was, new[at]
        else:
            was, now = "".join(old[start:end]).strip(), "".join(new[new_start:new_end]).strip()
            # A reference to another figure is no news.
            if equations(was + now) or any(map(str.isalnum, ATOM.sub("", was + now))):
                yield lead(new_start), was, now
