"""Management procedures, tested in closed loop."""

from collections.abc import Iterator

from jabbanb.analyses.closed_loop.descriptions import management_in_words
from jabbanb.analyses.closed_loop.exhibits import has_loop
from jabbanb.analyses.closed_loop.loop import LARGEST_HARVEST
from jabbanb.analyses.closed_loop.procedures import ModelRule
from jabbanb.analyses.closed_loop.result import SCREENING, ClosedLoop
from jabbanb.analyses.closed_loop.settings import REFERENCE
from jabbanb.analyses.closed_loop.tables import span_of
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import amount, at_msy, chance, counted, named, sentences

_MOST_DESCRIBED = 4


def _loop(draft: Draft) -> ClosedLoop:
    return draft.session.result(ClosedLoop.KIND)


def _methods(draft: Draft) -> Iterator[str]:
    loop = _loop(draft)
    details, settings = loop.details, loop.settings
    source = "the base case" if details.members == 1 else "the ensemble"
    is_quick = any(isinstance(p, ModelRule) and p.refit == "quick" for _, p in settings.procedures)
    indices = (
        f"{named(details.indices)} continued, with that draw's catchability and the error of the "
        "last value."
    )
    yield sentences(
        f"We tested {counted(len(loop.procedures), 'management procedure')} in closed "
        f"loop{draft.see('loop_procedures', 'loop_rules')}.",
        f"Each of {settings.runs:,} runs took one posterior draw of {source} as the true stock, "
        f"and carried it from {loop.years[0]} to {loop.years[-1]}.",
        when(details.indices, indices),
        draft.text(management_in_words(settings, details.last_year)),
        f"No catch could take more than {LARGEST_HARVEST:.0%} of the biomass, and all procedures "
        "met the same random numbers.",
        when(
            is_quick,
            "A quick refit reweights the draws of one fit by the likelihood of the data since, "
            "which approximates a full fit.",
        ),
        when(settings.trials, "Robustness trials changed the truth and not the procedures."),
    )


def _points(draft: Draft, most: int = _MOST_DESCRIBED) -> Iterator[str]:
    loop = _loop(draft)
    every = loop.performance().reset_index()
    rows = (every[every["trial"] == REFERENCE] if "trial" in every else every).set_index(
        "procedure"
    )
    limit = f"{loop.settings.b_limit:g}\u00a0{at_msy('B')}"
    best = dict.fromkeys([rows["p_green"].idxmax(), rows["mean_catch"].idxmax()])
    if len(rows) > most:
        yield "These did best on stock status or on catch."
    for name in rows.index if len(rows) <= most else best:
        row = rows.to_dict("index")[name]
        yield (
            f"Under {literal(name)} the stock was green in {chance(row['p_green'])} of years and "
            f"fell below {limit} in {chance(row['p_below_limit'])} of runs, with a mean catch of "
            f"{amount(row['mean_catch'], draft.unit)}."
        )
    if "trial" in every:
        hardest = every.groupby("trial", sort=False)["p_green"].mean().drop(REFERENCE).idxmin()
        greens = every.loc[every["trial"] == hardest].set_index("procedure")["p_green"]
        yield (
            f"In the hardest trial, {literal(hardest)}, the stock was green most often under "
            f"{literal(greens.idxmax())}, in {chance(greens.max())} of years."
        )


def _results(draft: Draft) -> Iterator[str]:
    loop = _loop(draft)
    yield sentences(
        when(not loop.converged, "**Warning:** a fit that this rests on did not converge."),
        when(loop.cautions, "**Caution:** the cautions on stock status apply here too."),
        f"Performance was scored over {span_of(loop)}"
        f"{draft.see('loop_performance', 'loop_trade_offs')}.",
        *_points(draft),
        f"Single runs vary far more than the medians{draft.see('loop_paths', 'loop_kobe')}.",
        *map(draft.text, loop.notices),
        SCREENING,
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    yield Slide("Management procedures", exhibit="loop_performance")
    yield Slide("Trade-offs", (SCREENING,), "loop_trade_offs")
    yield Slide("Which did best", tuple(_points(draft, most=2)), "loop_kobe")


SECTION = Section(
    "closed_loop",
    "Management procedures",
    rank=145,
    applies=has_loop,
    needs=(ClosedLoop.KIND,),
    methods=_methods,
    results=_results,
    slides=_slides,
)
