"""The model's options in words. Each gives a sentence without its stop, or "" if it is not used."""

from collections.abc import Callable, Sequence
from functools import partial

from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import plural, when
from jabbanb_reports.sections import terms
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import applied
from jabbanb_reports.writing.wording import listed, named, sentences

Option = Callable[[Scenario], str]


def only_in(draft: Draft, names: Sequence[str]) -> str:
    """Which scenarios a statement is about, unless it is about them all."""
    if len(names) == len(draft.view.scenarios):
        return ""
    return f" ({plural('scenario', len(names))} {named(names)})"


def used(draft: Draft, option: Option, among: Sequence[str] | None = None) -> str:
    """A sentence for each way in which the scenarios use an option."""
    users: dict[str, list[str]] = {}
    for name in draft.view.scenarios if among is None else among:
        users.setdefault(option(draft.session.scenarios[name]), []).append(name)
    return sentences(*(f"{text}{only_in(draft, names)}." for text, names in users.items() if text))


def _fixed_process_error(scenario: Scenario) -> str:
    error = scenario.process_error
    return rf"$\sigma$ was fixed at {error:g}" if isinstance(error, float) else ""


def _early_process_error(scenario: Scenario) -> str:
    text = r"Before the first index year $\sigma$ was held at 0.01"
    return "" if scenario.process_error_before_indices else text


def _process_error_by_biomass(scenario: Scenario) -> str:
    text = r"The process variance grows as the previous year’s $B/B_\text{MSY}$ falls"
    return when(scenario.process_error_by_biomass, text)


def _autocorrelation(scenario: Scenario) -> str:
    rho = scenario.process_autocorrelation
    how = "an estimated correlation" if rho == "estimated" else f"a correlation of {rho}"
    return when(rho, f"The deviations follow a first-order autoregressive process with {how}")


def _catch_error(scenario: Scenario) -> str:
    sd = scenario.catch_log_sd
    if scenario.catch_error == "none" or sd == 0:
        return "Catch was taken as known without error"
    size = f"a log-sd of {sd:g}" if isinstance(sd, float) else "a log-sd given for each year"
    if scenario.catch_error == "under":
        return (
            "Catch was taken as under-reported, by a half-normal error on the log "
            f"scale with {size}"
        )
    return (
        f"The true catch was allowed to differ from that reported, by a lognormal error with {size}"
    )


def _years(scenario: Scenario) -> str:
    first, last = scenario.first_year, scenario.last_year
    if first and last:
        return f"The model covered {first}–{last}, and data of other years were left out"
    if first:
        return f"The model started in {first}, and earlier data were left out"
    return f"The model ended in {last}, and later data were left out" if last else ""


process_options: tuple[Option, ...] = (
    _years,
    _fixed_process_error,
    _early_process_error,
    _process_error_by_biomass,
    _autocorrelation,
    terms.production_lag,
)
catch_options: tuple[Option, ...] = (_catch_error,)


def observation_options(draft: Draft) -> tuple[Option, ...]:
    """The options whose words depend on the data as well as on the scenario."""
    data = draft.view.data

    def standard_errors(scenario: Scenario) -> str:
        text = r"$\text{SE}_{i,t}$ is the standard error supplied with the index, on the log scale"
        return when(applied(data, scenario).observations["se"].any(), text)

    def fixed_error(scenario: Scenario) -> str:
        rows = applied(data, scenario).observations.drop_duplicates("index")
        errors = (rows["fixed_sd"] ** 2 - rows["se"] ** 2).clip(lower=0) ** 0.5
        users: dict[str, list[str]] = {}
        for name, error in zip(rows["index"], errors, strict=True):
            users.setdefault(f"{round(error, 4):g}", []).append(name)
        values = [
            value + when(len(users) > 1, f" for {named(names)}") for value, names in users.items()
        ]
        return rf"The fixed error $\sigma_\text{{fix}}$ was {'; '.join(values)}"

    def extra_variance(scenario: Scenario) -> str:
        if scenario.extra_variance is None:
            return "No extra variance was estimated"
        shared = [name for name in applied(data, scenario).tau_names if name not in data.indices]
        whose = f", and shared within {named(shared)}" if shared else " for each index"
        return rf"An extra variance $\tau_i^2$ was estimated{whose}"

    def shared_catchability(scenario: Scenario) -> str:
        series = applied(data, scenario).observations.groupby("q")["series"].unique()
        groups = [named(names) for names in series if len(names) > 1]
        return when(groups, f"A catchability was shared by {', and by '.join(groups)}")

    def breaks(scenario: Scenario) -> str:
        changes = [
            f"for {literal(index.name)} in {listed(map(str, index.breaks))}"
            for index in scenario.chosen_indices(data)
            if index.breaks
        ]
        return when(changes, f"A new catchability was estimated {listed(changes)}")

    def trims(scenario: Scenario) -> str:
        kept = [
            sentences(
                literal(index.name),
                when(index.first_year, f"from {index.first_year}"),
                when(index.last_year, f"up to {index.last_year}"),
            )
            for index in scenario.chosen_indices(data)
            if index.first_year or index.last_year
        ]
        return when(kept, f"Only part of some series was used: {listed(kept)}")

    def last_year(scenario: Scenario) -> str:
        year = scenario.last_index_year
        return when(year, f"Index values after {year} were left out")

    return (
        standard_errors,
        fixed_error,
        extra_variance,
        shared_catchability,
        breaks,
        trims,
        last_year,
        terms.student_errors,
        *(partial(term, data) for term in (terms.timing, terms.creep, terms.survey_after_catch)),
    )
