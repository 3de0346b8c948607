"""The kinds of question, and the feedback that an answer gets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from numbers import Real
from typing import Any, Literal

_LOOKS = {"Right": "#00795A", "Not yet": "#B3261E", "Not answered": "#767676"}


@dataclass(frozen=True)
class Feedback:
    verdict: Literal["Right", "Not yet", "Not answered"]
    text: str

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {_LOOKS[self.verdict]};padding:4px 12px"
        return f'<div style="{style}"><b>{self.verdict}.</b> {escape(self.text)}</div>'

    def __repr__(self) -> str:
        return f"{self.verdict}. {self.text}"


@dataclass(frozen=True)
class Number:
    """A question with a numerical answer. `slips` pairs each likely wrong value with its cause."""

    expected: float
    hint: str
    lesson: str
    slips: list[tuple[float, str]] = field(default_factory=list)
    within: float | None = None
    """The largest error that passes; by default 2%, which allows for rounding."""

    def mark(self, answer: Any) -> Feedback:
        if isinstance(answer, tuple):
            return Feedback("Not yet", "Write a number with no commas, such as 12500 or 0.25.")
        if isinstance(answer, bool) or not isinstance(answer, Real):
            return Feedback("Not yet", f"Give one number, such as 12500 or 0.25. {self.hint}")
        if self._is_near(float(answer), self.expected):
            return Feedback("Right", self.lesson)
        slips = [*self.slips, (100 * self.expected, "That looks like a percentage. Divide by 100.")]
        causes = [cause for value, cause in slips if self._is_near(float(answer), value)]
        return Feedback("Not yet", causes[0] if causes else self.hint)

    def _is_near(self, answer: float, value: float) -> bool:
        return abs(answer - value) <= (0.02 * abs(value) if self.within is None else self.within)


@dataclass(frozen=True)
class Choice:
    """A question answered in words. `replies` has what to say to each option."""

    expected: str
    replies: Mapping[str, str]

    @property
    def hint(self) -> str:
        options = ", ".join(f'"{each}"' for each in self.replies)
        return f"Choose from {options}."

    def mark(self, answer: Any) -> Feedback:
        for option, reply in self.replies.items():
            if str(answer).strip().casefold() == option.casefold():
                return Feedback("Right" if option == self.expected else "Not yet", reply)
        return Feedback("Not yet", self.hint)


@dataclass(frozen=True)
class Task:
    """A question answered by making something. `fault` says what is wrong with it, if anything."""

    kind: Any
    fault: Callable[[Any], str | None]
    hint: str
    lesson: Callable[[Any], str]

    def mark(self, answer: Any) -> Feedback:
        fault = self.fault(answer) if isinstance(answer, self.kind) else self.hint
        return Feedback("Not yet", fault) if fault else Feedback("Right", self.lesson(answer))
