"""From the bases that a run states to recipes for SSB/SSBmsy and F/Fmsy. No base is guessed."""

import math
import re

from jabbanb.analyses.ss3.reading.report import Report
from jabbanb.analyses.ss3.run import Ratio
from jabbanb.errors import InputError

_PERCENT = r"\d+(\.\d+)?%"
_BIOMASS_BASE = re.compile(
    rf"no_depletion_basis|{_PERCENT}\*"
    r"(B_MSY|Dyn_Bzero|(Virgin|Initial|StartYr|EndYr|Bmark)_Biomass)",
    re.IGNORECASE,
)
# The labels that can hold the F by which each base divides. With F0.1 among the benchmarks, it
# takes the place of the F at the biomass target.
_FISHING_REFERENCES = {
    "_?abs_F": (),
    r"\(F\)/\(Fmsy\)": ("annF_MSY",),
    rf"\(F\)/\(F{_PERCENT}SPR\)": ("annF_SPR",),
    rf"\(F\)/\(F_at_B{_PERCENT}\)": ("annF_Btgt", "annF_F01"),
}


def _split(base: str) -> tuple[str, list[str]]:
    name, *options = (part.strip(" _") for part in base.split(";"))
    return name.replace(" ", ""), [option for option in options if option]


def _reference(report: Report, *labels: str) -> str:
    for label in labels:
        if report.quantities.get(label, (0, 0))[0] > 0:
            return label
    raise InputError(
        f"Report.sso has no estimate of {labels[0]}, which status relative to MSY needs. "
        "Turn Benchmarks on in forecast.ss and rerun."
    )


def biomass_ratios(report: Report, years: list[int]) -> list[Ratio]:
    """SSB/SSBmsy in each year: Bratio where that is what it holds, otherwise SSB over SSB_MSY."""
    name, options = _split(report.biomass_base)
    if not _BIOMASS_BASE.fullmatch(name) or not all(
        re.fullmatch(r"log|multi: ?\d+", option) for option in options
    ):
        raise InputError(
            f"The base of Bratio in Report.sso, '{report.biomass_base}', is unknown. "
            "Rerun with depletion basis 1 or 2 in starter.ss."
        )
    direct = name.upper() == "100%*B_MSY" and not options
    ratios = []
    for year in years:
        if direct and f"Bratio_{year}" in report.quantities:
            _check_stated_base(report, year)
            ratios.append(Ratio(times=(f"Bratio_{year}",)))
        else:
            ratios.append(Ratio(times=(f"SSB_{year}",), over=(_reference(report, "SSB_MSY"),)))
    return ratios


def _check_stated_base(report: Report, year: int) -> None:
    ratio, biomass, reference = (
        report.quantities.get(label, (math.nan,))[0]
        for label in (f"Bratio_{year}", f"SSB_{year}", "SSB_MSY")
    )
    if abs(ratio * reference - biomass) > 0.01 * max(biomass, reference):
        raise InputError(
            f"Report.sso gives the base of Bratio as '{report.biomass_base}', but Bratio_{year} "
            f"is not SSB_{year} over SSB_MSY. Use the file as Stock Synthesis wrote it."
        )


def fishing_is_logged(report: Report) -> bool:
    return "log" in _split(report.fishing_base)[1]


def fishing_ratios(report: Report, years: list[int]) -> list[Ratio | None]:
    """F/Fmsy in each year. Stock Synthesis writes no F for a year without catch: that is None."""
    name, options = _split(report.fishing_base)
    stated = f"The base of F in Report.sso, '{report.fishing_base}',"
    # Version 3.30.16 averages without saying so in the base.
    span = report.number("F_std averaged over N years")
    if span > 1 or any(option.startswith("multi") for option in options):
        years_averaged = f"{span:g} years" if span > 1 else "several years"
        raise InputError(
            f"{stated} is an average over {years_averaged} (multi), from which yearly F cannot be "
            "recovered. Rerun with an F_std basis of 0 to 3 in starter.ss."
        )
    if "no_F_report" in options:
        raise InputError(f"{stated} shows that F was not reported. Set its units in starter.ss.")
    matches = [labels for form, labels in _FISHING_REFERENCES.items() if re.fullmatch(form, name)]
    known = all(re.match("log$|with_F=|for_ages", option) for option in options)
    if not matches or not known:
        raise InputError(f"{stated} is unknown. Rerun with an F_std basis of 0 to 3 in starter.ss.")
    times, over = [], []
    if matches[0] != ("annF_MSY",):
        times = [_reference(report, *matches[0])] if matches[0] else []
        over = [_reference(report, "annF_MSY")]
    return [
        Ratio(times=(f"F_{year}", *times), over=tuple(over))
        if f"F_{year}" in report.quantities
        else None
        for year in years
    ]
