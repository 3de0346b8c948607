"""Finds the commands, runs one, and turns what a user can cause into a plain message."""

import argparse
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from jabbanb import __version__
from jabbanb.cli._shared import for_command_line
from jabbanb.errors import InputError

GROUP = "jabbanb.commands"
FAILED, INTERRUPTED = 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    given = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may lack the letters in an index's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            code = _run(given)
        sys.stdout.flush()
        return code
    except InputError as error:
        return _stop(f"Error: {error}", FAILED)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _stop(f"Error: {where}{error.strerror or error}.", FAILED)
    except (KeyboardInterrupt, CancelledError):
        return _stop("Stopped.", INTERRUPTED)


def _run(given: list[str]) -> int:
    modules = _command_modules()
    if given and given[0] in modules:
        modules = {given[0]: modules[given[0]]}
    parser = _parser(modules)
    arguments = parser.parse_args(given)
    if "run_command" not in arguments:
        parser.print_help()
        return 0
    try:
        return arguments.run_command(arguments) or 0
    except InputError as error:
        raise InputError(for_command_line(str(error), arguments)) from error


def _command_modules() -> dict[str, str]:
    here = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    core = {
        name.replace("_", "-"): f"jabbanb.cli.{name}" for name in here if not name.startswith("_")
    }
    outer = {entry.name: entry.module for entry in metadata.entry_points(group=GROUP)}
    return dict(sorted((outer | core).items()))


def _parser(modules: dict[str, str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="jabbanb",
        description="Bayesian surplus production stock assessment, from data to working paper.",
        epilog="'jabbanb COMMAND --help' explains a command. New here? Try 'jabbanb lab'.",
    )
    parser.add_argument("--version", action="version", version=f"jabbanb {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, home in modules.items():
        try:
            module = import_module(home)
        except ImportError as error:
            if len(modules) == 1:
                raise InputError(f"'{name}' cannot start: {error}. Reinstall jabbanb.") from error
            commands.add_parser(name, help="(not installed properly)")
            continue
        about = (module.__doc__ or name).strip()
        command = commands.add_parser(
            name,
            help=about.splitlines()[0].replace("%", "%%"),
            description=about,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # An abbreviation in someone's script would break when a later option shares it.
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run_command=module.run)
    return parser


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Warning: {for_command_line(str(message))}", file=sys.stderr)


def _stop(message: str, code: int) -> int:
    print(message, file=sys.stderr)
    return code
