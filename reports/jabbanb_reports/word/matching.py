"""Which passage is which, by words and place. No mark in the text is relied on: editors move them.

A wrong guess cannot lose anyone's words, since only a passage that reads exactly as it was
generated is ever changed.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from jabbanb_reports.word.passages import Passage
from jabbanb_reports.word.text import NUMBER, TOKEN, wording

Key = Callable[[Passage], Hashable]
# The shares of words in common that make two passages one: in the same place, and anywhere.
_ALIKE, _MUCH_ALIKE = 0.45, 0.65
_CONTAINED, _FEWEST_WORDS = 0.85, 8


class _Pairing:
    """Each step pairs some of the passages that earlier steps left."""

    def __init__(self, left: Sequence[Passage], right: Sequence[Passage]) -> None:
        self.left, self.right = left, right
        self.pairs: dict[int, int] = {}

    def in_order(self, key: Key) -> None:
        left, right = list(map(key, self.left)), list(map(key, self.right))
        matcher = SequenceMatcher(None, left, right, autojunk=False)
        for at, other, size in matcher.get_matching_blocks():
            self.pairs |= {at + step: other + step for step in range(size)}

    def anywhere(self, key: Key) -> None:
        free: dict[Hashable, list[int]] = {}
        for other in self.free():
            free.setdefault(key(self.right[other]), []).append(other)
        for at in self.unpaired():
            if (wanted := key(self.left[at])) and free.get(wanted):
                self.pairs[at] = free[wanted].pop(0)

    def best(self, score: Callable[[int, int], float], least: float, near: bool = True) -> None:
        free = set(self.free())
        scored = [
            (-value, at, other)
            for at in self.unpaired()
            for other in (free.intersection(self.gap(at)) if near else free)
            if (value := score(at, other)) >= least
        ]
        for _, at, other in sorted(scored):
            if at not in self.pairs and other in free and (not near or other in self.gap(at)):
                self.pairs[at] = other
                free.remove(other)

    def gap(self, at: int) -> range:
        """The places on the right between the partners of its nearest paired neighbours."""

        def partner(places: Iterable[int], default: int) -> int:
            return next((self.pairs[each] for each in places if each in self.pairs), default)

        start = partner(range(at - 1, -1, -1), -1) + 1
        return range(start, partner(range(at + 1, len(self.left)), len(self.right)))

    def unpaired(self) -> list[int]:
        return [at for at in range(len(self.left)) if at not in self.pairs]

    def free(self) -> list[int]:
        return sorted(set(range(len(self.right))) - set(self.pairs.values()))


def find_in_file(generated: Sequence[Passage], present: Sequence[Passage]) -> dict[int, int]:
    """Where each generated passage is in the edited file. One that is not there was deleted."""
    pairing = _Pairing(generated, present)
    pairing.in_order(_as_begun)
    intact = {*map(_as_begun, generated), *map(_as_it_reads, generated)}

    def score(at: int, other: int) -> float:
        ours, theirs = generated[at], present[other]
        if ours.deleted or _as_begun(theirs) in intact or _family(ours) != _family(theirs):
            return -1
        if ours.label and theirs.label and ours.exhibit != theirs.exhibit:
            return -1
        return max(_likeness(ours.text, theirs.text), _likeness(ours.earlier or "", theirs.text))

    pairing.anywhere(lambda each: each.kind != "table" and each.label)
    pairing.best(score, _MUCH_ALIKE)
    pairing.anywhere(_as_begun)
    pairing.anywhere(_as_it_reads)
    pairing.best(score, _ALIKE)
    pairing.best(score, _MUCH_ALIKE, near=False)
    for at in pairing.unpaired():
        # A paragraph that was joined to its neighbour shares it.
        gap, words = pairing.gap(at), _words(generated[at].text)
        for other in range(max(gap.start - 1, 0), min(gap.stop + 1, len(present))):
            shared = (words & _words(present[other].text)).total()
            is_within = shared >= max(_CONTAINED * words.total(), _FEWEST_WORDS)
            if is_within and generated[at].kind == "text" and score(at, other) >= 0:
                pairing.pairs[at] = other
    # Whatever stands in the place of a passage that is gone is taken for its rewording.
    pairing.best(lambda at, to: score(at, to) if generated[at].kind == present[to].kind else -1, 0)
    return pairing.pairs


def find_successors(generated: Sequence[Passage], new: Sequence[Passage]) -> dict[int, int]:
    """What each generated passage has become. One with no successor is obsolete."""
    pairing = _Pairing(generated, new)
    pairing.in_order(lambda each: each.label or _as_it_reads(each))
    pairing.anywhere(lambda each: each.label)

    def score(at: int, other: int) -> float:
        old, fresh = generated[at], new[other]
        if old.label or fresh.label or (old.kind, old.level) != (fresh.kind, fresh.level):
            return -1
        return _likeness(old.text, fresh.text)

    pairing.best(score, _MUCH_ALIKE)
    pairing.best(score, _ALIKE)
    # Under the same heading, a paragraph in the place of another is its successor.
    headings = [_headings(side) for side in (generated, new)]
    pairing.best(
        lambda at, other: (
            score(at, other)
            if pairing.pairs.get(headings[0][at], -1) == headings[1][other]
            and _role(generated[at]) == _role(new[other])
            else -1
        ),
        0,
    )
    return pairing.pairs


def unmoved(places: Mapping[int, int]) -> set[int]:
    """Those of `find_in_file`'s passages that are still in their order."""
    by_place = sorted(places, key=places.__getitem__)
    blocks = SequenceMatcher(None, sorted(places), by_place, autojunk=False).get_matching_blocks()
    return {at for _, start, size in blocks for at in by_place[start : start + size]}


