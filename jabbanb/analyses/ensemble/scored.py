"""An ensemble whose weights follow the scorecard."""

from collections.abc import Mapping

from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb.analyses.scorecard.points import points
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.wording import listed


class ScoredEnsemble(Ensemble):
    """Each of the `given` weights is multiplied by its scenario's `points` on the scorecard."""

    def __init__(
        self, fits: Mapping[str, Fit], given: Mapping[str, float], hindcasts: Mapping[str, Hindcast]
    ) -> None:
        self.given = dict(given)
        self.points = points(scorecard(fits, hindcasts))
        if not any(self.points.values()):
            raise InputError(
                "No scenario has a point on the scorecard, so none has any weight. See that the "
                "fits converge, or stop the weights from following the scorecard."
            )
        super().__init__(fits, {name: given[name] * self.points[name] for name in fits})
        unweighted = [name for name in fits if name not in self.members]
        reasons = {
            "for want of convergence": [n for n in unweighted if not fits[n].converged],
            "for want of any point on the scorecard": [n for n in unweighted if fits[n].converged],
        }
        self.notices += tuple(
            f"No weight goes to {listed(names)}, {why}." for why, names in reasons.items() if names
        )
