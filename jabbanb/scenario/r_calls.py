"""The `build_jabba` calls in an R script, with their arguments matched as R matches them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from jabbanb.errors import InputError, suggestion
from jabbanb.scenario.jabba_names import (
    DATA,
    FORMALS,
    FORMALS_BEFORE_AUXILIARY,
    LATER_RENAMED,
    NOT_MODELLING,
)
from jabbanb.scenario.r_syntax import Node, code_in, parse
from jabbanb.scenario.r_values import RValue, Table, Unresolved, value_of

MOST_CALLS = 200
_ASSIGNMENTS = {"<-": (0, 1), "<<-": (0, 1), "=": (0, 1), "->": (1, 0), "->>": (1, 0)}
_MAY_NOT_RUN_ONCE = ("if", "for", "while", "repeat", "function")
# JABBA's own default, a set for each index, which scripts often spell out.
_ONE_SET_EACH = re.compile(r"(c\()?1:\((ncol|length)\([^()]*\)-1\)\)?|seq_len\(ncol\([^()]*\)-1\)")


@dataclass(frozen=True)
class Call:
    """One call of `build_jabba`."""

    line: int
    variable: str
    """The name that the script gives to its result; empty if none."""
    arguments: dict[str, Any]
    """Those that were worked out, as `Scenario.from_jabba` takes them."""
    unresolved: dict[str, str]
    """For each setting that only R can work out, its text and the reason."""
    notices: tuple[str, ...]

    @property
    def name(self) -> str:
        """JABBA's `scenario`; empty if it is not given."""
        name = self.arguments.get("scenario")
        return name.strip() if isinstance(name, str) else ""

    @property
    def saving_line(self) -> str:
        return saving_line(self.variable)

    def settings(self) -> dict[str, Any]:
        """The arguments, unless some are unresolved."""
        if not self.unresolved:
            return self.arguments
        listed = "".join(f"\n  {name} = {why}" for name, why in self.unresolved.items())
        raise InputError(
            f"In the build_jabba call on line {self.line}, these could not be resolved:{listed}\n"
            "Write their values in the call. Or run this line in R straight after the call, and "
            f"open the file that it saves:\n  {self.saving_line}"
        )


def saving_line(variable: str) -> str:
    return f'saveRDS({variable or ".Last.value"}, "jabba-input.rds")'


def read_calls(pasted: str) -> list[Call]:
    """Every call in R text, in order. No R code is run."""
    code = code_in(pasted)
    script = _Script(code)
    try:
        for statement in parse(code) if "build_jabba" in code else ():
            script.follow(statement)
    except RecursionError:
        raise InputError("This R text is nested too deeply. Give the call alone.") from None
    if not script.calls:
        raise InputError(
            "This text has no build_jabba(...) call. Give the call with the assignments above it. "
            f"Or save its result in R, and open that file:\n  {saving_line('jbinput')}"
        )
    return script.calls


def call_names(calls: Sequence[Call], unnamed: str, taken: Iterable[str] = ()) -> list[str]:
    """A scenario's name for each call. A script may well use one name, or none, for several."""
    given = [call.name or (call.variable if len(calls) > 1 else unnamed) for call in calls]
    names = list(taken)
    for call, name in zip(calls, given, strict=True):
        own = name if name and given.count(name) == 1 else f"{name} line {call.line}".strip()
        numbered = (own, *(f"{own} ({number})" for number in range(2, len(names) + 2)))
        names.append(next(each for each in numbered if each not in names))
    return names[-len(calls) :]