def pair_lines(
    left: Sequence[Sequence[str]], right: Sequence[Sequence[str]], *, may_move: bool
) -> dict[int, int]:
    """The rows, or the columns, of two versions of a table. Each is given as its cells' texts."""

    def as_passages(lines: Sequence[Sequence[str]]) -> list[Passage]:
        heads = Counter(line[0] for line in lines)
        return [
            Passage(
                kind="text", text=" | ".join(line), label=line[0] if heads[line[0]] == 1 else ""
            )
            for line in lines
        ]

    pairing = _Pairing(as_passages(left), as_passages(right))
    pairing.in_order(lambda each: each.label or each.text)
    if may_move:
        pairing.anywhere(lambda each: each.label)
        pairing.anywhere(lambda each: each.text)
    pairing.best(lambda at, to: _likeness(pairing.left[at].text, pairing.right[to].text), 0)
    return pairing.pairs


def _headings(passages: Sequence[Passage]) -> list[int]:
    """For each passage, the place of the last heading up to it, or -1."""
    places, last = [], -1
    for at, passage in enumerate(passages):
        last = at if passage.kind == "heading" else last
        places.append(last if passage.kind != "heading" else -2 - at)
    return places


def _role(passage: Passage) -> str:
    return "body text" if passage.style == "first paragraph" else passage.style


def _family(passage: Passage) -> str:
    return "text" if passage.kind == "heading" else passage.kind


def _as_it_reads(passage: Passage) -> Hashable:
    return _family(passage), wording(passage.text)


def _as_begun(passage: Passage) -> Hashable:
    return _family(passage), wording(passage.before_tracking or passage.earlier or passage.text)


@lru_cache(maxsize=4096)
def _words(text: str) -> Counter[str]:
    tokens = TOKEN.findall(wording(text).casefold())
    return Counter(
        "0" if NUMBER.fullmatch(each) else each
        for each in tokens
        if len(each) > 1 or each.isalnum()
    )


def _likeness(first: str, second: str) -> float:
    one, other = _words(first), _words(second)
    return 2 * (one & other).total() / max(one.total() + other.total(), 1)
