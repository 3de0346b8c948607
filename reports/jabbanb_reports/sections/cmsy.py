"""CMSY and CMSY.BSM. Wherever a result is given, so are the ranges that it rests on."""

from collections.abc import Iterator
from dataclasses import replace

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.analyses.cmsy.exhibits import has_cmsy
from jabbanb.analyses.cmsy.result import INTERVAL, LIMITS, Cmsy, SchaeferEstimate
from jabbanb.analyses.cmsy.settings import (
    CATCH_CV,
    COLLAPSE,
    PAIRS,
    PROCESS_LOG_SD,
    REPLICATES,
    STARTS,
)
from jabbanb.analyses.status.kobe import median_quadrant
from jabbanb.analyses.status.tables import kobe_table
from jabbanb.fitting.status import CAUTION
from jabbanb_reports.writing.cautions import has_cautions, pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    Language,
    amount,
    citing,
    listed,
    localised,
    not_converged,
    prompt,
    ratios_sentence,
    sentences,
    status_sentence,
    uncapitalised,
    verdicts,
)

_ON_DEFAULTS = "The default"
_DEFAULT = {"en": " (a default)", "fr": " (valeur par défaut)", "es": " (valor por defecto)"}
_WITH_AN_INDEX = {
    "en": ", which also fits an index",
    "fr": ", qui utilise aussi un indice",
    "es": ", que utiliza además un índice",
}
_FEW_PAIRS = {
    "en": "**Warning:** CMSY found few viable pairs, so its estimates are unreliable.",
    "fr": "**Attention\u00a0:** CMSY a trouvé peu de paires viables\u00a0; ses estimations ne sont "
    "pas fiables.",
    "es": "**Advertencia:** CMSY encontró pocos pares viables, por lo que sus estimaciones no son "
    "fiables.",
}


def _assumed(result: Cmsy, language: Language = "en") -> str:
    def between(low: float, high: float) -> str:
        return f"{low:g}–{high:g}".replace(".", "." if language == "en" else ",")

    ranges = listed(
        (
            f"{between(each.low, each.high)} {'in' if language == 'en' else 'en'} {each.year}"
            + _DEFAULT[language] * each.default
            for each in result.assumptions.depletion
        ),
        language,
    )
    r = between(*result.assumptions.r)
    return {
        "en": f"This rests on assuming that B/K was {ranges}, and that $r$ is {r}.",
        "fr": f"Ce résultat suppose que B/K était de {ranges}, et que $r$ est de {r}.",
        "es": f"Este resultado supone que B/K era de {ranges}, y que $r$ es de {r}.",
    }[language]


def _warning(each: SchaeferEstimate, language: Language = "en") -> str:
    if each.converged:
        return has_cautions(each.method, language) if each.caveat else ""
    return (
        _FEW_PAIRS[language] if isinstance(each, Cmsy) else not_converged([each.method], language)
    )


def _value(each: SchaeferEstimate, quantity: str, unit: str = "", language: Language = "en") -> str:
    best, lower, upper = (float(each.summary()[limit][quantity]) for limit in LIMITS)
    limits = "–".join(amount(limit, language=language) for limit in (lower, upper))
    return f"{amount(best, unit, language)} ({'95% CI' if language == 'en' else 'IC 95%'} {limits})"


def _methods(draft: Draft) -> Iterator[str]:
    result = draft.session.cmsy()
    yield sentences(
        "CMSY [@froese2017], which builds on Catch-MSY [@martell2013], was applied to a trailing "
        "three-year mean of the catch, in the variant developed for ICCAT with a plain Schaefer "
        "model.",
        f"At first {PAIRS:,} pairs of $r$ and $K$ were drawn log-uniformly, and each was run "
        f"forward {REPLICATES} times from each of {STARTS} starting depletions, with lognormal "
        f"error in surplus production (log-sd {PROCESS_LOG_SD:g}) and in catch (CV {CATCH_CV:g}).",
        f"A pair was viable if a path stayed above {COLLAPSE:.0%} of $K$ and within the assumed "
        f"ranges of B/K{draft.see('cmsy_assumptions')}.",
        "More pairs were drawn where few were viable.",
        "The estimate of $r$ is the 75th percentile of the occupied classes of viable log $r$, and "
        "$K$ and MSY follow from the pairs in the upper half of those classes.",
        "Status comes from the paths whose $r$ and $K$ lie within both 95% intervals.",
    )
    if result.bsm is not None:
        kind = "absolute biomass" if result.settings.absolute else "relative abundance"
        yield (
            "CMSY.BSM is a Bayesian state-space Schaefer model. It was fitted to the same smoothed "
            f"catch and to {literal(result.settings.index)} as an index of {kind}, with lognormal "
            "priors derived from the same ranges, and with the ranges of B/K as soft limits."
        )


def _estimates(draft: Draft, each: SchaeferEstimate, see: str) -> str:
    return (
        f"{each.method} estimated $r$ at {_value(each, 'r')}, $K$ at "
        f"{_value(each, 'K', draft.unit)} and MSY at {_value(each, 'MSY', draft.unit)}{see}."
    )


