"""Quantities through time, for one result or several."""

from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any

import pandas as pd

from jabbanb.display import theme
from jabbanb.display.ghost import ghost_line
from jabbanb.display.multiples import band
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws, common_biomass, joint_caveat, quantiles

HALF = 265
MOST_BANDS = 3
_LONGEST_LABEL = 255
_LIMITS = ["year", "median", "lower", "upper"]


def ratio_titles(biomass: str = "B") -> dict[str, str]:
    return {"B_Bmsy": f"{biomass}/{biomass}msy", "F_Fmsy": "F/Fmsy"}


def reference_line(value: float | None, axis: str = "y") -> Spec | None:
    if value is None:
        return None
    return mark("rule", color=theme.INK, strokeDash=[5, 4], **{axis: {"datum": value}})


def axis_top(rows: pd.DataFrame, reference: float | None = None) -> float:
    """An axis top that shows every median, and the intervals unless they would dwarf them."""
    highest = max(rows["median"].max(), reference or 0)
    widest = rows["upper"].max() if "upper" in rows else 0
    return float(1.04 * max(highest, min(widest, 3 * highest))) or 1.0


def value_axis(field: str, title: str, top: float) -> Spec:
    return number(field, title, scale={"domain": [0, top], "nice": False}, axis={"tickCount": 5})


