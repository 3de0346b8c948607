"""CMSY beside CMSY.BSM: viable pairs, densities, trends, and catch against MSY."""

from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.cmsy.bsm import bsm_priors
from jabbanb.analyses.cmsy.result import LIMITS, Cmsy, SchaeferEstimate
from jabbanb.analyses.cmsy.settings import smoothed
from jabbanb.display import theme
from jabbanb.display.densities import log_density
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import HALF, caveat_of, overlay_panel, reference_line, value_axis

_MOST_POINTS = 1200
_GRID_POINTS = 90
_KEY = {"symbolOpacity": 1, "symbolSize": 110}


def _method(result: Cmsy) -> Spec:
    return category("name", scale=theme.colours(result.estimates), legend=_KEY)


def _finish(chart: Spec, result: Cmsy) -> Chart:
    return theme.finish(chart, caveat_of(result.estimates))


def _log_axis(field: str, title: str, low: float, high: float, ticks: int = 8) -> Spec:
    """A log axis with round labels, which Vega's own crowds or leaves nearly bare."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for steps in ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        values = [float(f"{v:.2g}") for v in np.outer(decades, steps).ravel() if low <= v <= high]
        if len(values) <= ticks:
            break
    axis = {"values": values, **theme.SHORT_NUMBERS} if len(values) > 1 else {"format": "~g"}
    scale = {"type": "log", "domain": [float(low), float(high)], "nice": False}
    return number(field, title, scale=scale, axis=axis)


def _points(r: np.ndarray, k: np.ndarray, name: str) -> pd.DataFrame:
    step = -(-len(r) // _MOST_POINTS)
    return pd.DataFrame({"name": name, "r": r[::step], "K": k[::step]})


def pairs_chart(result: Cmsy, unit: str = "t") -> Chart:
    """The viable pairs within the searched box, and each method's estimate as a crosshair."""
    clouds = [_points(*result.viable.T, result.method)]  # type: ignore[call-arg]
    if result.bsm is not None:
        clouds.append(_points(result.bsm.r, result.bsm.K, result.bsm.method))
    points = pd.concat(clouds)
    columns = [f"{each}{suffix}" for each in ("r", "K") for suffix in ("", "_low", "_high")]
    crosses = pd.DataFrame(
        [each.parameters[:2].ravel() for each in result.estimates.values()], columns=columns
    ).assign(name=list(result.estimates))
    assumed = result.assumptions
    box = pd.DataFrame([[*assumed.r, *assumed.K]], columns=["r", "r_high", "K", "K_high"])
    everything = pd.concat([points, crosses, box])
    x, y = (
        _log_axis(name, title, np.nanmin(values) / 1.08, np.nanmax(values) * 1.08)
        for name, title in (("r", "r"), ("K", f"K ({unit})"))
        for values in [everything.filter(regex=f"^{name}")]
    )
    tips = tooltips(
        crosses,
        **dict(zip(columns, ("r", "Lower r", "Upper r", "K", "Lower K", "Upper K"), strict=True)),
    )
    arms = [
        {"x": x | {"field": "r_low"}, "x2": {"field": "r_high"}, "y": y},
        {"x": x, "y": y | {"field": "K_low"}, "y2": {"field": "K_high"}},
    ]
    corner = {"x2": {"field": "r_high"}, "y2": {"field": "K_high"}}
    colour = _method(result)
    shape = category("name", scale=theme.shapes(result.estimates), legend=_KEY)
    chart = layer(
        mark("rect", box, x=x, y=y, filled=False, stroke=theme.GREY, strokeDash=[4, 3], **corner),
        mark(
            "point", points, x=x, y=y, fill=colour, shape=shape, size=12, strokeWidth=0, opacity=0.3
        ),
        *(mark("rule", crosses, stroke="white", strokeWidth=6, **arm) for arm in arms),
        *(mark("rule", crosses, stroke=colour, strokeWidth=3, **arm) for arm in arms),
        mark(
            "point",
            crosses,
            x=x,
            y=y,
            fill=colour,
            shape=shape,
            size=130,
            stroke="white",
            opacity=1,
            tooltip=tips,
        ),
        width=theme.WIDTH,
        height=340,
    )
    return _finish(chart, result)


