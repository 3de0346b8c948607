"""The phrases that sections share. Each function returns Markdown."""

import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from jabbanb.analyses.status.kobe import median_quadrant, status_risks
from jabbanb.fitting.status import StatusDraws, quantiles
from jabbanb.rounding import number, percent, width_of
from jabbanb.wording import when
from jabbanb_reports.writing.markup import div, literal

Language = Literal["en", "fr", "es"]

MOST_NAMED = 8
"""Beyond this many, a sentence leaves the names to a table."""

_MOST_UNSOUND = 3
_AND = {"en": "and", "fr": "et", "es": "y"}
_MSY = {"en": "MSY", "fr": "PME", "es": "RMS"}
_NUMBER_WORDS = {
    "en": "no one two three four five six seven eight nine ten eleven twelve",
    "fr": "aucun un deux trois quatre cinq six sept huit neuf dix onze douze",
    "es": "ningún un dos tres cuatro cinco seis siete ocho nueve diez once doce",
}
_BASE_CASE = {"en": "the base case", "fr": "le cas de base", "es": "el caso base"}
_OF_A_PROBABILITY = {
    "fr": {"<": "inférieure à", ">": "supérieure à", "": "de"},
    "es": {"<": "inferior al", ">": "superior al", "": "del"},
}
# Each pair says that it was not so, and that it was.
_OVERFISHED = {
    "en": ("was not overfished", "was overfished"),
    "fr": ("n’était pas surexploité", "était surexploité"),
    "es": ("no estaba sobrepescado", "estaba sobrepescado"),
}
_OVERFISHING = {
    "en": ("was not subject to overfishing", "was subject to overfishing"),
    "fr": ("ne faisait pas l’objet de surpêche", "faisait l’objet de surpêche"),
    "es": ("no era objeto de sobrepesca", "era objeto de sobrepesca"),
}
_BUT = {"en": "but", "fr": "mais", "es": "pero"}
# A bracket that closes just before a reference opens, unless it is part of a user's name.
_BRACKETS_MEET = re.compile(r"(?<!\\)\) \(\[@")
SIMULATED = {
    "en": "The data are simulated and describe no real stock.",
    "fr": "Les données sont simulées et ne décrivent aucun stock réel.",
    "es": "Los datos son simulados y no describen ningún stock real.",
}


def prompt(request: str) -> str:
    """A marked note that asks the author for what only they can write."""
    return div(".prompt", f"**To the author:** {request}")


def sentences(*parts: str) -> str:
    """One paragraph from those of the parts that are not empty."""
    return _BRACKETS_MEET.sub("; [@", " ".join(filter(None, parts)))


def citing(sentence: str, references: str) -> str:
    """A sentence with references before its stop; nothing if there is no sentence."""
    return f"{sentence.removesuffix('.')}{references}." if sentence else ""


class Aside(str):
    """A sentence of the summary that is the first to go if the summary runs long."""


def listed(items: Iterable[str], language: Language = "en") -> str:
    """A, B and C. The items must be Markdown already."""
    *others, last = list(items) or [""]
    if any("\\, " in item for item in (*others, last)) and others:
        # A grid's scenarios have commas in their names.
        return f"{'; '.join(others)}; {_AND[language]} {last}"
    return f"{', '.join(others)} {_AND[language]} {last}" if others else last


def clauses(parts: Iterable[str], language: Language = "en") -> str:
    """As `listed`, with the comma that whole clauses need."""
    *others, last = list(parts)
    return f"{', '.join(others)}, {_AND[language]} {last}" if others else last


def named(names: Iterable[object], language: Language = "en") -> str:
    """The user's names, escaped and listed."""
    return listed(map(literal, names), language)


def is_called_base_case(name: str) -> bool:
    return name.lower() == "base case"


def scenarios_named(names: list[str], language: Language = "en") -> str:
    """As `named`, but "the base case" for a scenario that is called just that."""
    return listed(
        (_BASE_CASE[language] if is_called_base_case(each) else literal(each) for each in names),
        language,
    )


