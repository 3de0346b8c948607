"""`View`: the part of a session that exhibits are drawn from, and quick questions about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.scenario.scenario import Scenario

if TYPE_CHECKING:
    # The one name from a higher layer. A session hands itself down, so only its type is needed.
    from jabbanb.session.session import Session

Style = Literal["iotc", "iccat"]
MOST_PANELS = 12


@dataclass(frozen=True)
class View:
    """The part of a session that exhibits are drawn from.

    `scenario` is the one in focus, or None in a session without scenarios; `scenarios` are those
    to compare. `shown_fit` stands in for the session's own fit, such as a preview,
    `shown_projection` for its own projection, and `shown` for other results, by their kind.
    `status_interval` is the width of the intervals in the table of management quantities.
    `ghost` is an earlier fit, which the exhibits that can do so draw beside the present one.
    """

    session: "Session"
    scenario: str | None = None
    scenarios: tuple[str, ...] = ()
    style: Style = "iotc"
    interval: float = 0.95
    shown_fit: Fit | None = None
    status_interval: float | None = None
    shown_projection: Any = None
    ghost: Fit | None = None
    shown: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def management_interval(self) -> float:
        """IOTC's status table has 80% intervals, whatever the others are; ICCAT's follows them."""
        return self.status_interval or (0.8 if self.style == "iotc" else self.interval)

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


def has_scenario(view: View) -> bool:
    return view.scenario is not None and view.session.data is not None


def has_scenarios(view: View) -> bool:
    """Whether there are several scenarios to compare."""
    return has_scenario(view) and len(view.scenarios) > 1


def scenario_of(view: View, name: str | None = None) -> Scenario:
    """A scenario by name, or the one in focus, which without scenarios is the default."""
    if view.shown_fit is not None and name in (None, view.scenario):
        return view.shown_fit.scenario
    return view.session.scenarios.get(name or view.scenario or "", Scenario())


def index_count(view: View, name: str | None = None) -> int:
    data, chosen = view.session.data, scenario_of(view, name).indices
    return 0 if data is None else len(data.indices.columns if chosen is None else chosen)


def has_indices(view: View) -> bool:
    return has_scenario(view) and index_count(view) > 0


def has_several_indices(view: View) -> bool:
    return index_count(view) > 1


def has_auxiliary(view: View) -> bool:
    return has_scenario(view) and not (
        view.data.auxiliary is None or view.settings.auxiliary is None
    )


def has_series(view: View) -> bool:
    return has_indices(view) or has_auxiliary(view)


def with_indices(view: View, fewest: int = 1) -> list[str]:
    """The scenarios to compare that fit at least so many indices."""
    return [name for name in view.scenarios if index_count(view, name) >= fewest]


def panels_note(count: int, most: int = MOST_PANELS) -> str:
    """The sentence that a side-by-side figure needs if some scenarios did not fit on it."""
    return f" The first {most} of {count} scenarios are shown." if count > most else ""