def densities_chart(result: Cmsy, unit: str = "t") -> Chart:
    """r and K against their priors, and final status against 1, all on log scales."""
    estimates, last = result.estimates, result.years[-1]
    statuses = {name: each.status() for name, each in estimates.items()}
    charts = [
        _parameter_panel(result, "r", "r"),
        _parameter_panel(result, "K", f"K ({unit})"),
    ]
    for column, title in (("B_Bmsy", "B/Bmsy"), ("F_Fmsy", "F/Fmsy")):
        draws = {name: each[column].to_numpy() for name, each in statuses.items()}
        if min(each.min() for each in draws.values()) > 0:
            grid = _grid(*draws.values(), np.ones(1))
            curves = {name: log_density(each, grid) for name, each in draws.items()}
            line = reference_line(1, "x")
            charts.append(_density_panel(result, grid, curves, f"{title} in {last}", line))
    return _finish(panels(charts), result)


def _grid(*samples: np.ndarray) -> np.ndarray:
    ends = [np.quantile(each, [0.002, 0.998]) for each in samples]
    return np.geomspace(np.min(ends) / 1.25, np.max(ends) * 1.25, _GRID_POINTS)


def _normal_in_logs(grid: np.ndarray, median: float, log_sd: float) -> np.ndarray:
    return np.exp(-0.5 * (np.log(grid / median) / log_sd) ** 2) / (log_sd * np.sqrt(2 * np.pi))


def _parameter_panel(result: Cmsy, name: str, title: str) -> Spec:
    low, high = getattr(result.assumptions, name)
    best, lower, upper = (float(result.summary()[limit][name]) for limit in LIMITS)
    draws = [] if result.bsm is None else [getattr(result.bsm, name)]
    grid = _grid(np.array([low, high, lower, upper]), *draws)
    # CMSY gives an estimate and limits, not draws: this is the lognormal that they stand for.
    curves = {result.method: _normal_in_logs(grid, best, np.log(upper / best) / 1.96)}
    flat = 1 / np.log(high / low)
    outline = {"value": [low, low, high, high], "density": [0, flat, flat, 0]}
    priors = [pd.DataFrame({"name": result.method, **outline})]
    if result.bsm is not None:
        prior = bsm_priors(result.assumptions)[name]
        curves[result.bsm.method] = log_density(draws[0], grid)
        density = _normal_in_logs(grid, prior.median, prior.sd_of_log)
        priors.append(pd.DataFrame({"name": result.bsm.method, "value": grid, "density": density}))
    rows = pd.concat(priors, ignore_index=True).reset_index(names="step")
    dashed = mark(
        "line",
        rows,
        **_density_axes(grid, title),
        order=number("step"),
        stroke=_method(result),
        strokeDash=[5, 3],
        strokeWidth=1.5,
    )
    return _density_panel(result, grid, curves, title, dashed)


def _density_axes(grid: np.ndarray, title: str) -> dict[str, Any]:
    bare = {"labels": False, "ticks": False, "grid": False}
    return {
        "x": _log_axis("value", title, grid[0], grid[-1], ticks=6),
        "y": number("density", "Density", axis=bare, stack=None),
    }


def _density_panel(
    result: Cmsy, grid: np.ndarray, curves: dict[str, np.ndarray], title: str, over: Spec | None
) -> Spec:
    rows = pd.concat(
        pd.DataFrame({"name": name, "value": grid, "density": each})
        for name, each in curves.items()
    )
    axes = _density_axes(grid, title)
    tips = tooltips(rows, name="Method", value=title, density="Density of the log")
    return layer(
        mark("area", **axes, fill=_method(result), opacity=0.25, tooltip=tips),
        mark("line", **axes, stroke=_method(result), strokeWidth=2),
        over,
        data=rows,
        width=HALF + 15,
        height=140,
    )


