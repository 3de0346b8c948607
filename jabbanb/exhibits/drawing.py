"""From an exhibit to its figure or table: computing what it needs, and marking its caption."""

from collections.abc import Iterable
from dataclasses import replace
from threading import Event
from typing import Any

from jabbanb.advice.matrices import joint_caveat
from jabbanb.exhibits.model import Exhibit, Figure, View
from jabbanb.fitting.cautions import in_brief
from jabbanb.fitting.status import CAUTION
from jabbanb.progress import Progress, reporting, stop_if_cancelled
from jabbanb.session.cache import Kind
from jabbanb.tables.table import Table

Task = tuple[Kind, str | None]
"""A kind of result, and the scenario that it is for."""

# In the order of computing, each with its rough cost in fits.
_COSTS: dict[Kind, float] = {
    "fit": 1, "projection": 0.1, "ensemble": 0.1, "cmsy": 3, "hindcast": 5, "jackknife": 4,
}  # fmt: skip
_MOST_NAMED = 6


def missing_needs(view: View, exhibits: Iterable[Exhibit]) -> list[Task]:
    """The results that these exhibits need and the session does not have yet. It is quick."""
    tasks = dict.fromkeys(
        task for each in exhibits if each.applies(view) for task in _tasks(view, each)
    )
    if view.shown_fit is not None and not any(kind != "fit" for kind, _ in tasks):
        tasks.pop(("fit", view.scenario), None)
    missing = [task for task in tasks if view.session.cached(*task) is None]
    return sorted(missing, key=lambda task: list(_COSTS).index(task[0]))


def compute_needs(
    view: View,
    exhibits: Iterable[Exhibit],
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
) -> None:
    """Have the session compute whatever these exhibits still need, under one progress bar."""
    tasks, session = missing_needs(view, exhibits), view.session
    if not tasks:
        return
    total, done = sum(_COSTS[kind] for kind, _ in tasks), 0.0
    unfitted = [name for kind, name in tasks if kind == "fit" and name is not None]
    with reporting(progress) as report:

        def step(cost: float) -> dict[str, Any]:
            nonlocal done
            stop_if_cancelled(cancel)
            start, done = done, done + cost
            return {
                "progress": lambda share, text: report(
                    min((start + share * cost) / total, 1), text
                ),
                "cancel": cancel,
            }

        if len(unfitted) == 1:
            session.fit(unfitted[0], warn=False, **step(1))
        elif unfitted:
            session.fit_all(unfitted, warn=False, **step(len(unfitted)))
        for kind, name in tasks[len(unfitted) :]:
            getattr(session, kind)(*([] if name is None else [name]), **step(_COSTS[kind]))
        report(1.0, "Done")


def draw(exhibit: Exhibit, view: View) -> Figure | Table | None:
    """The figure or table, with any caveat and "simulated data" in its caption.

    It is None if the exhibit does not apply, or has nothing to show.
    """
    made = exhibit.make(view) if exhibit.applies(view) else None
    if made is None:
        return None
    names = dict.fromkeys(name for kind, name in _tasks(view, exhibit) if kind == "fit" and name)
    fits = {n: view.fit if n == view.scenario else view.session.fit(n, warn=False) for n in names}
    affected: dict[str, list[str]] = {}
    for name, fit in fits.items():
        if fit.caveat:
            affected.setdefault(fit.caveat, []).append(name)
    warnings = [
        caveat if len(fits) == 1 else f"{caveat}: {_listed(those)}"
        for caveat, those in affected.items()
    ]
    if len(fits) == 1 and CAUTION in affected:
        warnings = [f"{CAUTION}: {in_brief(fit.doubts)}" for fit in fits.values()]
    warnings += [each for each in made.caveat.split("; ") if each and each not in affected]
    data = view.session.data
    is_simulated = data is not None and data.simulated and exhibit.topic != "ss3"
    sentences = [*(f"{each.rstrip('.')}." for each in warnings), made.caption]
    caption = " ".join(sentences + ["Simulated data."] * is_simulated)
    return replace(made, caption=caption, caveat=joint_caveat([*affected, made.caveat]))


def _tasks(view: View, exhibit: Exhibit) -> list[Task]:
    focus = view.scenario or view.session.base_case
    tasks: list[Task] = []
    for need in exhibit.needs:
        if need == "cmsy":
            tasks.append((need, None))
        elif need == "ensemble":
            weights = view.session.weights or dict.fromkeys(view.session.scenarios, 1.0)
            tasks += [
                ("fit", name)
                for name, weight in weights.items()
                if weight and name in view.session.scenarios
            ]
            tasks.append((need, None))
        else:
            names = view.scenarios if need.startswith("all_") else (focus,) if focus else ()
            kind: Any = need.removeprefix("all_").removesuffix("s")
            tasks += [(each, name) for each in ("fit", kind) for name in names]
    return tasks


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