def scenarios_counted(count: int, language: Language = "en") -> str:
    noun = {"en": "scenario", "fr": "scénario", "es": "escenario"}[language]
    return counted(count, noun, language=language)


def counted(count: int, singular: str, plural: str = "", language: Language = "en") -> str:
    """One index, three indices, 14 indices."""
    words = _NUMBER_WORDS[language].split()
    noun = singular if count == 1 else plural or f"{singular}s"
    return f"{words[count] if count < len(words) else f'{count:,}'} {noun}".strip()


def out_of(count: int, total: int, language: Language = "en") -> str:
    """Three of 13, to go before a plural noun."""
    some, every = (counted(each, "", " ", language) for each in (count, total))
    forms = {
        "en": ("{0} of {1}", "both", "all {1}"),
        "fr": ("{0} des {1}", "les deux", "les {1}"),
        "es": ("{0} de los {1}", "los dos", "los {1}"),
    }[language]
    some = "uno" if (count, language) == (1, "es") else some
    return forms[0 if count < total else 1 if total == 2 else 2].format(some, every)


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def amount(value: float, unit: str = "", language: Language = "en", digits: int = 3) -> str:
    """A rounded number and its unit. French and Spanish write 1.134,1 as ICCAT's papers do."""
    text = localised(number(value, digits), language)
    return f"{text}\u00a0{unit}" if unit else text


def localised(digits: str, language: Language) -> str:
    return digits if language == "en" else digits.translate(str.maketrans(",.", ".,"))


def decimal(value: float, language: Language = "en") -> str:
    """A statistic to two places, with a true minus sign."""
    return localised(f"{value:z.2f}".replace("-", "−"), language)


def chance(share: float) -> str:
    """A probability in words. Draws that all fall one way still do not make a certainty."""
    return literal("<1%" if share <= 0.005 else percent(min(share, 0.999)))


def of_chance(share: float, language: Language) -> str:
    """What follows "probabilité" or "probabilidad": de 42%, or inférieure à 1%."""
    text = chance(share).removeprefix("\\")
    sign = text[0] if text[0] in "<>" else ""
    return f"{_OF_A_PROBABILITY[language][sign]} {text.removeprefix(sign)}"


def chance_in_words(share: float) -> str:
    """As `chance`, for the end of a range: from less than 1% to 42%."""
    return chance(share).replace("\\<", "less than ").replace("\\>", "more than ")


def chance_range(shares: Iterable[float], language: Language = "en") -> str:
    """Between 40% and 59%; but at most 3%, or at least 97%, if one end is off the scale."""
    least, *_, most = sorted([*shares] * 2)
    low, high = chance(least), chance(most)
    if low == high:
        return low if language == "en" else of_chance(least, language)
    forms = {
        (False, False): ("between {0} and {1}", "comprise entre {0} et {1}", "del {0} al {1}"),
        (True, False): ("at most {1}", "d’au plus {1}", "de un {1} como máximo"),
        (False, True): ("at least {0}", "d’au moins {0}", "de al menos el {0}"),
        (True, True): (
            "anywhere from near zero to near certainty",
            "de presque nulle à presque certaine",
            "de casi nula a casi segura",
        ),
    }["<" in low, ">" in high]
    return forms[list(_AND).index(language)].format(low, high)


def span(values: Iterable[float], unit: str = "") -> str:
    """From 1.02 to 1.27, or the one value that they all round to."""
    numbers = list(values)
    low, high = amount(min(numbers)), amount(max(numbers), unit)
    return high if low == amount(max(numbers)) else f"from {low} to {high}"


def estimate(draws: Any, interval: float, unit: str = "", language: Language = "en") -> str:
    """The median of draws and their interval: 29,300 t (95% CI 25,000–35,500)."""
    limits = map(float, quantiles(np.asarray(draws), interval).values())
    return with_limits(limits, interval, unit, language)


def with_limits(
    values: Iterable[float], interval: float, unit: str = "", language: Language = "en"
) -> str:
    """As `estimate`, from a median and its limits."""
    median, lower, upper = values
    if lower == upper:
        return amount(median, unit, language)
    width = localised(width_of(interval), language)
    name = f"{width} CI" if language == "en" else f"IC {width}"
    limits = "–".join(amount(limit, language=language) for limit in (lower, upper))
    return f"{amount(median, unit, language)} ({name} {limits})"


