"""The header's figures: the final year's status, and how the last change moved it."""

from functools import lru_cache
from html import escape

import numpy as np

from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.display.table import MISSING, number, percent
from jabbanb.display.view import View
from jabbanb.fitting.result import Fit
from jabbanb_widgets.forms import markup
from jabbanb_widgets.shell.workspace import Workspace


def headline(workspace: Workspace, view: View) -> str | None:
    """As HTML, or None while there is no result to replace what is shown."""
    session, name = view.session, view.scenario
    if name is None or session.data is None:
        return ""
    pooled = workspace.ensemble_leads
    if pooled:
        result = session.cached("ensemble")
    else:
        result = session.cached("fit", name) or workspace.results.preview(session, name)
    if result is None:
        return None
    ghost = workspace.ghosts.shown(session, name, "ensemble" if pooled else "fit")
    before = _figures(ghost.result, session.data.unit) if ghost else {}
    items = [
        _item(label, value, before.get(label))
        for label, value in _figures(result, session.data.unit).items()
    ]
    if not pooled:
        items.append(_mase(session.cached("hindcast", name)))
    year, caveat = result.years[-1], result.caveat
    if isinstance(result, Fit) and result.record.preview and result.cautions:
        caveat += ", caution"
    look = "jb-caveat jb-preview" if caveat.startswith("Preview") else "jb-caveat"
    mark = markup.tag("span", caveat, look) if caveat else ""
    first = f'<div class="jb-year"><small>Year</small><strong>{year}</strong></div>'
    about = f"Medians in {year}" + (f". Before each arrow: {ghost.name}" if ghost else "")
    return f'{mark}<div class="jb-figures" title="{escape(about)}">{first}{"".join(items)}</div>'


@lru_cache(maxsize=2)
def _figures(result: Fit | Ensemble, unit: str) -> dict[str, str]:
    if isinstance(result, Fit):
        named = result.posterior.quantities()
        medians = {name: float(np.median(named[name])) for name in ("B_Bmsy", "F_Fmsy", "MSY")}
    else:
        medians = {str(name): value for name, value in result.summary()["median"].items()}
    return {
        "B/Bmsy": f"{medians['B_Bmsy']:.2f}",
        "F/Fmsy": f"{medians['F_Fmsy']:.2f}",
        f"MSY ({unit})": number(medians["MSY"]) if "MSY" in medians else MISSING,
        "P(green)": percent(result.kobe()["green"]),
    }


def _item(label: str, value: str, before: str | None = None) -> str:
    was = "" if before is None else markup.tag("span", f"{before} → ", "jb-was")
    return f"<div>{markup.tag('small', label)}<strong>{was}{markup.plain(value)}</strong></div>"


def _mase(hindcast: Hindcast | None) -> str:
    if hindcast is None or hindcast.empty:
        return _item("MASE", MISSING)
    # The full caveat lists the peels, and would push Undo off the screen.
    label = "MASE, not converged" if hindcast.caveat else "MASE"
    return _item(label, number(hindcast.mase()["mase"]["joint"]))
