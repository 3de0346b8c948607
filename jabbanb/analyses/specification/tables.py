"""Tables of what scenarios assume."""

from collections.abc import Mapping, Sequence

import pandas as pd

from jabbanb.analyses.specification.differences import differences, in_words, setting_title
from jabbanb.analyses.specification.implied import prior_ranges
from jabbanb.data.stock import StockData
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.rounding import MISSING, number
from jabbanb.scenario.parts import Index
from jabbanb.scenario.scenario import Scenario

_MOST_DIFFERENCE_COLUMNS = 3
_MOST_INDICES_LISTED = 4
_MEANINGS = {
    "K": "unfished biomass",
    "r": "intrinsic rate of increase",
    "ψ": "initial depletion",
    "σ": "process error",
    "m": "shape",
    "q": "catchability",
    "τ": "extra observation error",
}


def priors_table(data: StockData, scenarios: Mapping[str, Scenario]) -> Table:
    """Each prior with its 95% range. One that differs between scenarios has a row for each form."""
    frames = {name: prior_ranges(data, scenario) for name, scenario in scenarios.items()}
    values = pd.concat(frames, names=["scenario"]).reset_index()
    users: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for name, parameter, prior, median, lower, upper in values.itertuples(index=False):
        limits = MISSING if pd.isna(lower) else f"{number(lower)} to {number(upper)}"
        texts = (prior[0].upper() + prior[1:], number(median), limits)
        users.setdefault(parameter, {}).setdefault(texts, []).append(name)
    rows = [
        (
            label(parameter) + (f" ({data.unit})" if parameter == "K" else ""),
            "All" if len(names) == len(scenarios) else "; ".join(names),
            *texts,
        )
        for parameter, forms in users.items()
        for texts, names in forms.items()
    ]
    cells = pd.DataFrame(rows, columns=["Parameter", "Scenarios", "Prior", "Median", "95% range"])
    if len(scenarios) == 1:
        cells = cells.drop(columns="Scenarios")
    symbols = {each.split()[0] for each in cells["Parameter"]}
    key = "; ".join(
        f"{symbol}, {words}" for symbol, words in _MEANINGS.items() if symbol in symbols
    )
    return Table(values, cells, f"Priors, with the median and central 95% of each. Symbols: {key}.")


def scenarios_table(data: StockData, scenarios: Mapping[str, Scenario]) -> Table:
    """A row per scenario: its production function, its indices, and all else that differs."""
    always = {
        setting_title("production"): [_production(each) for each in scenarios.values()],
        setting_title("indices"): [
            in_words("indices", each.chosen_indices(data)) for each in scenarios.values()
        ],
    }
    rest = differences(scenarios).T.drop(
        columns=[*always, setting_title("bmsy_k")], errors="ignore"
    )
    values = pd.DataFrame(
        {"Scenario": list(scenarios), **always, **{str(k): v.tolist() for k, v in rest.items()}}
    )
    if len(scenarios) == 1:
        return Table(values, values, "The scenario's main settings.")
    chosen = [each.chosen_indices(data) for each in scenarios.values()]
    cells = values.assign(**{setting_title("indices"): _indices_in_brief(chosen)})
    caption, shared = "The scenarios, and the settings in which they differ.", []
    if len(rest.columns) > _MOST_DIFFERENCE_COLUMNS:
        first = rest.iloc[0].to_dict()
        changes = [
            "; ".join(
                f"{setting}: {text}"
                for setting, text in row.items()
                if not at or text != first[setting]
            )
            or MISSING
            for at, (_, row) in enumerate(rest.iterrows())
        ]
        cells = cells.iloc[:, :3].assign(**{"Other settings": changes})
        caption += " Other settings are those of the first scenario unless stated."
    for title, texts in always.items():
        if len(set(texts)) == 1 and len(cells.columns) > 2:
            cells = cells.drop(columns=title)
            shared.append(title)
    if setting_title("production") in shared:
        form = _production(next(iter(scenarios.values())))
        caption += f" All have the same production function ({form})."
    if setting_title("indices") in shared and chosen[0]:
        same = f"{len(chosen[0])} indices" if len(chosen[0]) > 1 else f"index, {chosen[0][0].name}"
        caption += f" All fit the same {same}."
    return Table(values, cells, caption)


def _indices_in_brief(chosen: Sequence[Sequence[Index]]) -> list[str]:
    """Each scenario's indices. A long list is given by how it differs from the first."""
    texts = [[in_words("indices", index) for index in each] for each in chosen]
    brief = [", ".join(each) or "none" for each in texts]
    for at, own in enumerate(texts[1:], start=1):
        without = ", ".join(each for each in texts[0] if each not in own)
        added = ", ".join(each for each in own if each not in texts[0])
        changes = [without and f"without {without}", added and f"with {added}"]
        relative = "; ".join(filter(None, ["as the first", *changes]))
        if len(own) > _MOST_INDICES_LISTED:
            brief[at] = min(brief[at], relative, key=len)
    return brief


def _production(scenario: Scenario) -> str:
    peak = {"pella": ", Bmsy/K {:g}", "estimated": " shape, Bmsy/K near {:g}"}.get(
        scenario.production, ""
    )
    return in_words("production", scenario.production) + peak.format(scenario.bmsy_k)
