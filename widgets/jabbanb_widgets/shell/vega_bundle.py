"""Vega's JavaScript, from the installed vl-convert, so that charts need no network."""

from contextlib import suppress
from functools import cache
from importlib.metadata import version
from uuid import uuid4

import altair as alt
from platformdirs import user_cache_path


@cache
def vega_bundle() -> bytes:
    """Bundling takes seconds, so the result is kept in the user's cache folder."""
    vega_lite = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
    path = user_cache_path("jabbanb") / f"vega-{vega_lite}-{version('vl-convert-python')}.js"
    with suppress(OSError):
        return path.read_bytes()
    import vl_convert

    bundle = vl_convert.javascript_bundle(vl_version=vega_lite).encode()  # type: ignore[call-arg]
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial = path.with_suffix(f".{uuid4().hex}")
        partial.write_bytes(bundle)
        partial.replace(path)
    return bundle
