"""The steps that bring the manifest of an earlier session file up to the present version."""

from collections.abc import Callable
from typing import Any

Manifest = dict[str, Any]


def _from_version_1(manifest: Manifest) -> Manifest:
    """A setting that version 1 lacks takes its default, unless that would change the results."""
    manifest["paper"]["cmsy_in_summary"] = manifest["cmsy_settings"] is not None
    return manifest


MIGRATIONS: dict[int, Callable[[Manifest], Manifest]] = {1: _from_version_1}
