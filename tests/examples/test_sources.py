"""What must hold of the notebooks as they are kept."""

import ast
import re
from importlib import import_module

import nbformat
import pytest

import jabbanb as jb
from tests.examples.notebooks import EXAMPLES, LESSONS, NOTEBOOKS, cells, exercises, has_tag

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_of(path):
    if path.suffix == ".py":
        return [path.read_text(encoding="utf-8")]
    return [
        code
        for cell in cells(path)
        for code in (
            [cell.source]
            if cell.cell_type == "code"
            else re.findall(r"```python\n(.*?)```", cell.source, re.S)
        )
    ]


@every_notebook
def test_a_notebook_is_valid_and_has_no_outputs(path):
    nbformat.validate(nbformat.read(path, as_version=4))
    for cell in cells(path):
        assert not cell.get("outputs")
        assert cell.get("execution_count") is None


@every_notebook
def test_links_lead_to_files(path):
    for cell in cells(path):
        if cell.cell_type == "markdown":
            for target in re.findall(r"\]\(([^):]+)\)", cell.source):
                assert (path.parent / target).is_file(), target


@pytest.mark.parametrize(
    "path", [*NOTEBOOKS, *sorted(EXAMPLES.rglob("*.py"))], ids=lambda path: path.stem
)
def test_only_public_names_are_used(path):
    for node in (node for code in code_of(path) for node in ast.walk(ast.parse(code))):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "jb":
            assert node.attr in jb.__all__
        if isinstance(node, ast.ImportFrom) and node.module.startswith("jabbanb"):
            assert "." not in node.module
            assert {each.name for each in node.names} <= set(import_module(node.module).__all__)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_aims_a_student_and_numbered_exercises_with_solutions(path):
    every = cells(path)
    assert "By the end of this lesson" in every[0].source
    assert next(cell.source for cell in every if cell.cell_type == "code").startswith("STUDENT =")
    numbers = [re.search(r'check\("(.+?)"', check)[1] for _, check, _ in exercises(path)]
    assert len(numbers) >= 2
    assert numbers == [f"{path.stem[0]}.{at + 1}" for at in range(len(numbers))]
    assert numbers == re.findall(r"### Exercise (\S+)", "\n".join(cell.source for cell in every))
    assert sum(has_tag(cell, "solution") for cell in every) == len(numbers)
