"""R text as a tree. As in R itself, operators, braces and loops are all calls."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from jabbanb.errors import InputError

MOST_LETTERS = 500_000

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+|\#[^\n]*)
    |(?P<number>0[xX][0-9a-fA-F]+L?|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?[Li]?)
    |(?P<text>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[“”][^“”\n]*[“”]|[‘’][^‘’\n]*[‘’])
    |(?P<name>[\w.]+|`[^`\n]*`)
    |(?P<mark><<-|->>|:::|%[^%\n]*%|<-|->|::|:=|\|>|\*\*|&&|\|\||[<>=!]=|.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:[uU]\{([0-9a-fA-F]{1,5})\}|u([0-9a-fA-F]{1,4})|(.))", re.DOTALL)
# From the loosest to the tightest, as in R's ?Syntax.
_LEVELS = (
    "?", "= :=", "<- <<-", "-> ->>", "~", "| ||", "& &&", "not", "== != < > <= >=", "+ -", "* /",
    "% |>", ":", "sign", "^ **", "( [", "$ @", ":: :::",
)  # fmt: skip
_BINDING = {mark: level for level, marks in enumerate(_LEVELS, 1) for mark in marks.split()}
_FROM_THE_RIGHT = ("=", "<-", "<<-", "^", "**")
_PREFIXES = {"-": "sign", "+": "sign", "!": "not", "~": "~", "?": "?"}
_CLOSING = {"(": ")", "[": "]"}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


@dataclass(frozen=True)
class Node:
    """A "number" or "text" with its value, a "name", or a "call" of the function `value`."""

    kind: str
    value: Any
    span: slice
    """Where it stands in the text."""
    arguments: tuple[tuple[str, "Node | None"], ...] = ()
    """Each with its name, if it has one. An argument that is left empty is None."""

    @property
    def parts(self) -> list["Node"]:
        return [node for _, node in self.arguments if node is not None]


def code_in(pasted: str) -> str:
    """The code alone, on the same lines: no R Markdown prose, and no console prompts."""
    if len(pasted) > MOST_LETTERS:
        raise InputError(f"This R text is over the limit of {MOST_LETTERS:,} letters. Give less.")
    lines = pasted.removeprefix("\ufeff").splitlines()
    if any(re.match(r"\s*```", line) for line in lines):
        inside = False
        for at, line in enumerate(lines):
            fence = re.match(r"\s*```", line)
            lines[at] = line if inside and not fence else ""
            inside ^= bool(fence)
    if "\n".join(lines).lstrip().startswith(">"):
        # JABBA starts its own messages with a fish, ><>.
        lines = [line.lstrip()[1:] if re.match(r"\s*[>+](?!<)", line) else "" for line in lines]
    return "\n".join(lines)


def parse(code: str) -> list[Node]:
    """The statements, in order."""
    return _Parser(code).statements("")


def _unescaped(quoted: str) -> str:
    def letter(escape: re.Match[str]) -> str:
        code = escape[1] or escape[2]
        return chr(int(code, 16)) if code else {"n": "\n", "t": "\t"}.get(escape[3], escape[3])

    return _ESCAPE.sub(letter, quoted[1:-1]).encode(errors="replace").decode()


class _Parser:
    def __init__(self, code: str) -> None:
        self.code, self.at, self.end = code, 0, 0
        self.tokens: list[_Token] = []
        for found in _TOKEN.finditer(code):
            if found.lastgroup != "space":
                self.tokens.append(_Token(str(found.lastgroup), found[0], found.start()))
            if found[0] in ('"', "'"):
                break  # It is never closed, so the parser will stop here.
        self.tokens += [_Token("end", "", len(code))] * 2
        self.in_brackets = False

    def peek(self, past_lines: bool = False) -> _Token:
        while (past_lines or self.in_brackets) and self.tokens[self.at].text == "\n":
            self.at += 1
        return self.tokens[self.at]

    def take(self, expected: str | None = None) -> _Token:
        token = self.peek(past_lines=True)
        if token.kind == "end" or expected not in (None, token.text):
            raise self.unexpected(token)
        self.at, self.end = self.at + 1, token.start + len(token.text)
        return token

    def unexpected(self, token: _Token) -> InputError:
        if token.kind == "end":
            return InputError("The R text stops too soon. Give it up to its last closing bracket.")
        line = self.code.count("\n", 0, token.start) + 1
        return InputError(
            f"Line {line} of the R text has an unexpected {token.text[:40]!r}. "
            "Look for a missing comma, bracket or quotation mark before it."
        )

    def call(self, function: str, start: int, *parts: Node) -> Node:
        return Node("call", function, slice(start, self.end), tuple(("", each) for each in parts))

    def statements(self, closing: str) -> list[Node]:
        outer, self.in_brackets, found = self.in_brackets, False, []
        while self.peek(past_lines=True).text != closing:
            if self.peek().text == ";":
                self.take()
                continue
            found.append(self.expression())
            if self.peek().text not in ("\n", ";", closing):
                raise self.unexpected(self.peek())
        self.in_brackets = outer
        return found

    def expression(self, looser: int = 0) -> Node:
        left = self.operand()
        while (token := self.peek()).kind == "mark":
            binding = _BINDING.get("%" if token.text[0] == "%" else token.text, 0)
            if binding <= looser:
                break
            self.take()
            if token.text in _CLOSING:
                left = self.applied(left, token.text)
            else:
                right = self.expression(binding - 1 if token.text in _FROM_THE_RIGHT else binding)
                left = self.call(token.text, left.span.start, left, right)
        return left

    def applied(self, left: Node, opening: str) -> Node:
        """A function's call, or a subscript."""
        double = opening == "[" and self.peek().text == "[" and self.take()
        arguments = self.arguments(_CLOSING[opening])
        if double:
            self.take("]")
        function = left.parts[1] if left.kind == "call" and left.value in ("::", ":::") else left
        if opening == "(" and function.kind == "name":
            return Node("call", function.value, slice(left.span.start, self.end), arguments)
        name = "[" if opening == "[" else "do.call"
        return Node("call", name, slice(left.span.start, self.end), (("", left), *arguments))

    def arguments(self, closing: str) -> tuple[tuple[str, Node | None], ...]:
        outer, self.in_brackets = self.in_brackets, True
        found: list[tuple[str, Node | None]] = []
        while self.peek().text != closing or found:
            name, value = "", None
            if self.peek().text not in (",", closing):
                value = self.expression(_BINDING["="])
                if self.peek().text == "=":
                    self.take()
                    name, empty = str(value.value), self.peek().text in (",", closing)
                    value = None if empty else self.expression(_BINDING["="])
            found.append((name, value))
            if self.peek().text == closing:
                break
            self.take(",")
        self.take(closing)
        self.in_brackets = outer
        return tuple(found)

    def bracketed(self) -> Node:
        """What follows an opening bracket, up to its partner."""
        outer, self.in_brackets = self.in_brackets, True
        inner = self.expression()
        if self.peek().text == "in":
            self.take()
            self.expression()
        self.take(")")
        self.in_brackets = outer
        return inner

    def operand(self) -> Node:
        token = self.take()
        word, start, span = token.text, token.start, slice(token.start, self.end)
        if word in ("if", "for", "while", "repeat", "function", "\\"):
            return self.control(word, start)
        if token.kind == "number":
            digits = word.rstrip("Li")
            return Node("number", (float.fromhex if "x" in digits.lower() else float)(digits), span)
        if token.kind == "text":
            return Node("text", _unescaped(word), span)
        if token.kind == "name":
            return Node("name", word.strip("`"), span)
        if word in _PREFIXES:
            return self.call(word, start, self.expression(_BINDING[_PREFIXES[word]]))
        if word == "(":
            return self.call("(", start, self.bracketed())
        if word != "{":
            raise self.unexpected(token)
        statements = self.statements("}")
        self.take("}")
        return self.call("{", start, *statements)

    def control(self, word: str, start: int) -> Node:
        head: list[Node] = []
        if word != "repeat":
            self.take("(")
            if word in ("function", "\\"):
                word, names = "function", self.arguments(")")
                given = [name or node.value for name, node in names if name or node]  # type: ignore[union-attr]
                head = [Node("name", name, slice(start, start)) for name in given]
            else:
                head = [self.bracketed()]
        parts = [*head, self.expression()]
        before_lines = self.at
        if word == "if" and self.peek(past_lines=True).text == "else":
            self.take()
            parts.append(self.expression())
        else:
            self.at = before_lines
        return self.call(word, start, *parts)
