"""The yearly update: what changed in the data, and the bridge from the previous run."""

from collections.abc import Iterator

from jabbanb.analyses.bridge.exhibits import has_bridge, old_and_new
from jabbanb.analyses.bridge.result import Bridge
from jabbanb.analyses.bridge.revisions import TOTAL, by_series
from jabbanb.analyses.bridge.steps import lowered
from jabbanb.fitting.status import CAUTION
from jabbanb.wording import year_spans
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import amount, counted, named, ratio, sentences

# A median from 400 effective draws can move by about this share of itself from seed to seed.
_NOISE = 0.02
_WARNINGS = {"Not converged": "did not converge", "Failed": "could not be made"}


def _bridge(draft: Draft) -> Bridge:
    return draft.session.bridge(draft.view.scenario)


def _data_changes(draft: Draft) -> Iterator[str]:
    old, new = old_and_new(draft.view)
    if later := [year for year in new.catch.index if year > old.catch.index[-1]]:
        yield f"The data were extended to include {year_spans(later)}."
    rows = by_series(old, new)

    def those(kinds: tuple[str, ...], *whats: str) -> list[str]:
        own = rows[rows["kind"].isin(kinds)]
        pairs = zip(own["series"], own["years"], strict=True)
        return [name for name, years in pairs if years.keys() & whats]

    changed, series = ("revised", "value added", "value dropped"), ("index", "auxiliary")
    if TOTAL in those(("catch",), *changed):
        total = rows.iloc[0]
        years = year_spans(year for what in changed for year in total["years"].get(what, ()))
        most = abs(total["largest_change"])
        yield f"The catch was revised in {years}{f', by up to {most:.1%}' if most > 0 else ''}."
    if revised := those(series, *changed):
        yield f"Earlier values of {named(revised)} were revised."
    if errors := [n for n in those(("SE", "auxiliary SE"), "revised") if n not in revised]:
        yield f"The standard errors of {named(errors)} were revised."
    for how in ("added", "dropped"):
        if names := those(series, f"series {how}"):
            yield f"{named(names)} {'were' if len(names) > 1 else 'was'} {how}."


def _warnings(draft: Draft) -> Iterator[str]:
    bridge = _bridge(draft)
    for mark, words in _WARNINGS.items():
        if steps := [at for at, step in enumerate(bridge.steps) if step.mark == mark]:
            yield f"**Warning:** the fit {words} in {bridge.named(steps)}."
    if bridge.cautions:
        yield sentences(f"**{CAUTION}.**", *map(draft.text, bridge.cautions))


def _points(draft: Draft) -> Iterator[str]:
    bridge = _bridge(draft)
    table = bridge.summary()
    for column, what, unit in (
        ("B_Bmsy_then", f"{ratio('B')} in {bridge.year}", ""),
        ("F_Fmsy_then", f"{ratio('F')} in {bridge.year}", ""),
        ("MSY", "MSY", draft.unit),
    ):
        values = table[column]
        if values.iloc[[0, -1]].isna().any():
            continue
        first, last = (amount(value, unit) for value in values.iloc[[0, -1]])
        text = f"stayed at {first}" if first == last else f"went from {first} to {last}"
        moves = (values.diff() / values.shift()).abs()
        if len(table) > 2 and moves.max() > _NOISE:
            at = int(moves.argmax())
            text += (
                f", and moved most at step {at} ({draft.text(lowered(bridge.steps[at].change))})"
            )
        yield f"Median {what} {text}."
    now = table.iloc[-1]
    if now["last_year"] != bridge.year:
        yield (
            f"In {now['last_year']}, the present run’s last year, {ratio('B')} was "
            f"{amount(now['B_Bmsy'])} and {ratio('F')} was {amount(now['F_Fmsy'])}."
        )


def _results(draft: Draft) -> Iterator[str]:
    bridge, changes = _bridge(draft), list(_data_changes(draft))
    if shown := draft.see("revised_series", "revisions_chart"):
        yield sentences(f"The data differ from those of the previous run{shown}.", *changes)
    if bridge.empty:
        yield "Nothing that the model uses has changed since the previous run."
        return
    steps = counted(len(bridge.steps) - 1, "step")
    yield sentences(
        f"A bridge leads from the previous run, which ended in {bridge.year}, to the present one "
        f"in {steps}, with one change at a time{draft.see('bridge_table', 'bridge')}.",
        *_warnings(draft),
        *_points(draft),
        "The effect of a change can depend on those made before it." if bridge.steps[2:] else "",
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    yield Slide("From the previous run", (*_warnings(draft), *_points(draft)), "bridge")
    yield Slide("The bridge, step by step", (), "bridge_table")


SECTION = Section(
    "bridge",
    "Bridge from the previous run",
    rank=125,
    applies=has_bridge,
    needs=("bridge",),
    results=_results,
    slides=_slides,
)
