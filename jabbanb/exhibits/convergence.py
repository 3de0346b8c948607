"""Exhibits of how well the chains mixed."""

from jabbanb.charts.posteriors import traces_chart
from jabbanb.exhibits.model import Exhibit, Figure, View, has_scenario
from jabbanb.tables.diagnostics import convergence_table


def _traces(view: View) -> Figure:
    fit = view.fit
    return Figure(
        traces_chart(fit),
        f"Traces of the {fit.record.chains} chains after warm-up, thinned for display. Status is "
        f"that of {fit.years[-1]}. Chains that have converged overlap, with no trend.",
        "A panel for each main quantity, with a line for each chain's draws in order. The fit "
        f"{'converged' if fit.converged else 'is not converged'}.",
    )


EXHIBITS = (
    Exhibit(
        "convergence",
        "Convergence",
        "convergence",
        "table",
        lambda view: convergence_table(view.fit),
        ("fit",),
        has_scenario,
    ),
    Exhibit("traces", "Traces", "convergence", "figure", _traces, ("fit",), has_scenario),
)
