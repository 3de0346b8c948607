"""The terms of the model that JABBA lacks, in words. Each is an `Option` of `options`."""

from jabbanb.data.stock import StockData
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import when
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import applied
from jabbanb_reports.writing.wording import counted, listed


def production_lag(scenario: Scenario) -> str:
    lag = scenario.production_lag
    return when(
        lag,
        f"Production lagged biomass by {counted(lag, 'year')}: $s(P_{{t-{lag + 1}}})$ replaces "
        r"$s(P_{t-1})$, with $\psi$ for the years before the first",
    )


def student_errors(scenario: Scenario) -> str:
    return when(
        df := scenario.observation_df or 0,
        rf"To lessen the pull of outliers, $\varepsilon_{{i,t}}$ followed Student’s $t$ with "
        f"{df:g} degrees of freedom, with the standard deviation above as its scale",
    )


def timing(data: StockData, scenario: Scenario) -> str:
    indices = scenario.chosen_indices(data)
    times = [f"{each.timing:g} for {literal(each.name)}" for each in indices if each.timing]
    return when(
        times,
        "An index taken a fraction $w$ through the year was compared with $B_t$ plus that fraction "
        f"of the year’s production less its catch; $w$ was {listed(times)}",
    )


def creep(data: StockData, scenario: Scenario) -> str:
    rows = applied(data, scenario).observations.drop_duplicates("index").query("creep != 0")
    rates = [
        f"{'rise' if rate > 0 else 'fall'} by {100 * abs(rate):g}% a year "
        f"from {since} for {literal(name)}"
        for name, rate, since in zip(rows["index"], rows["creep"], rows["since"], strict=True)
    ]
    return when(rates, f"Catchability was assumed to {listed(rates)}")


def survey_after_catch(data: StockData, scenario: Scenario) -> str:
    resolved = applied(data, scenario)
    year = resolved.years[-1] + 1
    return when(
        year in resolved.observations["year"].to_numpy(),
        f"Index values for {year}, the year after the last catch, were fitted, so biomass is "
        "estimated for that year and fishing mortality is not",
    )
