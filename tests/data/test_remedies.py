"""A notice speaks the language of where it appears."""

import ast
import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

import jabbanb as jb
from jabbanb.cli import main
from jabbanb.cli._shared import for_command_line
from jabbanb.remedies import plain, remedy
from jabbanb_reports.sections.notices import SECTION
from jabbanb_widgets.forms.messages import for_workbench
from tests.data.test_faults import FAULTS, read

PYTHON = re.compile(r"\w=|[{}]|\b(se_pairs|se_scale|catch_columns|read_stock|sqrt)\b")
# These refuse what only a script can give.
FOR_SCRIPTS = ("DataFrame", "use read_stock", "with read_stock")


def test_no_message_of_the_reader_names_an_argument_outside_a_remedy():
    root = Path(jb.__file__).parent
    resolving = [root / "scenario" / name for name in ("resolved.py", "observations.py")]
    files = [*(root / "data").rglob("*.py"), *resolving]
    for file in (each for each in files if each.name != "vocabulary.py"):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and id(node) not in docstrings:
                text = re.sub(r"\{\w*\}", "", str(node.value))
                is_sentence = re.search(r"[a-z]+ [a-z]+", text) and "\\" not in text
                if is_sentence and not any(each in text for each in FOR_SCRIPTS):
                    assert not PYTHON.search(text), f"{file.name}: {text}"
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "remedy":
                purpose = getattr(node.args[0], "value", "To do so")
                assert plain(f"A fact. {remedy(purpose, sheet=...)}") == "A fact.", purpose


@pytest.mark.parametrize("name", ["df", "d'Ivoire. N", 'a "b", give x=1.', "$(ls) {0}"])
def test_each_place_words_a_remedy_for_itself(name):
    notice = f"A fact. {remedy('To fit it', columns={'cpue': {name: 'index'}})}"
    assert plain(notice) == "A fact."
    assert f"To fit it, set “{name}” to “Index”" in for_workbench(notice)
    flags = for_command_line(notice).removeprefix("A fact. To fit it, give ").removesuffix(".")
    assert shlex.split(flags) == ["--column", f"cpue:{name}=index"]


@pytest.mark.parametrize(
    "notice",
    [
        "a.csv: 'n' stayed out. To change that, give columns={'n': 'index'}.",
        "Choice of catch (a.csv): 'A' is used alone (as in catch_columns='B').",
        "a.csv: 'cv' was read as the CV. A scenario uses it with catch_log_sd=\"data\".",
        'They were used as log-scale errors; if they are not, give se_scale="natural".',
        "So not used. To pair them, give se_pairs={index: SE column, ...}.",
        "None are used. To pair them, give se_pairs={index: SE column, ...}, and "
        'se_scale="natural" if they are not on the log scale.',
        "a.xlsx: 'B' was not read. To read it, give sheet=.",
        "a.csv: '1,234' was read as 1234. If it means 1.234, give decimal=\",\".",
        "The CVs became standard errors on the log scale, as sqrt(log(1 + CV^2)).",
    ],
)
def test_notices_in_sessions_of_format_1_are_cleaned(notice):
    for shown in (plain(notice), for_workbench(notice)):
        assert not PYTHON.search(shown) and shown.endswith(".") and shown[:12] == notice[:12]


def test_the_paper_gives_the_facts_alone():
    view = SimpleNamespace(session=jb.Session(read("limits")), scenarios=())
    text = "".join(SECTION.appendix(SimpleNamespace(view=view)))
    assert "stayed out" in text and "give" not in text and "columns" not in text


def test_the_command_line_takes_its_own_advice(capsys):
    folder = str(FAULTS / "two-sources")
    assert main(["check", folder]) == 1
    flags = re.search(r"To add them up, give (.*?)\. ", capsys.readouterr().err)[1]
    assert main(["check", folder, *shlex.split(flags)]) == 0