def legend(names: Sequence[str], title: str | None = None, width: int = theme.WIDTH) -> Spec:
    """A legend below the chart, in as many columns as fit."""
    label = min(7 * max(map(len, names), default=0), _LONGEST_LABEL)
    columns = max(1, (width + 40) // (label + 45))
    return {
        "title": title,
        "columns": columns,
        "labelLimit": _LONGEST_LABEL,
        "symbolLimit": 0,
        "symbolSize": 500,
        "symbolType": "stroke",
    }


def band_panel(
    rows: pd.DataFrame,
    title: str,
    reference: float | None = 1.0,
    *,
    top: float | None = None,
    width: int = HALF,
    height: int = 210,
    ghost: pd.DataFrame | None = None,
) -> Spec:
    """A median and its interval, from columns year, median, lower and upper. So is a `ghost`."""
    rows = rows[_LIMITS]
    x = theme.year_axis(rows["year"].min(), rows["year"].max(), width // 60)
    top = top or max(axis_top(each, reference) for each in (rows, ghost) if each is not None)
    y = value_axis("median", title, top)
    tips = tooltips(rows, year="Year", median="Median", lower="Lower", upper="Upper")
    return layer(
        band(x, y, opacity=0.6),
        reference_line(reference),
        mark("line", x=x, y=y, color=theme.ACCENT, strokeWidth=2),
        None if ghost is None else ghost_line(ghost[["year", "median"]], x=x, y=y),
        mark("circle", x=x, y=y, opacity=0, size=120, tooltip=tips),
        data=rows,
        width=width,
        height=height,
    )


def titled(heading: str | None, width: int, **options: Any) -> Spec:
    """The title property of a panel, wrapped so as not to widen it."""
    lines = wrap(heading or "", (width + 20) // 7, max_lines=3, placeholder="…")
    return {"title": {"text": lines, "limit": width + 30, **options}} if lines else {}


def overlay_panel(
    rows: pd.DataFrame,
    title: str,
    reference: float | None = 1.0,
    *,
    order: Sequence[str] = (),
    colours: Spec | None = None,
    behind: Sequence[Spec | None] = (),
    top: float | None = None,
    span: tuple[int, int] | None = None,
    outer_bands: bool = False,
    width: int = HALF,
    height: int = 210,
) -> Spec:
    """A line for each `name`. Intervals are shaded if there are few enough to tell apart.

    With `outer_bands`, those of the first and last names are shaded in any case.
    """
    names = list(dict.fromkeys(rows["name"]))
    rows = rows[["name", *_LIMITS]]
    banded = names if len(names) <= MOST_BANDS else [names[0], names[-1]] * outer_bands
    top = top or axis_top(rows if banded else rows[["median"]], reference)
    first, last = span or (rows["year"].min(), rows["year"].max())
    x = theme.year_axis(first, last, width // 60)
    y = value_axis("median", title, top)
    scale, key = colours or theme.colours(names, order), legend(names)
    colour = category("name", scale=scale, legend=key)
    dash = category("name", scale=theme.dashes(names, order), legend=key)
    shade = dict(zip(scale["domain"], scale["range"], strict=True))
    tips = tooltips(rows, name="Name", year="Year", median="Median", lower="Lower", upper="Upper")
    bands = [band(x, y, rows[rows["name"] == n], color=shade[n], opacity=0.16) for n in banded]
    return layer(
        *behind,
        *bands,
        reference_line(reference),
        mark("line", x=x, y=y, stroke=colour, strokeDash=dash, strokeWidth=2, clip=True),
        mark("circle", x=x, y=y, opacity=0, size=80, tooltip=tips, clip=True),
        data=rows,
        width=width,
        height=height,
    )


def named_trajectories(statuses: Mapping[str, StatusDraws], interval: float) -> pd.DataFrame:
    frames = [each.trajectories(interval).assign(name=name) for name, each in statuses.items()]
    return pd.concat(frames, ignore_index=True)


def status_chart(
    status: StatusDraws, interval: float = 0.95, ghost: pd.DataFrame | None = None
) -> Chart:
    """`ghost` holds the trajectories of an earlier fit."""
    rows = status.trajectories(interval)
    earlier = {} if ghost is None else dict(list(ghost.groupby("quantity")))
    charts = [
        band_panel(rows[rows["quantity"] == quantity], title, ghost=earlier.get(quantity))
        for quantity, title in ratio_titles(status.biomass).items()
    ]
    return theme.finish(panels(charts), status.caveat)


def overlaid_status(rows: pd.DataFrame, biomass: str = "B", **options: Any) -> Spec:
    """B/Bmsy beside F/Fmsy, from rows with a quantity and a name. Options are `overlay_panel`'s."""
    return panels(
        [
            overlay_panel(rows[rows["quantity"] == quantity], title, **options)
            for quantity, title in ratio_titles(biomass).items()
            if (rows["quantity"] == quantity).any()
        ]
    )


def compared_status_chart(
    statuses: Mapping[str, StatusDraws], interval: float = 0.95, order: Sequence[str] = ()
) -> Chart:
    rows = named_trajectories(statuses, interval)
    chart = overlaid_status(rows, common_biomass(statuses), order=order)
    return theme.finish(chart, caveat_of(statuses))


def status_panels_chart(statuses: Mapping[str, StatusDraws], interval: float = 0.95) -> Chart:
    """A pair of panels for each result, all on the same scales."""
    rows = named_trajectories(statuses, interval)
    tops = {quantity: axis_top(part, 1) for quantity, part in rows.groupby("quantity")}
    parts = dict(list(rows.groupby(["name", "quantity"])))
    crowded = len(statuses) > 4
    width, height = (110, 80) if crowded else (HALF, 130)
    pairs = [
        panels(
            [
                band_panel(
                    parts[name, quantity], title, top=tops[quantity], width=width, height=height
                )
                for quantity, title in ratio_titles(status.biomass).items()
            ],
            **titled(heading_of(name, status.caveat), 2 * width + 70, anchor="middle"),
        )
        for name, status in statuses.items()
    ]
    return theme.finish(panels(pairs, 2 if crowded else 1), caveat_of(statuses))


def all_trajectories_chart(fit: Fit, interval: float = 0.95) -> Chart:
    """Biomass and harvest rate, absolute and relative, and the catch against MSY."""
    rows = fit.trajectories(interval, ("B", "F", "B_Bmsy", "F_Fmsy", "B_K"))
    named, unit = fit.posterior.quantities(), fit.data.unit
    levels = pd.DataFrame({key: named[key] for key in ("Bmsy", "Fmsy", "Bmsy_K")}).median()
    charts = [
        band_panel(
            rows[rows["quantity"] == quantity], title, float(reference), width=245, height=150
        )
        for quantity, title, reference in (
            ("B", f"Biomass ({unit})", levels["Bmsy"]),
            ("F", "Harvest rate F", levels["Fmsy"]),
            ("B_Bmsy", "B/Bmsy", 1),
            ("F_Fmsy", "F/Fmsy", 1),
            ("B_K", "B/K", levels["Bmsy_K"]),
        )
    ]
    catch = fit.posterior.resolved.catch
    msy = {key: float(value) for key, value in quantiles(named["MSY"], interval).items()}
    taken = pd.DataFrame({"year": catch.index, "catch": catch.to_numpy()})
    x = theme.year_axis(catch.index[0], catch.index[-1], 4)
    top = axis_top(pd.DataFrame([msy]), catch.max())
    y = value_axis("catch", f"Catch ({unit})", top)
    band = {"y": {"datum": msy["lower"]}, "y2": {"datum": msy["upper"]}}
    against_msy = layer(
        mark("rect", color=theme.BAND, opacity=0.6, clip=True, **band),
        reference_line(msy["median"]),
        mark("line", x=x, y=y, color=theme.INK, strokeWidth=2),
        mark("circle", x=x, y=y, opacity=0, tooltip=tooltips(taken, year="Year", catch="Catch")),
        data=taken,
        width=245,
        height=150,
    )
    return theme.finish(panels([*charts, against_msy]), fit.caveat)


def caveat_of(results: Mapping[Any, Any]) -> str:
    """One caveat for several results, naming those it concerns unless it concerns them all."""
    parts = []
    for caveat in dict.fromkeys(result.caveat for result in results.values() if result.caveat):
        affected = [str(name) for name, result in results.items() if result.caveat == caveat]
        names = ", ".join(affected)
        which = names if len(names) <= 50 else f"{len(affected)} of {len(results)}"
        parts.append(caveat if len(affected) == len(results) else f"{caveat}: {which}")
    return joint_caveat(parts)


def heading_of(name: str, caveat: str) -> str:
    # The caveat goes first so that it survives when a long name is cut short.
    return f"({caveat}) {name}" if caveat else name
