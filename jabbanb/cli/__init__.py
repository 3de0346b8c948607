"""The `jabbanb` command.

A command is a module with a docstring, `add_arguments(parser)` and `run(arguments)`. Those of the
core are the modules here; other packages add theirs to the entry-point group `jabbanb.commands`.
`--help` imports them all, so each imports what is slow inside `run`.
"""

from jabbanb.cli._dispatch import main

__all__ = ["main"]
