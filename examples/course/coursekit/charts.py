"""Charts and tables that put an assessment beside the truth. They show with no network."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape
from typing import Any

import altair as alt
import pandas as pd
import vl_convert

import jabbanb as jb

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
WIDTH, HEIGHT = 330, 230
YEAR = alt.X("year:Q", title="Year", axis=alt.Axis(format="d"), scale=alt.Scale(nice=False))
_QUANTITIES = ("r", "K", "MSY", "B_Bmsy", "F_Fmsy")
_MOST_POINTS = 600


def styled(chart: alt.HConcatChart) -> dict[str, Any]:
    """A chart's specification, in the look of jabbanb's own figures."""
    text = {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"}
    config = {
        "font": "Liberation Sans, Arial, Helvetica, sans-serif",
        "axis": {**text, "gridColor": "#ECECEC", "tickCount": 6},
        "legend": {**text, "orient": "bottom", "labelLimit": 320, "symbolOpacity": 1},
    }
    return chart.to_dict() | {"config": config}


def picture(spec: dict[str, Any], caption: str) -> str:
    """HTML for a chart as an image, since Altair's own display loads scripts from the internet."""
    image = b64encode(vl_convert.vegalite_to_svg(spec).encode()).decode()
    return (
        f'<img src="data:image/svg+xml;base64,{image}" alt="{escape(caption)}" '
        f'style="max-width:100%"><p style="line-height:1.4">{escape(caption)}</p>'
    )


class Picture:
    def __init__(self, panels: list[Any], caption: str) -> None:
        sized = [each.properties(width=WIDTH, height=HEIGHT) for each in panels]
        self.spec, self.caption = styled(alt.hconcat(*sized)), f"{caption} Simulated data."

    def _repr_html_(self) -> str:
        return picture(self.spec, self.caption)

    def __repr__(self) -> str:
        return f"Figure: {self.caption}"


def colour_by_name(names: Any) -> alt.Color:
    return alt.Color("name:N", title=None, scale=alt.Scale(domain=list(names), range=COLOURS))


def _labelled(results: Mapping[str, Any]) -> dict[str, Any]:
    return {
        f"{name} ({each.caveat.lower()})" if each.caveat else name: each
        for name, each in results.items()
    }


def _stacked(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["name", None]).reset_index("name")


def against_truth(results: Mapping[str, Any], truth: Any) -> Picture:
    """B/Bmsy and F/Fmsy from fits or CMSY results, by name, with the true values dashed."""
    results = _labelled(results)
    rows = _stacked({name: each.trajectories() for name, each in results.items()})
    colour, panels = colour_by_name(results), []
    for quantity in ("B_Bmsy", "F_Fmsy"):
        true = truth.trajectories[quantity].rename("median").reset_index()
        shown = rows.loc[rows["quantity"] == quantity, ["name", "year", "median", "lower", "upper"]]
        # One very wide band would otherwise flatten every line.
        top = min(shown["upper"].max(), 1.5 * max(shown["median"].max(), true["median"].max()))
        axis = {"title": quantity.replace("_", "/"), "scale": alt.Scale(domain=[0, top])}
        y, lower = alt.Y("median:Q", **axis), alt.Y("lower:Q", **axis)
        estimate = alt.Chart(shown).encode(YEAR, y, colour)
        panels.append(
            alt.layer(
                estimate.mark_area(opacity=0.15, clip=True).encode(lower, y2="upper"),
                estimate.mark_line(),
                alt.Chart().mark_rule(color="grey").encode(y=alt.datum(1)),
                alt.Chart(true).mark_line(color="black", strokeDash=[5, 3]).encode(YEAR, y),
            )
        )
    return Picture(panels, "Medians and 95% intervals. The dashed black line is the truth.")


def r_against_k(groups: Mapping[str, Mapping[str, Any]], truth: Any) -> Picture:
    """Posterior draws of r and K: a panel for each group of fits, and a colour for each fit."""
    known = truth.parameters
    frames = {
        title: _stacked(
            {
                name: each.draws()[["r", "K"]].sample(_MOST_POINTS, random_state=1)
                for name, each in _labelled(fits).items()
            }
        )
        for title, fits in groups.items()
    }
    every = pd.concat(frames.values())
    limits = {name: [0.9 * every[name].min(), 1.1 * every[name].max()] for name in ("r", "K")}
    scales = {name: alt.Scale(type="log", domain=each, nice=False) for name, each in limits.items()}
    x = alt.X("r:Q", scale=scales["r"])
    y = alt.Y("K:Q", title="K (t)", scale=scales["K"], axis=alt.Axis(format="~s"))
    ridge = pd.DataFrame({"r": limits["r"], "K": [4 * known["MSY"] / r for r in limits["r"]]})
    marks = alt.Chart(ridge).mark_line(color="black", strokeDash=[5, 3], clip=True).encode(
        x, y
    ) + alt.Chart(known[["r", "K"]].to_frame().T).mark_point(
        shape="cross", filled=True, size=180, color="black", opacity=1
    ).encode(x, y)
    colour = colour_by_name(every["name"].unique())
    panels = [
        alt.Chart(rows, title=title).mark_circle(size=14, opacity=0.4).encode(x, y, colour) + marks
        for title, rows in frames.items()
    ]
    return Picture(
        panels,
        "Each dot is a draw from the posterior, on log scales. The cross is the truth, and every "
        "pair on the dashed line has the true MSY.",
    )


def biomass_lines(paths: Mapping[str, pd.Series], unfished: Mapping[str, float]) -> Picture:
    """The biomass of several stocks, in tonnes and as a share of each one's K."""
    rows = _stacked(
        {
            name: pd.DataFrame({"year": path.index, "B": path, "B_K": path / unfished[name]})
            for name, path in paths.items()
        }
    )
    lines = alt.Chart(rows).mark_line().encode(YEAR, colour_by_name(paths))
    return Picture(
        [
            lines.encode(alt.Y("B:Q", title="Biomass (t)")),
            lines.encode(alt.Y("B_K:Q", title="B/K")),
        ],
        "The same catch, taken from stocks of different sizes.",
    )


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.2f}"


def beside_truth(results: Mapping[str, Any], truth: Any) -> pd.DataFrame:
    """Estimates with 95% intervals, under the truth. A star marks an interval that misses it."""
    known = truth.parameters[list(_QUANTITIES)]
    rows = {"Truth": [_rounded(value) for value in known]}
    for name, result in _labelled(results).items():
        summary = result.summary().loc[known.index, ["median", "lower", "upper"]]
        rows[name] = [
            f"{_rounded(median)} ({_rounded(lower)}–{_rounded(upper)})"
            + ("" if lower <= true <= upper else " *")
            for true, (median, lower, upper) in zip(known, summary.to_numpy(), strict=True)
        ]
    columns = ["r", "K (t)", "MSY (t)", "B/Bmsy", "F/Fmsy"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def verdicts(sessions: Mapping[str, Any]) -> pd.DataFrame:
    """The scorecards of several sessions, side by side."""
    columns = {}
    for name, session in sessions.items():
        card = jb.scorecard(session.fit(), session.hindcast()).set_index("check")
        columns[name] = card["verdict"] + ": " + card["shown"]
    return pd.DataFrame(columns)
