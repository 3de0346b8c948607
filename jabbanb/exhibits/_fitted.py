"""Quick questions about what a view's scenarios fit, answered without fitting them."""

from jabbanb.exhibits.model import View, has_scenario
from jabbanb.scenario.scenario import Scenario

MOST_PANELS = 12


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


def has_auxiliary(view: View) -> bool:
    return has_scenario(view) and not (
        view.data.auxiliary is None or view.settings.auxiliary is None
    )


def has_series(view: View) -> bool:
    return has_indices(view) or has_auxiliary(view)


def with_indices(view: View, fewest: int = 1) -> list[str]:
    """The scenarios to compare that fit at least so many indices."""
    return [name for name in view.scenarios if index_count(view, name) >= fewest]


def panels_note(count: int) -> str:
    """The sentence that a side-by-side figure needs if some scenarios did not fit on it."""
    return f" The first {MOST_PANELS} of {count} scenarios are shown." * (count > MOST_PANELS)
