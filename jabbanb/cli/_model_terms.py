"""The flags for the terms of the model that JABBA lacks."""

from argparse import ArgumentParser, Namespace
from typing import Any

import jabbanb as jb
from jabbanb.errors import InputError, suggestion
from jabbanb.wording import quoted


def add_term_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("beyond JABBA (each is off by default)").add_argument
    add("--production-lag", type=int, metavar="YEARS", help="production follows earlier biomass")
    add("--process-autocorrelation", metavar="RHO", help="of AR(1) deviations, or 'estimated'")
    add("--observation-df", type=float, metavar="DF", help="Student-t errors, for outliers")
    switch: dict[str, Any] = {"action": "store_const", "const": True}
    add("--survey-after-catch", **switch, help="fit indices in the year after the last catch")
    add("--timing-from-files", **switch, help="fit indices at the times that the files give")
    each: dict[str, Any] = {"action": "extend", "nargs": "+"}
    add("--timing", **each, metavar="INDEX=SHARE", help="an index's time of year, from 0 to 1")
    add("--creep", **each, metavar="INDEX=RATE", help="its yearly rise in catchability, as 0.02")


def with_index_terms(
    scenario: "jb.Scenario", data: "jb.StockData", arguments: Namespace
) -> "jb.Scenario":
    if arguments.timing_from_files:
        scenario = scenario.with_timing(data)
    if not (arguments.timing or arguments.creep):
        return scenario
    indices = {index.name: index for index in scenario.chosen_indices(data)}
    for setting in ("timing", "creep"):
        for given in getattr(arguments, setting) or ():
            name, _, value = given.rpartition("=")
            if not name:
                raise InputError(f"--{setting} takes INDEX=NUMBER, not {quoted(given)}.")
            if name not in indices:
                hint = suggestion(name, list(indices))
                raise InputError(f"--{setting}: no index {quoted(name)} is fitted. {hint}")
            indices[name] = indices[name].replace(**{setting: value})
    return scenario.replace(indices=list(indices.values()))


def timing_offer(session: "jb.Session") -> list[str]:
    """A note if the files date an index within the year, and no scenario fits it so."""
    data, scenarios = session.data, session.scenarios.values()
    assert data is not None
    chosen = [index for scenario in scenarios for index in scenario.chosen_indices(data)]
    undated = {i.name for i in chosen if data.timing.get(i.name)} - {
        i.name for i in chosen if i.timing
    }
    return [
        f"The files date {quoted(name)} at {data.timing[name]:g} of the year, but it is fitted at "
        "the start. To fit it at that time, give --timing-from-files."
        for name in sorted(undated)
    ]
