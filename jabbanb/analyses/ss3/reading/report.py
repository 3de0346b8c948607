"""The header and the DERIVED_QUANTITIES section of Report.sso."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from jabbanb.analyses.ss3.reading.files import MEGABYTE, RunFile
from jabbanb.errors import InputError

_LARGEST_SECTION = 5 * MEGABYTE
_SECTION = re.compile(rb"^[ \t]*DERIVED_QUANTITIES\b[^\n]*\n", re.MULTILINE)
_BLANK_LINE = re.compile(rb"\n[ \t\r]*\n")
# Lines that change what the numbers mean. Some stand in tables far below the header.
_FACTS = (
    "N_seasons",
    "Season_Durations",
    "Spawn_month",
    "End_year",
    "Retro_year",
    "F_std averaged over N years",
    "MSY_basis",
)
_YEAR_OF_DATA = re.compile(rb"\n1 (\d{1,4}) TIME ")
_RENAMED = {
    "SSB_Unfished": "SSB_unfished",
    "SSB_SPRtgt": "SSB_SPR",
    "annF_SPRtgt": "annF_SPR",
    "TotYield_MSY": "Dead_Catch_MSY",
}


@dataclass(frozen=True)
class Report:
    """What Report.sso says. `quantities` holds an estimate and a standard error for each label."""

    version: str
    started: str
    gradient: float
    biomass_base: str
    fishing_base: str
    quantities: dict[str, tuple[float, float]]
    facts: dict[str, str]
    """What follows each of `_FACTS`, as far as this version writes them."""

    def number(self, fact: str) -> float:
        """NaN if the report does not say."""
        return to_number(self.facts.get(fact, "").partition(" ")[0])

    def years(self, prefix: str) -> list[int]:
        """The years that have a label such as `F_2018`."""
        pattern = re.compile(rf"{prefix}_(0|[1-9][0-9]{{0,3}})")
        found = (pattern.fullmatch(label) for label in self.quantities)
        return sorted(int(match[1]) for match in found if match)


def current_label(label: str) -> str:
    """The name that recent versions give to a quantity."""
    label = re.sub("^Fstd_", "annF_", re.sub("^SPB_", "SSB_", label))
    return _RENAMED.get(label, label)


def to_number(text: str | bytes) -> float:
    """NaN for anything unreadable: compilers spell it nan, -nan(ind) and -1.#IND."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def header_value(text: str, name: str) -> str:
    """What follows the first `name:` that starts a line, or nothing. `name` is a pattern."""
    found = re.search(rf"^[ \t]*(?:{name}):([^\n]*)", text, re.MULTILINE)
    return " ".join(found[1].split()) if found else ""


def read_report(file: RunFile) -> Report:
    head, section, facts = _parts(file)
    bases = {
        "B_ratio_denominator": header_value(section, "B_ratio_denominator"),
        "F_report_basis": header_value(section, "F_report_basis|F_std_basis|F_std_report_basis"),
    }
    for line, base in bases.items():
        if not base:
            raise InputError(
                f"{file.name} has no {line} line under DERIVED_QUANTITIES, so the base of that "
                "ratio is unknown. Use the file as Stock Synthesis wrote it."
            )
    quantities: dict[str, tuple[float, float]] = {}
    for row in (line.split() for line in section.splitlines()):
        if len(row) >= 2:
            error = to_number(row[2]) if len(row) > 2 else 0.0
            quantities.setdefault(current_label(row[0]), (to_number(row[1]), error))
    version = re.search(r"V(\d\.\d\d[\w.]{0,12})", head[:500])
    return Report(
        version=version[1] if version else "unknown",
        started=header_value(head, "StartTime"),
        gradient=to_number(header_value(head, "Convergence_Level").partition(" ")[0]),
        biomass_base=bases["B_ratio_denominator"],
        fishing_base=bases["F_report_basis"],
        quantities=quantities,
        facts=facts,
    )


def _facts_in(block: bytes, wanted: Iterable[str]) -> Iterator[tuple[str, str]]:
    text = b"\n" + block
    for fact in wanted:
        if found := re.search(rb"\n%s[: ]([^\n]{0,300})" % fact.encode(), text):
            yield fact, " ".join(found[1].decode("latin-1").split()).strip("_")


def _parts(file: RunFile) -> tuple[str, str, dict[str, str]]:
    head, section, ended = b"", None, False
    facts: dict[str, str] = {}
    years_of_data: list[bytes] = []
    # The file is read to its end, where truncation and damage show.
    for block in file.blocks():
        head = head or block[:20_000]
        facts.update(_facts_in(block, [fact for fact in _FACTS if fact not in facts]))
        if "End_year" not in facts:
            years_of_data = _YEAR_OF_DATA.findall(b"\n" + block) or years_of_data
        if ended:
            continue
        if section is not None:
            section += block
        elif b"DERIVED_QUANTITIES" in block:
            starts = [match.end() for match in _SECTION.finditer(block)]
            # Some versions list the keyword, alone on a line, in a table of contents.
            real = (at for at in starts if at == len(block) or b"_basis" in block[at : at + 80])
            start = next(real, None)
            section = None if start is None else block[start:]
        if section is not None and (end := _BLANK_LINE.search(section)):
            section, ended = section[: end.start()], True
        if section is not None and len(section) > _LARGEST_SECTION:
            raise InputError(
                f"DERIVED_QUANTITIES in {file.name} is over the limit of "
                f"{_LARGEST_SECTION // MEGABYTE} MB. Ask for fewer standard errors in the run."
            )
    if section is None:
        raise InputError(
            f"{file.name} has no DERIVED_QUANTITIES section. Either it is truncated, or it is not "
            "a Stock Synthesis report, or starter.ss turns that table off."
        )
    if not ended:
        raise file.truncated("it ends inside DERIVED_QUANTITIES")
    if years_of_data:
        # Before 3.30.12 only the table TIME_SERIES shows where the model ends.
        facts.setdefault("End_year", years_of_data[-1].decode())
    return head.decode("latin-1"), section.decode("latin-1"), facts
