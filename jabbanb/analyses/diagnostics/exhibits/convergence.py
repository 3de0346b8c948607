"""Exhibits of how well the chains mixed."""

from jabbanb.analyses.diagnostics.charts.posteriors import traces_chart
from jabbanb.analyses.diagnostics.tables import convergence_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.view import View


def _traces(view: View) -> Figure:
    fit = view.fit
    return Figure(
        traces_chart(fit),
        f"Traces of the {fit.record.chains} chains after warm-up, thinned for display. Status is "
        f"that of {fit.years[-1]}. Chains that have converged overlap, with no trend.",
        "A panel for each main quantity, with a line for each chain's draws in order. The fit "
        f"{'converged' if fit.converged else 'is not converged'}.",
    )


_CHAINS = Family("convergence")
EXHIBITS = (
    _CHAINS.table("convergence", "Convergence", lambda view: convergence_table(view.fit)),
    _CHAINS.figure("traces", "Traces", _traces),
)
