"""Notices and errors that speak the language of wherever they appear.

A message is a plain string, so it can be saved, raised and wrapped. It states its facts in words.
If an option settles the matter, a last sentence from `remedy` says so, in a script's terms:

    f"{name}: 'df' was left out. {remedy('To fit it', columns={'df': 'index'})}"

    script         To fit it, give columns={'df': 'index'}.
    command line   To fit it, give --column df=index.          `cli._shared.for_command_line`
    workbench      To fit it, set “df” to “Index” under ...    `messages.for_workbench`
    paper          (nothing)                                   `plain`

Each place finds those sentences with `reworded`, and drops any whose option it does not offer. So
the facts must make sense alone, and no other part of a message may name an argument or function.
"""

import ast
import re
from collections.abc import Callable
from typing import Any, NamedTuple

_TEXT = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\""""
_REMEDY = re.compile(
    r"(?<=[.?]) (?P<purpose>(?:To|If) (?:[^.'=\n]|\.\d){1,120}?), give (?P<option>[a-z_]+)="
    rf"(?P<value>(?:{_TEXT}|\.\.\.|\.\d|[^.'\"\n])*+)\.(?!\S)"
)
# Sessions of format 1 hold notices with these turns of phrase.
_FORMAT_1 = {
    r"=\{index: SE column, \.\.\.\}(, and se_scale=.* log scale)?\.$": "=....",
    r"errors; if they are not, give": "errors. If they are not, give",
    r" \(as in (catch_columns=.*)\)\.$": r". To use another, give \1.",
    r"A scenario uses it with (?=catch_log_sd=)": "To use it in a scenario, give ",
    r"as sqrt\(log\(1 \+ CV\^2\)\)": "as √log(1 + CV²)",
}


class Remedy(NamedTuple):
    purpose: str
    option: str
    value: Any
    """`...` if the message suggests none."""


def remedy(purpose: str, **option: Any) -> str:
    """The sentence that names one option and a literal value for it, or `...` for any.

    `purpose` starts with "To" or "If", and holds no names or quotation marks.
    """
    [(name, value)] = option.items()
    return f"{purpose}, give {name}={'...' if value is ... else repr(value)}."


def reworded(message: str, word: Callable[[Remedy], str | None]) -> str:
    """The message with each remedy as `word` puts it, or without it where `word` gives None."""

    def replacement(found: re.Match[str]) -> str:
        try:
            value = ast.literal_eval(found["value"] or "...")
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return found[0]
        sentence = word(Remedy(found["purpose"], found["option"], value))
        return f" {sentence}" if sentence else ""

    for before, after in _FORMAT_1.items():
        message = re.sub(before, after, message)
    return _REMEDY.sub(replacement, message)


def plain(message: str) -> str:
    """The facts alone, for a paper or a caption."""
    return reworded(message, lambda _: None)