def _status(each: SchaeferEstimate) -> tuple[str, str]:
    status = each.status_draws()
    return ratios_sentence(status, INTERVAL), status_sentence(status)


def _status_table(draft: Draft, result: Cmsy) -> str:
    if compared := draft.see("cmsy_compared_status"):
        return compared
    statuses = {each.method: each.status_draws() for each in result.estimates.values()}
    table = kobe_table(statuses, draft.view.style, interval=INTERVAL, heading="Method")
    note = CATALOGUE["cmsy_estimates"].family.note
    caption = sentences(table.caption, note(draft.view) if note else "")
    return draft.see_table("cmsy-status", replace(table, caption=caption))


def _results(draft: Draft) -> Iterator[str]:
    result = draft.session.cmsy()
    ratios, verdict = _status(result)
    yield sentences(
        _warning(result),
        f"There were {result.viable_count:,} viable pairs{draft.see('cmsy_pairs')}.",
        _estimates(draft, result, draft.see("cmsy_estimates", "cmsy_densities", "cmsy_catch")),
        f"{ratios.removesuffix('.')}{draft.see('cmsy_trajectories', 'cmsy_kobe')}.",
        citing(verdict, _status_table(draft, result)),
        _assumed(result),
        "The catch alone says little about depletion, so status largely reflects the range for "
        f"{result.years[-1]}{draft.see('cmsy_depletion')}.",
        *(draft.text(each) for each in result.messages if not each.startswith(_ON_DEFAULTS)),
    )
    if defaults := [each for each in result.messages if each.startswith(_ON_DEFAULTS)]:
        yield prompt(uncapitalised(draft.text(" ".join(defaults))))
    if result.bsm is not None:
        yield sentences(
            _warning(result.bsm),
            "Under the same assumptions,",
            _estimates(draft, result.bsm, draft.see("cmsy_index")),
            _status(result.bsm)[0],
            citing(_status(result.bsm)[1], _status_table(draft, result)),
            _disagreement(result),
            *map(draft.text, result.bsm.messages if result.bsm.caveat == CAUTION else ()),
        )
    if compared := draft.see("cmsy_compared_status", "cmsy_compared_kobe"):
        fit, name = draft.view.fit, str(draft.view.scenario)
        ratios = ratios_sentence(fit.status_draws(), draft.view.interval)
        yield sentences(
            f"For comparison, in the full model ({literal(name)}),",
            f"{ratios.removesuffix('.')}{compared}.",
            pointer(draft, {name: fit}, "estimates of the full model"),
        )


def _according_to(each: SchaeferEstimate, language: Language, aside: str = "") -> str:
    status = status_sentence(each.status_draws(), language)
    by = {"en": "According to", "fr": "Selon", "es": "Según"}[language]
    return f"{by} {each.method}{aside}, {uncapitalised(status)}"


def _disagreement(result: Cmsy) -> str:
    states = {median_quadrant(each.status_draws()) for each in result.estimates.values()}
    return "The two methods disagree on the state of the stock." if len(states) > 1 else ""


def _beside_the_model(result: Cmsy, language: Language) -> Iterator[str]:
    """One verdict, where the summary has little room: the range for the last year decides it."""
    verdict = " ".join(verdicts(result.status_draws(), language))
    last = result.assumptions.depletion[-1]
    prior = localised(f"{last.low:g}–{last.high:g}", language)
    yield _warning(result, language)
    yield {
        "en": f"By CMSY, assuming a B/K of {prior} in {last.year}, the stock {verdict}.",
        "fr": f"Selon CMSY, avec un B/K supposé de {prior} en {last.year}, le stock {verdict}.",
        "es": f"Según CMSY, con un B/K supuesto de {prior} en {last.year}, el stock {verdict}.",
    }[language]


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    # A method that was merely tried must not stand beside the assessment's own answer.
    if "status" in draft.sections and not draft.session.paper.cmsy_in_summary:
        return
    result = draft.session.cmsy()
    if draft.cautions_section and draft.view.style == "iccat":
        yield from _beside_the_model(result, language)
        return
    msy = _value(result, "MSY", draft.unit, language)
    yield _warning(result, language)
    yield {
        "en": f"The catch-only method CMSY estimated MSY at {msy}.",
        "fr": f"La méthode CMSY, fondée sur les seules captures, a estimé la PME à {msy}.",
        "es": f"El método CMSY, basado solo en capturas, estimó el RMS en {msy}.",
    }[language]
    yield _according_to(result, language)
    if result.bsm is not None:
        yield _warning(result.bsm, language)
        yield _according_to(result.bsm, language, _WITH_AN_INDEX[language])
    yield _assumed(result, language)


def _slides(draft: Draft) -> Iterator[Slide]:
    result = draft.session.cmsy()
    warnings = tuple(map(_warning, result.estimates.values()))
    points = (*warnings, _estimates(draft, result, ""), _assumed(result))
    yield Slide("CMSY: viable pairs", points, "cmsy_pairs")
    yield Slide("CMSY: status", (*warnings, _status(result)[1], _assumed(result)), "cmsy_kobe")


SECTION = Section(
    "cmsy",
    "Catch-only analysis (CMSY)",
    rank=150,
    applies=has_cmsy,
    needs=("cmsy",),
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
