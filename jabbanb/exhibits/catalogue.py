"""Every exhibit by key, in the order of their topics."""

from importlib import import_module
from typing import get_args

from jabbanb.exhibits.model import Exhibit, Topic

_MODULES = (
    "data",
    "convergence",
    "fit",
    "priors",
    "refits",
    "scorecard",
    "specification",
    "status",
    "advice",
    "comparison",
    "ensemble",
    "cmsy",
    "ss3",
    "ss3_joint",
)

_EXHIBITS = [
    exhibit for name in _MODULES for exhibit in import_module(f"jabbanb.exhibits.{name}").EXHIBITS
]
CATALOGUE: dict[str, Exhibit] = {
    exhibit.key: exhibit
    for exhibit in sorted(_EXHIBITS, key=lambda exhibit: get_args(Topic).index(exhibit.topic))
}
