"""Compiled samplers kept on disk, in a folder that only this user can write to.

JAX's own disk cache is a global setting, and still traces the model in each new process, which
takes longer than several fits.
"""

import hashlib
import os
import platform
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import jax
import numpy as np
from jax.experimental import serialize_executable
from platformdirs import user_cache_path

from jabbanb.sampler.stock.problem import Structure

_HERE = Path(__file__).parent
_COMPILED_SOURCES = (
    "../production", "auxiliary", "guide", "hmc", "layout", "lookup", "model", "parameters",
    "problem", "program", "transport",
)  # fmt: skip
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


def _name(structure: Structure) -> str:
    processor = platform.machine(), np.show_config(mode="dicts").get("SIMD Extensions")
    packages = [version(name) for name in ("jax", "jaxlib", "numpyro")]
    digest = hashlib.sha256(repr((structure, processor, platform.node(), packages)).encode())
    for source in _COMPILED_SOURCES:
        digest.update((_HERE / f"{source}.py").read_bytes())
    return f"{digest.hexdigest()[:32]}.xla"


def load(structure: Structure) -> jax.stages.Compiled | None:
    if (home := folder()) is None:
        return None
    try:
        stored = (home / _name(structure)).read_bytes()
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


def store(structure: Structure, compiled: jax.stages.Compiled) -> None:
    if (home := folder()) is None:
        return
    program = serialize_executable.serialize(compiled)[0]
    # A full or read-only disk only means compiling again next time.
    with suppress(OSError):
        with tempfile.NamedTemporaryFile(dir=home, suffix=".xla", delete=False) as file:
            file.write(hashlib.sha256(program).digest() + program)
        Path(file.name).replace(home / _name(structure))
        for old in sorted(home.glob("*.xla"), key=lambda path: path.stat().st_mtime)[:-_MOST_FILES]:
            old.unlink()
