"""`Scenario`: every modelling choice. Each setting's docstring is its line of help."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.scenario.from_jabba import in_jabbas_words, translate
from jabbanb.scenario.parts import (
    Auxiliary,
    Bounds,
    DegreesOfFreedom,
    DepletionRange,
    Index,
    Lag,
    Sets,
    StatusPrior,
)
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal, Range, Resilience, Uniform
from jabbanb.scenario.r_script import r_code
from jabbanb.scenario.to_python import python_code
from jabbanb.value import NonNegative, Positive, Value


class Scenario(Value):
    """Everything that decides a fit except the data and the seed. The defaults are JABBA's.

    Examples
    --------
    >>> import jabbanb as jb
    >>> prior = jb.LogNormal(median=0.42, log_sd=0.4)
    >>> scenario = jb.Scenario(production="fox", r=prior, indices=["JPN", "POR"])
    >>> scenario.r.median
    0.42
    """

    production: Literal["schaefer", "fox", "pella", "estimated"] = "schaefer"
    """The shape of the production curve: Schaefer, Fox, Pella with a set peak, or estimated."""
    bmsy_k: Annotated[float, Field(ge=0.05, le=0.9)] = 0.4
    """Bmsy/K, where production peaks: fixed for Pella, the prior's centre if estimated."""
    shape_log_sd: Annotated[float, Field(gt=0, le=2)] = 0.3
    """The spread of the prior on an estimated shape m, on the log scale."""
    p_lim: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Below this B/K recruitment is impaired and production falls in proportion."""
    production_lag: Lag = 0
    """Production follows the biomass of this many years before, such as the age at maturity."""

    r: LogNormal | Range | Resilience | Uniform = LogNormal(median=0.2, log_sd=0.5)
    """Prior on the intrinsic rate of increase: LogNormal, Range, Resilience or Uniform."""
    K: LogNormal | Range | Uniform | None = None
    """Prior on unfished biomass, in catch units; if empty, 8 × the largest catch with CV 1."""
    psi: LogNormal | Beta | Range | Uniform = LogNormal(median=0.9, cv=0.25)
    """Prior on B/K in the first year: LogNormal, Beta, Range or Uniform."""
    status_priors: tuple[StatusPrior, ...] = ()
    """Beliefs about status in given years. A catch-only fit rests on them."""
    depletion_ranges: tuple[DepletionRange, ...] = ()
    """Soft ranges for B/K in given years."""

    process_error: InverseGamma | LogNormal | Positive = InverseGamma(shape=4, scale=0.01)
    """Yearly noise in biomass: an inverse-gamma prior on σ², a lognormal on σ, or a fixed σ."""
    process_error_before_indices: bool = True
    """Allow full process error before the first index year; if off, σ is 0.01 in those years."""
    process_error_by_biomass: bool = False
    """Let process variance grow as the stock falls below Bmsy."""
    process_autocorrelation: Annotated[float, Field(gt=-1, lt=1)] | Literal["estimated"] = 0.0
    """Correlation between one year's process deviation and the next: a value, or "estimated"."""

    first_year: int | None = None
    """The year in which the model starts, and to which psi applies; if empty, the catch's first."""
    last_year: int | None = None
    """The year in which the model ends, leaving out later data; if empty, the catch's last."""

    catch: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The catch columns to add up; if empty, those chosen when the data were read."""
    catch_error: Literal["random", "under", "none"] = "random"
    """Whether true catch may differ from that reported: either way, only upward, or not at all."""
    catch_log_sd: NonNegative | tuple[NonNegative, ...] | Literal["data"] = 0.1
    """The size of catch error on the log scale: one value, one a year, or "data" for the file's."""

    indices: tuple[str | Index, ...] | None = None
    """The indices to fit; all of them if not given, and a catch-only fit if there are none."""
    last_index_year: int | None = None
    """Index and auxiliary values after this year are left out; catch is kept."""
    survey_after_catch: bool = False
    """Fit index values from the year after the last catch, whose biomass is then estimated too."""
    observation_df: DegreesOfFreedom | None = None
    """Degrees of freedom of Student-t index errors, which resist outliers; if empty, normal."""
    use_se: bool = True
    """Add the standard errors that came with the indices to their observation error."""
    missing_se: NonNegative = 0.3
    """The standard error of a value that lacks one, in a series that has some. JABBA uses 0.09."""
    fixed_error: NonNegative | None = None
    """Minimum observation error on the log scale; if empty, 0.1 without SEs and 0.001 with them."""
    extra_variance: InverseGamma | None = InverseGamma(shape=0.001, scale=0.001)
    """Prior on the estimated extra observation variance τ²; if empty, none is estimated."""
    variance_sets: Sets | None = None
    """One number for each index; those with the same number share their extra variance."""
    q_sets: Sets | None = None
    """One number for each index; those with the same number share a catchability."""
    q_prior: Literal["uniform", "log-uniform"] = "uniform"
    """Flat on q as in JABBA, where each index pulls K down a little, or flat on log q."""
    q_bounds: Bounds | None = None
    """Hard limits on every catchability, in index units per unit of catch."""
    first_q: LogNormal | Uniform | None = None
    """Prior on the catchability of the first index, as for a survey of absolute biomass."""
    auxiliary: Auxiliary | None = Auxiliary()
    """How auxiliary series enter, if the data have any; if empty, they are left out."""

    depletion_bounds: Bounds = (0.02, 1.3)
    """Soft limits on B/K in every year."""
    k_bounds: Bounds | None = None
    """Soft limits on K, in catch units."""
    process_error_bound: Positive = 0.2
    """Soft upper limit on the process error σ."""
    extra_error_bound: Positive = 1.0
    """Soft upper limit on each extra observation error τ."""

    @field_validator("production", mode="before")
    @classmethod
    def _any_case(cls, name: Any) -> Any:
        return name.lower() if isinstance(name, str) else name

    @field_validator("indices", "catch", mode="before")
    @classmethod
    def _one_name_alone(cls, names: Any) -> Any:
        return (names,) if isinstance(names, str | Index) else names

    @field_validator("process_error", mode="before")
    @classmethod
    def _not_a_switch(cls, error: Any) -> Any:
        if isinstance(error, bool):
            raise ValueError("it takes a prior or a number")
        return error

    @model_validator(mode="after")
    def _names_once(self) -> Self:
        index_names = [each if isinstance(each, str) else each.name for each in self.indices or ()]
        for setting, names in (("indices", index_names), ("catch", list(self.catch or ()))):
            for name in names:
                if names.count(name) > 1:
                    raise ValueError(f"{setting} lists '{name}' twice. List it once.")
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("the first year is after the last. Swap them.")
        years = [each.year for each in self.depletion_ranges]
        if len(set(years)) < len(years):
            raise ValueError("depletion_ranges has two ranges for one year. Keep one.")
        return self

    @classmethod
    def from_jabba(cls, settings: Mapping[str, Any] | str | None = None) -> Self:
        """The scenario meant by the arguments of R JABBA's `build_jabba`.

        Parameters
        ----------
        settings
            The call as R text, with any assignments above it, or a dict of its arguments. Any
            left out take JABBA's defaults. No R code is run.

        Returns
        -------
        Scenario
            The same model, in jabbanb's settings.

        Examples
        --------
        >>> import jabbanb as jb
        >>> jb.Scenario.from_jabba({"model.type": "Fox", "r.prior": [0.42, 0.4]}).production
        'fox'
        >>> jb.Scenario.from_jabba("build_jabba(sets.var = rep(1, 3))").variance_sets
        (1, 1, 1)
        """
        with in_jabbas_words():
            return cls(**translate({} if settings is None else settings))

    def to_jabba(self, data: StockData | None = None) -> str:
        """The R code that builds this scenario in JABBA. Comments name what JABBA cannot do.

        Parameters
        ----------
        data
            The stock, for the settings that depend on its years and indices.

        Returns
        -------
        str
            R code, to paste into a script.

        Examples
        --------
        >>> import jabbanb as jb
        >>> "build_jabba" in jb.Scenario(production="fox").to_jabba(jb.example())
        True
        """
        return r_code(self, data)

    def to_python(self) -> str:
        """The Python expression that builds this scenario, after `import jabbanb as jb`.

        Returns
        -------
        str
            Code that names only the settings that differ from their defaults.

        Examples
        --------
        >>> import jabbanb as jb
        >>> print(jb.Scenario(p_lim=0.2).to_python())
        jb.Scenario(
            p_lim=0.2,
        )
        """
        return python_code(self)

    def chosen_indices(self, data: StockData) -> tuple[Index, ...]:
        """The indices that this scenario fits, each in its long form.

        Parameters
        ----------
        data
            The stock's catch and indices.

        Returns
        -------
        tuple of Index
            In the order in which they are fitted.

        Examples
        --------
        >>> import jabbanb as jb
        >>> jb.Scenario(indices=["Survey"]).chosen_indices(jb.example())
        (Index(name='Survey'),)
        """
        available = [str(name) for name in data.indices.columns]
        chosen = tuple(
            Index(name=each) if isinstance(each, str) else each
            for each in (available if self.indices is None else self.indices)
        )
        for index in chosen:
            if index.name not in available:
                hint = suggestion(index.name, available)
                raise InputError(f"The data have no index '{index.name}'. {hint}")
        for setting, sets in (("q_sets", self.q_sets), ("variance_sets", self.variance_sets)):
            if sets is not None and len(sets) != len(chosen):
                raise InputError(
                    f"{setting} has {len(sets)} entries but {len(chosen)} indices are fitted "
                    f"({', '.join(index.name for index in chosen)}). Give one for each index."
                )
        return chosen

    def with_timing(self, data: StockData) -> Self:
        """A copy in which each index that the files date within the year is fitted at that time.

        Parameters
        ----------
        data
            The stock, whose `timing` gives those times.

        Returns
        -------
        Scenario
            The copy. Its other indices are as they were.

        Examples
        --------
        >>> import jabbanb as jb
        >>> data = jb.example().replace(timing={"Survey": 0.75})
        >>> jb.Scenario(indices=["Survey"]).with_timing(data)
        Scenario(indices=(Index(name='Survey', timing=0.75),))
        """
        if not data.timing:
            raise InputError("The files give no index's time of year. Give each index its timing.")
        dated = (
            index.replace(timing=data.timing.get(index.name, index.timing))
            for index in self.chosen_indices(data)
        )
        return self.replace(indices=[i.name if i == Index(name=i.name) else i for i in dated])

    def with_indices(self, data: StockData, names: Sequence[str]) -> Self:
        """A copy that fits other indices. Those that stay keep their trims, sets and priors.

        Parameters
        ----------
        data
            The stock's catch and indices.
        names
            The indices to fit.

        Returns
        -------
        Scenario
            The copy.

        Examples
        --------
        >>> import jabbanb as jb
        >>> jb.Scenario().with_indices(jb.example(), ["Survey"])
        Scenario(indices=('Survey',))
        """
        before = {index.name: index for index in self.chosen_indices(data)}

        def realigned(sets: tuple[int, ...] | None) -> tuple[int, ...] | None:
            if not sets or not names:
                return None
            kept = dict(zip(before, sets, strict=True))
            return tuple(kept.get(name, max(sets) + 1 + at) for at, name in enumerate(names))

        order = list(names)
        first = next(iter(before), None)
        keeps_first_q = self.first_q is not None and first in order
        if keeps_first_q:
            # The prior belongs to that index, so it must stay in front.
            names = sorted(order, key=lambda name: name != first)
        plain = {name for name in names if before.get(name) in (None, Index(name=name))}
        return self.replace(
            indices=[name if name in plain else before[name] for name in names],
            q_sets=realigned(self.q_sets),
            variance_sets=realigned(self.variance_sets),
            first_q=self.first_q if keeps_first_q else None,
        )
