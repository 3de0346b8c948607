"""The phrases that sections share. Each function returns Markdown."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from jabbanb.fitting.status import StatusDraws, quantiles
from jabbanb.rounding import number, percent, width_of
from jabbanb_reports.writing.markup import div, literal

Language = Literal["en", "fr", "es"]

MOST_NAMED = 8
"""Beyond this many, a sentence leaves the names to a table."""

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
_VERY_LIKELY, _LIKELY = 0.9, 2 / 3
_ADVERBS = {
    "en": ("very likely", "likely", "possibly"),
    "fr": ("très probablement", "probablement", "peut-être"),
    "es": ("muy probablemente", "probablemente", "posiblemente"),
}
_OVERFISHED = {
    "en": ("was {} overfished", "was {} not overfished"),
    "fr": ("était {} surexploité", "n’était {} pas surexploité"),
    "es": ("{} estaba sobrepescado", "{} no estaba sobrepescado"),
}
_OVERFISHING = {
    "en": ("was {} subject to overfishing", "was {} not subject to overfishing"),
    "fr": ("faisait {} l’objet de surpêche", "ne faisait {} pas l’objet de surpêche"),
    "es": ("{} era objeto de sobrepesca", "{} no era objeto de sobrepesca"),
}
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
    return " ".join(filter(None, parts))


def listed(items: Iterable[str], language: Language = "en") -> str:
    """A, B and C. The items must be Markdown already."""
    *others, last = list(items) or [""]
    if any("\\, " in item for item in (*others, last)) and others:
        # A grid's scenarios have commas in their names.
        return f"{'; '.join(others)}; {_AND[language]} {last}"
    return f"{', '.join(others)} {_AND[language]} {last}" if others else last


def named(names: Iterable[object], language: Language = "en") -> str:
    """The user's names, escaped and listed."""
    return listed(map(literal, names), language)


def is_called_base_case(name: str) -> bool:
    return name.lower() == "base case"


def scenarios_named(names: list[str], language: Language = "en") -> str:
    """As `named`, but "the base case" for a scenario that is called just that."""
    if len(names) == 1 and is_called_base_case(names[0]):
        return _BASE_CASE[language]
    return named(names, language)


def counted(count: int, singular: str, plural: str = "", language: Language = "en") -> str:
    """One index, three indices, 14 indices."""
    words = _NUMBER_WORDS[language].split()
    noun = singular if count == 1 else plural or f"{singular}s"
    return f"{words[count] if count < len(words) else f'{count:,}'} {noun}".strip()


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


def span(values: Iterable[float], unit: str = "") -> str:
    """From 1.02 to 1.27, or the one value that they all round to."""
    numbers = list(values)
    low, high = amount(min(numbers)), amount(max(numbers), unit)
    return high if low == amount(max(numbers)) else f"from {low} to {high}"


def estimate(draws: Any, interval: float, unit: str = "", language: Language = "en") -> str:
    """The median of draws and their interval: 29,300 t (95% CI 25,000–35,500)."""
    median, lower, upper = map(float, quantiles(np.asarray(draws), interval).values())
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


def _verdict(probability: float, forms: tuple[str, str], language: Language) -> str:
    confidence = max(probability, 1 - probability)
    level = 0 if confidence >= _VERY_LIKELY else 1 if confidence >= _LIKELY else 2
    return forms[level < 2 and probability < 0.5].format(_ADVERBS[language][level])


def status_sentence(status: StatusDraws, language: Language = "en", year: int | None = None) -> str:
    """Whether the stock was overfished and subject to overfishing, as firmly as the draws allow."""
    shares = status.kobe(year)
    low, high = shares["yellow"] + shares["red"], shares["orange"] + shares["red"]
    year = int(status.years[-1]) if year is None else year
    biomass = _verdict(low, _OVERFISHED[language], language)
    fishing = _verdict(high, _OVERFISHING[language], language)
    below = f"{status.biomass}\u00a0\\<\u00a0{at_msy(status.biomass, language)}"
    above = f"F\u00a0\\>\u00a0{at_msy('F', language)}"
    return {
        "en": f"In {year} the stock {biomass} ({chance(low)} probability that {below}) and "
        f"{fishing} ({chance(high)} probability that {above}).",
        "fr": f"En {year}, le stock {biomass} (probabilité {of_chance(low, 'fr')} que {below}) et "
        f"{fishing} (probabilité {of_chance(high, 'fr')} que {above}).",
        "es": f"En {year}, el stock {biomass} (probabilidad {of_chance(low, 'es')} de que "
        f"{below}) y {fishing} (probabilidad {of_chance(high, 'es')} de que {above}).",
    }[language]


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
    return f"**Warning:** {text}." * bool(caveat)


def not_converged(names: Iterable[str], language: Language = "en") -> str:
    """The warning that goes with the numbers of these scenarios; nothing if there are none."""
    names = list(names)
    which, several = scenarios_named(names, language), len(names) > 1
    if not names:
        return ""
    return {
        "en": f"**Warning:** the fit{'s' * several} of {which} did not converge, so "
        f"{'their' if several else 'its'} estimates are unreliable and should not be "
        "used for advice.",
        "fr": f"**Attention\u00a0:** l’ajustement n’a pas convergé pour {which}\u00a0; ces "
        "estimations "
        "ne sont pas fiables et ne devraient pas servir à formuler un avis.",
        "es": f"**Advertencia:** el ajuste no convergió para {which}; estas estimaciones no son "
        "fiables y no deberían utilizarse para el asesoramiento.",
    }[language]
