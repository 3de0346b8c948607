"""The scenario that a set of controls edits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb_widgets.forms.controls import Control
from jabbanb_widgets.forms.value_controls import help_for, setting


@dataclass(frozen=True)
class Editing:
    data: StockData
    scenario: Scenario
    commit: Callable[[Scenario], object]

    def change(self, **changes: Any) -> None:
        self.commit(self.scenario.replace(**changes))

    def setter(self, name: str) -> Callable[[Any], None]:
        return lambda value: self.change(**{name: value})

    def control(self, name: str, label: str, **more: Any) -> Control:
        return setting(self.scenario, name, label, self.commit, **more)

    def help(self, name: str) -> str:
        return help_for(Scenario, name)

    @property
    def defaults(self) -> Resolved:
        """The scenario's catch with the default priors, even if the rest does not suit the data."""
        return _defaults(self.data, self.scenario.catch)


@lru_cache(maxsize=2)
def _defaults(data: StockData, catch: tuple[str, ...] | None) -> Resolved:
    plain = Scenario(indices=(), auxiliary=None)
    try:
        return resolve(data, plain.replace(catch=catch))
    except InputError:
        return resolve(data, plain)
