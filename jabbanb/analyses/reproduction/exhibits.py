"""JABBA's numbers and trajectories beside jabbanb's."""

from functools import partial

import numpy as np
import pandas as pd

from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.analyses.reproduction.outcome import Reproduction
from jabbanb.display import theme
from jabbanb.display.cells import FAIL, formatted, shaded
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.labels import label
from jabbanb.display.spec import panels
from jabbanb.display.table import MISSING, Table, number, percent
from jabbanb.display.trajectories import overlay_panel
from jabbanb.display.view import View

_PROGRAMS = {"jabba": "JABBA", "ours": "jabbanb"}
_IN_CATCH_UNITS = ("K", "MSY", "Bmsy", "B")
_OF_THE_LAST_YEAR = ("B_K", "B_Bmsy", "F_Fmsy")


def has_jabba_fit(view: View) -> bool:
    saved = view.session.jabba_assessment
    return saved is not None and saved.run.result is not None


def saved_in(view: View) -> JabbaAssessment:
    assert view.session.jabba_assessment is not None
    return view.session.jabba_assessment


def _title(quantity: str, view: View) -> str:
    unit = saved_in(view).data.unit
    return f"{quantity} ({unit})" if quantity in _IN_CATCH_UNITS else label(quantity)


def _with_limits(values: pd.Series) -> str:
    if np.isclose(values["lower"], values["upper"]):
        return f"{number(values['median'])} (fixed)"
    return f"{number(values['median'])} ({number(values['lower'])}–{number(values['upper'])})"


def _table(view: View, check: Reproduction) -> Table:
    run = saved_in(view).run
    year, rows = run.answer().years[-1], []
    for quantity, own in check.estimates.set_index("limit").groupby("quantity", sort=False):
        name = _title(str(quantity), view)
        name += f" in {year}" if quantity in _OF_THE_LAST_YEAR else ""
        difference, allowance = own["difference"]["median"], own["allowance"]["median"]
        shown = (_with_limits(own[program]) for program in _PROGRAMS)
        rows.append((name, *shown, difference, np.expm1(allowance), own["agrees"].all()))
    for colour, share in check.kobe.iterrows():
        shown = (percent(share[program]) for program in _PROGRAMS)
        rows.append((f"P({colour})", *shown, *share[["difference", "allowance", "agrees"]]))
    headings = ["Quantity", *_PROGRAMS.values(), "Difference", "Allowed", "Agrees"]
    cells = pd.DataFrame(rows, columns=headings)
    differs = ~cells["Agrees"].astype(bool) & check.is_decided
    cells["Difference"] = formatted(cells["Difference"], "+.1%")
    cells["Allowed"] = formatted(cells["Allowed"], ".1%")
    cells["Agrees"] = np.where(differs, "No", "Yes" if check.is_decided else MISSING)
    shares = check.kobe.reset_index(names="quantity").assign(limit="share")
    return Table(
        pd.concat([check.estimates, shares], ignore_index=True),
        cells,
        f"JABBA's run “{run.name}” beside jabbanb's fit to the same data: medians with 95% "
        "credible intervals. The difference, and what Monte Carlo error allows, are for the "
        "median, or in percentage points for a Kobe quadrant. To agree, both limits must be "
        "within their own allowance too.",
        shaded(cells, {"Agrees": differs}, FAIL),
        check.caveat,
    )


def _figure(what: str, lines: dict[str, int | None], view: View, check: Reproduction) -> Figure:
    """`lines` has each quantity to draw, with the level of its reference line."""
    long = check.trajectories.rename(columns=_PROGRAMS).melt(
        ["quantity", "year", "limit"], list(_PROGRAMS.values()), "name"
    )
    rows = long.pivot(index=["name", "quantity", "year"], columns="limit", values="value")
    by_quantity = dict(list(rows.reset_index().groupby("quantity")))
    charts = [
        overlay_panel(by_quantity[name], _title(name, view), reference, width=250, height=180)
        for name, reference in lines.items()
        if name in by_quantity
    ]
    return Figure(
        theme.finish(panels(charts), check.caveat),
        f"{what} from JABBA's run “{saved_in(view).run.name}” and from jabbanb's fit to the "
        "same data: medians with 95% credible intervals.",
        f"{what} by year, with a line for each program. {check.sentence}",
    )


_STATUS = partial(_figure, "B/Bmsy and F/Fmsy", {"B_Bmsy": 1, "F_Fmsy": 1})
_BIOMASS = partial(_figure, "Biomass and harvest rate", {"B": None, "F": None})
_CHECK = Family(
    "reproduction",
    ("reproduction",),
    has_jabba_fit,
    subject=lambda view: view.session.reproduction(),
    hint="It needs a session that was opened from a fit that JABBA saved.",
)
EXHIBITS = (
    _CHECK.table("reproduction_table", "JABBA beside jabbanb", _table),
    _CHECK.figure("reproduction", "Status from both", _STATUS),
    _CHECK.figure("reproduction_biomass", "Biomass and harvest rate from both", _BIOMASS),
)