class _Script:
    def __init__(self, code: str) -> None:
        self.code = code
        self.names: dict[str, RValue | Unresolved] = {}
        self.assigned: list[str] = []
        self.calls: list[Call] = []

    def text(self, node: Node) -> str:
        text = " ".join(self.code[node.span].split())
        return text if len(text) <= 80 else f"{text[:77]}..."

    def follow(self, node: Node, variable: str = "") -> None:
        """Note what a statement assigns, and the calls that it makes."""
        if node.kind != "call":
            return
        if node.value == "build_jabba":
            self.calls.append(self.call(node, variable))
        elif node.value in _ASSIGNMENTS:
            self.assign(*(node.parts[at] for at in _ASSIGNMENTS[node.value]))
        elif node.value in _MAY_NOT_RUN_ONCE:
            self.follow_branches(node)
        else:
            for part in node.parts:
                self.follow(part)

    def assign(self, target: Node, source: Node) -> None:
        self.follow(source, self.text(target))
        whole = target
        while whole.kind == "call" and whole.parts:
            whole = whole.parts[0]
        name = str(whole.value)
        self.assigned.append(name)
        while source.kind == "call" and source.value in ("<-", "="):
            source = source.parts[0]
        try:
            if whole is not target:
                raise Unresolved(f"{name} is changed in part, at {self.text(target)}")
            self.names[name] = value_of(source, self.names)
        except Unresolved as reason:
            self.names[name] = reason

    def follow_branches(self, node: Node) -> None:
        """What is assigned in a branch, loop or function is known only within it."""
        is_condition = node.value == "if"
        place = {"if": "under a condition", "function": "in a function"}.get(
            node.value, "in a loop"
        )
        before, first = dict(self.names), len(self.assigned)
        if node.value in ("for", "function"):
            for local in node.parts[:-1]:
                self.assigned.append(local.value)
                self.names[local.value] = Unresolved(f"{local.value} is set {place}")
        for part in node.parts:
            self.follow(part)
            if is_condition:
                self.names = dict(before)
        self.names = before
        if node.value != "function":
            for name in self.assigned[first:]:
                self.names[name] = Unresolved(f"{name} is set {place}")

    def call(self, node: Node, variable: str) -> Call:
        if len(self.calls) == MOST_CALLS:
            raise InputError(f"This R text has more than {MOST_CALLS} calls, which is the limit.")
        given = _matched(node)
        arguments: dict[str, Any] = {}
        unresolved = {}
        for name, each in given.items():
            try:
                value = value_of(each, self.names)
            except Unresolved as reason:
                is_default = _ONE_SET_EACH.fullmatch(self.text(each).replace(" ", ""))
                if name not in (*DATA, *NOT_MODELLING) and not is_default:
                    unresolved[name] = f"{self.text(each)}: {reason}"
                continue
            if name not in DATA or value == []:
                values = value.second_column if isinstance(value, Table) else value
                plain = [int(x) if isinstance(x, float) and x % 1 == 0 else x for x in values]
                arguments[name] = plain[0] if len(plain) == 1 else plain or None
        line = self.code.count("\n", 0, node.span.start) + 1
        return Call(line, variable, arguments, unresolved, tuple(self.notices(given, arguments)))

    def notices(self, given: dict[str, Node], arguments: dict[str, Any]) -> Iterator[str]:
        for table in DATA:
            if table in given and "[" in self.code[given[table].span]:
                yield (
                    f"{table} = {self.text(given[table])} takes part of a table. The scenario uses "
                    "all of the data that are loaded, so choose the same series and years."
                )
        if "cpue" not in given and "catch" in given:
            yield (
                "The call gives no cpue, so JABBA would fit the catch alone. The scenario fits "
                "the indices that are loaded; cpue = NULL leaves them out."
            )
        elif "cpue" in given and "cpue" not in arguments:
            if "se" not in given:
                yield (
                    "The call gives no se. The scenario uses standard errors if the data have "
                    "them; se = NULL leaves them out."
                )
            if ("se" not in given or "se" in arguments) and "fixed.obsE" not in given:
                yield (
                    "With no se and no fixed.obsE, JABBA's help gives a fixed error of 0.1, as "
                    "the scenario has, but JABBA runs with 0.001. To match a run, add "
                    "fixed.obsE = 0.001 to the call."
                )


def _matched(call: Node) -> dict[str, Node]:
    """Whole names first, then the starts of names, then places."""
    names = [name for name, _ in call.arguments if name]
    known = list(dict.fromkeys((*FORMALS, *LATER_RENAMED, *NOT_MODELLING)))
    whole = [name if name in known else _completed(name, known, names) for name in names]
    for name in whole:
        if whole.count(name) > 1:
            raise InputError(f"The call gives {name} twice. Give it once.")
    given = dict(zip(whole, (node for name, node in call.arguments if name), strict=True))
    unnamed = [node for name, node in call.arguments if not name]
    while unnamed and unnamed[-1] is None:
        unnamed.pop()
    for formals in (FORMALS, FORMALS_BEFORE_AUXILIARY):
        placed = dict(zip((each for each in formals if each not in given), unnamed, strict=False))
        fourth = placed.get("auxiliary")
        # A name where the auxiliary table belongs marks a script from before there was one.
        if not fourth or fourth.kind != "text":
            break
    if len(placed) < len(unnamed):
        raise InputError("The call has more arguments than build_jabba takes. Give them by name.")
    return {name: node for name, node in (placed | given).items() if node is not None}


def _completed(start: str, known: list[str], taken: list[str]) -> str:
    fitting = [name for name in FORMALS if name.startswith(start) and name not in taken]
    if len(fitting) > 1:
        raise InputError(f"In the call, '{start}' could be {' or '.join(fitting)}. Spell it out.")
    if not fitting:
        raise InputError(f"build_jabba has no argument '{start}'. {suggestion(start, known)}")
    return fitting[0]
