"""The scorecard's exhibits. They use whichever hindcasts the session has, and run none."""

import pandas as pd

from jabbanb.diagnostics.scorecard import scorecard
from jabbanb.exhibits.model import Exhibit, View
from jabbanb.tables.scorecard import scorecard_notes_table, scorecard_table


def _scores(view: View) -> pd.DataFrame:
    fits = view.fits
    # A preview's settings may not be those that the session's peels were made from.
    names = [name for name, fit in fits.items() if not fit.record.preview]
    peels = {name: view.session.cached("hindcast", name) for name in names}
    return scorecard(fits, {name: each for name, each in peels.items() if each is not None})


def _has_scenarios(view: View) -> bool:
    return bool(view.scenarios)


EXHIBITS = (
    Exhibit(
        "scorecard",
        "Scorecard",
        "scorecard",
        "table",
        lambda view: scorecard_table(_scores(view)),
        ("all_fits",),
        _has_scenarios,
    ),
    Exhibit(
        "scorecard_notes",
        "Scorecard explained",
        "scorecard",
        "table",
        lambda view: scorecard_notes_table(_scores(view)),
        ("all_fits",),
        _has_scenarios,
    ),
)
