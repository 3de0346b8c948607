"""Where the diagnostics draw the line between pass and fail."""

from typing import Self

from pydantic import model_validator

from jabbanb.analyses.diagnostics.sensitivity import INFLUENTIAL
from jabbanb.value import Positive, Proportion, Value

RHO_QUANTITIES = ["B", "F", "B_Bmsy", "F_Fmsy"]


class Thresholds(Value):
    """Where the scorecard draws its lines. Those for convergence are the fit's own `Sampling`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> short_lived = jb.Thresholds(rho=(-0.22, 0.3))
    """

    rmse: Positive = 30
    """The largest acceptable RMSE, in percent."""
    rho: tuple[float, float] = (-0.15, 0.2)
    """The acceptable range of Mohn's rho. The default is the usual one for long-lived stocks."""
    mase: Positive = 1
    """The joint MASE must be below this."""
    process_error: Positive = 0.15
    """The largest acceptable median process error σ."""
    prior_sensitivity: Positive = INFLUENTIAL
    """A prior counts as influential from this power-scaling sensitivity."""
    coverage: Proportion = 0.8
    """In a self-test, the least share of 95% intervals that must hold the truth."""
    bias: Positive = 0.15
    """In a self-test, the largest median relative error that passes without caution."""

    @model_validator(mode="after")
    def _rho_spans_zero(self) -> Self:
        if not self.rho[0] < 0 < self.rho[1]:
            raise ValueError("rho needs a negative and then a positive limit, as in (-0.15, 0.2).")
        return self
