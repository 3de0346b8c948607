"""How long to sample, and the record of how it went."""

from typing import Annotated, Literal

from pydantic import Field

from jabbanb.sampler.generic.layout import CHAINS
from jabbanb.value import Value


class Sampling(Value):
    """How a fit is sampled, and when it stops.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.Sampling(ess=2000).replace(method="nuts")
    Sampling(ess=2000.0, method='nuts')
    """

    ess: Annotated[float, Field(gt=0, le=50_000)] = 400
    """The bulk effective sample size that every summary quantity must reach."""
    rhat: Annotated[float, Field(gt=1)] = 1.01
    """The R-hat that no summary quantity may exceed."""
    draws: Annotated[int, Field(ge=16 * CHAINS, le=200_000)] = 4000
    """The fewest draws to take. Runs that need more are thinned to this, 4,000 or 4 × ess."""
    max_iterations: Annotated[int, Field(ge=16 * CHAINS)] = 256_000
    """The cap on iterations, and so on work; a fit that reaches it is marked as not converged."""
    method: Literal["hmc", "nuts"] = "hmc"
    """The sampler: "hmc" is jabbanb's own, and "nuts" is NumPyro's, a slow cross-check."""


class Mode(Value):
    """One peak of the posterior."""

    share: float
    """The posterior mass that it holds."""
    r: float
    K: float
    B_Bmsy: float
    F_Fmsy: float


class SamplerRecord(Value):
    """What the sampler did, and what it has to say about the result."""

    sampling: Sampling = Sampling()
    chains: int = CHAINS
    iterations: int = 0
    """Iterations after warm-up, over all chains and before thinning."""
    divergences: int = 0
    collapses: int | None = None
    """Iterations rejected because the catch emptied the stock. None if they were not counted."""
    modes: tuple[Mode, ...] = ()
    """The peaks that were sampled, largest first, if there was more than one."""
    problems: tuple[str, ...] = ()
    """Why the fit did not converge, and what to try. Empty if it did."""
    warnings: tuple[str, ...] = ()
    """What an assessor should know even though it may have converged."""
    preview: bool = False
    """True for a quick approximation, which is never a final result."""
