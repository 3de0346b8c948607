"""What an exhibit is: a figure or table that the workbench and the paper both draw from."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Literal

import altair as alt

from jabbanb.advice.projection import Projection
from jabbanb.charts.files import image_bytes
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.session import Session
from jabbanb.tables.files import save_as
from jabbanb.tables.table import NO_MATH, Table

Style = Literal["iotc", "iccat"]
Topic = Literal[
    "data", "model", "convergence", "fit", "priors", "refits", "status", "advice", "comparison",
    "scorecard", "cmsy", "ss3",
]  # fmt: skip
Need = Literal[
    "fit", "all_fits", "hindcast", "all_hindcasts", "jackknife", "projection", "ensemble", "cmsy",
]  # fmt: skip


@dataclass(frozen=True)
class Figure:
    """A chart with its words. Both texts are plain: whoever shows them must escape them.

    `caveat` is empty, or a warning such as "Not converged". The catalogue puts it in the caption.
    """

    chart: alt.TopLevelMixin
    caption: str
    alt_text: str
    caveat: str = ""

    def to_bytes(self, format: str = "png", ppi: float = 192) -> bytes:
        """The chart as "png", "svg" or "pdf". No network is used."""
        return image_bytes(self.chart, format, ppi)

    def save(self, path: str | Path, ppi: float = 192) -> Path:
        """Write a .png, .svg or .pdf file."""
        return save_as(path, lambda format: self.to_bytes(format, ppi))

    def _repr_html_(self) -> str:
        # An image shows offline; Altair's own display fetches its scripts from the internet.
        source = f"data:image/svg+xml;base64,{b64encode(self.to_bytes('svg')).decode()}"
        image = f'<img src="{source}" alt="{escape(self.alt_text)}" style="max-width:100%">'
        return f'<div class="{NO_MATH}">{image}<p>{escape(self.caption)}</p></div>'

    def __repr__(self) -> str:
        return f"Figure: {self.caption}"


@dataclass(frozen=True)
class View:
    """The part of a session that exhibits are drawn from.

    `scenario` is the one in focus, or None in a session without scenarios; `scenarios` are those
    to compare. `shown_fit` stands in for the session's own fit, such as a preview,
    and `shown_projection` for its own projection.
    `status_interval` is the width of the intervals in the table of management quantities.
    """

    session: Session
    scenario: str | None = None
    scenarios: tuple[str, ...] = ()
    style: Style = "iotc"
    interval: float = 0.95
    shown_fit: Fit | None = None
    status_interval: float = 0.8
    shown_projection: Projection | None = None

    @property
    def data(self) -> StockData:
        if self.session.data is None:
            raise InputError("The session has no data. Give it some with set_data.")
        return self.session.data

    @property
    def name(self) -> str:
        """The name of the scenario in focus."""
        name = self.scenario or self.session.base_case
        if name is None:
            raise InputError("The session has no scenarios. Add one.")
        return name

    @property
    def settings(self) -> Scenario:
        """The scenario in focus."""
        return self.session.scenarios[self.name]

    @property
    def fit(self) -> Fit:
        return self.shown_fit or self.session.fit(self.scenario, warn=False)

    @property
    def fits(self) -> dict[str, Fit]:
        return {
            name: self.fit if name == self.scenario else self.session.fit(name, warn=False)
            for name in self.scenarios
        }


@dataclass(frozen=True)
class Exhibit:
    """One entry of the catalogue.

    `needs` names the slow results that `make` will ask the session for, so that callers can
    compute them first, with progress. `applies` is quick and computes none of them. `make` returns
    None when those results turn out to hold nothing to show.
    """

    key: str
    title: str
    topic: Topic
    kind: Literal["figure", "table"]
    make: Callable[[View], Figure | Table | None]
    needs: tuple[Need, ...] = ()
    applies: Callable[[View], bool] = field(default=lambda view: True)


def has_scenario(view: View) -> bool:
    return view.scenario is not None and view.session.data is not None


def has_scenarios(view: View) -> bool:
    """Whether there are several scenarios to compare."""
    return has_scenario(view) and len(view.scenarios) > 1
