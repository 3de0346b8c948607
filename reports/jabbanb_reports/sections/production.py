"""The model's equations, with only the options that the paper's scenarios use."""

import re
from collections.abc import Callable, Iterator

from jabbanb.rounding import number
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import when
from jabbanb_reports.sections.options import (
    catch_options,
    observation_options,
    only_in,
    process_options,
    used,
)
from jabbanb_reports.writing.advice import status_basis
from jabbanb_reports.writing.draft import Draft, stock_name
from jabbanb_reports.writing.markup import literal, with_species
from jabbanb_reports.writing.section import Section, Slide, base_case_named, index_names, resolved
from jabbanb_reports.writing.wording import Language, counted, ratio, sentences

_STOCK = {"fr": "le stock", "es": "el stock"}
_ARTICLE = re.compile(r"^(?:(?:le|la|les|el|los|las) +|l['’])", re.I)
_FORMS = {
    "schaefer": "Schaefer",
    "fox": "Fox",
    "pella": "Pella–Tomlinson",
    "estimated": "Pella–Tomlinson",
}


def _shape(scenario: Scenario) -> str:
    peak = f"$B_\\text{{MSY}}/K$ = {scenario.bmsy_k:g}"
    return {
        "schaefer": "The Schaefer form [@schaefer1954] has $m$ = 2, so production peaks "
        "at half of $K$",
        "fox": "The Fox form [@fox1970] is approximated by $m$ = 1.001, so production peaks "
        "at 0.37 of $K$",
        "pella": f"The shape $m$ was fixed to give {peak}",
        "estimated": "The shape $m$ was estimated, with a lognormal prior (log-sd "
        f"{scenario.shape_log_sd:g}) whose median gives {peak}",
    }[scenario.production]


def _depensation(scenario: Scenario) -> str:
    limit = f"{scenario.p_lim:g}"
    text = (
        f"At or below $P$ = {limit}, production is multiplied by $P$/{limit}, for "
        "impaired recruitment"
    )
    return when(scenario.p_lim, text)


def _each(draft: Draft, *options: Callable[[Scenario], str]) -> str:
    return sentences(*(used(draft, option) for option in options))


def _methods(draft: Draft) -> Iterator[str]:
    version = literal(draft.session.versions(draft.view.scenario).get("jabbanb", ""))
    yield (
        "The stock was assessed with a Bayesian state-space surplus production model [@meyer1999], "
        f"formulated as in JABBA [@winker2018]. It was fitted with jabbanb {version}, which is "
        f"built on NumPyro{draft.cite('phan2019')} and JAX{draft.cite('bradbury2018')}. "
        "Biomass $B_t$ at the start "
        "of year $t$ is expressed as a proportion of unfished biomass $K$, so that $P_t = B_t/K$. "
        "Surplus production follows @pella1969:"
    )
    yield r"$$s(P_t) = \frac{r}{m-1} P_t \left(1 - P_t^{m-1}\right)$$ {#eq-production}"
    yield sentences(
        "where $r$ is the intrinsic rate of increase and $m$ sets the shape of the curve.",
        _each(draft, _shape, _depensation),
        "The reference points at maximum sustainable yield (MSY) are",
    )
    yield (
        r"$$B_\text{MSY} = K m^{-1/(m-1)}, \quad F_\text{MSY} = \frac{r}{m}, \quad "
        r"\text{MSY} = F_\text{MSY} B_\text{MSY}$$ {#eq-reference-points}"
    )
    yield (
        "and fishing is measured by the harvest rate $F_t = C_t/B_t$, where $C_t$ is the catch. "
        r"Starting from a depletion $\psi$ in the first year, the stock changes as"
    )
    yield (
        r"$$P_1 = \psi e^{\eta_1}, \quad P_t = \left(P_{t-1} + s(P_{t-1}) - "
        r"\frac{C_{t-1}}{K}\right) e^{\eta_t}$$ {#eq-process}"
    )
    yield sentences(
        r"where the process deviations $\eta_t$ are normal, with mean zero and standard "
        r"deviation $\sigma$.",
        _each(draft, *process_options, *catch_options),
    )
    yield from _observations(draft)


