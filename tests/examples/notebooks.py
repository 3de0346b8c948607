"""Finding the example notebooks, and running their cells in a real kernel."""

import ast
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[2] / "examples"
NOTEBOOKS = sorted(
    path for path in EXAMPLES.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
)
LESSONS = [path for path in NOTEBOOKS if path.parent.name == "course"]
# A workbench that is left open goes on to run its hindcast.
_CLOSE_PANELS = """
from ipywidgets.widgets.widget import _instances
for each in [each for each in _instances.values() if hasattr(each, "workspace")]:
    each.close()
"""


def cells(path):
    return nbformat.read(path, as_version=4).cells


def has_tag(cell, tag):
    return tag in cell.metadata.get("tags", ())


def exercises(path):
    """For each exercise: the name of its answer, its check, and the code of its solution."""
    every = cells(path)
    return [
        (
            re.match(r"(\w+) = \.\.\.\n", cell.source)[1],
            cell.source.splitlines()[-1],
            re.search(r"```python\n(.*?)```", every[at + 1].source, re.S)[1],
        )
        for at, cell in enumerate(every)
        if has_tag(cell, "exercise")
    ]


class Kernel:
    def __init__(self, client, copy):
        self._client, self._copy = client, copy

    def run(self, code):
        """The outputs of some code. An exception in it is raised here."""
        cell = nbformat.v4.new_code_cell(code)
        self._client.nb.cells = [cell]
        return self._client.execute_cell(cell, 0).outputs

    def shown(self, code):
        """What a notebook would show, as plain text, for the code's last line."""
        return self.run(code)[-1].data["text/plain"]

    def value(self, expression):
        return ast.literal_eval(self.shown(f"({expression})"))

    def run_notebook(self, path, **parameters):
        """Run All, in a copy of the notebook's folder and with no names left from the last one."""
        folder = self._copy / path.parent.relative_to(EXAMPLES)
        self.run(f"{_CLOSE_PANELS}\nimport os\nos.chdir({str(folder)!r})\n%reset -f")
        ran = cells(path)
        for cell in ran:
            if cell.cell_type == "code":
                cell.outputs = self.run(cell.source)
            if has_tag(cell, "parameters"):
                self.run("\n".join(f"{name} = {each!r}" for name, each in parameters.items()))
        return ran


@contextmanager
def started_kernel(folder, environment):
    copy = folder / "examples"
    for path in (*NOTEBOOKS, *EXAMPLES.rglob("*.py")):
        target = copy / path.relative_to(EXAMPLES)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    client = NotebookClient(nbformat.v4.new_notebook(), kernel_name="python3", timeout=1200)
    client.reset_execution_trackers()
    with client.setup_kernel(cwd=str(copy), env=environment):
        yield Kernel(client, copy)
