"""Putting into words what went wrong in a fit, or deserves a second look."""

from dataclasses import dataclass

import numpy as np

from jabbanb.fitting.posterior import SUMMARY_QUANTITIES, Posterior
from jabbanb.fitting.settings import Mode, Sampling
from jabbanb.rounding import number

MATTERS = 0.01


@dataclass(frozen=True)
class Shortfall:
    """The worst R-hat, and each target that was missed. False if none was."""

    rhat: float
    missed: tuple[str, ...]

    @classmethod
    def of(
        cls, ess: np.ndarray, rhat: np.ndarray, varies: np.ndarray, sampling: Sampling
    ) -> "Shortfall":
        if not varies.any():
            return cls(np.inf, ("the chains did not move",))
        ess, rhat = np.where(varies, ess, np.inf), np.where(varies, rhat, 1.0)
        missed = []
        if not rhat.max() <= sampling.rhat:
            name = SUMMARY_QUANTITIES[rhat.argmax()]
            missed.append(f"R-hat is {rhat.max():.3f} for {name} (the limit is {sampling.rhat:g})")
        if not ess.min() >= sampling.ess:
            name = SUMMARY_QUANTITIES[ess.argmin()]
            missed.append(
                f"{name} has {ess.min():.0f} effective draws ({sampling.ess:g} are needed)"
            )
        return cls(float(rhat.max()), tuple(missed))

    def __bool__(self) -> bool:
        return bool(self.missed)

    def explained(self, sampling: Sampling, iterations: int) -> tuple[str, ...]:
        if not self:
            return ()
        cap = sampling.max_iterations
        early = (
            f" (it stopped at {iterations:,}, as each was costly)" if iterations < cap / 2 else ""
        )
        return (
            f"Not converged within {cap:,} iterations{early}: "
            f"{' and '.join(self.missed)}. These are the best results so far. Raise "
            "max_iterations. If that is not enough, try a more informative prior on r or K, a "
            "larger fixed observation error, or leaving out an index that conflicts with the "
            "others.",
        )


def unweighed(mode: Mode) -> str:
    fate = "Its share of the results is a rough one" if mode.share else "The results leave it out"
    return (
        f"Not converged: the posterior has a peak at {_place(mode)}, too irregular to be weighed "
        f"against the others. {fate}. Check that such a stock is plausible, and rule it out with "
        "the prior on r or K if it is not."
    )


def warnings_about(posterior: Posterior, modes: list[Mode], divergent: float) -> tuple[str, ...]:
    """`modes` come largest first, and `divergent` is the share of iterations that diverged."""
    found = [
        f"The posterior has another mode, with {mode.share:.0%} of the mass: {_place(mode)}, "
        f"against {_place(modes[0])} in the main one. The results include both. Check that it is "
        "biologically plausible, and tighten the priors if it is not."
        for mode in modes[1:]
        if mode.share >= MATTERS
    ]
    if divergent > MATTERS:
        found.append(
            f"{divergent:.0%} of iterations diverged. "
            "The tails of the posterior may be explored less well than its centre."
        )
    lowest = np.median(posterior.path("B_K"), axis=0)
    if lowest.min() < posterior.scenario.depletion_bounds[0]:
        found.append(
            f"The stock is held at its lower bound in {posterior.resolved.years[lowest.argmin()]}: "
            "the priors can barely sustain the catch. Allow a larger K or r, or lower the bound."
        )
    return tuple(found)


def _place(mode: Mode) -> str:
    status = f"B/Bmsy {mode.B_Bmsy:.2f} and F/Fmsy {mode.F_Fmsy:.2f}"
    return f"r {number(mode.r, 2)}, K {number(mode.K)}, {status}"
