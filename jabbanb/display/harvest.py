"""The harvest rate as H instead of F. Everything is written with F, and relabelled here."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from jabbanb.display.exhibit import Figure
from jabbanb.display.spec import with_settings
from jabbanb.display.table import Table
from jabbanb.display.view import View

# Fmsy, F/Fmsy and F > Fmsy, and in a paper's Markdown F~MSY~, F_t and F_\text{MSY}.
_AT_MSY = r"F(?:msy\b|lim\b|~)"
_SYMBOL = rf"(?<!\w)(?:F(?=\s?\\?[/<>≤≥]\s?(?:[\d.]+ )?{_AT_MSY}|_t\b|_\\)|{_AT_MSY})"
_BARE = r"\bF\b"


def users_names(view: View) -> list[str]:
    """The words that the user chose, which stay as they were typed."""
    session, data = view.session, view.session.data
    names = [*session.scenarios, *session.ss3_runs, session.paper.stock_name]
    names += [session.paper.french_stock_name, session.paper.spanish_stock_name]
    if session.previous_assessment is not None:
        names.append(session.previous_assessment.name)
    if data is not None:
        auxiliary = () if data.auxiliary is None else data.auxiliary
        names += map(str, [*data.indices, *auxiliary, *data.catch_table, data.name, data.unit])
    return names


def f_as_h(names: Iterable[str]) -> Callable[[str], str]:
    """What writes H for the symbol F in a text, and leaves these names alone."""
    at_risk = {name for name in names if re.search(f"{_SYMBOL}|{_BARE}", name)}
    # Where something is called just F, the letter on its own may well be that name.
    symbol = _SYMBOL if "F" in at_risk else f"{_SYMBOL}|{_BARE}"
    kept = [rf"(?<!\w){re.escape(name)}" for name in sorted(at_risk - {"F"}, key=len, reverse=True)]
    pattern = re.compile("|".join([*kept, f"(?P<symbol>{symbol})"]))
    return lambda text: pattern.sub(lambda at: f"H{at[0][1:]}" if at["symbol"] else at[0], text)


def labelled(shown: Figure | Table, view: View) -> Figure | Table:
    """An exhibit with the session's label. The columns of a table's `values` keep their names."""
    if view.session.paper.harvest_label == "F":
        return shown
    relabel = f_as_h(users_names(view))

    def within(node: Any) -> Any:
        # Fields and the rows that hold them change together, so the chart stays whole.
        if isinstance(node, dict):
            return {within(key): within(value) for key, value in node.items()}
        if isinstance(node, list | tuple):
            return [within(each) for each in node]
        return relabel(node) if isinstance(node, str) and "F" in node else node

    caption = relabel(shown.caption)
    if isinstance(shown, Figure):
        chart = with_settings(shown.chart, within)
        return replace(shown, chart=chart, caption=caption, alt_text=relabel(shown.alt_text))
    shading = None if shown.shading is None else shown.shading.rename(columns=within)
    cells = shown.cells.map(within).rename(columns=within)
    return replace(shown, cells=cells, caption=caption, shading=shading)
