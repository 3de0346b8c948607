"""The model's equations, with only the options that the paper's scenarios use."""

from collections.abc import Callable, Iterator

from jabbanb.rounding import number
from jabbanb.scenario.scenario import Scenario
from jabbanb_reports.sections.options import (
    catch_options,
    observation_options,
    only_in,
    process_options,
    used,
)
from jabbanb_reports.writing.draft import Draft, stock_name
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_named, index_names, resolved
from jabbanb_reports.writing.wording import Language, counted, ratio, sentences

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
    return text * bool(scenario.p_lim)


def _each(draft: Draft, *options: Callable[[Scenario], str]) -> str:
    return sentences(*(used(draft, option) for option in options))


def _methods(draft: Draft) -> Iterator[str]:
    yield (
        "The stock was assessed with a Bayesian state-space surplus production model [@meyer1999], "
        "formulated as in JABBA [@winker2018] and fitted with jabbanb. Biomass $B_t$ at the start "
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
        "and fishing mortality is the harvest rate $F_t = C_t/B_t$, where $C_t$ is the catch. "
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
    when = f"over the preceding {years}" if settings.lag else "in the same year"
    return f"The auxiliary data were fitted with lognormal error as a measure of {measure}, {when}"


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    view = draft.view
    years = resolved(view).years
    period, count, indices = f"{years[0]}–{years[-1]}", len(view.scenarios), len(index_names(view))
    form = _FORMS[view.settings.production]
    base, stock = base_case_named(view), literal(stock_name(view))
    aside = f" ({stock})" * bool(stock)
    if language == "en":
        subject = stock if draft.session.paper.stock_name else f"the stock{aside}"
        fitted = (
            f"catch and {counted(indices, 'index', 'indices')} of abundance"
            if indices
            else "catch alone"
        )
        yield (
            f"This paper assesses {subject} over {period} with a Bayesian state-space surplus "
            "production model."
        )
        case = f"Of {counted(count, 'scenario')}, the base case{base}" if count > 1 else "The model"
        yield f"{case} has a {form} production function and was fitted to {fitted}."
    elif language == "fr":
        fitted = (
            f"aux captures et à {counted(indices, 'indice', language='fr')} d’abondance"
            if indices
            else "aux seules captures"
        )
        yield (
            f"Ce document évalue le stock{aside} sur la période {period} au moyen d’un modèle "
            "bayésien de production excédentaire état-espace."
        )
        among = counted(count, "scénario", language="fr")
        case = f"Parmi les {among}, le cas de base{base}" if count > 1 else "Le modèle"
        yield f"{case} utilise une fonction de production de {form} et a été ajusté {fitted}."
    else:
        fitted = (
            f"a las capturas y a {counted(indices, 'índice', language='es')} de abundancia"
            if indices
            else "solo a las capturas"
        )
        yield (
            f"Este documento evalúa el stock{aside} en el periodo {period} con un modelo "
            "bayesiano de producción excedente de estado-espacio."
        )
        among = counted(count, "escenario", language="es")
        case = f"De los {among}, el caso base{base}" if count > 1 else "El modelo"
        yield f"{case} utiliza una función de producción de {form} y se ajustó {fitted}."


def _slides(draft: Draft) -> Iterator[Slide]:
    scenario = draft.view.settings
    points = (
        "Bayesian state-space surplus production model, formulated as in JABBA.",
        f"{_FORMS[scenario.production]} production function.",
        "The figure shows the production that the priors imply.",
        f"Production is impaired below B/K = {number(scenario.p_lim)}." * bool(scenario.p_lim),
    )
    yield Slide("The model", points, "production_curve")


SECTION = Section("model", "Model", rank=20, methods=_methods, summary=_summary, slides=_slides)
