"""The scorecard's exhibits. They use whichever hindcasts the session has, and run none."""

import pandas as pd

from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb.analyses.scorecard.tables import scorecard_notes_table, scorecard_table
from jabbanb.display.exhibit import Family
from jabbanb.display.view import View


def _scores(view: View) -> pd.DataFrame:
    fits = view.fits
    # A preview's settings may not be those that the session's peels were made from.
    names = [name for name, fit in fits.items() if not fit.record.preview]
    peels = {name: view.session.cached("hindcast", name) for name in names}
    return scorecard(fits, {name: each for name, each in peels.items() if each is not None})


_CARD = Family("scorecard", ("all_fits",), lambda view: bool(view.scenarios))
EXHIBITS = (
    _CARD.table("scorecard", "Scorecard", lambda view: scorecard_table(_scores(view))),
    _CARD.table(
        "scorecard_notes", "Scorecard explained", lambda view: scorecard_notes_table(_scores(view))
    ),
)
