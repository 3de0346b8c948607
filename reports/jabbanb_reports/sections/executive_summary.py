"""One page for the commission: status, management quantities, the strategy matrix and cautions.

Its tables have no numbers, so that the page can stand alone. Lengths are in points.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.tables import recent_in_words
from jabbanb.analyses.status.kobe import COLOURS, MEANINGS, in_style, median_quadrant, status_risks
from jabbanb.display.table import Table
from jabbanb.display.view import has_scenario
from jabbanb.errors import InputError
from jabbanb.fitting.status import is_converged
from jabbanb.session.exhibits.drawing import draw
from jabbanb.wording import when
from jabbanb_reports.sections.projections import MATRIX, largest_catch
from jabbanb_reports.writing.advice import Basis, catch_basis, status_basis
from jabbanb_reports.writing.cautions import briefs, findings
from jabbanb_reports.writing.draft import Draft, stock_name
from jabbanb_reports.writing.front_matter import masthead, title
from jabbanb_reports.writing.grids import PAGE, pipe_tables
from jabbanb_reports.writing.markup import blocks, div, with_species
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.summary import failed_diagnostics
from jabbanb_reports.writing.wording import (
    SIMULATED,
    amount,
    at_msy,
    capitalised,
    chance,
    clauses,
    counted,
    out_of,
    ratio,
    sentences,
    verdicts,
)

_FULL_WIDTH = replace(PAGE, sizes=(9, 8.5, 8), least_share=1)
_UNSOUND = "#D9D9D9"
# What is left of an A4 page by the heading, the status box and the two small tables.
_ROOM = 425
_LINE, _CHARACTERS_ON_A_LINE, _BETWEEN = 13.5, 100, 9
_ROW, _DOUBLE_ROW = 14, 23.5
_TITLE_LINE, _CHARACTERS_OF_A_TITLE = 22, 55
_FEWEST_SHOWN, _MOST_COLUMNS = 3, 10
_LONGEST_FINDINGS = 400
_NOTABLE_COLLAPSE = 0.05


def _introduction(basis: Basis) -> str:
    draft, years = basis.draft, basis.status.years
    data, stock = draft.view.data, with_species(stock_name(draft.view))
    source = "a Bayesian surplus production model"
    if basis.ensemble:
        source = f"an ensemble of {counted(len(basis.fits), 'scenario')} of {source}"
    elif basis.name:
        source = f"{basis.name} of {source}"
    subject = stock if draft.session.paper.stock_name else "the stock"
    unsound = sum(not fit.converged for fit in basis.fits.values())
    fits = f"{out_of(unsound, len(basis.fits))} fits" if basis.ensemble else "the fit"
    return sentences(
        when(data.simulated, SIMULATED["en"]),
        f"**Status in {years[-1]}.** The advice for {subject} rests on {source}. Status is stated "
        "by the median.",
        when(unsound, f"**Warning:** {fits} did not converge, so these numbers are unreliable."),
    )


def _banner(rows: list[list[str]], shades: list[str], points: float) -> str:
    """A table of equal, centred columns across the page, each in its own colour."""
    head, *body = (
        [f'[{cell}]{{shade="{shade}"}}' for cell, shade in zip(row, shades, strict=True)]
        for row in rows
    )
    grid = "\n".join(f"| {' | '.join(row)} |" for row in [head, [":-:"] * len(shades), *body])
    shares = " ".join([f"{1 / len(shades):.4f}"] * len(shades))
    return div(f'.ruled shares="{shares}" points="{points}"', grid)


def _status_box(basis: Basis) -> str:
    status, style = basis.status, basis.draft.view.style
    quadrant = median_quadrant(status)
    colour = COLOURS[quadrant if quadrant in MEANINGS[style] else "yellow"]
    biomass, _, fishing = verdicts(status)
    medians, (low, high) = status.status().median(), status_risks(status).values()
    rows = [
        [capitalised(each.removeprefix("was ")) for each in (biomass, fishing)],
        [f"{ratio(each)} = {amount(median)}" for each, median in zip("BF", medians, strict=True)],
        [
            f"{chance(low)} probability that B \\< {at_msy('B')}",
            f"{chance(high)} probability that F \\> {at_msy('F')}",
        ],
    ]
    return _banner(rows, [colour if is_converged(status.caveat) else _UNSOUND] * 2, points=12)


def _kobe_shares(basis: Basis) -> str:
    style = basis.draft.view.style
    shares = in_style(basis.status.kobe(), style)
    rows = [
        [f"Kobe {colour}: {chance(share)}" for colour, share in shares.items()],
        [MEANINGS[style][colour] for colour in shares],
    ]
    return _banner(rows, [COLOURS[colour] for colour in shares], points=9)


def _table(basis: Basis, key: str) -> Table | None:
    shown = draw(CATALOGUE[basis.key(key)], basis.draft.view)
    return shown if isinstance(shown, Table) else None


def _management(basis: Basis) -> list[str]:
    """The table in two halves, side by side."""
    if (table := _table(basis, "management_quantities")) is None:
        return []
    cells, half = table.cells, -(-len(table.cells) // 2)
    halves = [cells.iloc[:half], cells.iloc[half:].reset_index(drop=True)]
    paired = replace(table, cells=pd.concat(halves, axis="columns").fillna(""))
    return pipe_tables(paired, _FULL_WIDTH, basis.draft.text)


def _about_matrix(basis: Basis, projection: Projection) -> str:
    draft = basis.draft
    what = (
        "the risk (%) of violating each reference point"
        if draft.view.style == "iotc"
        else "the probability (%) of the green Kobe quadrant"
    )
    by_catch = all(each.catch is not None for each in projection.options)
    options = f"constant catches ({draft.unit})" if by_catch else "each option"
    mentions_recent = any("recent catch" in each.label for each in projection.options)
    shares = draft.view.style == "iotc" if by_catch else mentions_recent
    return sentences(
        f"**Advice{when(basis != status_basis(draft), f' from {basis.name}')}.**",
        largest_catch(draft, projection),
        f"The strategy matrix gives {what} under {options} from {projection.first_option_year}.",
        when(shares, f"Percentages of catch refer to {draft.text(recent_in_words(projection))}."),
    )


def _spaced(count: int, most: int) -> list[int]:
    """At most so many positions, evenly spaced, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def _matrix(basis: Basis, room: float) -> list[str]:
    """As much of the matrix as the page has room for, and a note if that is not all of it."""
    draft = basis.draft
    table = _table(basis, MATRIX[draft.view.style])
    assert table is not None and table.shading is not None
    cells, shading = table.cells, table.shading
    height, width = len(cells), len(cells.columns) - 1
    # Labels in words run to a second line, and as headings to five.
    is_wordy = any(each.catch is None for each in basis.projection.options)
    row = _DOUBLE_ROW if is_wordy or draft.view.style == "iotc" else _ROW
    around = _ROW * (6 if is_wordy and draft.view.style == "iotc" else 3)
    most = max(int((room - around) / row), _FEWEST_SHOWN + 1)
    rows = _spaced(height, most)
    if draft.view.style == "iotc":
        # A year's rows go together. Those of the first and the last year are kept, or the last.
        years = basis.projection.risk_matrix().index.get_level_values("year")
        kept = [years.max()] if most < 8 else [years.min(), years.max()]
        rows = np.flatnonzero(years.isin(kept)).tolist() if height > most else rows
    for count in range(_MOST_COLUMNS, _FEWEST_SHOWN - 1, -1):
        columns = [0, *(at + 1 for at in _spaced(width, count))]
        part = replace(table, cells=cells.iloc[rows, columns], shading=shading.iloc[rows, columns])
        if len(grids := pipe_tables(part, _FULL_WIDTH, draft.text)) == 1:
            break
    return [*grids, when(part.cells.shape != cells.shape, "Only part of the matrix is shown.")]