def at_msy(symbol: str, language: Language = "en") -> str:
    """B~MSY~, or B~PME~ in French."""
    return f"{symbol}~{_MSY[language]}~"


def ratio(symbol: str, language: Language = "en") -> str:
    return f"{symbol}/{at_msy(symbol, language)}"


def verdicts(status: StatusDraws, language: Language = "en") -> tuple[str, str, str]:
    """What the medians say of the last year: "was overfished", "but", "was not subject to…"."""
    quadrant = median_quadrant(status)
    overfished, overfishing = quadrant in ("yellow", "red"), quadrant in ("orange", "red")
    link = (_AND if overfished == overfishing else _BUT)[language]
    return _OVERFISHED[language][overfished], link, _OVERFISHING[language][overfishing]


def status_sentence(status: StatusDraws, language: Language = "en", dated: bool = True) -> str:
    """Status by the medians, as the commissions state it, each with its probability."""
    year, (low, high) = status.years[-1], status_risks(status).values()
    biomass, link, fishing = verdicts(status, language)
    below = f"{status.biomass}\u00a0\\<\u00a0{at_msy(status.biomass, language)}"
    above = f"F\u00a0\\>\u00a0{at_msy('F', language)}"
    stock = {"en": "the stock", "fr": "le stock", "es": "el stock"}[language]
    opening = f"In {year}" if language == "en" else f"En {year},"

    def risk(share: float, event: str) -> str:
        if language == "en":
            return f"({chance(share)} probability that {event})"
        noun, that = {"fr": ("probabilité", "que"), "es": ("probabilidad", "de que")}[language]
        return f"({noun} {of_chance(share, language)} {that} {event})"

    subject = f"{opening} {stock}" if dated else capitalised(stock)
    return f"{subject} {biomass} {risk(low, below)} {link} {fishing} {risk(high, above)}."


def ratios_sentence(status: StatusDraws, interval: float, language: Language = "en") -> str:
    """The last year's B/Bmsy and F/Fmsy with their intervals."""
    year, b_ratio, f_ratio = status.years[-1], ratio(status.biomass, language), ratio("F", language)
    b, f = (
        estimate(draws[:, -1], interval, "", language) for draws in (status.b_bmsy, status.f_fmsy)
    )
    return {
        "en": f"{b_ratio} in {year} was {b} and {f_ratio} was {f}.",
        "fr": f"En {year}, {b_ratio} était de {b} et {f_ratio} de {f}.",
        "es": f"En {year}, {b_ratio} era de {b} y {f_ratio} de {f}.",
    }[language]


def refit_warning(caveat: str) -> str:
    """The warning for peels or jackknife runs, from their caveat as Markdown; or nothing."""
    text = caveat.replace("Not converged\\:", "these fits did not converge:")
    text = text.replace("Failed\\:", "these could not be fitted:")
    return when(caveat, f"**Warning:** {text}.")


def not_converged(names: Iterable[str], language: Language = "en") -> str:
    """The warning that goes with the numbers of these scenarios; nothing if there are none."""
    names = list(names)
    which, several = scenarios_named(names, language), len(names) > 1
    if len(names) > _MOST_UNSOUND:
        which = scenarios_counted(len(names), language)
    if not names:
        return ""
    return {
        "en": f"**Warning:** the {'fits' if several else 'fit'} of {which} did not converge, so "
        f"{'their' if several else 'its'} estimates are unreliable and should not be "
        "used for advice.",
        "fr": f"**Attention\u00a0:** l’ajustement n’a pas convergé pour {which}\u00a0; ces "
        "estimations "
        "ne sont pas fiables et ne devraient pas servir à formuler un avis.",
        "es": f"**Advertencia:** el ajuste no convergió para {which}; estas estimaciones no son "
        "fiables y no deberían utilizarse para el asesoramiento.",
    }[language]
