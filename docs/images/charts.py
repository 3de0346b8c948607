"""Remake the manual's charts: `python docs/images/charts.py [KEY ...]`, by default all of them.

Each is one of jabbanb's own exhibits for two simulated stocks, good beside bad. The exception is
`agreement`, which draws what `python -m benchmarks.agreement --record` left in agreement.csv.
"""

import sys
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert
from PIL import Image, ImageOps

import jabbanb as jb
from jabbanb.display.table import Table
from jabbanb.display.theme import ACCENT, ALERT, GREY, PASS, finish

HERE = Path(__file__).parent
SCALE = 1.2
COLOURS = 48

REBUILT = (0.03, 0.2, 0.6, 1.2, 1.8, 1.9, 1.0, 0.5, 0.5, 0.65, 0.75)
# Every stock has the same years and indices, so that one compiled sampler fits them all.
DESIGNS: dict[str, dict[str, Any]] = {
    "sound": {},
    "conflict": {"q_drift": (0, -0.05, 0)},
    "drift": {
        "history": "lightly-fished",
        "observation_error": 0.2,
        "q_drift": -0.12,
        "q_drift_years": 7,
    },
    "slump": {"q_drift": -0.14, "q_drift_years": 8},
    "quiet": {"history": "lightly-fished", "observation_error": 0.35},
    "overfished": {"history": "one-way-trip"},
}
DESIGNS["hasty"] = DESIGNS["quiet"]
STORIES = {
    "sound": "a sound assessment of a rebuilt stock",
    "conflict": "Purse seine loses 5% of its catchability a year",
    "drift": "light fishing; catchabilities fall in the last 7 years",
    "slump": "all catchabilities fall in the last 8 years",
    "quiet": "light fishing and noisy indices",
    "overfished": "fishing has risen to 1.8 times Fmsy",
    "hasty": "sampling was stopped early",
}
# The stock that stands beside the sound one in each exhibit.
BAD = {
    "traces": "hasty",
    "index_fits": "conflict",
    "runs_tests": "conflict",
    "residuals": "conflict",
    "one_step_ahead": "conflict",
    "process_deviations": "slump",
    "prior_posterior": "quiet",
    "retrospective": "drift",
    "hindcast": "drift",
    "jackknife": "conflict",
    "trajectories": "overfished",
    "kobe": "overfished",
    "phase_plot": "overfished",
    "projections": "overfished",
    "matrix_green": "overfished",
}


@cache
def session_for(stock: str) -> jb.Session:
    design = {"history": REBUILT, "process_error": 0.04} | DESIGNS[stock]
    data = jb.simulate(seed=1, **design).data
    scenario = jb.Scenario(
        production="fox", r=jb.LogNormal(median=0.3, log_sd=0.4), catch_error="none"
    )
    if stock == "quiet":
        # The default prior on q would move K, and pass for something learnt from the indices.
        scenario = scenario.replace(q_prior="log-uniform")
    sampling = jb.Sampling(draws=128, max_iterations=128) if stock == "hasty" else jb.Sampling()
    fit = jb.fit(data, scenario, seed=1, sampling=sampling, warn=False)
    session = jb.Session.from_fits({"Base case": fit})
    session.projection_settings = jb.ProjectionSettings(
        catch=tuple(range(10_000, 40_000, 5_000)), years=8
    )
    return session


def shrunk(spec: Any) -> Any:
    """With smaller panels and the same text, so that two charts are legible side by side."""
    if isinstance(spec, list):
        return [shrunk(part) for part in spec]
    if not isinstance(spec, dict):
        return spec
    shares = {"width": 0.66, "height": 0.75}
    return {
        name: part * shares[name]
        if name in shares and isinstance(part, int | float)
        else shrunk(part)
        for name, part in spec.items()
    }


def themed(chart: alt.TopLevelMixin) -> dict[str, Any]:
    return chart.to_dict() | {"config": finish({"mark": "point"}).to_dict(validate=False)["config"]}


