"""Controls for the shape of the production curve."""

from collections.abc import Iterator

from jabbanb_widgets.forms.controls import Control, Group, Note
from jabbanb_widgets.forms.scenario.editing import Editing

_SHAPES = {
    "schaefer": "Schaefer",
    "fox": "Fox",
    "pella": "Pella-Tomlinson",
    "estimated": "Estimated shape",
}
_PEAKS = {
    "schaefer": "Production peaks at half of K.",
    "fox": "Production peaks at 37% of K.",
    "pella": "Production peaks at the Bmsy/K that you set.",
    "estimated": "The peak is estimated, from a prior centred here.",
}


def production_function(editing: Editing) -> Iterator[Control]:
    shape = editing.scenario.production
    yield editing.control("production", "Production", options=_SHAPES, help=_PEAKS[shape])
    if shape in ("pella", "estimated"):
        yield editing.control("bmsy_k", "Bmsy/K", slider=(0.05, 0.9))
    if shape == "estimated":
        yield editing.control("shape_log_sd", "Log-sd", slider=(0.02, 2), log=True)


def production_lag(editing: Editing) -> Control:
    controls = [
        editing.control("production_lag", "Lag in years"),
        Note(
            "A lag usually goes with an autocorrelation near 0.75, under “Process error” in Priors."
        ),
    ]
    return Group("Production lag", controls, folded=True)


def impaired_recruitment(editing: Editing) -> Control:
    controls = [
        Note(f"{editing.help('p_lim')} Zero means never."),
        editing.control("p_lim", "Limit B/K", slider=(0, 0.5)),
    ]
    return Group("Impaired recruitment", controls)