def _cautions(basis: Basis, in_full: bool) -> str:
    draft, view = basis.draft, basis.draft.view
    points = []
    for names, kinds in briefs(basis.fits).items():
        some = len(names) < len(basis.fits)
        where = when(some, f"in {out_of(len(names), len(basis.fits))} scenarios, ")
        points.append(capitalised(f"{where}{clauses(kinds)}."))
    found = " ".join(findings(view.fit))
    # Alone, the page has no results to send the reader to.
    if in_full and list(briefs(basis.fits)) == [tuple(basis.fits)] and view.name in basis.fits:
        whose = when(basis.ensemble, "Every scenario has cautions like these of the base case.")
        points = [whose, draft.text(found)] if len(found) <= _LONGEST_FINDINGS else points
    points.append(failed_diagnostics(draft))
    if not basis.ensemble and "comparison" in draft.sections:
        own = median_quadrant(basis.status)
        other = sum(median_quadrant(fit.status_draws()) != own for fit in view.fits.values())
        differ = f"Status by the medians differs in {out_of(other, len(view.fits))} scenarios."
        points.append(when(other, differ))
    if "projections" in draft.sections:
        worst = catch_basis(draft).projection.floor_shares().to_numpy().max()
        collapse = f"Under the heaviest fishing projected, {chance(worst)} of draws collapse."
        points.append(when(worst >= _NOTABLE_COLLAPSE, collapse))
    return f"**Cautions.** {sentences(*points) or 'None arose from the checks that were run.'}"


def _height(paragraph: str) -> float:
    return _LINE * -(-len(paragraph) // _CHARACTERS_ON_A_LINE) + _BETWEEN


def _page(draft: Draft, taken: float = 0) -> Iterator[str]:
    basis = status_basis(draft)
    introduction, cautions = _introduction(basis), _cautions(basis, in_full=bool(taken))
    yield from (introduction, _status_box(basis), _kobe_shares(basis), *_management(basis))
    if "projections" in draft.sections:
        projected = catch_basis(draft)
        advice = _about_matrix(projected, projected.projection)
        yield advice
        words = sum(map(_height, (introduction, advice, cautions)))
        yield from _matrix(projected, _ROOM - taken - words)
    yield cautions


def _opening(draft: Draft) -> Iterator[str]:
    yield "# Executive summary {#sec-executive-summary .unnumbered .new-page}"
    yield from _page(draft)
    yield div(".page-break")


def alone(draft: Draft) -> str:
    """The page under the paper's title."""
    if not has_scenario(draft.view):
        raise InputError("The executive summary is of the production model. Add a scenario.")
    taken = _TITLE_LINE * -(-len(title(draft.view)) // _CHARACTERS_OF_A_TITLE)
    page = draft.written(SECTION, _page(draft, taken))
    return blocks([masthead(draft.view), "# Executive summary {.unnumbered}", *page])


SECTION = Section(
    "executive_summary", "Executive summary", rank=5, needs=("fit",), opening=_opening
)
