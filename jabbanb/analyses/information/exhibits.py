"""Exhibits of what the indices add, and of their correlations."""

import pandas as pd

from jabbanb.analyses.information.catch_only import (
    ALONE,
    CONFLICT,
    FULL,
    LITTLE_CONTRACTION,
    IndexInformation,
)
from jabbanb.analyses.information.correlations import FEWEST_YEARS, index_correlations
from jabbanb.analyses.status.management import quantity_title
from jabbanb.display import theme
from jabbanb.display.cells import CAUTION, FAIL, formatted, shaded
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.spec import category, layer, mark, number, panels, tooltips
from jabbanb.display.table import Table
from jabbanb.display.trajectories import overlay_panel, ratio_titles
from jabbanb.display.view import View, has_indices, has_series, has_several_indices, scenario_of
from jabbanb.rounding import with_interval
from jabbanb.scenario.resolved import resolve

_COLOURS = {"conflict": FAIL, "priors and catch decide": CAUTION}
_NARROWEST_LABELLED = 30


def _information(view: View) -> IndexInformation:
    return view.session.result("index_information", view.scenario)


def _information_figure(view: View, found: IndexInformation) -> Figure:
    rows = found.trajectories().rename(columns={"run": "name"})
    charts = [
        overlay_panel(rows[rows["quantity"] == quantity], title)
        for quantity, title in ratio_titles().items()
    ]
    return Figure(
        theme.finish(panels(charts), found.caveat or view.fit.caveat),
        "B/Bmsy and F/Fmsy with the indices, and from the catch and the priors alone: medians "
        "with 95% credible intervals.",
        "Two line charts by year, each with a line and a band for both runs.",
        caveat=found.caveat,
    )


def _information_table(view: View, found: IndexInformation) -> Table:
    values, estimates = found.summary(), found.estimates().set_index(["run", "quantity"])
    limits = estimates[["median", "lower", "upper"]]
    cells = pd.DataFrame(
        {
            "Quantity": [quantity_title(name, view.data.unit) for name in values.index],
            **{
                run: [with_interval(*row) for row in limits.loc[run].loc[values.index].to_numpy()]
                for run in (ALONE, FULL)
            },
            "Contraction": formatted(values["contraction"], ".2f"),
            "Shift": formatted(values["shift"], ".2f"),
            "Verdict": values["verdict"].str.capitalize(),
        }
    )
    shading = shaded(cells, {}, "").assign(Verdict=values["verdict"].map(_COLOURS).fillna(""))
    caption = (
        "What the indices add: medians and 95% intervals, with status in the last year. On logs, "
        "contraction is the share of the variance that the indices remove, and shift is how many "
        f"standard deviations they move the mean. A shift beyond ±{CONFLICT:g} is a conflict; with "
        f"a contraction under {LITTLE_CONTRACTION:g}, the priors and the catch decide."
    )
    caption = " ".join([caption, *found.notices])
    return Table(values.reset_index(), cells, caption, shading, found.caveat)


def _pairs(view: View) -> pd.DataFrame:
    return index_correlations(resolve(view.data, scenario_of(view)))


_CORRELATIONS = (
    "Pearson's correlation between the logs of each pair of indices, where they share "
    f"{FEWEST_YEARS} years or more."
)


def _correlation_figure(view: View, pairs: pd.DataFrame) -> Figure:
    star = pairs["conflict"].map({True: "*", False: ""})
    rows = pairs.assign(text=formatted(pairs["correlation"], ".2f") + star).dropna()
    across, down = (
        [name for name in pairs[side].unique() if name in rows[side].to_numpy()]
        for side in ("first", "second")
    )
    side = min(110, 460 / len(across))
    names = {"labelLimit": 140, "ticks": False, "domain": False}
    slanted = {"labelAngle": -40 if 7 * max(map(len, across)) > side else 0}
    x = category("first", scale={"domain": across}, axis=names | slanted)
    y = category("second", scale={"domain": down}, axis=names)
    ramp = {"domain": [-1, 0, 1], "range": ["#E8867C", "#FFFFFF", "#6FA8D2"], "interpolate": "rgb"}
    key = {"orient": "right", "gradientLength": 80, "tickCount": 3}
    tips = tooltips(rows, first="Index", second="With", years="Years", correlation="Correlation")
    fill = number("correlation", scale=ramp, legend=key)
    chart = layer(
        mark("rect", x=x, y=y, fill=fill, stroke="#BBBBBB", tooltip=tips),
        mark("text", x=x, y=y, text=category("text"), fontSize=12 if side > 40 else 10)
        if side >= _NARROWEST_LABELLED
        else None,
        data=rows,
        width=side * len(across),
        height=min(side, 28) * len(down),
    )
    lowest = rows.sort_values("correlation").iloc[0]
    return Figure(
        theme.finish(chart),
        _CORRELATIONS
        + (" A star marks one that is negative beyond chance." if pairs["conflict"].any() else ""),
        f"A grid of correlations. The lowest is {lowest['text']}, between {lowest['first']} and "
        f"{lowest['second']}.",
    )


def _correlation_table(view: View, pairs: pd.DataFrame) -> Table:
    cells = pd.DataFrame(
        {
            "Index": pairs["first"],
            "With": pairs["second"],
            "Shared years": pairs["years"].astype(str),
            "Correlation": formatted(pairs["correlation"], ".2f"),
        }
    )
    caption = f"{_CORRELATIONS} Those that are negative beyond chance are shaded."
    return Table(pairs, cells, caption, shaded(cells, {"Correlation": pairs["conflict"]}, FAIL))


_REFITTED = Family(
    "information",
    ("index_information",),
    has_series,
    lambda view: _information(view).empty,
    _information,
    hint="It needs a fit with an index, and one without.",
)
_PAIRED = Family(
    "information",
    (),
    lambda view: has_indices(view) and has_several_indices(view),
    lambda view: bool(_pairs(view)["correlation"].isna().all()),
    _pairs,
    hint=f"It needs two fitted indices that share {FEWEST_YEARS} years.",
)
EXHIBITS = (
    _REFITTED.figure("index_information", "With and without the indices", _information_figure),
    _REFITTED.table("index_information_table", "What the indices add", _information_table),
    _PAIRED.figure("index_correlations", "Index correlations", _correlation_figure),
    _PAIRED.table("index_correlations_table", "Correlation of each pair", _correlation_table),
)
