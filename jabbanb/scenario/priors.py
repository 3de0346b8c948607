"""Prior distributions. Each names its arguments, because a CV and a log-sd are easily confused."""

import math
from abc import abstractmethod
from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, Self

from pydantic import model_validator

from jabbanb.scenario.density import Density
from jabbanb.value import Positive, Proportion, Value

RESILIENCE = {
    "Very low": (0.015, 0.1),
    "Low": (0.05, 0.5),
    "Medium": (0.2, 0.8),
    "High": (0.6, 1.5),
}
Wording = Callable[..., str]


def log_sd_from_cv(cv: float) -> float:
    return math.sqrt(math.log1p(cv * cv))


def cv_from_log_sd(log_sd: float) -> float:
    return math.sqrt(math.expm1(log_sd * log_sd))


def _stats() -> Any:
    # It is slow to import, and a fit does not need it.
    return import_module("scipy.stats")


class Prior(Value):
    """A form of prior. Samplers, draws, charts, tables and papers ask it for no more than this."""

    @abstractmethod
    def density(self) -> Density:
        """The density of the parameter's log, which also gives its draws."""

    @abstractmethod
    def distribution(self) -> Any:
        """The prior as a frozen SciPy distribution."""

    @abstractmethod
    def in_words(self, number: Wording) -> str:
        """For a table. `number(value)` writes each value."""

    @abstractmethod
    def in_prose(self, amount: Wording, unit: str = "") -> str:
        """For a sentence. `amount(value, unit)` writes each value of the parameter."""

    def of_parameter(self) -> Any:
        """`distribution`, but of the parameter itself if the prior is stated on its square."""
        return self.distribution()


class LogNormal(Prior):
    """A lognormal prior, from its median and either `log_sd` or `cv`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> round(jb.LogNormal(median=200_000, cv=1).sd_of_log, 3)
    0.833
    """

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

    def density(self) -> Density:
        return Density(centre=math.log(self.median), precision=self.sd_of_log**-2)

    def distribution(self) -> Any:
        return _stats().lognorm(self.sd_of_log, scale=self.median)

    def in_words(self, number: Wording) -> str:
        spread = f"CV {number(self.cv)}" if self.cv else f"log-sd {number(self.log_sd)}"
        return f"lognormal, median {number(self.median)}, {spread}"

    def in_prose(self, amount: Wording, unit: str = "") -> str:
        spread = f"CV {self.cv:g}" if self.cv else f"log-sd {self.log_sd:.3g}"
        return f"lognormal with median {amount(self.median, unit)} and {spread}"


class _Interval(Value):
    form: str
    low: Positive
    """The lower end."""
    high: Positive
    """The upper end."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) must be below high ({self.high:g}).")
        return self

    def in_words(self, number: Wording) -> str:
        return f"{self.form} {number(self.low)} to {number(self.high)}"


class Range(_Interval):
    """A lognormal prior with about 95% of its mass between two values.

    Examples
    --------
    >>> import jabbanb as jb
    >>> round(jb.Range(low=0.2, high=0.8).lognormal().median, 3)
    0.4
    """

    form: Literal["range"] = "range"

    def lognormal(self, *, for_k: bool = False) -> LogNormal:
        """The lognormal meant. As in JABBA, a range for K has its median moved up to its mean."""
        log_sd = math.log(self.high / self.low) / 4
        shift = math.exp(log_sd**2 / 2) if for_k else 1.0
        return LogNormal(median=math.sqrt(self.low * self.high) * shift, log_sd=log_sd)


class Uniform(_Interval, Prior):
    """A prior that is flat between two hard limits.

    Examples
    --------
    >>> import jabbanb as jb
    >>> float(jb.Uniform(low=1, high=3).distribution().mean())
    2.0
    """

    form: Literal["uniform"] = "uniform"

    def density(self) -> Density:
        middle = math.log((self.low + self.high) / 2)
        return Density(centre=middle, slope=1.0).within((self.low, self.high))

    def distribution(self) -> Any:
        return _stats().uniform(self.low, self.high - self.low)

    def in_prose(self, amount: Wording, unit: str = "") -> str:
        return f"uniform from {amount(self.low)} to {amount(self.high, unit)}"


class Resilience(Value):
    """The range of r that goes with a FishBase resilience class.

    Examples
    --------
    >>> import jabbanb as jb
    >>> round(jb.Resilience(level="Medium").lognormal().median, 3)
    0.4
    """

    form: Literal["resilience"] = "resilience"
    level: Literal["Very low", "Low", "Medium", "High"]
    """The class. Its r is 0.015–0.1, 0.05–0.5, 0.2–0.8 or 0.6–1.5, from lowest to highest."""

    def lognormal(self) -> LogNormal:
        low, high = RESILIENCE[self.level]
        return Range(low=low, high=high).lognormal()

    def in_words(self, number: Wording) -> str:
        return f"{self.level.lower()} resilience"


class Beta(Prior):
    """A prior between 0 and 1, from its mean and CV.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.Beta(mean=0.5, cv=0.5).shapes
    (1.5, 1.5)
    """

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

    def density(self) -> Density:
        a, b = self.shapes
        return Density(centre=math.log(self.mean), slope=a, taper=b - 1, high=0.0)

    def distribution(self) -> Any:
        return _stats().beta(*self.shapes)

    def in_words(self, number: Wording) -> str:
        return f"beta, mean {number(self.mean)}, CV {number(self.cv)}"

    def in_prose(self, amount: Wording, unit: str = "") -> str:
        return f"beta with mean {self.mean:g} and CV {self.cv:g}"


class InverseGamma(Prior):
    """An inverse-gamma prior on a variance.

    Examples
    --------
    >>> import jabbanb as jb
    >>> round(float(jb.InverseGamma(shape=4, scale=0.01).distribution().median()) ** 0.5, 3)
    0.052
    """

    form: Literal["inverse-gamma"] = "inverse-gamma"
    shape: Positive
    """Larger shapes make the prior more informative."""
    scale: Positive
    """The prior's mode is scale / (shape + 1)."""

    def density(self) -> Density:
        mode = math.log(self.scale / self.shape) / 2
        return Density(centre=mode, slope=-2 * self.shape, scale=self.scale, power=-2.0)

    def distribution(self) -> Any:
        """The prior on the variance, as a frozen SciPy distribution."""
        return _stats().invgamma(self.shape, scale=self.scale)

    def of_parameter(self) -> Any:
        return _stats().gengamma(self.shape, -2, scale=math.sqrt(self.scale))

    def in_words(self, number: Wording) -> str:
        return f"inverse-gamma({number(self.shape)}, {number(self.scale)})"

    def in_prose(self, amount: Wording, unit: str = "") -> str:
        return f"inverse-gamma with shape {self.shape:g} and scale {self.scale:g}"
