"""From an exhibit to its figure or table: computing what it needs, and marking its caption."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from threading import Event
from typing import Any

from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.harvest import labelled
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.fitting.cautions import in_brief
from jabbanb.fitting.status import CAUTION, joint_caveat
from jabbanb.progress import Progress, reporting, stop_if_cancelled
from jabbanb.session.state import RESULTS

Task = tuple[str, str | None]
"""A kind of result, and the scenario that it is for."""

_MOST_NAMED = 6


def missing_needs(view: View, needs: Iterable[str]) -> list[Task]:
    """Those of these results that the session lacks: fits first, then the quickest."""
    tasks = dict.fromkeys(_tasks(view, needs))
    if view.shown_fit is not None and not any(kind != "fit" for kind, _ in tasks):
        tasks.pop(("fit", view.scenario), None)
    missing = [task for task in tasks if view.session.cached(*task) is None]
    return sorted(missing, key=lambda task: (task[0] != "fit", RESULTS[task[0]].cost))


def compute_needs(
    view: View,
    needs: Iterable[str],
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
) -> None:
    """Have the session compute those of these results that it lacks, under one progress bar."""
    tasks, session = missing_needs(view, needs), view.session
    if not tasks:
        return
    total, done = sum(RESULTS[kind].cost for kind, _ in tasks), 0.0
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
            session.result(kind, name, **step(RESULTS[kind].cost))
        report(1.0, "Done")


def draw(exhibit: Exhibit, view: View, cautions_at: str = "") -> Figure | Table | None:
    """The figure or table, with any caveat and "simulated data" in its caption.

    It is None if the exhibit does not apply, or has nothing to show. `cautions_at` names the place
    where a document states the cautions, so that its captions need only point there.
    """
    family, made = exhibit.family, exhibit.made(view)
    if made is None:
        return None
    names = dict.fromkeys(
        name for kind, name in _tasks(view, family.needs) if kind == "fit" and name
    )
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
    if cautions_at and CAUTION in affected:
        some = f" for {_listed(affected[CAUTION])}" if len(affected[CAUTION]) < len(fits) else ""
        warnings = [each for each in warnings if not each.startswith(CAUTION)]
        warnings.append(f"{CAUTION}{some}: see {cautions_at}")
    data = view.session.data
    is_simulated = data is not None and data.simulated and family.topic != "ss3"
    sentences = [*(f"{each.rstrip('.')}." for each in warnings), made.caption]
    caption = " ".join(sentences + ["Simulated data."] * is_simulated)
    made = replace(made, caption=caption, caveat=joint_caveat([*affected, made.caveat]))
    # The F of Stock Synthesis is an instantaneous rate, not a harvest rate.
    return made if family.topic == "ss3" else labelled(made, view)


def _tasks(view: View, needs: Iterable[str]) -> Iterator[Task]:
    session = view.session
    focus = view.scenario or session.base_case
    for need in (each for each in needs if each not in view.shown):
        of_all = need.startswith("all_")
        kind = need.removeprefix("all_").removesuffix("s") if of_all else need
        if RESULTS[kind].of == "scenario":
            names = view.scenarios if of_all else (focus,) if focus else ()
            yield from ((each, name) for each in ("fit", kind) for name in names)
        else:
            yield from (("fit", name) for name in session.members(kind))
            yield kind, None


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
