"""The two sets of sliders in the first lesson."""

from collections.abc import Callable
from typing import Any

import altair as alt
import ipywidgets as widgets
import numpy as np
import pandas as pd
from coursekit.charts import COLOURS, HEIGHT, WIDTH, picture, styled
from coursekit.stocks import biomass_under, surplus

import jabbanb as jb

_LARGEST_R, _LARGEST_K = 0.6, 800_000
_YEARS = 60
_BLUE, _ORANGE = COLOURS[:2]
_Drawing = tuple[dict[str, pd.DataFrame], str]


def _slider(label: str, value: float, low: float, high: float, step: float) -> widgets.FloatSlider:
    return widgets.FloatSlider(
        value=value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=",.0f" if step >= 1 else ".2f",
        style={"description_width": "130px"},
        layout={"width": "520px", "max_width": "95%"},
    )


def _live(
    chart: alt.HConcatChart, sliders: list[widgets.FloatSlider], draw: Callable[..., _Drawing]
) -> widgets.VBox:
    """Sliders above a chart, whose named data and caption `draw` makes from their values."""
    spec, shown = styled(chart), widgets.HTML()

    def redraw(change: object = None) -> None:
        frames, caption = draw(*(each.value for each in sliders))
        datasets = {name: rows.to_dict("records") for name, rows in frames.items()}
        shown.value = picture(spec | {"datasets": datasets}, caption)

    for each in sliders:
        each.observe(redraw, "value")
    redraw()
    return widgets.VBox([*sliders, shown])


def _panel(name: str, x: alt.X, y: alt.Y) -> alt.Chart:
    return alt.Chart(alt.NamedData(name), width=WIDTH, height=HEIGHT).encode(x, y)


def _tonnes(title: str, top: float) -> dict[str, Any]:
    # Fixed axes let the eye see the curve move.
    scale = alt.Scale(domain=[0, top], nice=False)
    return {"title": title, "scale": scale, "axis": alt.Axis(labelExpr="format(datum.value, '~s')")}


def _curve(r: float, K: float, m: float = 2) -> pd.DataFrame:
    biomass = K * np.linspace(0.001, 1, 80) ** 1.5
    return pd.DataFrame({"B": biomass, "amount": surplus(biomass, r, K, m)})


def production_sliders() -> widgets.VBox:
    """The production curve, with sliders for r, K and the place of its peak."""
    x = alt.X("B:Q", **_tonnes("Biomass (t)", _LARGEST_K))
    y = alt.Y("amount:Q", **_tonnes("Surplus production (t a year)", 0.4 * _LARGEST_R * _LARGEST_K))
    chart = alt.layer(
        _panel("curve", x, y).mark_line(color=_BLUE, clip=True),
        _panel("peak", x, y).mark_circle(color=_ORANGE, size=110, opacity=1, clip=True),
    ).properties(width=1.6 * WIDTH)

    def draw(r: float, K: float, bmsy_k: float) -> _Drawing:
        m = float(jb.shape_from_bmsy_k(bmsy_k))
        bmsy, fmsy = bmsy_k * K, r / m
        peak = pd.DataFrame({"B": [bmsy], "amount": [bmsy * fmsy]})
        return {"curve": _curve(r, K, m), "peak": peak}, (
            f"The peak is MSY = {bmsy * fmsy:,.0f} t a year, at Bmsy = {bmsy:,.0f} t. "
            f"Fmsy = {fmsy:.3f}, and the shape m = {m:.2f}."
        )

    sliders = [
        _slider("r", 0.4, 0.05, _LARGEST_R, 0.01),
        _slider("K (t)", 600_000, 100_000, _LARGEST_K, 10_000),
        _slider("Bmsy/K", 0.5, 0.35, 0.65, 0.01),
    ]
    return _live(alt.hconcat(chart), sliders, draw)


def fishing_sliders(truth: Any) -> widgets.VBox:
    """A Schaefer stock under a constant catch, with sliders for the catch and the start."""
    r, K, msy = truth.parameters[["r", "K", "MSY"]]
    biomass = _tonnes("Biomass (t)", K)
    x = alt.X("B:Q", **biomass)
    y = alt.Y("amount:Q", **_tonnes("Surplus production and catch (t a year)", 1.5 * msy))
    balance = alt.layer(
        _panel("curve", x, y).mark_line(color=_BLUE),
        _panel("catch", x, y).mark_line(color=_ORANGE),
        _panel("start", x, y).mark_circle(color="black", size=90, opacity=1),
    )
    future = _panel("path", alt.X("year:Q", title="Years from now"), alt.Y("B:Q", **biomass))

    def draw(percent: float, start: float) -> _Drawing:
        catch = percent / 100 * msy
        path = biomass_under(pd.Series(catch, index=range(_YEARS + 1)), r, K, start)
        frames = {
            "curve": _curve(r, K),
            "catch": pd.DataFrame({"B": [0, K], "amount": catch}),
            "start": pd.DataFrame({"B": [start * K], "amount": surplus([start * K], r, K)}),
            "path": pd.DataFrame({"year": path.index, "B": path}),
        }
        fate = (
            f"After {_YEARS} years biomass is {path.iloc[-1] / K:.0%} of K."
            if path.iloc[-1] > 0
            else f"The stock is gone by year {path.idxmin()}."
        )
        return frames, (
            f"Blue is production, orange is catch, and the dot is where the stock starts. {fate}"
        )

    sliders = [
        _slider("Catch (% of MSY)", 70, 0, 140, 1),
        _slider("Starting B/K", 1, 0.05, 1, 0.01),
    ]
    return _live(alt.hconcat(balance, future.mark_line(color="black")), sliders, draw)
