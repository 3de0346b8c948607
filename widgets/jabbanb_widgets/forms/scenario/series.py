"""Controls for which catch, index and auxiliary series a scenario fits, and how."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from jabbanb.errors import InputError
from jabbanb.scenario.jabba_names import ARGUMENT_NAMES
from jabbanb.scenario.parts import Auxiliary, Index
from jabbanb.wording import listed
from jabbanb_widgets.forms.controls import Action, Control, Group, Note, Number, Row, Switch
from jabbanb_widgets.forms.scenario.editing import Editing
from jabbanb_widgets.forms.scenario.prior_forms import prior_group
from jabbanb_widgets.forms.value_controls import setting, settings_controls

_MANY_INDICES = 7
_AUXILIARY_TYPES = {
    "z": "Total mortality",
    "effort": "Effort",
    "f": "Instantaneous F",
    "ffmsy": "F/Fmsy",
    "bbmsy": "B/Bmsy",
    "bk": "B/K",
}
_AUXILIARY_LABELS = {
    "lag": "Lag",
    "fixed_error": "Fixed error",
    "estimate_variance": "Estimate extra variance",
    "variance_sets": "Variance groups",
    "q_log_sd": "Log-sd of scale",
    "q_bounds": "Limits on effort/F",
}


def ticks(
    names: Sequence[str], ticked: Sequence[str], change: Callable[[list[str]], object]
) -> list[Switch]:
    """A tick box for each name. `change` gets the names that are then ticked, in order."""

    def tick(name: str, on: bool) -> None:
        change([each for each in names if (on if each == name else each in ticked)])

    return [Switch(name, name in ticked, partial(tick, name)) for name in names]


def index_controls(editing: Editing, *, details: bool) -> Iterator[Control]:
    data, scenario = editing.data, editing.scenario
    try:
        chosen = list(scenario.chosen_indices(data))
    except InputError as error:
        yield Note(str(error), "warning")
        afresh = dict.fromkeys(("indices", "q_sets", "variance_sets", "first_q"))
        yield Action("Fit every index in the data", lambda: editing.change(**afresh), primary=True)
        return
    indices, names = data.indices, [index.name for index in chosen]
    if indices.columns.empty:
        yield Note("The data have no index, so the fit rests on the catch and the priors.")

    def choose(ticked: list[str]) -> None:
        editing.commit(scenario.with_indices(data, ticked))

    every = list(indices.columns)
    if len(every) >= _MANY_INDICES:
        yield Row(
            [Action("Tick all", partial(choose, every)), Action("Untick all", partial(choose, []))]
        )
    for switch in ticks(every, names, choose):
        if not details:
            yield switch
            continue
        years = indices[switch.label].dropna().index
        children: list[Control] = [Note("Tick the index to trim, split or group it.")]
        summary = f"{years.min()}–{years.max()}" if len(years) else "empty"
        if switch.value:
            at = names.index(switch.label)
            children = _details(editing, chosen, at, years.min(), years.max())
            summary = _summary(chosen[at], years.min(), years.max()) if len(years) else summary
        yield Group(switch.label, children, folded=True, head=switch, summary=summary)


def _summary(index: Index, first: int, last: int) -> str:
    span = f"{index.first_year or first}–{index.last_year or last}"
    marks = {"split": index.breaks, "timed": index.timing, "creep": index.creep}
    return ", ".join([span, *(mark for mark, used in marks.items() if used)])


def _details(
    editing: Editing, chosen: list[Index], at: int, first: int, last: int
) -> list[Control]:
    index = chosen[at]

    def put(new: Index) -> None:
        indices = [*chosen[:at], new, *chosen[at + 1 :]]
        editing.change(indices=[i.name if i == Index(name=i.name) else i for i in indices])

    def group_number(name: str, label: str, shared: str) -> Control:
        apart = tuple(range(1, len(chosen) + 1))
        sets = getattr(editing.scenario, name) or apart

        def regroup(number: int) -> None:
            new = (*sets[:at], number, *sets[at + 1 :])
            editing.change(**{name: None if new == apart else new})

        about = f"Indices with the same number share {shared}."
        return Number(
            label, sets[at], regroup, whole=True, help=about, argument=ARGUMENT_NAMES[name]
        )

    years = [
        setting(index, "first_year", "From", put, placeholder=str(first)),
        setting(index, "last_year", "To", put, placeholder=str(last)),
    ]
    return [
        Row(years),
        setting(index, "breaks", "Catchability breaks", put, placeholder="none"),
        setting(index, "fixed_error", "Fixed error", put, placeholder="scenario's"),
        setting(index, "timing", "Time of year", put),
        setting(index, "creep", "Creep a year", put),
        group_number("q_sets", "Catchability group", "a catchability"),
        group_number("variance_sets", "Variance group", "their extra variance"),
    ]


def offers(editing: Editing) -> Iterator[Control]:
    """What the data allow beyond the usual, shown only where they do."""
    data, scenario = editing.data, editing.scenario
    year = int(editing.defaults.years[-1]) + 1
    if scenario.survey_after_catch or data.through_next_year().loc[year].notna().any():
        yield editing.control("survey_after_catch", "Fit values after the last catch")
    try:
        undated = [index.name for index in scenario.chosen_indices(data) if not index.timing]
    except InputError:
        return
    if times := [f"{name} at {data.timing[name]:g}" for name in undated if data.timing.get(name)]:
        yield Note(f"The files date {listed(times)} of the year, but the fit takes its start.")
        yield Action("Use the files' timing", lambda: editing.commit(scenario.with_timing(data)))


def years_fitted(editing: Editing) -> Control:
    years = editing.defaults.years
    return Row(
        [
            editing.control("first_year", "Start in", placeholder=str(years[0])),
            editing.control("last_year", "End in", placeholder=str(years[-1])),
        ]
    )


def catchability(editing: Editing) -> Control:
    scenario = editing.scenario
    # The sliders centre on the q at which the first index would see a stock at the default K.
    indices = editing.data.indices
    first = next(iter(scenario.indices or indices.columns), None)
    name = first.name if isinstance(first, Index) else first
    level = float(indices[name].max()) if name in indices else 1.0
    centre = (level if level > 0 else 1.0) / float(8 * editing.defaults.catch.max())
    controls = [
        editing.control(
            "q_prior",
            "Prior on q",
            options={"uniform": "Flat on q", "log-uniform": "Flat on log q"},
        ),
        editing.control("q_bounds", "Limits on q", placeholder="low high"),
        prior_group(
            "First index's q",
            scenario.first_q,
            editing.setter("first_q"),
            name="first_q",
            forms=("none", "log_sd", "cv", "uniform"),
            span=(centre / 30, centre * 30),
            help=editing.help("first_q"),
        ),
    ]
    return Group("Catchability", controls, folded=True)


def catch_series(editing: Editing) -> Control:
    data, own = editing.data, editing.scenario.catch
    controls: list[Control] = [
        Switch(
            "Choose for this scenario",
            own is not None,
            lambda on: editing.change(catch=data.catch_columns if on else None),
            help="Otherwise it uses the catch chosen in the Data panel. Ticked series are added.",
        )
    ]
    if own is not None:
        controls += ticks(list(data.catch_table.columns), own, editing.setter("catch"))
    return Group("Catch series", controls, folded=True)


def auxiliary_series(editing: Editing) -> Control:
    settings, setter = editing.scenario.auxiliary, editing.setter("auxiliary")
    controls: list[Control] = [Note("The data have no auxiliary series, such as effort or Z.")]
    if editing.data.auxiliary is not None:
        controls = [
            Switch(
                "Fit them",
                settings is not None,
                lambda on: setter(Auxiliary() if on else None),
                help="Series such as effort or total mortality that inform F or status.",
            )
        ]
        if settings is not None:
            controls.append(setting(settings, "type", "Measure", setter, options=_AUXILIARY_TYPES))
            controls += settings_controls(settings, setter, _AUXILIARY_LABELS)
    return Group("Auxiliary series", controls, folded=True)
