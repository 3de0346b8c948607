"""Stock Synthesis runs through delta-MVLN. It needs no data and no scenario."""

from collections.abc import Iterator

from jabbanb.analyses.projection.matrices import KINDS
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.analyses.ss3.exhibits.runs import against_mcmc, has_mcmc
from jabbanb.analyses.ss3.exhibits.shared import has_runs
from jabbanb.analyses.ss3.exhibits.with_model import is_mixed, joint_ensemble
from jabbanb.analyses.ss3.grid import Ss3Grid
from jabbanb.analyses.ss3.mvln import year_pair
from jabbanb.fitting.status import StatusDraws, joint_caveat
from jabbanb.wording import when, year_spans
from jabbanb_reports.sections.status import quadrants
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import bullets, literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    Aside,
    Language,
    at_msy,
    chance,
    citing,
    counted,
    ratio,
    ratios_sentence,
    sentences,
    status_sentence,
)


def _in_year(status: StatusDraws, year: int) -> StatusDraws:
    return year_pair(status, year, year, ())


def _status(grid: Ss3Grid) -> StatusDraws:
    return _in_year(grid.status_draws(), grid.year)


def _warning(years: set[int], language: Language = "en") -> str:
    spans = year_spans(years).replace(" and ", ", ")
    return {
        "en": f"**Warning:** the lognormal approximation is unreliable in {spans}.",
        "fr": f"**Attention\u00a0:** l’approximation lognormale n’est pas fiable en {spans}.",
        "es": f"**Advertencia:** la aproximación lognormal no es fiable en {spans}.",
    }[language] * bool(years)


def _not_current(grid: Ss3Grid, language: Language) -> str:
    runs = [grid.entries[name].run for name in grid.weights()]
    retrospective = any(run.details.retrospective for run in runs)
    warning = {
        "en": "**Warning:** this is not current status. It rests on a run that",
        "fr": "**Attention\u00a0:** il ne s’agit pas de l’état actuel. Il repose sur un modèle qui",
        "es": "**Advertencia:** este no es el estado actual. Se basa en un modelo que",
    }[language]
    reason = {
        "en": ("has no standard errors after", "is retrospective, and ignores the data after"),
        "fr": ("n’a pas d’erreurs types après", "est rétrospectif et ignore les données après"),
        "es": ("no tiene errores estándar tras", "es retrospectivo e ignora los datos tras"),
    }[language][retrospective]
    ends = [
        run.last_year for run in runs if run.caveat and run.details.retrospective == retrospective
    ]
    return f"{warning} {reason} {min(ends)}." if ends else ""


def _status_warning(grid: Ss3Grid, language: Language = "en") -> str:
    flagged = grid.flagged() & {grid.year, grid.year + grid.settings.biomass_lag}
    return sentences(_not_current(grid, language), _warning(flagged, language))


def _biomass(grid: Ss3Grid, language: Language = "en") -> str:
    moment = grid.spawning_time(grid.year + grid.settings.biomass_lag, language)
    return {
        "en": f"SSB is spawning biomass {moment}.",
        "fr": f"La SSB est la biomasse du stock reproducteur {moment}.",
        "es": f"La SSB es la biomasa del stock reproductor {moment}.",
    }[language]


def _methods(draft: Draft) -> Iterator[str]:
    grid = draft.session.ss3()
    yield sentences(
        "Uncertainty in the output of Stock Synthesis [@methot2013] was approximated by the "
        "delta-multivariate lognormal method, delta-MVLN [@winker2019; @walter2020], applied to "
        f"{counted(len(grid.entries), 'run')}{draft.see('ss3_run_list')}.",
        f"Biomass in these results is spawning biomass (SSB) {grid.spawning_time('the year')}.",
        "Each quantity with estimate $m_i$ and standard error $s_i$ was taken to be lognormal with "
        "median $m_i$. With $\\rho_{ij}$ the correlations from the Hessian, the covariance of the "
        "logarithms was",
    )
    yield (
        "$$\\Sigma_{ij} = \\rho_{ij} \\sqrt{v_i v_j}, \\qquad "
        "v_i = \\log\\left(1 + s_i^2 / m_i^2\\right)$$ {#eq-mvln}"
    )
    yield sentences(
        f"From @eq-mvln, {grid.settings.draws:,} draws were made for all years at once, which "
        "keeps the serial correlation; negative eigenvalues left by rounding were set to zero.",
        f"Where a run reported a ratio on another base, {ratio('SSB')} and {ratio('F')} were "
        "derived from joint draws of the yearly quantities and the reference points.",
        when(len(grid.weights()) > 1, "Runs were pooled in proportion to their weights."),
        when(
            grid.catch_levels,
            "The strategy matrices take a separate forecast for each constant catch.",
        ),
    )


def _forecast(draft: Draft, grid: Ss3Grid) -> str:
    """What the catch levels that were run show; nothing is interpolated between them."""
    wanted = (draft.session.projection_settings or ProjectionSettings()).probability
    year, unit = grid.forecast_years[-1], draft.unit or "t"
    green = grid.strategy_matrix("green")[year]

    def at(catch: float) -> str:
        return f"{chance(green[catch])} at a catch of {catch:,.12g}\u00a0{unit}"

    ends = dict.fromkeys((grid.catch_levels[0], grid.catch_levels[-1]))
    enough = [catch for catch in grid.catch_levels if green[catch] >= wanted]
    return sentences(
        f"The probability that SSB\u00a0≥\u00a0{at_msy('SSB')} and F\u00a0≤\u00a0{at_msy('F')} in "
        f"{year} was {' and '.join(map(at, ends))}.",
        f"The largest of the catches run that gave at least {chance(wanted)} was "
        f"{enough[-1]:,.12g}\u00a0{unit}."
        if enough
        else f"None of the catches run gave as much as {chance(wanted)}.",
    )


