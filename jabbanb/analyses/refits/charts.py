"""Charts of refits: retrospective peels, their forecasts, and the jackknife."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.refits.jackknife import NONE, Jackknife
from jabbanb.display import theme
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid, band, legend_for
from jabbanb.display.spec import Chart, Spec, category, dimmed, highlighting, mark, number, tooltips
from jabbanb.display.trajectories import reference_line

_REFERENCE = {"B_Bmsy": 1, "F_Fmsy": 1, "process_deviation": 0}
_STATUS = ("B_Bmsy", "F_Fmsy")
# From dark blue to amber, growing lighter, so that the order of the peels survives greyscale.
_RAMP = np.array([(30, 80, 200), (150, 60, 170), (205, 70, 105), (238, 120, 60), (240, 175, 30)])


def _run_names(hindcast: Hindcast) -> dict[int, str]:
    runs = hindcast.runs()
    runs = runs[runs["failure"] == ""]
    return {
        peel: f"{year}{'' if converged else ' (not converged)'}"
        for peel, year, converged in zip(
            runs.index, runs["last_year"], runs["converged"], strict=True
        )
    }


def _peel_colour(hindcast: Hindcast) -> Spec:
    names = list(_run_names(hindcast).values())
    places = np.linspace(0, len(_RAMP) - 1, len(names) - 1)
    shades = np.column_stack([np.interp(places, range(len(_RAMP)), each) for each in _RAMP.T])
    colours = [theme.INK, *("#{:02X}{:02X}{:02X}".format(*rgb) for rgb in shades.astype(int))]
    scale = {"domain": names, "range": colours}
    return category("run", "Index data to", scale=scale, legend=legend_for(names))


def _recent(hindcast: Hindcast, rows: pd.DataFrame, before: int) -> pd.DataFrame:
    """The peeled years and some before them, with each run's name for the legend."""
    rows = rows[rows["year"] >= hindcast.runs()["last_year"].min() - before]
    return rows.assign(run=rows["peel"].map(_run_names(hindcast)))


def _band(rows: pd.DataFrame, x: Spec, y: Spec) -> Spec:
    return band(x, y, rows[["year", "lower", "upper"]], opacity=0.4, clip=False)


def _peel_layers(rows: pd.DataFrame, x: Spec, y: Spec, colour: Spec, ahead: int) -> list[Spec]:
    """The full fit's band; each run's line, solid to a dot and then dashed `ahead` years on."""
    shown = rows[["run", "year", "median"]]
    horizon, peeled = rows["year"] - rows["last_year"], rows["peel"] > 0
    last_seen = rows["year"].where(horizon <= 0).groupby(rows["peel"]).transform("max")
    forecast = peeled & (rows["year"] >= last_seen) & (horizon <= ahead)
    place = {"x": x, "y": y, "color": colour}
    tips = tooltips(shown, run="Index data to", year="Year", median="Median")
    dots = {**place, "opacity": 1, "tooltip": tips}
    return [
        _band(rows[~peeled], x, y),
        mark("line", shown[peeled & (horizon <= 0)], **place, strokeWidth=1.5),
        mark("line", shown[~peeled], **place, strokeWidth=2.2),
        mark("line", shown[forecast], **place, strokeWidth=1.5, strokeDash=[3, 2]),
        mark("circle", shown[peeled & (horizon == 0)], **dots, size=30),
        mark(
            "point",
            shown[peeled & (horizon == ahead)],
            **dots,
            size=34,
            fill="white",
            strokeWidth=1.5,
        ),
    ]


def _axis(quantity: str, title: str | None = None) -> Spec:
    return number("median", title, scale={"zero": quantity != "process_deviation"})


def retrospective_chart(hindcast: Hindcast, unit: str = "t") -> Chart:
    """Each peel's recent trajectory and its forecast for one more year, with Mohn's rho."""
    rows, colour = _recent(hindcast, hindcast.trajectories(), 15), _peel_colour(hindcast)
    rho, forecast = hindcast.mohn_rho(), hindcast.forecast_rho()
    grid, charts = Grid(6), []
    for at, quantity in enumerate(("B", "F", *_STATUS, "process_deviation")):
        own = rows[rows["quantity"] == quantity]
        x = grid.x(at, theme.year_axis(own["year"].min(), own["year"].max()))
        note = f"ρ = {rho[quantity]:z.2f}, forecast ρ = {forecast[quantity]:z.2f}"
        charts.append(
            grid.panel(
                *_peel_layers(own, x, grid.y(at, _axis(quantity)), colour, ahead=1),
                reference_line(_REFERENCE[quantity]) if quantity in _REFERENCE else None,
                title=f"B ({unit})" if quantity == "B" else label(quantity),
                note=note.replace("-", "−").replace("nan", "–"),
            )
        )
    runs = hindcast.runs().assign(run=pd.Series(_run_names(hindcast))).dropna(subset="MSY")
    dots = mark(
        "circle",
        runs[["run", "last_year", "MSY"]],
        x=grid.years(5, runs["last_year"]) | {"field": "last_year", "title": "Index data to"},
        y=grid.y(5, number("MSY")),
        color=colour,
        size=70,
        opacity=1,
        tooltip=tooltips(runs, run="Index data to", MSY="MSY"),
    )
    note = f"ρ = {rho['MSY']:z.2f}".replace("-", "−")
    charts.append(
        grid.panel(reference_line(runs["MSY"].iloc[0]), dots, title=f"MSY ({unit})", note=note)
    )
    return theme.finish(grid.join(charts), hindcast.caveat)


