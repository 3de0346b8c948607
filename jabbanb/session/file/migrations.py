"""The steps that bring the manifest of an earlier session file up to the present version."""

from collections.abc import Callable
from typing import Any

Manifest = dict[str, Any]


def _from_version_1(manifest: Manifest) -> Manifest:
    """A setting that version 1 lacks takes its default, unless that would change the results."""
    manifest["paper"] = _with_other_methods(manifest)
    return manifest


def _with_other_methods(manifest: Manifest) -> Manifest:
    """In version 1 the paper reported every method that the session held."""
    paper = manifest["paper"]
    held = {"cmsy": manifest["cmsy_settings"] is not None, "ss3": bool(manifest["ss3_runs"])}
    listed = paper["sections"] and [key for key in paper["sections"] if held.get(key, True)]
    methods = [key for key in held if held[key] and (not listed or key in listed)]
    return paper | {"sections": listed, "other_methods": methods}


MIGRATIONS: dict[int, Callable[[Manifest], Manifest]] = {1: _from_version_1}
