"""The scorecard's exhibits. They use whichever hindcasts the session has, and run none."""

from typing import Any

import pandas as pd

from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb.analyses.scorecard.ices import ices_checklist
from jabbanb.analyses.scorecard.tables import (
    checklist_table,
    scorecard_notes_table,
    scorecard_table,
)
from jabbanb.analyses.status.exhibits import with_subject
from jabbanb.display.exhibit import Family
from jabbanb.display.table import Table
from jabbanb.display.view import View


def _scores(view: View) -> pd.DataFrame:
    fits = view.fits
    # A preview's settings may not be those that the session's peels were made from.
    names = [name for name, fit in fits.items() if not fit.record.preview]

    def ready(kind: str) -> dict[str, Any]:
        return {name: each for name in names if (each := view.session.cached(kind, name))}

    return scorecard(fits, ready("hindcast"), self_tests=ready("self_test"))


def _checklist(view: View) -> Table:
    peels = None if view.fit.record.preview else view.session.cached("hindcast", view.name)
    return with_subject(checklist_table(ices_checklist(view.fit, peels)), view.name)


_CARD = Family("scorecard", ("all_fits",), lambda view: bool(view.scenarios))
EXHIBITS = (
    _CARD.table("scorecard", "Scorecard", lambda view: scorecard_table(_scores(view))),
    _CARD.table(
        "scorecard_notes", "Scorecard explained", lambda view: scorecard_notes_table(_scores(view))
    ),
    Family("scorecard").table("ices_checklist", "ICES's checklist", _checklist),
)
