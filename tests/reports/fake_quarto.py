"""Stands in for `quarto render`, as far as the paper depends on it.

Like Quarto it runs the cells in a Jupyter kernel, has papermill inject `-P` values after parsing
them as YAML, accepts any name, wraps each cell in a div, and writes beside its input.
"""

import argparse
import json
import os
import re
import sys
from pathlib import Path


def main():
    if sys.argv[1] == "--version":
        return print("1.10.0")
    parser = argparse.ArgumentParser()
    parser.add_argument("command", choices=["render"])
    parser.add_argument("input", type=Path)
    parser.add_argument("--to")
    parser.add_argument("-P", action="append", default=[])
    arguments = parser.parse_args()
    source = arguments.input.resolve()
    output = source.with_suffix({"typst": ".pdf"}.get(arguments.to, f".{arguments.to}"))
    if script := os.environ.get("FAKE_QUARTO"):
        said, code = json.loads(script)
        output.write_text(os.environ["QUARTO_PYTHON"], encoding="utf-8")
        print(said, file=sys.stderr)
        return sys.exit(code)

    from jabbanb_reports.rendering import builtin
    from jabbanb_reports.rendering.document import Document

    markdown = executed(source, dict(pair.split(":", 1) for pair in arguments.P))
    output.write_bytes(builtin.convert(Document.read(source), markdown, arguments.to))


def executed(source, parameters):
    import nbformat
    import yaml
    from nbclient import NotebookClient
    from papermill.translators import translate_parameters

    pieces = re.split(r"(?ms)^```\{python\}\n(.*?)^```$", source.read_text(encoding="utf-8"))
    own = [nbformat.v4.new_code_cell(code) for code in pieces[1::2]]
    after = next(at for at, cell in enumerate(own) if "tags: [parameters]" in cell.source) + 1
    values = {name: yaml.safe_load(text) for name, text in parameters.items()}
    injected = nbformat.v4.new_code_cell(translate_parameters("python3", "python", values))
    notebook = nbformat.v4.new_notebook(cells=[*own[:after], injected, *own[after:]])
    NotebookClient(notebook, resources={"metadata": {"path": str(source.parent)}}).execute()
    del notebook.cells[after]
    for at, cell in enumerate(notebook.cells):
        printed = "".join(each.text for each in cell.outputs if each.get("name") == "stdout")
        pieces[2 * at + 1] = f":::: {{.cell}}\n\n{printed}\n::::"
    return "".join(pieces)


if __name__ == "__main__":
    main()