def _forecast_warning(draft: Draft, grid: Ss3Grid) -> str:
    caveat = joint_caveat(each.caveat for each in grid.forecasts.values())
    return caveat and f"**Warning:** {draft.text(caveat[0].lower() + caveat[1:])}."


def _results(draft: Draft) -> Iterator[str]:
    grid, view = draft.session.ss3(), draft.view
    status = _status(grid)
    ratios = ratios_sentence(status, view.interval).removesuffix(".")
    yield sentences(
        _status_warning(grid),
        when(len(grid.weights()) > 1, "In the weighted ensemble of runs,"),
        f"{ratios}{draft.see('ss3_status', 'ss3_trajectories')}.",
        _biomass(grid),
        citing(status_sentence(status), draft.see("ss3_status")),
        f"{quadrants(status, view.style)}{draft.see('ss3_kobe')}.",
        "The correlation between the two ratios depends on the years paired"
        f"{draft.see('ss3_year_pairs')}.",
        (by_run := draft.see("ss3_runs", "ss3_runs_kobe"))
        and f"Each run is also shown alone{by_run}.",
        (points := draft.see("ss3_benchmarks"))
        and f"Reference points are those of Stock Synthesis{points}.",
    )
    if grid.catch_levels:
        shown = draft.see("ss3_forecasts", *(f"ss3_matrix_{kind}" for kind in KINDS))
        yield sentences(
            f"Forecasts were run at {counted(len(grid.catch_levels), 'catch level')}{shown}.",
            citing(_forecast(draft, grid), draft.see("ss3_matrix_green")),
            _forecast_warning(draft, grid),
        )
    yield _verification(draft, grid)
    if is_mixed(view):
        yield _joint(draft)
    if grid.notices:
        yield "These points were noted in the runs."
        yield bullets(map(draft.text, grid.notices))


def _verification(draft: Draft, grid: Ss3Grid) -> str:
    estimates = grid.in_focus.verify_estimates().query("estimate > 0")
    largest = (estimates["simulated_median"] / estimates["estimate"] - 1).abs().max()
    text = (
        f"As a check on the run {literal(grid.focus)}, the medians of the draws were within "
        f"{largest + 0.0005:.1%} of the estimates of Stock Synthesis in the years shown, and "
        f"their correlations are set beside its own"
        f"{draft.see('ss3_estimates', 'ss3_correlations')}."
    )
    if not has_mcmc(draft.view):
        return f"{text} This verifies the draws, not the lognormal shape, which only MCMC can test."
    both, year = against_mcmc(grid)
    ours, theirs = (chance(each.kobe(year)["green"]) for each in both.values())
    return (
        f"{text} The probability of the green quadrant in {year} was {ours} by delta-MVLN and "
        f"{theirs} by MCMC{draft.see('ss3_mcmc_status', 'ss3_mcmc', 'ss3_mcmc_kobe')}."
    )


def _joint(draft: Draft) -> str:
    mixed, year = joint_ensemble(draft.view)
    status, share = _in_year(mixed.status_draws(), year), mixed.weights["Production model"]
    matrices = draft.see(*(f"ss3_mixed_matrix_{kind}" for kind in KINDS))
    return sentences(
        f"Stock Synthesis was pooled with the production model, which had {chance(share)} of the "
        f"weight{draft.see('ss3_mixed_status', 'ss3_mixed', 'ss3_mixed_kobe')}.",
        mixed.caveat and f"**Warning:** {draft.text(mixed.caveat)}.",
        ratios_sentence(status, draft.view.interval),
        when(draft.session.mvln_settings.biomass_lag, f"In both, biomass is that of {year + 1}."),
        citing(status_sentence(status), draft.see("ss3_mixed_status")),
        matrices and f"The forecasts were pooled in the same way{matrices}.",
        *map(draft.text, mixed.notices),
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    grid = draft.session.ss3()
    yield {
        "en": "Status was derived from Stock Synthesis by the delta-MVLN method.",
        "fr": "L’état du stock a été déduit de Stock Synthesis par la méthode delta-MVLN.",
        "es": "El estado del stock se obtuvo de Stock Synthesis con el método delta-MVLN.",
    }[language]
    details = (
        ratios_sentence(_status(grid), draft.view.interval, language),
        _biomass(grid, language),
    )
    yield from map(Aside, details) if draft.cautions_section else details
    yield status_sentence(_status(grid), language)
    yield _status_warning(grid, language)


def _slides(draft: Draft) -> Iterator[Slide]:
    grid = draft.session.ss3()
    status, warning = _status(grid), _status_warning(grid)
    points = (warning, ratios_sentence(status, draft.view.interval), _biomass(grid))
    yield Slide("Stock Synthesis: trajectories", points, "ss3_trajectories")
    yield Slide("Stock Synthesis: status", (warning, status_sentence(status)), "ss3_kobe")
    if grid.catch_levels:
        outlook = (_forecast_warning(draft, grid), _forecast(draft, grid))
        yield Slide("Stock Synthesis: forecasts", outlook, "ss3_forecasts")
        yield Slide("Stock Synthesis: strategy matrix", exhibit="ss3_matrix_green")


SECTION = Section(
    "ss3",
    "Stock Synthesis (delta-MVLN)",
    rank=160,
    applies=has_runs,
    relabel=False,
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
