"""Estimates with their intervals, one line for each scenario."""

from collections.abc import Mapping, Sequence

import pandas as pd

from jabbanb.analyses.comparison.previous import PreviousAssessment, continuity
from jabbanb.analyses.status.management import compare, quantity_title
from jabbanb.display import theme
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import caveat_of, heading_of, overlaid_status, reference_line
from jabbanb.fitting.result import Fit

_COMPARED = ("B_Bmsy", "F_Fmsy", "MSY", "B_K", "r", "K")

_LIMITS = ["median", "lower", "upper"]


def estimates_chart(
    fits: Mapping[str, Fit], interval: float = 0.95, order: Sequence[str] = ()
) -> Chart:
    rows = compare(fits, interval)
    shown = {name: heading_of(name, fit.caveat) for name, fit in fits.items()}
    colours = theme.colours(fits, order) | {"domain": list(shown.values())}
    rows["name"] = rows["scenario"].map(shown)
    unit = next(iter(fits.values())).data.unit
    titles = {quantity: quantity_title(quantity, unit) for quantity in _COMPARED}
    return theme.finish(_interval_panels(rows, titles, colours), caveat_of(fits))


def continuity_chart(
    name: str, fit: Fit, previous: PreviousAssessment, order: Sequence[str] = ()
) -> Chart:
    """The fit beside a previous assessment: their estimates, and the trajectories of both."""
    earlier = previous.name if previous.name != name else f"{name} (previous)"
    colours = {
        "domain": [name, earlier],
        "range": [*theme.colours([name], order)["range"], theme.INK],
    }
    table, year = continuity(fit, previous), previous.status_year(fit.years)
    before = table[["previous", "previous_lower", "previous_upper"]].set_axis(_LIMITS, axis=1)
    estimates = pd.concat([table[_LIMITS].assign(name=name), before.assign(name=earlier)])
    titles = {each: quantity_title(each, fit.data.unit, year) for each in table.index}

    paths = [fit.status_draws().trajectories(previous.interval).assign(name=name)]
    for quantity, medians in (
        ("B_Bmsy", previous.B_Bmsy_by_year),
        ("F_Fmsy", previous.F_Fmsy_by_year),
    ):
        if medians:
            columns = {"year": previous.years, **dict.fromkeys(_LIMITS, medians)}
            paths.append(pd.DataFrame({"quantity": quantity, "name": earlier, **columns}))
    parts, apart = [], {"scale": dict.fromkeys(("color", "stroke", "strokeDash"), "independent")}
    if len(paths) > 1:
        parts.append(overlaid_status(pd.concat(paths), colours=colours))
    if titles:
        parts.append(_interval_panels(estimates.reset_index(), titles, colours))
    return theme.finish({"vconcat": parts, "spacing": 24, "resolve": apart}, fit.caveat)


def _interval_panels(rows: pd.DataFrame, titles: Mapping[str, str], colours: Spec) -> Spec:
    names, charts = colours["domain"], []
    columns = 3 if max(map(len, names)) <= 22 else 2
    colour = category("name", scale=colours, legend=None)
    for at, (quantity, title) in enumerate(titles.items()):
        part = rows.loc[rows["quantity"] == quantity, ["name", *_LIMITS]]
        labels = (
            {"labelLimit": 150 if columns == 3 else 290, "ticks": False, "labelPadding": 6}
            if at % columns == 0
            else None
        )
        y = category("name", scale={"domain": names}, axis=labels)
        options = {
            "scale": {"zero": False, "padding": 8},
            "axis": {"tickCount": 3, **theme.SHORT_NUMBERS},
        }
        x, low = number("median", title, **options), number("lower", title, **options)
        tips = tooltips(part, name="Name", median="Median", lower="Lower", upper="Upper")
        charts.append(
            layer(
                reference_line(1 if quantity in ("B_Bmsy", "F_Fmsy") else None, "x"),
                mark("rule", x=low, x2={"field": "upper"}, y=y, color=colour, strokeWidth=2),
                mark("circle", x=x, y=y, color=colour, size=70, opacity=1, tooltip=tips),
                data=part,
                width=140,
                height=min(20, max(14, 240 // len(names))) * len(names),
            )
        )
    return panels(charts, columns)
