"""What a run's header says of its numbers: which years they assess, and what they measure."""

import math

from jabbanb.analyses.ss3.reading.report import Report, to_number
from jabbanb.analyses.ss3.run import MOST_YEARS
from jabbanb.errors import InputError
from jabbanb.wording import year_spans

_PROXIES = {"SPR": "the SPR target", "Btgt": "the biomass target", "F01": "F0.1"}
_PROXY_BASES = {"set_Fmsy=Fspr": "SPR", "set_Fmsy=Fbtgt": "Btgt", "set_Fmsy=F0.1": "F01"}
_TRUE_MSY = ("calculate_FMSY", "find_Fmsy_to_maximize_dead_catch")
_OTHER_BASES = {
    "find_Fmey": "maximum economic yield (MEY)",
    "find_Fmsy_to_maximize_retained": "the largest retained catch",
    "set_Fmsy_using": "an F that was given to the run",
}
_LARGE_GRADIENT = 0.01


def _year(report: Report, fact: str) -> int | None:
    year = report.number(fact)
    return int(year) if 0 < year < 10_000 else None


def end_year(report: Report) -> int | None:
    """The model's last year before its forecast."""
    forecast = report.years("ForeCatch")
    return _year(report, "End_year") or (forecast[0] - 1 if forecast else None)


def retro_year(report: Report) -> int | None:
    """The last year whose data are fitted, if later ones are ignored."""
    year = _year(report, "Retro_year")
    return year if year and year < (end_year(report) or 0) else None


def _months_in_a_year(report: Report) -> float:
    durations = report.facts.get("Season_Durations", "").split() or ["1"]
    return 12 * sum(map(to_number, durations))


def spawn_month(report: Report) -> int | None:
    """The month in which spawning biomass is measured, if the report shows it."""
    month = report.number("Spawn_month")
    if math.isnan(month) and not report.number("N_seasons") > 1:
        return 1
    # Stock Synthesis takes 1.5 as the middle of January, which is not the start of the year.
    return int(month) if month == 1 or 2 <= month < 13 else None


def status_years(report: Report) -> tuple[list[int], int]:
    """The years with a status, and the last of them that the data assess."""
    fished = report.years("F")
    # When no forecast was made, its years are listed with a biomass of exactly zero.
    biomass = {year: report.quantities[f"SSB_{year}"] for year in report.years("SSB")}
    biomass = {year: pair for year, pair in biomass.items() if pair != (0, 0)} or {
        year: report.quantities[f"Bratio_{year}"] for year in report.years("Bratio")
    }
    # With no error at all the run has no Hessian, which is refused by that name.
    last_error = max((year for year, pair in biomass.items() if pair[1] != 0), default=math.inf)
    years = [y for y in biomass if fished and fished[0] <= y <= min(fished[-1], last_error)]
    assessed = [y for y in years if y <= (retro_year(report) or end_year(report) or math.inf)]
    if not assessed:
        raise InputError(
            "Report.sso has no year before the forecast with both spawning biomass and F. "
            "In starter.ss, turn F reporting on and ask for standard errors in every year."
        )
    if len(years) > MOST_YEARS:
        raise InputError(f"The run has {len(years):,} years. The limit is {MOST_YEARS:,}.")
    return years, assessed[-1]


def run_notices(report: Report, years: list[int], last_year: int) -> list[str]:
    notices, end, retro = [], end_year(report), retro_year(report)
    if retro:
        notices.append(
            f"This is a retrospective run, which does not give current status: the model runs to "
            f"{end}, but ignores the data after {retro} (Retro_year)."
        )
    if last_year < (retro or end or 0):
        notices.append(
            f"The standard errors stop in {last_year}, though the model runs to {end}, so this is "
            "not current status. Ask for them in every year in starter.ss."
        )
    notices += _msy_notices(report)
    if (months := _months_in_a_year(report)) < 11.5:
        notices.append(
            f"Each of this run's years lasts {months:.2g} months, so they are not calendar years."
        )
    unfished = [year for year in years if f"F_{year}" not in report.quantities]
    if unfished:
        notices.append(
            f"F is taken as zero in {year_spans(unfished)}: Stock Synthesis leaves out F in years "
            "without catch."
        )
    if report.gradient > _LARGE_GRADIENT:
        notices.append(
            f"The final gradient is {report.gradient:g}, so the run may not have converged."
        )
    return notices


def _msy_notices(report: Report) -> list[str]:
    basis = report.facts.get("MSY_basis", "")
    fmsy = report.quantities.get("annF_MSY", (math.nan,))[0]
    notices = [
        f"Fmsy equals the F of {target}, so MSY is a proxy in this run."
        for suffix, target in _PROXIES.items()
        if _PROXY_BASES.get(basis) == suffix
        or report.quantities.get(f"annF_{suffix}", (math.nan,))[0] == fmsy
    ]
    if basis and basis not in (*_TRUE_MSY, *_PROXY_BASES):
        known = (words for start, words in _OTHER_BASES.items() if basis.startswith(start))
        notices.append(
            f"What this run calls MSY, Fmsy and SSBmsy are the values at "
            f"{next(known, repr(basis))}, as its MSY_basis shows. Status is relative to those."
        )
    return notices
