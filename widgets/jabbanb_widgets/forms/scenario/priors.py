"""Controls for the priors on r, K, depletion and status, and for the soft limits."""

from collections.abc import Callable, Iterator

from jabbanb.scenario.jabba_names import ARGUMENT_NAMES
from jabbanb.scenario.parts import DepletionRange, StatusPrior
from jabbanb.scenario.priors import Range
from jabbanb_widgets.forms.controls import Control, Group, Row
from jabbanb_widgets.forms.scenario.editing import Editing
from jabbanb_widgets.forms.scenario.prior_forms import prior_group
from jabbanb_widgets.forms.value_controls import list_controls, setting, settings_controls

_LOGNORMAL = ("log_sd", "cv")
_RATIOS = {"B_K": "B/K", "B_Bmsy": "B/Bmsy", "F_Fmsy": "F/Fmsy"}


def main_priors(editing: Editing) -> Iterator[Control]:
    scenario, defaults = editing.scenario, editing.defaults
    largest = float(defaults.catch.max())
    k = scenario.K or defaults.priors["K"]
    yield prior_group(
        "Growth rate r",
        scenario.r,
        editing.setter("r"),
        name="r",
        forms=(*_LOGNORMAL, "range", "resilience", "uniform"),
        span=(0.01, 2),
        help="How fast the stock can grow when it is small.",
        unit="a year",
    )
    yield prior_group(
        "Capacity K",
        scenario.K,
        editing.setter("K"),
        name="K",
        forms=("default", *_LOGNORMAL, "range", "uniform"),
        span=(largest, 200 * largest),
        meant=k.lognormal(for_k=True) if isinstance(k, Range) else k,
        help="Unfished biomass; by default 8 × the top catch.",
        unit=editing.data.unit,
    )
    yield prior_group(
        "Initial B/K",
        scenario.psi,
        editing.setter("psi"),
        name="psi",
        forms=(*_LOGNORMAL, "beta", "range", "uniform"),
        span=(0.1, 1.3),
        help=f"Depletion (psi) in {defaults.years[0]}, the first catch year.",
    )


def status_priors(editing: Editing) -> Iterator[Control]:
    scenario, years = editing.scenario, editing.defaults.years.tolist()
    taken = {each.year for each in scenario.depletion_ranges}
    last = max(set(years) - taken, default=years[-1])
    beliefs = list_controls(
        "status prior",
        scenario.status_priors,
        editing.setter("status_priors"),
        lambda: StatusPrior(quantity="B_K", median=0.5, log_sd=0.3),
        _status_prior,
    )
    yield Group("Status priors", [*beliefs], folded=True, help=editing.help("status_priors"))
    ranges = list_controls(
        "range",
        scenario.depletion_ranges,
        editing.setter("depletion_ranges"),
        lambda: DepletionRange(year=last, low=0.2, high=0.8),
        lambda item, change: [Row(settings_controls(item, change))],
    )
    yield Group("Depletion ranges", [*ranges], folded=True, help=editing.help("depletion_ranges"))


def _status_prior(prior: StatusPrior, change: Callable[[StatusPrior], object]) -> list[Control]:
    return [
        Row(
            [
                setting(
                    prior,
                    "quantity",
                    "Ratio",
                    change,
                    options=_RATIOS,
                    argument=ARGUMENT_NAMES["status_priors"],
                ),
                setting(prior, "year", "Year", change, placeholder="last"),
            ]
        ),
        setting(prior, "median", "Median", change, slider=(0.05, 3), log=True),
        setting(prior, "log_sd", "Log-sd", change, slider=(0.02, 2), log=True),
    ]


def soft_limits(editing: Editing) -> Control:
    controls = [
        editing.control("depletion_bounds", "Limits on B/K"),
        editing.control("k_bounds", "Limits on K", placeholder="low high"),
        editing.control("process_error_bound", "Largest σ"),
        editing.control("extra_error_bound", "Largest τ"),
    ]
    return Group("Soft limits", controls, folded=True)
