"""Compiled samplers kept on disk, in a folder that only this user can write to.

JAX's own disk cache is a global setting, and still traces the model in each new process, which
takes longer than several fits.
"""

import hashlib
import os
import platform
import re
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable
from platformdirs import user_cache_path

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^ *(?:import (jabbanb\S*)|from (jabbanb\S*) import (\([^)]*|.*))", re.M)
_MOST_FILES = 64


def folder() -> Path | None:
    """The cache folder, or None if it cannot be made or others could plant a program in it."""
    chosen = os.environ.get("JABBANB_CACHE")
    path = (Path(chosen) if chosen else user_cache_path("jabbanb", appauthor=False)) / "samplers"
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
    except OSError:
        return None
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return path


def sources(*modules: str) -> dict[str, str]:
    """The text of these modules of ours, and of all that they import, however indirectly."""
    found, waiting = dict[str, str](), list(modules)
    while waiting:
        module = waiting.pop()
        place = _ROOT.joinpath(*module.split("."))
        path = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        if module not in found and path.is_file():
            found[module] = path.read_text(encoding="utf-8")
            for whole, parent, names in _IMPORT.findall(found[module]):
                waiting += [whole or parent, *(f"{parent}.{n}" for n in re.findall(r"\w+", names))]
    return found


@cache
def _digest(*modules: str) -> str:
    """Of all but the target's structure that can change a program, or whether it runs here."""
    processor = platform.machine(), np.show_config(mode="dicts").get("SIMD Extensions")
    packages = [version(name) for name in ("jax", "jaxlib", "numpy")]
    texts = sorted(sources(f"{__package__}.engine", *modules).items())
    surroundings = processor, platform.node(), packages, os.environ.get("XLA_FLAGS")
    return hashlib.sha256(repr((surroundings, texts)).encode()).hexdigest()


def _path(program: tuple[Any, ...]) -> Path | None:
    """Where a `Target.program` is kept. One with a function that is not ours is not kept."""
    *functions, structure = program
    modules = [each.__module__ for each in functions]
    if not all(each.startswith("jabbanb.") for each in modules) or (home := folder()) is None:
        return None
    identity = _digest(*modules), [each.__qualname__ for each in functions], structure
    return home / f"{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}.xla"


def load(key: tuple[Any, ...]) -> jax.stages.Compiled | None:
    if (path := _path(key)) is None:
        return None
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, program = stored[:32], stored[32:]
    if hashlib.sha256(program).digest() != checksum:
        return None
    takes, gives = jax.tree.structure(((0,), {})), jax.tree.structure(0)
    device = jax.devices("cpu")[:1]
    try:
        return serialize_executable.deserialize_and_load(program, takes, gives, "cpu", device)
    except jax.errors.JaxRuntimeError:
        return None


def store(key: tuple[Any, ...], compiled: jax.stages.Compiled) -> None:
    if (path := _path(key)) is None:
        return
    home, program = path.parent, serialize_executable.serialize(compiled)[0]
    # A full or read-only disk only means compiling again next time.
    with suppress(OSError):
        with tempfile.NamedTemporaryFile(dir=home, suffix=".xla", delete=False) as file:
            file.write(hashlib.sha256(program).digest() + program)
        Path(file.name).replace(path)
        for old in sorted(home.glob("*.xla"), key=lambda each: each.stat().st_mtime)[:-_MOST_FILES]:
            old.unlink()
