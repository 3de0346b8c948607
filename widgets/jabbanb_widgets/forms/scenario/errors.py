"""Controls for process, observation and catch error."""

from collections.abc import Iterator

from jabbanb.scenario.jabba_names import ARGUMENT_NAMES
from jabbanb.scenario.scenario import Scenario
from jabbanb_widgets.forms.controls import Choice, Control, Group, Number, Numbers, Switch
from jabbanb_widgets.forms.scenario.editing import Editing
from jabbanb_widgets.forms.scenario.prior_forms import prior_group

_DEFAULTS = {name: field.default for name, field in Scenario.model_fields.items()}


def process_error(editing: Editing) -> Control:
    correlation = editing.scenario.process_autocorrelation
    controls = [
        prior_group(
            "Process σ",
            editing.scenario.process_error,
            editing.setter("process_error"),
            name="process_error",
            forms=("inverse-gamma", "log_sd", "cv", "fixed"),
            span=(0.01, 0.3),
            help=editing.help("process_error"),
            inverse_gamma=_DEFAULTS["process_error"],
        ),
        editing.control("process_error_before_indices", "Before the indices start"),
        editing.control("process_error_by_biomass", "Larger when depleted"),
        Switch(
            "Estimate autocorrelation",
            correlation == "estimated",
            lambda on: editing.change(process_autocorrelation="estimated" if on else 0.0),
            help="Let the data say how much of one year's deviation carries into the next.",
        ),
    ]
    if correlation != "estimated":
        setter = editing.setter("process_autocorrelation")
        about = "Correlation between one year's process deviation and the next."
        controls.append(Number("Autocorrelation", correlation, setter, help=about))
    return Group("Process error", controls, folded=True)


def observation_error(editing: Editing) -> Control:
    controls = [
        editing.control("use_se", "Use the indices' SEs"),
        editing.control("missing_se", "SE where missing"),
        editing.control("fixed_error", "Fixed error", placeholder="default"),
        prior_group(
            "Extra variance",
            editing.scenario.extra_variance,
            editing.setter("extra_variance"),
            name="extra_variance",
            forms=("inverse-gamma", "none"),
            span=(0.01, 1),
            help="Prior on the variance τ² that is estimated on top of the SEs and fixed error.",
            inverse_gamma=_DEFAULTS["extra_variance"],
        ),
        editing.control("observation_df", "Student-t df", placeholder="normal"),
    ]
    return Group("Observation error", controls, folded=True)


def catch_error(editing: Editing) -> Control:
    kinds = {"random": "Either way", "under": "Under-reported", "none": "None"}
    controls = [editing.control("catch_error", "Catch error", options=kinds)]
    if editing.scenario.catch_error != "none":
        controls += _catch_error_size(editing)
    return Group("Catch error", controls, folded=True)


def _catch_error_size(editing: Editing) -> Iterator[Control]:
    size, setter = editing.scenario.catch_log_sd, editing.setter("catch_log_sd")
    years = editing.defaults.years
    one = size if isinstance(size, float) else _DEFAULTS["catch_log_sd"]
    starts = {"one": one, "yearly": (one,) * len(years), "data": "data"}
    yield Choice(
        "Size given",
        "data" if size == "data" else "yearly" if isinstance(size, tuple) else "one",
        lambda form: setter(starts[form]),
        options={"one": "For all years", "yearly": "Year by year", "data": "By the catch file"},
        help="Where the size of the catch error comes from.",
        argument=ARGUMENT_NAMES["catch_log_sd"],
    )
    if isinstance(size, tuple):
        about = f"One for each year from {years[0]} to {years[-1]}. Paste a row or column."
        yield Numbers("Log-sd by year", size, setter, help=about)
    elif size != "data":
        about = "The size of catch error on the log scale; close to a CV."
        yield Number("Log-sd", size, setter, slider=(0.01, 0.6), help=about)
