"""`LifeHistory`: a stock's biology and how well it is known. Each docstring is a line of help."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from jabbanb.analyses.life_history.demography import Fishery, leslie
from jabbanb.analyses.life_history.schedules import OLDEST, stocks_of
from jabbanb.value import NonNegative, Positive, Value

Cv = Annotated[float, Field(ge=0, le=1)]
Scale = Literal["length", "age"]
_MOST_PUPS, _FASTEST_SHARK = 1000, 2.0
UNCERTAIN = (
    "M", "steepness", "l_inf", "k", "t0", "weight", "maturity", "selectivity", "max_age",
    "fecundity",
)  # fmt: skip
"""The inputs that have a CV, each under its own name and "_cv"."""


class LifeHistory(Value):
    """Growth, maturity, mortality, steepness and selectivity, from which priors can be derived.

    Examples
    --------
    >>> import jabbanb as jb
    >>> life = jb.LifeHistory(
    ...     max_age=15, l_inf=147.5, k=0.126, t0=-1.89, weight=(1.3718e-5, 3.0793),
    ...     maturity=(79.9, 103.43), M=0.3, steepness=0.64,
    ... )
    >>> life.replace(M_cv=0.3).M_cv
    0.3
    """

    max_age: Annotated[int, Field(ge=1, le=OLDEST)]
    """The oldest age, in years. Ages start at 0."""
    l_inf: Annotated[float, Field(gt=0, le=1e5)]
    """Von Bertalanffy's L∞, the length that old fish approach."""
    k: Annotated[float, Field(gt=0, le=10)]
    """Von Bertalanffy's growth rate, a year."""
    t0: float
    """The age at which length would be zero; usually negative."""
    weight: tuple[Positive, Positive]
    """a and b in weight = a × length^b."""
    maturity: tuple[NonNegative, Positive]
    """The lengths, or ages, at which 50% and 95% are mature."""
    selectivity: tuple[NonNegative, Positive] | None = None
    """The lengths, or ages, at which 50% and 95% are selected; if empty, it follows maturity."""
    M: Annotated[float, Field(ge=0.001, le=5)]
    """Natural mortality, a year: the median of its draws."""
    steepness: Annotated[float, Field(gt=0.2, lt=1)] | None = None
    """Beverton–Holt steepness h: the mean of its draws. If empty, it follows from fecundity."""
    fecundity: Positive | None = None
    """For sharks: the pups of both sexes that a mature female bears in an average year."""

    plus_group: bool = True
    """The oldest age holds all older fish too. In the Leslie matrix it always does."""
    maturity_by: Scale = "length"
    """Whether maturity is given in length or in age."""
    selectivity_by: Scale = "length"
    """Whether selectivity is given in length or in age."""
    dome: tuple[Positive, Positive, Annotated[float, Field(ge=0, le=1)]] | None = None
    """The length past which selectivity falls, the CV of that fall, and the level it falls to."""
    biomass: Literal["exploitable", "spawning"] = "exploitable"
    """The biomass that Fmsy and Bmsy/K refer to."""
    method: Literal["age-structured", "leslie"] | None = None
    """Where r comes from; if empty, the Leslie matrix when fecundity is given."""
    recruitment_sd: Annotated[float, Field(gt=0, le=2)] | None = None
    """Recruitment's log-sd σR. If given, the priors include JABBA3's proposal for process error."""

    M_cv: Cv = 0.2
    """The CV of natural mortality."""
    steepness_cv: Cv = 0.1
    """The CV of steepness."""
    l_inf_cv: Cv = 0.0
    """The CV of L∞."""
    k_cv: Cv = 0.0
    """The CV of the growth rate."""
    t0_cv: Cv = 0.0
    """The CV of t0, which keeps its sign."""
    weight_cv: Annotated[float, Field(ge=0, le=0.3)] = 0.0
    """The CV of the exponent b. The factor a has no effect on the priors."""
    maturity_cv: Cv = 0.0
    """The CV of maturity's two points, which move together."""
    selectivity_cv: Cv = 0.0
    """The CV of selectivity's two points and the start of its dome, which move together."""
    max_age_cv: Cv = 0.0
    """The CV of the oldest age."""
    fecundity_cv: Cv = 0.0
    """The CV of fecundity."""

    @property
    def uses_leslie(self) -> bool:
        """Whether the prior on r comes from the Leslie matrix."""
        return self.method == "leslie" if self.method else self.fecundity is not None

    def reference_points(self) -> pd.Series:
        """What the inputs give as they stand, without their uncertainty.

        Returns
        -------
        Series
            r, m, Fmsy (a harvest rate) and Bmsy_K from the age-structured equilibrium; leslie_r
            and generation_time from the Leslie matrix.

        Examples
        --------
        >>> import jabbanb as jb
        >>> life = jb.LifeHistory(
        ...     max_age=15, l_inf=147.5, k=0.126, t0=-1.89, weight=(1.3718e-5, 3.0793),
        ...     maturity=(79.9, 103.43), M=0.3, steepness=0.64, plus_group=False,
        ... )
        >>> print(f"{life.reference_points()['r']:.2f}")
        0.21
        """
        stock, _ = stocks_of(self, {})
        with np.errstate(all="ignore"):
            points = Fishery(stock).reference_points() | leslie(stock)
        return pd.Series({name: float(value[0]) for name, value in points.items()})

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self._check_each()
        stock, unreached = stocks_of(self, {})
        for name in (name for name, never in unreached.items() if never[0]):
            by, oldest = getattr(self, f"{name}_by"), f"max_age is {self.max_age}"
            if by == "length":
                oldest = (
                    f"fish are only {stock.length[-1, 0]:.4g} long at max_age, given l_inf, k "
                    "and t0"
                )
            raise ValueError(
                f"{name} reaches 50% at {by} {getattr(self, name)[0]:g}, but {oldest}. "
                f"Check these and their units, and {name}_by."
            )
        if stock.maturity[:, 0] @ stock.weight[:, 0] == 0 or not stock.selectivity.any():
            raise ValueError("no fish is ever mature or selected. Check k, maturity and dome.")
        points = self.reference_points()
        if not points["leslie_r"] > 0:
            raise ValueError(
                f"with fecundity {self.fecundity or 0:g} and M {self.M:g} the stock shrinks even "
                "without fishing. Check them, and maturity."
            )
        if self.fecundity and (self.fecundity > _MOST_PUPS or points["leslie_r"] > _FASTEST_SHARK):
            raise ValueError(
                f"fecundity {self.fecundity:g} gives an r of {points['leslie_r']:.2g}. It counts "
                "live pups, not eggs: for a bony fish give steepness alone. Check maturity too."
            )
        if not self.uses_leslie and np.isnan(points["r"]):
            raise ValueError(
                "yield has no peak, since fishing cannot deplete this stock. Check that "
                "selectivity does not start long after maturity, and check steepness and M."
            )
        return self

    def _check_each(self) -> None:
        if self.steepness is None and self.fecundity is None:
            raise ValueError("give steepness, or for a shark give fecundity.")
        if not 1 <= self.weight[1] <= 5:
            raise ValueError(
                f"weight has the exponent {self.weight[1]:g}, which should be near 3. "
                "Give a and then b, for a × length^b."
            )
        if self.t0 >= self.max_age:
            raise ValueError(f"t0 ({self.t0:g}) must be below max_age ({self.max_age}).")
        for name in ("maturity", "selectivity"):
            half, most = getattr(self, name) or (0, 1)
            if half >= most:
                raise ValueError(
                    f"{name} has its 50% point ({half:g}) at or past its 95% point ({most:g}). "
                    "Give the 50% point first, and a larger 95% point."
                )
        for name in ("selectivity", "fecundity"):
            if getattr(self, f"{name}_cv") and getattr(self, name) is None:
                raise ValueError(f"{name}_cv is given without {name}. Give both, or neither.")