def table_chart(table: Table) -> dict[str, Any]:
    assert table.shading is not None
    cells = table.cells.set_index(table.cells.columns[0])
    rows = cells.stack().reset_index()
    rows.columns = ["row", "year", "text"]
    rows["fill"] = table.shading.iloc[:, 1:].replace("", "white").to_numpy().ravel()
    grid = alt.Chart(rows, width=520, height=200).encode(
        alt.X("year:O", title=None).axis(orient="top", labelAngle=0),
        alt.Y("row:O", title=str(cells.index.name), sort=None),
    )
    boxes = grid.mark_rect(stroke="white").encode(alt.Fill("fill:N", scale=None))
    return themed(boxes + grid.mark_text(fontSize=13).encode(text="text:N"))


def drawn(spec: dict[str, Any]) -> Image.Image:
    return Image.open(BytesIO(vl_convert.vegalite_to_png(spec, scale=SCALE))).convert("RGB")


def half(key: str, stock: str) -> list[Image.Image]:
    """A heading, and the exhibit that goes under it."""
    session = session_for(stock)
    if jb.catalogue().loc[key, "kind"] == "table":
        spec = table_chart(jb.table(session, key, style="iccat"))
    else:
        spec = jb.figure(session, key).chart.to_dict(validate=False)
    if key == "traces":
        del spec["vconcat"][0]["concat"][2:]  # K and r make the point, in a third of the bytes
    verdict, colour = ("Good", PASS) if stock == "sound" else ("Bad", ALERT)
    title = alt.Title(
        verdict, subtitle=f"Simulated: {STORIES[stock]}", color=colour, anchor="start", fontSize=16
    )
    heading = alt.Chart(title=title, width=1, height=1).mark_text().configure_view(stroke=None)
    heading = heading.configure_title(subtitleFontSize=13, offset=0)
    return [drawn(heading.to_dict()), drawn(shrunk(spec))]


def pair(key: str) -> Image.Image:
    columns = [half(key, "sound"), half(key, BAD[key])]
    width = max(part.width for column in columns for part in column) + 20
    top = columns[0][0].height
    height = top + max(chart.height for _, chart in columns)
    sheet = Image.new("RGB", (2 * width - 20, height), "white")
    for at, (heading, chart) in enumerate(columns):
        sheet.paste(heading, (at * width, 0))
        sheet.paste(chart, (at * width, height - chart.height))
    return sheet


def agreement() -> Image.Image:
    gaps = pd.read_csv(HERE / "agreement.csv").melt(
        ["case", "quantity", "against"], var_name="limit", value_name="gap"
    )
    gaps["shown"] = gaps["limit"].where(gaps["limit"] == "median", "95% limit")
    reach = gaps["gap"].abs().max()
    points = alt.Chart().mark_point(filled=True, opacity=1)
    points = points.encode(
        alt.X("gap:Q", title="Gap (%)").scale(domain=[-reach, reach]).axis(tickCount=4),
        alt.Y("case:N", title=None, sort=None),
        alt.Color("shown:N", title=None).scale(range=[GREY, ACCENT]),
        alt.Shape("shown:N", title=None).scale(range=["M-.3,-1.3H.3V1.3H-.3Z", "circle"]),
        alt.Order("shown:N"),
    )
    zero = alt.Chart().mark_rule(color=GREY).encode(x=alt.datum(0))
    quantities = alt.Column("quantity:N", title=None, sort=list(gaps["quantity"].unique()))
    rows = [
        alt.layer(zero, points, data=part)
        .properties(width=125, height=alt.Step(18))
        .facet(column=quantities, spacing=10, title=f"Against the {str(against).lower()} values")
        for against, part in gaps.groupby("against", sort=False)
    ]
    return drawn(themed(alt.vconcat(*rows)))


def main(keys: list[str]) -> None:
    for key in keys or [*BAD, "agreement"]:
        picture = ImageOps.expand(agreement() if key == "agreement" else pair(key), 6, "white")
        small = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE)
        # The palette's averages would leave the background a shade off white.
        palette = np.reshape(small.getpalette() or [], (-1, 3))
        palette[palette.min(axis=1) >= 250] = 255
        small.putpalette(palette.ravel().tolist())
        small.save(HERE / f"{key}.png", optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:])
