"""When in the year biomass is measured: in words, and in pairing it with F."""

from dataclasses import replace

import numpy as np

from jabbanb.analyses.ensemble.pooling import Ensemble, spread_rows
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws
from jabbanb.wording import when

_MONTHS = {
    "en": "January February March April May June July August September October November December",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
}
_AT_THE_START = {"en": "at the start of", "fr": "au début de", "es": "al inicio de"}
_AT_SPAWNING = {"en": "at spawning time in", "fr": "lors du frai de", "es": "durante el desove de"}


def spawning_time(month: int | None, year: int | str, language: str = "en") -> str:
    """As in "at the start of 2018" or "in July of the same year". The month may be unknown."""
    if month is None or month == 1:
        return f"{(_AT_THE_START if month else _AT_SPAWNING)[language]} {year}"
    name = _MONTHS[language].split()[month - 1]
    of = when(isinstance(year, str), " of")
    return {"en": f"in {name}{of}", "fr": f"en {name}", "es": f"en {name} de"}[
        language
    ] + f" {year}"


def with_next_biomass(status: StatusDraws) -> StatusDraws:
    """Each year's F with the next year's biomass, which the last year lacks."""
    return replace(
        status, years=status.years[:-1], b_bmsy=status.b_bmsy[:, 1:], f_fmsy=status.f_fmsy[:, :-1]
    )


def fitted_with_next_biomass(production: Fit | Ensemble, seed: int) -> StatusDraws:
    """The same for a production model, whose last catch gives the biomass of one more year."""
    status = production.status_draws()
    if isinstance(production, Ensemble) and not production.only_fits:
        return with_next_biomass(status)
    # No option can change the biomass at the start of its own first year.
    (ahead,) = Projection(
        production, ProjectionSettings(catch=(0,), years=1), seed
    ).statuses.values()
    rows = spread_rows(len(status.b_bmsy), len(ahead.b_bmsy))
    biomass = np.hstack([status.b_bmsy[rows, 1:], ahead.b_bmsy])
    return replace(status, b_bmsy=biomass, f_fmsy=status.f_fmsy[rows])