def status_forecasts_chart(hindcast: Hindcast) -> Chart:
    """Each peel's status carried to the last year on the catch alone, against the full fit."""
    rows, colour = _recent(hindcast, hindcast.trajectories(), 10), _peel_colour(hindcast)
    grid, charts = Grid(2), []
    for at, quantity in enumerate(_STATUS):
        own = rows[rows["quantity"] == quantity]
        x = grid.x(at, theme.year_axis(own["year"].min(), own["year"].max()))
        layers = _peel_layers(own, x, grid.y(at, _axis(quantity)), colour, ahead=len(own))
        charts.append(
            grid.panel(*layers, reference_line(1), title=label(quantity)) | {"height": 220}
        )
    return theme.finish(grid.join(charts), hindcast.caveat)


def hindcast_chart(hindcast: Hindcast) -> Chart:
    """A panel per index that was forecast: its values, and each peel's forecast a year ahead."""
    scores = hindcast.mase().to_dict("index")
    rows, colour = _recent(hindcast, hindcast.predictions(), 7), _peel_colour(hindcast)
    rows = rows[rows["index"].isin(hindcast.forecast_errors()["index"])]
    tips = tooltips(rows, index="Index", year="Year", observed="Observed")
    grid, charts = Grid(rows["index"].nunique()), []
    for at, (name, own) in enumerate(rows.groupby("index", sort=False)):
        x = grid.years(at, rows["year"])
        y = grid.y(at, number("median", "Index", scale={"zero": False}))
        observed = own.loc[own["peel"] == 0, ["index", "year", "observed"]]
        place = {"x": x, "y": y | {"field": "observed"}, "opacity": dimmed(), "color": theme.INK}
        dots = mark("point", observed, **place, shape="diamond", filled=True, size=55, tooltip=tips)
        score = scores[f"{JOINT} (index)" if name == JOINT else name]
        note = f"MASE {score['mase']:.2f}, adj. {score['mase_adjusted']:.2f}".replace("nan", "–")
        layers = _peel_layers(own, x, y, colour, ahead=1)
        charts.append(
            grid.panel(
                *layers, highlighting(dots), title=str(name), note=note, alert=score["mase"] >= 1
            )
        )
    return theme.finish(grid.join(charts), hindcast.caveat)


def jackknife_chart(jackknife: Jackknife, order: Sequence[str] = ()) -> Chart:
    """B/Bmsy and F/Fmsy without each index, in that index's colour. The legend gives each RMSE."""
    runs = jackknife.summary().query("failure == ''")
    names = {
        name: ("All indices" if name == NONE else f"Without {name}")
        + ("" if np.isnan(rmse) else f" ({rmse:.1f}%)")
        + ("" if converged else ", not converged")
        for name, rmse, converged in zip(runs.index, runs["RMSE"], runs["converged"], strict=True)
    }
    left_out, domain = list(runs.index[1:]), list(names.values())
    colours = [theme.INK, *theme.colours(left_out, order)["range"]]
    # The solid line is the full fit's alone.
    broken = theme.DASHES[1:]
    dashes = [theme.DASHES[0], *(broken[at % len(broken)] for at in range(len(left_out)))]
    key = {**legend_for(domain), "symbolType": "stroke", "symbolSize": 500, "labelLimit": 400}
    look = {
        "color": category("run", scale={"domain": domain, "range": colours}, legend=key),
        "strokeDash": category(
            "run", scale={"domain": domain, "range": list(map(list, dashes))}, legend=key
        ),
    }
    rows = jackknife.trajectories().rename(columns={"left_out": "index"})
    rows["run"] = rows["index"].map(names)
    tips = tooltips(rows, run="Run", year="Year", median="Median")
    grid, charts = Grid(2, most_columns=1), []
    for at, quantity in enumerate(_STATUS):
        own = rows[rows["quantity"] == quantity]
        x = grid.x(at, theme.year_axis(own["year"].min(), own["year"].max()))
        y = grid.y(at, _axis(quantity, label(quantity)))
        shown, full = own[["index", "run", "year", "median"]], own["index"] == NONE
        refits = mark("line", shown[~full], x=x, y=y, **look, opacity=dimmed(), tooltip=tips)
        reference = mark("line", shown[full], x=x, y=y, **look, tooltip=tips)
        layers = (_band(own[full], x, y), reference_line(1), highlighting(refits), reference)
        charts.append(grid.panel(*layers, title="") | {"height": 190})
    return theme.finish(grid.join(charts), jackknife.caveat)
