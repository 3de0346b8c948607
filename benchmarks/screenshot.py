"""Remake docs/images/workbench.png, on the simulated example stock."""

import io
import re
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

import jabbanb as jb
from benchmarks.browser import app_showing

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "workbench.png"


def main() -> None:
    session = jb.Session(jb.example())
    session.add("Base case", jb.Scenario(production="fox", r=jb.LogNormal(median=0.3, log_sd=0.3)))
    with app_showing(session) as (_, shown):
        expect(shown.root.locator(".jb-figures")).to_contain_text(re.compile(r"MASE\d"))
        picture = Image.open(io.BytesIO(shown.page.screenshot()))
    PICTURE.parent.mkdir(exist_ok=True)
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)
    print(f"Wrote {PICTURE} ({PICTURE.stat().st_size / 1000:.0f} kB).")


if __name__ == "__main__":
    main()
