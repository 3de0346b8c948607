"""Prior distributions. Each names its arguments, because a CV and a log-sd are easily confused."""

import math
from typing import Any, Literal, Self

from pydantic import model_validator

from jabbanb.value import Positive, Proportion, Value

RESILIENCE = {
    "Very low": (0.015, 0.1),
    "Low": (0.05, 0.5),
    "Medium": (0.2, 0.8),
    "High": (0.6, 1.5),
}


def log_sd_from_cv(cv: float) -> float:
    return math.sqrt(math.log1p(cv * cv))


def cv_from_log_sd(log_sd: float) -> float:
    return math.sqrt(math.expm1(log_sd * log_sd))


class LogNormal(Value):
    """A lognormal prior, from its median and either `log_sd` or `cv`."""

    form: Literal["lognormal"] = "lognormal"
    median: Positive
    """The value with half of the prior on each side."""
    log_sd: Positive | None = None
    """The standard deviation of the logarithm."""
    cv: Positive | None = None
    """The standard deviation over the mean: 0.3 for 30%."""

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if (self.log_sd is None) == (self.cv is None):
            raise ValueError("give the spread as either log_sd or cv, and not as both.")
        if self.sd_of_log > 10:
            raise ValueError("a log-sd above 10 spans 17 orders of magnitude. Give a smaller one.")
        if self.sd_of_log < 1e-6:
            raise ValueError("the spread must be at least 0.000001.")
        return self

    @property
    def sd_of_log(self) -> float:
        """The log-sd, whichever way the spread was given."""
        return self.log_sd if self.log_sd is not None else log_sd_from_cv(self.cv or 0.0)

    def distribution(self) -> Any:
        """The prior as a frozen SciPy distribution."""
        from scipy import stats

        return stats.lognorm(self.sd_of_log, scale=self.median)


class _Interval(Value):
    low: Positive
    """The lower end."""
    high: Positive
    """The upper end."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) must be below high ({self.high:g}).")
        return self


class Range(_Interval):
    """A lognormal prior with about 95% of its mass between two values."""

    form: Literal["range"] = "range"

    def lognormal(self, *, for_k: bool = False) -> LogNormal:
        """The lognormal meant. As in JABBA, a range for K has its median moved up to its mean."""
        log_sd = math.log(self.high / self.low) / 4
        shift = math.exp(log_sd**2 / 2) if for_k else 1.0
        return LogNormal(median=math.sqrt(self.low * self.high) * shift, log_sd=log_sd)


class Uniform(_Interval):
    """A prior that is flat between two hard limits."""

    form: Literal["uniform"] = "uniform"

    def distribution(self) -> Any:
        """The prior as a frozen SciPy distribution."""
        from scipy import stats

        return stats.uniform(self.low, self.high - self.low)


class Resilience(Value):
    """The range of r that goes with a FishBase resilience class."""

    form: Literal["resilience"] = "resilience"
    level: Literal["Very low", "Low", "Medium", "High"]
    """The resilience class."""

    def lognormal(self) -> LogNormal:
        low, high = RESILIENCE[self.level]
        return Range(low=low, high=high).lognormal()


class Beta(Value):
    """A prior between 0 and 1, from its mean and CV."""

    form: Literal["beta"] = "beta"
    mean: Proportion
    """The mean of a beta prior lies between 0 and 1."""
    cv: Positive
    """The standard deviation over the mean: 0.1 for 10%."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        largest = math.sqrt((1 - self.mean) / self.mean)
        if self.cv >= largest:
            raise ValueError(
                f"no beta distribution has mean {self.mean:g} and CV {self.cv:g}. "
                f"Give a CV below {largest:.3g}, a lower mean, or a lognormal prior."
            )
        return self

    @property
    def shapes(self) -> tuple[float, float]:
        total = (1 - self.mean) / (self.mean * self.cv**2) - 1
        return self.mean * total, (1 - self.mean) * total

    def distribution(self) -> Any:
        """The prior as a frozen SciPy distribution."""
        from scipy import stats

        return stats.beta(*self.shapes)


class InverseGamma(Value):
    """An inverse-gamma prior on a variance."""

    form: Literal["inverse-gamma"] = "inverse-gamma"
    shape: Positive
    """Larger shapes make the prior more informative."""
    scale: Positive
    """The prior's mode is scale / (shape + 1)."""

    def distribution(self) -> Any:
        """The prior on the variance, as a frozen SciPy distribution."""
        from scipy import stats

        return stats.invgamma(self.shape, scale=self.scale)