def _depletion(estimate: SchaeferEstimate) -> pd.DataFrame:
    rows = estimate.trajectories()
    return rows[rows["quantity"] == "B_K"].assign(name=estimate.method)


def depletion_chart(result: Cmsy) -> Chart:
    """B/K through time, with a bar for each range that it was made to pass through."""
    rows = pd.concat(map(_depletion, result.estimates.values()))
    ranges = pd.DataFrame([each.to_dict() for each in result.assumptions.depletion])
    top = 1.04 * max(1, rows["upper"].max(), ranges["high"].max())
    span = (int(result.years[0]) - 1, int(result.years[-1]) + 1)
    chart = overlay_panel(
        rows, "B/K", 0.5, top=top, span=span, width=theme.WIDTH, height=theme.HEIGHT
    )
    x, y = theme.year_axis(*span, theme.WIDTH // 60), value_axis("low", "B/K", top)
    tips = tooltips(ranges, name="Range", year="Year", low="Lowest", high="Highest")
    bars = [
        mark("rule", ranges, x=x, y=y, y2={"field": "high"}, strokeWidth=2.5, tooltip=tips),
        *(
            mark(
                "tick",
                ranges,
                x=x,
                y=y | {"field": end},
                color="black",
                opacity=1,
                size=10,
                thickness=2,
                orient="horizontal",
            )
            for end in ("low", "high")
        ),
    ]
    return _finish(layer(chart, *bars), result)


def index_chart(result: Cmsy, index: pd.Series) -> Chart:
    """Each method's biomass and an index, all scaled to a geometric mean of 1 in its years."""
    index = index.reindex(result.years).dropna()
    observed = pd.DataFrame({"year": index.index, "value": index / np.exp(np.log(index).mean())})
    frames = []
    for rows in map(_depletion, result.estimates.values()):
        level = np.exp(np.log(rows.loc[rows["year"].isin(index.index), "median"]).mean())
        frames.append(rows.assign(**{each: rows[each] / level for each in LIMITS}))
    rows, title = pd.concat(frames), "Relative abundance"
    top = 1.04 * max(rows["upper"].max(), observed["value"].max())
    lines = overlay_panel(rows, title, None, top=top, width=theme.WIDTH, height=theme.HEIGHT)
    dots = mark(
        "point",
        observed,
        x=theme.year_axis(result.years[0], result.years[-1], theme.WIDTH // 60),
        y=value_axis("value", title, top),
        fill="white",
        stroke=theme.INK,
        opacity=1,
        tooltip=tooltips(observed, year="Year", value="Index"),
    )
    return _finish(layer(lines, dots), result)


def catch_chart(result: Cmsy, unit: str = "t") -> Chart:
    """Reported and smoothed catch, against each method's MSY."""
    catch = pd.DataFrame({"year": result.years, "reported": result.catch})
    catch["smoothed"] = smoothed(catch["reported"])
    msy = pd.concat(
        pd.DataFrame({"name": name, "year": result.years[[0, -1]]}).assign(
            **each.summary().loc["MSY", list(LIMITS)].astype(float)
        )
        for name, each in result.estimates.items()
    )
    title, top = f"Catch ({unit})", 1.04 * max(result.catch.max(), msy["upper"].max())
    levels = overlay_panel(msy, title, None, top=top, width=theme.WIDTH, height=theme.HEIGHT)
    x = theme.year_axis(result.years[0], result.years[-1], theme.WIDTH // 60)
    tips = tooltips(catch, year="Year", reported="Reported", smoothed="Three-year mean")
    reported, mean = (value_axis(field, title, top) for field in ("reported", "smoothed"))
    chart = layer(
        levels,
        mark("line", catch, x=x, y=mean, color=theme.INK, strokeWidth=2),
        mark("circle", catch, x=x, y=reported, color=theme.INK, size=22, tooltip=tips),
    )
    return _finish(chart, result)
