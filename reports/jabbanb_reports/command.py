"""Write a working paper from a saved session, or render an exported folder again.

Given a session file, this exports it: the numbers, tables and figures are brought up to date and
the author's words in paper.qmd are kept. Given a folder or its paper.qmd, it only renders. With
--refresh, it updates a Word file that people have edited, and keeps their edits.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import jabbanb as jb
from jabbanb.errors import InputError
from jabbanb_reports.formats import FORMATS, PAPER_FORMATS

_SHORTCUTS = ("style", "base_case", "sections")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, help="a session file, what JABBA saved, or an exported folder")
    add("-o", "--out", type=Path, help="the folder to export to (default: NAME-paper)")
    add(
        "--refresh",
        type=Path,
        nargs="?",
        const=True,
        metavar="DOCX",
        help="update this edited Word file in place (default: the folder's paper.docx)",
    )
    add(
        "--to",
        nargs="+",
        metavar="FORMAT",
        help=f"any of {', '.join(FORMATS)} (default: the first three)",
    )
    add("--style", help="iotc or iccat")
    add("--title", help="the title, in place of the session's")
    add("--base-case", metavar="NAME", help="the scenario that the text is about")
    add("--sections", metavar="LIST", help="such as data,status or +scorecard or all")
    add(
        "-P",
        "--execute-param",
        action="append",
        default=[],
        metavar="NAME:VALUE",
        help="set a parameter, as with Quarto",
    )
    add("--execute-params", type=Path, metavar="FILE", help="a YAML file of parameters")
    add(
        "--template",
        type=Path,
        action="append",
        metavar="FILE",
        help="your own .docx, .dotx, .pptx, .typ or .css",
    )
    add(
        "--renderer",
        default="auto",
        help="quarto, builtin or auto (default: Quarto if it is found)",
    )


def run(arguments: argparse.Namespace) -> None:
    from jabbanb.jabba.sessions import open_any
    from jabbanb_reports.exporting import export, render
    from jabbanb_reports.parameters import checked_names

    source, parameters = arguments.source, _parameters(arguments)
    checked_names(parameters)
    formats = [name for each in arguments.to or () for name in each.split(",")]
    default = [key for key, each in FORMATS.items() if each.source == source.name] or PAPER_FORMATS
    common: dict[str, Any] = {
        "formats": formats or default,
        "renderer": arguments.renderer,
        "progress": sys.stderr.isatty(),
        "warn": False,
    }
    if source.suffix.lower() == ".docx":
        raise InputError(f"To update it, give the session first: SESSION --refresh {source}")
    if arguments.refresh:
        _refresh(arguments, parameters)
    elif source.suffix == ".qmd" or _is_a_papers_folder(source):
        if arguments.out or arguments.title or arguments.template:
            raise InputError("--out, --title and --template go with a session file, not a folder.")
        if not source.is_dir() and source.name not in {each.source for each in FORMATS.values()}:
            raise InputError(
                f"Only paper.qmd, summary.qmd and slides.qmd are rendered, not {source.name}."
            )
        print(render(source if source.is_dir() else source.parent, **common, **parameters))
    else:
        session = open_any(source)
        own = {"title": arguments.title, "template": arguments.template}
        print(export(session, _folder(arguments), **own, **common, **parameters))


def _is_a_papers_folder(source: Path) -> bool:
    from jabbanb.jabba.files import is_jabbas

    return source.is_dir() and (any(source.glob("*.qmd")) or not is_jabbas(source))


def _folder(arguments: argparse.Namespace) -> Path:
    source = arguments.source.resolve() if arguments.source.is_dir() else arguments.source
    return arguments.out or source.with_name(f"{source.stem}-paper")


def _refresh(arguments: argparse.Namespace, parameters: dict[str, Any]) -> None:
    from jabbanb_reports.parameters import SESSION_FILE
    from jabbanb_reports.refreshing import refresh

    source, file = arguments.source, arguments.refresh
    if arguments.to or arguments.template or (arguments.out and file is not True):
        raise InputError("--refresh updates one Word file. Leave out --to, --template and --out.")
    source = source / SESSION_FILE if source.is_dir() else source
    if file is True:
        is_a_folders = source.name == SESSION_FILE and not arguments.out
        file = (source.parent if is_a_folders else _folder(arguments)) / FORMATS["docx"].file
    options = {"title": arguments.title, "renderer": arguments.renderer, "warn": False}
    print(
        refresh(
            jb.Session.load(source), file, progress=sys.stderr.isatty(), **options, **parameters
        )
    )


def _parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    given: Any = {}
    if path := arguments.execute_params:
        given = _yaml(path.read_bytes(), str(path)) or {}
        if not isinstance(given, dict):
            raise InputError(f"{path} must hold parameters as lines of name: value.")
    for pair in arguments.execute_param:
        name, colon, text = pair.partition(":")
        if not colon or not text.strip():
            raise InputError(f"-P {pair} needs a name and a value, as in -P base_case:S2.")
        # A name must stay as it was typed, even if YAML would read it as something else.
        is_name = name in ("base_case", "session_file") or (name == "scenarios" and text[0] != "[")
        given[name] = text if is_name else _yaml(text, f"-P {pair}")
    shortcuts = {name: getattr(arguments, name) for name in _SHORTCUTS}
    return given | {name: value for name, value in shortcuts.items() if value is not None}


def _yaml(text: str | bytes, where: str) -> Any:
    import yaml

    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{where} is not valid YAML: {error}") from None