def _observations(draft: Draft) -> Iterator[str]:
    view = draft.view
    applied = {name: resolved(view, name) for name in view.scenarios}
    with_indices = [name for name, each in applied.items() if len(each.observations)]
    if with_indices:
        rows = [applied[name].observations for name in with_indices]
        terms = [r"\text{SE}_{i,t}^2"] * any(each["se"].any() for each in rows)
        terms += [r"\sigma_\text{fix}^2"] + [r"\tau_i^2"] * any(
            (each["tau"] >= 0).any() for each in rows
        )
        yield (
            "Each index $I_{i,t}$ is proportional to biomass, with catchability $q_i$ and "
            "lognormal error:"
        )
        yield (
            r"$$I_{i,t} = q_i B_t e^{\varepsilon_{i,t}}, \quad \varepsilon_{i,t} \sim "
            rf"N\left(0, {' + '.join(terms)}\right)$$ {{#eq-observation}}"
        )
        yield sentences(
            *(used(draft, option, with_indices) for option in observation_options(draft))
        )
    with_auxiliary = [name for name, each in applied.items() if len(each.auxiliary)]
    yield used(draft, _auxiliary, with_auxiliary)
    if catch_only := [name for name in applied if name not in {*with_indices, *with_auxiliary}]:
        yield (
            f"No index was fitted{only_in(draft, catch_only)}. Such a catch-only fit has no "
            "observation of abundance, so its estimates of status follow from the catch "
            "and the priors."
        )


def _auxiliary(scenario: Scenario) -> str:
    settings = scenario.auxiliary
    assert settings is not None
    measure = {
        "z": "total mortality",
        "effort": "fishing effort, proportional to $F$",
        "f": "instantaneous fishing mortality",
        "ffmsy": ratio("F"),
        "bbmsy": ratio("B"),
        "bk": "$B/K$",
    }[settings.type]
    years = "year" if settings.lag == 1 else counted(settings.lag, "year")
    period = f"over the preceding {years}" if settings.lag else "in the same year"
    return (
        f"The auxiliary data were fitted with lognormal error as a measure of {measure}, {period}"
    )


def _stock(draft: Draft, language: Language) -> str:
    """The stock as the object of "assesses". An article typed before its name is not repeated."""
    details, name = draft.session.paper, with_species(stock_name(draft.view))
    if language == "en":
        return name if details.stock_name else f"the stock{when(name, f' ({name})')}"
    own = details.french_stock_name if language == "fr" else details.spanish_stock_name
    stock, own = _STOCK[language], _ARTICLE.sub("", own.strip())
    if not own:
        return stock + when(name, f" ([{name}]{{lang=en}})")
    elides = language == "fr" and own[0].lower() in "aeéèêiîoôu"
    return f"{stock} {'d’' if elides else 'de '}{with_species(own)}"


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    view, stock = draft.view, _stock(draft, language)
    years, fits = resolved(view).years, status_basis(draft).fits if draft.cautions_section else None
    period = f"{years[0]}–{years[-1]}"
    count = len({index for name in fits or [view.name] for index in index_names(view, name)})
    indices = {
        "en": f"catch and {counted(count, 'abundance index', 'abundance indices')}",
        "fr": f"aux captures et à {counted(count, 'indice', language='fr')} d’abondance",
        "es": f"a las capturas y a {counted(count, 'índice', language='es')} de abundancia",
    }
    alone = {"en": "catch alone", "fr": "aux seules captures", "es": "solo a las capturas"}
    auxiliary = {
        "en": "catch and auxiliary data",
        "fr": "aux captures et à des données auxiliaires",
        "es": "a las capturas y a datos auxiliares",
    }
    fitted = (indices if count else auxiliary if len(resolved(view).auxiliary) else alone)[language]
    yield {
        "en": f"This paper assesses {stock} over {period} with a Bayesian state-space surplus "
        f"production model, fitted to {fitted}.",
        "fr": f"Ce document évalue {stock} sur {period} avec un modèle bayésien de production "
        f"excédentaire état-espace, ajusté {fitted}.",
        "es": f"Este documento evalúa {stock} en {period} con un modelo bayesiano de producción "
        f"excedente de estado-espacio, ajustado {fitted}.",
    }[language]
    if len(view.scenarios) > 1 and "ensemble" not in draft.sections:
        among, base = len(view.scenarios), base_case_named(view)
        yield {
            "en": f"Results are for the base case{base}, one of {counted(among, 'scenario')}.",
            "fr": f"Les résultats sont ceux du cas de base{base}, parmi "
            f"{counted(among, 'scénario', language='fr')}.",
            "es": f"Los resultados son los del caso base{base}, entre "
            f"{counted(among, 'escenario', language='es')}.",
        }[language]


def _slides(draft: Draft) -> Iterator[Slide]:
    scenario, years = draft.view.settings, resolved(draft.view).years
    points = (
        "Bayesian state-space surplus production model, formulated as in JABBA.",
        f"{_FORMS[scenario.production]} production function.",
        f"Fitted to {years[0]}–{years[-1]}. The figure shows the production that the priors imply.",
        when(scenario.p_lim, f"Production is impaired below B/K = {number(scenario.p_lim)}."),
    )
    yield Slide("The model", points, "production_curve")


SECTION = Section("model", "Model", rank=20, methods=_methods, summary=_summary, slides=_slides)
