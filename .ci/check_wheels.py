"""Check that Windows and Apple silicon can install every dependency without a compiler.

uv resolves for other platforms, but does not read pip's settings, so they are handed to it.
"""

import ast
import os
import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = {"Windows": "x86_64-pc-windows-msvc", "Apple silicon": "aarch64-apple-darwin"}
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
UV_VARIABLES = {
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "proxy": "ALL_PROXY",
}


def pip_settings() -> dict[str, str]:
    """Where pip gets its packages, as uv's variables. A later section overrides an earlier one."""
    listing = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], text=True)
    given = dict(line.split("=", 1) for line in listing.splitlines())
    return {
        variable: " ".join(ast.literal_eval(given[f"{section}.{option}"]).split())
        for section in ("global", "install", ":env:")
        for option, variable in UV_VARIABLES.items()
        if f"{section}.{option}" in given
    }


def resolves(platform: str, python: str, environment: dict[str, str]) -> bool:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet"]
    command += ["--python-platform", platform, "--python-version", python]
    command += ["--python", sys.executable, "--only-binary", ":all:"]
    # Like pip, take the best version from any of the indexes.
    command += ["--index-strategy", "unsafe-best-match"]
    return not subprocess.call(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL)


def main() -> None:
    environment = os.environ | pip_settings()
    failed = [
        f"{name} with Python {python}"
        for (name, platform), python in product(PLATFORMS.items(), PYTHONS)
        if not resolves(platform, python, environment)
    ]
    if failed:
        sys.exit(f"Wheels do not resolve for {', '.join(failed)}.")
    print(f"Wheels resolve for {' and '.join(PLATFORMS)}, Python {PYTHONS[0]} to {PYTHONS[-1]}.")


if __name__ == "__main__":
    main()
